"""What the results of one comparison come to, in sentences."""

from dataclasses import dataclass
from pathlib import Path

from dabo_dist.analysis.coverage import coverage
from dabo_dist.analysis.deviations import BEST_IN_SWEEP
from dabo_dist.analysis.statistics import ALPHA, Friedman, Pair
from dabo_dist.report.apart import apart_sentences
from dabo_dist.report.measures import gap_text
from dabo_dist.report.part import Part
from dabo_dist.report.wording import (
    PAPER_TIME_FACTOR,
    caveats,
    p_value,
    share_of_paper_time,
    some,
    unequal_work,
)
from dabo_dist.wording import counted

_MOST_RIVALS = 3
_LEVEL = f"Wilcoxon with Holm's correction, {ALPHA:.0%} level"
# How the tested algorithm compares with its rivals, instance by instance.
_FINDINGS = {
    "better": f"{{}} is significantly better than {{}} ({_LEVEL}).",
    "worse": f"{{}} is significantly worse than {{}} ({_LEVEL}).",
    "alike": f"{{}} does not differ significantly from {{}} ({_LEVEL}).",
    "tied": "{} ties with {} on every instance.",
    "undecided": "There are too few instances to decide how {} compares with {}: even a win "
    f"wherever they differ would not be significant ({_LEVEL}).",
}


@dataclass(frozen=True)
class Conclusion:
    headline: str
    evidence: list[str]
    warnings: list[str]
    caveats: list[str]


def conclude(part: Part, folder: Path | None = None) -> Conclusion:
    headline, *evidence = _findings(part)
    warnings = [*part.faults.sentences, *apart_sentences(part, folder)]
    return Conclusion(headline, evidence, warnings, _caveats(part))


def _findings(part: Part) -> list[str]:
    if part.comparison.deviations.is_empty():
        return ["No run has succeeded, so there is nothing to compare."]
    if part.standings.is_empty():
        return ["No instance has results from every algorithm, so there is no overall ranking."]
    measure, unfair = part.measure, part.faults.unfair
    means: dict[str, float] = dict(part.standings.select("algorithm", "ard").iter_rows())
    leader = part.ranked[0]
    leaders = [name for name, mean in means.items() if mean == means[leader]]
    over = counted(part.standings["instances"][0], "instance")
    result = f"{measure.amount(means[leader])} over {over}{_reservation(part, leaders)}"
    if len(means) == 1:
        return [f"{leader} has a mean {measure.name} of {result}.", *_gaps(part), *_alone(part)]

    def with_means(names: list[str]) -> str:
        return some([f"{name} ({measure.amount(means[name])})" for name in names])

    verb = "has" if len(leaders) == 1 else "tie for"
    sentences = [f"{some(leaders)} {verb} the lowest mean {measure.name}: {result}."]
    if behind := part.ranked[len(leaders) :][:_MOST_RIVALS]:
        sentences.append(f"Next: {with_means(behind)}.")
    fair = [name for name in means if name not in unfair]
    if fair and unfair >= set(leaders):
        best = [name for name in fair if means[name] == means[fair[0]]]
        sentences.append(f"Lowest of those that ran on equal terms: {with_means(best)}.")
    tested = next((name for name in leaders if name not in unfair), leader)
    return [*sentences, *_gaps(part), *_significance(tested, part), *_second_objective(part)]


def _reservation(part: Part, leaders: list[str]) -> str:
    """What keeps the first sentence from being quoted alone."""
    if part.faults.unfair & set(leaders) and len(part.ranked) > 1:
        return ", but not on equal terms"
    if set(part.faults.having("warned")) - set(leaders):
        return ", but a rival may have been handicapped"
    if set(part.faults.having()) & set(leaders):
        return ", but see the warnings"
    if part.whole.apart and len(part.ranked) > 1:
        return ", of the algorithms that have them all"
    return ""


def _second_objective(part: Part) -> list[str]:
    if not (then := part.then):
        return []
    rows = part.standings.select("algorithm", "then_value").rows()
    means = some([f"{name} ({gap_text(value)})" for name, value in rows])
    return [f"The {then} breaks ties within a run, and is in no rank or test. Its means: {means}."]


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
    rivals: dict[str, list[str]] = {finding: [] for finding in _FINDINGS}
    for rival, pair in part.pairs_of(leader).items():
        rivals[_finding(pair)].append(rival)
    return [_FINDINGS[key].format(leader, some(names)) for key, names in rivals.items() if names]


def _finding(pair: Pair) -> str:
    if pair.winner:
        return "better" if pair.winner == pair.first else "worse"
    if not pair.statement:
        return "alike"
    return "undecided" if pair.wins + pair.losses else "tied"


def _caveats(part: Part) -> list[str]:
    comparison, notes = part.comparison, []
    if (factor := comparison.time_factor) and factor != PAPER_TIME_FACTOR:
        notes.append(
            f"Each run had {share_of_paper_time(factor)} of {PAPER_TIME_FACTOR}·n·m seconds."
        )
    return [*notes, *unequal_work(comparison), *_selection(part), *caveats(coverage(comparison))]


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
