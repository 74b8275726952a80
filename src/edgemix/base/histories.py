"""A few tokens as bytes, which Python joins, cuts, hashes and hands to a kernel very quickly."""

import numpy as np

from edgemix.base.arrays import END, UNKNOWN, Array
from edgemix.base.jit import inlined

WIDTH = 4  # bytes for each token


def as_history(tokens: Array | list[int]) -> bytes:
    """Tokens as bytes."""
    return np.asarray(tokens, "<i4").tobytes()


def as_tokens(history: bytes, alphabet: int) -> Array:
    """And back. A token of some other model's alphabet is unknown."""
    tokens = np.frombuffer(history, "<i4")
    return np.where(tokens < alphabet, tokens, UNKNOWN).astype(np.int32)


@inlined
def token_at(history: bytes, index: int, alphabet: int) -> int:
    """One of `as_tokens`."""
    token = 0
    for byte in range(WIDTH):  # With unsigned indices, this compiles to one load.
        token |= history[np.uint64(WIDTH * index) + np.uint64(byte)] << (8 * byte)
    return token if token < alphabet else UNKNOWN


BOUNDARY = as_history([END])  # `<s>` at a history's start, and `</s>` at its end
