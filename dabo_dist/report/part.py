"""One comparison as the report presents it: its names, its tests and whom it shows."""

import re
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from dabo_dist.analysis.effects import Effect, parameter_effects
from dabo_dist.analysis.labels import variants
from dabo_dist.analysis.statistics import ALPHA, Friedman, Pair, friedman, pairwise
from dabo_dist.analysis.study import Comparison, Study
from dabo_dist.analysis.summaries import standings
from dabo_dist.problem import Goal
from dabo_dist.report.faults import Faults, faults_of
from dabo_dist.report.measures import MEASURES, Measure
from dabo_dist.report.wording import budget_name, objective_name, problem_name

# More lines than this cannot be told apart in a figure, nor read side by side in a table.
_MOST_SIDE_BY_SIDE = 10
_FEATURED = 8


@dataclass(frozen=True)
class Part:
    whole: Comparison
    prefix: str

    @property
    def comparison(self) -> Comparison:
        """Without the algorithms that are listed apart."""
        return self.whole.compared

    @cached_property
    def friedman(self) -> Friedman:
        return friedman(self.comparison.deviations)

    @cached_property
    def pairs(self) -> list[Pair]:
        return pairwise(self.comparison.deviations)

    def pairs_of(self, name: str) -> dict[str, Pair]:
        """The tests of one algorithm by rival, each with that algorithm as its `first`."""
        own = (pair for pair in self.pairs if name in (pair.first, pair.second))
        turned = (pair if pair.first == name else pair.swapped() for pair in own)
        return {pair.second: pair for pair in turned}

    @cached_property
    def effects(self) -> list[Effect]:
        return parameter_effects(self.comparison)

    @cached_property
    def standings(self) -> pl.DataFrame:
        return standings(self.comparison)

    @cached_property
    def faults(self) -> Faults:
        return faults_of(self.whole)

    @cached_property
    def ranked(self) -> list[str]:
        """The algorithms that have a result, in the order of the standings if there are any."""
        cells = self.standings if self.standings.height else self.comparison.deviations
        return cells["algorithm"].unique(maintain_order=True).to_list()

    @cached_property
    def variants_by_solver(self) -> list[list[str]]:
        """`ranked`, in groups that differ only in their parameters."""
        rows = variants(self.comparison.runs).select("algorithm", "solver", "algorithm_digest")
        codes = {name: (solver, digest) for name, solver, digest in rows.iter_rows()}
        groups: dict[tuple[str, str], list[str]] = {}
        for name in self.ranked:
            groups.setdefault(codes[name], []).append(name)
        return list(groups.values())

    @property
    def crowded(self) -> bool:
        return len(self.ranked) > _MOST_SIDE_BY_SIDE

    @cached_property
    def featured(self) -> list[str]:
        """Those shown side by side. Of a crowd, each solver's best variant, then the next best."""
        if not self.crowded:
            return self.ranked
        firsts = [names[0] for names in self.variants_by_solver]
        chosen = list(dict.fromkeys(firsts + self.ranked))[:_FEATURED]
        return [name for name in self.ranked if name in chosen]

    @property
    def featured_note(self) -> str:
        rule = ": each solver's best variant, then the next best" if self.standings.height else ""
        return f"{len(self.featured)} of the {len(self.ranked)} algorithms{rule}"

    @property
    def measure(self) -> Measure:
        return MEASURES[self.comparison.measure]

    @property
    def goal(self) -> Goal:
        return Goal.parse(self.whole.objective)

    @property
    def then(self) -> str:
        """The name of the objective that breaks ties, if there is one."""
        second = () if self.goal.is_front else self.goal.objectives[1:]
        return "".join(map(objective_name, second))

    @property
    def subject(self) -> str:
        each = self.comparison
        return f"{problem_name(each.objective, each.shop)}, {budget_name(each.budget)}"

    @property
    def heading(self) -> str:
        return self.subject[0].upper() + self.subject[1:]

    @property
    def differ(self) -> bool:
        """Whether the test of all algorithms at once is significant; of two, that is Wilcoxon's."""
        if len(self.pairs) == 1:
            return self.pairs[0].winner is not None
        return self.friedman.p is not None and self.friedman.p < ALPHA

    def titled(self, title: str) -> str:
        return f"{title} ({self.subject})"

    def file(self, name: str) -> str:
        return slug(f"{self.prefix}-{name}")


def parts_of(study: Study) -> list[Part]:
    comparisons = study.comparisons()
    several = len({comparison.budget for comparison in comparisons}) > 1
    parts = []
    for each in comparisons:
        problem = problem_name(each.objective, each.shop, in_words=False)
        parts.append(Part(each, f"{problem}-{each.budget}" if several else problem))
    return parts


def slug(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", name.lower().replace("*", "").replace(".", "p"))
