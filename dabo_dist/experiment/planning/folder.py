"""Makes a folder ready for a plan: keeps its inputs there, and finds what is left to run."""

from pathlib import Path
from typing import Any

import polars as pl
import tomli_w

from dabo_dist.errors import InputError
from dabo_dist.experiment.planning.plan import Plan
from dabo_dist.plugins.registry import Algorithm
from dabo_dist.results import PLAN_SCHEMA, Store, inputs, layout, read_runs, to_frame
from dabo_dist.results.files import write_text
from dabo_dist.results.instances import add_instances
from dabo_dist.results.schema import named_like

CONFIG_HEADER = (
    "# Written by dabo sweep. `dabo sweep THIS_FOLDER` runs whatever of it is missing.\n"
)


def check_usable(folder: Path) -> None:
    """Refuses a folder in which a sweep would overwrite someone's own files."""
    if layout.holds_sweep(folder):
        return
    for name in (layout.CONFIG, "report"):
        if (folder / name).exists():
            raise InputError(
                f"{folder} holds no sweep, but has a {name} that one would overwrite: "
                "choose another --out"
            )


def stored_runs(folder: Path) -> pl.DataFrame:
    """Reads every column, so that damage anywhere is found before anything is written."""
    runs = read_runs(folder) if layout.holds_sweep(folder) else to_frame([])
    return runs.select(*PLAN_SCHEMA, "status")


def left_to_run(planned: pl.DataFrame, stored: pl.DataFrame) -> pl.DataFrame:
    done = stored.filter(pl.col("status") == "ok")
    return planned.join(done, on="run_id", how="anti", maintain_order="left")


def prepare(store: Store, plan: Plan, planned: pl.DataFrame, stored: pl.DataFrame) -> None:
    """Writes only what has changed, so that a sweep with nothing to do changes no file."""
    folder = store.folder
    renamed = named_like(stored, planned)
    earlier = renamed.select(PLAN_SCHEMA.names()).join(
        planned, on="run_id", how="anti", maintain_order="left"
    )
    add_instances(folder, plan.instances.values())
    inputs.write_plan(folder, pl.concat([planned, earlier]))
    others = {
        key: value
        for key, value in inputs.read_custom_best_known(folder).items()
        if key[0] not in plan.instances
    }
    inputs.write_custom_best_known(folder, others | plan.best_known)
    for algorithm in plan.algorithms.values():
        if algorithm.source is not None:
            write_text(folder / _plugin_path(algorithm), algorithm.source)
    write_text(folder / layout.CONFIG, config_text(plan))
    store.fold()
    if not renamed.equals(stored):
        store.rename(planned)


def _plugin_path(algorithm: Algorithm) -> str:
    return f"{layout.PLUGINS}/{algorithm.fingerprint}/{algorithm.name}.py"


def config_text(plan: Plan) -> str:
    """The study itself. Where and how it ran is left out: an address may hold a password."""
    counted = plan.seeds == list(range(1, len(plan.seeds) + 1))
    best_known: dict[str, dict[str, float]] = {}
    for (digest, objective), value in plan.best_known.items():
        best_known.setdefault(plan.instances[digest].name, {})[objective] = value
    settings: dict[str, Any] = {
        "instances": [instance.name for instance in plan.instances.values()] + plan.missing,
        "objectives": [objective.value for objective in plan.objectives],
        "seeds": len(plan.seeds) if counted else plan.seeds,
        plan.budget.key: plan.budget.amount,
        "hang_timeout": plan.hang_timeout,
        "skip_missing": bool(plan.missing),
        "algorithms": [
            {
                "label": label,
                "name": algorithm.name if algorithm.source is None else _plugin_path(algorithm),
                # TOML has no null; a parameter that is None has its default.
                "params": {k: v for k, v in algorithm.params.items() if v is not None},
            }
            for label, algorithm in plan.algorithms.items()
        ],
        "best_known": best_known,
    }
    return CONFIG_HEADER + tomli_w.dumps({key: value for key, value in settings.items() if value})
