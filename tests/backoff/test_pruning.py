"""Exports of a given size."""

import math
import re
from itertools import product

import numpy as np
import pytest
from support import markov_text
from test_arpa import FOREIGN, random_arpa

import edgemix
from edgemix import EdgemixError
from edgemix.backoff.automaton import automaton
from edgemix.backoff.marginals import marginals

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")]
TRAIN, TEST = (markov_text(count, seed=count).splitlines() for count in (2000, 300))
MODELS = [{}, {"model": "katz"}, {"model": "kneser-ney", "depth": 6}, {"classes": 5}, {"depth": 0}]


def exported(model, path, ngrams, order=None):
    """The file's model and its n-grams, which must hold their own contexts and suffixes."""
    model.export_arpa(path, order, ngrams=ngrams)
    listed = {
        tuple(words.split())
        for words in re.findall(r"^\S+\t([^\t\n]+)", path.read_text(), re.MULTILINE)
    }
    assert all({ngram[1:], ngram[:-1]} <= listed for ngram in listed if len(ngram) > 1)
    return edgemix.load(path), listed


def sums_to_one(model, contexts):
    totals = [sum(p for _, p in model.predict(list(context), None)) for context in contexts]
    return totals == pytest.approx([1] * len(totals), abs=1e-5)


@pytest.mark.parametrize("options", MODELS)
def test_each_size_is_kept_to_and_sums_to_one(tmp_path, options):
    model, losses = edgemix.train(TRAIN, tokenized=True, **options), []
    for size in (len(model.words) + 1, 100, 600, 10**9):
        small, listed = exported(model, tmp_path / "small.arpa", size)
        assert len(listed) == size if size < 1000 and model.depth else len(listed) <= size
        assert small.depth <= 4
        assert set(small.words) == set(model.words)
        assert sums_to_one(small, [(), *sorted(listed)[::11]])
        losses.append(small.perplexity(TEST).perplexity)
    assert losses[0] >= losses[1] >= losses[2]
    assert losses[3] < 1.03 * model.perplexity(TEST).perplexity or "classes" in options


def test_too_few_are_refused_and_nothing_is_written(tmp_path):
    model = edgemix.train(["a b c"])
    for size, message in ((5, "ask for at least 6"), (0.5, "whole number")):
        with pytest.raises(EdgemixError, match=message):
            model.export_arpa(tmp_path / "x", ngrams=size)
    assert not list(tmp_path.iterdir())


def test_any_arpa_file_comes_out_normalised(tmp_path, random):
    for text in (FOREIGN, *(random_arpa(random) for _ in range(40))):
        (tmp_path / "in").write_text(text)
        for size in (9, 1000):
            small, listed = exported(edgemix.load(tmp_path / "in"), tmp_path / "out", size)
            assert sums_to_one(small, listed)


def test_marginals_equal_the_stationary_distribution_of_the_chain():
    model = edgemix.train(["a b", "b a a", "a b b a"], model="kneser-ney", depth=2)
    words = model.words
    states = [(), *product(set(words) - {"</s>"}), *product(set(words) - {"</s>"}, repeat=2)]
    chain, ngrams = np.zeros((len(states),) * 2), np.zeros((len(states), len(words)))
    for (row, state), (column, word) in product(enumerate(states), enumerate(words)):
        ngrams[row, column] = math.exp(model.log_probability(word, state))
        chain[row, states.index(() if word == "</s>" else (*state, word)[-2:])] += ngrams[
            row, column
        ]
    shares = np.linalg.matrix_power(chain, 500)[0]
    table = model._table(3)
    found = marginals(automaton(table), 1 + len(words) + len(table.levels[1].word))
    assert found.as_ngram[1 : 1 + len(words)] == pytest.approx(shares @ ngrams, abs=2e-4)
    for number, (first, second) in enumerate(
        table.ngram_words(2, np.arange(len(table.levels[1].word)))
    ):
        after = [state[-1:] == ((words[first],) if first != 1 else ()) for state in states]
        expected = (shares * after) @ ngrams[:, second]
        assert found.as_ngram[1 + len(words) + number] == pytest.approx(expected, abs=2e-4)


def test_refitting_gives_a_lower_order_the_whole_texts_frequencies(tmp_path):
    text = ["san francisco"] * 50 + [f"{first} glass" for first in "abcdefgh"]
    model = edgemix.train(text, model="kneser-ney")
    model.export_arpa(tmp_path / "cut", 1)
    cut, refitted = edgemix.load(tmp_path / "cut"), exported(model, tmp_path / "x", 99, 1)[0]
    assert cut.log_probability("glass") > cut.log_probability("francisco")
    assert refitted.log_probability("glass") < refitted.log_probability("francisco") - 1


def test_kenlm_reads_it(tmp_path):
    kenlm = pytest.importorskip("kenlm")
    small, _ = exported(edgemix.train(TRAIN, tokenized=True), tmp_path / "small.arpa", 300)
    peer = kenlm.Model(str(tmp_path / "small.arpa"))
    for sentence in TEST:
        assert peer.score(sentence) * math.log(10) == pytest.approx(
            small.sentence_log_probability(sentence), rel=1e-5
        )


def test_a_word_that_is_listed_after_every_context_keeps_its_bigrams(tmp_path):
    text = markov_text(600, words=250).splitlines()
    plain, blend = (
        exported(edgemix.train(text, tokenized=True, **options), tmp_path / "x", 600, 2)[0]
        for options in ({}, {"classes": (3, 8)})
    )
    test = markov_text(300, words=250, seed=1).splitlines()
    assert blend.perplexity(test).perplexity < 1.03 * plain.perplexity(test).perplexity
