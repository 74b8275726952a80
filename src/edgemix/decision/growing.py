"""Growing a decision tree by greedy likelihood gain."""

import math
from collections import deque
from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError, require_choice, require_integer
from edgemix.base.integrity import all_or_nothing
from edgemix.base.jit import inlined, kernel
from edgemix.decision import validation
from edgemix.decision.questions import ABOVE, EQUALS, IN_SET, LEAF, WHICH, Problem, best_question

_NODE = np.dtype(
    [(name, np.int64) for name in ("parent", "answer", "feature", "kind", "first", "stop")]
    + [(name, np.float64) for name in ("value", "log_likelihood", "gain")]
)


@inlined
def _answer(kind: int, value: float, sets: Array, seen: float) -> int:
    if kind == ABOVE:
        return int(seen > value)
    if kind == EQUALS:
        return int(seen == value)
    return int(sets[int(value), int(seen)]) if kind == IN_SET else int(seen)


@kernel
def _answers(kind: int, value: float, sets: Array, column: Array, rows: Array, out: Array) -> None:
    for index in range(len(rows)):
        out[index] = _answer(kind, value, sets, column[rows[index]])


@kernel
def _descend(nodes: Array, members: Array, columns: Array, ends: Array) -> None:
    for row in range(len(ends)):
        reached, at = 0, -1
        while reached != at:
            at, node = reached, nodes[reached]
            answer = _answer(
                node.kind, node.value, members[node.feature], columns[node.feature, row]
            )
            low, high = node.first, node.stop
            while high - low > 1:  # Children are in the order of their answers.
                middle = (low + high) // 2
                low, high = (middle, high) if nodes[middle].answer <= answer else (low, middle)
            if low < high and nodes[low].answer == answer:
                reached = low
        ends[row] = at


def _gaussian_moments(y: Array, weights: Array, share: float) -> tuple[Array, Array]:
    """Each row's count, sums and sums of squares; and `share` of each dimension's variance."""
    centred, variances = np.empty_like(y), np.empty(y.shape[1])
    for dimension, values in enumerate(y.T):
        # One outlier would lift the floor over all the others' variance, and so stop the growth.
        usual = weights * validation.within(values, validation.fence(values, weights))
        # Without centring, a large mean would swamp the variance.
        centred[:, dimension] = values - np.average(values, weights=usual)
        variances[dimension] = np.average(centred[:, dimension] ** 2, weights=usual) or 1
    moments = np.hstack([np.ones((len(y), 1)), centred, centred**2])
    return weights[:, None] * moments, share * variances


@dataclass(eq=False)
class LikelihoodTree:
    """A decision tree that splits each node by the question that most raises the likelihood.

    This is the method of Picheny's lecture. The tree only sorts rows into nodes: give it to a
    `PruningMixtureClassifier` or `PruningMixtureRegressor` to predict, or `parents_` to `Hedge`.

    Parameters
    ----------
    target : {"multinomial", "gaussian"}, default "multinomial"
        Class labels, or real vectors under a Gaussian with a diagonal covariance.
    categorical : list of int or str, or bool, default False
        The numbers or names of the columns that hold categories, or True for all. NaN is one
        more category. Other columns get threshold questions, and may hold no NaN.
    multiway : bool, default False
        Split on all of a column's categories at once. A row with a new one stops at that node.
    sets : sequence of collections, default ()
        Sets of categories that a question may ask about, besides each single category.
    min_count : int, default 1
        A split needs two children with at least this many rows, counted by their weights.
    min_gain : float, default 0.0
        A split must raise the log-likelihood by more than this, in nats.
    max_depth : int, optional
        The most questions on a path. By default there is no limit.
    variance_floor : float, default 0.01
        A Gaussian's least variance, as a share of that of all the data without its outliers.

    Attributes
    ----------
    parents_ : numpy.ndarray
        After `fit`, each node's parent, and -1 for the root.
    log_likelihoods_, gains_ : numpy.ndarray
        Each node's log-likelihood, and the gain from its split, in nats.
    n_features_in_ : int
        The number of columns.
    feature_names_in_ : numpy.ndarray
        The columns' names, if `X` had any.

    Examples
    --------
    >>> from edgemix.decision import LikelihoodTree
    >>> rows, sounds = [["c", "e"], ["c", "i"], ["c", "a"], ["c", "o"]], ["S", "S", "K", "K"]
    >>> tree = LikelihoodTree(categorical=True, sets=["eiy"]).fit(rows, sounds)
    >>> tree.parents_.tolist(), tree.apply([["c", "y"], ["c", "u"]]).tolist()
    ([-1, 0, 0], [2, 1])
    """

    target: str = "multinomial"
    categorical: Sequence[int | str] | bool = False
    multiway: bool = False
    sets: Sequence[Collection[Any]] = ()
    min_count: int = 1
    min_gain: float = 0.0
    max_depth: int | None = None
    variance_floor: float = 0.01

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Give the settings, so that scikit-learn can clone and search them.

        Parameters
        ----------
        deep : bool, default True
            It has no effect, since no setting is an estimator.

        Returns
        -------
        dict
            Each setting by name.
        """
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def set_params(self, **settings: Any) -> "LikelihoodTree":
        """Change settings, for the next `fit`.

        Parameters
        ----------
        **settings
            Any of the class's parameters.

        Returns
        -------
        self

        Raises
        ------
        EdgemixError
            If a name is no setting.
        """
        for name in settings:
            require_choice("setting", name, self.get_params())
        vars(self).update(settings)
        return self

    def fit(
        self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None
    ) -> "LikelihoodTree":
        """Grow the tree. If this fails or is interrupted, the tree stays as it was.

        Parameters
        ----------
        X : array-like, DataFrame or sparse matrix
            A row for each instance.
        y : array-like
            Each row's label, or for a Gaussian its number or vector.
        sample_weight : array-like of float, optional
            How many times each row counts. By default, once.

        Returns
        -------
        self

        Raises
        ------
        EdgemixError
            If the shapes disagree, a numeric column holds NaN, or a setting is not valid.
        """
        require_choice("target", self.target, ("multinomial", "gaussian"))
        table, y, names = validation.as_table(X), np.asarray(y), validation.column_names(X)
        size = len(table)
        if y.shape[:1] != (size,) or y.ndim > 1 + (self.target == "gaussian"):
            raise EdgemixError(f"y must have a label, or a real vector, for each of {size} rows")
        weights = validation.row_weights(sample_weight, size)
        weights /= validation.unit_weight(weights)
        if not (kept := weights > 0).all():
            table, y, weights = table[kept], y[kept], weights[kept]
        if self.target == "multinomial":
            classes = np.unique(y, return_inverse=True)[1]
            return self._grow(table, names, classes, weights[:, None], np.empty(0))
        vectors = validation.finite(y, "y").reshape(len(y), -1)
        moments, floor = _gaussian_moments(vectors, weights, self.variance_floor)
        return self._grow(table, names, np.zeros(len(y)), moments, floor)

    def _fit_sums(self, X: ArrayLike, moments: ArrayLike, floor: ArrayLike) -> "LikelihoodTree":
        """`fit` for Gaussian statistics: by row a count, D sums and D sums of squares.

        Counts may be fractional. `floor` has each dimension's least variance, not a share.
        """
        table, moments, floor = validation.as_table(X), np.array(moments, float), np.array(floor)
        return self._grow(table, validation.column_names(X), np.zeros(len(table)), moments, floor)

    def _question(self, node: int) -> tuple[int, list[Any]]:
        """The column that a two-way node asks about, and the categories that answer yes."""
        feature, kind, value = self._nodes[node][["feature", "kind", "value"]].item()
        members, codes = self._members[feature], self._categories[feature].items()
        return feature, [name for name, code in codes if _answer(kind, value, members, float(code))]

    def _grow(
        self, table: Array, names: Array | None, classes: Array, moments: Array, floor: Array
    ) -> "LikelihoodTree":
        with all_or_nothing(self):
            self._learn_columns(table, names)
            self._split_nodes(table, classes, moments, floor)
        return self

    def _split_nodes(self, table: Array, classes: Array, moments: Array, floor: Array) -> None:
        columns = self._columns(table)
        values, codes = zip(*(np.unique(c, return_inverse=True) for c in columns), strict=True)
        problem = self._problem(np.array(codes, np.int32), classes, moments, floor)
        nodes: list[tuple[Any, ...]] = []
        waiting = deque([(-1, 0, 0, np.arange(len(table)))])
        while waiting:
            parent, answer, depth, rows = waiting.popleft()
            likelihood, gain, feature, kind, value, following = best_question(problem, rows)
            first, cut = len(nodes) + len(waiting) + 1, float(value)
            if gain <= self.min_gain or depth == self.max_depth:
                kind, gain = LEAF, 0.0
            else:
                if kind == ABOVE:
                    low, high = values[feature][[value, following]]
                    cut = middle if (middle := low / 2 + high / 2) < high else low
                answers = np.empty(len(rows), np.int64)
                _answers(kind, cut, self._members[feature], columns[feature], rows, answers)
                rows, counts, start = rows[answers.argsort(kind="stable")], np.bincount(answers), 0
                for given in np.flatnonzero(counts).tolist():
                    own = rows[start : (start := start + counts[given])]
                    waiting.append((len(nodes), given, depth + 1, own))
            children = (first, len(nodes) + len(waiting) + 1)
            nodes.append((parent, answer, feature, kind, *children, cut, likelihood, gain))
        self._nodes = np.array(nodes, _NODE)
        self.parents_, self.gains_ = self._nodes["parent"], self._nodes["gain"]
        self.log_likelihoods_ = self._nodes["log_likelihood"]

    def apply(self, X: ArrayLike) -> Array:
        """Send each row down the tree.

        Parameters
        ----------
        X : array-like, DataFrame or sparse matrix
            A row for each instance, with the columns that `fit` had, in order.

        Returns
        -------
        numpy.ndarray
            The deepest node that each row reaches.

        Raises
        ------
        EdgemixError
            If the tree is not fitted, or the columns differ.
        """
        table = validation.as_table(X)
        if not hasattr(self, "_nodes") or table.shape[1] != len(self._members):
            raise EdgemixError("fit the tree first, on the same columns")
        validation.require_columns(self, table.shape[1], validation.column_names(X))
        ends = np.empty(len(table), np.int64)
        _descend(self._nodes, self._members, self._columns(table), ends)
        return ends

    def _learn_columns(self, table: Array, names: Array | None) -> None:
        width = self.n_features_in_ = table.shape[1]
        vars(self).pop("feature_names_in_", None)
        if names is not None:
            self.feature_names_in_ = names
        self._categories: dict[int, dict[Any, int]] = {}
        for feature in validation.column_numbers(self.categorical, width, names):
            distinct = dict.fromkeys(chain(validation.categories(table[:, feature]), *self.sets))
            self._categories[feature] = {value: code for code, value in enumerate(distinct)}
        most = max(map(len, self._categories.values()), default=0)
        self._members = np.zeros((width, len(self.sets), most + 1), np.bool_)
        for feature, code_of in self._categories.items():
            for number, chosen in enumerate(self.sets):
                self._members[feature, number, [code_of[value] for value in chosen]] = True

    def _columns(self, table: Array) -> Array:
        """A row of numbers for each feature. A category never seen gets the code after the last."""
        columns = np.empty(table.shape[::-1])
        for feature, column in enumerate(table.T):
            if (code_of := self._categories.get(feature)) is None:
                columns[feature] = validation.finite(column, f"column {feature}")
            else:
                columns[feature] = [
                    code_of.get(value, len(code_of)) for value in validation.categories(column)
                ]
        return columns

    def _problem(self, codes: Array, classes: Array, moments: Array, floor: Array) -> Problem:
        require_integer("min_count", self.min_count, 1)
        require_integer("max_depth", self.max_depth or 0, 0)
        if not (0 <= self.min_gain < math.inf and 0 < self.variance_floor < math.inf):
            raise EdgemixError("min_gain must be 0 or more, and variance_floor above 0")
        kinds = np.full(len(codes), ABOVE)
        kinds[list(self._categories)] = WHICH if self.multiway else EQUALS
        # Ten counts of 0.1 must reach a min_count of 1.
        limits = (floor, self.min_count * (1 - 1e-9), np.full(len(classes), -1))
        classes, moments = classes.astype(np.int32), np.ascontiguousarray(moments)
        return Problem(codes, kinds, self._members, classes, moments, *limits)
