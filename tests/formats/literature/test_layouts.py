import pytest

from dabo_dist.benchmarks import best_known, recognise, sources
from dabo_dist.errors import InputError
from dabo_dist.formats import load, select_instances

TIMES = [[12, 30, 7], [25, 4, 18], [9, 22, 41], [33, 15, 0]]
BY_MACHINE = "12 25 9 33 / 30 4 22 15 / 7 18 41 0"
CAPTION = "number of jobs, number of machines, initial seed, upper bound and lower bound :"


def lines(sample):
    return sample.replace(" / ", "\n") + "\n"


def matrix(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "sample",
    [
        "4 3 / 12 30 7 / 25 4 18 / 9 22 41 / 33 15 0",
        "4,3 / 12,30,7 / 25,4,18 / 9,22,41 / 33,15,0",
        "4 / 3 / 12 30 7 / 25 4 18 / 9 22 41 / 33 15 0",
        f"# mine / 4\t3 /  / {BY_MACHINE}",
        f"4 3 873654221 120 110 / {BY_MACHINE}",
        f"{CAPTION} / 4 3 873654221 120 110 / processing times : / {BY_MACHINE}",
        "4 3 / 0 12 1 30 2 7 / 0 25 1 4 2 18 / 0 9 1 22 2 41 / 0 33 1 15 2 0",
        "A 4x3 shop / 4 3 / 1 12 2 30 3 7 / 1 25 2 4 3 18 / 1 9 2 22 3 41 / 1 33 2 15 3 0 / EOF",
        "4 3 / 0 12 1 30 2 7 0 25 1 4 2 18 0 9 / 1 22 2 41 0 33 1 15 2 0",
        "12 30 7 / 25 4 18 / 9 22 41 / 33 15 0",
    ],
)
def test_every_layout_gives_the_same_times(read_as, sample):
    instance = read_as(lines(sample), "mine.txt").instance
    assert (instance.times.tolist(), instance.name) == (TIMES, "mine")


@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        ("3 3 / 12 30 7 / 25 4 18 / 9 22 41", "square"),
        ("12 30 7 / 25 4 18 / 9 22 41", "square"),
        ("4 3 / 12 30 7 25 4 18 9 22 41 33 15 0", "--layout"),
        ("2 3 / 0 12 1 30 2 7 / 1 25 0 4 2 18", "job shop"),
        ("2 3 / 0 12 1 30 0 7 / 0 25 1 4 0 18", "job shop"),
        ("2 3 1 2 3 4 / Times / 12 30 7 / 25 4 18 / Machines / 1 2 3 / 2 1 3", "job shop"),
        ("2 3 / 12 30 7 / 25 4 18 / 1 2 3 / 2 1 3", "job shop"),
        ("1000000000 5 / 1 2 3 4 5", "past the limit"),
        ("1000000000 1000000000", "past the limit"),
        ("4 3", "no times follow"),
        ("4 3 / 12 30 7 / 25 4 18", "only 2 of 4 lines"),
        ("4 3 / 12 30 7 / 25 4 18 / 9 22 41", "only 3 of 4 lines"),
        ("4 2 / 0 12 1 30 / 0 25 1 4", "only 2 of 4 lines"),
        ("4 3 / 12 30 7 / 25 4 / 9 22 41 / 33 15 0", "line 3 has 2 numbers, not 3"),
        ("2 3 / 12 30 7 / 25 4 18 / 9 22 41", "more numbers follow them on line 4"),
        ("2 3 / 12 30 7 / 25 x 18", "line 3, column 2 has 'x'"),
        ("2 3 / 0 12 1 30 2 7 / 0 25 1 -4 2 18", "line 3, column 4 has '-4'"),
        ("5 3 / 2 6 / 4 4", "--layout table"),
    ],
)
def test_the_message_names_the_cause(read_as, sample, expected):
    with pytest.raises(InputError, match=expected):
        read_as(lines(sample), "mine.txt")


def test_layout_settles_a_square_matrix(read_as):
    square = lines("2 2 / 5 3 / 9 6")
    assert read_as(square, "s.txt", layout="jobs").instance.times.tolist() == [[5, 3], [9, 6]]
    assert read_as(square, "s.txt", layout="machines").instance.times.tolist() == [[5, 9], [3, 6]]
    assert read_as(square, "s.txt", layout="table").instance.jobs == 3


@pytest.mark.parametrize("name", ["ta001", "ta011", "ta021"])
@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("sizes", ["", "{0} {1}\n", "{1} {0}\n"])
def test_a_benchmark_is_recognised_either_way_round(read_as, name, turned, sizes):
    times = load(name).times
    text = sizes.format(*times.shape) + matrix(times.T if turned else times)
    instance = read_as(text, "copy.txt").instance
    assert (instance.name, best_known(instance, "makespan").instance) == ("copy", name)


def test_a_file_of_several_instances_needs_a_choice(tmp_path):
    path = tmp_path / "set.txt"
    path.write_text(lines(f"4 3 / {BY_MACHINE} / 20 5") + matrix(load("ta002").times.T))
    with pytest.raises(InputError, match="holds 2 instances"):
        load(path)
    assert load(f"{path}#1").times.tolist() == TIMES
    assert load(f"{path}#ta2").name == "ta002"
    assert [each.name for each in select_instances([str(path)]).instances] == ["set-1", "ta002"]


def test_the_published_layouts_are_all_recognised():
    files = [path for root in sources.data_folders() for path in root.glob("layouts/*")]
    if not files:
        pytest.skip("no folder of DABO_DATA holds layouts/")
    for path in files:
        names = [recognise(each).name for each in select_instances([str(path)]).instances]
        assert names == [f"ta{n + 1:03}" for n in range(10 if "ten" in path.name else 1)]
