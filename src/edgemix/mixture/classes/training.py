"""Training the word mixture and its class-based members side by side."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import END, Array
from edgemix.base.jit import available_threads, map_threads
from edgemix.engine.interpolation import LinearInterpolation
from edgemix.mixture.classes import clustering
from edgemix.mixture.classes.model import ClassMixture
from edgemix.mixture.online.driver import OnlineMixture
from edgemix.mixture.online.settings import MixtureSettings

_FINE = 300  # From this many classes on, a word says little more than its class does.
_MUCH_TEXT = 20_000_000  # tokens, beyond which the last steps of a path cost gigabytes
_PRIOR_TOKENS = 25  # for each member
_HELD_SHARE, _MOST_HELD = 0.05, 200_000


def paths_for(classes: int, tokens: int) -> tuple[str, str]:
    """The class factor's path and the word factor's."""
    if tokens > _MUCH_TEXT:
        return "c1 c2 c3" if classes >= _FINE else "c1 w1 c2 w2 c3", "c1 w1 c2 w2"
    return "c1 c2 c3 c4 c5" if classes >= _FINE else "c1 w1 c2 w2 c3 w3", "c1 w1 c2 w2 w3"


def held_out_start(tokens: Array) -> int:
    """Where the last sentences begin. Scattered ones would be too like their neighbours."""
    wanted = len(tokens) - 1 - min(int(_HELD_SHARE * len(tokens)), _MOST_HELD)
    start = max(wanted - _MOST_HELD, 0)
    ends = np.flatnonzero(tokens[start:wanted] == END)
    return start + int(ends[-1]) + 1 if len(ends) else len(tokens)


def find_classes(
    tokens: Array, known: int, alphabet: int, numbers: Sequence[int], seed: int, threads: int
) -> list[Array]:
    """Cluster the first `known` tokens for each number of classes, and then place later words."""
    text = clustering.neighbours(tokens[:known], alphabet)
    jobs = sorted(enumerate(numbers), key=lambda job: -job[1])  # the longest first
    found = map_threads(lambda job: clustering.cluster(text, job[1], seed + job[0]), jobs, threads)
    later = np.unique(tokens[known:])
    if len(later := later[text.frequency[later] == 0]):
        text = clustering.neighbours(tokens, alphabet)
        for class_of in found:
            clustering.place(text, class_of, later)
    return [found[rank] for rank in np.argsort([index for index, _ in jobs])]


class Trained(NamedTuple):
    """The members, and their weights in this order."""

    words: OnlineMixture
    by_classes: list[ClassMixture]
    weights: Array

    def blended(self) -> LinearInterpolation:
        """As one model."""
        return LinearInterpolation([self.words, *self.by_classes], self.weights)


def class_settings(settings: MixtureSettings) -> MixtureSettings:
    """The class-based members' settings, given the word mixture's."""
    return settings if settings.estimator == "kneser-ney" else MixtureSettings(settings.model)


def train_members(
    tokens: Array,
    classes: Sequence[Array],
    valid: Array | int,
    settings: MixtureSettings,
    on_batch: Callable[[int], object] = lambda tokens: None,
) -> Trained:
    """`valid` is the text that the weights are fitted to, or where that begins in `tokens`."""
    words = OnlineMixture(len(classes[0]), settings)
    members = [
        ClassMixture(class_of, paths_for(class_of.max() + 1, len(tokens)), class_settings(settings))
        for class_of in classes
    ]
    blend = LinearInterpolation([words, *members])
    known, held = (valid, tokens[valid:]) if isinstance(valid, int) else (len(tokens), valid)
    for piece in blend.learn_batches(tokens[:known]):
        on_batch(len(piece))
    blend.fit(held)
    if isinstance(valid, int):  # A few sentences must not switch a member off for good.
        blend.weights = (len(held) * blend.weights + _PRIOR_TOKENS) / (
            len(held) + _PRIOR_TOKENS * len(blend.weights)
        )
    on_batch(len(blend.learn(tokens[known:])))
    return Trained(words, members, blend.weights)


def train_with_classes(
    tokens: Array,
    alphabet: int,
    numbers: Sequence[int],
    valid: Array | None,
    settings: MixtureSettings,
    seed: int,
    on_batch: Callable[[int], object] = lambda tokens: None,
) -> Trained:
    """Cluster and train. With no `valid`, the last sentences set the weights, and are learned."""
    known = held_out_start(tokens) if valid is None else len(tokens)
    classes = find_classes(tokens, known, alphabet, numbers, seed, available_threads())
    return train_members(tokens, classes, known if valid is None else valid, settings, on_batch)
