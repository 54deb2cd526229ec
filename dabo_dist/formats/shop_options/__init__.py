"""The options that describe the shop, whatever its file: machines, lines, hours and first jobs."""

from dataclasses import replace

from dabo_dist.formats.reading import Reading, ReadOptions
from dabo_dist.formats.sequences import job_list
from dabo_dist.formats.shop_options.hours import with_hours
from dabo_dist.formats.shop_options.steps import machine_counts
from dabo_dist.problem import Instance
from dabo_dist.problem.job_lists import leading_jobs


def described(reading: Reading, options: ReadOptions) -> Reading:
    """Comes after the setups and the flow, which decide how far working hours must be listed."""
    instance = reading.instance
    if options.parallel is not None:
        instance = instance.changed(parallel=machine_counts(options.parallel, instance))
    if options.lines is not None:
        instance = instance.changed(lines=options.lines)
    if (first := options.first) is not None:
        jobs = job_list(first, instance) if isinstance(first, str) else first
        instance = instance.changed(first=leading_jobs(instance, jobs))
    reading = replace(reading, instance=instance).noting(*_notes(instance, options))
    if options.shifts is None and options.closed is None and not instance.hours:
        return reading
    return with_hours(reading, options)


def _notes(instance: Instance, options: ReadOptions) -> list[str]:
    notes = []
    if options.parallel is not None and instance.parallel:
        counts = zip(instance.machine_names, instance.parallel, strict=True)
        several = (f"{name} {count or 'unlimited'}" for name, count in counts if count != 1)
        notes.append(f"parallel machines: {', '.join(several)}")
    if options.lines is not None and instance.lines > 1:
        notes.append(f"{instance.lines} identical lines, and each job stays on one")
    if options.first is not None and instance.first:
        notes.append(f"first come {', '.join(instance.job_names[job] for job in instance.first)}")
    return notes
