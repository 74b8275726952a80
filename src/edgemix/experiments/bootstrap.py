"""A paired bootstrap: every system is measured on the same resamples."""

import numpy as np

from edgemix.base.arrays import Array, blocks

_RESAMPLES_AT_ONCE = 16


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


def interval(draws: Array, confidence: float) -> Array:
    """The low and the high end."""
    return np.quantile(draws, [(1 - confidence) / 2, (1 + confidence) / 2]).round(9)
