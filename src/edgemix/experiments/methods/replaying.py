"""Mixtures as replays: which of them share one, and what each one's steps read."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from edgemix.base import plugins
from edgemix.base.arrays import END, Array
from edgemix.experiments.methods.grids import Context
from edgemix.experiments.methods.mixtures import Mixture, Predictions
from edgemix.mixture.classes.clustering import Neighbours, cluster, neighbours
from edgemix.mixture.replay import predicting
from edgemix.mixture.replay.functions import Call
from edgemix.mixture.replay.plan import Paths, Plan
from edgemix.mixture.replay.steps import Step, step_after
from edgemix.mixture.replay.weighing import RULES, USERS, Weighting

# A replay holds a float for each token and mixture. Beyond eight, sharing it saves little.
_MOST_BYTES, _MOST_MIXTURES = 1 << 32, 8


class Labels:
    """What the steps of a path keep of each word. Classes are found once, in the training text."""

    def __init__(
        self, train: Array, words: Sequence[str], seed: int = 0, classes: Mapping[int, Array] = {}
    ) -> None:
        self._train, self.words, self._seed = train, words, seed
        self.classes = dict(classes)
        self._values: dict[object, list[object]] = {}
        self._tables: dict[Context, Array] = {}

    @cached_property
    def _neighbours(self) -> Neighbours:
        return neighbours(self._train, len(self.words))

    def class_of(self, count: int) -> Array:
        """Each word's class, of `count`."""
        if count not in self.classes:
            self.classes[count] = cluster(self._neighbours, min(count, len(self.words)), self._seed)
        return self.classes[count]

    def of(self, context: Context) -> Sequence[object]:
        """Each word's class, or the value of the step's function, or else the word itself."""
        if context.classes:
            return self.class_of(context.classes).tolist()
        if context.by and context.by not in self._values:
            function = context.by if callable(context.by) else plugins.resolve(context.by)
            with plugins.blaming(context.by):
                values = [None if n == END else function(word) for n, word in enumerate(self.words)]
                set(values)  # Each must be hashable.
            self._values[context.by] = values
        return self._values[context.by] if context.by else self.words

    def steps(self, contexts: Iterable[Context]) -> list[Step]:
        """A path as kernels take it."""
        steps: list[Step] = []
        for own in contexts:
            if (own.classes or own.by) and own not in self._tables:
                numbers: dict[object, int] = {}
                self._tables[own] = np.array(
                    [numbers.setdefault(v, len(numbers)) for v in self.of(own)]
                )
            steps.append(step_after(steps, own.back, self._tables.get(own)))
        return steps


def _estimator(own: Predictions, alphabet: int) -> predicting.Estimator:
    formula, parameters = own.estimator, dict(own.estimator.parameters)
    if formula.function:
        return predicting.users(formula.function, parameters, alphabet, len(own.contexts))
    return predicting.built_in(formula.name, str(own.escape), alphabet, *parameters.values())


def _weighting(mixture: Mixture, weigh_until: int) -> Weighting:
    plain = Weighting(mixture.pruning, mixture.priors, weigh_until)
    if not (rule := mixture.weights):
        return plain
    parameters = dict(rule.parameters)
    if rule.function:
        call = rule.function.call(parameters)
        return plain._replace(kind=USERS, call=call, function=rule.function)
    call = Call(0, np.array([*parameters.values(), 0.0]))
    return plain._replace(kind=RULES.index(rule.name), call=call)


def plans(
    mixtures: Iterable[Mixture], tokens: Array, held_out: int, labels: Labels
) -> Iterator[tuple[list[Mixture], Plan]]:
    """The fewest replays of `mixtures` over `tokens`, which are training text up to `held_out`."""
    by_path: dict[tuple[Context, ...], dict[tuple[Predictions, bool], list[Mixture]]] = {}
    for mixture in dict.fromkeys(mixtures):
        groups = by_path.setdefault(mixture.predictions.contexts, defaultdict(list))
        groups[mixture.predictions, mixture.adapt == "all"].append(mixture)
    most = min(max(_MOST_BYTES // (8 * len(tokens)), 2), _MOST_MIXTURES)
    for contexts, groups in by_path.items():
        paths = Paths(tokens, len(labels.words), labels.steps(contexts))
        for (own, counts_on), group in groups.items():
            counting = own.counts == "continuation", len(tokens) if counts_on else held_out
            estimator = _estimator(own, paths.alphabet), own.estimator.function
            for start in range(0, len(group), most):
                some = group[start : start + most]
                ends = (held_out if own.adapt == "none" else len(tokens) for own in some)
                yield some, Plan(paths, *estimator, *counting, list(map(_weighting, some, ends)))
