"""What a template tree's nodes predict, from the instances that came by them."""

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import kernel
from edgemix.mixture.formulas.estimators import Predictor, make_predictor, predict


@kernel
def _add_upward(parents: Array, sums: Array) -> None:
    for node in range(len(parents) - 1, 0, -1):
        for column in range(sums.shape[1]):
            sums[parents[node], column] += sums[node, column]


@kernel
def _smooth(predictor: Predictor, parents: Array, counts: Array, out: Array) -> None:
    for node in range(len(parents)):
        visits = distinct = 0
        for count in counts[node]:
            visits, distinct = visits + count, distinct + (count > 0)
        for label in range(counts.shape[1]):
            above = out[parents[node], label] if node else 1 / counts.shape[1]
            out[node, label] = predict(predictor, counts[node, label], visits, distinct, 0, above)


def summed_upward(parents: Array, sums: Array) -> Array:
    """Add each node's row to its ancestors', in place."""
    _add_upward(parents, sums)
    return sums


def class_counts(
    parents: Array, ends: Array, labels: Array, classes: int, weights: Array | None = None
) -> Array:
    """How many instances of each class come by each node."""
    counts = np.bincount(ends * classes + labels, weights, len(parents) * classes)
    return summed_upward(parents, counts.reshape(-1, classes))


def class_probabilities(parents: Array, counts: Array) -> Array:
    """Each node's prediction: Witten and Bell's estimate, over its parent's."""
    out = np.empty(counts.shape)
    _smooth(make_predictor("witten-bell", "interpolate", counts.shape[1]), parents, counts, out)
    return out


def value_sums(parents: Array, ends: Array, values: Array, weights: Array, usual: Array) -> Array:
    """The weight and the sum of the `usual` values that come by each node; then of the others."""
    parts = [weights * chosen * term for chosen in (usual, ~usual) for term in (1, values)]
    sums = np.column_stack([np.bincount(ends, part, len(parents)) for part in parts])
    return summed_upward(parents, sums)


def value_means(parents: Array, sums: Array) -> Array:
    """Each node's prediction, as a column. One that has seen nothing takes its ancestor's.

    Outliers count only where they are half of a node, or one would spoil every node above it.
    """
    sums = sums[:, :2] + sums[:, 2:] * (sums[:, 2:3] >= sums[:, :1])
    source = np.arange(len(parents))
    while (empty := sums[source, 0] == 0).any():
        source[empty] = parents[source[empty]]
    return sums[source, 1:] / sums[source, :1]


def log_loss(probabilities: Array, nodes: Array, labels: Array) -> Array:
    """-ln of what each node gave to its label."""
    return -np.log(probabilities[nodes, labels])


def zero_one_loss(probabilities: Array, nodes: Array, labels: Array) -> Array:
    """1 where a node's likeliest class is not its label."""
    return probabilities.argmax(axis=1)[nodes] != labels
