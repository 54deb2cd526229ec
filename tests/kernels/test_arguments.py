import numba
import numpy as np

from dabo_dist.kernels.beam.pool import make_pool
from dabo_dist.kernels.shop import make_shop
from dabo_dist.problem import Problem


def test_a_remembered_type_is_numbas_own_for_every_element_width():
    for longest in 9, 2**20, 2**40, 9:
        for flowtime in False, True:
            shop = make_shop(
                Problem(np.full((4, 3), longest), "flowtime" if flowtime else "makespan")
            )
            for argument in shop, make_pool(shop, 2):
                assert argument._numba_type_ == numba.typeof(argument)
