"""An option beats every guess, and a guess deletes no plausible times."""

import inspect
from dataclasses import fields

import pytest

from dabo_dist import Instance, load
from dabo_dist.formats.reading import Question, ReadOptions

HEAD = "Job,Saw,Drill,Oven"
BODY = "Gear,12,40,90 / Shaft,20,65,120 / Pin,8,18,30"
DATA = "Job,Qty,Saw,Oven,Due,Weight,Cost / A,2,5,3,20,4,7 / B,3,2,6,9,1,8"
OPERATIONS = "Job,Machine,Time / A,Saw,1 / A,Oven,2 / B,Saw,3 / B,Oven,4"
DATED = "Job,Saw (h),Oven (h),Due / A,1,2,04.01.2027"


def jobs(shop):
    return " ".join(shop.job_names)


def machines(shop):
    return " ".join(shop.machine_names)


def numbers(name):
    return lambda shop: None if getattr(shop, name) is None else getattr(shop, name).tolist()


CASES = [
    ({"skip": 0}, f"{HEAD} / {BODY} / Total,40,123,240", jobs, "Gear Shaft Pin Total"),
    ({"skip": "0"}, f"{HEAD} / {BODY} / Capacity,480,480,480", jobs, "Gear Shaft Pin Capacity"),
    ({"skip": 0}, f"{HEAD} / Work center,41,7,23 / Gear,1,2,3", jobs, "Work center Gear"),
    ({"skip": 0}, f"{HEAD} / Gear,9,8,7 / Machines,1,2,1", jobs, "Gear Machines"),
    ({"skip": 0}, f"{HEAD} / Gear,9,8,7 / Breakdown,0,6,0", jobs, "Gear Breakdown"),
    ({"skip": "0,2"}, f"{HEAD} / {BODY} / Operators,1,2,1", jobs, "Shaft Pin Operators"),
    ({"skip": 2}, f"{HEAD} / {BODY} / Operators,1,2,1", jobs, "Shaft Pin"),
    ({"columns": "Saw,Total"}, "Job,Saw,Oven,Total / A,1,2,3 / B,4,5,9", machines, "Saw Total"),
    ({"columns": "B,E"}, DATA, machines, "Qty Due"),
    ({"columns": "Oven,Saw"}, OPERATIONS, machines, "Oven Saw"),
    ({"header": 0}, "Job,1,2 / A,5,3 / B,2,6", jobs, "Job A B"),
    ({"header": 1}, "X,7,9 / A,5,3 / B,2,6", machines, "7 9"),
    ({"transpose": True}, f"{HEAD} / {BODY}", jobs, "Saw Drill Oven"),
    ({"layout": "machines"}, f"{HEAD} / {BODY}", machines, "Gear Shaft Pin"),
    ({"layout": "jobs"}, "Machine,A,B / Saw,1,2 / Oven,3,4", jobs, "Saw Oven"),
    ({"layout": "jobs", "columns": "C"}, OPERATIONS, jobs, "A A B B"),
    (
        {"layout": "operations"},
        "Foo,Bar,Baz / A,X,1 / A,Y,2 / B,X,3 / C,Y,4 / C,Z,5",
        jobs,
        "A B C",
    ),
    ({"layout": "table"}, "2,2 / 5,3 / 2,6", jobs, "1 2 3"),
    ({"decimal": "comma"}, "Job,M1,M2 / A,1.250,2", numbers("times"), [[1250, 2]]),
    ({"due": "Cost"}, DATA, numbers("due"), [7, 8]),
    ({"due": "none"}, DATA, numbers("due"), None),
    ({"due": "Oven"}, DATA, machines, "Saw"),
    ({"weight": "Cost"}, DATA, numbers("weights"), [7, 8]),
    ({"weight": "none"}, DATA, numbers("weights"), None),
    ({"release": "Due"}, DATA, numbers("release"), [20, 9]),
    ({"quantity": "Cost"}, DATA, numbers("times"), [[35, 21], [16, 48]]),
    (
        {"quantity": "none"},
        "Job,Qty,Saw (min/pc),Oven (min/pc) / A,9,1,2",
        numbers("times"),
        [[1, 2]],
    ),
    ({"unit": "hours"}, "Job,Saw (min),Oven / A,30,40", numbers("times"), [[30, 2400]]),
    ({"blanks": "zero"}, f"{HEAD} / A,1,,-", Instance.rows, [[1, 0, None]]),
    ({"blanks": "skip"}, f"{HEAD} / A,1,,0", Instance.rows, [[1, None, 0]]),
    ({"start": "2027-01-04 20:00"}, DATED, numbers("due"), [4]),
    ({"dates": "month-first", "start": "2027-04-01"}, DATED, numbers("due"), [24]),
    ({"where": "Job!=Shaft"}, f"{HEAD} / {BODY}", jobs, "Gear Pin"),
    ({"parallel": 1}, "Job,Saw,CNC x2 / A,1,2", lambda shop: shop.parallel, None),
    ({"parallel": 3}, f"{HEAD} / {BODY} / Machines,1,2,1", lambda shop: shop.parallel, (3, 3, 3)),
    ({"lines": 3}, "Job,Line,Saw,Oven / A,Line 1,1,2 / B,Line 2,3,4", lambda shop: shop.lines, 3),
    ({"closed": "Saw=0..2"}, f"{HEAD} / {BODY} / Down until,6,0,0", jobs, "Gear Shaft Pin"),
    ({"encoding": "cp1251"}, "Job,Saw,Oven / ä,1,2", jobs, "Г¤"),
]
# Other files test these, which no guess competes with.
UNGUESSED = {"sheet", "setups", "family", "reading", "shifts", "first"}


@pytest.mark.parametrize(("options", "sample", "part", "expected"), CASES)
def test_an_option_wins(sheet, options, sample, part, expected):
    assert part(sheet(sample, **options).instance) == expected


def test_every_option_has_a_case():
    tested = {name for options, *_ in CASES for name in options}
    assert tested | UNGUESSED == {each.name for each in fields(ReadOptions)}
    assert tested < set(inspect.signature(load).parameters)


@pytest.mark.parametrize(
    "sample",
    [
        f"{HEAD} / {BODY} / Kit,40,123,240",
        f"{HEAD} / Station,10,50,33 / {BODY}",
        f"{HEAD} / {BODY} / Load,10,50,33",
        "12,40,90 / 20,65,120 / 8,18,30 / 40,123,240",
    ],
)
def test_a_plausible_row_is_asked_about_and_can_stay(follow, sample):
    assert (follow(sample, 0).instance.jobs, follow(sample, 1).instance.jobs) == (3, 4)


def test_keeping_one_row_does_not_bring_back_the_total(follow):
    sample = f"{HEAD} / {BODY} / Turbine,900,700,990 / Total,940,823,1230"
    assert jobs(follow(sample, 1).instance) == "Gear Shaft Pin Turbine"


@pytest.mark.parametrize(("heading", "count"), [("Hours", 2), ("Processing time", 2), ("", 2)])
def test_a_sum_is_left_out_if_its_heading_agrees(sheet, heading, count):
    sample = f"Job,Saw,Drill,{heading} / A,2,3,5 / B,6,2,8 / C,1,3,4"
    assert sheet(sample).instance.machines == count


@pytest.mark.parametrize(
    "sample",
    [
        "Job,Seq,Res grp,Set hours,Prod hours / 7,1,SW,1,2 / 7,2,VM,1,5 / 8,1,SW,2,1 / 8,2,VM,1,3",
        "Order,Grp,Set hours,Prod hours / 7,SW,1,2 / 7,VM,1,5 / 8,SW,2,1 / 8,VM,1,3",
    ],
)
def test_repeated_names_with_two_columns_of_times_are_no_two_machines(sheet, sample):
    with pytest.raises(Question, match=r"--layout operations|could be its time"):
        sheet(sample)


def test_products_that_repeat_for_several_customers_are_jobs(sheet):
    sample = "Product,Customer,Foo (min),Bar (min) / A,X,1,2 / A,Y,1,5 / B,X,2,1 / B,Y,7,3"
    assert sheet(sample).instance.jobs == 4


def test_a_route_and_the_times_can_both_be_answers(follow):
    sample = "Job,Machine,Plan time,Real time / A,X1,1,9 / A,Oven,2,8 / B,Y1,3,7 / B,Oven,4,6"
    shop = follow(sample, 0, 0).instance
    assert (machines(shop), shop.rows()) == ("X1 Y1 Oven", [[1, None, 2], [None, 3, 4]])


@pytest.mark.parametrize("heading", ["CNC x2", "CNC (×2)", "2x CNC", "CNC (2 machines)"])
def test_a_heading_that_counts_machines_leads_to_parallel(follow, sheet, heading):
    sample = f"Job,Saw,{heading} / A,1,2 / B,3,4"
    assert follow(sample, 0).instance.parallel == (1, 2)
    assert "--parallel" in sheet(sample, columns="B,C").warnings[0]


@pytest.mark.parametrize("heading", ["Mix 2", "Box 2", "Saw 4 x 8", "Mill X5"])
def test_other_numbers_in_a_heading_count_no_machines(sheet, heading):
    assert not sheet(f"Job,Oven,{heading} / A,1,2 / B,3,4").warnings


@pytest.mark.parametrize("label", ["Machines", "Number of machines"])
def test_a_row_that_counts_machines_leads_to_parallel(follow, label):
    assert follow(f"{HEAD} / {BODY} / {label},1,3,2", 0).instance.parallel == (1, 3, 2)


def test_load_describes_an_instance_too():
    shop = load(Instance([[5, 3], [2, 6]]), parallel=[1, 2], closed="0..4", flow="free")
    assert (shop.parallel, shop.closed[0].tolist()) == ((1, 2), [[0, 4]])
