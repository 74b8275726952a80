import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ALPHABET, as_tokens, texts

from edgemix.backoff.katz import estimate_katz
from edgemix.backoff.kneser_ney import estimate_kneser_ney
from edgemix.backoff.ngrams import count_ngrams
from edgemix.base.arrays import perplexity
from edgemix.base.errors import EdgemixError, EdgemixWarning

pytestmark = [
    pytest.mark.kernels,
    pytest.mark.filterwarnings("ignore::edgemix.errors.EdgemixWarning"),
]


def assert_normalised(table, tokens):
    """Check each context of `tokens`, and that both ways of scoring agree."""
    scored = table.log_probabilities(tokens)
    symbols = np.arange(ALPHABET, dtype=np.int32)
    for word, path, expected in zip(tokens, oracles.paths(tokens, 9), scored, strict=True):
        logs = table.next_log_probabilities(np.array(path[-1][::-1], np.int32), symbols)
        assert np.isfinite(logs).all()
        assert np.exp(logs).sum() == pytest.approx(1, abs=1e-5)
        assert logs[word] == pytest.approx(expected)


@given(texts)
def test_counts_equal_a_dictionary_of_ngrams(tokens):
    lower = [()]
    for order, ngrams in enumerate(count_ngrams(tokens, ALPHABET, 6), 1):
        listed = [(*lower[c], w) for c, w in zip(ngrams.context, ngrams.word, strict=True)]
        assert listed == sorted(listed)
        assert [lower[suffix] for suffix in ngrams.suffix] == [ngram[1:] for ngram in listed]
        counted = {ngram: n for ngram, n in zip(listed, ngrams.count, strict=True) if n}
        assert counted == oracles.ngram_counts(tokens, order)
        lower = listed


@given(texts, texts, st.integers(1, 5), st.sampled_from([{}, {3: 2}, {2: 2, 4: 3}]))
def test_katz_sums_to_one_in_seen_and_unseen_contexts(train, test, order, min_counts):
    table = estimate_katz(train, ALPHABET, order, min_counts)
    assert_normalised(table, np.concatenate([train, test]))


def test_a_context_that_has_seen_every_symbol_is_not_discounted():
    tokens = as_tokens([[2, word] for word in (0, 2, 3, 3, 4, 5)])
    logs = estimate_katz(tokens, ALPHABET, 2, {}).next_log_probabilities(
        np.array([2], np.int32), np.arange(ALPHABET, dtype=np.int32)
    )
    assert np.exp(logs) * 7 == pytest.approx([1, 1, 1, 2, 1, 1], rel=1e-6)


def test_little_text_brings_a_warning():
    with pytest.warns(EdgemixWarning, match="Good-Turing discounts cannot be estimated"):
        estimate_katz(as_tokens([[2, 3]]), ALPHABET, 3, {})


def test_cut_offs_may_not_fall():
    with pytest.raises(EdgemixError, match="must not fall"):
        estimate_katz(as_tokens([[2, 3]]), ALPHABET, 3, {2: 3, 3: 1})


@pytest.mark.parametrize(
    ("order", "min_counts", "expected"), [(3, {3: 2}, 165.23), (3, {}, 166.58), (5, {3: 2}, 162.25)]
)
@pytest.mark.slow
def test_katz_on_the_penn_treebank(ptb, order, min_counts, expected):
    table = estimate_katz(ptb.train, ptb.alphabet, order, min_counts)
    assert perplexity(np.exp(table.log_probabilities(ptb.test))) == pytest.approx(
        expected, abs=0.01
    )


@pytest.mark.parametrize(("order", "expected"), [(3, 148.28), (5, 141.19)])
@pytest.mark.slow
def test_kneser_ney_equals_kenlm_on_the_penn_treebank(ptb, order, expected):
    logs = estimate_kneser_ney(ptb.train, ptb.alphabet, order).log_probabilities(ptb.test)
    assert np.exp(-logs.mean()) == pytest.approx(expected, abs=0.01)


def test_kneser_ney_falls_back_with_a_warning():
    with pytest.warns(UserWarning, match="cannot be estimated for order 1, 2"):
        table = estimate_kneser_ney(np.array([2, 1], np.int32), 3, 2)
    # Each count of 1 keeps half, and the other half goes down: to 1/4 + 1/6 for the word.
    assert np.exp(table.log_probabilities(np.array([2], np.int32))) == pytest.approx(1 / 2 + 5 / 24)
