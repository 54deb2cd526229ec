"""Shops with equal names and times, built from real instances and their real values."""

from dabo_dist import Instance
from dabo_dist.analysis import Filters, algorithm_summary, group_summary, load_study
from dabo_dist.analysis.labels import in_order

from .conftest import runs_on

TIMES = [[1, 5, 1], [1, 1, 1], [5, 1, 4]]
ORDERS = [[0, 1, 2], [2, 1, 0]]


def test_each_kind_of_shop_is_compared_apart(store):
    plain = Instance(TIMES, "line")
    shops = [
        plain,
        plain.with_flow("blocking"),
        Instance(TIMES, "line", flow="no-wait", setups=[[0, 2, 1], [1, 0, 3], [2, 2, 0]]),
        Instance(TIMES, "line", release=[9, 0, 0]),
        Instance([[1, None, 1], *TIMES[1:]], "line"),
        plain.changed(closed=[[[2, 4]], [], []]),
        plain.changed(parallel=[1, 2, 1]),
        plain.changed(lines=2),
        plain.changed(lines=3),
        plain.changed(first=[0]),
    ]
    rows = [row for shop in shops for row in runs_on(shop, "a", ORDERS[: 1 if shop.first else 2])]
    study = load_study(store(rows, instances=shops))
    kinds = ["plain", "2 lines", "3 lines", "blocking", "closed", "first", "no-wait, setups"]
    kinds += ["parallel", "releases", "skips"]
    assert [each.shop for each in study.comparisons()] == kinds
    assert group_summary(study)["shop"].to_list() == kinds
    assert algorithm_summary(study)["instances"].to_list() == [1] * 10
    assert study.deviations["instance"].to_list() == ["line", *(f"line ({k})" for k in kinds[1:])]
    assert study.deviations["reference"].gather([0, 3]).to_list() == [12, 16]


def test_other_numbers_of_machines_make_another_instance_and_not_an_earlier_one(store):
    shops = [Instance(TIMES, "line", parallel=[1, count, 1]) for count in (2, 3)]
    rows = [row for shop in shops for row in runs_on(shop, "a", ORDERS)]
    cells = load_study(store(rows, instances=shops)).deviations
    assert set(cells["instance"]) == {f"line ({shop.problem_digest[:8]})" for shop in shops}


def test_other_due_dates_make_another_instance_with_its_own_reference(store):
    shops = [Instance(TIMES, "week", due=[due] * 3) for due in (0, 99)]
    rows = [row for shop in shops for row in runs_on(shop, "a", ORDERS, "tardiness")]
    cells = load_study(store(rows, instances=shops), Filters(earlier=True)).deviations
    assert dict(cells.select("instance", "reference").rows()) == {
        "week": 27,
        f"week (earlier data {shops[1].problem_digest[:8]})": 0,
    }


def test_a_flow_is_not_added_to_a_name_that_needs_none(store):
    shop = Instance(TIMES, "line", flow="blocking")
    cells = load_study(store(runs_on(shop, "a", ORDERS), instances=[shop])).deviations
    assert cells.select("instance", "shop").rows() == [("line", "blocking")]


def test_names_are_in_natural_order():
    names = ["a2", "A10", "b1", "car2", "car10", "p1x9", "p1x10"]
    assert in_order(names[::-1]) == names
