"""What the two scikit-learn estimators share: growing trees, and weighing their prunings.

Weights learned on the rows that chose the splits favour the overfitted tree, and rows held out
for the weights are lost to the splits. So the rows are split into folds: each fold weighs the
prunings of a tree grown on the others, and the mixtures are averaged.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from sklearn.base import BaseEstimator, is_classifier
from sklearn.frozen import FrozenEstimator
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from edgemix.base.arrays import Array
from edgemix.base.docstrings import completed_from
from edgemix.base.errors import require_integer
from edgemix.base.integrity import all_or_nothing
from edgemix.decision import folds, templates, validation
from edgemix.decision.growing import LikelihoodTree
from edgemix.decision.hedge import learning_rate
from edgemix.decision.prunings import Prunings


@dataclass
class Member:
    """One fold's tree, with the weights of its prunings. Pickles pin this name."""

    tree: Any
    parents: Array
    sums: Array  # what each node has seen
    prunings: Any = None
    values: Any = None  # what each node predicts from its sums, until those change

    def part(self, nodes: Array) -> "Member":
        """A copy for a subtree. A node predicts from its ancestors alone, so this does alike."""
        prunings = self.prunings._part(nodes)
        return Member(None, prunings._state.parents, self.sums[nodes], prunings)

    def paths(self, X: Any) -> tuple[Array, Array]:
        """The nodes that some rows pass, and the place among them at which each row ends."""
        ends = templates.ends(self.tree, X)
        nodes = self.prunings._on_paths(ends)
        return nodes, np.searchsorted(nodes, ends)

    def put(self, nodes: Array, part: "Member") -> None:
        """Take over what a `part` has learned."""
        self.sums = np.require(self.sums, requirements="W")
        self.values, self.sums[nodes] = None, part.sums
        self.prunings._put(nodes, part.prunings)


class Rows(NamedTuple):
    """Training rows, with their targets and weights."""

    X: Any
    targets: Array
    weights: Array  # the caller's, rescaled, which a tree multiplies by its `class_weight`
    counts: Array  # those products, in rows

    def take(self, chosen: Array) -> "Rows":
        """Only the chosen rows."""
        return Rows._make(field[chosen] for field in self)

    def part(self, shares: Array) -> "Rows":
        """A share of each row's weight, without the rows that have none."""
        scaled = self._replace(weights=self.weights * shares, counts=self.counts * shares)
        return scaled.take(np.flatnonzero(shares))


class PruningMixture(BaseEstimator):  # type: ignore[misc]
    """A subclass says what a node sums and predicts, and what its loss is.

    Parameters
    ----------
    tree : estimator, optional
        A scikit-learn decision tree or a `LikelihoodTree`; by default scikit-learn's own.
        A fitted one in a `FrozenEstimator` is used as it is, and all rows weigh its prunings.
    pruning : {"edge", "node"}, default "edge"
        Whether a pruning may cut single edges, or only all the edges out of a node.
    prior : float, default 0.5
        The prior probability of each cut.
    beta : float, optional
        Hedge's rate. By default it is set from the error on held-out rows.
    folds : int, default 3
        Each fold of the rows weighs the prunings of a tree that was grown on the others, and the
        mixtures are averaged. With 1, one tree is grown and weighed on the same rows.
    random_state : int, RandomState or None, default 0
        It seeds the folds and the trees.

    Attributes
    ----------
    trees_ : list
        The fitted tree of each fold.
    """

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

    @completed_from(LikelihoodTree.fit)
    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Grow the trees, and weigh their prunings.

        Parameters
        ----------
        y : array-like
            Each row's label, or for a regressor its number.

        Raises
        ------
        ValueError
            If the data or a setting is not valid. An error or an interrupt changes nothing.
        """
        with all_or_nothing(self):
            return self._fit(X, y, sample_weight, first=True)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = not isinstance(self._template(), LikelihoodTree)
        tags.input_tags.sparse = True
        return tags

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        for member in state.get("_members", ()):
            if not is_classifier(self) and member.sums.shape[1] == 2:  # Older ones lack outliers.
                member.sums = np.pad(member.sums, [(0, 0), (0, 2)])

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

    def _grown(self, rows: Rows, random: Any) -> Any:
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

    def _merged(self, rows: Rows) -> tuple[Rows, Array]:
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

    def _grow(self, rows: Rows) -> None:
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
            members.append(member := Member(tree, parents, sums))
            weighing = rows.part(held)
            self._weigh(member, templates.ends(tree, weighing.X), weighing, count=n_folds > 1)
            member.values = self._values(member)
        self._members, self.trees_ = members, [member.tree for member in members]

    def _weigh(self, member: Member, ends: Array, rows: Rows, count: bool = True) -> None:
        values = self._values(member)
        if member.prunings is None:
            rate = self._rate(values[ends], rows) if self.beta is None else learning_rate(self.beta)
            member.prunings = Prunings(member.parents, self.pruning, rate, self.prior)
        loss = partial(self._losses, values)
        member.prunings._learn_from(ends, rows.targets, loss, rows.counts)
        if count:
            member.sums = member.sums + self._sums(member.parents, ends, rows)

    def _rows(self, X: Any, targets: Array, given: Any, first: bool, by_class: Any = 1) -> Rows:
        """The rows that have any weight."""
        weights = validation.row_weights(given, len(targets))
        counts = weights * by_class
        if first:
            # Equal weights prefer no row. As repeats, they would put every row in every fold.
            equal = np.unique(weights[weights > 0])
            scale = equal[0] if len(equal) == 1 else validation.unit_weight(weights)
            weights, self._unit = weights / scale, scale * validation.unit_weight(counts / scale)
        return Rows(X, targets, weights, counts / self._unit).take(np.flatnonzero(counts > 0))

    def _learn(self, rows: Rows, first: bool) -> Self:
        if first:
            self._grow(rows)
        elif len(rows.targets):
            self._update(rows)
        return self

    def _update(self, rows: Rows) -> None:
        """Learn on copies of the rows' paths, so the cost is theirs and a failure is undone."""
        undo = []
        try:
            for member in self._members:
                nodes, ends = member.paths(rows.X)
                undo.append(partial(member.put, nodes, member.part(nodes)))
                self._weigh(part := member.part(nodes), ends, rows)
                member.put(nodes, part)
        except BaseException:
            for put_back in undo:
                put_back()
            raise

    def _mean(self, X: Any) -> Array:
        check_is_fitted(self, "trees_")
        X = self._validated(X, reset=False)
        return np.mean([self._predicted(member, X) for member in self._members], axis=0)

    def _predicted(self, member: Member, X: Any) -> Any:
        if member.values is not None:
            return member.prunings._average(templates.ends(member.tree, X), member.values)
        nodes, ends = member.paths(X)
        part = member.part(nodes)
        return part.prunings._average(ends, self._values(part))
