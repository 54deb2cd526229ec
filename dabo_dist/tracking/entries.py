"""Rows and summaries as MLflow runs, whichever store takes them."""

import hashlib
import json
import math
import re
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from dabo_dist.engine.budget import grace_s
from dabo_dist.results import Record
from dabo_dist.tracking.destination import REPORT_PAGE

KEY_TAG = "dabo.run_id"
REVISION_TAG = "dabo.revision"
ROLE_TAG = "dabo.experiment"
VIEW = "dabo"
CURVE = "best_so_far"
CURVE_POINTS = 20

# A stored row changes only when it is run again, renamed, set aside or taken in again.
REVISION_COLUMNS = ("status", "value", "finished_at", "instance", "algorithm", "set_aside")

_PARAMETERS = (
    *("instance", "suite", "jobs", "machines", "flow", "shop", "objective", "algorithm", "solver"),
    *("seed", "budget", "time_limit_s", "iteration_limit"),
)
_PARAMETER_COLUMNS = ("params", "default_params")
_METRICS = (
    *("value", "rpd", "best_known", "lower_bound", "optimal", "late_value"),
    *("cpu_s", "wall_s", "time_to_best_s", "evaluations", "iterations"),
    *("then_value", "order_only", "shared_cores"),
)
_TAGS = ("error", "host", "cpu_model", "version", "instance_digest", "algorithm_digest")
_MOST_PARAMETERS = 100
_LONGEST_KEY = 250
_LONGEST_VALUE = 5000


@dataclass(frozen=True)
class Experiment:
    suffix: str
    shown_parameters: tuple[str, ...]
    shown_metrics: tuple[str, ...]

    def tags(self, role: str) -> dict[str, str]:
        """Its role, and what makes the dashboard open on a runs table with these columns."""
        columns = [f"params.`{name}`" for name in self.shown_parameters]
        columns += [f"metrics.`{name}`" for name in self.shown_metrics]
        return {
            ROLE_TAG: role,
            "mlflow.experimentKind": "custom_model_development",
            f"mlflow.sharedViewState.{VIEW}": json.dumps({"selectedColumns": columns}),
        }


RUNS = Experiment(
    "",
    ("instance", "shop", "algorithm", "objective", "budget", "seed", "standing"),
    ("value", "rpd", "gap", "overrun_s", "warnings"),
)
SUMMARIES = Experiment(
    " summary",
    ("algorithm", "objective", "shop", "budget", "measure", "standing"),
    ("brd", "ard", "wrd", "gap", "instances", "overruns", "warned"),
)


class Point(NamedTuple):
    key: str
    value: float
    timestamp: int
    step: int


@dataclass(frozen=True)
class Entry:
    """One MLflow run. `key` says which it is, and `revision` changes when its content does."""

    key: str
    revision: str
    name: str
    start_ms: int
    end_ms: int
    params: dict[str, str]
    points: list[Point]
    status: str = "FINISHED"
    details: dict[str, str] = field(default_factory=dict)
    page: Path | None = None

    @property
    def tags(self) -> dict[str, str]:
        name = {"mlflow.runName": self.name}
        return {**self.details, **name, KEY_TAG: self.key, REVISION_TAG: self.revision}


class TrackingStore(Protocol):
    @property
    def warning(self) -> str | None:
        """What went wrong without stopping the logging."""

    def name(self, experiment: Experiment) -> str:
        """Its name now. If it was deleted, this and the next two raise LeftAloneError."""

    def revisions(self, experiment: Experiment) -> Mapping[str, str | None]:
        """The revision of each entry that is there, or None for one that is half written."""

    def write(self, experiment: Experiment, entries: Sequence[Entry]) -> Iterator[int]:
        """Adds or replaces the entries, yielding how many at each step."""

    def remove(self, experiment: Experiment, key: str) -> None: ...

    def close(self) -> None: ...


def report_warning(cause: str) -> str:
    return (
        f"The summaries are in MLflow, but the report could not be attached to them ({cause}). "
        "`dabo sync` tries again."
    )


def row_revision(record: Record) -> str:
    value, finished = record.get("value"), record.get("finished_at")
    names = [record.get(column) for column in ("status", "instance", "algorithm")]
    aside = filter(None, [record.get("set_aside")])
    return _digest([*names, float(value or 0), finished and finished.timestamp(), *aside])


def row_entry(record: Record) -> Entry:
    finished = record.get("finished_at")
    end_ms = round(1000 * (finished.timestamp() if finished else 0))
    start_ms = max(0, end_ms - round(1000 * (record.get("wall_s") or 0)))
    params = {name: record.get(name) for name in _PARAMETERS}
    params["standing"] = record.get("set_aside") or "current"
    chosen, defaults = (json.loads(record.get(name) or "{}") for name in _PARAMETER_COLUMNS)
    for name, value in (defaults | chosen).items():
        params[f"param.{name}"] = value if isinstance(value, str) else json.dumps(value)
    details = {name: record.get(name) for name in _TAGS}
    details["output"] = (record.get("output") or "")[-_LONGEST_VALUE:]
    details["warnings"] = "\n".join(record.get("warnings") or ())
    points = _points(_metrics(record), end_ms)
    if succeeded := record["status"] == "ok":
        points += _curve(record, start_ms)
        details |= _answer(record)
    kind = record.get("shop") or record.get("flow")
    shop = "" if kind in (None, "plain", "free") else f" {kind}"
    name = "{algorithm} {instance}{0} {objective} seed {seed}".format(shop, **record)
    return Entry(
        key=record["run_id"],
        revision=row_revision(record),
        name=name[:_LONGEST_KEY],
        start_ms=start_ms,
        end_ms=end_ms,
        params=dict(list(_texts(params).items())[:_MOST_PARAMETERS]),
        points=points,
        status="FINISHED" if succeeded else "FAILED",
        details=_texts(details),
    )


def summary_entries(folder: Path) -> list[Entry]:
    """One for each comparison and current algorithm, with the report if there is one."""
    from dabo_dist import analysis

    page = folder / REPORT_PAGE
    page_digest = hashlib.sha256(page.read_bytes()).hexdigest() if page.is_file() else None
    now_ms = round(1000 * time.time())
    entries = []
    summary = analysis.algorithm_summary(analysis.load_study(folder))
    several_budgets = summary["budget"].n_unique() > 1
    for row in summary.iter_rows(named=True):
        row["standing"] = "compared" if row.pop("compared") else "too few instances"
        params = _texts({name: value for name, value in row.items() if isinstance(value, str)})
        relative = {row["measure"]: row["ard"]} if row["measure"] in ("rdi", "hv_gap") else {}
        points = _points(row | relative, now_ms)
        shop = [] if row["shop"] == "plain" else [row["shop"]]
        budget = [row["budget"]] if several_budgets else []
        # Sums in parallel differ in their last digits from one call to the next.
        figures = [f"{point.key} {point.value:.9g}" for point in points]
        entry = Entry(
            key=_digest([row["budget"], row["objective"], row["algorithm"], *shop]),
            revision=_digest([params, figures, page_digest]),
            name=" ".join([row["algorithm"], row["objective"], *shop, *budget])[:_LONGEST_KEY],
            start_ms=now_ms,
            end_ms=now_ms,
            params=params,
            points=points,
            page=page if page_digest else None,
        )
        entries.append(entry)
    return entries


def _answer(record: Record) -> dict[str, str]:
    """Each part whole or not at all, since a piece of one would mislead."""
    lists = {
        "queues": record.get("queues"),
        "front": [point["values"] for point in record.get("front") or ()],
    }
    texts = {
        name: re.sub(r"\.0\b", "", json.dumps(value, separators=(",", ":")))
        for name, value in lists.items()
        if value
    }
    texts["sequence"] = " ".join(map(str, record.get("sequence") or ()))
    return {name: text for name, text in texts.items() if len(text) <= _LONGEST_VALUE}


def _metrics(record: Record) -> dict[str, Any]:
    limit, used = record.get("time_limit_s"), record.get("cpu_s")
    overrun = None
    if limit is not None and used is not None:
        overrun = used - limit if used > limit + grace_s(limit) else 0.0
    counts = {
        "warnings": len(record.get("warnings") or ()) or None,
        "points": len(record.get("front") or ()) or None,
    }
    if record["status"] != "ok":
        return counts | {"overrun_s": overrun or None, "late_value": record.get("late_value")}
    best = record.get("best_known")
    gap = None if best is None else round(record["value"] - best, 9)
    return (
        counts | {name: record.get(name) for name in _METRICS} | {"gap": gap, "overrun_s": overrun}
    )


def _curve(record: Record, start_ms: int) -> list[Point]:
    """The best value against CPU milliseconds: evenly chosen improvements, then the run's end."""
    trace = [(point["time_s"], point["value"]) for point in record.get("trace") or ()]
    if not trace:
        return []
    trace.append((max(record.get("cpu_s") or 0, trace[-1][0]), trace[-1][1]))
    steps = list({round(1000 * seconds): value for seconds, value in trace}.items())
    if len(steps) > CURVE_POINTS:
        stride = (len(steps) - 2) / (CURVE_POINTS - 2)
        steps = [*(steps[round(i * stride)] for i in range(CURVE_POINTS - 1)), steps[-1]]
    return [Point(CURVE, float(value), start_ms + step, step) for step, value in steps]


def _points(values: Mapping[str, Any], timestamp: int) -> list[Point]:
    return [
        Point(_key(name), float(value), timestamp, 0)
        for name, value in values.items()
        if isinstance(value, int | float) and math.isfinite(value)
    ]


def _texts(values: Mapping[str, Any]) -> dict[str, str]:
    return {
        # A program's output may hold a NUL, which a server on PostgreSQL refuses.
        _key(name): str(value).replace("\0", " ")[:_LONGEST_VALUE]
        for name, value in values.items()
        if value is not None and value != ""
    }


def _key(name: str) -> str:
    return re.sub(r"[^\w.-]", "_", name)[:_LONGEST_KEY]


def _digest(parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:20]
