import hashlib

import numpy as np
import pytest

from dabo_dist.benchmarks import sources, suite_of
from dabo_dist.benchmarks.catalogue import entries, suite_members
from dabo_dist.errors import InputError
from dabo_dist.formats import load
from dabo_dist.problem import Instance


def published(folder):
    """Each file's name and all its numbers, read without our own readers."""
    files = [path for root in sources.data_folders() for path in root.glob(f"variants/{folder}/*")]
    if not files:
        pytest.skip(f"no folder of DABO_DATA holds variants/{folder}")
    return [(path.stem, list(map(int, path.read_text().split()))) for path in files]


def test_setup_instances_equal_the_published_files():
    for name, numbers in published("setups"):
        shop = load(name)
        assert numbers == [*shop.times.shape, *shop.times.flat, *shop.setups.flat]


def test_tardiness_instances_equal_the_published_files():
    for name, numbers in published("tardiness"):
        shop = load(name)
        assert numbers == [*shop.times.shape, *shop.due, *shop.times.flat]


@pytest.mark.slow
@pytest.mark.parametrize(("suite", "count"), [("setups", 480), ("tardiness", 540), ("lines", 720)])
def test_every_instance_has_the_digest_of_its_best_known_value(suite, count):
    names = suite_members(suite)
    assert len(names) == count
    assert [load(name).problem_digest for name in names] == [entries()[n].digest for n in names]


def test_the_last_of_five_million_setups_is_the_generators_own_draw():
    setups = load("sdst125_ta111").setups
    state = 1368624604 * pow(16807, 20 * 500 * 499, 2**31 - 1) % (2**31 - 1)
    assert (setups[-1, -1, -2], setups.dtype) == (1 + 124 * state // (2**31 - 1), np.uint8)


def test_a_random_instance_follows_the_documented_recipe():
    stream = hashlib.shake_256(b"random50x20_7").digest(4 * 50 * 20)
    words = [int.from_bytes(stream[at : at + 4], "little") for at in range(0, len(stream), 4)]
    shop = load("Random050x20_07")
    assert (shop.name, shop.times.shape) == ("random50x20_7", (50, 20))
    assert shop.times.ravel().tolist() == [1 + 99 * word // 2**32 for word in words]


def test_a_third_size_is_the_number_of_machines_at_each_step():
    shop = load("random50x05x3_7")
    assert (shop.name, shop.times.shape, shop.parallel) == ("random50x5x3_7", (50, 5), (3,) * 5)
    assert suite_of(shop) == "random"


def test_only_the_generated_times_belong_to_the_random_suite():
    assert suite_of(load("random4x3_0").with_flow("blocking")) == "random"
    assert suite_of(Instance(load("random4x3_1").times, "random4x3_0")) == "custom"
    assert suite_of(Instance([[1]], "random0x0_0")) == "custom"


@pytest.mark.parametrize("name", ["random20001x1_1", "random20000x1000_1", "random0x5_1"])
def test_a_random_size_past_the_limits_is_refused(name):
    with pytest.raises(InputError, match=f"{name}: .*(limit|at least one)"):
        load(name)
