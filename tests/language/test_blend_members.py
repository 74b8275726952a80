"""Blends of members that have different words, and the cost of long texts and of new words."""

import copy
import math
import pickle

import numpy as np
import pytest
from support import EXAMPLES, markov_text

import edgemix
from edgemix import EdgemixError, kenlm
from edgemix.mixture.classes import clustering
from edgemix.mixture.classes import model as class_model
from edgemix.mixture.online import add_words
from edgemix.mixture.online.driver import OnlineMixture

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")]
TEXT = ["the ferry leaves at noon", "we take the boat", "it rains at six"]
TRAIN = markov_text(200).splitlines()
TOKENIZED = {"tokenized": True}


def foreign_arpa(sentences, folder):
    """It does not say how its text was prepared."""
    edgemix.train(sentences, model="kneser-ney", **TOKENIZED).export_arpa(folder / "other.arpa")
    return folder / "other.arpa"


@pytest.mark.parametrize(
    ("theirs", "ours", "options", "message"),
    [
        ([s.upper() for s in TEXT], TEXT, {"lowercase": True}, "100% of the words .* never occur"),
        ([s.title() for s in TEXT] + TEXT, TEXT, {"lowercase": True}, "50% of the words"),
        (TEXT, TEXT, {"characters": True}, "can never occur"),
        ([s.upper() for s in TEXT], TEXT, TOKENIZED, "model 2 spells words in small"),
        ([s.upper() for s in TEXT], ["the boat"], TOKENIZED, "in capitals, but model 2 has"),
        (TEXT, [" ".join(s) for s in TEXT], TOKENIZED, "as single characters"),
    ],
)
def test_members_that_spell_differently_are_refused(theirs, ours, options, message, tmp_path):
    members = [foreign_arpa(theirs, tmp_path), edgemix.train(ours, **options)]
    with pytest.raises(EdgemixError, match=message):
        edgemix.blend(members, weights=[1, 1])


def test_members_that_have_different_words_or_a_few_odd_ones_are_blended(tmp_path):
    odd = edgemix.load(foreign_arpa([*TEXT, "the u.s. boat"], tmp_path))
    pairs = [
        [edgemix.train(EXAMPLES / name) for name in ("story.txt", "more.txt")],
        [odd, edgemix.train(["Call home, now."], lowercase=True)],
        [edgemix.train(text, **TOKENIZED) for text in (TEXT, [*TEXT, "The Boat"])],
        [edgemix.train(text, **TOKENIZED) for text in (TEXT, ["渡 船 到 了"])],
        [edgemix.train(text, **TOKENIZED) for text in (["渡船 到了"], ["渡 船 到 了 码头"])],
        [edgemix.train(text, characters=True) for text in (TEXT, ["xyz"])],
    ]
    for first, second in pairs:
        both = edgemix.blend([first, second], weights=[1, 1])
        assert set(both.words) == {*first.words, *second.words}


@pytest.fixture
def blend(tmp_path):
    members = [foreign_arpa([*TEXT, "a grey heron"], tmp_path), edgemix.train(TEXT, **TOKENIZED)]
    return edgemix.blend(members, weights=[1, 1])


def test_a_member_learns_the_words_that_only_a_back_off_member_had(blend):
    text, added = ["the heron leaves at dusk"] * 10, copy.copy(blend)
    adapted = list(blend.score(text, "all"))[-1]
    assert min(adapted.log_probabilities) > math.log(0.2)
    assert blend.learn(text, add_words=False).unknown == 10
    assert added.learn(text).unknown == 0
    assert added.predict("the")[0][0] == "heron"
    again = pickle.loads(pickle.dumps(added))
    assert added.predict("at", None) == again.predict("at", None)
    assert sum(p for _, p in added.predict("at", None)) == pytest.approx(1)


def test_a_saved_or_pickled_blend_keeps_its_open_sentence(blend, tmp_path):
    nested = edgemix.blend([blend, blend], weights=[1, 2])
    for word in ("the", "ferry"):
        nested.learn_word(word)
    nested.save(tmp_path / "model")
    copies = [edgemix.load(tmp_path / "model"), pickle.loads(pickle.dumps(nested))]
    assert [model.learn_word("leaves") for model in copies] == [nested.learn_word("leaves")] * 2


@pytest.mark.parametrize("bos", [True, False])
def test_a_member_reads_each_word_of_a_document_a_bounded_number_of_times(
    bos, tmp_path, monkeypatch
):
    members = [edgemix.train(TRAIN, classes=3, **TOKENIZED), foreign_arpa(TRAIN[:9], tmp_path)]
    edgemix.blend(members, weights=[1, 1]).save(tmp_path / "model")
    sizes, unwatched = [], OnlineMixture.history_scorer

    def watched(self):
        score = unwatched(self)
        return lambda history, first: (sizes.append(len(history) // 4), score(history, first))[1]

    monkeypatch.setattr(OnlineMixture, "history_scorer", watched)
    model, document = kenlm.Model(tmp_path / "model"), " ".join([*TRAIN[:20], "new", *TRAIN[:9]])
    by_word = math.fsum(scored.log_prob for scored in model.full_scores(document, bos))
    assert model.score(document, bos) == pytest.approx(by_word)
    assert max(sizes) <= model.order + 1


def test_new_words_seldom_move_the_nodes_and_change_no_result(monkeypatch):
    model = edgemix.train(TRAIN * 2, **TOKENIZED)
    without_spares, moves, with_gap = copy.copy(model), [], add_words._with_gap
    sentences = [[f"w2 new{number} w3 new{number // 2}"] for number in range(12)]
    with monkeypatch.context() as patch:
        patch.setattr(add_words, "_ITEMS_FOR_A_SPARE_NODE", 10**9)
        expected = [without_spares.learn(text, add_words=True) for text in sentences]
    monkeypatch.setattr(add_words, "_with_gap", lambda *a: (moves.append(1), with_gap(*a))[1])
    for text, evaluation in zip(sentences, expected, strict=True):
        assert model.learn(text, add_words=True) == evaluation
        model = copy.copy(model)  # The spare nodes are stored too.
    assert len(moves) == 1
    assert model.info()["nodes"] == without_spares.info()["nodes"]
    assert model.predict("w2", None) == without_spares.predict("w2", None)


def test_new_words_get_the_classes_that_the_whole_text_would_give_them():
    model = edgemix.train(TRAIN, classes=6, **TOKENIZED)
    member = model._engine.members[1]
    for words in (40, 60):
        before = member.class_of.copy()
        model.learn(markov_text(60, words=words, seed=words).splitlines(), add_words=True)
        new = np.arange(len(before), member.alphabet)
        expected = np.append(before, 1 + new % 5).astype(np.int32)
        clustering.place(clustering.neighbours(member.text[1:], member.alphabet), expected, new)
        assert len(new) > 3
        assert member.class_of.tolist() == expected.tolist()


@pytest.mark.parametrize("ngrams", [503_000, 50_000_000])
def test_a_class_member_lists_few_pairs_for_each_word_of_a_large_vocabulary(ngrams):
    assert 4 < class_model._partners(500_000, 4 * ngrams).mean() <= 10


@pytest.mark.parametrize("classes", [None, 3])
@pytest.mark.parametrize("learned", ["w3", ["w3 w2"] * 9, ["w3 new"]])
def test_a_single_query_sees_what_was_just_learned(classes, learned):
    model = edgemix.train(TRAIN, classes=classes, **TOKENIZED)
    model = copy.copy(model)  # With no room to spare, its arrays must move.
    before = model.log_probability("w2", "w3")
    model.learn_word(learned) if learned == "w3" else model.learn(learned, add_words=True)
    after = model.log_probability("w2", "w3")
    assert before != after == copy.copy(model).log_probability("w2", "w3")
