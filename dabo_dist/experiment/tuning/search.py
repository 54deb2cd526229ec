"""The search: Optuna proposes settings, and each runs on more instances until it is dropped.

A setting is dropped when a Wilcoxon test finds its scores worse than the best setting's on the same
instances.

Every choice here follows from the seed and the runs' results, and never from the number of cores
or from which run ends first. So a search resumes by starting again and finding its runs stored.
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
from dabo_dist.experiment.tuning.measure import Measure, Result
from dabo_dist.experiment.tuning.space import Space
from dabo_dist.runner.registry import Algorithm

Evaluate = Callable[[Sequence[tuple[Algorithm, int]]], list[Result | None]]
"""The result of each algorithm on the instance with that index; None if the run failed."""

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
    results: dict[int, Result] = field(default_factory=dict)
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
        self._finishers: list[dict[int, float]] = []
        """The scores of the defaults, and of each setting that has run on every instance."""
        with warnings.catch_warnings(action="ignore", category=ExperimentalWarning):
            self._pruner = optuna.pruners.WilcoxonPruner(p_threshold=_DROP_BELOW_P)
        self._seen = {tuple(defaults.params.values())}
        self.settings: list[Setting] = []
        self.refusals: list[str] = []
        """For each setting that the algorithm would not take, its reason."""
        self.runs = 0
        self.exhausted = False

    def run(self, measure: Measure, most_runs: int) -> None:
        """The defaults' runs count too."""
        count = self.runs = len(measure.baseline)
        self._finishers.append(dict.fromkeys(range(count), 0.0))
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
            self._take_turns(racing, measure)
            racing = [setting for setting in racing if self._goes_on(setting)]

    @property
    def best(self) -> Setting | None:
        """Of the settings that got furthest, the one with the lowest mean. Never the defaults."""
        sound = [setting for setting in self.settings if setting.scores and not setting.failed]
        return min(sound, key=lambda setting: (len(setting.waiting), setting.mean), default=None)

    def _take_turns(self, racing: list[Setting], measure: Measure) -> None:
        turns = [(setting, index) for setting in racing for index in _next_instances(setting)]
        results = self._evaluate([(setting.algorithm, index) for setting, index in turns])
        self.runs += len(turns)
        for (setting, index), result in zip(turns, results, strict=True):
            if result is None:
                setting.failed = True
            else:
                setting.results[index] = result
        # A new front may change the scores of all that ran on its instance before.
        for index in dict.fromkeys(index for _, index in turns):
            ran = [setting for setting in self.settings if index in setting.results]
            scores = measure.scores(index, [setting.results[index] for setting in ran])
            for setting, score in zip(ran, scores, strict=True):
                setting.scores[index] = score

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
            self._finishers.append(setting.scores)
        elif not self._is_beaten(setting):
            return True
        # A dropped setting's mean tells the sampler more than the bare fact would.
        self._guided.tell(setting.trial, setting.mean)
        return False

    def _is_beaten(self, setting: Setting) -> bool:
        best = min(self._finishers, key=lambda scores: fmean(scores.values()))
        # The defaults may lie outside the space, so the pruner gets a study of its own.
        study = optuna.create_study()
        study.add_trial(create_trial(value=fmean(best.values()), intermediate_values=best))
        so_far = create_trial(state=TrialState.RUNNING, intermediate_values=setting.scores)
        return self._pruner.prune(study, so_far)


def _next_instances(setting: Setting) -> list[int]:
    count = _FURTHER_INSTANCES if setting.scores else _FIRST_INSTANCES
    turn, setting.waiting = setting.waiting[:count], setting.waiting[count:]
    return turn
