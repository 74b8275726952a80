"""scikit-learn estimators that mix all the prunings of a decision tree.

Weights learned on the rows that chose the splits favour the overfitted tree, and rows held out
for the weights are lost to the splits. So the rows are split into folds: each fold weighs the
prunings of a tree grown on the others, and the mixtures are averaged.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin, clone, is_classifier
from sklearn.frozen import FrozenEstimator
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError, require_integer
from edgemix.base.integrity import all_or_nothing
from edgemix.decision import folds, predictors, templates, validation
from edgemix.decision.growing import LikelihoodTree
from edgemix.decision.hedge import learning_rate
from edgemix.decision.prunings import Prunings

_LEAST_ERROR = 1e-6  # keeps the rate finite where the held-out rows are predicted exactly


@dataclass
class _Member:
    tree: Any
    parents: Array
    sums: Array  # what each node has seen
    prunings: Any = None
    values: Any = None  # what each node predicts from its sums


class _Rows(NamedTuple):
    X: Any
    targets: Array
    weights: Array  # the caller's, rescaled, which a tree multiplies by its `class_weight`
    counts: Array  # those products, in rows

    def take(self, chosen: Array) -> "_Rows":
        return _Rows._make(field[chosen] for field in self)

    def part(self, shares: Array) -> "_Rows":
        """A share of each row's weight, without the rows that have none."""
        scaled = self._replace(weights=self.weights * shares, counts=self.counts * shares)
        return scaled.take(np.flatnonzero(shares))


class _PruningMixture(BaseEstimator):  # type: ignore[misc]
    _unit = 1.0  # for pickles that lack it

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
        tags.input_tags.sparse = True
        return tags

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        for member in state.get("_members", ()):
            if member.values is None:  # An older pickle has no values, nor sums of outliers.
                if not is_classifier(self):
                    member.sums = np.pad(member.sums, [(0, 0), (0, 2)])
                member.values = self._values(member)

    def _template(self) -> Any:
        return self.tree.estimator if isinstance(self.tree, FrozenEstimator) else self.tree

    def _validated(self, X: Any, *y: Any, reset: bool) -> Any:
        tree = self._template()
        options: dict[str, Any] = {}
        if isinstance(tree, LikelihoodTree):
            X = validation.dense(X)
            if tree.categorical is not False:  # They may be of any type; the tree checks the rest.
                options = {"dtype": object, "ensure_all_finite": False}
        elif validation.is_sparse(X):
            options = {"dtype": np.float32, "accept_sparse": "csr", "accept_large_sparse": False}
        else:
            options = {"dtype": np.float32, "ensure_all_finite": "allow-nan"}
        return validate_data(self, X, *y, reset=reset, **options)

    def _grown(self, rows: _Rows, random: Any) -> Any:
        width, names = self.n_features_in_, getattr(self, "feature_names_in_", None)
        if isinstance(self.tree, FrozenEstimator):
            validation.require_columns(self.tree.estimator, width, names)
            return self.tree.estimator
        tree = self._new_tree()
        if isinstance(tree, LikelihoodTree) and not isinstance(tree.categorical, bool):
            tree.set_params(categorical=validation.column_numbers(tree.categorical, width, names))
        if "random_state" in tree.get_params():
            tree.set_params(random_state=random.randint(2**31 - 1))
        y = self.classes_[rows.targets] if is_classifier(self) else rows.targets
        return tree.fit(rows.X, y, sample_weight=rows.weights)

    def _merged(self, rows: _Rows) -> tuple[_Rows, Array]:
        """The distinct rows, and how many copies there are of each."""
        copies, tree = folds.copies(rows.weights), self._template()
        if templates.counts_rows(tree):
            return rows, copies
        listed = tree.categorical if isinstance(tree, LikelihoodTree) else False
        names = getattr(self, "feature_names_in_", None)
        categorical = validation.column_numbers(listed, self.n_features_in_, names)
        order, starts = folds.runs(rows.X, rows.targets, set(categorical))
        weights, counts, copies = (
            np.add.reduceat(field[order], starts) for field in (rows.weights, rows.counts, copies)
        )
        return rows.take(order[starts])._replace(weights=weights, counts=counts), copies

    def _grow(self, rows: _Rows) -> None:
        require_integer("folds", self.folds, 1)
        random = check_random_state(self.random_state)
        n_folds, shares = 1, np.ones((1, len(rows.targets)))
        if not isinstance(self.tree, FrozenEstimator):
            rows, copies = self._merged(rows)
            n_folds = min(self.folds, len(copies))
            shares = folds.assign(rows.targets, copies, n_folds, random) / copies
        members = []
        for held in shares:
            grown = rows.part(1 - held) if n_folds > 1 else rows
            tree = self._grown(grown, random)
            parents = templates.parents(tree)
            sums = self._sums(parents, templates.ends(tree, grown.X), grown)
            members.append(member := _Member(tree, parents, sums))
            member.values = self._values(member)
            self._update_weights(member, rows.part(held), count=n_folds > 1)
        self._members, self.trees_ = members, [member.tree for member in members]

    def _update_weights(self, member: _Member, rows: _Rows, count: bool = True) -> None:
        ends, values = templates.ends(member.tree, rows.X), member.values
        if member.prunings is None:
            rate = self._rate(values[ends], rows) if self.beta is None else learning_rate(self.beta)
            member.prunings = Prunings(member.parents, self.pruning, rate, self.prior)
        loss = partial(self._losses, values)
        member.prunings._learn_weighted(ends, rows.targets, rows.counts, loss)
        if count:
            member.sums = member.sums + self._sums(member.parents, ends, rows)
            member.values = self._values(member)

    def _rows(self, X: Any, targets: Array, given: Any, first: bool, by_class: Any = 1) -> _Rows:
        """The rows that have any weight."""
        weights = validation.row_weights(given, len(targets))
        counts = weights * by_class
        if first:
            # Equal weights prefer no row. As repeats, they would put every row in every fold.
            equal = np.unique(weights[weights > 0])
            scale = equal[0] if len(equal) == 1 else validation.unit_weight(weights)
            weights, self._unit = weights / scale, scale * validation.unit_weight(counts / scale)
        return _Rows(X, targets, weights, counts / self._unit).take(np.flatnonzero(counts > 0))

    def _learn(self, rows: _Rows, first: bool) -> Self:
        if first:
            self._grow(rows)
        elif len(rows.targets):
            # On copies, so that a failure leaves every member as it was.
            self._members = [replace(m, prunings=m.prunings._copy()) for m in self._members]
            for member in self._members:
                self._update_weights(member, rows)
        return self

    def _mean(self, X: Any) -> Array:
        check_is_fitted(self, "trees_")
        X = self._validated(X, reset=False)
        parts = [m.prunings._average(templates.ends(m.tree, X), m.values) for m in self._members]
        return np.mean(parts, axis=0)


class PruningMixtureClassifier(ClassifierMixin, _PruningMixture):  # type: ignore[misc]
    """Mixes all the prunings of a classification tree, weighted by their likelihood.

    `tree` is a scikit-learn tree (the default) or a `LikelihoodTree`. `pruning` is "edge" or
    "node", and `prior` the probability of pruning. With `beta`, the weights follow Hedge under
    0/1 loss. Each of `folds` parts of the rows weighs a tree grown on the rest; with 1, a single
    tree is grown and weighed on all rows. `partial_fit` grows the trees on its first rows, and
    afterwards moves only the weights and the counts.
    """

    _class_weights: Any = None  # for pickles that lack them

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Grow the trees and weigh their prunings."""
        with all_or_nothing(self):
            return self._fit(X, y, sample_weight, None, first=True)

    def partial_fit(self, X: Any, y: Any, classes: Any = None, sample_weight: Any = None) -> Self:
        """Learn from more rows. If the first rows lack a class, name all in `classes`."""
        with all_or_nothing(self):
            return self._fit(X, y, sample_weight, classes, first=not hasattr(self, "trees_"))

    def predict_proba(self, X: Any) -> Array:
        """A row of probabilities for each row of `X`, in the order of `classes_`."""
        return self._mean(X)

    def predict(self, X: Any) -> Array:
        """The likeliest class of each row."""
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]

    def _fit(self, X: Any, y: Any, weights: Any, classes: Any, first: bool) -> Self:
        X, y = self._validated(X, y, reset=first)
        check_classification_targets(y)
        if first:
            self.classes_ = np.unique(y if classes is None else classes)
        elif classes is not None and not np.array_equal(np.unique(classes), self.classes_):
            raise EdgemixError(f"classes must stay as they were: {self.classes_}")
        if len(new := np.setdiff1d(y, self.classes_)):
            raise EdgemixError(f"new classes {new}; name them in the first partial_fit's `classes`")
        targets = np.searchsorted(self.classes_, y)
        if first:
            self._class_weights = templates.class_weights(self._template(), self.classes_, targets)
        by_class = 1 if self._class_weights is None else self._class_weights[targets]
        return self._learn(self._rows(X, targets, weights, first, by_class), first)

    def _new_tree(self) -> Any:
        return DecisionTreeClassifier() if self.tree is None else clone(self.tree)

    def _sums(self, parents: Array, ends: Array, rows: _Rows) -> Array:
        return predictors.class_counts(parents, ends, rows.targets, len(self.classes_), rows.counts)

    def _values(self, member: _Member) -> Array:
        return predictors.class_probabilities(member.parents, member.sums)

    def _rate(self, predicted: Array, rows: _Rows) -> float:
        return 1.0  # Bayes's rule

    def _losses(self, values: Array, nodes: Array, targets: Array) -> Array:
        loss = predictors.log_loss if self.beta is None else predictors.zero_one_loss
        return loss(values, nodes, targets)


class PruningMixtureRegressor(RegressorMixin, _PruningMixture):  # type: ignore[misc]
    """Mixes all the prunings of a regression tree, by Hedge under squared error.

    Errors are scaled to [0, 1] by the range of the first targets, less any outliers. By default
    `beta` is set from the held-out error. All else is as in `PruningMixtureClassifier`.
    """

    _fence = (-np.inf, np.inf)  # for pickles that lack it

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Grow the trees and weigh their prunings."""
        with all_or_nothing(self):
            return self._fit(X, y, sample_weight, first=True)

    def partial_fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Learn from more rows."""
        with all_or_nothing(self):
            return self._fit(X, y, sample_weight, first=not hasattr(self, "trees_"))

    def predict(self, X: Any) -> Array:
        """The prunings' weighted mean prediction for each row."""
        return self._mean(X)[:, 0]

    def _fit(self, X: Any, y: Any, weights: Any, first: bool) -> Self:
        X, y = self._validated(X, y, reset=first)
        rows = self._rows(X, validation.finite(y, "y"), weights, first)
        if first:
            self._fence = validation.fence(rows.targets, rows.counts)
            usual = rows.targets[validation.within(rows.targets, self._fence)]
            self._range = float(np.ptp(usual)) or 1.0
        return self._learn(rows, first)

    def _new_tree(self) -> Any:
        tree = DecisionTreeRegressor() if self.tree is None else clone(self.tree)
        return tree.set_params(target="gaussian") if isinstance(tree, LikelihoodTree) else tree

    def _sums(self, parents: Array, ends: Array, rows: _Rows) -> Array:
        usual = validation.within(rows.targets, self._fence)
        return predictors.value_sums(parents, ends, rows.targets, rows.counts, usual)

    def _values(self, member: _Member) -> Array:
        return predictors.value_means(member.parents, member.sums)

    def _rate(self, predicted: Array, rows: _Rows) -> float:
        # Weights then follow a Gaussian likelihood: a leaf of one row errs by twice the variance.
        errors = self._losses(predicted, np.arange(len(predicted)), rows.targets)
        return 1 / max(float(np.average(np.minimum(errors, 1), weights=rows.counts)), _LEAST_ERROR)

    def _losses(self, values: Array, nodes: Array, targets: Array) -> Array:
        errors = ((values[nodes, 0] - targets) / self._range) ** 2
        # Past the range, the nearer of two predictions still wins, but no row outweighs the rest.
        return np.minimum(errors, 1) + np.log(np.maximum(errors, 1))
