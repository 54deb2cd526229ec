"""What the tests in this folder observe of the package: its interface, run ids and sequences.

The JSON files, but for revised.json, are those observations of release 2ff1429. They were made by
running this file with that commit on PYTHONPATH, and are never written again from later code.
"""

import dataclasses
import inspect
import json
from importlib import import_module
from pathlib import Path

import typer

import dabo_dist
from dabo_dist.cli.main import _application

HERE = Path(__file__).parent
CALLABLES = ("solve", "load", "sweep", "read_runs", "Instance", "Schedule")
RUN_METHODS = ("next_iteration", "evaluate", "best_insertion", "descend", "offer")
ITERATIONS = {"neh": 1, "ig": 40, "beam": 6, "auto": 25, "dabo": 3, "psovns": 3, "htlbo": 3}
OTHER_READINGS = {
    "dabo": {"acceptance": "metropolis", "crossover_segment": "parent", "population": 12},
    "htlbo": {"reheat": False, "population": 12},
}
SWEEPS = [
    {"iterations": 100},
    {"time_limit": 0.5},
    {"time_factor": 0.005},
]


def signature(function):
    """Each argument as its name, its kind and its default."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def signatures():
    return {name: signature(getattr(dabo_dist, name)) for name in CALLABLES} | {
        f"Run.{name}": signature(getattr(dabo_dist.Run, name)) for name in RUN_METHODS
    }


def commands(command=None, name="dabo"):
    """For each command, its flags and arguments, and whether each takes a value or is needed."""
    command = command or typer.main.get_command(_application([]))
    found = {name: {}}
    for place, each in enumerate(command.params):
        flags = [flag for flag in (*each.opts, *each.secondary_opts) if flag.startswith("-")]
        for flag in flags or [f"argument {place + 1}"]:
            takes_value = not getattr(each, "is_flag", False)
            found[name][flag] = {"takes_value": takes_value, "required": each.required}
    for word, below in getattr(command, "commands", {}).items():
        found |= commands(below, f"{name} {word}")
    return found


def run_ids(planning, algorithm, budget, out, maker="plan.make_plan"):
    """The ids that a small sweep plans. `planning` is the package that plans sweeps."""
    flags = {
        "instances": ["ta001", "extrusion"],
        "algorithms": [algorithm],
        "objectives": ["makespan", "flowtime"],
        "seeds": [7],
        "out": out,
        **budget,
    }
    request = import_module(f"{planning}.source").read_request(None, flags)
    module, function = maker.split(".")
    make = getattr(import_module(f"{planning}.{module}"), function)
    return sorted(make(request).runs()["run_id"])


def sequence(algorithm, params, instance, objective, seed, iterations):
    result = dabo_dist.solve(
        dabo_dist.load(instance),
        algorithm=algorithm,
        params=params,
        objective=objective,
        seed=seed,
        iterations=iterations,
    )
    return {"value": result.value, "sequence": " ".join(map(str, result.sequence))}


def write(name, rows):
    lines = ",\n".join(json.dumps(row) for row in rows)
    (HERE / f"{name}.json").write_text(f"[\n{lines}\n]\n")


def record_the_release():
    write("signatures", signatures().items())
    write("commands", commands().items())
    parameters = {name: import_module(f"dabo_dist.algorithms.{name}") for name in ITERATIONS}
    write("parameters", [[k, dataclasses.asdict(v.Parameters())] for k, v in parameters.items()])
    variants = [{"name": name, "params": {}} for name in ITERATIONS]
    variants += [{"name": name, "params": params} for name, params in OTHER_READINGS.items()]
    plugin = {"name": "tests/release/plugin.py", "params": {"tries": 5}}
    write(
        "run_ids",
        [
            [variant, budget, run_ids("dabo_dist.sweep", variant, budget, "unused")]
            for variant in [*variants, plugin]
            for budget in SWEEPS
        ],
    )
    runs = [
        {
            "algorithm": variant["name"],
            "params": variant["params"],
            "instance": instance,
            "objective": objective,
            "seed": seed,
            "iterations": ITERATIONS.get(variant["name"], 5),
        }
        for variant in [*variants, plugin]
        for instance, seed in (("ta021", 1), ("ta051", 7))
        for objective in ("makespan", "flowtime")
    ]
    write("sequences", [[run, sequence(**run)] for run in runs])


if __name__ == "__main__":
    record_the_release()
