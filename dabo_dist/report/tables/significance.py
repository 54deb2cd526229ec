"""The tables of tests: algorithms in pairs, and the levels of each parameter."""

from dataclasses import replace

from dabo_dist.analysis.effects import effect_rows
from dabo_dist.analysis.statistics import ALPHA, Pair
from dabo_dist.report.part import Part
from dabo_dist.report.tables.comparisons import marked
from dabo_dist.report.tables.table import INSTANCES, Column, Table, plain_table
from dabo_dist.report.wording import p_value
from dabo_dist.wording import counted


def pair_table(part: Part) -> Table:
    table = Table(
        part.file("wilcoxon"),
        part.titled("Pairwise Wilcoxon signed-rank tests"),
        f"Two-sided, on the {'ARD' if part.measure.key == 'rpd' else 'mean gap'} of each instance "
        f"that both have, ties dropped, with Holm's correction at {ALPHA:.0%}. Wins are A's. The "
        "effect size r is the matched-pairs rank-biserial correlation: 1 if A wins wherever they "
        "differ, -1 if B does.",
        [
            Column("a", "A"),
            Column("b", "B"),
            *(Column(key, key.capitalize(), str) for key in ("wins", "ties", "losses")),
            Column("effect", "r", "{:.2f}".format),
            Column("p", "p", p_value),
            Column("p_holm", "Holm p", p_value),
            Column("verdict", "Verdict", prose=True),
        ],
        [_pair_row(pair, part) for pair in part.pairs],
    )
    if part.crowded and part.standings.height:
        table = _leader_only(table, part)
    return marked(table, part.faults)


def _pair_row(pair: Pair, part: Part, *, by_letter: bool = False) -> tuple[object, ...]:
    verdict = (replace(pair, first="A", second="B") if by_letter else pair).verdict
    if pair.winner in part.faults.unfair:
        verdict += ", but overran or failed"
    counts = (pair.wins, pair.ties, pair.losses)
    return pair.first, pair.second, *counts, pair.effect, pair.p, pair.p_holm, verdict


def _leader_only(table: Table, part: Part) -> Table:
    leader, *rivals = part.ranked
    against = part.pairs_of(leader)
    warning = " (it overran or failed)" if leader in part.faults.unfair else ""
    return table.shown_as(
        f"Shown are the pairs in which A is the leader, {leader}{warning}. The correction covers "
        f"all {len(part.pairs):,} pairs, which the CSV has.",
        columns=table.columns[1:],
        rows=[_pair_row(against[rival], part, by_letter=True)[1:] for rival in rivals],
    )


def effect_table(part: Part) -> Table:
    measure = part.measure
    return plain_table(
        part.file("effects"),
        part.titled("Effects of parameters"),
        f"The {measure.name} {measure.scale}, averaged at each level over the same instances and "
        f"the same settings of the other parameters. Two levels differ significantly if their "
        f"{1 - ALPHA:.0%} Tukey intervals, from Low to High, do not overlap."
        + effect_warning(part),
        effect_rows(part.effects),
        [
            *(Column(key, key.capitalize()) for key in ("solver", "parameter", "level")),
            Column("variants", "Variants", str),
            INSTANCES,
            measure.column("ard"),
            *(Column(key, key.capitalize(), measure.number) for key in ("low", "high")),
            Column("verdict", "Verdict", prose=True),
        ],
    )


def effect_warning(part: Part) -> str:
    unfair = part.faults.unfair & {name for effect in part.effects for name in effect.algorithms}
    if not unfair:
        return ""
    return f" Not on equal terms: {counted(len(unfair), 'variant')} overran or had failed runs."
