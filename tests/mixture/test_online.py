"""The online tree."""

import math
from contextlib import closing
from dataclasses import replace

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ALPHABET, as_tokens, markov_sentences, replayed, texts

from edgemix.base.arrays import perplexity
from edgemix.engine.unigram_cache import UnigramCache
from edgemix.mixture.formulas import odds
from edgemix.mixture.online import driver, kernels, parallel
from edgemix.mixture.online.driver import OnlineMixture
from edgemix.mixture.online.settings import MAX_DEPTH, MixtureSettings, settings_for
from edgemix.mixture.online.tree import NODES, TOKENS

pytestmark = pytest.mark.kernels
kinds, depths = st.sampled_from(odds.PRUNINGS), st.integers(1, 6)


def assert_agrees_with_replay(train, test, alphabet, kind, estimator, depth, adapt):
    mixture = OnlineMixture(alphabet, settings_for(kind, estimator, depth=depth, prior=0.3))
    ours = np.concatenate([mixture.learn(train), mixture.evaluator(adapt)(test)])
    settings = {"depth": depth, "estimator": estimator, "prior": 0.3}
    text = np.concatenate([train, test])
    run = replayed(text, alphabet, test_start=len(train), adapt=adapt, **settings)
    np.testing.assert_allclose(ours, run[kind], rtol=1e-9)


estimators = st.sampled_from(["witten-bell", "good-turing"])


@given(texts, texts, kinds, estimators, depths, st.sampled_from(odds.ADAPTATIONS))
def test_agrees_with_replay(train, test, kind, estimator, depth, adapt):
    assert_agrees_with_replay(train, test, ALPHABET, kind, estimator, depth, adapt)


@pytest.mark.parametrize("adapt", odds.ADAPTATIONS)
def test_agrees_with_replay_while_its_arrays_grow(adapt):
    train, test = (as_tokens(markov_sentences(n, words=300, seed=n)) for n in (30_000, 5_000))
    assert_agrees_with_replay(train, test, 302, "edge", "good-turing", 4, adapt)


@given(texts, kinds, depths, st.sampled_from([1.0, 0.2]))
def test_kneser_ney_with_fixed_discounts_equals_the_oracle(text, kind, depth, step):
    settings = MixtureSettings(kind, depth, prior=0.3, step=step, discount_rate=0, prior_rate=0)
    expected = oracles.kneser_ney_mixture(text.tolist(), ALPHABET, depth, kind, 0.3, step)
    np.testing.assert_allclose(OnlineMixture(ALPHABET, settings).learn(text), expected, rtol=1e-9)


@pytest.mark.parametrize("name", ["discounts", "prior_scales"])
def test_learning_follows_the_gradient(name):
    text, rate = as_tokens(markov_sentences(60)), 1e-7
    mixture = OnlineMixture(32, MixtureSettings(depth=3, discount_rate=0, prior_rate=0))
    mixture.learn(text)
    mixture.rules.discounts[:, 3] = 0.5  # off its lower limit
    mixture.learn(text[:2])

    def log_p(index, change):
        nudged = mixture.copy()
        getattr(nudged.rules, name).flat[index] += change
        return math.log(nudged.learn(text[2:3])[0])

    trained = mixture.copy()
    trained.rules = trained.rules._replace(discount_rate=rate, prior_rate=rate)
    trained.learn(text[2:3])
    moved = (getattr(trained.rules, name) - getattr(mixture.rules, name)).ravel() / rate
    slopes = np.array([(log_p(i, 1e-6) - log_p(i, -1e-6)) / 2e-6 for i in range(len(moved))])
    slopes[3::4] *= 10 if name == "discounts" else 1
    assert np.count_nonzero(moved) >= 2
    np.testing.assert_allclose(moved, slopes, rtol=0.01, atol=1e-7)


@given(texts, texts)
def test_a_token_at_a_time_equals_all_at_once_and_scoring_between_changes_nothing(text, other):
    whole, stepwise = (OnlineMixture(ALPHABET, MixtureSettings()) for _ in range(2))
    steps = []
    for position in range(len(text)):
        steps.append(stepwise.learn(text[position : position + 1])[0])
        assert (stepwise.probabilities(other) > 0).all()
    assert steps == whole.learn(text).tolist()


@pytest.mark.parametrize(
    "settings",
    [MixtureSettings(), MixtureSettings("node", 0), settings_for("edge", "good-turing")],
    ids=["default", "no context", "the paper's"],
)
def test_two_threads_learn_exactly_what_one_does(settings, monkeypatch):
    monkeypatch.setattr(driver, "_PARALLEL_FROM", 0)
    monkeypatch.setattr(driver, "available_threads", lambda: 2)
    text = as_tokens(markov_sentences(30_000, words=300))
    one, two = OnlineMixture(302, settings), OnlineMixture(302, settings)
    for part in np.split(text, [len(text) // 2 + 1]):
        expected = one.learn(part)
        with monkeypatch.context() as patch:
            patch.delattr(kernels, "learn")
            np.testing.assert_array_equal(
                np.concatenate(list(two.learn_parallel(part, lambda: False))), expected
            )
    for name, array in one.arrays().items():
        np.testing.assert_array_equal(two.arrays()[name], array, name)


def test_two_threads_that_are_stopped_have_learned_the_start_of_the_text():
    text = as_tokens(markov_sentences(30_000, words=300))
    stopped, whole = OnlineMixture(302, MixtureSettings()), OnlineMixture(302, MixtureSettings())
    with closing(
        parallel.learn_batches(stopped, stopped.arrays()["cursor"], text, lambda: False)
    ) as pieces:
        next(pieces)
    learned = stopped.tree.used[TOKENS]
    assert 0 < learned < len(text)
    np.testing.assert_array_equal(stopped.learn(text[learned:]), whole.learn(text)[learned:])


def test_a_text_that_repeats_itself_stays_linear_at_unbounded_depth(random):
    sentence = np.append(random.integers(2, 1000, 5000), 1).astype(np.int32)
    mixture = OnlineMixture(1000, MixtureSettings(depth=MAX_DEPTH))
    assert perplexity(mixture.learn(np.tile(sentence, 3))[-5000:]) < 2
    assert mixture.tree.used[NODES] < 1010 + MAX_DEPTH * len(sentence)


def test_recency_keeps_a_distribution_and_favours_the_latest_words():
    history = np.array([2, 3] * 40_000 + [4] * 50, np.int32)

    def after_history(word):
        tokens = np.append(history, np.int32(word))
        return UnigramCache(5).blend(tokens, np.full(len(tokens), 0.2))[-1]

    blended = list(map(after_history, range(5)))
    assert sum(blended) == pytest.approx(1)
    assert blended[4] > 0.2 > blended[0]


@pytest.mark.slow
def test_the_default_beats_the_five_gram_on_the_penn_treebank(ptb):
    mixture = OnlineMixture(ptb.alphabet, MixtureSettings())
    mixture.learn(ptb.train)
    assert perplexity(mixture.probabilities(ptb.test)) <= 140.0
    plain = OnlineMixture(
        ptb.alphabet, replace(MixtureSettings(), recency=False), mixture.copy().arrays()
    )
    assert perplexity(plain.evaluator("all")(ptb.test)) <= 129.5
    assert perplexity(mixture.evaluator("all")(ptb.test)) <= 125.7
