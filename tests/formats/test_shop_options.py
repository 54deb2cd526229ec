from datetime import date, datetime, timedelta
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

from dabo_dist import Instance, Schedule, load
from dabo_dist.errors import InputError
from dabo_dist.formats.reading import Reading, ReadOptions
from dabo_dist.formats.shop_options import described
from dabo_dist.formats.shop_options.weekly import read_shifts

MONDAY = datetime(2027, 1, 4, 6)
STEPS = ["Saw", "CNC x2", "Drying"]


def shop(times=((60, 60, 60),), unit="minutes", start=MONDAY, data=None, **options):
    names = {"machine_names": STEPS} if len(times[0]) == 3 else {}
    instance = Instance(times, **names, **data or {})
    return described(Reading(instance, unit=unit, start=start), ReadOptions(**options))


def ends(reading):
    """When each operation ends, with the jobs in the file's order."""
    plan = Schedule(reading.instance, range(1, reading.instance.jobs + 1))
    moments = (reading.start + timedelta(**{reading.unit: each.end}) for each in plan.operations)
    return [f"{moment:%a %H:%M}" for moment in moments]


@pytest.mark.parametrize(
    "text",
    [
        *("Mon-Fri 06:00-14:00", "mon - fri 6-14", "Monday to Friday, 6am to 2pm", "M-F 6-2pm"),
        *("06:00\u201314:00 Mon\u2013Fri", "weekdays 0600-1400", "Mo.-Fr.: 6.00-14.00 Uhr"),
        *("lunes a viernes 6 a 14", "lun-ven 6h-14h00", "Mon,Tues,Weds,Thur & Fri 6:00-14:00"),
        *("周一至周五 6:00-14:00", "пн-пт 06:00-14:00", "Mon-Fri from 6 a.m. until 2 p.m."),
        *("Mondays thru Fridays 06:00:00-14:00:00", "Mon-Fri 06:00..14:00"),
    ],
)
def test_days_and_times_are_read_as_people_type_them(text):
    assert list(map(str, read_shifts(text))) == ["Mon-Fri 06:00-14:00"]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("Sun-Thu 22-6", "Mon-Thu,Sun 22:00-06:00"),
        (
            "Mo-Do 7-12, 12:30-16; Fr 7-noon",
            "Mon-Thu 07:00-12:00|Mon-Thu 12:30-16:00|Fri 07:00-12:00",
        ),
        ("7-16 Mon, 8-12 Sat", "Sat 08:00-12:00|Mon 07:00-16:00"),
        ("Sat 1-5pm", "Sat 13:00-17:00"),
        ("Fri 4pm-midnight", "Fri 16:00-24:00"),
        ("06:00-06:00", "Mon-Sun 06:00-06:00"),
        ("Mon-Fri", "Mon-Fri 00:00-24:00"),
        ("24/7", "Mon-Sun 00:00-24:00"),
    ],
)
def test_a_text_may_hold_several_shifts_night_shifts_and_whole_days(text, meant):
    assert "|".join(map(str, read_shifts(text))) == meant


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"shifts": "Mon-Fri 9-5"}, "by day or by night"),
        ({"shifts": "Mon-Fri 8-12, 1-5"}, "by day or by night"),
        ({"shifts": "Ma-Do 6-14"}, "another language"),
        ({"shifts": "Mon-Fri 6-25"}, "no times of day"),
        ({"shifts": "Mon-Fri 6-14, Sat"}, "Sat has no hours"),
        ({"shifts": "Mon-Fri 6-14 break 10-10:30"}, "cannot read 'break'"),
        ({"shifts": "Sun 22:00-Fri 22:00"}, "cannot read"),
        ({"shifts": "Saw="}, "never opens"),
        ({"shifts": {"Saw": []}}, "never opens"),
        ({"shifts": "Sat 6-14", "closed": "Saw=weekends"}, "Saw never opens"),
        ({"shifts": "Mill=Mon 6-14"}, "no step 'Mill': the steps are Saw, CNC x2, Drying"),
        ({"shifts": "Mon 6-14", "start": None}, "--start"),
        ({"shifts": "Mon 6-14", "start": None, "unit": None}, "--start .* --unit"),
        ({"shifts": "Mon 6-14", "closed": "2027-01-04..9999-12-31", "times": [[1] * 9]}, "limit"),
        ({"shifts": "Mon 6-14", "data": {"flow": "no-wait"}}, "no-wait"),
        ({"closed": "2027-01-06", "start": None}, "--start"),
        ({"closed": "2027-01-06 08:00"}, "end after it begins"),
        ({"closed": "2027-01-06..2027-01-04"}, "end after it begins"),
        ({"closed": "Saw=2027-01-06.."}, "FROM..TO"),
        ({"closed": "06/01/2027"}, "--dates"),
        ({"closed": "2027-02-30"}, "not a date"),
        ({"closed": "6.01-8.01"}, "give a day"),
        ({"parallel": "Saw=0"}, "no number of machines"),
        ({"parallel": "Saw=2,Saw=3"}, "two counts"),
        ({"parallel": "Saw=2,Drying"}, "STEP=COUNT"),
        ({"parallel": "1,2"}, "2 numbers for 3 steps"),
        ({"first": "Z"}, "no job"),
    ],
)
def test_what_is_unclear_or_impossible_is_refused_with_its_cause(options, expected):
    with pytest.raises(InputError, match=expected):
        shop(**options)


@pytest.mark.parametrize(
    "given",
    [
        "CNC=2,Drying=any",
        "cnc x2 (min)=2; 3=any",
        "1,2,any",
        [1, 2, None],
        {"CNC": 2, "Drying": None},
    ],
)
def test_machines_are_counted_by_name_by_number_or_in_a_list(given):
    assert shop(parallel=given).instance.parallel == (1, 2, None)


def test_one_count_serves_every_step_and_lines_and_first_jobs_are_kept():
    instance = shop([[1, 1, 1]] * 3, parallel="3", lines=2, first="3,1").instance
    assert (instance.parallel, instance.lines, instance.first) == ((3, 3, 3), 2, (2, 0))


def test_work_pauses_for_breaks_nights_and_weekends():
    friday = datetime(2027, 1, 8, 6)
    listed = shop([[300, 300, 540]], start=friday, shifts="Mon-Fri 6-10, 10:30-14")
    assert ends(listed) == ["Fri 11:30", "Mon 08:30", "Tue 10:00"]
    taken_out = shop(
        [[300, 300, 540]], start=friday, shifts="6-14", closed=["Sat-Sun", "10:00-10:30"]
    )
    assert ends(taken_out) == ends(listed)


def test_sundays_night_shift_is_still_at_work_on_monday():
    reading = shop([[240, 60, 480]], start=datetime(2027, 1, 4, 2), shifts="Sun-Thu 22:00-06:00")
    assert ends(reading) == ["Mon 06:00", "Mon 23:00", "Tue 23:00"]


def test_a_named_step_has_only_its_own_shifts_and_paint_dries_on_holidays_too():
    hours = {"shifts": ["Mon-Fri 6-14", "CNC=Mon-Fri 14-22"], "closed": date(2027, 1, 5)}
    reading = shop([[60, 60, 1440]], parallel="Drying=any", **hours)
    assert ends(reading) == ["Mon 07:00", "Mon 15:00", "Tue 15:00"]
    assert reading.notes[1:] == (
        "hours of Saw: Mon-Fri 06:00-14:00 (40 h a week)",
        "hours of CNC x2: Mon-Fri 14:00-22:00 (40 h a week)",
        "hours of Drying: around the clock",
        "the shop is closed from Tue 2027-01-05 00:00 to Wed 2027-01-06 00:00",
    )


@pytest.mark.parametrize(
    ("text", "spans"),
    [
        ("2027-01-04 06:00..2027-01-04 12:00", [[0, 6]]),
        ("2027-01-04 08:00-12:00", [[2, 6]]),
        ("4 Jan 2027 8am to 12pm", [[2, 6]]),
        ("..2027-01-04 12:00", [[0, 6]]),
        ("0..6", [[0, 6]]),
        ("05.01.2027 - 06.01.2027", [[18, 66]]),
        ("20270105..20270106", [[18, 66]]),
        ("2027-01-05, 2027-01-07", [[18, 42], [66, 90]]),
        ("Jan 5, 2027", [[18, 42]]),
    ],
)
def test_a_breakdown_closes_one_step_and_a_bare_day_counts_whole(text, spans):
    closed = shop(unit="hours", closed=f"CNC={text}").instance.closed
    assert [each.tolist() for each in closed] == [[], spans, []]


def test_the_instances_own_closed_time_stays():
    reading = shop(data={"closed": [[[1, 2]], [], []]}, start=None, unit=None, closed="Saw=4..5.5")
    assert reading.instance.closed[0].tolist() == [[10, 20], [40, 55]]


def test_hours_that_are_no_decimals_of_the_unit_change_the_unit_and_round_nothing():
    data = {"due": [Fraction(25, 3), None], "release": [0, 0.5], "setups": [[0, 0.25], [1, 0]]}
    shifts = "Mon-Fri 06:00-10:00, 10:20-14:20"
    reading = shop([[8, None], [1.5, 1]], "hours", data=data, shifts=shifts, first="1")
    instance = reading.instance
    assert (reading.unit, instance.scale, instance.rows()) == (
        "minutes",
        1,
        [[480, None], [90, 60]],
    )
    assert ends(reading) == ["Mon 14:20", "Tue 07:45", "Tue 08:45"]
    assert Schedule(instance, (1, 2)).lateness_ticks == [0, None]
    assert "in minutes" in reading.warnings[0]
    assert shop([[8]], "hours", shifts="06:15-14:45").unit == "hours"


def test_times_in_days_come_with_a_warning_about_their_length():
    assert "24 working hours" in shop([[1]], "days", shifts="Mon-Fri 6-14").warnings[0]


def test_the_closed_spans_of_a_shop_do_not_change_as_run_ids_rest_on_them():
    [spans] = shop([[41]], "hours", shifts="Mon-Fri 6-14").instance.closed
    assert (len(spans), spans[0].tolist(), spans[-1].tolist()) == (15, [8, 24], [440, 498])


@pytest.mark.parametrize("seed", range(60))
def test_no_plan_reaches_the_end_of_the_listed_hours(seed):
    """The steps' hours may have nothing in common, so that each change of step loses days."""
    rng, days = np.random.default_rng(seed), ["Mon", "Tue-Wed", "Wed", "Mon-Sun", "Sun"]
    data = {
        "release": rng.integers(0, 400, 4) * (seed % 2),
        "setups": rng.integers(0, 9, (3, 4, 4)),
    }
    times = rng.integers(1, rng.choice([3, 30]), (4, 3)).astype(object)
    times[rng.random((4, 3)) < [0, 0.2, 0.2]] = None
    kind = [
        {"data": data},
        {"data": data | {"flow": "blocking"}},
        {"data": data, "parallel": "2,any,2"},
    ]
    shifts = [f"{step}={rng.choice(days)} {rng.choice(['6-14', '22-6'])}" for step in STEPS]
    closed = ["2027-01-11..2027-01-31"] * (seed % 5 == 0)
    instance = shop(
        times.tolist(), "hours", shifts=shifts, closed=closed, **kind[seed % 3]
    ).instance
    plans = [Schedule(instance, order) for order in permutations(range(1, 5))]
    if not instance.parallel:
        plans += [Schedule(instance.with_flow("blocking"), plan.sequence) for plan in plans]
    else:  # The worst queues: one machine, and the last job first.
        last = [job for job in (4, 3, 2, 1) if times[job - 1, 2]]
        plans.append(Schedule(instance, (1, 2, 3, 4), [[[1, 2, 3, 4], []], [], [last, []]]))
    listed = max(spans[-1, 1] for spans in instance.closed)
    assert max(plan.makespan for plan in plans) <= listed


def test_a_year_of_2000_orders_lists_few_spans():
    times = np.random.default_rng(1).integers(1, 99, (2000, 10)).tolist()
    closed = shop(times, shifts="Mon-Fri 6-10, 10:30-14").instance.closed
    assert max(map(len, closed)) < 5000


@pytest.mark.parametrize("shifts", ["Mon-Fri 06:00-14:00", "Mon-Fri 06:00-13:20"])
def test_closed_time_that_is_given_later_extends_the_weeks(shifts):
    plain = Instance([[6, 7], [5, 8]], setups=[[0, 0.1], [0.25, 0]])
    holiday = "2027-01-05..2027-03-01"
    options = {"start": MONDAY, "unit": "hours", "shifts": shifts, "closed": "1..2"}
    later = load(load(plain, **options), closed=holiday)
    at_once = load(plain, **options | {"closed": ["1..2", holiday]})
    assert later.problem_digest == at_once.problem_digest == load(later).problem_digest
    assert later.setups[0, 1, 0] == later.times[0, 0] / 24


def test_a_machines_number_stands_before_its_unit():
    shop = Instance([[5, 3]], machine_names=["Saw (min)", "Oven (min)"], parallel=[1, 2])
    names = [each.machine_name for each in Schedule(shop, [1]).operations]
    assert names == ["Saw (min)", "Oven 1 (min)"]
