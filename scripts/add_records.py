"""Adds to instances/records.csv the runs of sweeps that are below a best-known value.

Usage: python scripts/add_records.py FOLDER...
"""

import argparse
import csv
import io
import json
import shlex
from pathlib import Path
from typing import Any

from dabo_dist import InputError, Schedule, load, read_runs
from dabo_dist.benchmarks import BestKnown, best_known
from dabo_dist.benchmarks.shipped import shipped_path
from dabo_dist.formats.writing import write_whole
from dabo_dist.runner.registry import BUILT_IN, resolve_algorithm

KEY = ["instance", "flow", "objective"]
COLUMNS = [*KEY, "value", "published", "source", "command", "sequence", "queues"]


def command_for(run: dict[str, Any], entry: BestKnown) -> str:
    """A sweep of that one run."""
    name, seed = run["solver"], run["seed"]
    words = ["dabo", "sweep", "--instances", entry.instance, "--objectives", run["objective"]]
    words += ["--flow", entry.flow] * (entry.flow != "free")
    words += ["--algorithms", name, "--seeds", f"{seed}-{seed}"]
    defaults = resolve_algorithm(name).params if name in BUILT_IN else {}
    for key, value in json.loads(run["params"]).items():
        words += ["--param", f"{name}.{key}={value}"] * (defaults.get(key) != value)
    if run["time_limit_s"] is None:
        return shlex.join([*words, "--iterations", str(run["iteration_limit"])])
    return shlex.join([*words, "--time-limit", f"{run['time_limit_s']:g}"])


def add(folder: Path, table: dict[tuple[str, ...], dict[str, Any]]) -> None:
    for run in read_runs(folder).filter(status="ok").sort("value", "seed").iter_rows(named=True):
        if (entry := best_known(run["instance_digest"], run["objective"])) is None:
            continue
        key = entry.instance, entry.flow, entry.objective
        held = min(entry.published, int(table[key]["value"])) if key in table else entry.published
        if run["value"] >= held:
            continue
        instance = load(entry.instance).with_flow(entry.flow)
        schedule = Schedule(instance, tuple(run["sequence"]), run["queues"])
        value = schedule.value(entry.objective)
        if value != run["value"]:
            raise InputError(
                f"{entry.instance}: {run['value']:.0f} is stored, but it scores {value}"
            )
        if entry.proven_optimal:
            print(f"{entry.instance}: left out {value}, since {held} is reported optimal")
            continue
        source, sequence = (entry.own or entry).source, " ".join(map(str, run["sequence"]))
        queues = json.dumps(schedule.queues, separators=(",", ":")) if schedule.queues else ""
        row = *key, value, entry.published, source, command_for(run, entry), sequence, queues
        table[key] = dict(zip(COLUMNS, row, strict=True))
        print(f"{entry.instance}, {entry.flow} flow: {entry.objective} {value}, from {held}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--table", type=Path, default=shipped_path("records.csv"))
    arguments = parser.parse_args()
    with arguments.table.open(newline="") as file:
        table = {tuple(row[key] for key in KEY): row for row in csv.DictReader(file)}
    try:
        for folder in arguments.folders:
            add(folder, table)
    except InputError as error:
        raise SystemExit(f"Nothing was added: {error}") from None
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(table[key] for key in sorted(table, key=lambda key: key[::-1]))
    write_whole(arguments.table, text.getvalue().encode())
    print(f"{arguments.table} holds {len(table)} values.")


if __name__ == "__main__":
    main()
