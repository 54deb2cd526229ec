"""Lists of jobs as users give them: by name, or by number from 1."""

from collections import Counter
from collections.abc import Iterable
from numbers import Integral

from dabo_dist.errors import InputError
from dabo_dist.problem.instance import Instance
from dabo_dist.problem.schedule import Schedule


def leading_jobs(instance: Instance, given: Iterable[object]) -> tuple[int, ...]:
    """The jobs, from 0, that `first` names."""
    found = _look_up(instance, given, "first")
    for item, job in found:
        if job is None:
            raise InputError(
                f"first has {item!r:.40}, which is no job: give names, "
                f"or numbers from 1 to {instance.jobs}"
            )
    return tuple(job for _, job in found if job is not None)


def initial_order(instance: Instance, given: Iterable[object] | Schedule) -> tuple[int, ...]:
    """A whole order, from 0. Jobs that have gone drop out, and new ones go last."""
    if isinstance(given, Schedule):
        same_jobs = given.instance.job_names == instance.job_names
        given = given.sequence if same_jobs else given.job_names
    known = [job for _, job in _look_up(instance, given, "initial") if job is not None]
    if not known:
        raise InputError("initial has none of this shop's jobs: give names, or numbers from 1")
    return tuple(dict.fromkeys([*instance.first, *known, *range(instance.jobs)]))


def _look_up(
    instance: Instance, given: Iterable[object], what: str
) -> list[tuple[object, int | None]]:
    by_name = {name: job for job, name in enumerate(instance.job_names)}
    counts = Counter(instance.job_names)
    if isinstance(given, str):
        given = [given] if given in by_name else [name.strip() for name in given.split(",")]
    if not isinstance(given, Iterable):
        given = [given]
    found: list[tuple[object, int | None]] = []
    for item in given:
        if isinstance(item, Integral):
            found.append((item, int(item) - 1 if 1 <= int(item) <= instance.jobs else None))
        elif counts[str(item)] > 1:
            raise InputError(f"several jobs are named {item!r:.40}: give {what} as numbers")
        else:
            found.append((item, by_name.get(str(item))))
    for job, count in Counter(job for _, job in found).items():
        if job is not None and count > 1:
            raise InputError(f"{what} repeats job {instance.job_names[job]}")
    return found
