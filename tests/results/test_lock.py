"""The folder's lock and its files, on file systems that lack flock or cannot sync."""

import errno
import os
import shutil
import signal
import subprocess
import sys

import pytest

from dabo_dist import InputError
from dabo_dist.results import is_locked, locked

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux" or not shutil.which("gcc"), reason="needs gcc"),
]

# Preloaded, this makes a process see such a file system, from a node of another name.
SHARED_FILE_SYSTEM = r"""
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
int flock(int file, int operation) { errno = atoi(getenv("FLOCK_ERROR")); return -1; }
int fsync(int file) { errno = EINVAL; return -1; }
int gethostname(char *name, size_t room) { snprintf(name, room, "%s", getenv("NODE")); return 0; }
"""

WRITER = """
import sys
from pathlib import Path
from dabo_dist.results import lock
from dabo_dist.results.files import write_text
from dabo_dist.results.journal import Journal

lock._LEASE_S, lock._TOUCH_EVERY_S = 3.0, 0.2
folder, name = Path(sys.argv[1]), sys.argv[2]
with lock.locked(folder):
    print("locked", flush=True)
    sys.stdin.readline()
    Journal(folder / "journal").append([{"writer": name}])
    write_text(folder / "writer", name)
"""


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    path = tmp_path_factory.mktemp("library") / "shared.so"
    command = ["gcc", "-shared", "-fPIC", "-o", path, "-x", "c", "-"]
    subprocess.run(command, input=SHARED_FILE_SYSTEM, text=True, check=True)
    return path


@pytest.fixture
def writer_on(library, tmp_path):
    started = []

    def start(node, error=errno.ENOSYS):
        variables = {"LD_PRELOAD": str(library), "FLOCK_ERROR": str(error), "NODE": node}
        command = [sys.executable, "-c", WRITER, tmp_path, node]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        started.append(subprocess.Popen(command, env=os.environ | variables, text=True, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.mark.parametrize("error", [errno.ENOSYS, errno.ENOLCK], ids=["Lustre", "NFS"])
def test_a_living_writer_keeps_other_nodes_out_and_a_killed_one_does_not(
    writer_on, tmp_path, error
):
    first = writer_on("one", error)
    assert first.stdout.readline() == "locked\n", first.stderr.read()
    assert "another sweep is running" in writer_on("two", error).communicate("\n")[1]
    first.kill()
    assert writer_on("three", error).communicate("\n") == ("locked\n", "")
    assert (tmp_path / "writer").read_text() == "three"
    assert not is_locked(tmp_path)


def test_a_frozen_writer_that_lost_its_folder_writes_nothing_more(writer_on, tmp_path):
    first = writer_on("one")
    first.stdout.readline()
    first.send_signal(signal.SIGSTOP)
    second = writer_on("two")
    assert second.stdout.readline() == "locked\n"
    first.send_signal(signal.SIGCONT)
    assert "another sweep took the folder over" in first.communicate("\n")[1]
    assert not (tmp_path / "journal").exists()
    assert second.communicate("\n") == ("", "")
    assert (tmp_path / "writer").read_text() == "two"


def test_a_node_that_has_flock_respects_the_lease_of_one_that_has_not(
    writer_on, tmp_path, monkeypatch
):
    monkeypatch.setattr("dabo_dist.results.lock._LEASE_S", 3.0)
    writer_on("one").stdout.readline()
    assert is_locked(tmp_path)
    with pytest.raises(InputError, match="another sweep is running"), locked(tmp_path):
        pass
