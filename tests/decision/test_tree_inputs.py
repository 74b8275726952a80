"""Weights, outliers, sparse matrices and DataFrames, in the trees and their mixtures."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.ensemble import AdaBoostClassifier
from sklearn.frozen import FrozenEstimator
from sklearn.tree import DecisionTreeClassifier

from edgemix import EdgemixError
from edgemix.decision import (
    LikelihoodTree,
    PruningMixtureClassifier,
    PruningMixtureRegressor,
    predictors,
)
from edgemix.decision.prunings import Prunings

KINDS = [PruningMixtureClassifier, PruningMixtureRegressor]


@pytest.mark.parametrize(
    ("setting", "share"), [(None, 0.1), ("balanced", 0.5), ({"a": 1, "b": 81}, 0.9)]
)
def test_class_weight_moves_the_probabilities_its_own_way(setting, share):
    X, y = np.zeros((900, 1)), ["a"] * 810 + ["b"] * 90
    model = PruningMixtureClassifier(DecisionTreeClassifier(class_weight=setting)).fit(X, y)
    assert model.predict_proba([[0]])[0, 1] == pytest.approx(share, abs=0.002)
    assert model.partial_fit(X, y).predict_proba([[0]])[0, 1] == pytest.approx(share, abs=0.002)


def test_a_weighted_class_is_found_more_often(random):
    X = random.normal(size=(4000, 2))
    y = X[:, 0] + random.normal(size=4000) > 1.8
    recalls = []
    for setting in (None, "balanced"):
        model = PruningMixtureClassifier(DecisionTreeClassifier(class_weight=setting))
        recalls.append(model.fit(X[:2000], y[:2000]).predict(X[2000:])[y[2000:]].mean())
    assert recalls[1] > recalls[0] + 0.1


@pytest.mark.parametrize("pruning", ["edge", "node"])
@pytest.mark.parametrize("times", [2, 5000])
def test_a_weight_of_any_size_is_so_many_repeats(pruning, times):
    ends, own = np.array([3, 3, 2]), np.array([[1, 1, 0, 0], [0, 0, 1, 1.0], [1, 1, 1.001, 0]])
    weighted, repeated = (Prunings([-1, 0, 0, 1], pruning, 1.0, 0.5) for _ in range(2))
    weighted._learn_from(ends, np.arange(3), lambda u, y: own[y, u], np.full(3, times))
    repeated._learn_from(ends.repeat(times), np.arange(3).repeat(times), lambda u, y: own[y, u])
    assert weighted.edge_posteriors() == pytest.approx(repeated.edge_posteriors())
    assert weighted._mixture_loss() == pytest.approx(repeated._mixture_loss())


def test_weights_may_be_shares(random):
    X = random.normal(size=(300, 2))
    y = X[:, 0] + random.normal(size=300) > 0
    plain, shared = (PruningMixtureClassifier().fit(X, y, w) for w in (None, [1 / 256] * 300))
    assert shared.predict_proba(X) == pytest.approx(plain.predict_proba(X))
    assert AdaBoostClassifier(plain, n_estimators=3, random_state=0).fit(X, y).score(X, y) > 0.7
    with pytest.raises(EdgemixError, match="sample_weight"):
        plain.fit(X, y, [-1] * 300)


@pytest.mark.parametrize("tree", [None, LikelihoodTree()])
@pytest.mark.parametrize("slope", [0, 20])
@pytest.mark.parametrize("wild", [[999_999], [-1e12, 999_999, 5000]])
def test_wild_targets_spoil_only_their_own_leaves(random, tree, slope, wild):
    X = random.uniform(size=(3000, 3))
    y = 150 + slope * X[:, 0] + random.normal(size=3000)
    y[: len(wild)] = wild
    model = PruningMixtureRegressor(tree).fit(X[:2000], y[:2000])
    assert np.median(abs(model.predict(X[2000:]) - y[2000:])) < 0.85
    model.partial_fit(X[5:6], [1e9])
    assert np.median(abs(model.predict(X[2000:]) - y[2000:])) < 0.85


def test_rare_large_targets_that_the_features_explain_are_predicted(random):
    X = random.uniform(size=(2000, 1))
    model = PruningMixtureRegressor().fit(X, random.normal(size=2000) + 1e6 * (X[:, 0] > 0.99))
    assert model.predict([[0.5], [0.997]]) == pytest.approx([0, 1e6], abs=2)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("tree", [None, LikelihoodTree(categorical=[0])])
def test_sparse_rows_mean_what_dense_ones_do(random, kind, tree):
    X = random.integers(0, 3, (200, 2))
    y = X[:, 0] * X[:, 1]
    found = kind(tree).fit(sparse.coo_array(X), y).predict(sparse.csc_matrix(X))
    assert found == pytest.approx(kind(tree).fit(X, y).predict(X))


def test_columns_go_by_name():
    X, y = pd.DataFrame({"size": [1.0] * 30, "colour": ["red", "blue"] * 15}), [0, 1] * 15
    tree = LikelihoodTree(categorical=["colour"]).fit(X, y)
    assert tree.apply(X[:2]).tolist() == tree.apply(X[:2].to_numpy()).tolist() == [2, 1]
    for model in (PruningMixtureClassifier(tree), PruningMixtureClassifier(FrozenEstimator(tree))):
        assert model.fit(X, y).predict(X).tolist() == y
        with pytest.raises(ValueError, match="feature names"):
            model.predict(X[["colour", "size"]])
    with pytest.raises(EdgemixError, match="in order: size, colour"):
        tree.apply(X[["colour", "size"]])
    with pytest.raises(EdgemixError, match="no column named 'color'"):
        LikelihoodTree(categorical=["color"]).fit(X, y)


def test_a_frozen_tree_needs_its_own_width():
    tree = FrozenEstimator(DecisionTreeClassifier().fit([[0, 0], [0, 1]], [0, 1]))
    with pytest.raises(EdgemixError, match="1 columns, not 2"):
        PruningMixtureClassifier(tree).fit([[0], [1]], [0, 1])


@pytest.mark.parametrize("kind", KINDS)
def test_predicting_builds_no_tables(kind, monkeypatch):
    model = kind().fit([[0], [1]] * 30, [0, 1] * 30)
    for name in ("class_probabilities", "value_means"):
        monkeypatch.delattr(predictors, name)
    assert model.predict([[1]]) == pytest.approx([1], abs=0.01)


@pytest.mark.parametrize("kind", KINDS)
def test_a_row_is_learned_along_its_path_as_on_the_whole_tree(kind, random):
    X = random.random((330, 2))
    y = (3 * X[:, 0] + random.random(330)).astype(int)
    model, whole = (kind().fit(X[:300], y[:300]) for _ in range(2))
    for row in ([n] for n in range(300, 330)):
        model.partial_fit(X[row], y[row])
        rows = whole._rows(X[row].astype(np.float32), y[row], None, False)
        for member in whole._members:
            whole._weigh(member, member.tree.apply(rows.X), rows)
            member.values = whole._values(member)
    np.testing.assert_allclose(model._mean(X), whole._mean(X), rtol=1e-12)


def test_an_interrupt_at_the_last_fold_undoes_the_others(random, monkeypatch):
    X, y = random.random((90, 2)), random.integers(0, 2, 90)
    model = PruningMixtureClassifier().fit(X, y)
    before, calls, real = model.predict_proba(X), iter([False, False, True]), predictors.log_loss

    def interrupted(*given):
        if next(calls):
            raise KeyboardInterrupt
        return real(*given)

    monkeypatch.setattr(predictors, "log_loss", interrupted)
    with pytest.raises(KeyboardInterrupt):
        model.partial_fit(X[:5], 1 - y[:5])
    np.testing.assert_array_equal(model.predict_proba(X), before)


def test_summed_statistics_grow_the_tree_that_their_rows_do(random):
    X = random.integers(0, 6, (300, 1))
    y = random.normal(size=(300, 2)) + X
    rows = LikelihoodTree("gaussian", True, min_count=60).fit(X, y)
    moments = (np.arange(6) == X).T @ np.hstack([np.ones((300, 1)), y, y**2])
    sums = LikelihoodTree(categorical=True, min_count=60)
    sums._fit_sums(np.arange(6)[:, None], moments, 0.01 * y.var(axis=0))
    assert sums.apply(X).tolist() == rows.apply(X).tolist()
    assert sums.log_likelihoods_ == pytest.approx(rows.log_likelihoods_)


def test_summed_counts_may_be_fractions():
    tree = LikelihoodTree()._fit_sums([[0], [1]], [[0.25, 0, 0], [0.25, 1, 4]], [0.01])
    assert tree.log_likelihoods_ == pytest.approx([-0.25 * (np.log(2 * np.pi * 4) + 1)])
    tree._fit_sums([[0]] * 10 + [[1]] * 10, [[0.1, 0, 0]] * 10 + [[0.1, 1, 10]] * 10, [0.01])
    assert tree.parents_.tolist() == [-1, 0, 0]
