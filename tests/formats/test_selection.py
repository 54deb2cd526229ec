import pytest

from dabo_dist.errors import InputError
from dabo_dist.formats import load, select_instances
from dabo_dist.formats.reading import ReadOptions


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


@pytest.mark.parametrize(
    ("spec", "first", "last", "count"),
    [
        ("tai20_5", "ta001", "ta010", 10),
        ("Taillard50x10", "ta041", "ta050", 10),
        ("sdst50_tai20_10", "sdst50_ta011", "sdst50_ta020", 10),
        ("setups20_5", "sdst10_ta001", "sdst125_ta010", 40),
        ("tt_50_10", "tt_0.2_0.2_50_10_1", "tt_0.6_1_50_10_5", 45),
        ("sdst10_ta001-ta003", "sdst10_ta001", "sdst10_ta003", 3),
        ("sdst10_ta9..sdst10_ta11", "sdst10_ta009", "sdst10_ta011", 3),
        ("tt_0.2_0.2_50_10_2-4", "tt_0.2_0.2_50_10_2", "tt_0.2_0.2_50_10_4", 3),
        ("random50x20_1-10", "random50x20_1", "random50x20_10", 10),
        ("random5x2_9-random5x2_11", "random5x2_9", "random5x2_11", 3),
        ("sdst*_ta001", "sdst10_ta001", "sdst125_ta001", 4),
        ("tt_0.4_*_50_10_1", "tt_0.4_0.2_50_10_1", "tt_0.4_1_50_10_1", 3),
    ],
)
def test_sizes_ranges_and_globs_cover_every_suite(spec, first, last, count):
    found = names(spec)
    assert (found[0], found[-1], len(found)) == (first, last, count)


def test_a_folder_named_like_a_variants_suite_still_means_its_files(folder):
    (folder / "mine").rename(folder / "setups")
    assert names("setups", base=folder) == names("s*/p*", base=folder) == ["p2", "p10"]


def test_the_flow_and_the_reading_options_apply(tmp_path):
    (tmp_path / "s.txt").write_text("2 2\n5 3\n9 6\n")
    options = ReadOptions(layout="machines")
    selection = select_instances(
        ["s.txt", "ta001", "sdst10_ta001"], base=tmp_path, options=options, flow="no-wait"
    )
    assert [each.flow for each in selection.instances] == ["no-wait"] * 3
    assert selection.instances[0].times.tolist() == [[5, 9], [3, 6]]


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
        ("tai20_6", "the sizes of taillard, as jobs_machines, are 20_5, 20_10"),
        ("random5x2_3-1", "bad range"),
        ("random5x2_1-random6x2_4", "bad range"),
        ("random5x2_1-99999999999", "past the limit of 10,000"),
        ("random20000x50_1-51", "past the limit of 50"),
    ],
)
def test_a_bad_name_gets_a_message(folder, spec, expected):
    with pytest.raises(InputError, match=expected):
        names(spec, base=folder)


def test_options_that_describe_the_shop_apply_to_benchmarks_and_files_alike(tmp_path):
    (tmp_path / "mine.txt").write_text("2 3\n7 2 5\n3 8 4\n")
    options = ReadOptions(lines=3, layout="jobs")
    shops = select_instances(["ta001", "mine.txt"], base=tmp_path, options=options).instances
    assert [shop.lines for shop in shops] == [3, 3]
    assert shops[0].problem_digest == load("ta001_f3").problem_digest


def test_a_suite_of_the_users_files_is_missing_with_advice_on_where_to_get_them(monkeypatch):
    monkeypatch.setenv("DABO_DATA", "")
    assert select_instances(["hfs", "hfs_91"], skip_missing=True).missing == ["hfs", "hfs_0091"]
    with pytest.raises(InputError, match="INFORMSJoC"):
        select_instances(["hfs_*"])
