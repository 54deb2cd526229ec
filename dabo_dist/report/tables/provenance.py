"""Where the results came from: algorithms, hosts, versions and the reference values."""

import platform
from importlib.metadata import PackageNotFoundError, version

import polars as pl

from dabo_dist import __version__
from dabo_dist.analysis import Study
from dabo_dist.analysis.deviations import JUDGED, PROBLEM
from dabo_dist.analysis.fronts import IS_FRONT
from dabo_dist.analysis.labels import all_parameters, sort_rows, variants
from dabo_dist.benchmarks import best_known_table
from dabo_dist.report.tables.table import Column, Table, plain_table

_LIBRARIES = ("numpy", "numba", "ray", "polars", "scipy", "matplotlib")


def provenance_tables(study: Study) -> list[Table]:
    return [_algorithms(study), _hosts(study), _references(study)]


def software() -> str:
    versions = [f"dabo-dist {__version__}", f"Python {platform.python_version()}"]
    for library in _LIBRARIES:
        try:
            versions.append(f"{library} {version(library)}")
        except PackageNotFoundError:
            continue
    return ", ".join(versions)


def _algorithms(study: Study) -> Table:
    return Table(
        "algorithms",
        "Algorithms",
        "",
        [
            Column("algorithm", "Algorithm"),
            Column("solver", "Solver"),
            Column("params", "Parameters", prose=True),
            Column("algorithm_digest", "Fingerprint"),
        ],
        [
            (name, solver, _settings(params, defaults), digest or None)
            for name, solver, params, digest, defaults in variants(study.runs, study.missing).rows()
        ],
    )


def _settings(params: str | None, defaults: str | None) -> str | None:
    settings = sorted(all_parameters(params, defaults).items())
    return ", ".join(f"{key}={value}" for key, value in settings) or None


def _hosts(study: Study) -> Table:
    keys = ["host", "cpu_model", "version", "code_digest"]
    finished = pl.col("finished_at")
    hosts = study.runs.group_by(keys).agg(
        runs=pl.len(),
        cpu_minutes=pl.col("cpu_s").sum() / 60,
        last=finished.max().dt.strftime("%Y-%m-%d %H:%M"),
    )
    return plain_table(
        "hosts",
        "Hosts and versions",
        "",
        hosts.sort(keys).with_columns(pl.col("code_digest").str.slice(0, 12)),
        [
            Column("host", "Host"),
            Column("cpu_model", "CPU", prose=True),
            Column("version", "Version"),
            Column("code_digest", "Code"),
            Column("runs", "Runs", str),
            Column("cpu_minutes", "CPU minutes", "{:.1f}".format),
            Column("last", "Last run (UTC)"),
        ],
    )


def _references(study: Study) -> Table:
    shipped = {(row.digest, str(row.objective)): row for row in best_known_table()}
    problems = (
        study.runs.filter(~IS_FRONT).select(*PROBLEM, "suite", "shop", "best_known").unique(PROBLEM)
    )
    sources, proven = [], []
    for digest, objective, value in problems.select("instance_digest", JUDGED, "best_known").rows():
        entry = shipped.get((digest, objective))
        if entry and entry.value == value:
            sources.append(entry.source)
        else:
            sources.append("best in sweep" if value is None else "the sweep's own value")
        proven.append(bool(entry and entry.value == value and entry.proven_optimal))
    keys = ["objective", "shop", "suite", "source"]
    counts = (
        problems.with_columns(
            source=pl.Series(sources, dtype=pl.String), proven=pl.Series(proven, dtype=pl.Boolean)
        )
        .group_by(keys)
        .agg(instances=pl.len(), proven=pl.col("proven").sum())
    )
    return plain_table(
        "references",
        "Sources of the reference values",
        "",
        sort_rows(counts, keys),
        [
            *(Column(key, key.capitalize()) for key in keys),
            Column("instances", "Instances", str),
            Column("proven", "Reported optimal", str),
        ],
    )
