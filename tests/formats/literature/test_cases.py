"""Small files that were once misread, with their optimal makespans, and the published variants."""

import csv
from itertools import permutations
from pathlib import Path

import pytest

from dabo_dist.benchmarks import recognise, sources
from dabo_dist.errors import InputError
from dabo_dist.formats import load
from dabo_dist.formats.loading import read
from dabo_dist.formats.reading import ReadOptions
from dabo_dist.problem import evaluate

CASES = Path(__file__).with_name("cases")
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))


def published(folder):
    files = [path for root in sources.data_folders() for path in root.glob(f"variants/{folder}/*")]
    if not files:
        pytest.skip(f"no folder of DABO_DATA holds variants/{folder}")
    return sorted(files)


@pytest.mark.parametrize("case", [c for c in EXPECTED if c["jobs"]], ids=lambda case: case["file"])
def test_each_case_has_its_size_and_its_optimum(case):
    shop = load(CASES / case["file"], transpose=case["options"] == "--transpose")
    problem = shop.problem("makespan")
    best = min(evaluate(problem, order) for order in permutations(range(shop.jobs)))
    expected = [int(case[key]) for key in ("jobs", "machines", "optimal_makespan")]
    assert [shop.jobs, shop.machines, best] == expected


@pytest.mark.parametrize(
    ("file", "cause"),
    [("factories-in-head.txt", "sizes or be a job"), ("factories.txt", "several factories")],
)
def test_the_other_cases_stop(file, cause):
    with pytest.raises(InputError, match=cause):
        load(CASES / file)


@pytest.mark.parametrize(
    ("file", "note"),
    [
        ("answer-after.txt", "left out lines 8-10 ('best: 31 2 4 1 3')"),
        ("labelled-release.txt", "left out the release dates on line 6"),
        ("machines-first.txt", "--transpose"),
    ],
)
def test_a_note_says_what_is_open(file, note):
    assert note in " ".join(read(CASES / file, ReadOptions()).notes)


def test_ruizs_section_gives_due_dates_and_weights():
    shop = load(CASES / "due-block.txt")
    assert (shop.due.tolist(), shop.weights.tolist()) == ([30, 22, 41, 35], [2, 1, 3, 1])


@pytest.mark.parametrize("folder", ["setups", "tardiness"])
def test_a_published_file_is_its_built_in_instance(folder):
    for path in published(folder):
        assert recognise(load(path)).name == path.stem


def test_taillards_times_with_due_dates_are_not_his_instance():
    for path in published("weighted_tardiness"):
        shop, last = load(path), list(map(int, path.read_text().split()[-4:]))
        assert (shop.digest, recognise(shop)) == (load(path.stem[3:]).digest, None)
        assert last == [-1, shop.due[-1], -1, shop.weights[-1]]


def test_published_shops_of_other_kinds_are_refused_as_such():
    for path in published("unsupported"):
        cause = "parallel machines" if path.name.startswith("hfs") else "several factories"
        with pytest.raises(InputError, match=cause):
            load(path)


def test_a_square_benchmark_with_due_dates_needs_no_option(read_as):
    shop = load("tt_0.4_0.2_50_50_1")
    lines = ["50", "50", *(" ".join(map(str, row)) for row in [shop.due, *shop.times])]
    assert read_as("\n".join(lines), "a.txt").instance.problem_digest == shop.problem_digest
