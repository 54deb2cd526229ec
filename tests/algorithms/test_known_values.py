import os

import pytest

from dabo_dist import load, solve

needs_or_library = pytest.mark.skipif(
    "DABO_DATA" not in os.environ, reason="needs flowshop1.txt in a folder of DABO_DATA"
)
CARLIER_OPTIMA = [7038, 7166, 7312, 8003, 7720, 8505, 6590, 8366]


@pytest.mark.parametrize(
    ("name", "algorithm", "objective", "value"),
    [
        ("extrusion", "dabo", "makespan", 1796),
        ("extrusion", "dabo", "flowtime", 10299),
        ("extrusion", "neh", "makespan", 1802),
        ("extrusion", "neh", "flowtime", 10366),
        ("ta001", "neh", "makespan", 1286),
        ("ta001", "ig", "makespan", 1278),
        ("ta001", "ig", "flowtime", 14033),
        ("ta001", "beam", "makespan", 1278),
        ("ta001", "psovns", "flowtime", 14033),
        ("ta011", "auto", "makespan", 1582),
        ("ta011", "auto", "flowtime", 20911),
    ],
)
def test_published_values_are_reached(name, algorithm, objective, value):
    result = solve(load(name), algorithm=algorithm, objective=objective, iterations=300)
    assert result.value == value


@needs_or_library
@pytest.mark.parametrize(("number", "value"), list(enumerate(CARLIER_OPTIMA, 1)))
def test_dabo_reaches_carliers_optima(number, value):
    assert solve(load(f"car{number}"), algorithm="dabo", iterations=200).value == value
