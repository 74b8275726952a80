"""Hedge over the prunings of a template tree: Pereira and Singer, section 3."""

import math
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError, require_integer
from edgemix.decision.prunings import Prunings
from edgemix.mixture.formulas.odds import SMALLEST

_MOST_LISTED_NODES = 16


def learning_rate(beta: float) -> float:
    """ln(1 / beta)."""
    if not SMALLEST <= beta < 1:
        raise EdgemixError(f"beta must be below 1 and at least {SMALLEST}, not {beta!r}")
    return -math.log(beta)


class Hedge(Prunings):
    """Competes with the best pruning, under any loss in [0, 1].

    `parents[u]` is the parent of node u: less than u, and -1 for the root. An instance is given
    as the deepest node that it reaches, which need not be a leaf. A pruning is a mask of the
    nodes that it keeps. `prior` is the probability of pruning: one number, or one for each node,
    which holds for the edge into it or, with `pruning="node"`, for all the edges out of it.
    """

    def __init__(
        self,
        parents: ArrayLike,
        *,
        beta: float = 0.5,
        pruning: str = "edge",
        prior: ArrayLike = 0.5,
    ) -> None:
        super().__init__(parents, pruning, learning_rate(beta), prior)
        self._beta = beta

    def path(self, node: int) -> Array:
        """The nodes from the root down to `node`."""
        require_integer("node", node, 0, len(self._prior) - 1)
        return self._paths(np.array([node], np.int64))[1]

    def weights(self, node: int) -> Array:
        """For each node of the path, the weight of the prunings that predict with it."""
        path = self.path(node)
        odds = self._state.odds[path[1:] if self._state.on_edges else path[:-1]]
        return np.cumprod(np.append(1, 1 / (1 + odds))) * np.append(odds / (1 + odds), 1)

    def predict(self, node: int, votes: ArrayLike) -> float:
        """Equation (8) for a binary label under absolute loss, from the path's votes in [0, 1]."""
        mean = float(self.weights(node) @ self._along(self.path(node), votes, "vote"))
        # The paper leaves F_beta open; docs/decision-trees.md gives this choice.
        mean = min(mean, 1.0)
        for_one, for_zero = (math.log(1 - r + r * self._beta) for r in (mean, 1 - mean))
        return for_one / (for_one + for_zero)

    def update(self, node: int, losses: ArrayLike) -> float:
        """Take the loss of each node of the path. Returns the loss that Hedge expected."""
        path = self.path(node)
        return float(
            self._learn(np.array([0, len(path)]), path, self._along(path, losses, "loss"))[0]
        )

    def bound(self, pruning: ArrayLike | None = None) -> float:
        """Theorem 1's bound on the expected losses so far: from one pruning, or the tightest."""
        kept = self.most_probable_pruning() if pruning is None else pruning
        return (self._rate * self.loss_of(kept) - self.log_prior_of(kept)) / (1 - self._beta)

    def all_prunings(self) -> list[dict[str, Any]]:
        """Each pruning of a small tree, with its loss and its weight by equation (2)."""
        if len(self._prior) > _MOST_LISTED_NODES:
            raise EdgemixError(f"only a tree of up to {_MOST_LISTED_NODES} nodes can be listed")
        masks = (
            np.array([True, *rest]) for rest in product([False, True], repeat=len(self._prior) - 1)
        )
        rows: list[dict[str, Any]] = [
            {"kept": kept, "loss": self.loss_of(kept)} for kept in filter(self._is_pruning, masks)
        ]
        logs = np.array([self.log_prior_of(r["kept"]) - self._rate * r["loss"] for r in rows])
        weights = np.exp(logs - np.logaddexp.reduce(logs)).tolist()
        return [row | {"weight": weight} for row, weight in zip(rows, weights, strict=True)]

    @staticmethod
    def _along(path: Array, values: ArrayLike, name: str) -> Array:
        given = np.array(values, float)
        if given.shape != path.shape or not ((given >= 0) & (given <= 1)).all():
            raise EdgemixError(f"give a {name} in [0, 1] for each of the path's {len(path)} nodes")
        return given
