"""An external program before it runs: its command, its files and its identity."""

import sys

import numpy as np
import pytest

from dabo_dist import InputError, Instance
from dabo_dist.runner.registry import resolve_command

TIMES = np.array([[5, 3], [2, 6], [4, 4]])


@pytest.fixture(autouse=True)
def _beside_a_rival(plugin, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plugin("#!/bin/sh\necho 1 2 3\n", "rival")
    plugin("int main() {}", "rival.c")


def test_its_identity_is_its_words_and_files_and_not_their_place(plugin, tmp_path):
    def fingerprint(*words, **options):
        return resolve_command(words, **options).fingerprint

    plugin("1", "table.txt")
    original = fingerprint("./rival", "--table=table.txt")
    assert fingerprint(tmp_path / "rival", f"--table={tmp_path}/table.txt") == original
    others = [fingerprint("./rival", "--table=table.txt", layout="json"), fingerprint("./rival")]
    others.append(fingerprint("./rival", value_line="{value}"))
    for file in "table.txt", "rival":
        plugin("#!/bin/sh\n", file)
        others.append(fingerprint("./rival", "--table=table.txt"))
    assert len({original, *others}) == 6


def test_a_word_that_happens_to_name_a_file_is_passed_as_it_is(plugin):
    plugin("notes", "fast")
    command = "./rival", "rival", "--mode=fast"
    assert resolve_command(command).program.command == command


def test_a_changed_program_on_the_path_is_another_algorithm(plugin, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    fingerprints = set()
    for text in "#!/bin/sh\n", "#!/bin/bash\n":
        plugin(text, "bin/installed")
        (tmp_path / "bin/installed").chmod(0o755)
        fingerprints.add(resolve_command(["installed"]).fingerprint)
    assert len(fingerprints) == 2


def test_a_kept_command_resolves_to_the_same_algorithm(plugin, tmp_path):
    plugin("import moves\n", "code/tabu.py")
    plugin("", "code/moves.py")
    command = [sys.executable, "code/tabu.py", "--size={goal}"]
    algorithm = resolve_command(command, {"goal": 3}, value_line="best {value}")
    assert (algorithm.name, set(algorithm.files())) == ("tabu", {"tabu.py", "moves.py"})
    for file, content in algorithm.files().items():
        plugin(content, f"kept/{file}")
    assert resolve_command(**algorithm.config_entry("kept"), base=tmp_path) == algorithm


@pytest.mark.parametrize(
    ("command", "options", "message"),
    [
        ("./rival {instance}", {}, "a list of words"),
        (["./rival {instance}"], {}, "an item of its own"),
        (["./absent"], {}, "cannot find the program"),
        (["./rival.c"], {}, "not a program: build it"),
        (["./rival", "{second}"], {}, "none of {instance}, {seconds}"),
        (["./rival"], {"layout": "xml"}, "unknown layout"),
        (["./rival"], {"params": {"size": 3}}, "no {size} for the parameter"),
        (["./rival", "{seed}"], {"params": {"seed": 3}}, "cannot be a parameter"),
    ],
)
def test_a_bad_command_is_refused_with_its_cause(command, options, message):
    with pytest.raises(InputError, match=message):
        resolve_command(command, **options)


@pytest.mark.parametrize(
    ("extras", "words", "counts_iterations", "message"),
    [
        ({"release": [0, 1, 2]}, [], False, "no place for release dates"),
        ({"flow": "blocking"}, [], False, "no place for the flow"),
        ({"closed": [[[1, 2]], []]}, [], False, "no place for closed time"),
        ({"parallel": [2, 1]}, [], False, "parallel machines: use the layout hybrid"),
        ({"lines": 2}, [], False, "several lines: use the layout lines"),
        ({}, ["{seconds}"], True, "asks for a time limit"),
        ({}, ["{iterations}"], False, "give --iterations"),
    ],
)
def test_what_it_cannot_be_told_is_refused(extras, words, counts_iterations, message):
    problem = Instance(TIMES, **extras).problem("makespan")
    with pytest.raises(InputError, match=message):
        resolve_command(["./rival", *words]).check(problem, counts_iterations=counts_iterations)
    resolve_command(["./rival"], layout="json").check(problem, counts_iterations=False)


def test_the_second_objective_of_a_pair_needs_its_numbers_too():
    problem = Instance(TIMES, weights=[1, 2, 3]).problem("makespan+weighted_flowtime")
    with pytest.raises(InputError, match="no place for weights"):
        resolve_command(["./rival"]).check(problem, counts_iterations=False)
