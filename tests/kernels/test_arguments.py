from itertools import product
from typing import Any, NamedTuple

import numba
import numpy as np

from dabo_dist.kernels.beam.pool import make_pool
from dabo_dist.kernels.shops.kinds import make_shop
from dabo_dist.kernels.simd.arguments import quickly_typed
from dabo_dist.problem import Problem


def test_a_remembered_type_is_numbas_own_for_every_kind_of_shop_and_element_width():
    for longest, objective, flow in product(
        [9, 2**20, 2**40, 9], ["makespan", "flowtime"], ["free", "blocking", "no-wait"]
    ):
        shop = make_shop(Problem(np.full((4, 3), longest), objective, flow=flow))
        for argument in shop, make_pool(shop, 2):
            assert argument._numba_type_ == numba.typeof(argument)


def test_fields_of_any_sort_are_told_apart():
    @quickly_typed
    class Holder(NamedTuple):
        field: Any

    table = np.zeros((2, 2))
    for field in 1, 2**63, True, 1.0, np.int32(1), table, table.T, table[0], None, (1, 2), (1, 2.0):
        assert Holder(field)._numba_type_ == numba.typeof(Holder(field))
