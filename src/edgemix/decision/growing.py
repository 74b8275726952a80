"""Growing a decision tree by greedy likelihood gain."""

import math
from collections import deque
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, fields
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError, require_choice, require_integer
from edgemix.base.jit import inlined, kernel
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
            for child in range(node.first, node.stop):
                if nodes[child].answer == answer:
                    reached = child
        ends[row] = at


def _finite(values: Any, name: str) -> Array:
    try:
        numbers = np.asarray(values, float)
    except (TypeError, ValueError):
        raise EdgemixError(f"{name} is not numeric; list such a column in `categorical`") from None
    if not np.isfinite(numbers).all():
        raise EdgemixError(f"{name} holds NaN or infinity; fill such values in first")
    return numbers


def _is_missing(value: Any) -> bool:
    return (value == value) is not True and (value == value) is not np.True_  # NaN, or pandas's NA


def _categories(column: Array) -> list[Any]:
    """A column's values, with None for each missing one, since NaN does not equal itself."""
    if column.dtype.kind not in "fO":
        return column.tolist()
    return [None if _is_missing(value) else value for value in column.tolist()]


def _table(rows: ArrayLike) -> Array:
    table = np.asarray(rows, None if hasattr(rows, "__array__") else object)
    if table.ndim != 2 or table.size == 0:
        raise EdgemixError("X must be a table with at least one row and one column")
    return table


@dataclass(eq=False)
class LikelihoodTree:
    """A template tree, grown as in the lecture. docs/decision-trees.md explains each setting.

    After `fit`, `parents_` is the tree, and `log_likelihoods_` and `gains_` are in nats.
    """

    target: str = "multinomial"
    categorical: Sequence[int] | bool = False
    multiway: bool = False
    sets: Sequence[Collection[Any]] = ()
    min_count: int = 1
    min_gain: float = 0.0
    max_depth: int | None = None
    variance_floor: float = 0.01

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The settings, so that scikit-learn can clone and search them."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def set_params(self, **settings: Any) -> "LikelihoodTree":
        """Change some settings."""
        for name, value in settings.items():
            require_choice("setting", name, self.get_params())
            setattr(self, name, value)
        return self

    def fit(self, X: ArrayLike, y: ArrayLike) -> "LikelihoodTree":
        """Split each node by its best question, until counts or gains are too small."""
        table = _table(X)
        self._learn_categories(table)
        columns = self._columns(table)
        values, codes = zip(*(np.unique(c, return_inverse=True) for c in columns), strict=True)
        problem = self._problem(np.array(codes, np.int32), np.asarray(y))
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
                for given in np.flatnonzero(np.bincount(answers)).tolist():
                    waiting.append((len(nodes), given, depth + 1, rows[answers == given]))
            children = (first, len(nodes) + len(waiting) + 1)
            nodes.append((parent, answer, feature, kind, *children, cut, likelihood, gain))
        self._nodes = np.array(nodes, _NODE)
        self.parents_, self.gains_ = self._nodes["parent"], self._nodes["gain"]
        self.log_likelihoods_ = self._nodes["log_likelihood"]
        return self

    def apply(self, X: ArrayLike) -> Array:
        """The deepest node that each row reaches. It stops where its category was never seen."""
        table = _table(X)
        if not hasattr(self, "_nodes") or table.shape[1] != len(self._members):
            raise EdgemixError("fit the tree first, on the same columns")
        ends = np.empty(len(table), np.int64)
        _descend(self._nodes, self._members, self._columns(table), ends)
        return ends

    def _learn_categories(self, table: Array) -> None:
        width, listed = table.shape[1], self.categorical
        if not isinstance(listed, bool | Iterable):
            raise EdgemixError("categorical must be a list of column numbers, or True for all")
        self._categories: dict[int, dict[Any, int]] = {}
        for feature in range(width * listed) if isinstance(listed, bool) else listed:
            require_integer("a column in `categorical`", feature, 0, width - 1)
            distinct = dict.fromkeys(chain(_categories(table[:, feature]), *self.sets))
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
                columns[feature] = _finite(column, f"column {feature}")
            else:
                columns[feature] = [
                    code_of.get(value, len(code_of)) for value in _categories(column)
                ]
        return columns

    def _problem(self, codes: Array, y: Array) -> Problem:
        require_choice("target", self.target, ("multinomial", "gaussian"))
        require_integer("min_count", self.min_count, 1)
        require_integer("max_depth", self.max_depth or 0, 0)
        if not (0 <= self.min_gain < math.inf and 0 < self.variance_floor < math.inf):
            raise EdgemixError("min_gain must be 0 or more, and variance_floor above 0")
        size = codes.shape[1]
        if y.shape[:1] != (size,) or y.ndim > 1 + (self.target == "gaussian"):
            raise EdgemixError(f"y must have a label, or a real vector, for each of {size} rows")
        classes, moments, floor = np.zeros(size, np.int32), np.ones((size, 1)), np.empty(0)
        if self.target == "gaussian":
            centred = _finite(y, "y").reshape(size, -1)
            centred = centred - centred.mean(axis=0)  # or a large mean would swamp the variance
            moments = np.hstack([moments, centred, centred**2])
            floor = self.variance_floor * np.where(centred.any(axis=0), centred.var(axis=0), 1)
        else:
            classes[:] = np.unique(y, return_inverse=True)[1]
        kinds = np.full(len(codes), ABOVE)
        kinds[list(self._categories)] = WHICH if self.multiway else EQUALS
        limits = (floor, int(self.min_count), np.full(size, -1))
        return Problem(codes, kinds, self._members, classes, moments, *limits)
