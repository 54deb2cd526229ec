"""The search: Optuna proposes settings, and each runs on more instances until it is dropped.

A setting's score on an instance is its percentage above the defaults' value there. It is dropped
when a Wilcoxon test finds its scores worse than the best setting's on the same instances.

Every choice here follows from the seed and the runs' values, and never from the number of cores or
from which run ends first. So a search resumes by starting again and finding its runs stored.
"""

import random
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from statistics import fmean

import optuna
from optuna.exceptions import ExperimentalWarning
from optuna.trial import TrialState, create_trial

from dabo_dist.errors import InputError
from dabo_dist.experiment.tuning.space import Space
from dabo_dist.runner.registry import Algorithm

Evaluate = Callable[[Sequence[tuple[Algorithm, int]]], list[float | None]]
"""The value of each algorithm on the instance with that index; None if the run failed."""

# Four losses in four are the fewest that the test can hold against a setting at this level.
_DROP_BELOW_P = 0.1
_FIRST_INSTANCES = 4
_FURTHER_INSTANCES = 2
_GUIDED_DRAWS = 5
_RANDOM_DRAWS = 300


@dataclass
class Setting:
    algorithm: Algorithm
    trial: optuna.Trial
    waiting: list[int]
    """The instances that it has not run on yet."""
    scores: dict[int, float] = field(default_factory=dict)
    failed: bool = False

    @property
    def mean(self) -> float:
        return fmean(self.scores.values())


class Search:
    def __init__(
        self, defaults: Algorithm, space: Space, evaluate: Evaluate, seed: int, at_once: int
    ) -> None:
        self._defaults, self._space, self._evaluate = defaults, space, evaluate
        self._at_once, self._shuffler = at_once, random.Random(seed)
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        self._guided = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
        self._blind = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed=seed ^ 1))
        # The defaults may lie outside the space, so the pruner gets a study of its own.
        self._finishers = optuna.create_study()
        with warnings.catch_warnings(action="ignore", category=ExperimentalWarning):
            self._pruner = optuna.pruners.WilcoxonPruner(p_threshold=_DROP_BELOW_P)
        self._seen = {tuple(defaults.params.values())}
        self.settings: list[Setting] = []
        self.refusals: list[str] = []
        """For each setting that the algorithm would not take, its reason."""
        self.runs = 0
        self.exhausted = False

    def run(self, baseline: Sequence[float], units: Sequence[float], most_runs: int) -> None:
        """`baseline` has the defaults' values, which count as runs. `units` are each one's 100%."""
        count = self.runs = len(baseline)
        self._finish(dict.fromkeys(range(count), 0.0))
        racing: list[Setting] = []
        while True:
            # The first ones go singly, so that the others have a strong setting to lose against.
            room = min(self._at_once, 1 + len(self.settings) - len(racing))
            while len(racing) < room and not self.exhausted:
                promised = sum(len(setting.waiting) for setting in racing)
                if self.runs + promised + count > most_runs:
                    break
                racing += filter(None, [self._new_setting(count)])
            if not racing:
                return
            turns = [(setting, index) for setting in racing for index in _next_instances(setting)]
            values = self._evaluate([(setting.algorithm, index) for setting, index in turns])
            self.runs += len(turns)
            for (setting, index), value in zip(turns, values, strict=True):
                if value is None:
                    setting.failed = True
                else:
                    setting.scores[index] = 100 * (value - baseline[index]) / units[index]
            racing = [setting for setting in racing if self._goes_on(setting)]

    @property
    def best(self) -> Setting | None:
        """Of the settings that got furthest, the one with the lowest mean. Never the defaults."""
        sound = [setting for setting in self.settings if setting.scores and not setting.failed]
        return min(sound, key=lambda setting: (len(setting.waiting), setting.mean), default=None)

    def _new_setting(self, instances: int) -> Setting | None:
        """In a small space Optuna soon repeats itself. Then any setting that is new will do."""
        for draw in range(_GUIDED_DRAWS + _RANDOM_DRAWS):
            if draw >= _GUIDED_DRAWS:
                drawn = self._blind.ask(self._space.distributions).params
                if self._key(drawn) in self._seen:
                    continue
                self._guided.enqueue_trial(drawn)
            trial = self._guided.ask(self._space.distributions)
            if (key := self._key(trial.params)) in self._seen:
                self._guided.tell(trial, state=TrialState.FAIL)  # The sampler ignores it.
                continue
            self._seen.add(key)
            try:
                algorithm = self._defaults.with_params(self._space.params(trial.params))
            except InputError as error:
                self.refusals.append(str(error))
                self._guided.tell(trial, state=TrialState.PRUNED)  # The sampler ranks it last.
                continue
            order = self._shuffler.sample(range(instances), instances)
            self.settings.append(Setting(algorithm, trial, order))
            return self.settings[-1]
        self.exhausted = True
        return None

    def _key(self, drawn: dict[str, object]) -> tuple[object, ...]:
        return tuple({**self._defaults.params, **self._space.params(drawn)}.values())

    def _goes_on(self, setting: Setting) -> bool:
        if setting.failed:
            self._guided.tell(setting.trial, state=TrialState.PRUNED)
            return False
        if not setting.waiting:
            self._finish(setting.scores)
        elif not self._is_beaten(setting):
            return True
        # A dropped setting's mean tells the sampler more than the bare fact would.
        self._guided.tell(setting.trial, setting.mean)
        return False

    def _is_beaten(self, setting: Setting) -> bool:
        so_far = create_trial(state=TrialState.RUNNING, intermediate_values=setting.scores)
        return self._pruner.prune(self._finishers, so_far)

    def _finish(self, scores: dict[int, float]) -> None:
        self._finishers.add_trial(
            create_trial(value=fmean(scores.values()), intermediate_values=scores)
        )


def _next_instances(setting: Setting) -> list[int]:
    count = _FURTHER_INSTANCES if setting.scores else _FIRST_INSTANCES
    turn, setting.waiting = setting.waiting[:count], setting.waiting[count:]
    return turn
