import random

import pytest

from dabo_dist.report import write_report

from ..analysis.conftest import runs_of, store  # noqa: F401

ODD_NAMES = [
    "<b>",
    "$x$",
    "=SUM(A1)",
    "a_b&c%",
    r"_\frac{#~^ [red]",
    "[1] --é τ 车间",
    "a label that someone made far too long to fit any column or legend",
]


@pytest.fixture(scope="session")
def odd_names():
    return ODD_NAMES


@pytest.fixture(scope="session")
def odd_report(store, runs_of):  # noqa: F811
    """The page of an unfinished sweep of nine algorithms, with failures and a beaten record."""
    draw = random.Random(1)
    instances = [*ODD_NAMES, *(f"line{number}" for number in range(1, 41))]
    rows = [
        row
        for size, instance in enumerate(instances)
        for weakness, name in enumerate(["dabo", "neh", *ODD_NAMES])
        for row in runs_of(
            instance,
            name,
            [1000 + draw.randrange(3 + 8 * weakness) for _ in range(3)],
            jobs=10 + 10 * (size % 4),
        )
    ]
    rows += runs_of("<b>", "dabo", [990], seed=4, sequence=list(range(800, 0, -1)))
    rows += runs_of("$x$", "<b>", ["failed"], seed=4, error="<script>x</script>\n\\end{ 100%" * 30)
    rows += runs_of("late", "neh", ["missing"] * 3)
    known = dict.fromkeys(instances[:-1], 1000)
    return write_report(store(rows, known, config='algorithms = ["</pre><b>"]\n'))
