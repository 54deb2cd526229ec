import subprocess
import sys
import time

import psutil

from dabo_dist.engine import process_tree


def test_a_sleep_is_counted_where_every_process_is_called_running(monkeypatch):
    with psutil.Popen(["sleep", "600"], stdin=subprocess.DEVNULL) as sleeper:
        try:
            monkeypatch.setattr(sys, "platform", "darwin")
            monkeypatch.setattr(psutil.Process, "status", lambda _: psutil.STATUS_RUNNING)
            stopwatch = process_tree.Stopwatch()
            for _ in range(3):
                stopwatch.tick([sleeper], process_tree.cpu_s_of([sleeper]))
                time.sleep(0.3)
        finally:
            sleeper.kill()
    assert stopwatch.seconds >= 0.3
