import pytest

from dabo_dist.errors import InputError
from dabo_dist.formats import select_instances


def names(*specs, base=None):
    return [instance.name for instance in select_instances(specs, base=base).instances]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mine").mkdir()
    for name, time in (("p10.txt", 10), ("p2.txt", 2), ("README.txt", 3), (".hidden", 4)):
        (tmp_path / "mine" / name).write_text(f"2 3\n0 {time} 1 5 2 5\n0 7 1 1 2 8\n")
    return tmp_path


@pytest.mark.parametrize("spec", ["ta001-ta003", "TA1-3", "ta001..ta003", "ta00[1-3]"])
def test_ranges_and_globs_give_names_in_order(spec):
    assert names(spec) == ["ta001", "ta002", "ta003"]


@pytest.mark.parametrize("spec", ["mine", "mine/*.txt", "**/p*"])
def test_folders_and_globs_give_files_in_natural_order(folder, spec):
    assert names(spec, base=folder) == ["p2", "p10"]


def test_equal_times_run_once_and_equal_names_are_told_apart(folder):
    (folder / "p2.csv").write_text("Job,Qty,M1,M2\nA,9,5,3\n")
    selection = select_instances(["ta1", "ta001", "mine/p2.txt", "p2.csv"], base=folder)
    first, second, third = selection.instances
    assert (first.name, second.name, third.name) == ("ta001", "p2", f"p2-{third.digest[:6]}")
    assert any("left out column B (Qty)" in note for note in selection.notes)


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("tailard", "did you mean taillard"),
        ("ta121", "unknown instance"),
        ("ta009-ta002", "bad range"),
        ("ta001-ta999", "bad range"),
        ("gone.csv", "no such file"),
        ("*.xlsx", "no instance files"),
        (" ", "empty"),
    ],
)
def test_a_bad_name_gets_a_message(folder, spec, expected):
    with pytest.raises(InputError, match=expected):
        names(spec, base=folder)
