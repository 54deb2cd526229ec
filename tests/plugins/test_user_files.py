"""A user's algorithm: how its file and the modules beside it are read."""

import codecs
import hashlib
import sys
from pathlib import Path

import numpy as np
import pytest

from dabo_dist import InputError, solve
from dabo_dist.runner.registry import resolve_algorithm

TIMES = np.random.default_rng(1).integers(1, 100, (21, 7))
REVERSE = "# Rückwärts\ndef search(run, step=-1):\n    return range(run.jobs)[::step]\n"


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
        ("from .helpers import x\n", "lie beside the algorithm's file"),
        ("open(__file__ + '.csv')\n", "Data files do not travel"),
        ("def solve(run): pass\n", "must define a function search"),
        ("def search(run): yield []\n", "instead of yielding"),
        ("def search(run, size): pass\n", "size of search needs a default"),
        (REVERSE.encode("cp1252"), "not UTF-8"),
        (b"\0\1\2", "mine.py"),
        ("#" * 2**21, "larger than 1 MB"),
    ],
    ids=range(10),
)
def test_a_bad_file_is_refused_with_its_cause(plugin, source, message):
    with pytest.raises(InputError, match=message):
        resolve_algorithm(plugin(source))


def test_a_file_without_helpers_has_the_hash_of_its_text_as_its_fingerprint(plugin):
    plugin("", "unused.py")
    plugin("", "random.py")  # The standard library comes first.
    source = "import random, numpy\n" + REVERSE
    expected = hashlib.sha256(source.encode()).hexdigest()[:16]
    assert resolve_algorithm(plugin(source)).fingerprint == expected


def test_helper_modules_are_found_hashed_and_kept(plugin, tmp_path):
    plugin("from .steps import STEP\n", "tools/__init__.py")
    plugin("from shared import STEP\n", "tools/steps.py")
    plugin("STEP = -1\n", "shared.py")
    path = plugin("def search(run):\n    import tools\n    return range(run.jobs)[::tools.STEP]\n")
    first = resolve_algorithm(path)
    assert solve(TIMES, algorithm=path).sequence[0] == 21

    plugin("STEP = 1\n", "shared.py")
    assert resolve_algorithm(path).fingerprint != first.fingerprint
    assert solve(TIMES, algorithm=path).sequence[0] == 1

    for file, content in first.files().items():
        (tmp_path / "kept" / file).parent.mkdir(exist_ok=True, parents=True)
        (tmp_path / "kept" / file).write_bytes(content)
    kept = first.config_entry("kept")["name"]
    assert resolve_algorithm(kept, base=tmp_path).fingerprint == first.fingerprint
    assert solve(TIMES, algorithm=tmp_path / kept).sequence[0] == 21


def test_a_helper_beside_the_file_works_and_leaves_no_module_behind():
    result = solve(TIMES, algorithm=Path(__file__).with_name("cases") / "uses_helper.py")
    assert [job - 1 for job in result.sequence] == TIMES.sum(axis=1).argsort(kind="stable").tolist()
    assert "helpers" not in sys.modules


def test_a_fault_in_a_helper_is_placed_there(plugin):
    plugin("\n\n1 / 0\n", "broken.py")
    with pytest.raises(InputError, match=r"broken\.py, line 3: ZeroDivisionError"):
        resolve_algorithm(plugin("import broken\n"))


def test_a_file_knows_where_it_is(plugin):
    plugin("-1", "step.txt")
    source = "import pathlib\nSTEP = pathlib.Path(__file__).with_name('step.txt').read_text()\n"
    source += "def search(run):\n    return range(run.jobs)[:: int(STEP)]\n"
    assert solve(TIMES, algorithm=plugin(source)).sequence[0] == 21


@pytest.mark.slow
def test_numba_can_cache_a_users_function(plugin):
    source = (
        "import numba\n@numba.njit(cache=True)\ndef step(): return -1\n"
        "def search(run):\n    step()\n"
        "    return range(run.jobs)[:: -1 if step.stats.cache_hits else 1]\n"
    )
    solve(TIMES, algorithm=plugin(source))
    assert solve(TIMES, algorithm=plugin(source)).sequence[0] == 21
