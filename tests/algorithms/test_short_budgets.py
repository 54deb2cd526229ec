"""A large shop with little budget still gets a good sequence, or a warning."""

import warnings

import numpy as np
import pytest

from dabo_dist import Instance, solve
from dabo_dist.algorithms import neh
from dabo_dist.algorithms.auto.criticality import Criticality
from dabo_dist.algorithms.auto.lookahead import LookaheadBeams
from dabo_dist.algorithms.beam.passes import Passes
from dabo_dist.engine.budget import Budget
from dabo_dist.engine.context import WORK_PER_ITERATION, Context, StopSearch, Team
from dabo_dist.problem import evaluate

pytestmark = pytest.mark.slow
SHOPS = [
    ("makespan", "free"),
    ("flowtime", "free"),
    ("weighted_flowtime", "free"),
    ("weighted_tardiness", "free"),
    ("makespan", "blocking"),
]


def shop_of(jobs, machines, flow="free"):
    rng = np.random.default_rng([jobs, machines, 7])
    return Instance(
        rng.integers(1, 100, (jobs, machines)),
        flow=flow,
        due=rng.integers(15 * jobs, 45 * jobs, jobs),
        weights=rng.integers(1, 10, jobs),
    )


def context_of(problem, iterations):
    context = Context(problem, 1, Budget(iterations=iterations), Team())
    context.count_work_as_iterations()
    return context


def iterations_of_neh(problem):
    context = Context(problem, 1, Budget(iterations=1), Team())
    neh.construct(context)
    return context.best_value, context.work // WORK_PER_ITERATION


@pytest.mark.parametrize(("objective", "flow"), SHOPS)
def test_nehs_work_gives_no_worse_than_neh_and_a_quarter_comes_within_a_percent(objective, flow):
    shop = shop_of(1500, 40, flow)
    theirs, iterations = iterations_of_neh(shop.problem(objective))
    with warnings.catch_warnings(action="error"):
        assert solve(shop, objective=objective, iterations=iterations).value <= theirs
        assert solve(shop, objective=objective, iterations=iterations // 4).value <= 1.01 * theirs


@pytest.mark.parametrize("algorithm", ["auto", "beam"])
def test_the_largest_shop_is_searched_to_its_last_job(algorithm):
    with warnings.catch_warnings(action="error"):
        result = solve(shop_of(20_000, 50), algorithm=algorithm, iterations=150)
    assert result.value < 0.99 * result.trace[0][1]  # That is the jobs sorted by length.


@pytest.mark.parametrize(("objective", "flow"), SHOPS)
def test_a_small_shop_never_ends_behind_neh(objective, flow):
    shop = shop_of(30, 40, flow)
    ours, theirs = (
        solve(shop, objective=objective, algorithm=name, iterations=1) for name in ("auto", "neh")
    )
    assert ours.value <= theirs.value


@pytest.mark.parametrize("algorithm", ["auto", "beam", "ig"])
def test_a_first_sequence_that_is_not_finished_comes_with_a_warning(algorithm):
    with pytest.warns(RuntimeWarning, match="placed every job once|over its time limit"):
        solve(shop_of(20_000, 50), algorithm=algorithm, time_limit=1e-6)


def test_the_warning_names_the_cause():
    with pytest.warns(RuntimeWarning, match="auto: It ran out of budget before it had placed"):
        solve(shop_of(20_000, 50), iterations=2)


@pytest.mark.parametrize(
    ("objective", "flow", "method"),
    [
        ("makespan", "free", "walpha"),
        ("flowtime", "free", "flowtime"),
        ("makespan", "blocking", "forward"),
    ],
)
def test_a_pass_that_is_cut_short_keeps_what_it_has_placed(objective, flow, method):
    problem = shop_of(300, 20, flow).problem(objective)
    whole = context_of(problem, 10**6)
    getattr(Passes(whole, 64, merging=True), method)(100, whole.shop.never)
    context = context_of(problem, whole.work // WORK_PER_ITERATION * 7 // 8)
    beam = Passes(context, 64, merging=True)
    sorted_only = context.best_value
    with pytest.raises(StopSearch):
        getattr(beam, method)(100, context.shop.never)
    value, order = context.findings.best.value, context.findings.best.order
    assert sorted(order) == list(range(300))
    assert whole.best_value < value == evaluate(problem, order) < sorted_only


def test_a_pass_that_skips_jobs_proves_nothing():
    context = context_of(shop_of(4000, 20).problem("makespan"), 8)
    beam = Passes(context, 64, merging=False)
    assert beam.gap(1, context.shop.never, deadline=0.9)
    assert context.team.lower_bound == 0


@pytest.mark.parametrize(("jobs", "machines"), [(2, 1), (5, 3), (16, 16), (17, 9), (50, 33)])
@pytest.mark.parametrize("below", [2, 100, 10**12])
def test_a_beam_that_looks_ahead_gives_true_values_and_keeps_to_its_window(jobs, machines, below):
    rng = np.random.default_rng([jobs, machines])
    problem = Instance(rng.integers(0, below, (jobs, machines))).problem("makespan")
    context = context_of(problem, 10**6)
    context.team.lower_bound = -1
    beam = Passes(context, 8, merging=True)
    beams, order = LookaheadBeams(context, beam, Criticality(context)), context.shop.current.order
    for width in 1, 3, 40, 2, 9:
        low, high = sorted(rng.choice(jobs + 1, 2, replace=False).tolist())
        before = order.array.tolist()
        value = beams.build(width, context.shop.never, False, 1.0, (low, high))
        after = order.array.tolist()
        assert sorted(after) == list(range(jobs))
        assert (after[:low], after[high:]) == (before[:low], before[high:])
        assert value == evaluate(problem, after)
        # The other beam reads the rows that this one has marked.
        assert beam.walpha(width, context.shop.never, window=(1, jobs)) is not None
    assert context.team.lower_bound == -1


def test_looking_ahead_beats_a_much_wider_beam_on_many_machines():
    context = context_of(shop_of(200, 40).problem("makespan"), 10**6)
    beam, never = Passes(context, 64, merging=True), context.shop.never
    ours = LookaheadBeams(context, beam, Criticality(context)).build(32, never, False, 0.0)
    assert ours < beam.walpha(256, never)
