"""Large tables and programs are sent once, and not all held at once."""

import pickle

import numpy as np

from dabo_dist.experiment.execution.parcels import REMEMBERED_BYTES, Packer, Shelf, assemble
from dabo_dist.experiment.execution.task import Task
from dabo_dist.problem import Problem
from dabo_dist.runner.registry import Algorithm

TABLE_BYTES = 20 * 500 * 500
SOURCE = "#" * 1_000_000


def problem(number):
    setups = np.full((20, 500, 500), number, np.int8)
    return Problem(np.ones((500, 20), np.int64), "makespan", setups=setups)


def tasks(problems):
    for each in problems:
        for seed in range(100):
            yield Task(each, Algorithm("mine", {"tau": seed % 4}, SOURCE), seed, None, 1, 30.0)


def deliver(stream, shelf):
    """The size of each batch on its way to the dispatcher, and its tasks once there."""
    packer = Packer()
    while (batch := packer.pack(stream)).tasks:
        message = pickle.dumps(batch)
        yield len(message), shelf.unpack(pickle.loads(message))


def test_a_table_and_an_algorithms_code_are_sent_once_for_all_their_runs():
    stored = []
    shelf = Shelf(lambda content: stored.append(content) or content)
    first, second = problem(1), problem(2)
    sizes, batches = zip(*deliver(tasks([first, second, first]), shelf), strict=True)
    assert len(stored) == 3
    assert sum(sizes) < 2.1 * TABLE_BYTES + len(SOURCE)

    light, *parcels = [parts for batch in batches for parts in batch][199]
    whole = assemble(light, *(pickle.loads(parcel.reference) for parcel in parcels))
    assert (whole.seed, whole.algorithm) == (99, Algorithm("mine", {"tau": 3}, SOURCE))
    assert np.array_equal(whole.problem.setups, second.setups)


def test_tables_of_finished_runs_are_let_go_and_sent_again_if_needed():
    shelf, first = Shelf(len), problem(0)
    stream = tasks(first if number % 20 == 0 else problem(number) for number in range(21))
    numbers, held = [], []
    for _, batch in deliver(stream, shelf):
        numbers += [int(parcel.problem.setups[0, 0, 0]) for _, parcel, _ in batch]
        held.append(shelf.problem_bytes)
    assert numbers[::100] == [*range(20), 0]
    assert max(held) <= REMEMBERED_BYTES
