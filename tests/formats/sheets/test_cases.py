"""Small files that were once misread, with their right results in cases/expected.csv."""

import csv
from itertools import permutations
from pathlib import Path

import pytest

from dabo_dist import InputError, Schedule
from dabo_dist.formats.loading import read
from dabo_dist.formats.reading import ReadOptions

CASES = Path(__file__).parent / "cases"
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text("utf-8").splitlines()))
SAID = {
    "operations-setup-es.csv": "added column C (Preparación) and column D (Tiempo)",
    "setup-and-run.xlsx": "column B (Saw Setup) + column C (Saw Run)",
    "units-zh.csv": "converted hours to minutes",
    "units-no-quantity.csv": "is per piece, but column D (Oven (h/batch)) is not",
    "capacity-row.csv": "left out row 8 (Available minutes)",
    "merged-times.xlsx": "a merged cell holds for each of its rows: D2, D5",
    "per-piece.csv": "multiplied the times by the quantity in column B (Qty)",
    "dashes.csv": "read a dash as no time, in 2 cells",
    "blanks.csv": "2 blanks",
    "symbols.csv": "--release r_j",
}


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"] + case["options"])
def test_a_case_gives_its_right_result(case):
    options = ReadOptions(blanks="zero" if case["options"] == "--blanks zero" else None)
    if not case["jobs"]:
        with pytest.raises(InputError) as caught:
            read(CASES / case["file"], options)
        assert SAID[case["file"]] in str(caught.value)
        return
    reading = read(CASES / case["file"], options)
    instance = reading.instance
    orders = permutations(range(1, instance.jobs + 1))
    best = min(Schedule(instance, order).makespan for order in orders)
    expected = [int(case[key]) for key in ("jobs", "machines", "optimal_makespan")]
    assert [instance.jobs, instance.machines, best] == expected
    assert SAID.get(case["file"], "") in "\n".join(reading.notes)


@pytest.mark.parametrize(("page", "first_job"), [(936, "外壳"), (1254, "Dişli")])
def test_a_code_page_is_told_from_the_words(page, first_job):
    reading = read(CASES / f"code-page-{page}.csv", ReadOptions())
    assert reading.instance.job_names[0] == first_job
    assert "--encoding cp1252 gives" in reading.notes[0]
