"""Commands in a Python that lacks what Windows lacks. No test runs on Windows itself."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from dabo_dist import read_runs

pytestmark = pytest.mark.slow

TESTS = Path(__file__).parents[1]
# Text that is opened without an encoding would be read in the machine's code page.
AS_ON_WINDOWS = f"""
import sys, warnings
warnings.filterwarnings("ignore", category=EncodingWarning)
sys.path.append({str(TESTS)!r})
import like_windows
warnings.filterwarnings("error", category=EncodingWarning, module="dabo_dist")
"""
COMMAND = "from dabo_dist.cli.main import main; main()"
ORDERS = "Order;Säge;塗装;Due\nŁódź;5,5;3;9\n東京;2;6;4\nİzmir;4;4;30\n"
OWN_ALGORITHM = """
# Größe
def search(run):
    while run.next_iteration():
        run.offer(run.rng.permutation(run.jobs))
"""


@pytest.fixture
def python(tmp_path):
    def run(code, *arguments, status=0):
        command = [sys.executable, "-X", "warn_default_encoding", "-c", AS_ON_WINDOWS + code]
        ended = subprocess.run([*command, *arguments], cwd=tmp_path, capture_output=True)
        said = (ended.stdout + ended.stderr).decode(errors="replace")
        assert (ended.returncode, "Traceback" in said) == (status, False), said
        return said

    return run


@pytest.fixture
def orders(tmp_path):
    (tmp_path / "注文 1.csv").write_text(ORDERS, "utf-8-sig", newline="\r\n")
    return "注文 1.csv"


@pytest.fixture
def study(tmp_path):
    return shutil.copytree(TESTS / "results/format-2", tmp_path / "研究").name


def test_a_planners_sheet_is_solved_and_handed_out(python, orders, tmp_path):
    (tmp_path / "計画.xlsx").write_text("last week's")
    files = ("--schedule", "計画.xlsx", "--gantt", "計画.pdf")
    assert "東京, İzmir, Łódź" in python(COMMAND, "solve", orders, "--time-limit", "0.1", *files)
    assert (tmp_path / "計画.xlsx").read_bytes().startswith(b"PK")
    assert (tmp_path / "計画.pdf").read_bytes().startswith(b"%PDF")


def test_python_loads_a_sheet_and_solves_it_on_threads_and_with_an_own_file(
    python, orders, tmp_path
):
    (tmp_path / "own.py").write_text(OWN_ALGORITHM, "utf-8")
    code = f"""
import json, dabo_dist
shop = dabo_dist.load({orders!r})
ways = {{"threads": 2}}, {{"algorithm": "own.py"}}
values = [dabo_dist.solve(shop, time_limit=0.1, **way).value for way in ways]
print(json.dumps([shop.job_names, values]))
"""
    names, values = json.loads(python(code).splitlines()[0])
    assert (names, values) == (["Łódź", "東京", "İzmir"], [15, 15])


def test_a_workbook_that_is_open_in_excel_is_named_before_the_search(
    python, orders, tmp_path, monkeypatch
):
    (tmp_path / "plan.xlsx").write_text("last week's")
    monkeypatch.setenv("EXCEL_HOLDS", str(tmp_path / "plan.xlsx"))
    said = python(COMMAND, "solve", orders, "--schedule", "plan.xlsx", status=2)
    assert "open in another program" in said
    assert "Makespan" not in said


def test_a_report_is_written_over_the_last(python, study, tmp_path):
    (tmp_path / study / "report/tables").mkdir(parents=True)
    assert "研究" in python(COMMAND, "report", study)
    assert (tmp_path / study / "report/index.html").read_text("utf-8").count("<img") > 0


def test_a_sweep_is_refused_with_a_way_out_and_writes_nothing(python, tmp_path):
    assert "WSL" in python(COMMAND, "sweep", "quick", status=2)
    assert list(tmp_path.iterdir()) == []


def test_folders_are_merged(python, study, tmp_path):
    python(COMMAND, "merge", study, study, "--out", "both")
    assert read_runs(tmp_path / "both").height == read_runs(tmp_path / study).height
