"""fMLLR: the affine map of a speaker's features that the model finds likeliest (Gales, 1998)."""

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import allocating_kernel
from edgemix.speech.hmm.gmm import (
    SILENCE_STATES,
    Densities,
    add_row,
    log_density,
    new_responsibilities,
)

_MIN_FRAMES = 150
_PRIOR_FRAMES = 100.0  # that pull a transform toward no change
_SILENCE_WEIGHT = 0.05  # Pauses say little of a speaker.
_ROUNDS = 6


@allocating_kernel
def _expected(
    aligner: Densities, model: Densities, path: Array, moments: Array, responsibilities: Array
) -> Array:
    """For each frame, its weight and the mean coefficients of its state's Gaussians."""
    out = np.zeros((len(path), moments.shape[1]), np.float32)
    for frame, state in enumerate(path):
        weight = moments[frame, 0] * (_SILENCE_WEIGHT if state < SILENCE_STATES else 1.0)
        log_density(aligner, state, moments, frame, responsibilities)
        for row in range(model.bounds[state], model.bounds[state + 1]):
            share = weight * responsibilities[row - model.bounds[state]]
            add_row(out, frame, share, model.coefficients, row)
        out[frame, 0] = weight
    return out


@allocating_kernel
def _products(features: Array) -> Array:
    """Each frame's products of two features, in the order of `triu_indices`."""
    size = features.shape[1]
    out = np.empty((len(features), size * (size + 1) // 2), np.float32)
    for frame in range(len(features)):
        row, values, at = out[frame], features[frame], 0
        for i in range(size):
            part, later, value = row[at : at + size - i], values[i:], values[i]
            for j in range(size - i):
                part[j] = value * later[j]
            at += size - i
    return out


def statistics(
    aligner: Densities, model: Densities, path: Array, moments: Array, features: Array
) -> Array:
    """One utterance's statistics. `aligner` gives the Gaussians' responsibilities, from `moments`.

    Row i has the frames' count, Gales's k for dimension i, and the upper half of his G.
    """
    size, features = features.shape[1] - 1, features[: len(path)]
    expected = _expected(aligner, model, path, moments, new_responsibilities())
    linear, precisions = expected[:, 1 : 1 + size], -2 * expected[:, 1 + size : 1 + 2 * size]
    counts = np.full(size, expected[:, 0].sum(), float)
    return np.column_stack([counts, linear.T @ features, precisions.T @ _products(features)])


def transform(sums: Array) -> Array | None:
    """The matrix that `adapted` takes, or None for a speaker who said too little."""
    size, count = len(sums), sums[0, 0]
    if count < _MIN_FRAMES:
        return None
    rows, columns = np.triu_indices(size + 1)
    squares = np.empty((size, size + 1, size + 1))
    squares[:, rows, columns] = squares[:, columns, rows] = sums[:, size + 2 :]
    matrix = np.eye(size + 1)
    prior = _PRIOR_FRAMES / count * np.diagonal(squares, axis1=1, axis2=2)
    linear = sums[:, 1 : size + 2] + prior * matrix[:size]
    inverses = np.linalg.inv(squares + (prior + 1e-6)[:, :, None] * matrix)
    inverse = np.eye(size + 1)
    for row in list(range(size)) * _ROUNDS:
        # A row's best value, with the others held, is a root of a quadratic.
        cofactors = inverse[:, row].copy()
        direction = inverses[row] @ cofactors
        a, b = direction @ cofactors, direction @ linear[row]
        scale = (np.sqrt(b * b + 4 * a * count) - b) / (2 * a)
        change = scale * direction + inverses[row] @ linear[row] - matrix[row]
        matrix[row] += change
        inverse -= np.outer(cofactors, change @ inverse) / (1 + change @ cofactors)
    return matrix.T.astype(np.float32) if np.isfinite(matrix).all() else None


def adapted(features: Array, matrix: Array | None) -> Array:
    """Apply a transform. The last feature, 1 wherever there is a signal, carries its offset."""
    return features if matrix is None else features @ matrix
