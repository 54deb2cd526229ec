"""Counting cores, on a machine of 64 hyperthreads that is made of files."""

import builtins
import io
import os

import pytest

from dabo_dist.engine import cores
from dabo_dist.experiment.execution.address import choose_target

V1 = "/sys/fs/cgroup/cpu/cpu.cfs_"


@pytest.fixture
def machine(monkeypatch, tmp_path):
    """Hyperthreads n and n + 32 share a core."""
    for cpu in range(64):
        (topology := tmp_path / f"cpu{cpu}/topology").mkdir(parents=True)
        (topology / "thread_siblings_list").write_text(f"{cpu % 32},{cpu % 32 + 32}\n")
    monkeypatch.setattr(cores, "_CPUS", tmp_path)
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.delenv("RAY_ADDRESS", raising=False)
    real_open, really_exists = open, os.path.exists

    def confine(affinity, cgroup):
        def exists(path):
            return path in cgroup if "/sys/fs/cgroup" in str(path) else really_exists(path)

        def opened(path, *arguments, **options):
            if path in cgroup:
                return io.StringIO(cgroup[path])
            return real_open(path, *arguments, **options)

        monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(affinity))
        monkeypatch.setattr(os.path, "exists", exists)
        monkeypatch.setattr(builtins, "open", opened)

    return confine


@pytest.mark.parametrize(
    ("affinity", "cgroup", "untimed", "timed"),
    [
        (range(64), {}, 64, 32),
        ([0, 1, 32, 33], {}, 4, 2),
        ([0, 1, 2, 3], {}, 4, 4),
        (range(64), {f"{V1}quota_us": "200000", f"{V1}period_us": "100000"}, 2, 2),
        (range(64), {"/sys/fs/cgroup/cpu.max": "4800000 100000"}, 48, 32),
    ],
)
def test_each_timed_run_gets_a_physical_core(machine, affinity, cgroup, untimed, timed):
    machine(affinity, cgroup)
    assert choose_target(None, None, timed=False).workers == untimed
    assert choose_target(None, None, timed=True).workers == timed
    assert choose_target(None, 100, timed=True).workers == 100


def test_a_system_that_names_no_hyperthreads_still_has_a_count(monkeypatch):
    monkeypatch.delattr(os, "sched_getaffinity")
    monkeypatch.setattr("psutil.cpu_count", lambda logical=True: 6 if logical else 3)
    assert len(cores.physical_cores()) == 3
