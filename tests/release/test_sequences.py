"""A seed and a number of iterations give the sequence that they gave in release 2ff1429.

If one of these fails, either restore the moves or raise that algorithm's REVISION. Otherwise old
and new runs would share their ids and be pooled. Then put the new sequences in revised.json.
"""

import json
from pathlib import Path

import pytest

from dabo_dist.runner.registry import built_in_module

PINS = json.loads(Path(__file__).with_name("sequences.json").read_text())
REVISED = json.loads(Path(__file__).with_name("revised.json").read_text())
# For a revised algorithm, the parameters that still give the released moves.
AS_RELEASED = {"dabo": {"searched": "survivor", "keep_ties": False}, "ig": {}}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("run", "released"),
    PINS,
    ids=[f"{Path(run['algorithm']).stem}-{run['instance']}-{run['objective']}" for run, _ in PINS],
)
def test_a_sequence_changes_only_with_a_revision(observe, run, released):
    name = run["algorithm"]
    if name in AS_RELEASED:
        run = run | {"params": AS_RELEASED[name] | run["params"]}
    elif not name.endswith(".py") and (revision := built_in_module(name).REVISION) > 1:
        (released,) = (pin for each, pin in REVISED if each == run | {"revision": revision})
    assert observe.sequence(**run) == released
