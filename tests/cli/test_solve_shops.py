"""Real shops from the command line. The sheets are in `shops`."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

from dabo_dist import Instance, load
from dabo_dist.cli.main import main

MONDAY = '--start "2027-01-04 06:00"'


@pytest.fixture
def solve(capsys, tmp_path, monkeypatch):
    """Gives what is printed, which under --json is parsed."""
    shutil.copytree(Path(__file__).with_name("shops"), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def call(arguments, code=0):
        with pytest.raises(SystemExit) as ended:
            main(["solve", *shlex.split(arguments)])
        out, err = capsys.readouterr()
        assert ended.value.code == code, err
        return err if code else json.loads(out) if "--json" in arguments else out

    return call


def test_on_one_shift_all_of_fridays_orders_are_late(solve):
    hours = '--start "2027-01-08 06:00" --shifts "Mon-Fri 06:00-14:00"'
    result = solve(f"shifts.csv {hours} --sequence Trousers,Shirts,Jackets,Vests --json")
    assert {job["job_name"]: job["end_at"][8:16] for job in result["late_jobs"]} == {
        "Trousers": "11T09:00",
        "Shirts": "12T08:00",
        "Jackets": "13T10:00",
        "Vests": "13T12:00",
    }


def test_a_breakdown_holds_up_its_step(solve):
    closed = '--closed "Bend=2027-01-04 06:00..2027-01-04 12:00"'
    result = solve(f"downtime_row.csv {MONDAY} --skip 6 {closed} --iterations 20 --json")
    assert (result["jobs"], result["makespan"]) == (4, 21)


def test_a_job_that_skips_a_step_does_not_queue_there(solve):
    result = solve(f"skip_late.csv {MONDAY} --objective tardiness --iterations 20 --json")
    assert (result["value"], result["advice"]) == (0, [])


def test_a_job_that_skips_a_step_does_not_erase_its_changeover(solve):
    shop = "skip_changeover.csv --setups changeovers.csv --family Colour --json"
    assert solve(f'{shop} --sequence "Gate,Raw frame,Fence"')["value"] == 240
    assert solve(f"{shop} --iterations 20")["value"] == 180


def test_a_written_zero_is_remarked_on_once_and_only_where_it_changes_the_plan(solve):
    Path("zeros.csv").write_text("Order,Saw,Weld\nA,1,9\nB,1,0\nC,1,0\n")
    assert solve("zeros.csv --sequence A,B,C").count("moves the end of 2 jobs") == 1
    assert "waits its turn" not in solve("zeros.csv --sequence B,C,A")


def test_parallel_machines_give_queues_and_their_schedule_is_read_back(solve):
    shop = 'twin_machines.csv --parallel "CNC x2=2"'
    found = solve(f"{shop} --iterations 20 --schedule plan.xlsx --json")
    assert [len(step) for step in found["queues"]] == [1, 2, 1]
    again = solve(f"{shop} --sequence plan.xlsx --json")
    assert (again["value"], again["queues"]) == (found["value"], found["queues"])
    assert "CNC x2 2" in solve(f"{shop} --sequence plan.xlsx")


def test_first_jobs_lead_the_result_and_the_files_order(solve):
    result = solve("shifts.csv --columns B-D --first Jackets,Shirts --algorithm neh --json")
    assert result["sequence_names"][:2] == ["Jackets", "Shirts"]
    assert result["file_order_value"] == 32
    assert "--first" in solve("shifts.csv --columns B-D --first Vests --sequence 1,2,3,4", code=2)


def test_the_result_is_never_behind_the_initial_schedule_which_it_may_replace(solve):
    best = solve("ta001 --algorithm ig --iterations 50 --schedule plan.csv --json")["value"]
    again = "ta001 --algorithm neh --initial plan.csv --schedule plan.csv --json"
    assert solve(again)["value"] == best < 1286


def test_with_no_job_late_the_search_goes_on_to_shorten_the_makespan(solve):
    shop = f"zero_tardiness_tie.csv {MONDAY} --objective tardiness --json"
    first, shortened = solve(f"{shop} --iterations 50"), solve(f"{shop} --time-limit 0.5")
    assert (first["value"], first["then"]) == (0, None)
    assert (shortened["value"], shortened["optimal"], shortened["then"]) == (0, True, "makespan")
    assert (first["makespan"], shortened["makespan"]) == (4630, 4360)
    assert "went on to shorten the makespan" in shortened["advice"][0]


def test_any_point_of_a_saved_front_is_handed_out_without_a_search(solve):
    pair = "ta001 --objective makespan+flowtime"
    text = solve(f"{pair} --iterations 20 --front front.json --front front.svg")
    front = json.loads(Path("front.json").read_text())["front"]
    assert f"The best front found: {len(front)} point" in text
    assert "Total flow time" in Path("front.svg").read_text()
    last = solve(f"{pair} --sequence front.json#{len(front)} --json")
    assert [last["makespan"], last["flowtime"]] == front[-1]["values"]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--front front.json", "two objectives"),
        ("--objective makespan+flowtime --front a.json --schedule a.json", "written twice"),
        ("--sequence 1 --initial 1", "drop --initial"),
        ("--then tardiness", "needs due dates"),
        ('--shifts "Mon 6-14"', "--start"),
    ],
)
def test_flags_that_do_not_fit_together_are_named(solve, flags, expected):
    assert expected in solve(f"ta001 {flags}", code=2)


def test_warnings_come_last(solve):
    text = solve(f'shifts.csv {MONDAY} --shifts "Mon-Fri 06:20-14:00" --sequence 1,2,3,4')
    assert text.splitlines()[-1].startswith("Warning: times and results are in minutes")


def test_the_help_groups_the_flags(solve):
    text = solve("--help")
    assert text.index("The shop:") < text.index("--shifts") < text.index("Reading the file:")


@pytest.mark.slow
def test_the_page_on_hours_runs(solve):
    root = Path(__file__).parents[2]
    shutil.copytree(root / "examples", "examples")
    page = (root / "docs" / "hours.md").read_text()
    command, program = re.findall(r"```(?:sh|python)\n(.*?)```", page, re.DOTALL)
    assert "Bottleneck" in solve(command.replace("\\\n", "").removeprefix("dabo solve"))
    exec(program, names := {})
    assert names["result"].sequence[0] == 60
    for flag, table in re.findall(r"\| `(--shifts|--closed)` \| Meaning(.*?)\n\n", page, re.DOTALL):
        for value in re.findall(r'`"?([^`"]+)"?`', table.replace("`--start`", "")):
            steps = {"machine_names": ["Paint", "Pack", "Bend"]}
            hours = {flag[2:]: value, "start": "2027-01-04 06:00", "unit": "minutes"}
            assert load(Instance([[1, 1, 1]], **steps), **hours).closed
