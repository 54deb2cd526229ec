"""The commands that read a sweep, in a Python that keeps Windows' rules."""

import pytest

from ..analysis.conftest import fronts_on, table_of
from ..experiment.test_windows import COMMAND, python  # noqa: F401

pytestmark = pytest.mark.slow


def test_a_report_is_written_and_stays_whole_while_a_table_is_open(python, store, monkeypatch):  # noqa: F811
    rows = fronts_on("東京: 1?", "Łódź", [[(1, 9), (2, 8)]])
    rows += table_of({"a|b": ["failed"]}, budget="0.1*n*m s", time_factor=0.1)
    folder = store(rows)
    python(COMMAND, "report", folder)
    report = folder / "report"
    assert "Łódź has a mean hypervolume gap" in (report / "index.html").read_text("utf-8")

    before = {path: path.stat().st_ino for path in report.rglob("*")}
    monkeypatch.setenv("EXCEL_HOLDS", str(report / "tables" / "algorithms.csv"))
    said = python(COMMAND, "report", folder, "--algorithms", "a|b", status=2)
    assert "open in another program" in said
    assert {path: path.stat().st_ino for path in report.rglob("*")} == before


def test_names_reach_a_pipe_whole(python, store):  # noqa: F811
    folder = store(table_of({"東京": [1], "a": [2]}))
    assert "東京: 1 run" in python(COMMAND, "retire", folder, "--algorithms", "東京")
    sql = "SELECT algorithm, finished_at FROM runs"
    assert "東京,2026-01-01T00:00:00+00:00" in python(COMMAND, "query", folder, sql, "--format=csv")
