"""scikit-learn estimators that mix all the prunings of a decision tree."""

from typing import Any, Self

import numpy as np
from sklearn.base import ClassifierMixin, RegressorMixin, clone
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor
from sklearn.utils.multiclass import check_classification_targets

from edgemix.base.arrays import Array
from edgemix.base.docstrings import completed_from
from edgemix.base.errors import EdgemixError
from edgemix.base.integrity import all_or_nothing
from edgemix.decision import predictors, templates, validation
from edgemix.decision.cross_fitting import Member, PruningMixture, Rows
from edgemix.decision.growing import LikelihoodTree

_LEAST_ERROR = 1e-6  # keeps the rate finite where the held-out rows are predicted exactly
_Member = Member  # Older pickles name it so.


@completed_from(PruningMixture)
class PruningMixtureClassifier(ClassifierMixin, PruningMixture):  # type: ignore[misc]
    """A scikit-learn classifier that averages all the prunings of a decision tree.

    Parameters
    ----------
    beta : float, optional
        Weigh the prunings by Hedge at this rate, under 0/1 loss. By default, by likelihood.

    Attributes
    ----------
    trees_ : list
        The fitted tree of each fold.
    classes_ : numpy.ndarray
        The class labels, sorted.

    Examples
    --------
    >>> from edgemix.decision import PruningMixtureClassifier
    >>> X, y = [[n] for n in range(40)], ["low"] * 20 + ["high"] * 20
    >>> PruningMixtureClassifier().fit(X, y).predict([[3], [33]]).tolist()
    ['low', 'high']
    """

    _class_weights: Any = None  # for pickles that lack them

    @completed_from(PruningMixture.fit)
    def partial_fit(self, X: Any, y: Any, classes: Any = None, sample_weight: Any = None) -> Self:
        """Learn from more rows. The first call grows the trees; later ones move weights and counts.

        Parameters
        ----------
        classes : array-like, optional
            All the labels. The first call needs them if its rows lack one.
        """
        with all_or_nothing(self):
            return self._fit(X, y, sample_weight, not hasattr(self, "trees_"), classes)

    @completed_from(LikelihoodTree.apply, without=["Raises"])
    def predict_proba(self, X: Any) -> Array:
        """Predict each class's probability.

        Returns
        -------
        numpy.ndarray
            A row for each instance, and a column for each of `classes_`.
        """
        return self._mean(X)

    @completed_from(predict_proba)
    def predict(self, X: Any) -> Array:
        """Predict the likeliest class.

        Returns
        -------
        numpy.ndarray
            A label for each instance.
        """
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]

    def _fit(self, X: Any, y: Any, weights: Any, first: bool, classes: Any = None) -> Self:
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

    def _sums(self, parents: Array, ends: Array, rows: Rows) -> Array:
        return predictors.class_counts(parents, ends, rows.targets, len(self.classes_), rows.counts)

    def _values(self, member: Member) -> Array:
        return predictors.class_probabilities(member.parents, member.sums)

    def _rate(self, predicted: Array, rows: Rows) -> float:
        return 1.0  # Bayes's rule

    def _losses(self, values: Array, nodes: Array, targets: Array) -> Array:
        loss = predictors.log_loss if self.beta is None else predictors.zero_one_loss
        return loss(values, nodes, targets)


@completed_from(PruningMixture)
class PruningMixtureRegressor(RegressorMixin, PruningMixture):  # type: ignore[misc]
    """A scikit-learn regressor that averages all the prunings of a decision tree.

    The prunings are weighed by Hedge under squared error. Errors are scaled to [0, 1] by the range
    of the first targets, less any outliers. Above 1, they grow only as a logarithm.

    Examples
    --------
    >>> from edgemix.decision import PruningMixtureRegressor
    >>> X, y = [[n] for n in range(40)], [1.0] * 20 + [5.0] * 20
    >>> PruningMixtureRegressor().fit(X, y).predict([[3], [33]]).round().tolist()
    [1.0, 5.0]
    """

    _fence = (-np.inf, np.inf)  # for pickles that lack it

    @completed_from(PruningMixture.fit)
    def partial_fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Learn from more rows. The first call grows the trees; later ones keep their splits."""
        with all_or_nothing(self):
            return self._fit(X, y, sample_weight, first=not hasattr(self, "trees_"))

    @completed_from(PruningMixtureClassifier.predict)
    def predict(self, X: Any) -> Array:
        """Predict by the weighted mean over all prunings.

        Returns
        -------
        numpy.ndarray
            A number for each instance.
        """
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

    def _sums(self, parents: Array, ends: Array, rows: Rows) -> Array:
        usual = validation.within(rows.targets, self._fence)
        return predictors.value_sums(parents, ends, rows.targets, rows.counts, usual)

    def _values(self, member: Member) -> Array:
        return predictors.value_means(member.parents, member.sums)

    def _rate(self, predicted: Array, rows: Rows) -> float:
        # Weights then follow a Gaussian likelihood: a leaf of one row errs by twice the variance.
        errors = self._losses(predicted, np.arange(len(predicted)), rows.targets)
        return 1 / max(float(np.average(np.minimum(errors, 1), weights=rows.counts)), _LEAST_ERROR)

    def _losses(self, values: Array, nodes: Array, targets: Array) -> Array:
        errors = ((values[nodes, 0] - targets) / self._range) ** 2
        # Past the range, the nearer of two predictions still wins, but no row outweighs the rest.
        return np.minimum(errors, 1) + np.log(np.maximum(errors, 1))
