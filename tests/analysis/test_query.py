"""`dabo query`, and the examples of docs/analysis.md."""

import csv
import io
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

from dabo_dist.cli.main import main

pytestmark = pytest.mark.slow

PAGE = (Path(__file__).parents[2] / "docs" / "analysis.md").read_text("utf-8")
COMMANDS = [shlex.split(text)[1:] for text in re.findall(r"```console\n(dabo .*?)```", PAGE, re.S)]
QUERIES = [command for command in COMMANDS if command[0] == "query"]


def dabo(*arguments):
    with pytest.raises(SystemExit) as ending:
        main(list(arguments))
    return ending.value.code


@pytest.fixture(scope="module")
def project(store, runs_of, tmp_path_factory):
    """A working folder with results/quick in it, reported on as the page says."""
    shared = {"suite": "taillard", "best_known": 100, "evaluations": 50}
    rows = [
        *runs_of("ta001", "dabo", [100, 104], rpd=2, **shared),
        *runs_of("ta001", "neh", [110, 110], rpd=10, **shared),
        *runs_of("=A1", "dabo", ["failed"]),
    ]
    folder = tmp_path_factory.mktemp("project")
    shutil.copytree(store(rows), folder / "results" / "quick")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        assert dabo(*COMMANDS[0]) == 0
    return folder


@pytest.fixture
def query(project, monkeypatch, capsys):
    monkeypatch.chdir(project)

    def run(sql, *options, code=0):
        assert dabo("query", "results/quick", sql, *options) == code
        printed = capsys.readouterr()
        return printed.err if code else printed.out

    return run


ANSWERS = [
    "1 s makespan plain dabo 2 1 1 1 s makespan plain neh 10 0 0",
    "1 s,3x2,dabo,0.0,2.0 1 s,3x2,neh,10.0,10.0",
    "ta001 makespan 8",
    '[{"algorithm": "dabo", "seed": 1, "value": 100.0, "sequence": [2, 3, 1]}]',
    "node1 ok 4 4",
]


@pytest.mark.parametrize(("command", "answer"), list(zip(QUERIES, ANSWERS, strict=True)))
def test_the_documented_queries_give_the_right_answers(query, command, answer):
    assert answer in " ".join(query(command[-1], *command[2:-1]).split())


def test_the_documented_polars_and_duckdb_give_the_right_answers(project, monkeypatch):
    monkeypatch.chdir(project)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", PAGE, re.S):
        exec(example, names)
    assert dict(names["means"].select("algorithm", "rpd").rows()) == {"dabo": 2, "neh": 10}
    assert names["close"].select("algorithm", "seed", "time_s").rows() == [("dabo", 1, 0.01)]
    assert names["wide"].fetchall() == [("1 s", "makespan", "ta001", 2, 10)]
    assert names["speed"].fetchall() == [("dabo", "makespan", 50), ("neh", "makespan", 50)]


def test_every_column_prints_in_every_format(query):
    sql = "SELECT * FROM runs"
    assert len(query(sql).splitlines()) == 2 + 5
    first = json.loads(query(sql, "--format", "json"))[0]
    assert first["finished_at"] == "2026-01-01T00:00:00+00:00"
    first_of_csv = next(csv.DictReader(io.StringIO(query(sql, "--format", "csv"))))
    assert json.loads(first_of_csv["trace"]) == first["trace"]


def test_a_name_is_exact_in_json_and_no_formula_in_csv(query):
    sql = "SELECT instance FROM runs WHERE status = 'failed'"
    assert json.loads(query(sql, "--format", "json")) == [{"instance": "=A1"}]
    assert query(sql, "--format", "csv") == "instance\n'=A1\n"


def test_json_stays_valid_with_no_rows_or_no_number(query):
    assert json.loads(query("SELECT seed FROM runs WHERE seed < 0", "--format", "json")) == []
    endless = "SELECT ard / brd AS ratio FROM deviations WHERE algorithm = 'dabo'"
    assert json.loads(query(endless, "--format", "json")) == [{"ratio": None}]


@pytest.mark.parametrize("table", ["effects", "published", "best_sequences", "points"])
def test_the_newer_tables_answer_even_when_empty(query, table):
    rows = json.loads(query(f"SELECT objective FROM {table}", "--format", "json"))
    assert rows == [{"objective": "makespan"}] * (table == "best_sequences")


def test_the_documented_retiring_is_undone(project, query, capsys):
    retiring, undoing = re.findall(r"^dabo (retire .*)", PAGE, re.M)
    sql = "SELECT DISTINCT algorithm FROM deviations ORDER BY 1"
    assert dabo(*shlex.split(retiring)) == 0
    assert "neh: 2 runs on 1 instance" in capsys.readouterr().out
    assert query(sql, "--format", "csv").split() == ["algorithm", "dabo"]
    assert dabo(*shlex.split(undoing)) == 0
    assert "Brought back 2 runs" in capsys.readouterr().out
    assert query(sql, "--format", "csv").split() == ["algorithm", "dabo", "neh"]


def test_describe_lists_a_tables_columns(query):
    assert re.search(r"aarpd +Float64", query("describe groups;"))


@pytest.mark.parametrize(
    ("sql", "cause"),
    [
        ("SELEC 1", "SELEC"),
        ("SELECT nope FROM runs", '"nope"'),
        ("SELECT * FROM nowhere", "The tables are runs, deviations, groups"),
        ("DESCRIBE nowhere", "no table nowhere"),
        ("DELETE FROM runs", "only reads"),
        (" ; ", "empty"),
    ],
)
def test_a_bad_query_gets_one_line_that_names_the_cause(query, sql, cause):
    (line,) = query(sql, code=2).splitlines()
    assert cause in line


@pytest.mark.parametrize("arguments", [["report"], ["query", "SELECT 1"]])
def test_a_folder_without_a_sweep_is_refused(tmp_path, capsys, arguments):
    assert dabo(arguments[0], str(tmp_path), *arguments[1:]) == 2
    assert "holds no sweep" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
