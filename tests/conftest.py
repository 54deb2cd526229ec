import signal
import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).parent))  # For `shops`, which tests of several packages use.

# The tests of a group take turns in one process. Some start Ray or MLflow on this machine's own
# ports. Those of clusters share slow fixtures, and two `ray up` at once would share an ssh socket.
GROUPS = dict.fromkeys(["experiment", "tracking", "scripts", "test_docs.py"], "servers")
GROUPS["cluster"] = "cluster"


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left out by scripts/check --quick")
    # A shell starts background jobs with Ctrl-C ignored, and their children would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        part = item.path.relative_to(Path(__file__).parent).parts[0]
        if part in GROUPS and not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(GROUPS[part]))
