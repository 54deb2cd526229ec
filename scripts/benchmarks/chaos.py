"""A sweep on four nodes while things break at random. The figures are in docs/sweeps.md.

tests/isolated python scripts/benchmarks/chaos.py [--seed 1] [--runs 5520] [--rounds 2]

It runs the sweep undisturbed, then again with one node sick and each kind of fault `--rounds`
times, and exits with 1 unless both gave the same rows, each once, in Parquet and in MLflow.
The seed fixes the faults, their victims, their lengths and after how many runs each comes.
"""

import argparse
import json
import random
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import polars as pl
import psutil
import pyarrow.parquet as pq
from chaos_cluster import ADDRESS, Cluster, Node, family, signal_all

from dabo_dist import load, solve

STUDY = "--instances ta001-ta023 --objectives cmax,tft --algorithms dabo,ig --iterations 4"
RUNS_A_SEED = 92
FAULTS = [
    *(f"{victim} killed" for victim in ("solver", "worker", "node", "driver")),
    *(f"{victim} frozen" for victim in ("solver", "worker", "node", "driver")),
    *(f"{victim} cut off" for victim in ("node", "driver")),
]
# Shorter and longer than the sweep waits for a silent worker. Solvers and workers never thaw.
HANG_TIMEOUT_S, OUTAGE_S = 10, (5, 25)
GIVE_UP_S = 1800
MAY_DIFFER = ["attempts", "cpu_s", "wall_s", "time_to_best_s", "host", "finished_at"]


@dataclass(frozen=True)
class Fault:
    after_runs: int
    kind: str
    seconds: float
    pick: int


def draw_faults(seed: int, runs: int, rounds: int) -> list[Fault]:
    dice = random.Random(seed)
    faults = [
        Fault(dice.randint(1, runs * 3 // 4), kind, dice.uniform(*OUTAGE_S), dice.randrange(6))
        for kind in FAULTS * rounds
    ]
    return sorted(faults, key=lambda fault: fault.after_runs)


def runs_stored(out: Path) -> int:
    """Cheap, and a little off while the sweep moves its journal into runs.parquet."""
    with suppress(OSError):
        folded = pq.read_metadata(out / "runs.parquet").num_rows
        return folded + sum(file.read_bytes().count(b"\n") for file in out.glob("journal/*"))
    return 0


class Trial:
    """Runs one sweep to its end, and starts it again whenever it stops early, as a user would."""

    def __init__(self, cluster: Cluster, out: Path, runs: int) -> None:
        self.cluster, self.out = cluster, out
        flags = f"{STUDY} --seeds {runs // RUNS_A_SEED} --hang-timeout {HANG_TIMEOUT_S}"
        self.command = [sys.executable, "-m", "dabo_dist", "sweep", *flags.split()]
        self.command += ["--address", ADDRESS, "--out", str(out)]
        self.log = out.with_suffix(".log")
        self.dealt: Counter[str] = Counter()
        self.exits: list[int] = []
        self.driver_is_out = False
        self.started = time.monotonic()
        self.start_driver()

    def start_driver(self) -> None:
        with self.log.open("a") as log:
            self.driver = psutil.Popen(self.command, stdout=log, stderr=log)

    def run(self, faults: list[Fault]) -> dict:
        while (status := self.driver.poll()) != 0:
            seconds = time.monotonic() - self.started
            if seconds > GIVE_UP_S or len(self.exits) > 20:
                sys.exit(f"the sweep does not end:\n{self.log.read_text()[-3000:]}")
            if status is not None:
                self.exits.append(status)
                self.start_driver()
            self.cluster.tend()
            stored = runs_stored(self.out) if faults else 0
            due = [each for each in faults if each.after_runs <= stored]
            if due and not self.driver_is_out and (fault := self.deal_one(due)):
                print(f"{seconds:4.0f} s, {stored:5} runs: {fault.kind}", flush=True)
                self.dealt[fault.kind] += 1
                faults.remove(fault)
            time.sleep(0.25)
        said = self.log.read_text().splitlines()
        return {
            "seconds": round(time.monotonic() - self.started),
            "faults": self.dealt,
            "faults not dealt": len(faults),
            "early exits": self.exits,
            "set aside": [line.split()[3] for line in said if line.startswith("Set aside")],
        }

    def deal_one(self, due: list[Fault]) -> Fault | None:
        """The first of them that has a victim just now."""
        whole = [node for node in self.cluster.nodes if node.name != "sick" and not node.disturbed]
        working = [(node, pair) for node in whole if (pair := node.solver_and_worker())]
        for fault in due if working else ():
            victim, _, harm = fault.kind.partition(" ")
            node, (solver, worker) = working[fault.pick % len(working)]
            if victim == "driver":
                self.harm_driver(harm, fault.seconds)
            elif victim != "node":
                process = solver if victim == "solver" else worker
                signal_all([process], "KILL" if harm == "killed" else "STOP")
            elif len(whole) > 1:
                self.harm_node(node, harm, fault.seconds)
            else:
                continue  # With the sick node alone, every run would fail.
            return fault
        return None

    def harm_node(self, node: Node, harm: str, seconds: float) -> None:
        processes = family(node.process)
        node.disturbed = True
        if harm == "cut off":
            node.plug(False)
        else:
            signal_all(processes, "KILL" if harm == "killed" else "STOP")

        def mend() -> None:
            node.plug(True)
            signal_all(processes, "CONT")
            node.disturbed = False

        self.cluster.after(seconds, mend)

    def harm_driver(self, harm: str, seconds: float) -> None:
        if harm == "killed":
            self.driver.kill()
            return
        processes = family(self.driver)
        self.driver_is_out = True
        if harm == "frozen":
            signal_all(processes, "STOP")
        else:  # The head goes with it, as they share a machine.
            self.cluster.plug(False)

        def mend() -> None:
            self.cluster.plug(True)
            signal_all(processes, "CONT")
            self.driver_is_out = False

        self.cluster.after(seconds, mend)


def compile_kernels() -> None:
    """So that neither sweep does."""
    for objective, algorithm in product(("makespan", "flowtime"), ("dabo", "ig")):
        solve(load("ta001"), objective=objective, algorithm=algorithm, iterations=1)


def sweep_under(faults: list[Fault], out: Path, runs: int) -> dict:
    """What happened is kept beside `out`, so that the two sweeps can be run one at a time."""
    note = out.with_suffix(".json")
    if not note.exists():
        with Cluster(out.with_suffix(".nodes"), sick=bool(faults)) as cluster:
            note.write_text(json.dumps(Trial(cluster, out, runs).run(faults)))
    return json.loads(note.read_text())


def parquet_rows(out: Path) -> pl.DataFrame:
    rows = pl.read_parquet(out / "runs.parquet").drop(MAY_DIFFER).sort("run_id")
    return rows.with_columns(pl.col("trace").list.eval(pl.element().struct.field("value")))


def mlflow_rows(out: Path) -> list[tuple]:
    from mlflow import MlflowClient

    client = MlflowClient(f"sqlite:///{out}/mlflow.db")
    experiment = client.get_experiment_by_name((out / "tracking/experiment").read_text())
    rows, token = [], None
    while True:
        page = client.search_runs([experiment.experiment_id], page_token=token)
        for run in page:
            tags, value = run.data.tags, run.data.metrics.get("value")
            rows.append((tags["dabo.run_id"], value, run.info.status, tags.get("sequence")))
        if not (token := page.token):
            return sorted(rows)


def compare(calm: Path, stormy: Path, runs: int) -> dict[str, bool]:
    rows, logged = parquet_rows(stormy), mlflow_rows(stormy)
    return {
        "Parquet has each run once": rows.height == rows["run_id"].n_unique() == runs,
        "every run succeeded": set(rows["status"]) == {"ok"},
        "Parquet equals the undisturbed sweep's": rows.equals(parquet_rows(calm)),
        "MLflow has each row once": [row[:2] for row in logged] == rows["run_id", "value"].rows(),
        "MLflow equals the undisturbed sweep's": logged == mlflow_rows(calm),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--runs", type=int, default=5520, help=f"a multiple of {RUNS_A_SEED}")
    parser.add_argument("--rounds", type=int, default=2, help="how often each fault comes")
    parser.add_argument("--folder", type=Path, help="keeps the sweeps, and reuses finished ones")
    parser.add_argument("--only", choices=["calm", "stormy"], help="runs one sweep, and stops")
    arguments = parser.parse_args()
    runs = max(1, arguments.runs // RUNS_A_SEED) * RUNS_A_SEED
    with tempfile.TemporaryDirectory() as scratch:
        folder = (arguments.folder or Path(scratch)).absolute()
        calm, stormy = folder / "calm", folder / f"stormy-{arguments.seed}"
        if not calm.exists():
            compile_kernels()
        if arguments.only != "stormy":
            print("undisturbed:", before := sweep_under([], calm, runs), flush=True)
        if arguments.only != "calm":
            faults = draw_faults(arguments.seed, runs, arguments.rounds)
            print("disturbed:", after := sweep_under(faults, stormy, runs), flush=True)
        if arguments.only:
            return
        attempts = pl.read_parquet(stormy / "runs.parquet")["attempts"]
        print(f"time lost: {after['seconds'] - before['seconds']} s")
        print(f"runs tried more than once: {(attempts > 1).sum()}")
        checks = compare(calm, stormy, runs) | {
            "every fault was dealt": not after["faults not dealt"],
            "the sick node alone was set aside": set(after["set aside"]) == {"sick"},
        }
    for check, passed in checks.items():
        print(f"{'passed' if passed else 'FAILED'}: {check}")
    sys.exit(0 if all(checks.values()) else 1)


if __name__ == "__main__":
    main()
