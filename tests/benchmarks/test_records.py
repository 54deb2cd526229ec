import csv
from dataclasses import replace
from itertools import chain
from pathlib import Path
from statistics import mean

import pytest

from dabo_dist.benchmarks import (
    best_known,
    best_known_table,
    canonical_name,
    recognise,
    records,
    sources,
    suite_of,
)
from dabo_dist.benchmarks.shipped import shipped_rows
from dabo_dist.formats import load, select_instances
from dabo_dist.problem import Instance, Schedule

RECORDS = {(row.instance, row.flow, row.objective): row for row in best_known_table()}


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def score(instance, sequence, objective, queues=None):
    return Schedule(instance, tuple(map(int, sequence.split())), queues).value(objective)


@pytest.mark.parametrize("row", rows_of(Path(__file__).with_name("check_sequences.csv")))
def test_our_sequences_reach_the_listed_values_of_each_variant(row):
    instance = load(row["instance"]).with_flow(row["flow"])
    assert score(instance, row["sequence"], row["objective"]) == int(row["value"])
    # On this one our sequence reaches Karabulut's value, which has since been beaten.
    listed = 1871 if row["instance"] == "tt_0.2_0.2_50_10_1" else int(row["value"])
    assert best_known(instance, row["objective"]).published == listed


@pytest.mark.slow
def test_no_published_sequence_beats_a_listed_makespan():
    files = [p for root in sources.data_folders() for p in root.glob("makespan_sequences.csv")]
    if not files:
        pytest.skip("no folder of DABO_DATA holds makespan_sequences.csv")
    selection = select_instances(["taillard", "vrf"], skip_missing=True)
    here = {instance.name: instance for instance in selection.instances}
    proved = set()
    for row in rows_of(files[0]):
        name, value = canonical_name(row["instance"]), int(row["makespan"])
        if name in here:
            assert score(here[name], row["sequence"], "makespan") == value
        assert RECORDS[name, "free", "makespan"].value <= value
        if RECORDS[name, "free", "makespan"].published == value:
            proved.add(name)
    assert proved >= {row.instance for row in best_known_table() if "schedules-v9" in row.source}


@pytest.mark.parametrize(
    "row",
    shipped_rows("records.csv"),
    ids=lambda row: "{instance}-{flow}-{objective}".format(**row),
)
def test_each_of_our_records_scores_its_value_and_is_the_reference(row):
    entry = RECORDS[row["instance"], row["flow"], row["objective"]]
    if not (found := select_instances([row["instance"]], skip_missing=True).instances):
        pytest.skip("no folder of DABO_DATA holds this instance")
    instance = found[0].with_flow(row["flow"])
    assert score(instance, row["sequence"], row["objective"], entry.own.queues) == int(row["value"])
    assert best_known(instance, row["objective"]) == entry
    assert (entry.value, entry.source) == (int(row["value"]), "dabo-dist")
    assert entry.value < entry.published == int(row["published"])
    assert entry.own.source == row["source"]
    assert row["command"].startswith("dabo sweep ")


def test_no_record_of_ours_contradicts_a_reported_optimum_or_stands_twice():
    def keys(rows):
        return [(row["instance"], row["flow"], row["objective"]) for row in rows]

    ours = keys(shipped_rows("records.csv"))
    optimal = keys(row for row in shipped_rows("best_known.csv") if row["proven_optimal"] == "yes")
    assert len(set(ours) - set(optimal)) == len(ours)


def test_each_flow_has_its_own_values_and_keeps_its_suite():
    shops = [load("ta001").with_flow(flow) for flow in ("free", "blocking", "no-wait")]
    assert [best_known(shop, "makespan").value for shop in shops] == [1278, 1374, 1486]
    assert [best_known(shop, "flowtime") for shop in shops[1:]] == [None, None]
    assert {suite_of(each) for shop in shops for each in (shop, shop.problem_digest)} == {
        "taillard"
    }


def test_a_flow_with_no_table_has_a_suite_and_no_value():
    shop = load("sdst50_ta001").with_flow("blocking")
    assert (suite_of(shop), best_known(shop, "makespan")) == ("sdst50", None)


@pytest.mark.parametrize("name", ["ta001", "random20x5_1"])
@pytest.mark.parametrize(
    "change",
    [{"closed": [[[8, 24]]] * 5}, {"parallel": 2}, {"lines": 8}, {"first": [3]}, "release", "skip"],
    ids=str,
)
def test_a_benchmarks_times_in_another_shop_are_another_instance(name, change):
    plain = load(name)
    if change == "release":
        shop = Instance(plain.times, name, release=range(20))
    elif change == "skip":
        shop = Instance([[None, *plain.times[0, 1:]], *plain.times[1:].tolist()], name)
    else:
        shop = plain.changed(**change)
    assert (recognise(shop), suite_of(shop), best_known(shop, "makespan")) == (None, "custom", None)


def test_a_benchmark_on_lines_has_the_values_of_those_lines():
    shop = load("ta001").changed(lines=3)
    assert (recognise(shop).name, best_known(shop, "makespan").published) == ("ta001_f3", 575)
    assert (suite_of(load("TA1_f7")), best_known(load("ta001_f7"), "makespan")) == ("lines", None)
    lines = [[1, 9, 4, 17, 3, 18, 20], [14, 16, 19, 8, 2, 13, 12], [11, 15, 6, 5, 10, 7]]
    assert Schedule(shop, tuple(chain(*lines)), [lines] * 5).makespan == 583


@pytest.mark.parametrize(("ours", "source"), [(574, "dabo-dist"), (575, "paper"), (576, "paper")])
def test_only_a_value_below_the_published_one_is_ours(ours, source):
    listed = replace(RECORDS["ta001_f3", "free", "makespan"], value=575, source="paper", own=None)
    row = {"value": str(ours), "command": "", "sequence": "2 1", "queues": "[[[2],[1],[]]]"}
    best = records._lower(listed, row)
    assert (best.value, best.published, best.source) == (min(ours, 575), 575, source)
    assert (best.own and best.own.queues) == ((((2,), (1,), ()),) if ours < 575 else None)


def test_a_best_tardiness_may_be_zero():
    zeros = [row for row in best_known_table() if row.value == 0]
    assert len(zeros) == 83
    assert best_known(load(zeros[0].instance), "tardiness").proven_optimal


@pytest.mark.parametrize(
    ("key", "value"),
    [
        (("tt_0.2_0.2_50_10_2", "free", "tardiness"), 2183),
        (("ta045", "blocking", "makespan"), 3614),
        (("ta101", "blocking", "makespan"), 14494),
        (("ta114", "blocking", "makespan"), 35628),
    ],
)
def test_doubtful_values_give_way_to_attributed_ones(key, value):
    assert RECORDS[key].value == value


def test_the_peers_values_give_its_published_deviations():
    def deviation(rows):
        references = [RECORDS[r["instance"], r["flow"], r["objective"]].published for r in rows]
        values = [min(int(r["beam_search"]), int(r["local_search"])) for r in rows]
        return mean(100 * (v - best) / best for v, best in zip(values, references, strict=True))

    sets = {}
    for row in shipped_rows("peer.csv"):
        large = row["flow"] == "free" and "ta041" <= row["instance"] <= "ta120"
        sets.setdefault((row["flow"], row["objective"], large), []).append(row)
    assert [len(rows) for rows in sets.values()] == [69, 40, 16, 16, 10, 12]
    found = [deviation(rows) for rows in sets.values()]
    assert found[:4] == pytest.approx([0.028, 0.017, 0.589, 0.173], abs=0.0005)
    assert found[4:] == pytest.approx([0.81, 2.14], abs=0.005)
