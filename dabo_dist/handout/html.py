"""A result as HTML tables, for a notebook."""

from collections.abc import Iterable, Sequence
from html import escape

from dabo_dist.handout.facts import TITLES, Handout

_MOST_JOBS = 30


def as_html(handout: Handout, facts: Iterable[tuple[str, str]]) -> str:
    """The totals and the other `facts`, beside the first jobs of the order."""
    instance, show = handout.instance, handout.instance.format_time
    rows = [[TITLES[goal], handout.format_total(goal)] for goal in handout.totals]
    rows[0][1] += f" ({handout.standing})"
    rows += [["Due dates", handout.punctuality]] if handout.punctuality else []
    rows += [["Bottleneck", handout.bottleneck]] if handout.bottleneck else []
    rows += map(list, facts)

    headings = ["Position", "Job", "Start", "End"]
    headings += ["Due", "Late by"] if instance.due is not None else []
    jobs = []
    for job in handout.jobs[:_MOST_JOBS]:
        times = (job.start, job.end, job.due, job.late_by or None)
        cells = [str(job.position), job.name, *("" if at is None else show(at) for at in times)]
        jobs.append(cells[: len(headings)])
    if (more := instance.jobs - _MOST_JOBS) > 0:
        jobs.append(["…", f"{more:,} more", *[""] * (len(headings) - 2)])
    # The classes keep MathJax from setting names with dollar signs as formulas.
    return (
        '<div class="tex2jax_ignore mathjax_ignore" '
        'style="display: flex; flex-wrap: wrap; gap: 2em; align-items: flex-start">'
        f"{_table([instance.name, ''], rows)}{_table(headings, jobs)}</div>"
    )


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(row("td", cells) for cells in rows)
    return f"<table><thead>{row('th', headings)}</thead><tbody>{body}</tbody></table>"
