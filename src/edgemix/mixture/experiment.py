"""Pereira and Singer's experiment: the online loss on training text, then the test loss."""

import math
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from edgemix.arrays import Array, blocks, sentence_losses

_MILLION = 1_000_000
_LEAST_POINTS = 20


def curve_step(length: int) -> int:
    """A million tokens as in the paper, or the power of ten that still gives a curve."""
    return min(_MILLION, 10 ** int(math.log10(max(length / _LEAST_POINTS, 1))))


def learning_curve(probabilities: Mapping[str, Array], length: int) -> dict[str, Array]:
    """Each mixture's mean -ln p from the first token on, and the edge-based one's lead."""
    steps = list(blocks(length, curve_step(length)))
    curve = {"tokens": np.array([step.stop for step in steps])}
    for pruning, values in probabilities.items():
        totals = np.cumsum([-np.log(values[step]).sum() for step in steps])
        curve[f"{pruning}_loss"] = totals / curve["tokens"]
    # Rounding error alone must not put either side ahead.
    curve["difference"] = np.round(curve["node_loss"] - curve["edge_loss"], 12) + 0.0
    return curve


def measure(
    run: Callable[[str], Mapping[str, Array]],
    text: Array,
    test_start: int,
    adaptations: Iterable[str],
) -> tuple[dict[str, Array], dict[tuple[str, str], Array]]:
    """The learning curve, and test sentences' losses. `run(adapt)` gives each token's p."""
    curve: dict[str, Array] = {}
    losses = {}
    for adapt in adaptations:
        probabilities = run(adapt)
        curve = curve or learning_curve(probabilities, test_start)
        for pruning in probabilities:
            tested = probabilities[pruning][test_start:].copy()
            losses[pruning, adapt] = sentence_losses(text[test_start:], tested)
        del probabilities  # Free this run's arrays before the next one makes its own.
    return curve, losses
