"""Small files that were once misread, with their right results in cases/expected.csv."""

import csv
import json
from itertools import permutations
from pathlib import Path

import pytest

from dabo_dist import InputError, Schedule
from dabo_dist.formats.loading import read
from dabo_dist.formats.reading import Question, ReadOptions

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


READINGS = json.loads((CASES / "readings.json").read_text("utf-8"))


def read_case(command):
    file, _, flags = command.partition(" ")
    return read(CASES / file, ReadOptions().answered(flags))


@pytest.mark.parametrize("command", READINGS)
def test_a_case_gives_its_names_times_dates_and_digest(command):
    shop = read_case(command).instance
    extras = {name: getattr(shop, name) for name in ("release", "due", "weights")}
    assert READINGS[command] == {
        "jobs": list(shop.job_names),
        "machines": list(shop.machine_names),
        "times": shop.rows(),
        "scale": shop.scale,
        **{name: values.tolist() for name, values in extras.items() if values is not None},
        "digest": shop.problem_digest,
    }


@pytest.mark.parametrize(
    ("command", "choices", "sizes", "makespan", "flowtime"),
    [
        ("days-and-hours.ods", [], (4, 3), 846_000, 2_336_400),
        ("other-prefix.ods", [], (4, 2), 230_400, 774_000),
        ("hours-1904.xlsx", [], (4, 2), 230_400, 774_000),
        ("korean.csv", [], (3, 2), 18, 40),
        ("last-job-near-a-sum.csv", [], (3, 4), 21, 46),
        ("job-named-station.csv", [1], (4, 3), 25, 73),
        ("machine-equals-a-sum.csv", [1], (4, 3), 31, 81),
        ("erp-operations.csv", [0, 2], (3, 3), 21, 43),
        ("description-as-machine.csv", [0], (3, 3), 595, 1245),
        ("downtime-row.csv", [0], (4, 3), 21, 68),
        ("downtime-row.csv --start 2027-01-04T06:00", [0], (4, 3), 21, 68),
        ("twin-machines.csv", [0], (4, 3), 300, 895),
    ],
)
def test_the_advice_leads_to_the_right_shop(command, choices, sizes, makespan, flowtime):
    for choice in choices:
        with pytest.raises(Question) as caught:
            read_case(command)
        command += " " + list(caught.value.answers)[choice]
    shop = read_case(command).instance
    plan = Schedule(shop, range(1, shop.jobs + 1))
    assert (shop.times.shape, plan.makespan, plan.flowtime) == (sizes, makespan, flowtime)


def test_the_numbers_of_operations_are_not_taken_for_machines():
    with pytest.raises(Question, match=r"one work centre in column C \(WorkCentreId\)"):
        read_case("centre-twice.csv")


@pytest.mark.parametrize(
    ("command", "flags", "jobs"),
    [
        ("finished-orders.csv", ['--where "Status!=Completed,Cancelled,On hold"'], "2 4 6"),
        ("two-lines.csv", ['--where "Line=Line 1"'], "1 3"),
        ("two-lines.csv", ["--lines 2"], "1 2 3 4"),
        ("material-date.csv --start 2027-01-04", ["--release D"], "A B C"),
        (
            'by-hand.xlsx --sheet "Week 1" --start 2027-01-04',
            ["--release F", '--where "Done?="', "--skip 8"],
            "2 3 4",
        ),
        (
            "erp-operations.csv --layout operations --columns H+I",
            ["--where OpComplete=FALSE"],
            "1 2 3",
        ),
    ],
)
def test_a_warning_names_the_option_that_ends_it(command, flags, jobs):
    warnings = read_case(command).warnings
    assert all(each in warning for each, warning in zip(flags, warnings, strict=True))
    reading = read_case(" ".join([command, *flags]))
    assert [name[-1] for name in reading.instance.job_names] == jobs.split()
    assert not reading.warnings
