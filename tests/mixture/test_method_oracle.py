"""Every kind of method against the token-by-token oracle, whole and in shards."""

import math

import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ALPHABET, as_tokens, markov_sentences, texts

from edgemix.experiments.methods.contexts import contexts_table
from edgemix.experiments.methods.mixtures import Compiler
from edgemix.experiments.methods.replaying import Labels, plans
from edgemix.mixture.replay import shards
from edgemix.mixture.replay.driver import replay

pytestmark = pytest.mark.kernels
COMPILER = Compiler()


def three_discounts(count, total, types, singletons, parent, depth, alphabet, doubletons, once=0.5):
    twice, more = 1.1, 1.2 + 0.1 * min(depth, 5)
    taken = once * singletons + twice * doubletons + more * (types - singletons - doubletons)
    kept = count - (once if count == 1 else twice if count == 2 else more)
    return (max(kept, 0.0) + taken * parent) / total


def slowing(stop, posterior, visits, depth, prior, rate=0.5):
    return 0.9 * (stop + (posterior - stop) * rate / math.sqrt(visits + depth)) + 0.1 * prior


def parity(word):
    return int(word) % 2


def estimate_of(method, alphabet):
    def estimate(counts, word, parent, depth):
        name, n, r, seen = method["estimator"], counts.total(), len(counts), list(counts.values())
        if name == "good-turing":
            return oracles.estimate(counts, word, parent, alphabet, name, "interpolate")
        if n == 0:
            return parent
        if name == "absolute":
            return (max(counts[word] - method["discount"], 0) + method["discount"] * r * parent) / n
        if name == "witten-bell":
            return (counts[word] + method["scale"] * r * parent) / (n + method["scale"] * r)
        node = (counts[word], n, r, seen.count(1), parent, depth, alphabet, seen.count(2))
        return three_discounts(*node, method["once"])

    return estimate


MOVES = {
    "bayes": lambda stop, posterior, visits, depth, prior: posterior,
    "constant": lambda stop, posterior, visits, depth, prior: stop,
    "fixed-share": lambda stop, posterior, visits, depth, prior: 0.8 * posterior + 0.2 * prior,
    "running-mean": lambda stop, new, visits, depth, prior: stop + (new - stop) / (visits + 1),
    slowing: lambda *given: slowing(*given, rate=0.7),
}
distances = st.integers(1, 4)
steps = (
    distances
    | st.builds(dict, back=distances, by=st.just(parity))
    | st.builds(dict, back=distances, classes=st.integers(2, 4))
)


@st.composite
def methods(draw):
    contexts = draw(st.lists(steps, min_size=1, max_size=4))
    choices = {
        "pruning": ["edge", "node", "none"],
        "estimator": ["good-turing", "witten-bell", "absolute", three_discounts],
        "counts": ["raw", "continuation"],
        "weights": list(MOVES),
        "adapt": ["none", "weights", "all"],
    }
    method = {key: draw(st.sampled_from(values)) for key, values in choices.items()}
    method |= {"contexts": contexts, "prior": [draw(st.floats(0.05, 0.95)) for _ in contexts]}
    return method | {"scale": 2.5, "discount": 0.6, "once": 0.7, "share": 0.2, "rate": 0.7}


def expected(method, train, test, labels):
    mixture = COMPILER.mixture(method, 2)
    steps = [(own.back, labels.of(own).__getitem__) for own in mixture.predictions.contexts]
    rule = {"priors": method["prior"], "move": MOVES[method["weights"]]}
    alphabet = len(labels.words)
    estimate = estimate_of(method, alphabet)
    return mixture, *oracles.method_mixture(train, test, alphabet, steps, estimate, **method | rule)


def labels_for(train, alphabet):
    return Labels(train, [str(word) for word in range(alphabet)])


@settings(max_examples=300)
@given(method=methods(), train=texts, test=texts, count=st.integers(1, 3))
def test_any_method_equals_the_oracle(tmp_path_factory, method, train, test, count):
    labels, folder = labels_for(train, ALPHABET), tmp_path_factory.mktemp("shards")
    mixture, wanted, _ = expected(method, train, test, labels)
    [(_, plan)] = plans([mixture], np.r_[train, test], len(train), labels)
    paths = [folder / str(shard) for shard in range(count)]
    for shard, path in enumerate(paths):
        shards.write_shard(plan, shard, count, path, threads=1)
    for pieces in (replay(plan, threads=count), shards.gather(plan, paths)):
        np.testing.assert_allclose(np.hstack(list(pieces))[0], wanted, rtol=1e-7)


def test_mixtures_that_share_a_replay_do_not_disturb_each_other():
    train, test = (as_tokens(markov_sentences(n, seed=n)) for n in (5000, 300))
    labels = labels_for(train, 32)
    shared = {"estimator": "absolute", "discount": 0.6, "counts": "continuation", "share": 0.2}
    shared |= {"contexts": [{"back": 1, "classes": 5}, 1, 3], "prior": [0.2, 0.3, 0.4]}
    found = [
        expected(shared | {"pruning": kind, "weights": rule, "adapt": adapt}, train, test, labels)
        for kind, rule, adapt in [
            ("edge", "running-mean", "none"),
            ("node", "fixed-share", "weights"),
            ("none", "bayes", "none"),
            ("node", "running-mean", "none"),
        ]
    ]
    [(_, plan)] = plans([own[0] for own in found], np.r_[train, test], len(train), labels)
    ours = np.hstack(list(replay(plan, threads=2)))
    np.testing.assert_allclose(ours, [own[1] for own in found], rtol=1e-9)


@given(method=methods(), train=texts)
def test_each_context_is_kept_as_often_as_the_oracles_weights_say(method, train):
    labels = labels_for(train, ALPHABET)
    mixture, _, stops = expected(method, train, [], labels)
    steps = [(own.back, labels.of(own).__getitem__) for own in mixture.predictions.contexts]
    wanted = {}
    for sentence in np.split(train, np.flatnonzero(train == 1)[:-1] + 1):
        for length in range(len(sentence)):
            path, kept = oracles.method_path(list(sentence[:length]), steps), 1
            for depth, node in enumerate(path[1:]):
                kept *= 1 - stops.get(node if method["pruning"] == "edge" else path[depth], 0)
                wanted[node] = (depth + 1, wanted.get(node, (0, 0))[1] + 1, kept)
    ours = contexts_table(mixture, train, labels, 1)[["depth", "visits", "kept"]].to_numpy()
    np.testing.assert_allclose(sorted(map(tuple, ours)), sorted(wanted.values()), atol=1e-7)
