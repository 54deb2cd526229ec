"""What the results of one budget and objective come to, in sentences."""

from dataclasses import dataclass

from dabo_dist.analysis.coverage import coverage
from dabo_dist.analysis.statistics import ALPHA, Friedman, Pair
from dabo_dist.analysis.summaries import standings
from dabo_dist.report.part import Part
from dabo_dist.report.wording import (
    PAPER_TIME_FACTOR,
    caveats,
    listed,
    p_value,
    percent,
    share_of_paper_time,
)
from dabo_dist.wording import counted

_MOST_RIVALS = 3


@dataclass(frozen=True)
class Conclusion:
    headline: str
    evidence: list[str]
    caveats: list[str]


def conclude(part: Part) -> Conclusion:
    comparison = part.comparison
    notes = caveats(coverage(comparison))
    if (factor := comparison.time_factor) and factor != PAPER_TIME_FACTOR:
        notes.insert(
            0, f"Each run had {share_of_paper_time(factor)} of {PAPER_TIME_FACTOR}·n·m seconds."
        )
    ranked = standings(comparison).select("algorithm", "ard", "instances").rows()
    if comparison.deviations.is_empty():
        return Conclusion("No run has succeeded, so there is nothing to compare.", [], notes)
    if not ranked:
        headline = "No instance has results from every algorithm, so there is no overall ranking."
        return Conclusion(headline, [], notes)

    leader, lowest, instances = ranked[0]
    result = f"{percent(lowest)}% over {counted(instances, 'instance')}"
    if len(ranked) == 1:
        return Conclusion(f"{leader} has a mean deviation of {result}.", [], notes)
    leaders = [name for name, ard, _ in ranked if ard == lowest]
    verb = "has" if len(leaders) == 1 else "tie for"
    evidence = []
    if behind := [f"{name} ({percent(ard)}%)" for name, ard, _ in ranked[len(leaders) :]]:
        follow = "comes" if len(behind) == 1 else "come"
        evidence.append(f"Next {follow} {listed(behind[:_MOST_RIVALS])}.")
    evidence += _significance(leader, part.pairs)
    headline = f"{listed(leaders)} {verb} the lowest mean deviation: {result}."
    return Conclusion(headline, evidence, notes)


def _significance(leader: str, pairs: list[Pair]) -> list[str]:
    rivals = {
        pair.second if pair.first == leader else pair.first: pair
        for pair in pairs
        if leader in (pair.first, pair.second)
    }
    untested = {name: pair for name, pair in rivals.items() if pair.p is None}
    findings = {
        "is significantly better than": [n for n, p in rivals.items() if p.winner == leader],
        "is significantly worse than": [n for n, p in rivals.items() if p.winner == n],
        "does not differ significantly from": [
            name for name, pair in rivals.items() if not pair.winner and name not in untested
        ],
    }

    def named(names: list[str]) -> str:
        return f"all {len(names)} others" if len(names) == len(rivals) > 3 else listed(names)

    sentences = []
    if clauses := [f"{finding} {named(names)}" for finding, names in findings.items() if names]:
        sentences.append(
            f"Instance by instance, {leader} {', and '.join(clauses)} "
            f"(Wilcoxon with Holm's correction, {ALPHA:.0%} level)."
        )
    if tied := [name for name, pair in untested.items() if not pair.wins + pair.losses]:
        sentences.append(f"{leader} ties with {named(tied)} on every instance.")
    if few := [name for name in untested if name not in tied]:
        sentences.append(f"Too few instances differ to test {leader} against {named(few)}.")
    return sentences


def friedman_sentence(test: Friedman) -> str:
    ranked = sorted(test.mean_ranks.items(), key=lambda item: item[1])
    ranks = ", ".join(f"{name} {rank:.2f}" for name, rank in ranked)
    ranks = f" Mean ranks: {ranks}." if len(ranked) > 1 else ""
    if test.p is None:
        return f"Friedman's test was not made: {test.statement}.{ranks}"
    finding = "that the algorithms differ" if test.p < ALPHA else "no significant difference"
    p = p_value(test.p)
    return (
        f"Friedman's test on the ARD of {counted(test.instances, 'instance')} finds {finding}: "
        f"χ²({len(ranked) - 1}) = {test.statistic:.2f}, "
        f"p {p.replace('<', '< ') if '<' in p else f'= {p}'}.{ranks}"
    )
