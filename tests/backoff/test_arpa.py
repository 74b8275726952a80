import gzip
import math
import re

import ncompress
import oracles
import pytest
from support import markov_text

import edgemix
from edgemix import EdgemixError

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")]
TRAIN, TEST = (markov_text(count, seed=count).splitlines() for count in (300, 20))
MODELS = [{"model": "katz"}, {"model": "kneser-ney"}, {"estimator": "good-turing"}, {}]
FOREIGN = """\\data\\
ngram 1=5
ngram 2=3
ngram 3=2

\\1-grams:
-1.5\t<unk>
-99\t<s>\t-0.3
-0.6\t</s>
-0.5\tcafé\t-0.2
-0.7\tb\t-0.1

\\2-grams:
-0.2\t<s> café\t-0.4
-0.3\tb </s>
-0.25\tcafé b\t-0.15

\\3-grams:
-0.1\t<s> café b
-0.05\tb café café

\\end\\
"""
SENTENCES = ["café b", "b café café b", "b b café", "x café"]


def log10(model, sentence):
    return model.sentence_log_probability(sentence) / math.log(10)


@pytest.fixture
def load(tmp_path):
    def load(data):
        (tmp_path / "model").write_bytes(data if isinstance(data, bytes) else data.encode())
        return edgemix.load(tmp_path / "model")

    return load


@pytest.mark.parametrize(
    "saved",
    [
        FOREIGN,
        gzip.compress(FOREIGN.encode()),
        FOREIGN.replace("\n", "\r\n"),
        FOREIGN.encode("utf-16"),
        ncompress.compress(FOREIGN.encode()),
        re.sub(r"ngram (\d)=", r"ngram  \1=     ", FOREIGN),
        FOREIGN.replace("\n\n", "\n").replace("\t", " ").strip(),
        FOREIGN.replace("-0.25", "-2.5E-1")
        .replace("-0.15", "-1.5e-01")
        .replace("-0.7", "-0.7" + "0" * 20),
        "Made by some toolkit\n\n" + FOREIGN.replace("<unk>", "<UNK>"),
    ],
    ids=["plain", "gzip", "crlf", "utf-16", "Z", "padded", "tight", "numbers", "preamble"],
)
def test_other_toolkits_files_score_by_the_definition(load, saved, tmp_path):
    model = load(saved)
    model.export_arpa(path := tmp_path / "again.arpa.gz")
    for sentence in SENTENCES:
        expected = pytest.approx(oracles.arpa_log10(FOREIGN, sentence.split()), abs=1e-5)
        assert log10(model, sentence) == expected
        assert log10(edgemix.load(path), sentence) == expected


@pytest.mark.parametrize("word", ["\fb", "b\f", "\f", "b\vb", "b\xa0b", "b\u2028"])
@pytest.mark.parametrize("number", ["-0.7", "-7E-1"])
def test_only_spaces_and_tabs_end_a_word(load, word, number, tmp_path):
    model = load(FOREIGN.replace("b", word).replace("-0.7", number))
    model.export_arpa(tmp_path / "again")
    assert model.words[2:] == edgemix.load(tmp_path / "again").words[2:] == ("café", word)
    assert log10(model, [word, "café", word]) == pytest.approx(log10(load(FOREIGN), "b café b"))


def test_a_file_without_unk_warns_and_stays_finite(load):
    with pytest.warns(edgemix.EdgemixWarning, match="no <unk>"):
        model = load(FOREIGN.replace("-1.5\t<unk>\n", "").replace("1=5", "1=4"))
    assert log10(model, "x") == pytest.approx(-100.9)


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        (FOREIGN[:150], "cut short"),
        (FOREIGN.replace("-0.3\tb </s>", "-0.3\tc </s>"), "line 15: a word is not among"),
        (FOREIGN.replace("-0.6", "nan"), "line 9: .* no number"),
        (FOREIGN.replace("b </s>", "b </s> 0 0"), "line 15: expected a number, 2 words"),
        (
            FOREIGN.replace("-0.1\t<s> café b", "-0.1\tcafé b"),
            "line 19: expected a number, 3 words",
        ),
        (FOREIGN.replace("-0.6", "0.6"), "line 9: the probability is above 1"),
        (FOREIGN.replace("3-grams", "4-grams"), "line 18: expected order 3"),
        ("just some text\n", "not an edgemix model or an ARPA file"),
        (b"\x89PNG\0\0", "not an edgemix model or an ARPA file"),
        ("", "not an edgemix model or an ARPA file"),
    ],
)
def test_a_bad_file_is_refused(load, saved, message):
    with pytest.raises(EdgemixError, match=message):
        load(saved)


@pytest.mark.parametrize("options", MODELS)
@pytest.mark.parametrize("order", [None, 2])
def test_an_export_is_normalised_and_reads_back(tmp_path, options, order):
    path = tmp_path / "model.arpa"
    edgemix.train(TRAIN, tokenized=True, **options).export_arpa(path, order)
    exported, text = edgemix.load(path), path.read_text()
    assert exported.depth < (order or 6)
    for sentence in TEST:
        assert log10(exported, sentence) == pytest.approx(
            oracles.arpa_log10(text, sentence.split())
        )
        assert sum(p for _, p in exported.predict(sentence, None)) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    "options", [{"estimator": "witten-bell"}, {"depth": 5}, {"model": "node", "depth": 3}]
)
def test_a_mixture_exports_its_exact_probabilities_for_the_ngrams_seen(tmp_path, options):
    model = edgemix.train(TRAIN, tokenized=True, **options)
    model.export_arpa(tmp_path / "model.arpa")
    exported = edgemix.load(tmp_path / "model.arpa")
    assert exported.perplexity(TRAIN).perplexity == pytest.approx(
        model.perplexity(TRAIN).perplexity
    )


@pytest.mark.parametrize("options", [*MODELS, {"model": "katz", "depth": 0}])
def test_kenlm_reads_an_export(tmp_path, options):
    kenlm = pytest.importorskip("kenlm")
    model, path = edgemix.train(TRAIN, tokenized=True, **options), tmp_path / "model.arpa"
    model.export_arpa(path)
    peer, ours = kenlm.Model(str(path)), model if "model" in options else edgemix.load(path)
    for sentence in [*TEST, "w2 never seen"]:
        assert peer.score(sentence) == pytest.approx(log10(ours, sentence), rel=1e-5)


@pytest.mark.parametrize("options", MODELS[2:])
@pytest.mark.slow
def test_an_export_loses_under_one_per_cent_on_the_penn_treebank(ptb_text, options):
    model = edgemix.train(ptb_text / "train.txt", tokenized=True, **options)
    test = model._tokens((ptb_text / "test.txt").read_text())
    exported = model._table(min(model.depth + 1, 6)).log_probabilities(test).mean()
    assert math.exp(-exported) < 1.01 * model.perplexity(ptb_text / "test.txt").perplexity


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        (
            FOREIGN.replace("1=5", "1=6").replace("-0.6\t</s>", "-0.6\t</s>\n-2\t</s>"),
            "</s> more than",
        ),
        (
            FOREIGN.replace("2=3", "2=4").replace("-0.3\tb </s>", "-0.3\tb </s>\n-2\tb </s>"),
            "repeats 1",
        ),
        (FOREIGN.replace("-0.05", "-inf"), "are -inf"),
    ],
)
def test_what_is_altered_or_left_out_gets_a_warning(load, saved, message):
    with pytest.warns(edgemix.EdgemixWarning, match=message):
        assert log10(load(saved), "b") == pytest.approx(-1.3)


def test_irstlms_own_format_is_refused_and_a_shortened_export_warns(load, tmp_path):
    with pytest.raises(EdgemixError, match="compile-lm"):
        load("iARPA\n\n" + FOREIGN)
    with pytest.warns(edgemix.EdgemixWarning, match="has order 3"):
        load(FOREIGN).export_arpa(tmp_path / "short.arpa", 2)


def random_arpa(random):
    """A small file with repeated lines, either <unk>, and extreme values."""
    words = ["a", "b", "c", "</s>", *random.choice(["<unk>", "<UNK>"], random.integers(3))]
    orders = [[(word,) for word in ["<s>", *words, *random.choice(words, 2)]]]
    for _ in range(random.integers(1, 4)):
        longer = [(*c, word) for c in orders[-1] if c[-1] != "</s>" for word in words]
        longer = [ngram for ngram in longer if ngram[1:] in orders[-1]]
        orders.append(
            [longer[at] for at in random.integers(len(longer), size=12)] if longer else []
        )
    text = "\\data\\\n" + "".join(f"ngram {n}={len(o)}\n" for n, o in enumerate(orders, 1))
    for order, ngrams in enumerate(orders, 1):
        text += f"\n\\{order}-grams:\n"
        for ngram in ngrams:
            log = -random.random() * random.choice([3, 3, 200])
            weight = f"\t{random.normal():.3f}" * (order < len(orders) and random.random() < 0.8)
            text += f"{log:.4f}\t{' '.join(ngram)}{weight}\n"
    return text + "\n\\end\\\n"


def test_random_files_mean_what_they_mean_to_kenlm(tmp_path, random):
    kenlm = pytest.importorskip("kenlm")
    for _ in range(150):
        (path := tmp_path / "x.arpa").write_text(random_arpa(random))
        ours, peer = edgemix.load(path), kenlm.Model(str(path))
        for length in random.integers(6, size=20):
            sentence = " ".join(random.choice(["a", "b", "c", "new", "<UNK>"], length))
            assert log10(ours, sentence) == pytest.approx(peer.score(sentence), abs=1e-3)


def test_a_file_cut_at_any_byte_is_refused_or_scores_as_the_whole_one(load):
    whole, opened = FOREIGN.encode(), 0
    expected = log10(load(whole), "café b")
    for size in range(len(whole)):
        try:
            model = load(whole[:size])
        except EdgemixError:
            continue
        opened += 1
        assert whole[:size].endswith((b"\n", b"\\end\\"))
        assert log10(model, "café b") == expected
    assert opened  # Nothing is lost with only `\end\` missing.
