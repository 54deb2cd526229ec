"""Small files that were once misread, with all that they hold, and the published variants."""

import tomllib
from pathlib import Path

import pytest

from dabo_dist.benchmarks import recognise, sources
from dabo_dist.errors import InputError
from dabo_dist.formats import load
from dabo_dist.formats.loading import read
from dabo_dist.formats.reading import ReadOptions
from dabo_dist.problem import Instance

CASES = Path(__file__).with_name("cases")
EXPECTED = tomllib.loads((CASES / "expected.toml").read_text())
SHOPS = EXPECTED.pop("shops")


def published(folder):
    files = [path for root in sources.data_folders() for path in root.glob(f"variants/{folder}/*")]
    if not files:
        pytest.skip(f"no folder of DABO_DATA holds variants/{folder}")
    return sorted(files)


def full_reading(shop):
    arrays = {key: getattr(shop, key) for key in ("times", "due", "release", "weights", "setups")}
    names = {"job_names": list(shop.job_names), "machine_names": list(shop.machine_names)}
    others = {"parallel": shop.parallel, "lines": shop.lines, "scale": shop.scale}
    return {key: each.tolist() for key, each in arrays.items() if each is not None} | names | others


@pytest.mark.parametrize("case", EXPECTED)
def test_each_case_is_read_in_full_or_stops_with_its_cause(case):
    expected = dict(EXPECTED[case])
    file, options = expected.pop("file", case), expected.pop("options", {})
    if "stop" in expected:
        with pytest.raises(InputError, match=expected["stop"]):
            load(f"{CASES / file}", **options)
    else:
        shop = Instance(**{"times": SHOPS[expected.pop("shop")], **expected})
        assert full_reading(load(f"{CASES / file}", **options)) == full_reading(shop)


def test_every_file_is_a_case():
    files = {each.get("file", case).partition("#")[0] for case, each in EXPECTED.items()}
    assert files == {path.name for path in CASES.iterdir()} - {"expected.toml"}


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


@pytest.mark.parametrize("folder", ["setups", "tardiness", "hybrid"])
def test_a_published_file_is_the_benchmark_of_its_name(folder):
    for path in published(folder):
        assert recognise(load(path)).name == path.stem == load(path.stem).name


def test_taillards_times_with_due_dates_are_not_his_instance():
    for path in published("weighted_tardiness"):
        shop, last = load(path), list(map(int, path.read_text().split()[-4:]))
        assert (shop.digest, recognise(shop)) == (load(path.stem[3:]).digest, None)
        assert last == [-1, shop.due[-1], -1, shop.weights[-1]]


def test_published_shops_of_several_factories_have_lines():
    shops = {path.stem: load(path) for path in published("unsupported")}
    assert recognise(shops["ta001_f6"]).name == "ta001_f6"
    assert (shops["dd_2_4_2_1"].lines, shops["dd_2_4_2_1"].due.size) == (2, 4)


def test_a_square_benchmark_with_due_dates_needs_no_option(read_as):
    shop = load("tt_0.4_0.2_50_50_1")
    lines = ["50", "50", *(" ".join(map(str, row)) for row in [shop.due, *shop.times])]
    assert read_as("\n".join(lines), "a.txt").instance.problem_digest == shop.problem_digest
