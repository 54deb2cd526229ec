from pathlib import Path

import pytest

from dabo_dist import InputError, Instance, read_runs
from dabo_dist.experiment.merge import merge
from dabo_dist.results import read_custom_best_known, read_published
from dabo_dist.results.audit import audit

STUDY = {"instances": "ta001,ta002", "algorithms": "neh", "out": "out"}
TABLE = """instance,objective,algorithm,value
Ta1,Cmax,theirs,1280.5
ta002,makespan,theirs,1400
ta002,makespan,older,-
ta003,makespan,theirs,1100
"""


def written(text, name="table.csv", encoding="utf-8"):
    Path(name).write_text(text, encoding)
    return name


def test_published_numbers_are_kept_apart_from_runs_and_references(fill):
    design, _ = fill(**STUDY, published=written(TABLE))
    assert read_published("out").select("instance", "algorithm", "value", "source").rows() == [
        ("ta001", "theirs", 1280.5, "table.csv"),
        ("ta002", "theirs", 1400, "table.csv"),
    ]
    assert design.notes == (
        "table.csv: left out 1 row without a value: ta002",
        "table.csv: left out 1 row for instances that the sweep does not have: ta003",
    )
    assert read_runs("out")["best_known"].to_list() == [1278, 1359]


def test_published_numbers_outlast_their_file_and_follow_its_corrections(fill):
    fill(**STUDY, published=written(TABLE))
    fill(**STUDY, published=written(TABLE.replace("theirs", "Qi")))
    Path("table.csv").unlink()
    fill("out", seeds=2)
    merge(["out"], "merged")
    assert read_published("merged")["algorithm"].to_list() == ["Qi", "Qi"]
    fill("out", published=[])
    assert read_published("out").is_empty()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("instance,objective,value\nta001,makespan,1290.5\n", "utf-8"),
        ("Table 3\r\n\r\nBest known;Instance;Objective;note\r\n1290,5;TA001;cmax;x\r\n", "utf-16"),
        ('instance\tobjective\tvalue\t\n ta001 \tmakespan\t"1,290.5"\t\n\t\t\n', "utf-8-sig"),
    ],
)
def test_best_known_values_come_from_a_table_however_it_was_saved(design_of, text, encoding):
    design = design_of(**STUDY, best_known=written(text, encoding=encoding))
    assert list(design.best_known.values()) == [1290.5]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ('ta001,makespan,"1,290"', "line 2: 1,290 is ambiguous"),
        ("ta001,makespan,1290,5", "more cells than headings"),
        ("ta001,makespan,-3", "not a number of 0 or more"),
        ("ta001,makespan,inf", "not a number"),
        ("ta001,makespan,0", "greater than 0"),
        ("ta001,speed,3", "unknown objective"),
        (",makespan,3", "has no instance"),
        ("ta001,makespan,1290\nta1,cmax,1291", "1291 here, but 1290 in table.csv, line 2"),
        ("line,makespan,3", "names none of the sweep's instances"),
        ("", "has no row"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(design_of, rows, cause):
    written(f"instance,objective,value\n{rows}\n")
    config = written('instances = "ta001"\nbest_known = "table.csv"', "study.toml")
    with pytest.raises(InputError, match=cause):
        design_of(config)


def test_a_guessed_code_page_is_named(design_of):
    table = written(
        "instance,objective,algorithm,value\nta001,cmax,Stützle,1280", encoding="cp1252"
    )
    design = design_of(**STUDY, published=table)
    assert design.published["algorithm"].item() == "Stützle"
    assert "read as Windows-1252" in design.notes[0]


def test_a_value_that_no_sequence_can_have_is_named(design_of):
    table = written("instance,objective,algorithm,value\nta001,makespan,theirs,0.53\n")
    [note] = design_of(**STUDY, published=table).notes
    assert "below a lower bound" in note


def test_a_second_sweep_keeps_replaces_or_drops_best_known_values_and_says_which(fill):
    fill(**STUDY, best_known={"ta001": {"makespan": 1290}})
    for given, said, values in [
        (None, "Keeping 1 best-known value", [1290]),
        ({"ta001": {"makespan": 1285}}, "Replacing 1 best-known value", [1285]),
        ({}, "Dropping 1 best-known value", []),
    ]:
        design, _ = fill(**STUDY, seeds=2, best_known=given)
        assert [note[: len(said)] for note in design.notes] == [said]
        assert list(read_custom_best_known("out").values()) == values
    assert read_runs("out").filter(instance="ta001")["best_known"].to_list() == [1290, 1290]


def test_values_written_for_one_flow_do_not_serve_another(fill):
    fill(**STUDY, best_known={"ta001": {"makespan": 1290}})
    design, _ = fill("out", flow="no-wait")
    assert design.notes == ("best_known: left out 1 row for another flow: ta001",)
    assert read_runs("out").filter(instance="ta001")["best_known"].to_list() == [1290, 1486]


def test_a_best_known_tardiness_of_zero_is_a_value_and_gives_no_ratio(fill):
    shop = Instance([[5, 3], [2, 6]], "shop", due=[20, 9])
    best_known = {"shop": {"tardiness": 0}}
    fill(**STUDY | {"instances": shop}, objectives="tardiness", best_known=best_known)
    assert read_runs("out").select("value", "best_known", "rpd").rows() == [(5, 0, None)]
    assert list(fill("out")[0].best_known.values()) == [0]
    assert audit("out").faults == {}
