"""Tying states by decision trees over their contexts, grown for likelihood and then pruned."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from edgemix.base.arrays import Array
from edgemix.decision.growing import LikelihoodTree
from edgemix.decision.predictors import summed_upward
from edgemix.decision.prunings import Prunings
from edgemix.speech.estimation.accumulators import TreeStats
from edgemix.speech.hmm.gmm import SILENCE_STATES, densities, single
from edgemix.speech.hmm.hmm_set import Tying, TyingBuilder
from edgemix.speech.hmm.units import ALONE, FIRST, LAST, LEFT, PLACE, STATE, Units

TREE_PRUNINGS = ("threshold", "node", "edge")
_MIN_FRAMES = 40
_PARENT_FRAMES = 10.0  # that a node borrows from its parent, to predict the other half
_PLACES = -1 - np.arange(ALONE + 1)  # To a tree, places are categories apart from the phones.
_PLACE_SETS = [set(_PLACES[[end, ALONE]].tolist()) for end in (FIRST, LAST)]
_BISECTIONS = 28


class _StateTree:
    """One state's whole tree."""

    def __init__(
        self, contexts: Array, halves: Array, sets: Sequence[Collection[int]], floor: Array
    ) -> None:
        self.parents, self._floor = np.array([-1]), floor
        self._gains, self._halves = np.zeros(1), np.zeros((1, *halves.shape[1:]))
        if halves[:, :, 0].sum() >= 2 * _MIN_FRAMES:
            rows = np.column_stack([contexts[:, LEFT:PLACE], _PLACES[contexts[:, PLACE]]])
            self._tree = LikelihoodTree(
                "gaussian", True, sets=[*sets, *_PLACE_SETS], min_count=_MIN_FRAMES
            )
            self._tree._fit_sums(rows, halves.sum(axis=1), floor)
            self.parents, self._gains = np.array(self._tree.parents_), self._tree.gains_
            sums = np.zeros((len(self.parents), halves[0].size))
            np.add.at(sums, self._tree.apply(rows), halves.reshape(len(rows), -1))
            self._halves = summed_upward(self.parents, sums).reshape(-1, *halves.shape[1:])

    def pruner(self, pruning: str) -> Callable[[float], Array]:
        """From the price of a state, in nats, to the mask of the nodes that are kept."""
        if pruning == "threshold":  # Growth stops at the first split that gains too little.
            least = np.full(len(self.parents), np.inf)
            for node, parent in enumerate(self.parents[1:], 1):
                least[node] = min(least[parent], self._gains[parent])
            return lambda price: least > price
        own, parents = np.zeros((2, len(self.parents)))
        for learned, tested in ((0, 1), (1, 0)):
            sums = self._halves[:, learned].copy()
            for node, parent in enumerate(self.parents[1:], 1):
                sums[node] += _PARENT_FRAMES * sums[parent] / max(sums[parent, 0], 1e-10)
            rows = densities(single(sums, self._floor)).coefficients[:, :-1]
            own -= (rows * self._halves[:, tested]).sum(axis=1)
            parents -= (rows[self.parents] * self._halves[:, tested]).sum(axis=1)
        prunings = Prunings(self.parents, pruning, 1.0, 0.5)
        return lambda price: prunings._best_at_price(own, parents, price)

    def states(self, kept: Array) -> int:
        """A kept node is a state unless both its children are kept."""
        return int((np.bincount(self.parents[kept][1:], minlength=len(kept))[kept] < 2).sum())

    def add_to(self, builder: TyingBuilder, kept: Array, node: int = 0) -> int:
        """Write the pruned tree out. Behind a cut edge lies one tied state."""
        children = np.flatnonzero(self.parents == node)
        if not kept[children].any():
            return builder.leaf()
        feature, yes = self._tree._question(node)
        asked = (
            np.resize(_PLACES, builder.answers)
            if LEFT + feature == PLACE
            else np.arange(builder.answers)
        )
        no_way, yes_way = (self.add_to(builder, kept, child) for child in children.tolist())
        return builder.node(LEFT + feature, np.where(np.isin(asked, yes), yes_way, no_way))


class Forest:
    """A tree for each state of each unit, which can be pruned to any size."""

    def __init__(
        self, units: Units, stats: TreeStats, sets: Sequence[Collection[int]], floor: Array
    ) -> None:
        self._units = units
        chosen = (
            (stats.contexts[:, STATE] == s) & (s >= SILENCE_STATES) for s in range(units.bounds[-1])
        )
        self._trees = [
            _StateTree(stats.contexts[own], stats.halves[own], sets, floor) for own in chosen
        ]

    def tying(self, states: int, long_states: int, pruning: str) -> Tying:
        """At most so many tied states for phones and for long units, but one for each tree.

        `node` and `edge` find the best pruning of their kind, by how well each half of the
        utterances is predicted from the other.
        """
        builder, short = TyingBuilder(self._units), self._units.bounds[len(self._units.phones)]
        for trees, most in ((self._trees[:short], states), (self._trees[short:], long_states)):
            grown = [(tree, tree.pruner(pruning)) for tree in trees if len(tree.parents) > 1]
            low, high = -1e7, 1e7  # Find the lowest price of a state that leaves few enough.
            for _ in range(_BISECTIONS):
                price = (low + high) / 2
                more = sum(tree.states(prune(price)) - 1 for tree, prune in grown)
                low, high = (low, price) if len(trees) + more <= most else (price, high)
            kept = {tree: prune(high) for tree, prune in grown}
            builder.roots += [
                tree.add_to(builder, kept.get(tree, np.ones(1, bool))) for tree in trees
            ]
        return builder.tying()
