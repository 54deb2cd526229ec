"""A user's algorithm: how its file is read, and what `run` does for it."""

import codecs

import numpy as np
import pytest

from dabo_dist import InputError, Objective, SolverError, solve
from dabo_dist.plugins.registry import resolve_algorithm
from dabo_dist.problem import Problem, evaluate

TIMES = np.random.default_rng(1).integers(1, 100, (21, 7))
REVERSE = "# Rückwärts\ndef search(run, step=-1):\n    return range(run.jobs)[::step]\n"


@pytest.fixture
def plugin(tmp_path):
    def write(source):
        path = tmp_path / "mine.py"
        path.write_bytes(source if isinstance(source, bytes) else source.encode())
        return str(path)

    return write


def test_plain_python_may_return_its_order(plugin):
    assert solve(TIMES, algorithm=plugin(REVERSE)).sequence == tuple(range(21, 0, -1))
    assert solve(TIMES, algorithm=plugin(REVERSE), params={"step": "1"}).sequence[0] == 1


def test_an_edit_changes_the_fingerprint_and_a_way_of_saving_does_not(plugin):
    def fingerprint(source):
        return resolve_algorithm(plugin(source)).fingerprint

    original = fingerprint(REVERSE)
    assert fingerprint(REVERSE.replace("run.jobs", "len(run.times)")) != original
    assert fingerprint(REVERSE.replace("\n", "\r\n")) == original
    for encoding, mark in ("utf-8", codecs.BOM_UTF8), ("utf-16-le", codecs.BOM_UTF16_LE):
        assert fingerprint(mark + REVERSE.encode(encoding)) == original


def test_an_entry_point_names_a_module(tmp_path, monkeypatch):
    (tmp_path / "their_solver.py").write_text(REVERSE)
    (info := tmp_path / "theirs-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: theirs\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[dabo_dist.algorithms]\nbackwards = their_solver\n")
    monkeypatch.syspath_prepend(tmp_path)
    result = solve(TIMES, algorithm="backwards")
    assert (result.algorithm, result.sequence[0]) == ("backwards", 21)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def search(run)\n", "mine.py, line 1"),
        ("\nimport no_such_module\n", "mine.py, line 2: ModuleNotFoundError"),
        ("def solve(run): pass\n", "must define a function search"),
        ("def search(run): yield []\n", "instead of yielding"),
        ("def search(run, size): pass\n", "size of search needs a default"),
        (REVERSE.encode("cp1252"), "not UTF-8"),
        (b"\0\1\2", "mine.py"),
        ("#" * 2**21, "larger than 1 MB"),
    ],
    ids=range(8),
)
def test_a_bad_file_is_refused_with_its_cause(plugin, source, message):
    with pytest.raises(InputError, match=message):
        resolve_algorithm(plugin(source))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return [0] * run.jobs", "a job twice"),
        ("return range(1, run.jobs + 1)", "numbered from 0 to 20"),
        ("return [0, 1]", "2 of the 21 jobs"),
        ("run.evaluate([0.5])", "whole numbers"),
        ("run.best_insertion([0, 1], 1)", "a job twice"),
        ("run.descend([-1])", "numbered from 0"),
        ("pass", "without offering a sequence"),
        ("raise SystemExit(3)", r"exit\(3\)"),
    ],
)
def test_a_bad_answer_is_refused_with_its_cause(plugin, body, message):
    with pytest.raises(SolverError, match=message):
        solve(TIMES, algorithm=plugin(f"def search(run):\n    {body}\n"))


def test_a_loop_that_ignores_the_budget_is_stopped(plugin):
    source = "def search(run):\n    while True:\n        run.offer(run.rng.permutation(run.jobs))\n"
    assert solve(TIMES, algorithm=plugin(source), time_limit=0.05).evaluations >= 1


@pytest.mark.parametrize("objective", [Objective.MAKESPAN, Objective.FLOWTIME])
@pytest.mark.parametrize("count", [0, 1, 2, 16, 17, 21])
def test_descent_ends_where_no_insertion_gains(plugin, capsys, objective, count):
    source = (
        "def search(run, count=0):\n"
        "    order, value = run.descend(range(count))\n"
        "    print(value, *order)\n"
        "    return range(run.jobs)\n"
    )
    solve(TIMES, algorithm=plugin(source), objective=objective, params={"count": count})
    value, *order = map(int, capsys.readouterr().out.split())
    assert sorted(order) == list(range(count))
    assert value == evaluate(Problem(TIMES, objective), order)
    for job in order:
        rest = [other for other in order if other != job]
        moved = ([*rest[:i], job, *rest[i:]] for i in range(count))
        assert min(evaluate(Problem(TIMES, objective), trial) for trial in moved) == value
