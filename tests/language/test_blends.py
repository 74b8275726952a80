"""Blends, and their class-based members. test_models.py has what they share with all models."""

import json
import math
import pickle
from itertools import pairwise

import numpy as np
import oracles
import pytest
from support import DATA, EXAMPLES, as_tokens, markov_sentences, markov_text
from test_cli import output, run

import edgemix
from edgemix import EdgemixError
from edgemix.base import storage
from edgemix.base.arrays import END
from edgemix.engine.interpolation import fitted_weights
from edgemix.mixture.classes import clustering
from edgemix.mixture.classes.model import ClassMixture
from edgemix.mixture.classes.training import find_classes
from edgemix.mixture.online.settings import MixtureSettings

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")]
TRAIN, TEST = (markov_text(count, seed=count).splitlines() for count in (400, 30))
TOKENS, ALPHABET = as_tokens(markov_sentences(600)), 32
KINDS = [["cat", "dog", "owl"], ["sees", "hears", "likes"], ["red", "old", "tall"]]


def grammatical(random, count=300):
    return [[str(random.choice(KINDS[kind])) for kind in (2, 0, 1, 2, 0)] for _ in range(count)]


def test_em_finds_the_weights_that_made_the_text(random):
    sources, weights = random.dirichlet(np.ones(20), 3), [0.6, 0.3, 0.1]
    text = random.choice(20, 100_000, p=weights @ sources)
    assert fitted_weights(sources[:, text]) == pytest.approx(weights, abs=0.02)


def test_a_blend_is_the_weighted_sum_and_shares_out_unknown_words():
    a, b = edgemix.train(["x y", "x x"]), edgemix.train(["x z w"], model="kneser-ney")
    both = edgemix.blend([a, b], weights=[1, 3])
    assert (both.weights, set(both.words)) == ((0.25, 0.75), {*a.words, *b.words})
    ours, first, second = (dict(model.predict("x", None)) for model in (both, a, b))
    assert ours["x"] == pytest.approx(0.25 * first["x"] + 0.75 * second["x"])
    assert ours["z"] == pytest.approx(0.25 * first["<unk>"] / 3 + 0.75 * second["z"])
    both.learn(["x y z"])
    assert dict(a.predict("x", None)) == first


def test_blends_nest_and_pickle():
    inner = edgemix.train(TRAIN, tokenized=True, classes=4)
    outer = edgemix.blend([inner, edgemix.train(TEST, tokenized=True, model="katz")], valid=TEST)
    again = pickle.loads(pickle.dumps(outer))
    assert again.perplexity(TEST, "all") == outer.perplexity(TEST, "all")
    assert again.classes() == inner.classes()
    assert outer.perplexity(TEST).perplexity < inner.perplexity(TEST).perplexity


def test_members_must_prepare_text_alike_but_a_plain_arpa_file_follows(tmp_path):
    lower, cased = (edgemix.train(EXAMPLES / "story.txt", lowercase=on) for on in (True, False))
    with pytest.raises(EdgemixError, match="model 2 has `lowercase` and model 1 does not"):
        edgemix.blend([cased, lower], weights=[1, 1])
    edgemix.train(["the ferry"], tokenized=True).export_arpa(tmp_path / "plain.arpa")
    both = edgemix.blend([tmp_path / "plain.arpa", lower], weights=[1, 1])
    assert both.sentence_log_probability("THE FERRY.") == both.sentence_log_probability(
        "the ferry ."
    )


@pytest.mark.parametrize(
    ("count", "options", "message"),
    [
        (2, {}, "give either"),
        (2, {"valid": TEST, "weights": [1, 1]}, "give either"),
        (1, {"weights": [1]}, "at least two"),
        *(
            (2, {"weights": bad}, "need 2 weights")
            for bad in ([1], [0, 0], [2, -1], [1, math.nan], "ab")
        ),
        (2, {"valid": []}, "no words"),
    ],
)
def test_what_cannot_be_blended(count, options, message):
    with pytest.raises(EdgemixError, match=message):
        edgemix.blend([edgemix.train(["a b"])] * count, **options)


def test_a_blend_of_back_off_models_cannot_learn():
    both = edgemix.blend([edgemix.train(TRAIN, model="katz")] * 2, weights=[1, 1])
    for act in (lambda: both.learn(TEST), lambda: both.perplexity(TEST, "all")):
        with pytest.raises(EdgemixError, match="add a mixture"):
            act()


def likelihood(class_of):
    pairs = np.zeros((class_of.max() + 1,) * 2)
    for first, second in pairwise([END, *TOKENS]):
        pairs[class_of[first], class_of[second]] += 1
    return sum(
        sign * (n * np.log(np.maximum(n, 1))).sum() for sign, n in ((1, pairs), (-2, pairs.sum(0)))
    )


def test_no_single_move_improves_the_classes(monkeypatch):
    monkeypatch.setattr(clustering, "_ROUNDS", 50)
    class_of = clustering.cluster(clustering.neighbours(TOKENS, ALPHABET), 5, seed=0)
    best, sizes = likelihood(class_of), np.bincount(class_of)
    assert sizes[class_of[END]] == 1
    for word in np.flatnonzero(sizes[class_of] > 1):
        for other in range(1, 5):
            assert likelihood(np.where(np.arange(ALPHABET) == word, other, class_of)) < best + 1e-5


def test_the_classes_follow_the_seed_and_not_the_threads():
    one, two, other = (
        np.array(find_classes(TOKENS, len(TOKENS), ALPHABET, [4, 9, 6], seed, threads))
        for seed, threads in ((0, 1), (0, 2), (1, 2))
    )
    assert (one == two).all()
    assert (one != other).any()
    assert one.max(axis=1).tolist() == [3, 8, 5]


def member(paths=("c1 w1 c2 w2 c3", "c1 w1 c2 w2"), class_of=None, **settings):
    found = clustering.cluster(clustering.neighbours(TOKENS, ALPHABET), 5, 0)
    return ClassMixture(found if class_of is None else class_of, paths, MixtureSettings(**settings))


def test_learning_in_two_parts_equals_learning_both():
    whole, first = member(), member()
    expected = whole.learn(TOKENS)
    early = first.learn(TOKENS[:1001])  # in the middle of a sentence
    later = ClassMixture.checked(ALPHABET, first.paths, first.settings, first.copy().arrays())
    np.testing.assert_array_equal(np.append(early, later.learn(TOKENS[1001:])), expected)


@pytest.mark.parametrize("model", ["edge", "node"])
def test_with_a_class_for_each_word_a_member_is_the_word_mixture(model):
    settings = {"model": model, "discount_rate": 0.0, "prior_rate": 0.0, "step": 1e-100}
    own = member(("c1 c2 c3", "c1"), np.arange(ALPHABET, dtype=np.int32), **settings)
    expected = oracles.kneser_ney_mixture(TOKENS[:900].tolist(), ALPHABET, 3, model, 0.1, 1e-100)
    np.testing.assert_allclose(own.learn(TOKENS[:900]), expected, rtol=1e-9)


def test_classes_are_found_and_explained_and_new_words_join_their_kind(random):
    model = edgemix.train(grammatical(random), classes=4, seed=1)
    model.learn([["old", "fox", "sees", "red", "fox"]] * 5, add_words=True)
    [classes] = model.classes()
    found = {frozenset(words) - {"<unk>"} for words in classes}
    assert found == {frozenset(words) for words in [["</s>"], [*KINDS[0], "fox"], *KINDS[1:]]}
    contexts = [step.context for step in model.explain("sees", "old cat")]
    assert any(len(c) == 2 and c[0].startswith("<class") and c[1] == "cat" for c in contexts)


def test_held_out_sentences_are_learned_afterwards():
    words = edgemix.train(TRAIN, classes=4)._members[0]
    assert words.perplexity(TEST) == edgemix.train(TRAIN).perplexity(TEST)


def test_a_short_text_switches_no_member_off_and_classes_start_with_seen_words():
    model = edgemix.train(EXAMPLES / "story.txt", classes=(5, 15))
    assert min(model.weights) > 0.1
    assert all(words[0] != "<unk>" or len(words) == 1 for words in model.classes()[0])


@pytest.mark.slow
def test_the_penn_treebank_gains_a_tenth(ptb_text):
    blend = edgemix.train(ptb_text / "train.txt", tokenized=True, classes=100)
    ours, words = (
        m.perplexity(ptb_text / "valid.txt").perplexity for m in (blend, blend._members[0])
    )
    assert ours < 0.9 * words


def test_a_stored_blend_opens_and_wrong_indices_are_refused(tmp_path):
    expected = json.loads((DATA / "v1/blend.json").read_text())
    saved = edgemix.load(DATA / "v1/blend.model")
    for model in (saved, pickle.loads((DATA / "v1/pickles/blend.model.pickle").read_bytes())):
        assert model.info()["keeps_every_word"]
        model._keeps_every_word = False  # Its release adapted over a fixed vocabulary.
        found = {
            a: model.perplexity(expected["text"], a).perplexity for a in expected["perplexity"]
        }
        assert found == pytest.approx(expected["perplexity"])
    stored = storage.load(DATA / "v1/blend.model")
    for name in ("0/1/class_of", "0/1/text", "0/1/word/entries"):
        arrays = {**stored.arrays, name: stored.arrays[name] + 9999}
        storage.save(stored._replace(arrays=arrays), tmp_path / "model")
        with pytest.raises(EdgemixError, match="damaged"):
            edgemix.load(tmp_path / "model")


@pytest.mark.slow
def test_the_commands(tmp_path):
    a, b, both = (tmp_path / name for name in ("a", "b.arpa", "both"))
    output(
        "train", EXAMPLES / "story.txt", "--classes=3,6", "--valid", EXAMPLES / "more.txt", "-o", a
    )
    output("export", a, "--ngrams=400", "-o", b)
    printed = output("blend", a, "--valid", EXAMPLES / "more.txt", b, "-o", both)
    weights, names = zip(*(line.split("\t") for line in printed.splitlines()), strict=True)
    assert list(map(float, weights)) == pytest.approx(edgemix.load(both).weights, abs=1e-6)
    assert names == (str(a), str(b))
    assert len(output("classes", both).splitlines()) == 9
    output("update", both, "-", "--add-words", stdin="The zeppelin leaves.")
    assert "<class" in output("explain", both, "The", "zeppelin", "leaves")
    assert "no word classes" in run("classes", b).stderr
    assert "would be lost" in run("blend", a, b, "--weights=1,1", "-o", b).stderr
