"""scikit-learn estimators that mix all the prunings of a decision tree.

Weights learned on the rows that chose the splits favour the overfitted tree, and rows held out
for the weights are lost to the splits. So the rows are dealt into folds: each fold weighs the
prunings of a tree grown on the others, and the mixtures are averaged.
"""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin, clone, is_classifier
from sklearn.frozen import FrozenEstimator
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError, require_integer
from edgemix.decision import predictors
from edgemix.decision.growing import LikelihoodTree
from edgemix.decision.hedge import learning_rate
from edgemix.decision.prunings import Prunings
from edgemix.mixture.formulas.odds import SMALLEST


@dataclass
class _Member:
    tree: Any
    parents: Array
    sums: Array  # what each node has seen
    prunings: Any = None


def _parents(tree: Any) -> Array:
    if hasattr(tree, "parents_"):
        return np.array(tree.parents_)
    if not hasattr(tree, "tree_"):
        raise EdgemixError("tree must be a scikit-learn decision tree or a LikelihoodTree")
    parents = np.full(tree.tree_.node_count, -1)
    for children in (tree.tree_.children_left, tree.tree_.children_right):
        parents[children[children > 0]] = np.flatnonzero(children > 0)
    return parents


def _ends(tree: Any, X: Array) -> Array:
    # X has been checked, and has lost its columns' names on the way.
    return tree.apply(X) if isinstance(tree, LikelihoodTree) else tree.apply(X, check_input=False)


class _PruningMixture(BaseEstimator):  # type: ignore[misc]
    def __init__(
        self,
        tree: Any = None,
        *,
        pruning: str = "edge",
        prior: float = 0.5,
        beta: float | None = None,
        folds: int = 3,
        random_state: Any = 0,
    ) -> None:
        self.tree = tree
        self.pruning = pruning
        self.prior = prior
        self.beta = beta
        self.folds = folds
        self.random_state = random_state

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = not isinstance(self._template(), LikelihoodTree)
        return tags

    def _template(self) -> Any:
        return self.tree.estimator if isinstance(self.tree, FrozenEstimator) else self.tree

    def _validated(self, *data: Any, reset: bool) -> Any:
        tree = self._template()
        if not isinstance(tree, LikelihoodTree):
            options: dict[str, Any] = {"dtype": np.float32, "ensure_all_finite": "allow-nan"}
        elif tree.categorical is False:
            options = {}
        else:  # Categories may be of any type, and the tree checks the rest.
            options = {"dtype": object, "ensure_all_finite": False}
        return validate_data(self, *data, reset=reset, **options)

    def _grown(self, X: Array, targets: Array, random: Any) -> Any:
        if isinstance(self.tree, FrozenEstimator):
            names = [getattr(e, "feature_names_in_", None) for e in (self, self.tree.estimator)]
            if all(n is not None for n in names) and not np.array_equal(*names):  # type: ignore[arg-type]
                raise EdgemixError("X must have the columns that the tree was fitted on, in order")
            return self.tree.estimator
        tree = self._new_tree()
        if "random_state" in tree.get_params():
            tree.set_params(random_state=random.randint(2**31 - 1))
        return tree.fit(X, self.classes_[targets] if is_classifier(self) else targets)

    def _grow(self, X: Array, targets: Array) -> None:
        require_integer("folds", self.folds, 1)
        random = check_random_state(self.random_state)
        # Dealing in order of the targets gives each fold its share of a rare class.
        shuffled = random.permutation(len(X))
        order = shuffled[np.argsort(targets[shuffled], kind="stable")]
        folds = 1 if isinstance(self.tree, FrozenEstimator) else min(self.folds, len(X))
        members = []
        for fold in range(folds):
            held = np.sort(order[fold::folds])
            grown = np.setdiff1d(order, held) if folds > 1 else held
            tree = self._grown(X[grown], targets[grown], random)
            parents = _parents(tree)
            sums = self._sums(parents, _ends(tree, X[grown]), targets[grown])
            members.append(_Member(tree, parents, sums))
            self._weigh(members[-1], X[held], targets[held], count=folds > 1)
        self._members, self.trees_ = members, [member.tree for member in members]

    def _weigh(self, member: _Member, X: Array, targets: Array, count: bool = True) -> None:
        ends, values = _ends(member.tree, X), self._values(member)
        if member.prunings is None:
            rate = (
                self._rate(values[ends], targets) if self.beta is None else learning_rate(self.beta)
            )
            member.prunings = Prunings(member.parents, self.pruning, rate, self.prior)
        member.prunings._learn_from(ends, targets, lambda u, y: self._losses(values, u, y))
        if count:
            member.sums = member.sums + self._sums(member.parents, ends, targets)

    def _learn(self, X: Array, targets: Array, first: bool) -> Self:
        if first:
            self._grow(X, targets)
        else:
            for member in self._members:
                self._weigh(member, X, targets)
        return self

    def _mean(self, X: Any) -> Array:
        check_is_fitted(self, "trees_")
        X = self._validated(X, reset=False)
        parts = [m.prunings._average(_ends(m.tree, X), self._values(m)) for m in self._members]
        return np.mean(parts, axis=0)


class PruningMixtureClassifier(ClassifierMixin, _PruningMixture):  # type: ignore[misc]
    """Mixes all the prunings of a classification tree, weighted by their likelihood.

    `tree` is a scikit-learn tree (the default) or a `LikelihoodTree`. `pruning` is "edge" or
    "node", and `prior` the probability of pruning. With `beta`, the weights follow Hedge under
    0/1 loss. Each of `folds` parts of the rows weighs a tree grown on the rest; with 1, a single
    tree is grown and weighed on all rows. `partial_fit` grows the trees on its first rows, and
    afterwards moves only the weights and the counts.
    """

    def fit(self, X: Any, y: Any) -> Self:
        """Grow the trees and weigh their prunings."""
        return self._fit(X, y, None, first=True)

    def partial_fit(self, X: Any, y: Any, classes: Any = None) -> Self:
        """Learn from more rows. If the first rows lack a class, name all in `classes`."""
        return self._fit(X, y, classes, first=not hasattr(self, "trees_"))

    def predict_proba(self, X: Any) -> Array:
        """A row of probabilities for each row of `X`, in the order of `classes_`."""
        return self._mean(X)

    def predict(self, X: Any) -> Array:
        """The likeliest class of each row."""
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]

    def _fit(self, X: Any, y: Any, classes: Any, first: bool) -> Self:
        X, y = self._validated(X, y, reset=first)
        check_classification_targets(y)
        if first:
            self.classes_ = np.unique(y if classes is None else classes)
        elif classes is not None and not np.array_equal(np.unique(classes), self.classes_):
            raise EdgemixError(f"classes must stay as they were: {self.classes_}")
        if len(new := np.setdiff1d(y, self.classes_)):
            raise EdgemixError(f"new classes {new}; name them in the first partial_fit's `classes`")
        return self._learn(X, np.searchsorted(self.classes_, y), first)

    def _new_tree(self) -> Any:
        return DecisionTreeClassifier() if self.tree is None else clone(self.tree)

    def _sums(self, parents: Array, ends: Array, targets: Array) -> Array:
        return predictors.class_counts(parents, ends, targets, len(self.classes_))

    def _values(self, member: _Member) -> Array:
        return predictors.class_probabilities(member.parents, member.sums)

    def _rate(self, predicted: Array, targets: Array) -> float:
        return 1.0  # Bayes's rule

    def _losses(self, values: Array, nodes: Array, targets: Array) -> Array:
        loss = predictors.log_loss if self.beta is None else predictors.zero_one_loss
        return loss(values, nodes, targets)


class PruningMixtureRegressor(RegressorMixin, _PruningMixture):  # type: ignore[misc]
    """Mixes all the prunings of a regression tree, by Hedge under squared error.

    Errors are scaled to [0, 1] by the range of the first targets. By default `beta` is set from
    the held-out error. All else is as in `PruningMixtureClassifier`.
    """

    def fit(self, X: Any, y: Any) -> Self:
        """Grow the trees and weigh their prunings."""
        return self._fit(X, y, first=True)

    def partial_fit(self, X: Any, y: Any) -> Self:
        """Learn from more rows."""
        return self._fit(X, y, first=not hasattr(self, "trees_"))

    def predict(self, X: Any) -> Array:
        """The prunings' weighted mean prediction for each row."""
        return self._mean(X)[:, 0]

    def _fit(self, X: Any, y: Any, first: bool) -> Self:
        X, y = self._validated(X, y, reset=first)
        targets = np.asarray(y, float)
        if first:
            self._range = float(np.ptp(targets)) or 1.0
        return self._learn(X, targets, first)

    def _new_tree(self) -> Any:
        tree = DecisionTreeRegressor() if self.tree is None else clone(self.tree)
        return tree.set_params(target="gaussian") if isinstance(tree, LikelihoodTree) else tree

    def _sums(self, parents: Array, ends: Array, targets: Array) -> Array:
        return predictors.value_sums(parents, ends, targets)

    def _values(self, member: _Member) -> Array:
        return predictors.value_means(member.parents, member.sums)

    def _rate(self, predicted: Array, targets: Array) -> float:
        # Weights then follow a Gaussian likelihood: a leaf of one row errs by twice the variance.
        error = self._losses(predicted, np.arange(len(targets)), targets).mean()
        return 1 / max(float(error), -1 / math.log(SMALLEST))

    def _losses(self, values: Array, nodes: Array, targets: Array) -> Array:
        return np.minimum(((values[nodes, 0] - targets) / self._range) ** 2, 1.0)
