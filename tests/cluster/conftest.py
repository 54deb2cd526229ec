"""Runs a script beside two hosts, each in a network namespace of its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from dabo_dist.cache import cache_folder

ROOT = Path(__file__).parents[2]
# The hosts have homes of their own, so they get our compiled code through another folder.
SHARING_THE_CACHE = 'mount --bind "$1" "$DABO_CACHE" && shift && exec "$@"'


@pytest.fixture(scope="session")
def beside_two_hosts():
    if os.geteuid() != 0:
        pytest.skip("network namespaces need root")
    if not all(map(shutil.which, ["ip", "rsync", "ssh", "/usr/sbin/sshd"])):
        pytest.skip("needs iproute2, rsync and OpenSSH")
    if Path(sys.prefix).is_relative_to("/root"):
        pytest.skip("the test hosts cannot see into root's home")

    def run(script, lab, hosts_bin=None, **variables):
        """The script gets the folder `lab` as its argument, and logs into it."""
        our_bin = Path(sys.executable).parent
        cache_folder().mkdir(parents=True, exist_ok=True)
        (lab / "cache").mkdir()
        environment = {key: text for key, text in os.environ.items() if not key.startswith("RAY_")}
        environment |= {"PATH": f"{our_bin}:{os.environ['PATH']}", "DABO_CACHE": str(lab / "cache")}
        command = ["bash", ROOT / "tests/isolated"]
        command += ["bash", "-c", SHARING_THE_CACHE, "-", cache_folder()]
        command += ["bash", ROOT / "tests/two-hosts", hosts_bin or our_bin]
        command += ["bash", Path(__file__).with_name(script), lab]
        with (lab / "log").open("w") as log:
            steps = subprocess.run(
                command,
                cwd=ROOT,
                env=environment | variables,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                timeout=1200,
            )
        assert steps.returncode == 0, (lab / "log").read_text()[-6000:]

    return run
