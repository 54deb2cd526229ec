from fractions import Fraction

import numpy as np
import pytest

from dabo_dist import InputError
from dabo_dist.engine.parameters import fill_in


@pytest.mark.parametrize(
    ("expected", "typed"),
    [
        (True, [True, np.True_, 1, "1", " Yes ", "TRUE"]),
        (False, [False, 0, "no", "False"]),
        (1000, [1000, 1e3, "1e3", " 1_000 ", "1000.0", np.int16(1000)]),
        (0.5, [0.5, ".5", " 5e-1", np.float32(0.5), Fraction(1, 2)]),
        (2.0, [2, "2"]),
        ("gap", [" gap ", np.str_("gap")]),
    ],
)
def test_a_typed_value_takes_the_type_of_its_default(expected, typed):
    for value in typed:
        [found] = fill_in("mine", {"x": type(expected)()}, {"X": value}).values()
        assert (found, type(found)) == (expected, type(expected))


@pytest.mark.parametrize(
    ("default", "typed"),
    [
        (True, [2, "maybe", "on", None, 1.0]),
        (1, [True, 1.5, "many", 2**60, 10**400, "inf", None, [1]]),
        (1.0, [False, "nan", float("inf"), "1,5", b"1"]),
        ("a", [1, None, b"a"]),
    ],
)
def test_any_other_value_is_refused(default, typed):
    for value in typed:
        with pytest.raises(InputError, match="mine: x must be"):
            fill_in("mine", {"x": default}, {"x": value})
