"""A function as an algorithm: what its identity covers, and that it travels."""

import functools
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from dabo_dist import InputError, load, solve
from dabo_dist.runner.registry import resolve_algorithm

NOTEBOOK = """
import dataclasses, enum, functools
from random import shuffle
import numpy as np

WEIGHTS = np.array([1.0, 2.0])
TAGS = {"a", "b", "c"}
UNUSED = 1

class Side(enum.Enum):
    LEFT = 5

@dataclasses.dataclass
class State:
    order: list
    age: int = 0

    @property
    def size(self):
        return len(self.order) + 0

@functools.cache
def depth(n):
    return depth(n - 1) + 1 if n else 0

def search(run, tries=3):
    state = State([job for job in range(run.jobs) if WEIGHTS[0] and TAGS and Side.LEFT])
    for _ in range(tries + depth(2) + state.size):
        shuffle(state.order)
        run.offer(state.order)
"""


def defined(cell, filename="cell-1"):
    namespace = {"__name__": "__main__"}
    exec(compile(cell, filename, "exec"), namespace)
    return namespace


def fingerprint(*arguments):
    return resolve_algorithm(defined(*arguments)["search"]).fingerprint


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("tries + depth", "tries - depth"),
        ("2.0", "2.5"),
        ('"c"', '"d"'),
        ("LEFT = 5", "LEFT = 6"),
        ("age: int = 0", "age: int = 1"),
        ("order) + 0", "order) + 1"),
        ("1) + 1 if", "1) + 2 if"),
        ("if WEIGHTS[0]", "if WEIGHTS[1]"),
        ("from random import", "from numpy.random import"),
    ],
)
def test_a_change_in_anything_that_it_uses_changes_its_identity(old, new):
    assert old in NOTEBOOK
    assert fingerprint(NOTEBOOK.replace(old, new)) != fingerprint(NOTEBOOK)


def test_cells_comments_other_variables_and_use_do_not_change_its_identity():
    edited = "# A note.\n\n" + NOTEBOOK.replace("UNUSED = 1", "UNUSED = 2")
    namespace = defined(edited, "cell-7")
    namespace["shuffle"]([namespace["depth"](9), 1, 2])
    solve(load("ta001"), algorithm=namespace["search"], iterations=1)
    assert resolve_algorithm(namespace["search"]).fingerprint == fingerprint(NOTEBOOK)


LAZY = pytest.mark.skipif(sys.version_info < (3, 14), reason="needs lazy annotations")
TYPED = "from typing import *\nfrom dataclasses import dataclass\nOTHER = 1\n"


@pytest.mark.parametrize(
    "cell",
    [
        "class Move(NamedTuple):\n job: int = 5\ndef search(run): return Move().job",
        "class Move:\n job: int = 5\ndef search(run): return Move().job",
        "class Move(TypedDict):\n job: int\ndef search(run): return Move(job=5)['job']",
        "def search(run):\n class Move:\n  job: int = 5\n return Move().job",
        pytest.param(
            "@dataclass\nclass Move:\n job: int = 5\n after: Move | None = None\n"
            "def search(run): return Move().job",
            marks=LAZY,
        ),
    ],
)
def test_an_annotated_class_travels_and_is_known_by_its_content_alone(cell):
    with resolve_algorithm(defined(TYPED + cell)["search"]).function.loaded() as search:
        assert search(None) == 5
    moved = "# A note.\n" * 300 + TYPED.replace("1", "2") + cell
    assert fingerprint(moved) == fingerprint(TYPED + cell)
    assert fingerprint(TYPED + cell.replace("5", "6")) != fingerprint(TYPED + cell)


@LAZY
def test_a_file_may_name_a_type_that_it_does_not_import(plugin):
    assert resolve_algorithm(plugin("def search(run: Run, size: int = 3): ...")).params["size"] == 3


@pytest.mark.slow
def test_another_session_gives_the_same_identity():
    script = NOTEBOOK.replace("@functools.cache", "import numba\n@numba.njit") + (
        "from dabo_dist.runner.registry import resolve_algorithm\n"
        "print(resolve_algorithm(search).fingerprint)"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": n}
        )
        for n in "12"
    )
    assert first == second


def test_a_function_is_seeded_and_runs_again_from_its_kept_file(tmp_path):
    search = defined(NOTEBOOK)["search"]
    algorithm = resolve_algorithm(search, {"tries": "4"})
    [(name, content)] = algorithm.files().items()
    (tmp_path / name).write_bytes(content)
    entry = algorithm.config_entry(str(tmp_path))
    assert resolve_algorithm(entry["name"], entry["params"]) == algorithm

    def sequence(chosen, seed):
        return solve(load("ta001"), algorithm=chosen, seed=seed, iterations=1).sequence

    assert sequence(search, 1) == sequence(entry["name"], 1) != sequence(search, 2)


@pytest.mark.parametrize(
    "cell",
    [
        "import my_steps\ndef search(run): return range(run.jobs)[:: my_steps.step()]",
        "import lib.steps\ndef search(run): return range(run.jobs)[:: lib.steps.step()]",
        "def search(run):\n from lib import steps\n return range(run.jobs)[:: steps.step()]",
        "from my_steps import step\ndef search(run): return range(run.jobs)[:: step()]",
        "def search(run):\n from my_steps import step\n return range(run.jobs)[:: step()]",
    ],
)
def test_the_users_own_modules_are_hashed_and_travel(cell, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    algorithms, files = [], [tmp_path / "my_steps.py", tmp_path / "lib" / "steps.py"]
    (tmp_path / "lib").mkdir()
    for step in "1", "-1":
        for file in files:
            file.write_text(f"def step(): return {step}\n")
        algorithms.append(resolve_algorithm(defined(cell)["search"]))
        for name in "my_steps", "lib", "lib.steps":
            sys.modules.pop(name, None)
    assert algorithms[0].fingerprint != algorithms[1].fingerprint
    for file in files:
        file.unlink()
    (tmp_path / "search.function").write_bytes(algorithms[1].files()["search.function"])
    assert solve(load("ta001"), algorithm=tmp_path / "search.function").sequence[0] == 20


def test_closures_and_partial_functions_differ_by_what_they_hold():
    def stepping(step):
        return lambda run, unused=0: range(run.jobs)[::step]

    functions = stepping(1), stepping(-1), functools.partial(stepping(1), unused=2), stepping(1)
    assert len({resolve_algorithm(function).fingerprint for function in functions}) == 3
    assert resolve_algorithm(functions[2]).params == {"unused": 2}


def test_a_function_that_cannot_travel_is_refused_with_advice():
    lock = threading.Lock()
    with pytest.raises(InputError, match="create that inside the function"):
        resolve_algorithm(lambda run: lock)


def test_the_example_in_the_docs_runs(capsys):
    page = (Path(__file__).parents[2] / "docs" / "own-algorithm.md").read_text()
    defined(page.split("`shuffles.py`:\n\n```python\n")[1].split("```")[0])
    assert 1278 <= int(capsys.readouterr().out) < 1448  # The optimum, and the jobs as they come.
