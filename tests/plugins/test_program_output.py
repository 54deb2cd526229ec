"""What is made of the lines that a program prints."""

import json

import pytest

from dabo_dist import InputError, Instance, SolverError
from dabo_dist.engine.findings import Findings
from dabo_dist.plugins.program_output import OutputReader
from dabo_dist.runner.registry import resolve_command

TIMES = [[5, 3], [2, 6], [4, 4], [1, 1]]
WORSE, BETTER = "1 2 3 4", "2 3 1 4"  # Their makespans are 19 and 16.
PROBLEM = Instance(TIMES).problem("makespan")


def heard(*lines, problem=PROBLEM, value_line=None, was_stopped=False):
    """The best answer and the warnings. A line that begins with ! goes to standard error."""
    reader, findings = OutputReader(problem, value_line), Findings(is_front=problem.is_front)
    for line in lines:
        stream = "stderr" if line.startswith("!") else "stdout"
        if answer := reader.read(line.removeprefix("!"), stream):
            findings.add(0, answer)
    return findings.best, reader.warnings(findings, was_stopped)


@pytest.mark.parametrize(
    "line",
    [
        *(BETTER, " 2\t3  1 4\r", "[2, 3, 1, 4]", "2;3;1;4;", "2-3-1-4", "J2 J3 J1 J4"),
        *("2 -> 3 -> 1 -> 4", "best: 2|3|1|4", "2.0 3.0 1.0 4.0", "[2. 3. 1. 4.]", "02 03 01 04"),
        '{"sequence": [2, 3, 1, 4], "queues": null}',
    ],
)
def test_a_line_whose_numbers_are_each_job_once_is_read(line):
    best, warnings = heard(WORSE, line)
    assert (best.order, best.value, warnings) == ((1, 2, 0, 3), 16, [])


@pytest.mark.parametrize(
    "line",
    [
        *(f"!{BETTER}", f"# {BETTER}", f"best 16: {BETTER}", "J2 J3 J1 J4 (0.5 s)", "1-2-0-3"),
        *("![1, 2, 0, 3]", f"\x1b[32m{BETTER}\x1b[0m", f"4 3 2 1\rnew {BETTER}"),
    ],
)
def test_another_line_with_each_job_once_is_reported_if_it_is_better(line):
    best, [warning] = heard(line, WORSE)
    assert best.value == 19
    assert warning.startswith("It printed a better order on a line that does not count. ")
    assert repr(line.removeprefix("!")) in warning
    assert heard(line, BETTER)[1] == []
    assert heard(line) == (None, [warning])


@pytest.mark.parametrize(
    "line",
    ["", "1278", "step 2 of 9, best 1278", "2027-01-03", "-- --", "...", "!3 1 2", "9" * 9999],
)
def test_a_remark_is_passed_over(line):
    assert heard(line) == (None, [])


@pytest.mark.parametrize("line", ["2 0 1 3", "3 1 2", "3 1 2 4 1278", "3 3 1 2", "3.5 1 2 4"])
def test_a_line_of_numbers_that_is_no_order_is_an_error(line):
    with pytest.raises(SolverError, match="invalid sequence"):
        heard(line)


@pytest.mark.parametrize(
    ("value_line", "lines"),
    [
        ("Cmax = {value}", ["cmax=19", "!Cmax  = 16.0 so far", BETTER]),
        ("({value})", [f"{WORSE} (19)", f"{BETTER} (1.6e+01)"]),
        ("{value}", [WORSE, "19", f"16 {BETTER}"]),
        ("{value} is best", ["after 3 s, 16 is best", BETTER]),
    ],
)
def test_a_stated_value_that_agrees_raises_no_warning(value_line, lines):
    best, warnings = heard(*lines, value_line=value_line)
    assert (best.value, warnings) == (16, [])


@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        ([BETTER, "best 12"], "It stated 12, and the makespan of that order is 16."),
        ([BETTER, "best 17"], "It stated 17"),
        ([WORSE, "best 19", "best 16"], "It stated 16, and the makespan of that order is 19."),
        ([WORSE, "best 19", BETTER], "It stated 19"),
        ([BETTER, "Cmax 16"], "No line matches 'best {value}'"),
    ],
)
def test_a_stated_value_that_differs_is_reported(lines, warning):
    [text] = heard(*lines, value_line="best {value}")[1]
    assert warning in text


def test_a_program_may_be_stopped_between_an_order_and_its_value():
    assert heard(WORSE, "best 19", BETTER, value_line="best {value}", was_stopped=True)[1] == []


@pytest.mark.parametrize("value_line", ["best", "{value} of {value}"])
def test_a_value_line_names_the_value_once(value_line):
    with pytest.raises(InputError, match="once"):
        resolve_command(["sh"], value_line=value_line)


@pytest.mark.slow
def test_a_pair_keeps_what_nothing_dominates_and_reports_a_point_that_was_passed_over():
    problem = Instance([[1, 9], [2, 1], [3, 3]]).problem("makespan+flowtime")
    best, warnings = heard("1 2 3", "3 1 2", "2 3 1", problem=problem)
    assert ([point.values for point in best.front], warnings) == ([(14, 35), (17, 28)], [])
    assert "'2 3 1'" in heard("1 2 3", "!2 3 1", "!3 1 2", problem=problem)[1][0]


@pytest.mark.slow
def test_queues_are_judged_and_count_only_on_standard_output():
    problem = Instance([[9, 1], [1, 5], [1, 1]], parallel=[2, 1]).problem("makespan")
    line = json.dumps({"sequence": [1, 2, 3], "queues": [[[1], [2, 3]], [[2, 3, 1]]]})
    best, warnings = heard("1 2 3", line, problem=problem)
    assert (best.value, best.queues[1], warnings) == (10, ((1, 2, 0),), [])
    best, [warning] = heard("1 2 3", f"!{line}", "!" + line[:-3], problem=problem)
    assert (best.value, best.queues, "does not count" in warning) == (16, None, True)
    for wrong, fault in {
        line.replace("[2, 3, 1]", "[2, 3]"): "lack job 1",
        line.replace("[1, 2, 3]", "[0, 1, 2]"): "not every job once",
        line.replace("sequence", "order"): "with the keys",
        line[:-3]: "JSON on one line",
    }.items():
        with pytest.raises(SolverError, match=fault):
            heard(wrong, problem=problem)
