"""The reading options of `dabo solve`, and the table of what was read."""

import inspect
import io
import json
import os
import shlex
import sys
from dataclasses import fields
from functools import partial
from pathlib import Path

import pytest

from dabo_dist import load
from dabo_dist.cli import solve
from dabo_dist.cli.main import main
from dabo_dist.cli.solve_reading import read_and_show
from dabo_dist.formats.reading import Question, ReadOptions

BLANK = "Job,Saw,Oven\nA,1,\n"
SHEET = "Job,Colour,Saw (min),Oven (h),Due,Ready\nA,Red,30,1,100,0\nB,Blue,20,0.5,60,45\n"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs `dabo solve` with SHEET on standard input, and gives its code, output and errors."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "change.csv").write_text(",Red,Blue\nRed,0,15\nBlue,40,0\n")

    def call(arguments, data=None):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data or SHEET.encode())))
        with pytest.raises(SystemExit) as ended:
            main(["solve", *shlex.split(arguments)])
        return ended.value.code, *capsys.readouterr()

    return call


@pytest.mark.parametrize("function", [load, solve.command])
def test_every_reading_option_is_a_flag_and_an_argument_of_load(function):
    assert {each.name for each in fields(ReadOptions)} < set(inspect.signature(function).parameters)


def test_the_first_rows_are_shown_under_their_roles(run):
    code, out, _ = run("- --sequence A,B")
    table = [
        "  [job]  [left out]  [machine 1]  [machine 2]  [due date]  [left out]",
        "  Job    Colour      Saw (min)    Oven (h)     Due         Ready",
        "  A      Red         30           1            100         0",
    ]
    assert (code, out.splitlines()[0]) == (0, "stdin: 2 jobs, 2 machines, times in minutes")
    assert "\n".join(table) in out


@pytest.mark.parametrize(
    ("options", "value"),
    [
        ("", 120),
        ("--objective tardiness", 60),
        ("--flow blocking --sequence B,A --release Ready", 155),
        ("--setups change.csv --family Colour", 135),
        ("--objective weighted_flowtime --weight Ready", 45 * 120),
    ],
)
def test_options_change_the_shop(run, options, value):
    _, out, err = run(f"- --json --sequence A,B {options}")
    assert json.loads(out)["value"] == value, err


def test_a_workbook_is_read_from_standard_input(run, pytestconfig):
    data = (pytestconfig.rootpath / "tests/formats/sheets/cases/open.ods").read_bytes()
    assert json.loads(run("- --json --sequence A,B,C", data)[1])["makespan"] == 148


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("- --objective tardiness --due none", "--due"),
        ("- --family Colour", "give --setups too"),
        ("- --setups change.csv --schedule change.csv", "is the input file"),
        ("- --start soon", "--start takes a date"),
        ("ta001 --start 2027-01-04", "--unit"),
        ("- --flow sideways", "unknown flow"),
        ("- --time-factor 0.1 --iterations 1", "iterations"),
    ],
)
def test_a_bad_option_exits_2_with_its_cause(run, arguments, expected):
    code, _, err = run(arguments)
    assert (code, expected in err) == (2, True), err


def test_a_saved_reading_gives_the_same_plan(run):
    Path("a.csv").write_text(SHEET)
    first = run("a.csv --json --sequence B,A --release Ready --flow blocking --save-reading a.toml")
    second = run("a.csv --json --sequence B,A --reading a.toml")
    assert json.loads(first[1])["value"] == json.loads(second[1])["value"] == 155
    assert "must end in" in run("a.csv --save-reading a.csv")[2]


def test_a_question_never_waits_without_a_terminal(run):
    Path("a.csv").write_text(BLANK)
    code, _, err = run("a.csv", b"1\n")
    assert (code, "give --blanks skip" in err) == (2, True)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(
    ("keys", "rows"), [(b"9\n1\n", [[1, None]]), (b"2\n", [[1, 0]]), (b"\n", None)]
)
def test_a_question_is_answered_in_a_terminal(tmp_path, monkeypatch, keys, rows):
    (tmp_path / "a.csv").write_text(BLANK)
    keyboard, terminal = os.openpty()
    os.write(keyboard, keys)
    with (
        open(terminal) as typed,
        open(os.dup(terminal), "w") as shown,
        open(keyboard, "rb") as screen,
    ):
        monkeypatch.setattr("sys.stdin", typed)
        monkeypatch.setattr("sys.stderr", shown)
        ask = partial(read_and_show, str(tmp_path / "a.csv"), ReadOptions(), None, to_stderr=False)
        if rows is None:
            with pytest.raises(Question):
                ask(save_to=None)
            return
        assert ask(save_to=tmp_path / "a.toml").instance.rows() == rows
        seen = b""
        while b"with no question, give: --blanks" not in seen:
            seen += screen.read1()
    assert load(tmp_path / "a.csv", reading=tmp_path / "a.toml").rows() == rows
