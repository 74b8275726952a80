"""Figure 4's curve: the online loss on training text, then the test loss."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from edgemix.base.arrays import Array, blocks, sentence_losses

Pieces = Iterable[Mapping[str, Array]]  # each mixture's probabilities, over a text in order
_MILLION = 1_000_000
_LEAST_POINTS = 20


def curve_step(length: int) -> int:
    """A million tokens as in the paper, or the power of ten that still gives a curve."""
    return min(_MILLION, 10 ** int(math.log10(max(length / _LEAST_POINTS, 1))))


def summarize(
    pieces: Pieces, test_start: int, step: int | None = None
) -> tuple[dict[str, Array], dict[str, Array]]:
    """The learning curve, and the test tokens' probabilities.

    The curve has each mixture's mean -ln p from the first token on, and the edge-based one's lead.
    """
    step = step or curve_step(test_start)
    curve = {"tokens": np.array([block.stop for block in blocks(test_start, step)])}
    sums: dict[str, Array] = defaultdict(lambda: np.zeros(len(curve["tokens"])))
    tested: dict[str, list[Array]] = defaultdict(list)
    start = 0
    for piece in pieces:
        for pruning, values in piece.items():
            stop = start + len(values)
            for point in range(start // step, -(-min(stop, test_start) // step)):
                part = slice(max(point * step - start, 0), max(curve["tokens"][point] - start, 0))
                sums[pruning][point] -= np.log(values[part]).sum()
            tested[pruning].append(values[max(test_start - start, 0) :].copy())
        start = stop
    curve |= {f"{name}_loss": np.cumsum(totals) / curve["tokens"] for name, totals in sums.items()}
    # Rounding error alone must not put either side ahead.
    curve["difference"] = np.round(curve["node_loss"] - curve["edge_loss"], 12) + 0.0
    return curve, {pruning: np.concatenate(parts) for pruning, parts in tested.items()}


def measure(
    run: Callable[[str], Pieces], text: Array, test_start: int, adaptations: Iterable[str]
) -> tuple[dict[str, Array], dict[tuple[str, str], Array]]:
    """The learning curve, and the test sentences' losses under each adaptation."""
    losses = {}
    for adapt in adaptations:
        curve, tested = summarize(run(adapt), test_start)
        for pruning in list(tested):
            losses[pruning, adapt] = sentence_losses(text[test_start:], tested.pop(pruning))
    return curve, losses
