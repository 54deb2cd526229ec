"""One budget and objective as the report presents it: its names and its tests."""

import re
from dataclasses import dataclass

from dabo_dist.analysis.statistics import ALPHA, Friedman, Pair, friedman, pairwise
from dabo_dist.analysis.study import Comparison, Study
from dabo_dist.report.wording import budget_name, objective_name


@dataclass(frozen=True)
class Part:
    comparison: Comparison
    prefix: str
    friedman: Friedman
    pairs: list[Pair]

    @property
    def subject(self) -> str:
        comparison = self.comparison
        return f"{objective_name(comparison.objective)}, {budget_name(comparison.budget)}"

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
        return _slug(f"{self.prefix}-{name}")


def parts_of(study: Study) -> list[Part]:
    comparisons = study.comparisons()
    several = len({comparison.budget for comparison in comparisons}) > 1
    return [
        Part(
            comparison,
            f"{comparison.objective}-{comparison.budget}" if several else comparison.objective,
            friedman(comparison.deviations),
            pairwise(comparison.deviations),
        )
        for comparison in comparisons
    ]


def _slug(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", name.lower().replace("*", "").replace(".", "p"))
