"""What may follow a context: the likeliest words, and words drawn at random."""

import numpy as np

from edgemix.base.arrays import END, Array
from edgemix.engine.token_model import TokenModel


def likeliest(model: TokenModel, context: Array, words: Array, top: int) -> tuple[Array, Array]:
    """The `top` of some words, which must be at least one, and their probabilities."""
    probabilities, rank = model.next_probabilities(context, words), max(len(words) - top, 0)
    likely = np.flatnonzero(probabilities >= np.partition(probabilities, rank)[rank])
    best = likely[np.argsort(-probabilities[likely], kind="stable")[:top]]
    return words[best], probabilities[best]


def drawn(model: TokenModel, context: Array, most: int, random: np.random.Generator) -> list[int]:
    """The rest of a sentence without its end, or its next `most` words."""
    words: list[int] = []
    while len(words) < most and (word := model.draw(context, random)) != END:
        words.append(word)
        context = np.append(context, np.int32(word))[-model.depth - 1 :]
    return words
