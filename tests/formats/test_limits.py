import zipfile

import pytest

from dabo_dist import InputError, load
from dabo_dist.formats.grids.workbooks import ods
from dabo_dist.formats.sheets import table


def test_an_ods_with_too_many_cells_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(ods, "MAX_FILLED_CELLS", 5)
    with zipfile.ZipFile(tmp_path / "line.ods", "w") as book:
        book.writestr("content.xml", '<table:table-cell office:value-type="float"/>' * 6)
    with pytest.raises(InputError, match="5 filled cells"):
        load(tmp_path / "line.ods")


@pytest.fixture
def small_limits(monkeypatch):
    monkeypatch.setattr(table, "MAX_LINES", 210)


def test_too_many_jobs_are_refused_unless_where_picks_fewer(read_as, small_limits):
    rows = "".join(f"J{job},{job % 7},{job % 9},W{job % 10}\n" for job in range(700))
    with pytest.raises(InputError, match="past the limits"):
        read_as(f"Job,Saw,Drill,Week\n{rows}")
    assert read_as(f"Job,Saw,Drill,Week\n{rows}", where="Week=W1").instance.jobs == 70


@pytest.mark.parametrize("by_machine", [False, True])
def test_a_list_of_operations_may_have_more_rows_than_there_may_be_jobs(
    read_as, small_limits, by_machine
):
    visits = [(job, machine) for job in range(200) for machine in range(4)]
    visits.sort(key=lambda visit: visit[by_machine])
    rows = "".join(f"J{job},M{machine},{5 + (job + machine) % 9}\n" for job, machine in visits)
    assert read_as(f"Job,Machine,Time\n{rows}").instance.times.shape == (200, 4)
