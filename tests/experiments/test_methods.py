"""Users' own estimators and baselines: what is accepted, and what is stopped."""

import math

import numpy as np
import pytest
from support import as_tokens, markov_sentences

import edgemix
from edgemix import EdgemixError
from edgemix.backoff.arpa_writer import write_arpa
from edgemix.backoff.kneser_ney import estimate_kneser_ney
from edgemix.experiments.text import methods
from edgemix.mixture.replay.driver import Replay, ReplaySettings

TRAIN, TEST = (as_tokens(markov_sentences(n, seed=n)) for n in (800, 60))
WORDS = ["<unk>", "</s>", *(f"w{n}" for n in range(30))]


def witten_bell(count, total, types, singletons, parent, depth, alphabet):
    return (count + types * parent) / (total + types)


@pytest.mark.kernels
@pytest.mark.parametrize("adapt", ["none", "all"])
def test_witten_bell_written_by_a_user_equals_the_built_in_one(adapt):
    own, built_in = (
        Replay(TRAIN, 32, ReplaySettings(3, e), test_start=4000, adapt=adapt).run(threads=2)
        for e in (edgemix.node_estimator(witten_bell), "witten-bell")
    )
    for pruning in ("edge", "node"):
        np.testing.assert_allclose(own[pruning], built_in[pruning], rtol=1e-12)


def test_an_estimator_is_told_each_nodes_depth():
    @edgemix.node_estimator
    def shallow(count, total, types, singletons, parent, depth, alphabet):
        return (count + types * parent) / (total + types) if depth < 2 else parent

    deep = Replay(TRAIN, 32, ReplaySettings(3, shallow)).run()["edge"]
    np.testing.assert_allclose(
        deep, Replay(TRAIN, 32, ReplaySettings(1, "witten-bell")).run()["edge"]
    )


def raising(count, total, types, singletons, parent, depth, alphabet):
    if singletons == 0:
        raise ValueError("no singletons")
    return parent


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda c, n, r, t, p, d, v: (c + 1) / (n + 1), "does not sum to 1"),
        (lambda c, n, r, t, p, d, v: p * (1 + (n > 1e5)), "does not sum to 1"),
        (lambda c, n, r, t, p, d, v: c / n, "gives 0.0 for count=0"),
        (lambda c, n, r, t, p, d, v: p * t / t, "gives nan .* singletons=0"),
        (raising, "raises ValueError"),
        (lambda c, n: 1.0, r"must be a function of \(count, total"),
        (lambda c, n, r, t, p, d, v: witten_bell(c, n, r, t, p, d, v), "cannot compile"),
    ],
)
def test_a_broken_estimator_is_refused(function, message):
    with pytest.raises(EdgemixError, match=message):
        edgemix.node_estimator(function)


@pytest.mark.parametrize("value", [math.nan, math.inf, 0.0, 2.0])
def test_an_estimator_that_fails_only_on_real_counts_gives_no_result(value):
    rare = edgemix.node_estimator(lambda c, n, r, t, p, d, v: value if n == 77 else p)
    with pytest.raises(EdgemixError, match="no probability"):
        Replay(TRAIN, 32, ReplaySettings(2, rare)).run()


MODEL = """
import numpy as np

class Model:
    def __init__(self, tokens, alphabet, order):
        self.size, self.calls = alphabet, 0

    def log_probabilities(self, tokens):
        self.calls += 1
        flat = np.full(len(tokens), -np.log(self.size))
        {}
"""


def entry(tmp_path, text, name="Model"):
    (tmp_path / "random.py").write_text(text)  # Its name must not matter.
    return {"use": f"{tmp_path}/random.py:{name}", "order": 2}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("return flat / np.log(10)", "sum to"),
        ("return flat * (np.r_[1, tokens[:-1]] != 0)", r"after the tokens \[0\] sum to"),
        (
            "return flat * np.array([1 in np.r_[1, tokens[:n]][-8:] for n in range(len(flat))])",
            "sum",
        ),
        ("return flat * np.nan", "gave nan"),
        ("return np.exp(flat)", "natural logarithm"),
        ("return flat[tokens != 1]", "one value for each token"),
        ("return np.log(np.bincount(tokens)[tokens] / len(tokens))", "looks ahead"),
        ("return flat - (np.roll(tokens, -1) == 1)", "looks ahead"),
        ("return flat - 0.01 * self.calls", "other values for the same text"),
        ("return 1 / 0", "line 11: ZeroDivisionError"),
        ("return (", "SyntaxError"),
    ],
)
def test_a_broken_baseline_is_stopped_with_its_files_name(tmp_path, line, message):
    broken = entry(tmp_path, MODEL.format(line))
    with pytest.raises(EdgemixError, match=f"random.py:Model.*{message}"):
        methods.try_out([], {"mine": broken})
    with pytest.raises(EdgemixError, match=message):
        methods.baseline_logs(broken, TRAIN, WORDS, TEST)


def test_a_missing_file_name_or_option_is_named(tmp_path):
    good = entry(tmp_path, MODEL.format("return flat"))
    for change, message in [
        ({"use": "nowhere.py:Model"}, "there is no file"),
        ({"use": "no.such.module:Model"}, "there is no module"),
        ({"use": good["use"] + "s"}, "no function or class called 'Models'"),
        ({"alpha": 1}, "unexpected keyword argument 'alpha'"),
    ]:
        with pytest.raises(EdgemixError, match=message):
            methods.try_out([], {"mine": good | change})


def test_a_cache_model_may_remember_earlier_sentences():
    class Cache:
        def log_probabilities(self, tokens):
            counts, logs = np.ones(12), []
            for token in tokens:
                logs.append(np.log(counts[token] / counts.sum()))
                counts[token] += 1
            return logs

    assert edgemix.check_scorer(Cache(), 12) is None


KENLM = """
import kenlm
import numpy as np

class KenLM:
    def __init__(self, tokens, alphabet, order, words, path):
        self.model, self.words = kenlm.Model(path), words

    def log_probabilities(self, tokens):
        sentences = np.split(tokens, np.flatnonzero(tokens == 1)[:-1] + 1)
        lines = (" ".join(self.words[token] for token in own[:-1]) for own in sentences)
        return np.log(10) * np.array([s[0] for line in lines for s in self.model.full_scores(line)])
"""


def test_kenlms_own_model_serves_as_a_baseline(tmp_path):
    pytest.importorskip("kenlm")
    table = estimate_kneser_ney(TRAIN, len(WORDS), 3)
    write_arpa(table, WORDS, tmp_path / "lm.arpa", [])
    wrapped = entry(tmp_path, KENLM, "KenLM") | {"path": str(tmp_path / "lm.arpa")}
    methods.try_out([], {"kenlm": wrapped})
    logs = methods.baseline_logs(wrapped, TRAIN, WORDS, TEST)
    assert logs == pytest.approx(table.log_probabilities(TEST), abs=1e-4)
