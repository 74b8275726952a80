"""Compact models of every kind of model: their sizes, their probabilities and their use."""

import itertools
import math
import re
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import EXAMPLES, markov_text

import edgemix
from edgemix import EdgemixError, EdgemixWarning, kenlm

pytestmark = pytest.mark.kernels
TRAIN, TEST = (markov_text(n, words=90, seed=n).splitlines() for n in (1200, 100))
OTHER = [line.replace("w7", "x7") for line in markov_text(300, words=40).splitlines()]
CONTEXTS = [[], ["w2"], ["never", "seen"], *(line.split()[:6] for line in TRAIN[:6] + TEST[:6])]
# Its probabilities sum to more than 1, it lacks <unk>, and a trigram has no bigram as its suffix.
ROUGH_ARPA = """\\data\\
ngram 1=4
ngram 2=2
ngram 3=1
\\1-grams:
-99 <s> -0.3
-0.3 </s>
-0.3 w2 -99
-0.5 w3 0.2
\\2-grams:
0 w2 w3
-0.2 <s> w2 -0.1
\\3-grams:
-0.4 <s> w2 </s>
\\end\\
"""


def train(text=TRAIN, **options):
    return edgemix.train(text, tokenized=True, **options)


def open_sentence():
    model = train(classes=6)
    model.learn(OTHER, add_words=True)
    for word in ("w9", "w3", "w9"):
        model.learn_word(word)
    return model


def rough_arpa(folder):
    (folder / "rough.arpa").write_text(ROUGH_ARPA)
    return edgemix.load(folder / "rough.arpa")


KINDS = {
    "mixture": lambda _: train(),
    "no context": lambda _: train(depth=0),
    "the paper's": lambda _: train(model="node", estimator="witten-bell"),
    "katz": lambda _: train(model="katz"),
    "kneser-ney": lambda _: train(model="kneser-ney"),
    "classes": lambda _: train(classes=[4, 12, 30]),
    "words never seen": lambda _: train(classes=40, vocabulary=[f"w{n}" for n in range(300)]),
    "one sentence": lambda _: train(["w2"], classes=2),
    "open sentence": lambda _: open_sentence(),
    "rough ARPA": rough_arpa,
    "blend of blends": lambda _: edgemix.blend(
        [train(classes=8), train(OTHER, model="katz"), train(OTHER[:50]), train(["unused"])],
        weights=[5, 2, 1, 0],
    ),
}


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    with warnings.catch_warnings(action="ignore", category=EdgemixWarning):
        return {kind: make(tmp_path_factory.mktemp("source")) for kind, make in KINDS.items()}


def least_megabytes(model):
    with pytest.raises(EdgemixError, match="cannot hold the model's") as refusal:
        model.compact(0)
    return float(re.search(r"at least ([\d.]+\d)", str(refusal.value))[1])


def saved_bytes(model, folder):
    model.save(folder / "saved")
    return (folder / "saved").stat().st_size


def perplexity(model, text=TEST):
    return model.perplexity(text).perplexity


def assert_is_a_distribution(model):
    for context in CONTEXTS:
        found = dict(model.predict(context, top=None))
        assert sum(found.values()) == pytest.approx(1, abs=0.0091)
        for word in model.words[::7]:
            assert math.exp(model.log_probability(word, context)) == pytest.approx(found[word])


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "rough ARPA"])
def test_any_model_fits_any_size_down_to_the_least_and_sums_to_1(sources, kind, tmp_path):
    source, least = sources[kind], least_megabytes(sources[kind])
    with pytest.raises(EdgemixError, match=f"at least {least:.6f}"):
        source.compact(round(least - 1e-6, 6))
    for megabytes in (least, least + 0.0004, least + 0.003, least + 0.012, 5):
        assert saved_bytes(source.compact(megabytes), tmp_path) <= round(megabytes * 1e6)
        model = edgemix.load(tmp_path / "saved")
        assert model.words == source.words
        assert_is_a_distribution(model)


@pytest.mark.parametrize("kind", ["mixture", "katz", "kneser-ney", "classes", "blend of blends"])
def test_a_larger_file_is_used_up_and_comes_nearer_its_source(sources, kind, tmp_path):
    source, least = sources[kind], least_megabytes(sources[kind])
    models = [source.compact(least + extra) for extra in (0, 0.001, 0.004)]
    assert saved_bytes(models[-1], tmp_path) > 0.93 * (least + 0.004) * 1e6
    bare, small, larger = map(perplexity, models)
    assert bare > small > larger
    assert perplexity(source.compact()) == pytest.approx(perplexity(source), rel=0.08)


@pytest.mark.parametrize("kind", ["katz", "kneser-ney"])
def test_by_default_a_back_off_model_is_only_rounded(sources, kind):
    source, model = sources[kind], sources[kind].compact()
    assert model.info()["entries"] == sum(source.info()["ngrams"][1:])
    for context in CONTEXTS:
        expected = dict(source.predict(context, top=None))
        assert dict(model.predict(context, top=None)) == pytest.approx(expected, rel=0.08)


def all_logs(model, contexts):
    return np.array([[model.log_probability(w, own) for w in model.words] for own in contexts])


@pytest.mark.parametrize("seed", range(6))
def test_scores_that_do_not_sum_to_1_are_kept_and_never_pruned(seed, tmp_path):
    """Any weights, also on contexts with no n-grams, and n-grams that lack their suffixes."""
    random, words = np.random.default_rng(seed), ["a", "b", "c", "d"]
    sections = [[*words, "<unk>", "</s>", "<s>"]]
    for order in (2, 3, 4):
        sections.append(sorted({" ".join(random.choice(words, order)) for _ in range(6)}))
    lines = ["\\data\\", *(f"ngram {n}={len(own)}" for n, own in enumerate(sections, 1))]
    for order, section in enumerate(sections, 1):
        lines.append(f"\\{order}-grams:")
        for ngram in section:
            lines.append(f"{-2 * random.random()} {ngram} {-random.random() * (order < 4)}")
    (tmp_path / "arpa").write_text("\n".join([*lines, "\\end\\"]))
    source = edgemix.load(tmp_path / "arpa")
    contexts = [list(own) for size in range(4) for own in itertools.product(words, repeat=size)]
    expected = all_logs(source, contexts)
    assert all_logs(source.compact(), contexts) == pytest.approx(expected, abs=0.03)
    with pytest.raises(EdgemixError, match="do not sum to 1"):
        source.compact(least_megabytes(source))


@pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")
@pytest.mark.parametrize(
    "options", [{"model": "kneser-ney"}, {"model": "katz"}, {"estimator": "witten-bell"}]
)
def test_the_surprise_after_a_nearly_certain_context_is_kept(options):
    source = train(["a b c d"] * 200_000 + ["b a d", "d c", "a c e"], depth=2, **options)
    contexts = [[], ["a"], ["a", "b"], ["a", "b", "c"]]
    expected = all_logs(source, contexts)[:, 1:]
    assert expected.min() < -12
    assert all_logs(source.compact(), contexts)[:, 1:] == pytest.approx(expected, abs=0.3)


def test_a_mixtures_surprise_grows_with_the_certainty_of_its_context():
    texts = (["a b c d"] * count + ["b a d", "d c"] for count in (2000, 200_000))
    less, more = (train(text, depth=2).compact().log_probability("a", "a b") for text in texts)
    assert less - more == pytest.approx(math.log(100), abs=0.7)


def test_a_small_file_keeps_fewer_members(sources):
    source = sources["classes"]
    kept = [source.compact(size).info()["members"] for size in (least_megabytes(source), 1)]
    assert len(kept[0]) == 1
    assert kept[1][-3:] == ["4 classes", "12 classes", "30 classes"]


def test_every_way_to_score_agrees(sources, tmp_path):
    for kind in ("mixture", "blend of blends"):
        (model := sources[kind].compact(0.03)).save(tmp_path / "model")
        layer, lines = kenlm.Model(tmp_path / "model"), [*TEST[:20], " ".join(TEST[:30]), "x7 new"]
        for line, scored in zip(lines, model.score(lines), strict=True):
            words = [*line.split(), "</s>"]
            logs = [model.log_probability(word, words[:n]) for n, word in enumerate(words)]
            assert scored.log_probabilities == pytest.approx(logs)
            assert model.sentence_log_probability(line) == pytest.approx(sum(logs))
            assert layer.score(line) * math.log(10) == pytest.approx(sum(logs))
            stepped = [own[0] * math.log(10) for own in layer.full_scores(line)]
            assert stepped == pytest.approx(logs)


def test_kenlms_interface_tells_the_n_gram_that_matched(sources, tmp_path):
    sources["kneser-ney"].save(tmp_path / "whole")
    sources["kneser-ney"].compact().save(tmp_path / "compact")
    whole, model = kenlm.Model(tmp_path / "whole"), kenlm.Model(tmp_path / "compact")
    assert model.order == whole.order
    for line in TEST[:20]:
        for bos in (True, False):
            found, expected = (list(own.full_scores(line, bos)) for own in (model, whole))
            assert [own[1:] for own in found] == [own[1:] for own in expected]


def test_it_completes_words_and_samples_from_its_own_distribution(sources):
    model = sources["classes"].compact(0.02)
    everything = model.predict("w5", top=None)
    for prefix in ("w", "w1", "w11"):
        expected = {word: p for word, p in everything if word.startswith(prefix)}
        assert dict(model.predict("w5", None, prefix)) == pytest.approx(expected)
    word, probability = next(own for own in everything if own[0] != "</s>")
    drawn = model.sample(1000, seed=1, context="w5", max_words=1)
    assert drawn.count([word]) / 1000 == pytest.approx(probability, abs=0.05)


def test_it_prepares_text_as_its_source_does():
    source = edgemix.train(EXAMPLES / "story.txt", characters=True, lowercase=True)
    model, text = source.compact(), ["The FERRY waits for the dog."]
    assert [own.words for own in model.score(text)] == [own.words for own in source.score(text)]
    assert model.predict(list("ferr"), top=1)[0][0] == "y"


def test_threads_can_share_it(sources):
    model = sources["classes"].compact()

    def ask(line):
        return model.sentence_log_probability(line), perplexity(model, [line]), model.predict(line)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ask, TEST)) == list(map(ask, TEST))


def test_the_source_is_untouched_and_the_result_repeats(sources, tmp_path):
    source, files = sources["classes"], []
    for model in (source, source.compact(0.01), source, source.compact(0.01)):
        model.save(tmp_path / "model")
        files.append((tmp_path / "model").read_bytes())
    assert files[:2] == files[2:]


def test_it_can_be_blended_and_saved_with_a_model_that_learns(sources, tmp_path):
    model = sources["classes"].compact()
    both = edgemix.blend([model, train(OTHER)], weights=[1, 1])
    both.learn_word("w5")
    both.save(tmp_path / "both")
    again = edgemix.load(tmp_path / "both")
    assert again.info()["members"] == ["compact", "edge"]
    assert again.learn_word("w9") == both.learn_word("w9")
    assert perplexity(model) < perplexity(again) < 2 * perplexity(model)


def test_it_can_be_exported_and_made_smaller_again(sources, tmp_path):
    words, classes = sources["kneser-ney"].compact(), sources["classes"].compact()
    for model, tolerance in ((words, 0.01), (classes, 0.15)):
        model.export_arpa(tmp_path / "model.arpa", model.depth + 1)
        found = perplexity(edgemix.load(tmp_path / "model.arpa"))
        assert found == pytest.approx(perplexity(model), rel=tolerance)
    assert words.compact() is words.compact(saved_bytes(words, tmp_path) / 1e6) is words
    with pytest.warns(EdgemixWarning, match="compact already"):
        smaller = [words.compact(0.005), classes.compact(0.005)]
    for model in smaller:
        assert saved_bytes(model, tmp_path) <= 5000
        assert_is_a_distribution(model)


@pytest.mark.parametrize("megabytes", [-1, math.nan, math.inf, "2", True, [1]])
def test_a_size_must_be_a_number(sources, megabytes):
    with pytest.raises(EdgemixError, match="megabytes must be a number above 0"):
        sources["katz"].compact(megabytes)


def test_it_cannot_adapt(sources):
    with pytest.raises(EdgemixError, match="a compact model cannot adapt"):
        sources["mixture"].compact(np.float32(1)).perplexity(TEST, "all")


@pytest.mark.slow
def test_on_the_penn_treebank_kenlms_best_perplexity_takes_a_tenth_of_its_bytes(ptb_text, tmp_path):
    model = train(ptb_text / "train.txt", classes=150).compact(0.967)
    assert saved_bytes(model, tmp_path) <= 967_000
    assert perplexity(model, ptb_text / "test.txt") < 141.1
