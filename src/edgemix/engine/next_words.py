"""What may follow a context: the likeliest words, and words drawn at random."""

import numpy as np

from edgemix.base.arrays import END, Array
from edgemix.engine.token_model import TokenModel

_FIRST_BLOCK, _GROWTH = 128, 4


def likeliest(model: TokenModel, context: Array, words: Array, top: int) -> tuple[Array, Array]:
    """The `top` of some words, which must be at least one, and their probabilities."""
    probabilities, rank = model.next_probabilities(context, words), max(len(words) - top, 0)
    likely = np.flatnonzero(probabilities >= np.partition(probabilities, rank)[rank])
    best = likely[np.argsort(-probabilities[likely], kind="stable")[:top]]
    return words[best], probabilities[best]


def _drawn_word(model: TokenModel, context: Array, point: float) -> int:
    """Where the cumulative probability passes `point`.

    If the total is known, the sum can stop there, which is soon: frequent words come first.
    """
    start, stop = 0, _FIRST_BLOCK if model.sums_to_one else model.alphabet
    while True:
        words = np.arange(start, min(stop, model.alphabet), dtype=np.int32)
        cumulative = np.cumsum(model.next_probabilities(context, words))
        if not model.sums_to_one:
            point *= cumulative[-1]
        if point < cumulative[-1] or stop >= model.alphabet:
            return start + int(np.searchsorted(cumulative[:-1], point))
        start, stop, point = stop, _GROWTH * stop, point - cumulative[-1]


def drawn(model: TokenModel, context: Array, most: int, random: np.random.Generator) -> list[int]:
    """The rest of a sentence without its end, or its next `most` words."""
    words: list[int] = []
    while len(words) < most and (word := _drawn_word(model, context, random.random())) != END:
        words.append(word)
        context = np.append(context, np.int32(word))[-model.depth - 1 :]
    return words
