import pytest

from dabo_dist.report.wording import percent, share_of_paper_time


@pytest.mark.parametrize(
    ("factor", "words"),
    [(0.005, "5% of"), (0.045, "45% of"), (0.3, "300% of")],
)
def test_a_budget_is_set_against_the_papers(factor, words):
    assert share_of_paper_time(factor) == f"{words} the paper's time"


def test_only_zero_reads_as_zero():
    assert [percent(value) for value in (-0.0, 0.0002, -1.5)] == ["0.000", "2e-04", "-1.500"]
