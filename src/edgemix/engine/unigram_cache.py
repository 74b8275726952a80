"""A cache model (Kuhn and De Mori): a text's latest words are likelier than its counts say.

Two caches, one quick to forget and one slow, are blended with the mixture. The blend's weights
follow their posteriors, so that a cache that does not help fades away.
"""

import numpy as np

from edgemix.base.arrays import Array, read_only
from edgemix.base.jit import allocating_kernel

_DECAY_LENGTHS = np.array([100.0, 1000.0])  # tokens after which a word's weight has fallen to 1/e
_FIRST_WEIGHTS = (0.04, 0.04)
_RATE = 0.001
_LEAST_WEIGHT, _MOST_WEIGHT = 1e-4, 0.45
_RESCALE_AT = 1e200


@allocating_kernel
def _blend(tokens: Array, caches: Array, state: Array, probabilities: Array) -> None:
    # Rather than shrinking every old weight at each token, the new ones grow.
    weights, totals, increments = state[0], state[1], state[2]
    shares = np.zeros(len(caches))
    for position, word in enumerate(tokens):
        own = blended = probabilities[position]
        for cache in range(len(caches)):
            recent = caches[cache, word] / totals[cache] if totals[cache] else own
            shares[cache] = weights[cache] * recent
            blended += weights[cache] * (recent - own)
        probabilities[position] = blended
        for cache in range(len(caches)):
            moved = weights[cache] + _RATE * (shares[cache] / blended - weights[cache])
            weights[cache] = min(max(moved, _LEAST_WEIGHT), _MOST_WEIGHT)
            increments[cache] *= 1 + 1 / _DECAY_LENGTHS[cache]
            caches[cache, word] += increments[cache]
            totals[cache] += increments[cache]
            if totals[cache] > _RESCALE_AT:
                for other in range(caches.shape[1]):  # An array's `/=` takes seconds to compile.
                    caches[cache, other] /= _RESCALE_AT
                totals[cache] /= _RESCALE_AT
                increments[cache] /= _RESCALE_AT


class UnigramCache:
    """The caches of one text, which may come in pieces."""

    def __init__(self, alphabet: int) -> None:
        self._caches = np.zeros((len(_DECAY_LENGTHS), alphabet))
        self._state = np.array(
            [_FIRST_WEIGHTS, np.zeros_like(_DECAY_LENGTHS), np.ones_like(_DECAY_LENGTHS)]
        )

    def blend(self, tokens: Array, probabilities: Array) -> Array:
        """Turn the mixture's probability of each token into the blend's, in place."""
        if (lacking := tokens.max(initial=0) + 1 - (known := self._caches.shape[1])) > 0:
            self._caches = np.pad(self._caches, [(0, 0), (0, lacking + known)])  # for new words
        _blend(read_only(tokens), self._caches, self._state, probabilities)
        return probabilities
