"""`dabo sweep DIR --complete NAME`: an algorithm's runs wherever the others have results.

Everything comes from the folder, so the config and the files that it first ran from may be gone.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from dabo_dist.analysis import Filters, load_study
from dabo_dist.analysis.deviations import OK
from dabo_dist.analysis.labels import all_parameters
from dabo_dist.analysis.study import Comparison
from dabo_dist.errors import InputError
from dabo_dist.experiment.design import folder
from dabo_dist.experiment.design.config import Config, validate
from dabo_dist.experiment.design.runs import Design, make_design
from dabo_dist.experiment.design.source import Request
from dabo_dist.results import read_design, read_instances

# A run with a time factor has a time limit too, so the order matters.
_BUDGET_COLUMNS = {
    "time_factor": "time_factor",
    "time_limit": "time_limit_s",
    "iterations": "iteration_limit",
}


def completing_designs(request: Request, names: Sequence[str]) -> list[Design]:
    """One for each named algorithm, in each comparison that it takes part in."""
    out = request.out
    if not request.resumes_as_stored:
        raise InputError(
            "--complete takes a sweep's folder, and no flag that changes the study: "
            "dabo sweep DIR --complete NAME"
        )
    try:
        named = load_study(out, Filters(algorithms=names)).algorithms
    except InputError as error:
        raise InputError(str(error).replace("--algorithms", "--complete", 1)) from None
    planned, designs = read_design(out), []
    for comparison in load_study(out).comparisons():
        for run_id in _a_run_of_each(comparison, named):
            run = planned.row(by_predicate=pl.col("run_id") == run_id, named=True)
            config = validate(Config, _settings(request, comparison, run), str(out))
            designs.append(make_design(Request(config, out, [out], out)))
    if not designs:
        raise InputError(f"--complete {names[0]}: it takes part in no comparison that has results")
    return designs


def _a_run_of_each(comparison: Comparison, names: list[str]) -> Iterator[str]:
    columns = ["algorithm", "run_id"]
    runs = pl.concat([comparison.runs.select(columns), comparison.missing.select(columns)])
    ids = dict(runs.iter_rows())
    return (ids[name] for name in names if name in ids and comparison.deviations.height)


def _settings(request: Request, comparison: Comparison, run: dict[str, Any]) -> dict[str, Any]:
    stored = read_instances(request.out)
    digests = comparison.runs.filter(OK)["instance_digest"].unique(maintain_order=True)
    params = all_parameters(run["params"], run["default_params"])
    entry = folder.kept_entry(request.out, run) | {"label": run["algorithm"], "params": params}
    budget = next(key for key, column in _BUDGET_COLUMNS.items() if run[column] is not None)
    return {
        "instances": [stored[digest] for digest in digests],
        "algorithms": [entry],
        "objectives": [comparison.objective],
        "seeds": _usual_seeds(comparison),
        budget: run[_BUDGET_COLUMNS[budget]],
        "hang_timeout": request.config.hang_timeout,
    }


def _usual_seeds(comparison: Comparison) -> list[int]:
    """Those that the compared algorithms have at least half as often as any, so not a pilot's."""
    counts = comparison.compared.attempts["seed"].value_counts()
    return sorted(counts.filter(2 * pl.col("count") >= pl.col("count").max())["seed"])
