import json
import os
import signal
import subprocess
import sys

import pytest

from dabo_dist.cli.main import main

SHEET = "Week 12\nJob;Qty;Saw;Drill\n[red]A;4;0,5;0,3\n007;9;0,2;0,6\n=C1;1;0,4;0,4\n"
DABO = [sys.executable, "-m", "dabo_dist"]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs `dabo` in a folder that holds line.csv, and gives its code, output and errors."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "line.csv").write_text(SHEET)

    def call(arguments):
        with pytest.raises(SystemExit) as ended:
            main(arguments.split())
        return ended.value.code, *capsys.readouterr()

    return call


def test_json_is_one_object_with_the_documented_fields(run):
    code, out, _ = run("solve ta001 --algorithm neh --json")
    result = json.loads(out)
    expected = {"instance": "ta001", "jobs": 20, "machines": 5, "objective": "makespan"}
    expected |= {"algorithm": "neh", "value": 1286, "best_known": 1278, "optimal": False}
    assert (code, {key: result[key] for key in expected}) == (0, expected)
    assert result["rpd"] == pytest.approx(100 * 8 / 1278)
    assert sorted(result["sequence"]) == list(range(1, 21))


def test_the_result_is_compared_with_the_files_order_and_neh(run):
    _, out, _ = run("solve extrusion --algorithm dabo --iterations 100 --threads 2")
    for line in ("1796", "2146  (gain 350, 16.31%)", "1802  (gain 6, 0.33%)", "PC15061905-1"):
        assert line in out


def test_a_sheet_is_solved_in_its_units_and_written_out(run, tmp_path):
    code, out, _ = run("solve line.csv --algorithm neh --gantt plan.svg --schedule plan.json")
    assert code == 0
    for line in ("3 jobs, 2 machines", "left out column B (Qty)", "007, =C1, [red]A", "1.5"):
        assert line in out
    assert json.loads((tmp_path / "plan.json").read_text())["makespan"] == 1.5
    assert sorted(path.name for path in tmp_path.iterdir()) == ["line.csv", "plan.json", "plan.svg"]


def test_a_given_sequence_is_scored(run):
    _, out, err = run("solve line.csv --sequence =C1,[red]A,007 --objective tft --json")
    result = json.loads(out)
    assert (result["sequence"], result["value"], result["makespan"]) == ([3, 1, 2], 3.8, 1.8)
    assert "left out row 1 (Week 12)" in err


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("line.csv --schedule ./line.csv", "is the input file"),
        ("line.csv --gantt plan.jpg", ".png, .svg, .pdf"),
        ("line.csv --gantt gone/plan.png", "no folder gone"),
        ("line.csv --sequence 1,2,3 --time-limit 2", "drop --time-limit"),
        ("line.csv --param size", "KEY=VALUE"),
        ("line.csv --time-limit 1 --iterations 1", "not both"),
        ("line.csv --objective speed", "unknown objective"),
        ("ta001 --transpose", "do not apply"),
        ("taillard", "is a suite"),
        (".", "is a folder"),
    ],
)
def test_bad_input_exits_2_and_changes_nothing(run, tmp_path, arguments, expected):
    code, out, err = run(f"solve {arguments}")
    assert (code, "Makespan" in out) == (2, False)
    assert expected in err
    assert [path.read_text() for path in tmp_path.iterdir()] == [SHEET]


def test_a_terminal_shows_progress_and_ctrl_c_prints_the_best_so_far(tmp_path):
    screen, terminal = pytest.importorskip("pty").openpty()
    arguments = "solve ta051 --algorithm dabo --time-limit 600 --threads 2 --json --schedule p.csv"
    with subprocess.Popen(
        [*DABO, *arguments.split()],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"gap to the bound" not in shown:
                shown += os.read(screen, 1000)
            process.send_signal(signal.SIGINT)
            result = json.loads(process.communicate(timeout=120)[0])
        finally:
            process.kill()
            os.close(screen)
    assert (process.returncode, result["interrupted"], len(result["sequence"])) == (130, True, 50)
    assert (tmp_path / "p.csv").exists()


def test_solving_loads_no_heavy_library_but_numba():
    command = [sys.executable, "-X", "importtime", *DABO[1:], "solve", "ta001", "--algorithm=neh"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "numba" in loaded
    assert not loaded & {"ray", "mlflow", "polars", "matplotlib", "pooch", "pandas"}
