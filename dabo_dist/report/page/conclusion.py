"""What the results of one comparison come to, in sentences."""

from dataclasses import dataclass

import polars as pl

from dabo_dist.analysis.coverage import coverage
from dabo_dist.analysis.deviations import BEST_IN_SWEEP, OK
from dabo_dist.analysis.statistics import ALPHA, Friedman
from dabo_dist.report.measures import gap_text
from dabo_dist.report.part import Part
from dabo_dist.report.wording import (
    PAPER_TIME_FACTOR,
    caveats,
    listed,
    p_value,
    seconds,
    share_of_paper_time,
    some,
)
from dabo_dist.wording import counted

_MOST_RIVALS = 3


@dataclass(frozen=True)
class Conclusion:
    headline: str
    evidence: list[str]
    warnings: list[str]
    caveats: list[str]


def conclude(part: Part) -> Conclusion:
    headline, *evidence = _findings(part)
    return Conclusion(headline, evidence, part.faults.sentences, _caveats(part))


def _findings(part: Part) -> list[str]:
    if part.comparison.deviations.is_empty():
        return ["No run has succeeded, so there is nothing to compare."]
    if part.standings.is_empty():
        return ["No instance has results from every algorithm, so there is no overall ranking."]
    measure, unfair = part.measure, part.faults.unfair
    means: dict[str, float] = dict(part.standings.select("algorithm", "ard").iter_rows())
    leader, *others = means
    leaders = [name for name, mean in means.items() if mean == means[leader]]
    over = f"over {counted(part.standings['instances'][0], 'instance')}"
    result = f"{measure.amount(means[leader])} {over}"
    if flawed := [name for name in leaders if name in part.faults.kinds]:
        terms = "not on equal terms: " if others and unfair & set(leaders) else ""
        who = "it" if len(leaders) == 1 else some(flawed)
        what = listed(part.faults.kinds[flawed[0]]) if len(flawed) == 1 else "overran or failed"
        result += f", but {terms}{who} {what}"
    if not others:
        return [f"{leader} has a mean {measure.name} of {result}.", *_gaps(part), *_alone(part)]

    def with_mean(name: str) -> str:
        return f"{name} ({measure.amount(means[name])})"

    verb = "has" if len(leaders) == 1 else "tie for"
    sentences = [f"{some(leaders)} {verb} the lowest mean {measure.name}: {result}."]
    if behind := list(map(with_mean, list(means)[len(leaders) :][:_MOST_RIVALS])):
        sentences.append(f"Next {'comes' if len(behind) == 1 else 'come'} {listed(behind)}.")
    fair = [name for name in means if name not in unfair]
    if fair and unfair >= set(leaders):
        best = [with_mean(name) for name in fair if means[name] == means[fair[0]]]
        sentences.append(f"Lowest of those that ran on equal terms: {some(best)}.")
    tested = next((name for name in leaders if name not in unfair), leader)
    return [*sentences, *_gaps(part), *_significance(tested, part)]


def _gaps(part: Part) -> list[str]:
    """The index can favour another algorithm than the gaps do, so both are told."""
    if part.measure.key != "rdi":
        return []
    gaps: dict[str, float] = dict(part.standings.select("algorithm", "gap").iter_rows())
    leader, closest = part.ranked[0], min(gaps, key=gaps.__getitem__)
    sentence = f"The mean gap of {leader} to the reference is {gap_text(gaps[leader])}"
    if closest != leader:
        sentence += f", and by that measure {closest} is better, with {gap_text(gaps[closest])}"
    return [sentence + "."]


def _alone(part: Part) -> list[str]:
    if BEST_IN_SWEEP not in part.comparison.deviations["reference_kind"]:
        return []
    return ["Without a best-known value it may be measured against itself, which says little."]


def _significance(leader: str, part: Part) -> list[str]:
    pairs, rivals = part.pairs, part.pairs_of(leader)
    undecided = {name: pair for name, pair in rivals.items() if pair.statement}
    findings = {
        "is significantly better than": [n for n, p in rivals.items() if p.winner == leader],
        "is significantly worse than": [n for n, p in rivals.items() if p.winner == n],
        "does not differ significantly from": [
            name for name, pair in rivals.items() if not pair.winner and name not in undecided
        ],
    }

    def named(names: list[str]) -> str:
        return f"all {len(names)} others" if len(names) == len(rivals) > 3 else some(names)

    sentences = []
    if clauses := [f"{finding} {named(names)}" for finding, names in findings.items() if names]:
        sentences.append(
            f"Instance by instance, {leader} {', and '.join(clauses)} "
            f"(Wilcoxon with Holm's correction, {ALPHA:.0%} level)."
        )
    if tied := [name for name, pair in undecided.items() if not pair.wins + pair.losses]:
        sentences.append(f"{leader} ties with {named(tied)} on every instance.")
    if few := [name for name in undecided if name not in tied]:
        corrected = f" after Holm's correction for {len(pairs):,} pairs" if len(pairs) > 1 else ""
        sentences.append(
            f"There are too few instances to decide how {leader} compares with {named(few)}: "
            f"even a win wherever they differ would not reach the {ALPHA:.0%} level in Wilcoxon's "
            f"test{corrected}."
        )
    return sentences


def _caveats(part: Part) -> list[str]:
    comparison, notes = part.comparison, []
    if (factor := comparison.time_factor) and factor != PAPER_TIME_FACTOR:
        notes.append(
            f"Each run had {share_of_paper_time(factor)} of {PAPER_TIME_FACTOR}·n·m seconds."
        )
    return [*notes, *unequal_work(part), *_selection(part), *caveats(coverage(comparison))]


def unequal_work(part: Part) -> list[str]:
    """Under a budget in iterations, the algorithm with the dearer iteration gets more time."""
    untimed = pl.col("time_limit_s").is_null() & pl.col("cpu_s").is_not_null()
    runs = part.comparison.runs.select("algorithm", "status", "time_limit_s", "cpu_s")
    spent = runs.filter(OK, untimed).group_by("algorithm").agg(pl.mean("cpu_s"))
    if spent.height < 2:
        return []
    (quick, least), *_, (slow, most) = spent.sort("cpu_s", "algorithm").rows()
    return [
        f"Equal iterations are not equal time: a run took from {seconds(least)} s ({quick}) to "
        f"{seconds(most)} s ({slow}) on average."
    ]


def _selection(part: Part) -> list[str]:
    if part.standings.is_empty() or (tried := len(part.variants_by_solver[0])) < 3:
        return []
    return [
        f"The leader is the best of {tried} variants of one solver on these very instances, "
        "which flatters it. Confirm it on others."
    ]


def friedman_sentence(test: Friedman) -> str:
    ranked = sorted(test.mean_ranks.items(), key=lambda item: item[1])
    means = [f"{name} ({rank:.2f})" for name, rank in ranked]
    ranks = f" Mean ranks: {some(means)}." if len(ranked) > 1 else ""
    if test.p is None:
        return f"Friedman's test was not made: {test.statement}.{ranks}"
    finding = "that the algorithms differ" if test.p < ALPHA else "no significant difference"
    p = p_value(test.p)
    return (
        f"Friedman's test on the means of {counted(test.instances, 'instance')} finds {finding}: "
        f"χ²({len(ranked) - 1}) = {test.statistic:.2f}, "
        f"p {p.replace('<', '< ') if '<' in p else f'= {p}'}.{ranks}"
    )
