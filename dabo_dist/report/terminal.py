"""Plain-text tables: the deviations that end a sweep, and the results of queries."""

import re
from collections.abc import Sequence
from os import PathLike

from rich.cells import cell_len

from dabo_dist.analysis import load_study, suite_summary
from dabo_dist.analysis.coverage import coverage
from dabo_dist.analysis.deviations import new_records
from dabo_dist.analysis.study import Comparison
from dabo_dist.report import wording
from dabo_dist.wording import counted

_MOST_RECORDS = 10
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]+")


def text_table(header: Sequence[str], rows: Sequence[Sequence[str]], right: Sequence[bool]) -> str:
    """Aligned columns that are never cut or wrapped, so that a pipe gets what a terminal does."""
    lines = [[_CONTROLS.sub(" ", cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])

    def padded(cell: str, width: int, to_right: bool) -> str:
        space = " " * (width - cell_len(cell))
        return space + cell if to_right else cell + space

    return "\n".join("  ".join(map(padded, line, widths, right)).rstrip() for line in lines)


def print_summary(folder: str | PathLike[str]) -> None:
    """Prints BRD, ARD and WRD for each algorithm, by budget, objective and suite."""
    study = load_study(folder)
    for comparison in study.comparisons():
        print(_comparison_text(comparison), end="\n\n")
    records = new_records(study.runs)
    for run in records.head(_MOST_RECORDS).iter_rows(named=True):
        print(
            f"{run['algorithm']} beat the best-known {wording.objective_name(run['objective'])} of "
            f"{run['instance']}: {wording.quantity(run['value'])} against "
            f"{wording.quantity(run['best_known'])}, with {' '.join(map(str, run['sequence']))}"
        )
    if records.height > _MOST_RECORDS:
        print(f"The report lists {records.height - _MOST_RECORDS} more that were beaten.")
    if records.height:
        print()


def _comparison_text(comparison: Comparison) -> str:
    title = f"{comparison.objective}, {comparison.budget} a run"
    summary = suite_summary(comparison)
    lines = [f"{title}: no successful run."]
    if summary.height:
        rows = [
            [suite, algorithm, str(instances), str(runs), *map(wording.percent, deviations)]
            for suite, algorithm, instances, runs, *deviations in summary.select(
                "suite", "algorithm", "instances", "runs", "brd", "ard", "wrd"
            ).iter_rows()
        ]
        header = ["suite", "algorithm", "instances", "runs", "BRD", "ARD", "WRD"]
        lines = [
            f"{title}: best, average and worst deviation in percent",
            text_table(header, rows, [False] * 2 + [True] * 5),
        ]
    if comparison.failed or comparison.missing.height:
        lost = wording.losses(comparison.failed, comparison.missing.height)
        lines.append(f"Of {counted(comparison.attempts.height, 'run')}, {lost}.")
    return "\n".join(lines + wording.caveats(coverage(comparison)))
