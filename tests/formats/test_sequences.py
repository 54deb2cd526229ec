import pytest

from dabo_dist.errors import InputError
from dabo_dist.formats.sequences import parse_sequence
from dabo_dist.problem import Instance

SHOP = Instance([[1]] * 4, job_names=["=SUM(A1)", "007", "Gear, groß", "{=A1}"])


@pytest.mark.parametrize(
    "text",
    [
        "2,4,1,3",
        "2 4 1 3",
        "[2, 4, 1, 3]",
        "2-4-1-3",
        '007, {=A1}, =SUM(A1), "Gear, groß"',
        "007;{=A1};=SUM(A1);Gear, groß",
        "007\n{=A1}\n=SUM(A1)\nGear, groß\n",
    ],
)
def test_a_sequence_is_given_by_numbers_or_names_or_in_a_file(tmp_path, text):
    (tmp_path / "order.txt").write_text(text, "utf-16")
    assert parse_sequence(text, SHOP).sequence == (2, 4, 1, 3)
    assert parse_sequence(str(tmp_path / "order.txt"), SHOP).sequence == (2, 4, 1, 3)


def test_names_that_are_numbers_count_as_names():
    assert parse_sequence("1,2", Instance([[5], [3]], job_names=["2", "1"])).sequence == (2, 1)


@pytest.mark.parametrize(
    ("text", "expected"), [("A,B,Z", "named 'A'"), ("Z,B", "'Z'"), ("", "lacks")]
)
def test_a_bad_sequence_gets_a_message(text, expected):
    with pytest.raises(InputError, match=expected):
        parse_sequence(text, Instance([[5], [3], [4]], job_names=["A", "B", "A"]))
