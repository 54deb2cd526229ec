"""Kernels check no bounds, and the spare bytes around ordinary buffers would hide an overrun."""

import copy
import pickle
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from dabo_dist.kernels.simd.buffer import Buffer

either_end = pytest.mark.parametrize("end", ["start", "end"])


def fenced(*arguments):
    command = [sys.executable, Path(__file__).with_name("fenced.py"), *arguments]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.slow
@either_end
def test_no_kernel_passes_the_end_of_a_buffer(end):
    ended = fenced(end)
    assert (ended.returncode, ended.stdout.splitlines()[-1]) == (0, "done"), ended.stderr


@pytest.mark.slow
@either_end
def test_the_fence_catches_an_overrun_of_one_byte(end):
    assert fenced(end, "overrun").returncode == -signal.SIGSEGV


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])
def test_a_copied_buffer_has_memory_of_its_own(clone):
    original = Buffer(3, np.int32, margin=2)
    original.array[:] = 7, 8, 9
    twin = clone(original)
    assert twin.array.tolist() == [7, 8, 9]
    assert twin.address == twin.array.ctypes.data != original.address
