import json
import re
import shlex
from datetime import datetime
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from dabo_dist import Instance, Objective, Result, Schedule
from dabo_dist.benchmarks import BestKnown
from dabo_dist.cli import solve_plan
from dabo_dist.cli.main import main
from dabo_dist.cli.solve_output import as_json, print_text
from dabo_dist.cli.solve_plan import Plan
from dabo_dist.formats.reading import Reading

PAGE = (Path(__file__).parents[2] / "docs" / "schedules.md").read_text()
TIMES = [[2, 3], [1, 4], [1, 1]]  # In the order 2, 1, 3 they end at 5, 8 and 9.


def shop(**data):
    return Instance(TIMES, job_names=["Housing", "Shaft", "Pin"], **data)


def found(instance, objective, sequence=(2, 1, 3)):
    schedule, objective = Schedule(instance, sequence), Objective(objective)
    result = Result(
        **{"instance": instance, "objective": objective, "algorithm": "ig", "params": {}},
        **{"seed": 1, "value": schedule.value(objective), "sequence": sequence, "optimal": False},
        **{"lower_bound": 0, "best_known": 0, "cpu_s": 1, "wall_s": 1, "time_to_best_s": 1},
        **{"evaluations": 1, "trace": (), "interrupted": False},
    )
    return Plan(schedule, objective, result, neh=schedule)


@pytest.fixture
def printed(capsys):
    """The text with its spaces folded, and the JSON, in which NaN and infinity are errors."""

    def call(answer, **reading):
        read = Reading(answer.schedule.instance, **reading)
        print_text(answer, read)
        text = " ".join(capsys.readouterr().out.split())
        return text, json.loads(as_json(answer, read), parse_constant=pytest.fail)

    return call


def test_late_jobs_are_named_with_the_worst_first_and_tardiness_is_suggested(printed):
    text, document = printed(found(shop(due=[7.5, 5, 6]), "makespan"))
    assert "2 of 3 jobs are late Job Due Ends Late by Pin 6 9 3 Housing 7.5 8 0.5" in text
    assert "--objective tardiness" in text
    late = [(job["job_name"], job["lateness"]) for job in document["late_jobs"]]
    assert late == [("Pin", 3), ("Housing", 0.5)]
    assert "--objective tardiness" in document["advice"][0]


@pytest.mark.parametrize(
    ("due", "objective", "said"),
    [([8, 5, None], "makespan", "No job is late"), ([8, 5, 6], "tardiness", "1 of 3 jobs is late")],
)
def test_tardiness_is_not_suggested_where_it_cannot_help(printed, due, objective, said):
    text, _ = printed(found(shop(due=due), objective))
    assert said in text
    assert "--objective" not in text


def test_a_start_gives_clock_times_and_the_warning_about_breaks(printed):
    answer = found(shop(due=[8, 5, 6]), "tardiness")
    text, document = printed(answer, unit="hours", start=datetime(2027, 1, 4, 16))
    assert "Pin 2027-01-04 22:00 2027-01-05 01:00 3 h" in text
    assert "without breaks" in text
    assert document["late_jobs"][0]["end_at"] == "2027-01-05T01:00:00"


@pytest.mark.parametrize("objective", Objective)
def test_each_objective_leads_the_text_and_is_the_value_in_json(printed, objective):
    values = dict(zip(Objective, (9, 22, 4, 27, 3.5), strict=True))
    text, document = printed(found(shop(due=[7, 5, 6], weights=[0.5, 2.8, 1]), objective))
    assert {goal: document[goal] for goal in Objective} == values
    assert document["value"] == document["neh_value"] == values[objective]
    assert text.split(" (")[0].endswith(f" {values[objective]}")


@pytest.mark.parametrize(("sequence", "value"), [((1, 2, 3), 0), ((3, 2, 1), 4)])
def test_a_best_known_value_of_zero_gives_a_difference_and_no_ratio(
    printed, monkeypatch, sequence, value
):
    record = object.__new__(BestKnown)
    vars(record).update(value=0, proven_optimal=True)
    monkeypatch.setattr(solve_plan, "best_known", lambda *_: record)
    answer = found(shop(due=[5, 9, 10]), "tardiness", sequence)
    text, document = printed(answer)
    assert f"Best known 0 (optimal, difference +{value})" in text
    assert "%" not in text.partition("compared with")[2]
    assert (document["best_known"], document["rpd"], answer.result.rpd) == (0, None, None)


def test_a_weighted_objective_without_weights_says_so(printed):
    text, document = printed(found(shop(), "weighted_flowtime"))
    assert "There are no weights" in text
    assert (document["value"], document["tardiness"]) == (22, None)


def test_a_result_shows_in_a_notebook_as_tables_with_names_as_text():
    instance = Instance(TIMES, "<i>", job_names=["<script>", "b", "c"], due=[7, 5, None])
    page = found(instance, "tardiness").result._repr_html_()
    assert "<td>2</td><td>&lt;script&gt;</td><td>1</td><td>8</td><td>7</td><td>1</td>" in page
    assert "<th>&lt;i&gt;</th>" in page
    assert "1 of 3 jobs is late" in page


@pytest.mark.slow
def test_the_page_on_schedules_runs_and_quotes_the_result_truly(tmp_path, monkeypatch, capsys):
    sheet, result = re.findall(r"```text\n(.*?)```", PAGE, re.DOTALL)
    monkeypatch.chdir(tmp_path)
    Path("orders.csv").write_text(sheet)
    for command in re.findall(r"^dabo (.*)", PAGE, re.MULTILINE):
        with pytest.raises(SystemExit) as ended:
            main(shlex.split(command))
        assert ended.value.code == 0
    assert result in capsys.readouterr().out
    jobs = CalamineWorkbook.from_path("plan.xlsx").get_sheet_by_name("Jobs").to_python()
    assert ["Pin", "Novak"] in [row[1:3] for row in jobs]


def test_the_page_on_schedules_names_every_json_field(printed):
    _, document = printed(found(shop(due=[1, 1, 1]), "makespan"))
    assert [key for key in document | document["late_jobs"][0] if f"`{key}`" not in PAGE] == []
