"""A run keeps the id that release 2ff1429 gave it, until its algorithm is revised."""

import json
from pathlib import Path

import pytest

from dabo_dist.runner.registry import built_in_module

PINS = json.loads(Path(__file__).with_name("run_ids.json").read_text())
PLANNING = "dabo_dist.experiment.design"


@pytest.mark.parametrize(
    ("variant", "budget", "released"),
    PINS,
    ids=[f"{Path(variant['name']).stem}-{next(iter(budget))}" for variant, budget, _ in PINS],
)
def test_ids_change_only_with_a_revision(observe, variant, budget, released, tmp_path):
    ids = observe.run_ids(PLANNING, variant, budget, tmp_path / "out", "runs.make_design")
    if variant["name"].endswith(".py") or built_in_module(variant["name"]).REVISION == 1:
        assert ids == released
    else:
        assert not set(ids) & set(released)
