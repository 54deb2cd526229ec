import hashlib
import pickle
from datetime import timedelta
from decimal import Decimal, localcontext

import numpy as np
import pandas as pd
import polars as pl
import pytest

from dabo_dist.errors import InputError
from dabo_dist.problem import Instance

TIMES = [[5, 3], [2, 6], [4, 0]]
COLUMNS = {"Saw": [5, 2, 4], "Drill": [3, 6, 0]}


@pytest.mark.parametrize(
    "times",
    [
        TIMES,
        tuple(map(tuple, TIMES)),
        list(np.array(TIMES)),
        np.array(TIMES, dtype=np.uint8),
        np.asfortranarray(TIMES, dtype=float),
        pd.DataFrame(TIMES),
        pl.DataFrame(TIMES, orient="row"),
    ],
)
def test_any_table_gives_the_same_instance(times):
    instance = Instance(times)
    assert instance.digest == hashlib.sha256(b"3 2 5 3 2 6 4 0").hexdigest()[:16]
    assert (instance.job_names, instance.machine_names) == (("1", "2", "3"), ("M1", "M2"))
    assert instance.times.flags.c_contiguous
    assert not instance.times.flags.writeable


@pytest.mark.parametrize(
    "frame",
    [
        pl.DataFrame({"What": ["7", "8", "9"], **COLUMNS}),
        pl.DataFrame({"job_id": [7, 8, 9], **COLUMNS}),
        pd.DataFrame({"Order": [7, 8, 9], **COLUMNS}),
        pd.DataFrame({"Order": [7, 8, 9], **COLUMNS}).set_index("Order"),
        pd.DataFrame(COLUMNS, index=["7", "8", "9"]),
    ],
)
def test_a_frame_gives_its_names(frame):
    instance = Instance(frame)
    assert instance.times.tolist() == TIMES
    assert (instance.job_names, instance.machine_names) == (("7", "8", "9"), ("Saw", "Drill"))


def test_a_frames_quantity_is_no_machine_unless_named_as_one():
    frame = pl.DataFrame({**COLUMNS, "Qty": [1, 1, 2]})
    with pytest.raises(InputError, match="'Qty' does not look like a machine"):
        Instance(frame)
    assert Instance(frame, machine_names=frame.columns).machines == 3


@pytest.mark.parametrize(
    "times",
    [[[1.5, 0.1 + 0.2]], [[Decimal("1.500"), 0.3]], np.array([[1.5, 0.3]], dtype=np.float32)],
)
def test_decimals_become_whole_ticks(times):
    with localcontext(prec=1):
        instance = Instance(times)
    assert (instance.times.tolist(), instance.scale, instance.rounded) == ([[15, 3]], 10, False)
    assert (instance.in_units(18), instance.format_time(18)) == (1.8, "1.8")


def test_the_digest_tells_scales_apart():
    assert len({Instance([[time]]).digest for time in (15, 1.5, 0.15)}) == 3


def test_endless_decimals_are_rounded_to_nine_places():
    instance = Instance([[1 / 3, 2]])
    assert (instance.times.tolist(), instance.rounded) == ([[333333333, 2 * 10**9]], True)


def test_durations_count_seconds():
    instance = Instance(pd.DataFrame({"Saw": [timedelta(minutes=90), timedelta(seconds=5)]}))
    assert (instance.times.tolist(), instance.format_time(5405)) == ([[5400], [5]], "1:30:05")


def test_an_instance_is_rebuilt_from_its_ticks_or_a_pickle():
    instance = Instance([[1.25, 3]], "line")
    assert Instance.from_ticks(instance.times, instance.scale).digest == instance.digest
    assert Instance.from_ticks([[1250, 3000]], 1000).digest == instance.digest
    assert pickle.loads(pickle.dumps(instance)).digest == instance.digest


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ([], "at least one job"),
        ([[]], "at least one job"),
        ([5, 3], "a row for each job"),
        ("ta001", "load"),
        ({"Saw": [1]}, "a row for each job"),
        (np.ones((2, 2, 2)), "3 dimensions"),
        ([[5, 3], [2]], "job 2 has 1 times"),
        ([[5, 3], [2, -1]], "job 2, machine M2: the time -1 is negative"),
        ([[5, 1], [None, None]], "job 2 visits no machine"),
        ([[float("nan")]], "missing"),
        (np.ma.array([[1.5, 2]], mask=[[0, 1]], dtype=np.float32), "missing"),
        ([[float("inf")]], "too large"),
        ([["5"]], "'5' is not a number"),
        ([[True]], "not a number"),
        ([[timedelta(hours=1), 5]], "mix durations"),
        ([[2**60], [2**60]], "too large"),
        ([[1e-12]], "too small"),
        (np.broadcast_to(1, (10**9, 5)), "past the limit"),
        (pl.DataFrame({"Saw": [1, None]}), "job 2, machine Saw: the time is missing"),
        (pl.LazyFrame(COLUMNS), "collect"),
    ],
)
def test_bad_times_get_a_message(times, expected):
    with pytest.raises(InputError, match=expected):
        Instance(times)


def test_names_must_match_the_times():
    with pytest.raises(InputError, match="2 job names for 3 jobs"):
        Instance(TIMES, job_names=["A", "B"])
