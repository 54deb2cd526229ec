from datetime import UTC, datetime

import pytest

from dabo_dist.results import PLAN_SCHEMA, run_id, to_frame, write_folder


def _runs(instance, algorithm, values, **fields):
    """A run for each of `values`, with seeds from 1. "failed" and "missing" are values too."""
    rows = []
    for seed, value in enumerate(values, 1):
        row = {
            "instance": instance,
            "instance_digest": f"digest of {instance}",
            "suite": "custom",
            "jobs": 3,
            "machines": 2,
            "objective": "makespan",
            "algorithm": algorithm,
            "solver": algorithm,
            "params": "{}",
            "algorithm_digest": "",
            "seed": seed,
            "budget": "1 s",
            "time_limit_s": 1.0,
            "host": "node1",
            "cpu_model": "Some CPU",
            "version": "0.1.0",
            "finished_at": datetime(2026, 1, 1, tzinfo=UTC),
        }
        if isinstance(value, str):
            row |= {"status": value, "error": "ValueError: no luck"}
        else:
            trace = [{"time_s": 0.001, "value": 2 * value}, {"time_s": seed / 100, "value": value}]
            row |= {"status": "ok", "value": value, "sequence": [2, 3, 1], "trace": trace}
            row |= {"cpu_s": 1.0, "time_to_best_s": seed / 100}
        row |= fields
        rows.append(row | {"run_id": run_id(row)})
    return rows


@pytest.fixture(scope="session")
def runs_of():
    return _runs


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    """Writes a sweep's folder. `known` maps an instance's name to its best-known makespan."""

    def write(rows, known=None, config=""):
        return write_folder(
            tmp_path_factory.mktemp("sweep"),
            [row for row in rows if row["status"] != "missing"],
            plan=to_frame(rows, PLAN_SCHEMA),
            config_text=config,
            best_known={(f"digest of {k}", "makespan"): v for k, v in (known or {}).items()},
        )

    return write
