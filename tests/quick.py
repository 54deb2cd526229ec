"""The pytest plug-in of `scripts/check --quick`, which keeps it quick with an empty cache too.

The solvers' tests come last, as they are the ones that compile. Any that have not started when
the time is up are skipped and counted. What was compiled is kept, so the next run gets further.
"""

import time

import pytest

COMPILING = {"algorithms", "kernels"}
OUT_OF_TIME = "out of time"


def pytest_addoption(parser):
    parser.addoption("--until", type=float, help="start no test after this Unix time")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not COMPILING.isdisjoint(item.nodeid.split("/")))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if time.time() > item.config.getoption("until"):
        pytest.skip(OUT_OF_TIME)


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    if count := sum(OUT_OF_TIME in str(report.longrepr) for report in skipped):
        terminalreporter.write_line(
            f"NOT RUN, as the time was up: {count} tests. Run this again, or without --quick.",
            yellow=True,
        )
