"""One suite for every language model, through the public interface."""

import io
import math
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import EXAMPLES, markov_text

import edgemix
from edgemix import EdgemixError
from edgemix.engine.token_model import for_threads

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")]
OPTIONS = {
    "default": {},
    "node": {"model": "node", "depth": "unbounded"},
    "witten-bell": {"estimator": "witten-bell", "depth": 3},
    "good-turing": {"estimator": "good-turing", "model": "node"},
    "unigram mixture": {"depth": 0},
    "classes": {"classes": (3, 8)},
    "blend": {"depth": 3},
    "katz": {"model": "katz"},
    "kneser-ney": {"model": "kneser-ney"},
    "arpa": {"model": "kneser-ney", "depth": 2},
}
MIXTURES = list(OPTIONS)[:5]
ONLINE_MODELS = list(OPTIONS)[:7]
TRAIN, TEST = (markov_text(count, seed=count).splitlines() for count in (400, 30))


@pytest.fixture(params=OPTIONS)
def train(request, tmp_path):
    def train(text=TRAIN, **more):
        model = edgemix.train(text, **{"tokenized": True, **OPTIONS[request.param], **more})
        if request.param == "arpa":
            model.export_arpa(tmp_path / "model.arpa")
            return edgemix.load(tmp_path / "model.arpa")
        if request.param == "blend":
            other = edgemix.train(
                ["w2 w3 other words"], **{"tokenized": True, **more, "model": "katz"}
            )
            return edgemix.blend([model, other], weights=[3, 1])
        return model

    return train


every_mixture = pytest.mark.parametrize("train", MIXTURES, indirect=True)
every_online_model = pytest.mark.parametrize("train", ONLINE_MODELS, indirect=True)


def total_after(model, context):
    return sum(probability for _, probability in model.predict(context, top=None))


def test_each_distribution_sums_to_one(train):
    model = train(vocabulary=20)
    for context in ["", "w3", "never seen", *TRAIN[:9], *TEST[:9]]:
        assert total_after(model, context) == pytest.approx(1, abs=1e-5)


@every_mixture
def test_the_top_words_open_the_full_ranking_before_and_after_learning(train, random):
    lines = [" ".join(f"w{n % 500}" for n in row) for row in random.zipf(1.3, (900, 8))]
    model = train(lines[:600])
    for more in ([], lines[600:850] + 90 * ["w77 w78"]):
        if more:
            model.learn(more)
        for line in lines[850:]:
            context = line.split()[: len(line) % 5]
            ranked = model.predict(context, None)
            one_by_one = [math.exp(model.log_probability(word, context)) for word, _ in ranked]
            assert [probability for _, probability in ranked] == pytest.approx(one_by_one)
            for top in (1, 10, 200):
                assert model.predict(context, top) == ranked[:top]
    assert model.depth == 0 or len(model._engine.candidates(np.array([1, 99]), 10)) < 100


@pytest.mark.parametrize("depth", [1, 2, 4])
@pytest.mark.parametrize("estimator", ["kneser-ney", "good-turing"])
def test_few_candidates_are_scored_yet_a_rare_one_wins_after_its_phrase(depth, estimator, random):
    lines = ["w{} w{} the w{}".format(*row) for row in random.zipf(1.3, (20_000, 3)) % 400]
    lines += ["once the rare", *5 * ["often the odd"]]
    model = edgemix.train(lines, tokenized=True, depth=depth, estimator=estimator)
    # Candidates are listed only after many calls.
    for context in ["", "the", "w1 the", "w49 the", "unseen the", "once the", "often the"] * 10:
        assert model.predict(context, 10) == model.predict(context, None)[:10]
    for context in ("", "unseen the"):
        assert len(model._engine.candidates(model._word_ids.context(context), 10)) < 100
    assert depth == 1 or "odd" in dict(model.predict("often the", 10))


@pytest.mark.parametrize("weights", [None, [1, 9]])
def test_with_classes_few_words_are_scored_and_none_that_matters_is_missed(weights, random):
    lines = [" ".join(f"w{n % 3000}" for n in row) for row in random.zipf(1.2, (3000, 8))]
    model = edgemix.train([*lines, *9 * ["often the odd"]], tokenized=True, classes=(20, 400))
    if weights:
        other = edgemix.train(["w1 more words"], tokenized=True)
        model = edgemix.blend([other, model._members[1]], weights=weights)
    for context in [
        "",
        "unseen",
        "often the",
        *(line.split()[: len(line) % 7] for line in lines[:20]),
    ]:
        ranked = model.predict(context, None)
        one_by_one = [math.exp(model.log_probability(word, context)) for word, _ in ranked[::7]]
        assert [probability for _, probability in ranked[::7]] == pytest.approx(one_by_one)
        for top in (1, 10):
            assert model.predict(context, top) == ranked[:top]
    assert len(model._engine.candidates(model._word_ids.context("w1"), 3)) < len(model.words) / 2


@pytest.mark.parametrize("train", [name for name in OPTIONS if name != "classes"], indirect=True)
def test_a_draw_is_where_the_cumulative_probability_passes_a_random_point(train, random):
    model = train([" ".join(f"w{n % 3000}" for n in row) for row in random.zipf(1.1, (500, 8))])
    probability = dict(model.predict("w1", None))
    cumulative = np.cumsum([probability[word] for word in model.words])
    points = np.random.default_rng(7).random(200) * cumulative[-1]
    expected = [model.words[number] for number in np.searchsorted(cumulative, points)]
    drawn = model.sample(200, seed=7, context="w1", max_words=1)
    assert [[*words, "</s>"][0] for words in drawn] == expected
    assert max(map(model.words.index, expected)) > 600


@every_mixture
@pytest.mark.parametrize("length", [63, 64, 129, 2047, 5000])
def test_a_text_scores_alike_in_any_number_of_stretches(train, length):
    model, words = train(), " ".join(TRAIN * 2).split()[:length]
    whole = model.sentence_log_probability(words)
    assert model.perplexity([words]).log_probability == pytest.approx(whole, rel=1e-12)


def test_words_sentences_and_texts_agree(train):
    model, total = train(vocabulary=20), 0
    for sentence, scored in zip(TEST, model.score(TEST), strict=True):
        words = [*sentence.split(), "</s>"]
        logs = [model.log_probability(word, words[:at]) for at, word in enumerate(words)]
        divided = logs - np.log(model.info().get("cut_words", 1)) * np.array(scored.unknown)
        assert (scored.words, scored.log_probabilities) == (words, pytest.approx(divided))
        assert model.sentence_log_probability(sentence) == pytest.approx(sum(logs))
        total += sum(logs)
    result, words = model.perplexity(TEST), " ".join(TEST).split()
    assert (result.tokens, result.sentences) == (len(words) + len(TEST), len(TEST))
    assert result.unknown == sum(word not in model.words for word in words) > 0
    assert result.perplexity == pytest.approx(math.exp(-total / result.tokens))


def test_files_strings_and_lists_of_words_train_alike(train, tmp_path):
    first, second = tmp_path / "a é.txt", tmp_path / "b.txt"
    first.write_text("\n".join(TRAIN[:100]))
    second.write_text("\n".join(TRAIN[100:]))
    forms = [[first, second], iter(TRAIN), [line.split() for line in TRAIN]]
    assert len({train(form).perplexity(TEST) for form in forms}) == 1
    with pytest.raises(EdgemixError, match="pathlib"):
        train([str(first), str(second)])


def test_a_saved_model_gives_the_same_and_remembers_its_preparation(train, tmp_path):
    model = train(EXAMPLES / "story.txt", tokenized=False, lowercase=True)
    model.save(tmp_path / "model")
    loaded = edgemix.load(tmp_path / "model")
    assert loaded.perplexity(["THE FERRY leaves."]) == model.perplexity(["the ferry leaves ."])
    assert loaded.info() == model.info()


def test_sampling_is_seeded_and_follows_the_distribution(train):
    model = train()
    assert model.sample(5, seed=1) == model.sample(5, seed=1) != model.sample(5, seed=2)
    word, probability = next(p for p in model.predict("w3") if p[0] != "</s>")
    drawn = model.sample(1500, seed=0, context="w3", max_words=1)
    assert drawn.count([word]) / len(drawn) == pytest.approx(probability, abs=0.04)


@pytest.mark.parametrize("options", [{"classes": (3, 6)}, {"model": "kneser-ney"}])
def test_draws_pass_a_chi_squared_test(options):
    model, draws = edgemix.train(TRAIN, **options), 4000
    drawn = Counter(
        [*own, "</s>"][0] for own in model.sample(draws, seed=0, context="w3", max_words=1)
    )
    cells = [(drawn[word], draws * p) for word, p in model.predict("w3", None) if draws * p > 5]
    statistic = sum((seen - expected) ** 2 / expected for seen, expected in cells)
    assert len(cells) > 10
    assert statistic < len(cells) + 4 * math.sqrt(2 * len(cells))


def test_odd_texts_give_finite_normalised_results(train, random):
    saturated = " ".join(f"s{number}" for number in random.integers(40, size=60_000))
    for text in ([saturated], ["a"], ["a a a a a a a a"] * 300):
        model = train(text)
        for test in (["x y z"], ["s1 s2 a a a a b"]):
            assert 1 < model.perplexity(test).perplexity < math.inf
        assert total_after(model, "s1 a") == pytest.approx(1, abs=1e-5)


@pytest.mark.slow
def test_a_line_of_a_million_words(random):
    line = " ".join(map(str, random.zipf(1.5, 1_000_000) % 1000))
    for name in ("edge", "katz"):
        model = edgemix.train([line], model=name, depth=2, tokenized=True)
        assert model.perplexity([line]).tokens == 1_000_001


def test_a_context_is_the_last_sentence_so_far():
    model = edgemix.train(EXAMPLES / "story.txt")
    assert model.predict("It rains. The ferry") == model.predict(["<s>", "The", "ferry"])
    assert model.predict("It rains. </s>") == model.predict() != model.predict("It rains.")
    assert model.predict("It rains.") == model.predict(["It", "rains", "."])


@every_mixture
def test_learning_after_loading_equals_learning_it_all(train, tmp_path):
    whole = train(TRAIN + TEST)
    train(TRAIN, vocabulary=whole.words).save(tmp_path / "model")
    saved = (tmp_path / "model").read_bytes()
    by_text, by_word = edgemix.load(tmp_path / "model"), edgemix.load(tmp_path / "model")
    online = by_text.learn(TEST).log_probability
    assert (tmp_path / "model").read_bytes() == saved
    logs = []
    for position, word in enumerate(" </s> ".join([*TEST, ""]).split()):
        logs.append(by_word.learn_word(word))
        if position == 3:  # in the middle of a sentence
            by_word.save(tmp_path / "model")
            by_word = edgemix.load(tmp_path / "model")
    assert sum(logs) == pytest.approx(online)
    assert by_text.perplexity(TRAIN) == by_word.perplexity(TRAIN) == whole.perplexity(TRAIN)


@every_online_model
def test_adapting_and_bad_text_leave_the_model_as_it_was(train):
    model = train()
    before = model.perplexity(TEST)
    assert model.perplexity(TEST * 9, "all").perplexity < before.perplexity
    assert model.perplexity(TEST * 9, "weights").perplexity < before.perplexity * 1.001
    with pytest.raises(EdgemixError, match="NUL"):
        model.learn([*TEST * 200, "a\0b"])
    assert model.perplexity(TEST) == before


@every_online_model
def test_new_words_join_the_vocabulary(train, tmp_path):
    model, more = train(), [line.replace("w3", "new3").replace("w5", "new5") for line in TRAIN]
    known, before = model.words, model.log_probability("new3", "w2")
    with pytest.raises(EdgemixError, match="NUL"):
        model.learn(["never kept", "a\0b"], add_words=True)
    assert model.learn(more, add_words=True).unknown == 0
    model.save(tmp_path / "model")
    for model in (model, edgemix.load(tmp_path / "model")):  # noqa: B020
        assert model.words[: len(known)] == known
        assert {word[:3] for word in model.words[len(known) :]} == {"new"}
        assert model.log_probability("new3", "w2") > before + 1
        for context in ["", "new3", "w2 new5", *more[:9]]:
            assert total_after(model, context) == pytest.approx(1, abs=1e-5)


@every_mixture
def test_adding_words_differs_little_from_having_had_them(train):
    more = [line.replace("w3", "new3") for line in TRAIN]
    grown, whole = train(), train(TRAIN + more)
    grown.learn(more, add_words=True)
    assert grown.info()["nodes"] == whole.info()["nodes"]
    assert grown.perplexity(more).perplexity == pytest.approx(
        whole.perplexity(more).perplexity, rel=5e-3
    )


def test_the_top_words_are_the_start_of_the_whole_list(train):
    model = train()
    for top in (1, 7, 1000):
        assert model.predict("never seen", top) == model.predict("never seen", None)[:top]


def test_a_prefix_selects_words_and_keeps_their_probabilities(train):
    model = train()
    for context in ("", "w3", "never seen"):
        ranked = model.predict(context, None)
        for prefix in ("w", "w1", "w12", "w12x", "o", "<", "w1 "):
            expected = [pair for pair in ranked if pair[0].startswith(prefix)]
            assert model.predict(context, None, prefix=prefix) == expected
            assert model.predict(context, 3, prefix=prefix) == expected[:3]


def test_a_prefix_is_prepared_as_words_are_and_finds_added_words():
    model = edgemix.train(["Café don't οδός κόσμος"], lowercase=True)
    for prefix, word in {
        "CAFE\u0301": "café",
        "don\u2019": "don't",
        "ΚΌΣ": "κόσμος",
        "ΟΔΌΣ": "οδός",
    }.items():
        assert [found for found, _ in model.predict(prefix=prefix)] == [word]
    model.learn(["cab"], add_words=True)
    assert dict(model.predict(prefix="ca")).keys() == {"cab", "café"}


def test_quick_calls_read_odd_words_as_a_text_does(train):
    model = train(EXAMPLES / "story.txt", tokenized=False, lowercase=True)
    for words in (["THE", "\xad", "ferry"], ["<s>", "the", "<UNK>"], ["a", "</s>", "the"], []):
        expected = sum(sum(scored.log_probabilities) for scored in model.score([words]))
        assert model.sentence_log_probability(words) == pytest.approx(expected)
        after = dict(model.predict(words, None))["ferry"]
        assert model.log_probability("Ferry", words) == pytest.approx(math.log(after))
    for bad in (["two words"], [""], [3], [["a"]]):
        with pytest.raises(EdgemixError, match="no word"):
            model.log_probability("the", bad)


@every_online_model
def test_an_explanation_adds_up(train):
    model = train()
    for sentence in TEST:
        *context, word = sentence.split()
        path = model.explain(word, context)
        assert [step.context for step in path[:2]] == [(), ("<s>", *context)[-1:]][: len(path)]
        assert sum(step.weight for step in path) == pytest.approx(1)
        mixed = sum(step.weight * step.probability for step in path)
        assert np.log(mixed) == pytest.approx(model.log_probability(word, context))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"depth": 33}, "depth must be a whole number from 0 to 32"),
        ({"model": "tree"}, "unknown model 'tree'"),
        ({"estimator": "kt"}, "unknown estimator"),
        ({"vocabulary": 0}, "vocabulary must be"),
        ({"prior": 1.0}, "strictly between"),
        ({"classes": [50, 1]}, "a number of classes must be"),
        ({"classes": 50, "model": "katz"}, "does not apply"),
        ({"valid": "dev.txt"}, "serve only class-based members"),
        ({"model": "katz", "estimator": "witten-bell"}, "does not apply"),
    ],
)
def test_bad_options_are_refused_before_any_text_is_read(options, message):
    with pytest.raises(EdgemixError, match=message):
        edgemix.train("no such file", **options)


def test_threads_may_share_a_model():
    model = edgemix.train(TRAIN, tokenized=True)
    sentences = [f"w3 new{number} w{number % 30} other{number}" for number in range(3000)]
    expected = [sum(scored.log_probabilities) for scored in model.score(sentences)]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(model.sentence_log_probability, sentences)) == pytest.approx(expected)


def test_an_open_file_of_hard_wrapped_paragraphs():
    model = edgemix.train(EXAMPLES / "story.txt", paragraphs=True)
    wrapped = io.StringIO("The ferry\nleaves\n\nthe island\n")
    assert model.perplexity(wrapped) == model.perplexity(["The ferry leaves", "the island"])


@pytest.mark.parametrize(
    ("prefix", "before", "word"),
    [
        ("Well-K", ["well", "-"], "known"),
        ("(fe", ["("], "ferry"),
        ("doesn'", [], "doesn't"),
        ("(doesn'", ["("], "doesn't"),
        ("3.", [], "3.5"),
    ],
)
def test_a_prefix_of_several_tokens_has_its_last_completed(prefix, before, word):
    model = edgemix.train(["The well-known (ferry) doesn't cost 3.5."], lowercase=True)
    expected = math.exp(model.log_probability(word, ["the", *before]))
    assert model.predict("The", prefix=prefix) == [(word, pytest.approx(expected))]
    assert model.predict("The", prefix=prefix + "zz") == []
    assert model.predict("The", prefix="well-") == model.predict("The well-")


def test_train_says_why_it_takes_no_function():
    with pytest.raises(EdgemixError, match=r"saved model could not hold .* `edgemix.study`"):
        edgemix.train(TRAIN, estimator=lambda count: count)


def test_with_no_gil_each_thread_gets_scratch_arrays_of_its_own(monkeypatch):
    monkeypatch.setattr("sys._is_gil_enabled", lambda: False, raising=False)
    score = for_threads(lambda model: lambda history, first, own=[]: own)(None)
    with ThreadPoolExecutor(1) as pool:
        assert score(b"", 0) is score(b"", 0) is not pool.submit(score, b"", 0).result()
