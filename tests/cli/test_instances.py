import pytest

from dabo_dist.benchmarks import best_known
from dabo_dist.cli.main import main
from dabo_dist.formats import load


@pytest.fixture
def dabo(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main(["instances", *arguments])
        output = capsys.readouterr()
        return ended.value.code, " ".join((output.out + output.err).split())

    return run


def test_the_overview_names_each_suite_with_its_kinds_of_values(dabo):
    _, shown = dabo()
    assert "setups 480 480 sdst10_ta001 to sdst125_ta120 makespan" in shown
    assert "blocking makespan, no-wait makespan" in shown


def test_the_list_has_a_row_for_each_flow_and_objective(dabo):
    _, shown = dabo("list", "ta001", "tt_0.2_1_50_10_1", "random5x2_3")
    for row in ("free flowtime 14033", "no-wait makespan 1486*", "tardiness 0*", "random 5x2 yes"):
        assert row in shown
    assert "1278" not in dabo("list", "tai20_5", "--flow", "blocking")[1]
    assert dabo("list", "nonsense")[0] == 2


def test_export_writes_what_load_reads(dabo):
    assert dabo("export", "sdst50_ta001", "a.json", "--flow", "blocking")[0] == 0
    assert dabo("export", "tt_0.2_1_50_10_1", "b.txt")[0] == 0
    assert (
        load("a.json").problem_digest == load("sdst50_ta001").with_flow("blocking").problem_digest
    )
    assert load("b.txt").problem_digest == load("tt_0.2_1_50_10_1").problem_digest


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("ta001 a.txt --flow no-wait", "no place for the flow (no-wait): write a .json file"),
        ("ta001 a.json --layout jobs", "ends in .txt"),
        ("ta001 a.xlsx", "must end in one of"),
        ("taillard a.json", "is a suite"),
    ],
)
def test_a_refused_export_writes_nothing(dabo, tmp_path, arguments, cause):
    code, shown = dabo("export", *arguments.split())
    assert (code, list(tmp_path.iterdir())) == (2, [])
    assert cause in shown


def test_a_record_of_ours_is_listed_as_such_and_shown_with_its_sequence(dabo):
    entry = best_known(load("ta081"), "flowtime")
    assert f"free flowtime {entry.value} dabo-dist" in dabo("list", "ta081")[1]
    row = f"ta081 free flowtime {entry.value} {entry.published} {entry.own.source}"
    sequence = " ".join(map(str, entry.own.sequence))
    everything, one = dabo("records")[1], dabo("records", "ta081")[1]
    assert row in everything
    assert sequence not in everything
    assert all(part in one for part in (row, sequence, entry.own.command))
    assert "ta082" not in one
    assert "holds no value" in dabo("records", "ta001")[1]
