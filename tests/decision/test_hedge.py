import math

import numpy as np
import oracles
import pytest

from edgemix import EdgemixError
from edgemix.decision import Hedge

pytestmark = pytest.mark.kernels
both_kinds = pytest.mark.parametrize("kind", ["edge", "node"])


def random_template(random, size=9):
    """An incomplete tree: its parents, and its nodes as the oracles name them."""
    parents, names = [-1], [()]
    for node in range(1, size):
        parents.append(int(random.integers(node)))
        names.append((*names[parents[-1]], node))
    return parents, names


@both_kinds
@pytest.mark.parametrize("seed", range(6))
def test_everything_equals_explicit_enumeration(kind, seed):
    random, beta = np.random.default_rng(seed), 0.4
    parents, names = random_template(random)
    priors = random.uniform(0.1, 0.9, len(parents))
    listed = oracles.prunings(set(names), kind, lambda name: priors[names.index(name)])
    masks = np.array([[name in kept for name in names] for _, kept in listed])
    first, losses = np.array([prior for prior, _ in listed]), np.zeros(len(listed))
    hedge = Hedge(parents, beta=beta, pruning=kind, prior=priors)
    for node in random.integers(len(parents), size=40):
        path, weights = hedge.path(node), first * beta**losses / (first @ beta**losses)
        stops, suffered = masks[:, path].sum(axis=1) - 1, random.random(len(path))
        assert hedge.weights(node) == pytest.approx(np.bincount(stops, weights, len(path)))
        assert hedge.update(node, suffered) == pytest.approx(weights @ suffered[stops])
        losses += suffered[stops]
    weights = first * beta**losses / (first @ beta**losses)
    assert hedge.edge_posteriors() == pytest.approx(weights @ masks)
    assert hedge.most_probable_pruning().tolist() == masks[weights.argmax()].tolist()
    assert hedge.loss_of(hedge.best_pruning()) == pytest.approx(losses.min())
    assert list(map(hedge.loss_of, masks)) == pytest.approx(losses)
    assert list(map(hedge.log_prior_of, masks)) == pytest.approx(np.log(first))
    assert hedge.bound() == pytest.approx(min(-np.log(first * beta**losses)) / (1 - beta))
    assert hedge._mixture_loss() == pytest.approx(-math.log(first @ beta**losses))
    assert sorted(row["weight"] for row in hedge.all_prunings()) == pytest.approx(sorted(weights))


@both_kinds
@pytest.mark.parametrize("beta", [0.01, 0.5, 0.95])
@pytest.mark.parametrize("adversarial", [False, True])
def test_theorem_1(kind, beta, adversarial, random):
    parents, _ = random_template(random, 25)
    hedge, total = Hedge(parents, beta=beta, pruning=kind), 0
    for step, node in enumerate(random.integers(25, size=2000)):
        weights = hedge.weights(node)
        # The adversary spares only the node that Hedge trusts least.
        losses = weights > weights.min() if adversarial else random.random(len(weights)) ** 2
        total += hedge.update(node, losses)
        if step % 50 == 0:
            assert total <= hedge.bound() <= hedge.bound(hedge.best_pruning()) + 1e-9
    assert total > hedge.loss_of(hedge.best_pruning())


def test_the_prediction_function():
    hedge = Hedge([-1, 0], beta=0.5, prior=0.25)
    assert [hedge.predict(1, [vote, vote]) for vote in (0, 0.5, 1)] == pytest.approx([0, 0.5, 1])
    a, b = math.log(1 - 0.75 + 0.75 * 0.5), math.log(0.25 * 0.5 + 0.75)
    assert hedge.predict(1, [0, 1]) == pytest.approx(a / (a + b))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Hedge([-1, 2, 0]), "after its parent"),
        (lambda: Hedge([-1, 0], beta=1), "beta must be"),
        (lambda: Hedge([-1, 0], prior=[0.5, 1]), "between 0 and 1"),
        (lambda: Hedge([-1, 0]).update(1, [0, 1.5]), r"a loss in \[0, 1\]"),
        (lambda: Hedge([-1, 0]).update(1, [0]), "path's 2 nodes"),
        (lambda: Hedge([-1, 0, 0], pruning="node").loss_of([True, True, False]), "no pruning"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(EdgemixError, match=message):
        call()
