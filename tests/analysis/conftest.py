import json
from datetime import UTC, datetime

import pytest

from dabo_dist.problem import evaluate
from dabo_dist.results import DESIGN_SCHEMA, PUBLISHED_SCHEMA, run_id, to_frame, write_folder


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


def runs_on(instance, algorithm, orders, objective="makespan", **fields):
    """Runs on a real instance, each with the value that its order really has."""
    problem = instance.problem(objective)
    values = [instance.in_units(evaluate(problem, order), objective) for order in orders]
    facts = {"instance_digest": instance.problem_digest, "flow": str(instance.flow)}
    facts |= {"jobs": instance.jobs, "machines": instance.machines, "objective": objective}
    rows = _runs(instance.name, algorithm, values, **facts, **fields)
    return [
        row | {"sequence": [job + 1 for job in order]}
        for row, order in zip(rows, orders, strict=True)
    ]


def table_of(values, **fields):
    """One run for each algorithm and instance: `values[name][2]` is its value on p2."""
    return [
        row
        for name, by_instance in values.items()
        for index, value in enumerate(by_instance)
        for row in _runs(f"p{index}", name, [value], **fields)
    ]


def fronts_on(instance, algorithm, fronts, objective="makespan+flowtime"):
    """A run for each of `fronts`, which are lists of pairs."""
    rows = _runs(instance, algorithm, [front[0][0] for front in fronts], objective=objective)
    return [
        row | {"front": [{"values": list(pair), "sequence": [2, 3, 1]} for pair in front]}
        for row, front in zip(rows, fronts, strict=True)
    ]


def variant(by_instance, solver="ig", **params):
    """The runs of one point of a grid, one on each instance."""
    label = " ".join([solver, *(f"{key}={value}" for key, value in params.items())])
    return table_of({label: by_instance}, solver=solver, params=json.dumps(params))


@pytest.fixture(scope="session")
def runs_of():
    return _runs


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    """Writes a sweep's folder.

    `known` maps an instance's name to its best-known value, and `published` maps an algorithm's
    name to such a table. Both are for the objective of the first row.
    """

    def write(rows, known=None, config="", published=None, instances=()):
        objective = rows[0]["objective"] if rows else None
        digests = {row["instance"]: row["instance_digest"] for row in rows}
        papers = [
            {"instance": name, "instance_digest": digests.get(name), "objective": objective}
            | {"algorithm": algorithm, "value": value, "source": "table3.csv"}
            for algorithm, values in (published or {}).items()
            for name, value in values.items()
        ]
        return write_folder(
            tmp_path_factory.mktemp("sweep"),
            [row for row in rows if row["status"] != "missing"],
            instances,
            published=to_frame(papers, PUBLISHED_SCHEMA),
            design=to_frame(rows, DESIGN_SCHEMA),
            config_text=config,
            best_known={
                (digests[k], objective): v for k, v in (known or {}).items() if k in digests
            },
        )

    return write
