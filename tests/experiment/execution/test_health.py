"""Which nodes are found sick, and where a failed run goes next."""

import random
import time

import pytest

from dabo_dist.experiment.execution.backlog import Backlog, Ticket
from dabo_dist.experiment.execution.health import Health
from dabo_dist.experiment.execution.task import Failure, Task
from dabo_dist.runner.faults import Fault
from dabo_dist.runner.registry import Algorithm

RAISED = Failure(Fault.SOLVER, "it raised")
LOST = Failure(Fault.LOST, "it was lost")


def ticket(index, algorithm="mine"):
    return Ticket(index, Task(None, Algorithm(algorithm, {}), 1, None, 1, 30.0), None, None)


def play(nodes, fails, runs, turns=None):
    """Nodes take runs in `turns`. Returns the sick nodes, the runs given up and the attempts."""
    health, usable, given_up, attempts = Health(), set(nodes), [], 0
    backlog = Backlog(health)
    for index in range(runs):
        backlog.add(ticket(index))
    while backlog:
        for node in turns or nodes:
            places = {queue: backlog.best_nodes(queue, usable) for queue in backlog.retries()}
            if node not in usable or not (run := backlog.take(node, places)):
                continue
            attempts += 1
            if not fails(node, run.index):
                usable -= {sick.node for sick in health.succeeded(node, "mine", run.failed)}
                continue
            run.failed.append(health.failed(node, "mine", RAISED, time.monotonic()))
            if (left := run.attempts_left(set(nodes) - usable)) > 0:
                backlog.add(run, last_chance=left == 1)
            else:
                given_up.append(run.index)
    return set(nodes) - usable, given_up, attempts


@pytest.mark.parametrize("sick", ["a", "ab", "abc"])
def test_nodes_that_fail_at_once_are_found_and_cost_no_run(sick):
    found, given_up, attempts = play(sick + "z", lambda node, _: node in sick, 500, sick * 50 + "z")
    assert (found, given_up) == (set(sick), [])
    assert attempts < 550


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("rate", [0.02, 0.3, 0.7])
def test_an_algorithm_that_fails_at_random_everywhere_costs_no_node(rate, seed):
    dice = random.Random(seed)
    assert play("abcd", lambda *_: dice.random() < rate, 1000)[0] == set()


@pytest.mark.parametrize("nodes", ["a", "ab", "abcde"])
def test_a_run_that_fails_everywhere_gets_three_attempts_and_costs_no_node(nodes):
    found, given_up, attempts = play(nodes, lambda _, index: index < 40, 60)
    assert (found, sorted(given_up), attempts) == (set(), list(range(40)), 3 * 40 + 20)


def test_workers_that_are_lost_together_count_once_against_their_node():
    health, began = Health(), time.monotonic()
    losses = [health.failed("a", "mine", LOST, began) for _ in range(64)]
    assert not any(health.succeeded("b", "mine", [loss]) for loss in losses)


def test_a_node_that_keeps_losing_workers_is_sick():
    health = Health()
    losses = [health.failed("a", "mine", LOST, time.monotonic() + 1) for _ in range(8)]
    [*_, sick] = [each for loss in losses for each in health.succeeded("b", "mine", [loss])]
    assert (sick.node, sick.cause) == ("a", "it was lost")


def test_a_node_that_waits_to_hear_of_its_failures_still_gets_other_algorithms():
    health = Health()
    backlog = Backlog(health)
    for index in range(20):
        backlog.add(ticket(index))
    backlog.add(ticket(20, "other"))
    while (run := backlog.take("a", dict.fromkeys(backlog.retries(), "b"))).index < 20:
        run.failed.append(health.failed("a", "mine", RAISED, 0.0))
        backlog.add(run)
    assert len(backlog) == 20
    assert backlog.take("b", dict.fromkeys(backlog.retries(), "b")).index == 0
