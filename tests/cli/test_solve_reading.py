"""The reading options of `dabo solve`, and the table of what was read."""

import inspect
import io
import json
import shlex
from dataclasses import fields

import pytest

from dabo_dist import load
from dabo_dist.cli import solve
from dabo_dist.cli.main import main
from dabo_dist.formats import ReadOptions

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
