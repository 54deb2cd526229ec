"""One shop of four jobs and three machines, written in many ways. ` / ` stands for a line end."""

import re

import pytest

from dabo_dist.errors import InputError

TIMES = [[7, 2, 5], [3, 8, 4], [6, 6, 1], [2, 9, 7]]
DUE = [30, 22, 41, 35]
JOBS = "7 2 5 / 3 8 4 / 6 6 1 / 2 9 7"
MACHINES = "7 3 6 2 / 2 8 6 9 / 5 4 1 7"
PAIRS = "0 7 1 2 2 5 / 0 3 1 8 2 4 / 0 6 1 6 2 1 / 0 2 1 9 2 7"
LIST = "[[7, 2, 5], [3, 8, 4], [6, 6, 1], [2, 9, 7]]"
TURNED = "[[7, 3, 6, 2], [2, 8, 6, 9], [5, 4, 1, 7]]"
FLAT = "7, 2, 5, 3, 8, 4, 6, 6, 1, 2, 9, 7"
TABLE = "0 4 1 2 / 2 0 3 3 / 5 1 0 4 / 1 2 6 0"
SETUPS = [[0, 4, 1, 2], [2, 0, 3, 3], [5, 1, 0, 4], [1, 2, 6, 0]]


def rows(pattern, between=" / ", table=TIMES):
    """The pattern for each row: {0} to {3} are its times, {n} its number and {name} its name."""
    names = ["Gear", "Shaft", "Bolt", "Seed drill"]
    return between.join(
        pattern.format(*row, n=at + 1, i=at, name=names[at], letter="ABCD"[at], due=DUE[at])
        for at, row in enumerate(table)
    )


def columns(pattern, between=" / "):
    return rows(pattern, between, list(zip(*TIMES, strict=True)))


@pytest.fixture
def read(read_as):
    return lambda sample, name="shop.txt", **options: read_as(
        sample.replace(" / ", "\n") + "\n", name, **options
    )


NAMED_ROWS = [
    rows("J{n}: {0} - {1} - {2}"),
    rows("J{n}: {0} -> {1} -> {2}."),
    rows("工件{n}\uff1a{0}\uff0c{1}\uff0c{2}"),
    rows("Job {n}: {0} {1} {2}"),
    rows("J{n}: {0}, {1}, {2}").replace("J3", "J2"),
    rows("{name}: {0}, {1}, {2}").replace("Bolt", "Gear"),
    rows("row: {0}, {1}, {2}"),
    rows("job{n} = {0},{1},{2}"),
    rows("J{n}:{0}, {1}, {2}"),
    rows("Job #{n}: {0}; {1}; {2};"),
    rows("{n}: {0} {1} {2}"),
    rows("{n}) {0}, {1}, {2}"),
    rows("{n}. {0} {1} {2}"),
    rows("{letter}: {0}, {1}, {2}"),
    rows("{letter} - {0}, {1}, {2}"),
    rows("- {name}: {0}, {1}, {2}"),
    rows("J{n} -> {0} | {1} | {2}"),
    rows("J{n} {0}, {1}, {2}"),
    rows("J{n} ({0}, {1}, {2})"),
    rows("J{n} = [{0}, {1}, {2}]"),
    rows("J{n}: {0} min, {1} min, {2} min"),
    rows("J{n}: M1={0}, M2={1}, M3={2}"),
    rows("Job {n}: Saw: {0}, Drill: {1}, Paint: {2}"),
    rows("J{n}: (0, {0}), (1, {1}), (2, {2})"),
    rows("J{n}: 0 {0} 1 {1} 2 {2}"),
    rows("Job {n} / {0} {1} {2}"),
    rows("J{n}: {0}, {1}, {2}", "; "),
    rows("Times of job {n}: {0} {1} {2}"),
    columns("M{n}: {0}, {1}, {2}, {3}"),
    columns("Machine {n} / {0} {1} {2} {3}"),
    "Job: Saw, Drill, Paint / " + rows("J{n}: {0}, {1}, {2}"),
    "Job: Qty, Saw, Drill, Paint / " + rows("J{n}: 1, {0}, {1}, {2}"),
    "Saw, Drill, Paint / " + rows("{name}: {0}, {1}, {2}"),
    "Weekly plan,, / " + rows("J{n}: {0}, {1}, {2}"),
    "my small shop / " + rows("J{n}: {0}, {1}, {2}") + " / Total: 18, 25, 17",
    rows("J{n}: {0}, {1}, {2}") + " / Best order: 3 1 4 2 / makespan = 28",
]
STATED_SIZES = [
    "4 3 / " + columns("row: {0} {1} {2} {3}"),
    "4 3 / " + columns("Machine {n} {0} {1} {2} {3}"),
    f"n=4 m=3 / {MACHINES}",
    f"n = 4, m = 3 / {JOBS}",
    f"machines: 3 / jobs: 4 / {MACHINES}",
    f"Number of jobs 4 / Number of machines 3 / Processing times / {MACHINES}",
    f"4 jobs, 3 machines / {MACHINES}",
    f"4 jobs / 3 machines / {MACHINES}",
    f"A flow shop with 3 machines and 4 jobs / {MACHINES}",
    f"# 4 jobs x 3 machines / {MACHINES}",
    f"4 # jobs / 3 # machines / {MACHINES}",
    f"3 // number of machines / 4 // number of jobs / {JOBS}",
    f"JOBS / 4 / MACHINES / 3 / TIMES / {MACHINES}",
    f"MACHINES / 3 / JOBS / 4 / {MACHINES}",
    f"4 x 3 / {MACHINES}",
    f"Week 12 / 4 x 3 / {PAIRS.replace(' ', ',').replace(',/,', ' / ')}",
    f"name, jobs, machines / ex1,4,3 / {MACHINES}",
    "4 jobs and 3 machines / " + columns("{0},{1},{2},{3}"),
    "4, 3 / Order, M1, M2, M3 / " + rows("{due}7, {0}, {1}, {2}"),
    "4,3 / " + rows("{n},1,{0} / {n},2,{1} / {n},3,{2}"),
    "Plan / 4 / " + rows("{n} 1 {0} / {n} 2 {1} / {n} 3 {2}"),
    f"# 4 jobs, 3 machines / {JOBS} / 123",
    f"# times in hours / 4 3 / {MACHINES}",
    f"Problem with 3 machines and 4 jobs / 4 3 / {JOBS}",
    f"jobs\tmachines\tseed / 4\t3\t77 / {MACHINES}",
    f"machines jobs / 3 4 / {MACHINES}",
    f"3 4 # machines, jobs / {JOBS}",
    f"m n / 3 4 / {MACHINES}",
    f"# 3 machines, 4 jobs / 3 4 / {MACHINES}",
    f"Aufgaben = 4 / Anlagen = 3 / {MACHINES}",
    f"Zadania: 4 / machines: 3 / {MACHINES}",
    f"jobs = 4 / {MACHINES}",
    f"4 / 3 / {PAIRS}",
    f"4 3 / 1 / {PAIRS}",
    f"jobs = 4 / machines = 3 / factories = 1 / {JOBS}",
    f"4 3 / {PAIRS} / NOIDLE / 1 / 0 0 0",
    "4 3 / " + rows("{n} {0} {1} {2}"),
    "4 3 / " + rows("Job {n} {0} {1} {2}"),
    "4 3 / " + rows("J{n} {0} {1} {2}"),
    "4 3 / " + rows("{name}: {0}, {1}, {2}"),
    "4 3 / " + rows("{0} {1} {2} # job {n}"),
    "4 3 / " + rows("[{0}, {1}, {2}]"),
    "3 4 / " + columns("M{n}: {0} {1} {2} {3}"),
    f"4 3 / M1 M2 M3 / {JOBS}",
    "4 3 / Job M1 M2 M3 / " + rows("J{n} {0} {1} {2}"),
    "jobs: 4 / machines: 3 / Job,Qty,M1,M2,M3 / " + rows("J{n},1,{0},{1},{2}"),
    "4 3 /  / 7 2 5 /  / 3 8 4 / # the rush orders / 6 6 1 / ----- / 2 9 7",
    PAIRS,
]
BRACKETS = [
    f"JOB = {{A, B, C, D}}; / d = {TURNED};",
    '{"machines": [' + columns('{{"name": "{name}", "times": [{0}, {1}, {2}, {3}]}}', ", ") + "]}",
    '{"jobs": ['
    + rows(
        '{{"id": {n}, "operations": [{{"machine": 0, "duration": {0}}}, '
        '{{"machine": 1, "duration": {1}}}, {{"machine": 2, "duration": {2}}}]}}',
        ", ",
    )
    + "]}",
    rows("p[{i}] = [{0}, {1}, {2}]"),
    "[" + rows('{{"id": {n}, "times": {{"saw": {0}, "drill": {1}, "paint": {2}}}}}', ", ") + "]",
    '{"columns": ["qty", "a", "b", "c"], "data": [' + rows("[1, {0}, {1}, {2}]", ", ") + "]}",
    "[" + rows('{{"job": "Job {n}", "a": {0}, "b": {1}, "c": {2}}}', ", ") + "]",
    LIST,
    rows("[{0}, {1}, {2}]"),
    "[[7 2 5] /  [3 8 4] /  [6 6 1] /  [2 9 7]]",
    "[[7. 2. 5.] /  [3. 8. 4.] /  [6. 6. 1.] /  [2. 9. 7.]]",
    f"import numpy as np / p = np.array({LIST}, dtype=np.int32)  # minutes",
    f"n, m = 4, 3 / p = {TURNED}",
    "times = ((7, 2, 5), (3, 8, 4), (6, 6, 1), (2, 9, 7))",
    "jobs_data = [ / " + rows("[(0, {0}), (1, {1}), (2, {2})],  # Job{i}") + " / ]",
    "P = [7 2 5; 3 8 4; 6 6 1; 2 9 7];",
    f"P = [{JOBS}]; % a row is a job",
    "int p[4][3] = {{7, 2, 5}, {3, 8, 4}, {6, 6, 1}, {2, 9, 7}};",
    f"/* 2024 */ nbJobs = 4; nbMchs = 3; // sizes / OpDurations = {TURNED};",
    "nbJobs = 4; / nbMchs = 3; / Ops = [ / " + rows("[<0,{0}>, <1,{1}>, <2,{2}>],") + " / ];",
    f'Jobs = {{"a", "b", "c", "d"}}; / Machines = {{"x", "y", "z"}}; / p = {TURNED};',
    f"Jobs = 1..4; / Machines = 1..3; / duration = array2d(1..4, 1..3, [{FLAT}]);",
    "n_jobs = 4; / n_machines = 3; / d = [|7,3,6,2|2,8,6,9|5,4,1,7|];",
    f"d = {LIST}; / mc = [|0,1,2|0,1,2|0,1,2|0,1,2|];",
    "param n := 4; / param m := 3; / param p: 1 2 3 := / " + rows("{n} {0} {1} {2}") + ";",
    f'{{"n_jobs": 4, "n_machines": 3, "processing_times": {TURNED}}}',
    f'{{"jobs": 4, "machines": 3, "times": {TURNED}}}',
    f'{{"jobs": {LIST}}}',
    f'{{"machines": {TURNED}}}',
    f'{{"instance": {{"name": "a 1", "data": {LIST}}}}}',
    f'{{"times": {LIST},}}',
    f"{{'times': {LIST}, 'cost': {TURNED}}}",
    "{" + rows('"J{n}": [{0}, {1}, {2}]', ", ") + "}",
    "{" + rows("{n}: [{0}, {1}, {2}]", ", ") + "}",
    "{" + columns('"M{n}": [{0}, {1}, {2}, {3}]', ", ") + "}",
    "{" + rows('"{name}": {{"M1": {0}, "M2": {1}, "M3": {2}}}', ", ") + "}",
    "[" + rows('["{name}", {0}, {1}, {2}]', ", ") + "]",
    "[" + rows('("{name}", [{0}, {1}, {2}])', ", ") + "]",
    "[" + rows('{{"job": "{name}", "qty": 1, "saw": {0}, "drill": {1}, "paint": {2}}}', ", ") + "]",
    "[" + rows('{{"id": {n}, "times": [{0}, {1}, {2}]}}', ", / ") + "]",
    '{"job": ["a", "b", "c", "d"], "saw": [7, 3, 6, 2], '
    '"drill": [2, 8, 6, 9], "paint": [5, 4, 1, 7]}',
    "jobs: 4 / machines: 3 / times: / " + rows("  - [{0}, {1}, {2}]"),
    '{ /  "p": [ / ' + rows("[ / {0}, / {1}, / {2} / ]", ", / ") + " / ] / }",
]
WITH_DUE_DATES = [
    f"4 / 3 / 30 22 41 35 / {JOBS}",
    f"4 3 / {PAIRS} / Duedate / 30 / 22 / 41 / 35",
    f"4 3 / {PAIRS} / Reldue / {rows('-1 {due} -1 1')} / LBCmax: 27",
    f"4 3 / {MACHINES} / due dates: 30 22 / 41 35",
    f"4 3 / due: 30 22 41 35 / {JOBS}",
    f"4 3 / {JOBS} / # due dates / 30 22 41 35",
    f"processing times: / {MACHINES} / due dates: / 30 22 41 35",
    f"p = {TURNED}; / d = [30, 22, 41, 35];",
    f'{{"processing_times": {LIST}, "due_dates": [30, 22, 41, 35]}}',
    rows("J{n}: {0}, {1}, {2} (due {due})"),
    rows("J{n}: {0}, {1}, {2}; due: {due}"),
    rows("J{n}: {0} {1} {2}") + " / due: 30 22 41 35",
    rows("J{n}: {0} {1} {2}") + " / Due dates / J2: 22 / J1: 30 / J3: 41 / J4: 35",
    rows("Job {n} / times: {0} {1} {2} / due: {due}"),
    "[" + rows('{{"name": "{name}", "p": [{0}, {1}, {2}], "due": {due}}}', ", ") + "]",
]
WITH_SETUPS = [
    f"4 / 3 / {JOBS} / {TABLE} / {TABLE} / {TABLE}",
    f"4 3 / {PAIRS} / SSD / M0 / {TABLE} / M1 / {TABLE} / M2 / {TABLE} / Reldue / "
    + rows("-1 {due} -1 1"),
    f"4 3 / {MACHINES} / Setup times: / {TABLE}",
    f"4 3 / {JOBS} / " + " / ".join(f"setups on machine {n} / {TABLE}" for n in (1, 2, 3)),
    f"p = {LIST}; / setup = {[SETUPS] * 3};",
    f'{{"p": {LIST}, "setups": {{"M1": {SETUPS}, "M2": {SETUPS}, "M3": {SETUPS}}}}}',
]


@pytest.mark.parametrize("sample", NAMED_ROWS + STATED_SIZES + BRACKETS)
def test_every_spelling_gives_the_same_plain_shop(read, sample):
    instance = read(sample).instance
    assert (instance.times.tolist(), instance.problem_digest) == (TIMES, instance.digest)


@pytest.mark.parametrize(
    "sample",
    [
        "Plan / " + rows("J{n}: {0}, {1}, {2}"),
        rows("J{n} {0}, {1}, {2}"),
        LIST,
        f"4 3 / {MACHINES}",
    ],
)
def test_the_suffix_csv_changes_nothing(read, sample):
    assert read(sample, "shop.csv").instance.times.tolist() == TIMES


@pytest.mark.parametrize("sample", WITH_DUE_DATES)
def test_due_dates_are_read(read, sample):
    instance = read(sample).instance
    assert (instance.times.tolist(), instance.due.tolist()) == (TIMES, DUE)


@pytest.mark.parametrize("sample", WITH_SETUPS)
def test_setups_are_read(read, sample):
    instance = read(sample).instance
    assert (instance.times.tolist(), instance.setups.tolist()) == (TIMES, [SETUPS] * 3)


@pytest.mark.parametrize(
    "sample",
    [
        f"4 3 977 / {MACHINES}",
        rows("J{n} (977 pieces): {0}, {1}, {2}"),
        f"4 3 / 977 / {JOBS}",
        f"4 3 / {JOBS} / 977",
        f"4 3 / {JOBS} / 977 / 3 1 4 2",
        f"4 3 / {JOBS} / buffer sizes: 977 1",
        f"4 3 / {JOBS} / rush order / 977 1 1",
        f"4 3 / {JOBS} # best 977",
        f"seed: 977 / 4 3 / {JOBS}",
        f"Example 977 of the book / 4 3 / {JOBS}",
        f"Example for 977 jobs / 4 3 / {JOBS}",
        f"4 3 / {JOBS} / due = 977",
        f"p = {LIST}; / horizon = 977;",
        f"p = np.array({LIST}) * 977",
        f"p = 977 * np.array({LIST})",
        f"p = {LIST}; / r = [0, 977, 0, 0];",
        f"p = {LIST}; / transport = [977, 1];",
        f'{{"times": {LIST}, "relase": [0, 977, 0, 0]}}',
        rows("J{n}: {0}, {1}, {2}") + " (977 pieces)",
        "jobs: 977 / Job,M1,M2,M3 / " + rows("J{n},{0},{1},{2}"),
    ],
)
def test_a_number_that_is_not_used_is_named_in_a_note(read, sample):
    reading = read(sample)
    assert reading.instance.times.tolist() == TIMES
    assert "977" in " ".join(reading.notes)


@pytest.mark.parametrize(
    ("sample", "cause"),
    [
        (f"jobs = 5 / machines = 3 / {JOBS}", "5 jobs and 3 machines, but only 4 of 5"),
        (f"jobs = 4 / machines = 2 / {JOBS}", "4 jobs and 2 machines"),
        (f"5 jobs on 3 machines / {JOBS}", "only 4 of 5"),
        (f"5 / {JOBS}", "gives 5 jobs, but .* 4 rows of 3"),
        (f"n = 4; m = 4; p = {LIST};", "4 jobs and 4 machines"),
        (f"n = 3; m = 3; p = {LIST};", "more numbers follow"),
        (f"jobs = 5 / 4 3 / {JOBS}", "line 1 gives 5 jobs"),
        (f"p = array2d(1..5, 1..3, [{FLAT}]);", "declares 5 x 3"),
        (f"p = {LIST}; due = [1, 2, 3, 4, 5];", "5 due dates for 4 jobs"),
        (f"4 3 / {JOBS} / 30 22 41 35", "such as `due`"),
        (f"4 3 / {rows('{0} {1} {2} {due}')}", "Correct the sizes"),
        ("4 2 / " + "0 7 1 2 / " * 5, "Correct the sizes"),
        (rows("J{n}: {0} {1} {2}") + " / Transport / " + rows("J{n}: 1 1 1"), "may be the times"),
        (rows("J{n}: {0}, {1}, {2} | {due}"), "in two ways"),
        (f"p = np.array([{FLAT}]).reshape(4, 3)", "one list of 12"),
        (f"p <- matrix(c({FLAT}), nrow=4)", "one list of 12"),
        (f"p = [{LIST}, {LIST}]", "holds 2 tables"),
        (f"p = {LIST} + / {LIST}", "stands apart"),
        ("[[7 2 5] /  [3 8 4] /  ... /  [2 9 7]]", "stands apart"),
        (f"5 Aufträge, 3 Maschinen / {JOBS}", "only 4 of 5"),
        (rows("{name}: {0}, {1}, {2}") + " / Pin: ?, ?, ?", r"'\?'"),
        (
            "["
            + rows('{{"p": [{0}, {1}, {2}], "due": {due}}}', ", ").replace(', "due": 22', "")
            + "]",
            "3 due dates for 4 jobs",
        ),
        (f"a = {LIST}; b = {LIST};", "may be the times"),
        (f"p = [{FLAT}]", "one list of 12 numbers"),
        ("[" + rows("[{n}, {0}, {1}, {2}]", ", ") + "]", "counts the rows"),
        (LIST[:-1], "never closed"),
        (LIST.replace("8", "x"), "'x'"),
        (LIST.replace("8", "2*4"), r"'2\*4'"),
        (LIST.replace("8", "null"), "'null'"),
        (LIST.replace("8, ", ""), "2 numbers"),
        (LIST.replace("[3, 8, 4]", "[a, b, c]"), "'a'"),
        (LIST.replace("[3, 8, 4]", "..."), "one list|line 1"),
        (rows("J{n}: {0}, {1}, {2}").replace("8", ""), "empty|blank"),
        (rows("J{n}: {0}, {1}, {2}").replace(", 9, 7", ", 9"), "line 4 has 2 numbers"),
        (rows("{name}: {0}, {1}, {2}").replace(", 9, 7", ", 9"), "on line 4 has 2"),
        (rows("J{n}: {0}, {1}, {2}").replace("2, 9, 7", "to be measured"), "J4|to"),
        ('[{"a": 7, "b": 2}, {"a": 3}, {"a": 6, "b": 6}]', "do not all have the same keys"),
        (rows("J{n}: {0} {1} {2}") + " / Due / J1: 3 / J2: 2 / J3: 4 / J9: 5", "other jobs"),
        (f"4 3 / {JOBS} / due: 1h 2h 3h 4h", "in one form and unit"),
        (f"4 3 / {JOBS} / setups / {TABLE} / SSD / {TABLE}", "a second time"),
        (f"p = {LIST}; route = [2, 1, 3];", "put the times in that order"),
        (f"int p[3][4] = {LIST};", "but they are columns"),
        (f"p = {LIST}; factories = [1, 2];", "give only their number"),
        ('{"colour": "red"}', "found no times"),
        ("[[(0, 7), (1, 2)], [(1, 3), (0, 8)]]", "job shop"),
        (f"d = {LIST}; mc = [|0,1,2|1,0,2|0,1,2|0,1,2|];", "job shop"),
        (f"4 3 2 / {PAIRS}", "factories"),
        ("2 2 / 3 3 / 0 7 1 2 / 0 3 1 8", "parallel machines"),
        (f"4 3 / 1 2 3 4 / {JOBS}", "Correct the sizes"),
        (f"4 3 / 2 1 2 / {MACHINES}", "parallel machines"),
        (f"jobs = 4 / stages = 3 / machines = 5 / {JOBS}", "parallel machines"),
        (f"4 3 / {PAIRS} / NOIDLE / 1 / 0 1 0", "no-idle machines"),
        (f'{{"times": {LIST}, "no_idle": [false, true, false]}}', "no-idle machines"),
        (f"4 3 / {JOBS} / SSD / M0 / {TABLE}", "for each of the 3 machines"),
        (f"4 3 / {JOBS} / setup times / {JOBS}", "belong in the times"),
        (f"4 3 / {JOBS} / Reldue / -1 30 -1 1", "not 4 for each"),
        ("jobs = 20001 / machines = 2 / 1 2", "past the limit of 20,000"),
        ("[" * 100, "nested past the limit"),
        ("4000 1 / " + "1 / " * 4000 + "SSD / 0 1", "past the limit of 10,000,000"),
    ],
)
def test_a_refusal_names_its_cause(read, sample, cause):
    with pytest.raises(InputError, match=cause):
        read(sample)


@pytest.mark.parametrize(
    ("sample", "layout", "times"),
    [
        (f"4 3 2 / {JOBS}", "jobs", TIMES),
        (f"4 / {MACHINES}", "machines", TIMES),
        ("Jobs: Saw, Drill, Paint / " + rows("{name}: {0}, {1}, {2}"), "jobs", TIMES),
        (f"3 / {JOBS}", "jobs", TIMES),
        ("My two machines at home / 3 2 / 7 2 / 3 8 / 6 6", "jobs", [[7, 2], [3, 8], [6, 6]]),
        (f"4 3 2 / {JOBS}", "table", [[4, 3, 2], *TIMES]),
        (f"4 3 2 / {MACHINES}", "machines", TIMES),
        (f"4 3 2 / {PAIRS}", "pairs", TIMES),
        (f"n = 4; m = 3; p = [{FLAT}];", "jobs", TIMES),
        (f"n = 4; p = [{FLAT}];", "jobs", TIMES),
        (f"4 3 {FLAT.replace(',', '')}", "jobs", TIMES),
        ("4 / 3 / " + MACHINES.replace(" / ", " ").replace(" ", " / "), "machines", TIMES),
        (f"4 3 / 30 22 41 35 {FLAT.replace(',', '')}", "due", TIMES),
        ("3 / 3 / 30 22 41 / 7 2 5 / 3 8 4 / 6 6 1", "due", TIMES[:3]),
        ("p = [[7, 3, 6], [2, 8, 6], [5, 4, 1]]", "machines", TIMES[:3]),
        (rows("{letter}x {0}, {1}, {2}"), "jobs", TIMES),
        (rows("Order: 10{n},{0},{1},{2}"), "table", TIMES),
        ("Flow shop example / 3 2 / 7 2 / 3 8 / 6 6", "jobs", [[7, 2], [3, 8], [6, 6]]),
        ("Week 12 / 3 2 / 7 2 / 3 8 / 6 6", "jobs", [[7, 2], [3, 8], [6, 6]]),
        (rows("{letter}x {due}, {0}, {1}, {2}"), "table", TIMES),
    ],
)
def test_the_suggested_layout_gives_the_right_times(read, sample, layout, times):
    with pytest.raises(InputError, match=f"--layout {layout}"):
        read(sample)
    assert read(sample, layout=layout).instance.times.tolist() == times


@pytest.mark.parametrize(
    "sample",
    [
        f"4 3 / {JOBS} / release dates of the jobs: 0 40 2 6",
        f"p = {LIST}; r = [0, 40, 2, 6];",
        f"4 3 / {JOBS} / Reldue / 0 9 -1 1 / 40 9 -1 1 / 2 9 -1 1 / 6 9 -1 1",
    ],
)
def test_releases_apply_with_the_option_that_the_note_names(read, sample):
    reading = read(sample)
    label = re.search(r"--release (\w+)", " ".join(reading.notes))[1]
    assert reading.instance.release is None
    assert read(sample, release=label).instance.release.tolist() == [0, 40, 2, 6]


@pytest.mark.parametrize("label", ["delivery", "Liefertermin", "fecha de entrega"])
def test_a_label_means_what_it_means_as_a_heading(read, label):
    assert read(f"4 3 / {JOBS} / {label}: 30 22 41 35").instance.due.tolist() == DUE


def test_an_option_names_a_list_by_its_label(read):
    sample = f"4 3 / {JOBS} / Fertig: 30 22 41 35"
    assert "--due" in read(sample).notes[-1]
    assert read(sample, due="fertig").instance.due.tolist() == DUE
    with pytest.raises(InputError, match="--weight: no list"):
        read(sample, weight="rank")


def test_json_with_other_keys_keeps_its_releases_and_its_flow(read):
    text = f'{{"n_jobs": 4, "times": {LIST}, "release": [0, 4, 2, 6], "flow": "blocking"}}'
    shop = read(text).instance
    assert (shop.release.tolist(), shop.flow) == ([0, 4, 2, 6], "blocking")


def test_stated_sizes_start_each_instance_of_a_file(read):
    with pytest.raises(InputError, match="holds 2 instances"):
        read(f"jobs: 4 / machines: 3 / {JOBS} / jobs: 3 / machines: 4 / {MACHINES}")


@pytest.mark.parametrize(
    "sample",
    [
        "Week: 12 / Job\tSaw\tDrill\tPaint / " + rows("{name} (20, 30)\t{0}\t{1}\t{2}"),
        "Plan for 4 jobs / Job,Qty,Saw,Drill,Paint / " + rows("{name},1,{0},{1},{2}"),
        "Job;Saw;Drill;Paint;Note / " + rows("Blend {n}:2;{0};{1};{2};see [1, 2]"),
        "[Plan] / Job,Saw,Drill,Paint / " + rows("Bolt [1{n},{0},{1},{2}"),
        rows("Order 10{n}, {0}, {1}, {2}"),
        rows("PO:10{n},{0},{1},{2}"),
        "Order #,Saw,Drill,Paint / " + rows("Order: 10{n},{0},{1},{2}"),
        "Jobs/Machines;Machine 1;Machine 2;Machine 3 / " + rows("{name} 1{n};{0};{1};{2}"),
        "Job,Saw,Drill,Paint,Note / " + rows("{name},{0},{1},{2},to do: [check"),
        "Jobs: 4 / Job,Saw,Drill,Paint / " + rows("{name},{0},{1},{2}") + " /  / Jobs: 12",
        "\tM1\tM2\tM3 / " + rows("Order: 10{n}\t{0}\t{1}\t{2}"),
        "Job,M1,M2,M3 / " + rows("{n},{0},{1},{2}") + " / ,18,25,17",
        ",M1,M2,M3 / " + rows("47{due},{0},{1},{2}") + " / Available minutes,480,900,480",
        "Job,Machine,Time / "
        + rows("J{n},Machine 1,{0} / J{n},Machine 2,{1} / J{n},Machine 3,{2}"),
        "Plan / 2024 / " + rows("{name};{0};{1};{2}"),
    ],
)
@pytest.mark.parametrize("name", ["shop.txt", "shop.csv"])
def test_a_table_stays_a_table(read, sample, name):
    assert read(sample, name).instance.times.tolist() == TIMES


@pytest.mark.parametrize("above", ["", "Jobs: A, B, C, D / ", "Job: A, B, C, D / "])
def test_lines_named_like_machines_ask_for_transpose(read, above):
    sample = above + "Saw: 7, 3, 6, 2 / Drill: 2, 8, 6, 9 / Paint: 5, 4, 1, 7"
    with pytest.raises(InputError, match="--transpose"):
        read(sample)
    assert read(sample, transpose=True).instance.times.tolist() == TIMES


@pytest.mark.parametrize("sample", ["2 3 / - - 5 / 3 - 4", "Gear: -, -, 5 / Bolt: 3, -, 4"])
def test_a_dash_is_a_skipped_step(read, sample):
    assert read(sample).instance.rows() == [[None, None, 5], [3, None, 4]]


@pytest.mark.parametrize("name", ["shop.csv", "shop.txt"])
def test_small_times_on_two_machines_are_not_taken_for_sizes(read, name):
    sample = "3,1 / 2,4 / 2,1 / 4,2 / 5,1 / 6,4 / 1,5 / 5,2"
    assert read(sample, name).instance.times.shape == (8, 2)


def test_headings_below_the_sizes_name_the_machines_and_settle_a_square(read):
    shop = read("3 3 / Saw Drill Paint / 7 2 5 / 3 8 4 / 6 6 1").instance
    assert (shop.machine_names, shop.rows()) == (("Saw", "Drill", "Paint"), TIMES[:3])
