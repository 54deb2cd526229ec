"""What logging a sweep to MLflow costs, on generated rows with full-length curves.

python scripts/benchmarks/tracking.py [--runs 5520] [--tracking-uri URI] [--out DIR]
"""

import argparse
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import islice, product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from dabo_dist.problem import Instance
from dabo_dist.results import Record, run_id, write_folder
from dabo_dist.tracking import sync
from dabo_dist.tracking.database import empty_database

JOBS, MACHINES, IMPROVEMENTS = 50, 10, 60


def rows(instances: list[Instance], random: np.random.Generator) -> Iterator[Record]:
    cases = product(range(1, 1000), instances, ("makespan", "flowtime"), "abcd")
    for seed, instance, objective, algorithm in cases:
        values = 3000.0 + np.sort(random.choice(np.arange(30, 400), IMPROVEMENTS, False))[::-1]
        times = np.sort(random.random(IMPROVEMENTS))
        row = {
            **{"instance": instance.name, "instance_digest": instance.digest, "suite": "custom"},
            **{"jobs": JOBS, "machines": MACHINES, "objective": objective, "seed": seed},
            **dict.fromkeys(("algorithm", "solver", "algorithm_digest"), algorithm),
            **{"params": '{"population": 20, "rate": 0.5}', "budget": "1 s", "time_limit_s": 1.0},
            **{"status": "ok", "value": values[-1], "value_ticks": int(values[-1])},
            **{"best_known": 3000.0, "rpd": values[-1] / 30 - 100, "evaluations": 10**6},
            **{"cpu_s": 1.0, "wall_s": 1.0, "time_to_best_s": times[-1], "host": "generated"},
            "sequence": (random.permutation(JOBS) + 1).tolist(),
            "trace": [{"time_s": t, "value": v} for t, v in zip(times, values, strict=True)],
            "finished_at": datetime.now(UTC),
        }
        yield {**row, "run_id": run_id(row)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5520)
    parser.add_argument("--tracking-uri")
    parser.add_argument("--out", type=Path, help="keep the folder here")
    options = parser.parse_args()
    random = np.random.default_rng(1)
    instances = [
        Instance(random.integers(1, 100, (JOBS, MACHINES)), name=f"made{i}") for i in range(69)
    ]
    empty_database()
    with TemporaryDirectory() as scratch:
        generated = islice(rows(instances, random), options.runs)
        folder = write_folder(options.out or scratch, generated, instances)
        for label in ("first sync", "nothing new"):
            wall, cpu = time.perf_counter(), time.process_time()
            logged = sync(folder, options.tracking_uri).logged
            wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
            each = f", {1000 * cpu / logged:.2f} CPU ms a run" if logged else ""
            print(f"{label}: {logged} runs logged in {wall:.1f} s, {cpu:.1f} CPU s{each}")
        if not options.tracking_uri:
            print(f"mlflow.db: {(folder / 'mlflow.db').stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
