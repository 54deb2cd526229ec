"""`dabo check`: one run of each of the user's algorithms, before a sweep."""

from pathlib import Path

import pytest

from dabo_dist.cli.main import main

pytestmark = pytest.mark.slow

STUDY = """
instances = ["square.csv", "ta011", "shop.csv"]
time_limit = 0.5
seeds = 9
algorithms = [
  "ig",
  { command = ["sh", "prog.sh", "2-3-1", "15"], label = "right", value_line = "best {value}" },
  { command = ["sh", "prog.sh", "1 2 3", "12"], label = "misread", value_line = "best {value}" },
  { command = ["sh", "prog.sh", "found 1 2 0", "15"], label = "from 0" },
  { command = ["sh", "prog.sh", "1 2", "0"], label = "broken" },
]
"""


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("study.toml").write_text(STUDY)
    Path("square.csv").write_text("Job,M1,M2\na,5,3\nb,2,6\n")
    Path("shop.csv").write_text("Job,M1,M2\na,5,3\nb,2,6\nc,4,4\n")
    Path("prog.sh").write_text('echo 1 2 3; echo "$1"; echo best $2\n')

    def run(*options):
        with pytest.raises(SystemExit) as stopped:
            main(["check", "study.toml", *options])
        assert not Path("results").exists()
        return stopped.value.code, "".join(capsys.readouterr())

    return run


def test_a_sound_entry_is_run_once_on_the_smallest_shop_that_is_not_square(check):
    code, said = check("--algorithms", "right")
    assert not code
    assert "right on shop, makespan: 15 in" in said
    assert "(NEH has 15)\nOK: 1 run without a fault or a warning." in said


def test_each_handicap_and_failure_is_named(check):
    code, said = check()
    assert code == 1
    assert "It stated 12, and the makespan of that order is 18." in said
    assert "The line is 'found 1 2 0'." in said
    assert "It failed: invalid sequence: the program printed '1 2'" in said
    assert "3 of 4 runs went wrong" in said


def test_built_in_algorithms_need_no_check(check):
    code, said = check("--algorithms", "ig")
    assert (code, "nothing to check" in said) == (2, True)
