"""How far a sweep has got, from its folder alone."""

from datetime import UTC, datetime, timedelta

import polars as pl

from dabo_dist.analysis.history import RETIRED, read_history
from dabo_dist.report.terminal import text_table
from dabo_dist.results import existing_folder, is_locked, read_design, read_runs
from dabo_dist.results.layout import Folder
from dabo_dist.wording import counted, duration, one_line

_PACE_WINDOW = timedelta(minutes=10)
_CAUSES_SHOWN = 20
_GROUP = ["budget", "objective", "algorithm"]
# What such a run takes has nothing to do with its time limit.
_CONSTRUCTIVE = ["neh"]


def status_text(folder: Folder) -> str:
    path = existing_folder(folder)
    running = is_locked(path)
    runs = read_runs(path, ["run_id", "status", "error", "output", "host", "cpu_s", "finished_at"])
    labels = read_history(path).select("run_id", "algorithm", "instance", "set_aside")
    whole = (
        read_design(path)
        .drop("algorithm", "instance")
        .join(labels, on="run_id", maintain_order="left")
        .join(runs, on="run_id", how="left", maintain_order="left")
    )
    table = whole.filter(pl.col("set_aside").ne_missing(RETIRED))
    retired = whole.height - table.height
    counts = {
        "planned": pl.len(),
        "ok": (pl.col("status") == "ok").sum(),
        "failed": (pl.col("status") == "failed").sum(),
        "missing": pl.col("status").is_null().sum(),
    }
    planned, ok, failed, missing = table.select(**counts).row(0)
    state = "running" if running else "stopped before its end" if missing else "finished"
    groups = table.group_by(_GROUP, maintain_order=True).agg(**counts)
    cells = [[str(cell) for cell in row] for row in groups.iter_rows()]
    parts = [
        f"{path}: {state}. {ok:,} of {counted(planned, 'run')} done, "
        f"{failed:,} failed, {missing:,} missing." + f" {retired:,} more retired." * bool(retired),
        text_table(groups.columns, cells, [False] * len(_GROUP) + [True] * len(counts)),
        "\n".join(_activity(table, running)),
        "\n".join(_causes(table)),
    ]
    return "\n\n".join(filter(None, parts))


def _activity(table: pl.DataFrame, running: bool) -> list[str]:
    lines = []
    hosts = table["host"].drop_nulls().value_counts(sort=True)
    if hosts.height:
        listed = ", ".join(f"{one_line(host)} ({count:,})" for host, count in hosts.iter_rows())
        lines.append(f"Hosts: {listed}")
    if isinstance(last := table["finished_at"].max(), datetime):
        ago = max(0.0, (datetime.now(UTC) - last).total_seconds())
        lines.append(f"Last run finished: {last:%Y-%m-%d %H:%M:%S} UTC, {duration(ago)} ago")
    searches = table.filter(~pl.col("solver").is_in(_CONSTRUCTIVE))
    if left := float(searches.filter(pl.col("status").is_null())["time_limit_s"].sum()):
        pace = _pace(searches) if running else None
        at_pace = f", about {duration(left / pace)} at the recent pace" if pace else ""
        lines.append(f"Left: {duration(left)} of CPU time{at_pace}")
    return lines


def _pace(searches: pl.DataFrame) -> float | None:
    """Seconds of budget finished in each second, lately."""
    now = datetime.now(UTC)
    recent = searches.filter(pl.col("finished_at") > now - _PACE_WINDOW).sort("finished_at")
    if recent.height < 3:
        return None
    span: timedelta = now - recent["finished_at"][0]
    return float(recent["time_limit_s"][1:].sum()) / max(span.total_seconds(), 1e-3)


def _causes(table: pl.DataFrame) -> list[str]:
    failed = table.filter(pl.col("status") == "failed")
    causes = failed.group_by("algorithm", "error", maintain_order=True).agg(
        pl.len(), pl.col("instance").first()
    )
    lines = [
        one_line(f"Failed: {counted(count, 'run')} of {algorithm}, first on {instance}: {error}")
        for algorithm, error, count, instance in causes.head(_CAUSES_SHOWN).iter_rows()
    ]
    if failed["output"].count():
        lines.append("The column `output` has the end of what the failed runs printed.")
    if causes.height > _CAUSES_SHOWN:
        lines.append(f"And {causes.height - _CAUSES_SHOWN:,} more causes: see the column `error`.")
    return lines
