"""One view of scikit-learn's trees and ours, as templates to prune."""

from typing import Any

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError
from edgemix.decision.growing import LikelihoodTree


def parents(tree: Any) -> Array:
    """Each node's parent, and -1 for the root."""
    if hasattr(tree, "parents_"):
        return np.array(tree.parents_)
    if not hasattr(tree, "tree_"):
        raise EdgemixError("tree must be a scikit-learn decision tree or a LikelihoodTree")
    above = np.full(tree.tree_.node_count, -1)
    for children in (tree.tree_.children_left, tree.tree_.children_right):
        above[children[children > 0]] = np.flatnonzero(children > 0)
    return above


def ends(tree: Any, X: Any) -> Array:
    """The node that each row reaches. X has been checked, and has lost its columns' names."""
    return tree.apply(X) if isinstance(tree, LikelihoodTree) else tree.apply(X, check_input=False)


def class_weights(tree: Any, classes: Array, targets: Array) -> Array:
    """What a tree's `class_weight` makes of each class. `targets` index `classes`."""
    setting = getattr(tree, "class_weight", None) or {}
    if isinstance(setting, dict):
        return np.array([setting.get(label, 1) for label in classes.tolist()], float)
    if setting != "balanced":
        raise EdgemixError('class_weight must be "balanced", or a dict from classes to weights')
    counts = np.bincount(targets, minlength=len(classes))
    even = len(targets) / np.count_nonzero(counts)
    return even / np.where(counts, counts, even)


def counts_rows(tree: Any) -> bool:
    """Whether a setting counts rows and not their weight, so that equal rows must stay apart."""
    return bool(
        getattr(tree, "min_samples_leaf", 1) != 1
        or getattr(tree, "min_samples_split", 2) != 2
        or getattr(tree, "class_weight", None) == "balanced"
    )
