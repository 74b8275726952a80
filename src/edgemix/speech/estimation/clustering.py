"""Bottom-up clustering by complete link: of triphones into tied states, and of phones into sets."""

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import cdist

from edgemix.base.arrays import Array
from edgemix.speech.estimation.accumulators import TreeStats
from edgemix.speech.hmm.gmm import SILENCE_STATES, mean_and_variance
from edgemix.speech.hmm.hmm_set import Tying, TyingBuilder
from edgemix.speech.hmm.units import LEFT, RIGHT, STATE, Units

_MIN_FRAMES = 30  # A rarer triphone backs off, as an unseen one does.


def _pooled(keys: Array, sums: Array, size: int) -> Array:
    totals = np.zeros((size, sums.shape[1]))
    np.add.at(totals, keys, sums)
    return totals


def _points(sums: Array, floor: Array) -> Array:
    """Means, in standard deviations of all the frames."""
    return mean_and_variance(sums, floor)[0] / np.sqrt(floor)


def phone_sets(units: Units, stats: TreeStats, floor: Array) -> list[frozenset[int]]:
    """Questions for any language: the clusters of the phones by how they start, go on and end."""
    by_state = _pooled(stats.contexts[:, STATE], stats.sums, units.bounds[-1])
    seen = [p for p in range(len(units.phones)) if by_state[units.states(p), 0].min() > 0]
    sets: dict[frozenset[int], None] = {}
    for part in (0, 0.5, 0.99) if len(seen) > 2 else ():
        states = [units.states(phone)[int(part * units.phone_states[phone])] for phone in seen]
        clusters = [frozenset([phone]) for phone in seen]
        for a, b, *_ in linkage(_points(by_state[states], floor), "complete")[:-1]:
            clusters.append(clusters[int(a)] | clusters[int(b)])
        sets |= dict.fromkeys(clusters[len(seen) :])
    return list(sets)


def clustered(units: Units, stats: TreeStats, floor: Array, states: int) -> Tying:
    """Cluster each state's triphones, up to the distance that leaves about `states` in all.

    A rare or unseen triphone joins the cluster nearest to its commoner biphone, or its monophone.
    """
    builder, sums = TyingBuilder(units), stats.sums
    size, trees = builder.answers, []
    for state in range(units.bounds[-1]):
        own = stats.contexts[:, STATE] == state
        pairs = stats.contexts[own, LEFT] * size + stats.contexts[own, RIGHT]
        triphones, rows = np.unique(pairs, return_inverse=True)
        table = _pooled(rows, sums[own], len(triphones))
        common = (table[:, 0] >= _MIN_FRAMES) & (state >= SILENCE_STATES)
        merges = linkage(_points(table[common], floor), "complete") if common.sum() > 1 else None
        trees.append((triphones, table, common, merges))
    heights = np.sort(np.concatenate([[0], *(m[:, 2] for *_, m in trees if m is not None)]))[::-1]
    limit = heights[np.clip(states - len(trees), 0, len(heights) - 1)]
    for triphones, table, common, merges in trees:
        if merges is None:
            builder.roots.append(builder.leaf())
            continue
        labels = fcluster(merges, limit, "distance") - 1
        centres = _points(_pooled(labels, table[common], labels.max() + 1), floor)
        lefts, rights = (_pooled(side, table, size) for side in np.divmod(triphones, size))
        by_left, by_right, whole = (
            cdist(_points(part, floor), centres).argmin(axis=1)
            for part in (lefts, rights, table.sum(0)[None])
        )
        chosen = np.where(lefts[:, :1] >= rights[:, 0], by_left[:, None], by_right)
        chosen[np.maximum(lefts[:, :1], rights[:, 0]) < _MIN_FRAMES] = whole[0]
        chosen.flat[triphones[common]] = labels
        leaves = np.array([builder.leaf() for _ in centres])[chosen]
        builder.roots.append(
            builder.node(LEFT, np.array([builder.node(RIGHT, row) for row in leaves]))
        )
    return builder.tying()
