"""Runs one search on several threads."""

from collections.abc import Callable

from dabo_dist.engine.context import Team
from dabo_dist.engine.outcome import PROGRESS_INTERVAL_S


def in_threads(work: Callable[[int], None], team: Team, report: Callable[[], None] | None) -> None:
    """Calls `work` with each rank. This thread only watches, so Ctrl-C and `report` stay here."""
    from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

    with ThreadPoolExecutor(team.size) as pool:
        try:
            pending = {pool.submit(work, rank) for rank in range(team.size)}
            while pending:
                done, pending = wait(pending, PROGRESS_INTERVAL_S, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                if report:
                    report()
        finally:
            team.stopped = True
