"""Words outside a vocabulary: in learning, in adapting, in perplexities and in scores."""

import copy
import json
import math
import pickle

import numpy as np
import pytest
from support import DATA
from test_cli import output

import edgemix
from edgemix.base import storage

pytestmark = pytest.mark.filterwarnings("error::edgemix.EdgemixWarning", "ignore:.*discounts")
OLD, NEWS = ["the ferry leaves", "the boat waits", "it rains"] * 5, ["the grey heron stands"] * 10
learners = pytest.mark.parametrize(
    "options", [{}, {"estimator": "witten-bell"}, {"classes": 4}], ids=str
)


def long_tailed(sentences, seed):
    rows = np.random.default_rng(seed).zipf(1.3, (sentences, 12))
    return [" ".join(f"w{number}" for number in row) for row in rows]


TRAIN, TEST = long_tailed(600, 0), long_tailed(60, 1)
TYPES = len(set(" ".join(TRAIN).split()))


def logs(model, text, adapt="none"):
    return np.concatenate([scored.log_probabilities for scored in model.score(text, adapt)])


def as_released(model, path):
    """Through a file that says nothing of how its vocabulary came about."""

    def without(about):
        kept = {k: v for k, v in about.items() if k not in ("keeps_every_word", "cut_words")}
        members = [[kind, without(own)] for kind, own in about.get("members", [])]
        return kept | ({"members": members} if members else {})

    stored = model._whole()
    storage.save(stored._replace(about=without(stored.about)), path)
    return edgemix.load(path)


@learners
@pytest.mark.parametrize("by_word", [False, True])
def test_a_model_goes_on_keeping_every_word_or_its_chosen_ones(options, by_word, tmp_path):
    for vocabulary, best in (None, "heron"), (5, "<unk>"), (1000, "<unk>"):
        trained = edgemix.train(OLD, vocabulary=vocabulary, **options)
        older = [as_released(trained, tmp_path / "old")] * (vocabulary != 1000)
        for model in [pickle.loads(pickle.dumps(trained)), *older]:
            if by_word:
                for word in " </s> ".join([*NEWS, ""]).split():
                    model.learn_word(word)
            else:
                model.learn(NEWS)
            ranked = model.predict("the grey", None)
            assert ranked[0][0] == best
            assert sum(probability for _, probability in ranked) == pytest.approx(1)
            assert (model.words == trained.words) == bool(vocabulary)


def test_each_member_of_a_blend_keeps_its_own_way():
    both = edgemix.blend([edgemix.train(OLD), edgemix.train(OLD, vocabulary=5)], weights=[1, 1])
    both.learn(NEWS)
    assert ["heron" in member.words for member in both._members] == [True, False]
    assert sum(probability for _, probability in both.predict("the", None)) == pytest.approx(1)


def test_update_follows_the_model_unless_it_is_told_otherwise(tmp_path):
    (tmp_path / "news.txt").write_text("\n".join(NEWS))
    edgemix.train(OLD).save(tmp_path / "model")
    for flags, unknown in ([], 0), (["--no-add-words"], 30):
        paths = tmp_path / "model", tmp_path / "news.txt", "-o", tmp_path / "out"
        assert json.loads(output("update", *paths, "--json", *flags))["unknown"] == unknown


@learners
def test_adapting_learns_each_new_word_and_makes_no_other_cheap(options):
    model = edgemix.train(TRAIN, **options)
    text = [f"w1 new{number} w2 again" for number in range(300)]
    frozen, adapted = (logs(model, text, adapt)[-5:] for adapt in ("none", "all"))
    assert adapted[1] < math.log(1 / TYPES)
    assert adapted[3] > math.log(0.2) > frozen[3] + 5
    assert "again" not in model.words


@learners
def test_adapting_depends_on_no_later_word_and_on_no_division_of_the_text(options):
    model, split = edgemix.train(TRAIN[:20], **options), [line.split() for line in TEST]
    whole = logs(model, TEST, "all")
    in_pieces = [own for pair in zip(TEST[::2], split[1::2], strict=True) for own in pair]
    np.testing.assert_allclose(logs(model, in_pieces, "all"), whole)
    np.testing.assert_allclose(logs(model, TEST[:30], "all"), whole[: 30 * 13])


@learners
def test_what_an_adapting_model_would_predict_sums_to_at_most_one(options):
    model, seen = edgemix.train(OLD, **options), ["a grey heron", "the heron flies off"]
    words = [*model.words[2:], "a", "grey", "heron", "flies", "off", "never"]
    total = sum(math.exp(logs(model, [*seen, f"the {word}"], "all")[-2]) for word in words)
    assert 0.8 < total + math.exp(logs(model, [*seen, "the"], "all")[-1]) <= 1


@pytest.mark.parametrize("kind", ["edge", "katz", "kneser-ney"])
def test_perplexity_comes_with_and_without_unknown_words(kind):
    model = edgemix.train(TRAIN, model=kind)
    known = np.isin(" </s> ".join([*TEST, ""]).split(), model.words)
    found, each = model.perplexity(TEST), logs(model, TEST)
    assert found.perplexity == pytest.approx(math.exp(-each.mean()))
    assert found.perplexity_without_unknown == pytest.approx(math.exp(-each[known].mean()))
    assert found.perplexity > 1.25 * found.perplexity_without_unknown


@pytest.mark.parametrize("options", [{}, {"classes": 4}, {"model": "katz"}], ids=str)
def test_a_score_divides_unk_among_the_words_that_were_cut(options, tmp_path):
    model = edgemix.train(TRAIN, vocabulary=200, **options)
    model.export_arpa(tmp_path / "arpa", order=model.depth + 1)
    twice = edgemix.blend([model, model], weights=[1, 1])
    recording = [copy.copy(model), copy.copy(model.compact()), copy.copy(twice)]
    others = [edgemix.load(tmp_path / "arpa"), as_released(model, tmp_path / "old")]
    for own in recording + others:
        among = TYPES - 200 if own in recording else 1
        wanted = own.log_probability("<unk>") - math.log(among)
        assert logs(own, ["qzx"])[0] == pytest.approx(wanted)
        assert own.surprisal(["qzx"])["bits"][0] == pytest.approx(-wanted / math.log(2))
        undivided = own.sentence_log_probability("qzx")
        assert own.perplexity(["qzx"]).log_probability == pytest.approx(undivided)


@pytest.mark.parametrize("adapt", ["none", "weights", "all"])
def test_junk_scores_worse_than_real_text_after_a_cut(adapt):
    junk, model = " ".join(f"qzx{n}" for n in range(12)), edgemix.train(TRAIN, vocabulary=200)
    *real, last = (item.perplexity for item in model.score([*TEST, junk], adapt, per="item"))
    assert last > max(real)


def test_a_blend_does_not_divide_again_what_it_has_shared_out():
    members = [edgemix.train(TRAIN, vocabulary=200), edgemix.train(TRAIN)]
    both = edgemix.blend(members, weights=[1, 1])
    assert logs(both, ["qzx"])[0] == pytest.approx(both.log_probability("<unk>"))


def test_words_that_are_first_cut_in_later_learning_are_counted():
    model = edgemix.train(OLD, vocabulary=1000)
    assert "cut_words" not in model.info()
    model.learn(NEWS)
    assert model.info()["cut_words"] == 3


def test_a_stored_blend_remembers_how_each_member_came_by_its_words():
    model = edgemix.load(DATA / "v1/cut.model")  # of `OLD`: all of its words, and three of them
    assert [own.info().get("cut_words") for own in model._members] == [None, 4]
    model.learn(NEWS)
    assert [len(own.words) for own in model._members] == [12, 5]
