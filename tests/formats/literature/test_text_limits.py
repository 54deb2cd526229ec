import pytest

from dabo_dist import InputError
from dabo_dist.formats import literature

SHOP = "4 3\n7 2 5\n3 8 4\n6 6 1\n2 9 7\n"


@pytest.mark.parametrize("line", ["run 5 took long\n", "1 2 3\n", "x: 5 6\n"])
def test_far_more_lines_than_the_sizes_need_are_refused(read_as, line):
    with pytest.raises(InputError, match="20,000 other lines"):
        read_as(SHOP + line * 100_000, "shop.txt")


def test_remarks_below_the_times_are_no_table(read_as):
    reading = read_as(SHOP + "solved by hand today\nrun 5 took long\n", "shop.txt")
    assert (reading.instance.jobs, reading.instance.machines) == (4, 3)


def test_too_many_instances_are_refused(read_as, monkeypatch):
    monkeypatch.setattr(literature, "MAX_INSTANCES", 3_000)
    with pytest.raises(InputError, match="3,000 instances"):
        read_as(SHOP * 20_000, "shops.txt")
