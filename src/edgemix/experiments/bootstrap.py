"""A paired bootstrap: every system is measured on the same resamples."""

import numpy as np

from edgemix.base.arrays import Array, blocks, sentence_bounds

_RESAMPLES_AT_ONCE = 16
_MOST_SHARE = 0.1  # of the text, for a sentence that is resampled whole
_BLOCKS = _LEAST_BLOCK = 100


def resampled_ratios(totals: Array, sizes: Array, resamples: int, seed: int) -> Array:
    """Summed `totals` over summed `sizes`, by resample and system."""
    random = np.random.default_rng(seed)
    size = len(sizes)
    columns = np.column_stack([totals, sizes])
    sums = np.empty((resamples, columns.shape[1]))
    for block in blocks(resamples, _RESAMPLES_AT_ONCE):
        drawn = (random.integers(size, size=size) for _ in sums[block])
        sums[block] = np.array([np.bincount(d, minlength=size) for d in drawn], float) @ columns
    return sums[:, :-1] / sums[:, -1:]


def interval(draws: Array, confidence: float, axis: int | None = None) -> Array:
    """The low and the high end."""
    return np.quantile(draws, [(1 - confidence) / 2, (1 + confidence) / 2], axis=axis).round(9)


def unit_bounds(tokens: Array) -> Array:
    """The bounds of what is resampled: sentences, or blocks of a long one such as a genome."""
    bounds, most = sentence_bounds(tokens), max(len(tokens) // _BLOCKS, _LEAST_BLOCK)
    long = np.flatnonzero(np.diff(bounds) > _MOST_SHARE * len(tokens))
    return np.unique(
        np.concatenate([bounds, *(np.arange(bounds[n], bounds[n + 1], most) for n in long)])
    )
