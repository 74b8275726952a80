"""What a replay is reduced to: the online loss on training text, and the held-out probabilities."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from edgemix.base.arrays import Array, blocks

_MILLION = 1_000_000
_LEAST_POINTS = 20


def curve_points(length: int, every: int | None = None) -> Array:
    """By default every million tokens as in the paper, or a power of ten that gives a curve."""
    every = every or min(_MILLION, 10 ** int(math.log10(max(length / _LEAST_POINTS, 1))))
    return np.array([block.stop for block in blocks(length, every)])


def summarize(pieces: Iterable[Array], held_out: int, points: Array) -> tuple[Array, Array]:
    """By mixture: the mean -ln p up to each of `points`, and each held-out probability."""
    sums, kept, start = np.zeros(len(points)), [], 0
    for piece in pieces:
        ends = np.clip(np.append(0, points) - start, 0, piece.shape[1])
        part = np.zeros((len(piece), len(points)))
        for point in np.flatnonzero(np.diff(ends)):
            part[:, point] = np.log(piece[:, ends[point] : ends[point + 1]]).sum(axis=1)
        sums = sums - part
        kept.append(piece[:, max(held_out - start, 0) :].copy())
        start += piece.shape[1]
    return np.cumsum(sums, axis=1) / points, np.concatenate(kept, axis=1)


def edges_against_nodes(points: Array, edge: Array, node: Array) -> dict[str, Array]:
    """Figure 4's columns: both mixtures' curves, and the edge-based one's lead."""
    # Rounding error alone must not put either side ahead.
    difference = np.round(node - edge, 12) + 0.0
    return {"tokens": points, "edge_loss": edge, "node_loss": node, "difference": difference}


def leads(curve: Mapping[str, Array]) -> dict[str, float]:
    """The edges' lead at a curve's two ends, and the last point at which nodes lead, or 0."""
    return {
        "first_difference": curve["difference"][0],
        "final_difference": curve["difference"][-1],
        "nodes_lead_until": curve["tokens"][curve["difference"] < 0].max(initial=0),
    }
