"""Each tied state's mixture of diagonal Gaussians.

A frame is used as its moments: 1, x and x squared. A Gaussian's log density is then one dot
product, and its statistics are a weighted sum of such rows.
"""

import math
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.counting import offsets
from edgemix.base.jit import kernel, summing

SILENCE_STATES = 3  # They come first, in every model.
MAX_GAUSSIANS = 64
_SPEECH_IN_DIGITAL_SILENCE = -4.0  # ln p, against 0 for a silence state
_NEGLIGIBLE = -12.0
_MIN_FRAMES = 3.0  # A Gaussian that saw fewer stays where it is.
_FRAMES_TO_SPLIT = 40.0
_SPLIT_DEVIATIONS = 0.2
_MIN_WEIGHT = 1e-5


class Gaussians(NamedTuple):
    """State s has the rows `bounds[s]:bounds[s + 1]`."""

    bounds: Array
    weights: Array
    means: Array
    variances: Array

    @property
    def owners(self) -> Array:
        """Each Gaussian's state."""
        return np.repeat(np.arange(len(self.bounds) - 1), np.diff(self.bounds))

    def of_states(self, states: Array) -> "Gaussians":
        """Copies of some states' mixtures."""
        rows = np.concatenate([np.arange(*self.bounds[state : state + 2]) for state in states])
        return Gaussians(offsets(np.diff(self.bounds)[states]), *(part[rows] for part in self[1:]))


class Densities(NamedTuple):
    """Gaussians as the kernels take them."""

    bounds: Array
    coefficients: Array


def moments_of(features: Array) -> Array:
    """Rows of 1, x, x squared and a 0 that rounds the width up. Digital silence is all zero."""
    values, has_signal = features[:, :-1], features[:, -1:]
    return np.concatenate(
        [has_signal, values, values * values, 0 * has_signal], axis=1, dtype=np.float32
    )


def densities(gaussians: Gaussians) -> Densities:
    """The coefficients that turn a frame's moments into ln (weight * density)."""
    _, weights, means, variances = gaussians
    constant = np.log(weights) - (np.log(2 * np.pi * variances) + means**2 / variances).sum(1) / 2
    columns = [constant, means / variances, -0.5 / variances, 0 * constant]
    return Densities(gaussians.bounds, np.column_stack(columns).astype(np.float32))


@summing
def _dot(coefficients: Array, row: int, moments: Array, frame: int) -> np.float32:
    total = np.float32(0)
    for column in range(moments.shape[1]):  # Unsigned rows spare numba a check for negative ones.
        total += coefficients[np.uint64(row), column] * moments[np.uint64(frame), column]
    return total


@kernel
def log_density(
    model: Densities, state: int, moments: Array, frame: int, responsibilities: Array
) -> float:
    """ln p(x | state) = ln of the sum over m of c_m N(x; mean_m, variance_m), with weights c.

    `responsibilities` is left with each Gaussian's posterior.
    """
    if moments[frame, 0] == 0:
        return 0.0 if state < SILENCE_STATES else _SPEECH_IN_DIGITAL_SILENCE
    first, best = model.bounds[state], np.float32(-np.inf)
    count = model.bounds[state + 1] - first
    for index in range(count):
        responsibilities[index] = _dot(model.coefficients, first + index, moments, frame)
        best = max(best, responsibilities[index])
    total = np.float32(0)
    for index in range(count):
        below = responsibilities[index] - best
        responsibilities[index] = 1 if below == 0 else math.exp(below) if below > _NEGLIGIBLE else 0
        total += responsibilities[index]
    for index in range(count):
        responsibilities[index] *= np.float32(1) / total
    return float(best) + (math.log(total) if total > 1 else 0.0)


def new_responsibilities() -> Array:
    """Scratch space for `log_density`."""
    return np.zeros(MAX_GAUSSIANS, np.float32)


@summing
def add_row(sums: Array, row: int, weight: float, values: Array, source: int) -> None:
    """`sums[row] += weight * values[source]`."""
    for column in range(values.shape[1]):
        sums[np.uint64(row), column] += weight * values[np.uint64(source), column]


@kernel
def log_overlap(gaussians: Gaussians, a: int, b: int) -> float:
    """ln Z, the integral of the product of two states' densities: Wu et al., equation (10).

    Z is the sum over pairs of Gaussians of c_1 c_2 K, where c is a mixture weight.
    """
    bounds, weights, means, variances = gaussians
    total = -np.inf
    for first in range(bounds[a], bounds[a + 1]):
        for second in range(bounds[b], bounds[b + 1]):
            distance, volume = 0.0, 1.0  # Equation (6), corrected: K = N(mean; other mean, sum).
            for j in range(means.shape[1]):
                variance = variances[first, j] + variances[second, j]
                distance += (means[first, j] - means[second, j]) ** 2 / variance
                volume *= 2 * math.pi * variance
            term = math.log(weights[first] * weights[second]) - (distance + math.log(volume)) / 2
            total = np.logaddexp(total, term)
    return total


def mean_and_variance(sums: Array, floor: Array) -> tuple[Array, Array]:
    """The maximum-likelihood mean and variance for each row of summed moments."""
    size, counts = len(floor), np.maximum(sums[:, :1], 1e-10)
    means = sums[:, 1 : 1 + size] / counts
    return means, np.maximum(sums[:, 1 + size : 1 + 2 * size] / counts - means**2, floor)


def single(sums: Array, floor: Array) -> Gaussians:
    """One Gaussian for each row of summed moments."""
    bounds = np.arange(len(sums) + 1, dtype=np.int32)
    return Gaussians(bounds, np.ones(len(sums)), *mean_and_variance(sums, floor))


def as_sums(gaussians: Gaussians, frames: float) -> Array:
    """The expected statistics of `frames` frames from each state, for use as a prior."""
    _, weights, means, variances = gaussians
    columns = [np.ones(len(weights)), means, variances + means**2, 0 * weights]
    return frames * weights[:, None] * np.column_stack(columns)


def reestimated(old: Gaussians, sums: Array, floor: Array) -> Gaussians:
    """Baum-Welch's update of the mixtures. A Gaussian with too few frames stays as it was."""
    counts, owners = sums[:, 0], old.owners
    totals = np.bincount(owners, counts)[owners]
    weights = np.maximum(counts / np.maximum(totals, _MIN_FRAMES), _MIN_WEIGHT)
    weights = np.where(totals < _MIN_FRAMES, old.weights, weights)
    moved = (counts >= _MIN_FRAMES)[:, None]
    means, variances = mean_and_variance(sums, floor)
    return Gaussians(
        old.bounds,
        weights / np.bincount(owners, weights)[owners],
        np.where(moved, means, old.means),
        np.where(moved, variances, old.variances),
    )


def split(old: Gaussians, counts: Array, most: int) -> Gaussians:
    """Split in two each Gaussian that has the frames for it, the heaviest first, up to `most`."""
    owners = old.owners
    rank = np.empty(len(owners), np.int64)
    rank[np.lexsort((-counts, owners))] = np.arange(len(owners)) - old.bounds[owners]
    copies = 1 + ((counts >= _FRAMES_TO_SPLIT) & (rank < most - np.diff(old.bounds)[owners]))
    rows = np.repeat(np.arange(len(owners)), copies)
    sides = np.where(np.diff(rows, prepend=-1) == 0, -1, 1) * (copies[rows] - 1)
    means = old.means[rows] + _SPLIT_DEVIATIONS * sides[:, None] * np.sqrt(old.variances[rows])
    bounds = offsets(np.bincount(owners[rows]))
    return Gaussians(bounds, (old.weights / copies)[rows], means, old.variances[rows])
