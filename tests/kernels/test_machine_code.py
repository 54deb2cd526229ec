"""The cache of machine code, with real processes and a kernel that compiles in a moment."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from filelock import FileLock

import dabo_dist

pytestmark = pytest.mark.slow

KERNELS = """
from dabo_dist.kernels.simd.jit import inner, kernel

@inner
def twice(x):
    return x + x

@kernel
def four_times(x):
    return twice(twice(x))
"""
PROGRAM = """
import sys
from dabo_dist.kernels.simd import machine_code
from tiny import four_times
{before}
print([four_times(x) for x in {values}], "compiled" if four_times.stats.cache_misses else "loaded")
"""
STOP_WHILE_COMPILING = """
import os, signal
four_times._compiler.compile = lambda *types: os.kill(os.getpid(), signal.SIGSTOP)
"""
START_TOGETHER = "print(flush=True); sys.stdin.readline()"


class Home:
    def __init__(self, path):
        self.path = path
        self.cache = path / "cache"
        (path / "tiny.py").write_text(KERNELS)

    def start(self, values=(3,), before="", env=(), **options):
        return subprocess.Popen(
            [sys.executable, "-c", PROGRAM.format(values=values, before=before)],
            cwd=self.path,
            env={**os.environ, "DABO_CACHE": str(self.cache), **dict(env)},
            text=True,
            **dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE),
            **options,
        )

    def run(self, *arguments, **options):
        return finish(self.start(*arguments, **options))

    def together(self, *values):
        processes = [self.start(each, START_TOGETHER) for each in values]
        for process in processes:
            process.stdout.readline()
        for process in processes:
            print(file=process.stdin, flush=True)
        return sorted(map(finish, processes))

    def entries(self):
        return sorted(path for path in self.cache.glob("kernels/*/*") if path.suffix != ".lock")


def finish(process):
    output, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    return (output + errors).strip()


@pytest.fixture
def home(tmp_path):
    return Home(tmp_path)


@pytest.fixture(scope="module")
def filled_cache(tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("filled"))
    assert home.run() == "[12] compiled"
    return home.cache


@pytest.fixture
def warm(home, filled_cache):
    shutil.copytree(filled_cache, home.cache)
    return home


def test_damaged_files_are_compiled_again_and_replaced(warm):
    emptied, altered = warm.entries()
    emptied.write_bytes(b"")
    content = bytearray(altered.read_bytes())
    content[len(content) // 2] ^= 1
    altered.write_bytes(content)
    assert warm.run() == "[12] compiled"
    assert altered.read_bytes() != content
    assert warm.run() == "[12] loaded"


def test_a_full_quota_costs_one_warning(home):
    def fill_quota():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    said = home.run(preexec_fn=fill_quota, env={"PYTHONDONTWRITEBYTECODE": "1"})
    answer, warning = said.splitlines()
    assert answer == "[12] compiled"
    assert f"cannot keep compiled code in {home.cache}" in warning
    assert home.entries() == []


def test_a_cache_folder_that_cannot_be_made_is_done_without(home):
    home.cache.write_text("a file")
    assert home.run().startswith("[12] compiled\ndabo: cannot keep compiled code")


def test_a_hit_takes_no_lock_in_a_checkout_at_any_path(warm):
    shutil.copytree(Path(dabo_dist.__file__).parent, warm.path / "dabo_dist")
    locks = [FileLock(f"{entry}.lock").acquire() for entry in warm.entries()]
    assert len(locks) == 2
    assert warm.run(before="machine_code._LONGEST_WAIT_S = 1000") == "[12] loaded"


def test_processes_that_start_together_compile_each_signature_once(home):
    said = home.together((3,), (3,), (0.5,))
    assert said == ["[12] compiled", "[12] loaded", "[2.0] compiled"]
    assert home.run((0.5, 3)) == "[2.0, 12] loaded"


def test_a_process_that_freezes_while_compiling_is_not_waited_for_long(home):
    with home.start(before=STOP_WHILE_COMPILING) as frozen:
        try:
            assert os.WIFSTOPPED(os.waitpid(frozen.pid, os.WUNTRACED)[1])
            assert home.run(before="machine_code._LONGEST_WAIT_S = 0.5") == "[12] compiled"
        finally:
            frozen.send_signal(signal.SIGKILL)
    assert len(home.entries()) == 2


@pytest.mark.parametrize("code", ["ENOSYS", "ENOLCK"])
def test_a_file_system_without_locks_still_keeps_code(home, code):
    refuse = f"import errno, fcntl\ndef flock(*_): raise OSError(errno.{code}, 'no')\n"
    assert home.run(before=f"{refuse}fcntl.flock = flock") == "[12] compiled"
    assert len(home.entries()) == 2


def test_another_cpu_and_an_edited_source_each_get_a_folder(warm):
    assert warm.run(env={"NUMBA_CPU_NAME": "generic"}) == "[12] compiled"
    (warm.path / "tiny.py").write_text(KERNELS.replace("x + x", "x + x + x"))
    assert warm.run() == "[27] compiled"
    assert len({entry.parent for entry in warm.entries()}) == 3


def test_only_our_folders_that_are_long_unused_are_removed(warm):
    (used,) = (warm.cache / "kernels").iterdir()
    ages = {used.name: 90, "0" * 16: 31, "1" * 16: 29, "notes": 90}
    for name, days in ages.items():
        (used.parent / name / "simd").mkdir(parents=True)
        os.utime(used.parent / name, (time.time() - days * 86400,) * 2)
    assert warm.run() == "[12] loaded"
    assert {path.name for path in used.parent.iterdir()} == ages.keys() - {"0" * 16}
    assert used.stat().st_mtime > time.time() - 3600
