import itertools
import random

import pytest

from dabo_dist.analysis import load_study
from dabo_dist.report import write_report
from dabo_dist.report.part import parts_of

from ..analysis.conftest import runs_of, store, table_of, variant  # noqa: F401

ODD_NAMES = [
    "<b>",
    "$x$",
    "=SUM(A1)",
    "a_b&c%",
    r"_\frac{#~^ [red]",
    "[1] --é τ 车间",
    "a label that someone made far too long to fit any column or legend",
]


@pytest.fixture
def part_of(store):  # noqa: F811
    def make(**values):
        known = {f"p{index}": 100 for index in range(30)}
        return parts_of(load_study(store(table_of(values), known)))[0]

    return make


@pytest.fixture(scope="session")
def grid_report(store):  # noqa: F811
    """Tardiness with zeros: a grid of 48, two baselines of which one overruns, and a paper."""
    draw, rows = random.Random(1), []
    for tau, size in itertools.product((0.1, 0.2, 0.4, 0.8), range(12)):
        values = [0, *(draw.randrange(9) + size * index for index in range(7))]
        rows += variant(values, temperature=tau, jobs_removed=size)
    rows += table_of({"neh": [0, *[500] * 7]}, cpu_s=2.0, time_to_best_s=2.0)
    rows += table_of({"dabo": [0, *[90] * 7]})
    rows = [row | {"objective": "tardiness"} for row in rows]
    published = {"<b>": {f"p{index}": 3 for index in range(8)}}
    return write_report(store(rows, {"p0": 0, "p1": 0}, published=published))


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
