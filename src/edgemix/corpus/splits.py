"""A seeded split of sentences into training, validation and test text."""

import numpy as np

from edgemix.arrays import Array
from edgemix.errors import EdgemixError
from edgemix.jit import kernel

PARTS = ("train", "valid", "test")


def draw(lengths: Array, valid: float, test: float, seed: int) -> dict[str, Array]:
    """Each part's sentence numbers, in the order drawn.

    A size below 1 is a share of the tokens, and any other a number of tokens. A part takes
    whole sentences until it has its size, and training takes the rest.
    """
    left = np.random.default_rng(seed).permutation(len(lengths))
    total = int(lengths.sum())
    parts = {}
    for part, size in (("test", test), ("valid", valid)):
        wanted = size * total if size < 1 else size
        taken = int(np.searchsorted(np.cumsum(lengths[left]), wanted)) + 1
        parts[part], left = left[:taken], left[taken:]
    if len(left) == 0:
        raise EdgemixError(
            f"{len(lengths):,} sentences ({total:,} tokens) are too few for a split with "
            f"test: {test} and valid: {valid}; add text, or lower `split` in the config"
        )
    return {"train": left, **parts}


@kernel
def copy_sentences(tokens: Array, bounds: Array, chosen: Array, out: Array) -> None:
    """Write the `chosen` sentences to `out`, one after another."""
    written = 0
    for sentence in chosen:
        for position in range(bounds[sentence], bounds[sentence + 1]):
            out[written] = tokens[position]
            written += 1
