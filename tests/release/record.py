"""What the tests in this folder observe of the package: its interface, run ids and sequences.

Each folder beside this file holds those observations of one release, and is never written again.
To pin a release, run `python tests/release/record.py COMMIT` in the root of its checkout.
Strike from names.json any internal name that only happens to be a word of the docs.
"""

import contextlib
import inspect
import io
import json
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import typer

import dabo_dist
from dabo_dist import Instance, Objective, Schedule, load, solve, sweep
from dabo_dist.cli.main import _application, main
from dabo_dist.experiment.design.runs import make_design
from dabo_dist.experiment.design.source import read_request
from dabo_dist.results import RUN_SCHEMA
from dabo_dist.runner.registry import BUILT_IN, built_in_module, resolve_algorithm

HERE = Path(__file__).parent
CALLABLES = """solve load sweep read_runs Instance Instance.with_flow Schedule Schedule.value
    Result.schedule Run.next_iteration Run.evaluate Run.evaluate_all Run.best_insertion Run.descend
    Run.offer"""
ITERATIONS = {"neh": 1, "ig": 40, "beam": 6, "auto": 25, "dabo": 3, "psovns": 3, "htlbo": 3}
PLUGIN, FUNCTION = "tests/release/plugin.py", "the function"
VARIANTS = [
    *({"name": name, "params": {}} for name in ITERATIONS),
    {
        "name": "dabo",
        "params": {"acceptance": "metropolis", "crossover_segment": "parent", "population": 12},
    },
    {"name": "htlbo", "params": {"reheat": False, "population": 12}},
    {"name": PLUGIN, "params": {"tries": 5}},
]
FUNCTION_AND_PROGRAMS = [
    {"name": FUNCTION, "params": {"tries": 2}},
    {"command": ["tests/release/program.sh", "{instance}", "{size}"], "params": {"size": 2}},
    {"command": ["sh", "tests/release/program.sh", "{seconds}"], "layout": "json"},
]
BUDGETS = [{"iterations": 100}, {"time_limit": 0.5}, {"time_factor": 0.005}]
# A shop is a benchmark's name, and after it a flow or the numbers that `shop` adds.
OTHER_SHOPS = [
    ("ta021 no-wait", "makespan"),
    ("ta021 setups", "makespan"),
    ("ta021 due", "tardiness"),
    ("ta021 blocking release due weights setups", "weighted_tardiness"),
]


def shop(description):
    name, *words = description.split()
    if not words:
        return name
    times = load(name).times
    job = np.arange(len(times))
    step, before, after = np.indices((times.shape[1], len(times), len(times)))
    numbers = {
        "release": job * 37 % 300,
        "due": 900 + job * 389 % 1300,
        "weights": 1 + job * 5 % 7,
        "setups": (step * 7 + before * 11 + after * after) % 30 * (before != after),
    }
    flow = next((word for word in words if word not in numbers), "free")
    return Instance(times, flow=flow, **{key: numbers[key] for key in words if key in numbers})


def algorithm(name):
    if name != FUNCTION:
        return name
    cell = {"__name__": "__main__"}
    exec(compile((HERE / "function.py").read_text(), "cell", "exec"), cell)
    return cell["search"]


def revision(name):
    """None for a user's algorithm, whose runs never change."""
    return built_in_module(name).REVISION if name in BUILT_IN else None


def printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main(list(arguments))
    return text.getvalue()


def names():
    """The attributes, keys and columns of everything that a user's program is handed."""
    from dabo_dist.engine.budget import Budget
    from dabo_dist.engine.context import Context, Team

    seen, instance = [], load("ta021")
    with tempfile.TemporaryDirectory() as out:
        forecast = sweep(instances="ta001", algorithms="neh", out=out, dry_run=True)
    things = {
        "dabo_dist": dabo_dist,
        "Instance": instance,
        "Schedule": Schedule(instance, range(1, 21)),
        "Result": solve(instance, algorithm="ig", time_limit=0.2, on_progress=seen.append),
        "progress": seen[0],
        "Run": dabo_dist.Run(Context(instance.problem("makespan"), 1, Budget(1), Team())),
        "sweep": forecast,
    }
    return {name: dir(thing) for name, thing in things.items()} | {
        "dabo_dist": dabo_dist.__all__,
        "Objective": [each.value for each in Objective],
        "columns": RUN_SCHEMA.names(),
        "solve --json": list(json.loads(printed("solve", "ta021", "--algorithm=neh", "--json"))),
    }


def signature(name):
    """Each argument as its name, its kind and its default."""
    function = dabo_dist
    for part in name.split("."):
        function = getattr(function, part)
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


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


def run_ids(variant, settings):
    """The ids that a small sweep plans."""
    flags = {"instances": ["ta001", "extrusion"], "objectives": ["makespan", "flowtime"]} | settings
    if "name" in variant:
        variant = variant | {"name": algorithm(variant["name"])}
    flags |= {"instances": [shop(each) for each in flags["instances"]], "algorithms": [variant]}
    with tempfile.TemporaryDirectory() as out:
        design = make_design(read_request(None, flags | {"seeds": [7], "out": out}))
        return sorted(design.runs()["run_id"])


def sequence(instance, **run):
    instance = shop(instance) if " " in instance else load(instance)
    result = solve(instance, **run | {"algorithm": algorithm(run["algorithm"])})
    return {"value": result.value, "sequence": " ".join(map(str, result.sequence))}


def _documented_names():
    docs = "".join(page.read_text() for page in Path("docs").glob("*.md"))
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", docs))))
    return {
        thing: [name for name in found if name in words and not name.startswith("_")]
        for thing, found in names().items()
    }


def _sweeps():
    yield from ((variant, budget) for variant in VARIANTS for budget in BUDGETS)
    yield from ((variant, BUDGETS[1]) for variant in FUNCTION_AND_PROGRAMS)
    for instance, objective in [*OTHER_SHOPS, ("tests/release/orders.csv", "weighted_flowtime")]:
        yield VARIANTS[0], {"instances": [instance], "objectives": [objective], **BUDGETS[0]}
    yield VARIANTS[0], {"flow": "blocking", "time_limit": [0.5, 1]}


def _runs():
    plain = [
        (variant, instance, objective, seed)
        for variant in VARIANTS
        for instance, seed in (("ta021", 1), ("ta051", 7))
        for objective in ("makespan", "flowtime")
    ]
    searches = [variant for variant in VARIANTS if variant["name"] in ("neh", "ig", "auto")]
    others = [(variant, *case, 1) for case in OTHER_SHOPS for variant in searches]
    for variant, instance, objective, seed in [*plain, *others]:
        yield {
            "algorithm": variant["name"],
            "params": variant["params"],
            "instance": instance,
            "objective": objective,
            "seed": seed,
            "iterations": ITERATIONS.get(variant["name"], 5),
        }


def record(folder):
    folder.mkdir()
    pins = {
        "names": _documented_names().items(),
        "signatures": [[name, signature(name)] for name in CALLABLES.split()],
        "commands": commands().items(),
        "parameters": [[name, resolve_algorithm(name).params] for name in BUILT_IN],
        "run_ids": [
            [variant, settings, revision(variant.get("name")), run_ids(variant, settings)]
            for variant, settings in _sweeps()
        ],
        "sequences": [[run, revision(run["algorithm"]), sequence(**run)] for run in _runs()],
    }
    for name, rows in pins.items():
        lines = ",\n".join(json.dumps(row) for row in rows)
        (folder / f"{name}.json").write_text(f"[\n{lines}\n]\n")


if __name__ == "__main__":
    record(HERE / sys.argv[1])
