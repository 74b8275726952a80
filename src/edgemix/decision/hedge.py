"""Hedge over the prunings of a template tree: Pereira and Singer, section 3."""

import math
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from edgemix.base.arrays import Array
from edgemix.base.docstrings import completed_from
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
    """Online learning that competes with the best pruning of a tree, under any loss in [0, 1].

    This is the algorithm of Pereira and Singer's section 3. An instance is given as the deepest
    node that it reaches, which need not be a leaf. A pruning is a boolean mask of the nodes that
    it keeps, and predicts with the last of them on the instance's path.

    Parameters
    ----------
    parents : array-like of int
        The tree: `parents[u]` is the parent of node u, which is less than u, or -1 for the root.
    beta : float, default 0.5
        A pruning's weight is multiplied by `beta ** loss`. It lies between 0 and 1.
    pruning : {"edge", "node"}, default "edge"
        Whether a pruning may cut single edges, or only all the edges out of a node.
    prior : float or array-like, default 0.5
        The prior probability of cutting: one number, or one for each node. A node's holds for
        the edge into it or, with `pruning="node"`, for all the edges out of it.

    Raises
    ------
    EdgemixError
        If `parents` is no such tree, or a setting is out of its range.

    Examples
    --------
    >>> from edgemix.decision import Hedge
    >>> hedge = Hedge([-1, 0, 0, 1, 1])
    >>> hedge.weights(3).tolist()
    [0.5, 0.25, 0.25]
    >>> hedge.update(3, losses=[1, 0.5, 0])
    0.625
    >>> hedge.best_pruning().tolist()
    [True, True, False, True, False]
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
        """List the nodes that an instance passes.

        Parameters
        ----------
        node : int
            The deepest node that the instance reaches.

        Returns
        -------
        numpy.ndarray
            The nodes from the root down to `node`.
        """
        require_integer("node", node, 0, len(self._prior) - 1)
        return self._paths(np.array([node], np.int64))[1]

    @completed_from(path)
    def weights(self, node: int) -> Array:
        """Tell how much each node of a path counts.

        Returns
        -------
        numpy.ndarray
            For each node of the path, the weight of the prunings that predict with it.
        """
        path = self.path(node)
        odds = self._state.odds[path[1:] if self._state.on_edges else path[:-1]]
        return np.cumprod(np.append(1, 1 / (1 + odds))) * np.append(odds / (1 + odds), 1)

    @completed_from(path)
    def predict(self, node: int, votes: ArrayLike) -> float:
        """Predict a binary label under absolute loss, by the paper's equation (8).

        Parameters
        ----------
        votes : array-like of float
            The prediction of each node of the path, from the root down, in [0, 1].

        Returns
        -------
        float
            The combined prediction, in [0, 1].

        Raises
        ------
        EdgemixError
            If there is not one value in [0, 1] for each node of the path.
        """
        mean = float(self.weights(node) @ self._along(self.path(node), votes, "vote"))
        # The paper leaves F_beta open; docs/decision-trees.md gives this choice.
        mean = min(mean, 1.0)
        for_one, for_zero = (math.log(1 - r + r * self._beta) for r in (mean, 1 - mean))
        return for_one / (for_one + for_zero)

    @completed_from(predict)
    def update(self, node: int, losses: ArrayLike) -> float:
        """Learn from one instance, in time proportional to the length of its path.

        Parameters
        ----------
        losses : array-like of float
            The loss of each node of the path, from the root down, in [0, 1].

        Returns
        -------
        float
            The expected loss: the prunings' mean loss, under their weights before the update.
        """
        path = self.path(node)
        along = self._along(path, losses, "loss")
        return float(self._learn(np.array([0, len(path)]), path, along)[0])

    @completed_from(Prunings.loss_of)
    def bound(self, pruning: ArrayLike | None = None) -> float:
        """Compute Theorem 1's upper bound on the sum of the expected losses so far.

        Parameters
        ----------
        pruning : array-like of bool, optional
            The pruning to compare with. By default, the one that gives the tightest bound.

        Returns
        -------
        float
            (L ln(1 / beta) - ln prior) / (1 - beta), where L is the pruning's loss.
        """
        kept = self.most_probable_pruning() if pruning is None else pruning
        return (self._rate * self.loss_of(kept) - self.log_prior_of(kept)) / (1 - self._beta)

    def all_prunings(self) -> list[dict[str, Any]]:
        """List every pruning of a small tree.

        Returns
        -------
        list of dict
            For each, the mask `kept`, its `loss`, and its normalised `weight` by equation (2).

        Raises
        ------
        EdgemixError
            If the tree has more than 16 nodes.
        """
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
