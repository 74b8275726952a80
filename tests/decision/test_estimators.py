"""The scikit-learn estimators."""

import subprocess
import sys

import numpy as np
import pytest
from sklearn import datasets
from sklearn.frozen import FrozenEstimator
from sklearn.metrics import log_loss
from sklearn.model_selection import GridSearchCV, cross_val_score, train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor
from sklearn.utils.estimator_checks import check_estimator

from edgemix.decision import LikelihoodTree, PruningMixtureClassifier, PruningMixtureRegressor


@pytest.mark.parametrize("kind", [PruningMixtureClassifier, PruningMixtureRegressor])
@pytest.mark.parametrize("tree", [None, LikelihoodTree()])
@pytest.mark.parametrize("folds", [1, 3])
def test_check_estimator(kind, tree, folds):
    results = check_estimator(kind(tree, folds=folds), on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 40
    assert any("sample_weight_equivalence" in result["check_name"] for result in results)


def test_weights_are_repeats_among_categories_in_any_order(random):
    X = np.array([[[1, "1", None, np.nan][i % 4], i % 7] for i in range(60)], object)
    y, weights = random.normal(size=60).round(), random.integers(0, 5, 60)
    model = PruningMixtureRegressor(LikelihoodTree(categorical=[0]))
    repeats = random.permutation(np.arange(60).repeat(weights))
    weighted = model.fit(X, y, weights).predict(X)
    assert model.fit(X[repeats], y[repeats]).predict(X) == pytest.approx(weighted)


@pytest.mark.parametrize("tree", [None, LikelihoodTree(min_count=5)])
@pytest.mark.parametrize("weight", [0.001, 1000])
def test_equal_weights_are_none(random, tree, weight):
    X, y = random.integers(0, 9, (200, 2)), random.integers(0, 2, 200)
    plain, weighted = (PruningMixtureClassifier(tree).fit(X, y, w) for w in (None, [weight] * 200))
    assert weighted.predict_proba(X) == pytest.approx(plain.predict_proba(X))


def test_a_fractional_weight_stays_in_one_fold(random):
    X, y = random.normal(size=(90, 2)), random.integers(0, 2, 90)
    model = PruningMixtureClassifier().fit(X, y, random.uniform(1, 50, 90))
    assert [tree.tree_.n_node_samples[0] for tree in model.trees_] == [60] * 3


def test_noise_among_repeated_rows_is_pruned(random):
    X, y = random.integers(0, 2, (8000, 8)), random.integers(0, 2, 8000)
    assert PruningMixtureRegressor().fit(X, y).predict(X).std() < 0.02


@pytest.mark.parametrize("setting", ["min_samples_leaf", "min_samples_split"])
def test_a_trees_least_rows_count_repeats(setting):
    model = PruningMixtureClassifier(DecisionTreeClassifier(**{setting: 10}))
    assert model.fit([[0], [1]] * 50, [0, 1] * 50).predict([[0], [1]]).tolist() == [0, 1]


@pytest.fixture(scope="module")
def noisy():
    data = datasets.make_classification(25_000, flip_y=0.2, random_state=0)
    return train_test_split(*data, train_size=20_000, random_state=0)


@pytest.mark.slow
def test_one_fit_matches_a_cross_validated_tree_on_noisy_data(noisy):
    X, X_test, y, y_test = noisy
    tree = DecisionTreeClassifier(random_state=0)
    peer = GridSearchCV(tree, {"ccp_alpha": [1e-4, 3e-4, 1e-3, 3e-3]}, cv=3).fit(X, y)
    ours = PruningMixtureClassifier().fit(X, y)
    assert ours.score(X_test, y_test) >= peer.score(X_test, y_test) - 0.01
    assert log_loss(y_test, ours.predict_proba(X_test)) < log_loss(
        y_test, peer.predict_proba(X_test)
    )


def test_a_small_data_set_loses_nothing():
    X, y = datasets.load_wine(return_X_y=True)
    models = (PruningMixtureClassifier(), DecisionTreeClassifier(random_state=0))
    ours, plain = (cross_val_score(model, X, y, cv=10).mean() for model in models)
    assert ours >= plain - 0.01


@pytest.mark.parametrize("beta", [None, 0.5])
def test_partial_fit_learns_to_prune_a_given_tree(noisy, beta):
    X, X_test, y, y_test = noisy
    tree = DecisionTreeClassifier(random_state=0).fit(X[:5000], y[:5000])
    model = PruningMixtureClassifier(FrozenEstimator(tree), beta=beta).fit(X[:5000], y[:5000])
    before = model.score(X_test, y_test)
    for start in range(5000, 20_000, 3000):
        model.partial_fit(X[start : start + 3000], y[start : start + 3000])
    assert model.score(X_test, y_test) > before + 0.02
    assert [fitted.tree_.node_count for fitted in model.trees_] == [tree.tree_.node_count]


def test_a_class_may_first_appear_later():
    model = PruningMixtureClassifier().partial_fit([[0], [1]], ["a", "b"], classes=list("abc"))
    assert model.partial_fit([[1]] * 50, ["c"] * 50).predict([[1]]) == ["c"]
    with pytest.raises(ValueError, match="new classes"):
        model.partial_fit([[1]], ["d"])


def test_our_tree_takes_categories_and_can_be_searched(random):
    X = random.choice(["red", "green", "blue"], (200, 2))
    model = PruningMixtureClassifier(LikelihoodTree(categorical=True))
    search = GridSearchCV(model, {"tree__multiway": [False, True]}).fit(X, X[:, 1] == "red")
    assert search.predict([["pink", "red"], ["red", "blue"]]).tolist() == [True, False]


def test_the_regressor_beats_an_unpruned_tree_in_a_pipeline_at_any_scale():
    X, y = datasets.make_friedman1(2000, noise=2, random_state=0)
    pipeline = make_pipeline(StandardScaler(), PruningMixtureRegressor())
    scores = [cross_val_score(pipeline, X, targets, cv=2).mean() for targets in (y, 1e6 * y + 1e7)]
    assert scores[0] == pytest.approx(scores[1], abs=0.02)
    assert (
        np.min(scores)
        > cross_val_score(DecisionTreeRegressor(random_state=0), X, y, cv=2).mean() + 0.1
    )


@pytest.mark.slow
def test_all_else_works_without_scikit_learn():
    probe = "import sys; sys.modules['sklearn'] = None; import edgemix.decision as d; d.Hedge([-1])"
    command = [sys.executable, "-c", probe + "; d.PruningMixtureClassifier"]
    last_line = subprocess.run(command, capture_output=True, text=True).stderr.splitlines()[-1]
    assert last_line.endswith("needs scikit-learn; run `pip install scikit-learn`")


def test_the_tree_sees_the_callers_own_labels():
    tree = DecisionTreeClassifier(class_weight={"a": 9, "b": 1})
    model = PruningMixtureClassifier(tree, folds=1).fit([[0], [np.nan]], ["a", "b"])
    assert model.trees_[0].tree_.value[0, 0] == pytest.approx([0.9, 0.1])


def test_a_missing_category_is_a_category_and_our_tree_can_be_frozen():
    X, y = [[np.nan], [1.0], [float("nan")], [2.0]] * 20, [0, 1] * 40
    tree = FrozenEstimator(LikelihoodTree(categorical=True).fit(X, y))
    assert PruningMixtureClassifier(tree).fit(X, y).predict(X).tolist() == y
