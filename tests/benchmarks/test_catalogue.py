import pytest

from dabo_dist.benchmarks import best_known, canonical_name, sources, suite_of
from dabo_dist.benchmarks.catalogue import entries, suite_members
from dabo_dist.formats import load, select_instances
from dabo_dist.problem import Instance, Schedule


def test_the_generator_gives_all_of_taillards_published_instances():
    names = suite_members("taillard")
    assert len(names) == 120
    assert [load(name).digest for name in names] == [entries()[name].digest for name in names]


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("reC1", "rec01"),
        ("TA1", "ta001"),
        ("VFR100_20_1_Gap", "vfr100_20_1"),
        ("rec02", None),
        ("SDST50_Ta1", "sdst50_ta001"),
        ("sdst20_ta001", None),
        ("I_0,6_1_50_10_1", "tt_0.6_1_50_10_1"),
        ("tt_0.6_1.0_50_10_1", "tt_0.6_1_50_10_1"),
    ],
)
def test_names_answer_to_their_usual_spellings(typed, name):
    assert canonical_name(typed) == name


def test_the_papers_sequences_for_the_extrusion_line_score_as_published():
    line = load("extrusion")
    assert Schedule(line, (4, 9, 6, 1, 7, 2, 10, 3, 8, 5)).makespan == 1796
    assert Schedule(line, (9, 8, 10, 6, 5, 7, 4, 1, 3, 2)).flowtime == 10299
    assert (line.job_names[0], line.machine_names[1]) == ("PC15061902-1", "Drawing machine")


def test_best_known_values_follow_the_times_and_not_the_name():
    copy, impostor = Instance(load("ta001").times, "mine"), Instance([[1]], "ta001")
    assert (best_known(copy, "cmax").value, suite_of(copy)) == (1278, "taillard")
    assert (best_known(impostor, "cmax"), suite_of(impostor)) == (None, "custom")


def test_the_paper_suite_is_its_69_instances():
    if not sources.find_orlib():
        pytest.skip("no folder of DABO_DATA holds flowshop1.txt")
    instances = select_instances(["paper", "heller"]).instances
    assert len(instances) == 69 + 2
    assert [suite_of(instances[at]) for at in (0, 8, 68, 70)] == [
        *("carlier", "reeves", "taillard", "heller")
    ]


def test_vrf_files_are_found_in_subfolders():
    if "vfr100_20_1" not in sources.find_own_copies():
        pytest.skip("no folder of DABO_DATA holds VFR100_20_1_Gap.txt")
    assert best_known(load("vfr100_20_1"), "makespan").instance == "vfr100_20_1"
    assert "vfr10_5_1" in [each.name for each in select_instances(["vfr10_*"]).instances]
