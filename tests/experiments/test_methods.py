"""Users' own estimators and baselines: what is accepted, and what is stopped."""

import math

import numba
import numpy as np
import pytest
from support import as_tokens, markov_sentences, replayed

import edgemix
from edgemix import EdgemixError
from edgemix.backoff.arpa_writer import write_arpa
from edgemix.backoff.kneser_ney import estimate_kneser_ney
from edgemix.experiments.methods.baselines import Baseline

TRAIN, TEST = (as_tokens(markov_sentences(n, seed=n)) for n in (800, 60))
WORDS = ["<unk>", "</s>", *(f"w{n}" for n in range(30))]


def witten_bell(count, total, types, singletons, parent, depth, alphabet):
    return (count + types * parent) / (total + types)


@pytest.mark.kernels
@pytest.mark.parametrize("adapt", ["none", "all"])
def test_witten_bell_written_by_a_user_equals_the_built_in_one(adapt):
    own, built_in = (
        replayed(TRAIN, 32, 2, depth=3, estimator=e, test_start=4000, adapt=adapt)
        for e in (edgemix.node_estimator(witten_bell), "witten-bell")
    )
    for pruning in ("edge", "node"):
        np.testing.assert_allclose(own[pruning], built_in[pruning], rtol=1e-12)


def test_an_estimator_is_told_each_nodes_depth():
    @edgemix.node_estimator
    def shallow(count, total, types, singletons, parent, depth, alphabet):
        return (count + types * parent) / (total + types) if depth < 2 else parent

    deep = replayed(TRAIN, 32, depth=3, estimator=shallow)["edge"]
    np.testing.assert_allclose(deep, replayed(TRAIN, 32, depth=1, estimator="witten-bell")["edge"])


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
    with pytest.raises(EdgemixError, match=f"gives {value} for .* total=77"):
        replayed(TRAIN, 32, estimator=rare)


@pytest.mark.parametrize(
    "function",
    [
        lambda c, n, r, t, p, d, v: p * (1 + (n == 77) / 100),
        lambda c, n, r, t, p, d, v: p * (1 + (r == 1 and n >= 3) / 100),
        lambda c, n, r, t, p, d, v: p * (1 + (r == 4 and t == 3 and d == 2) / 100),
        lambda c, n, r, t, p, d, v: p * (1 + (c == 11) / 2),
        lambda c, n, r, t, p, d, v: p * (1 + (0.25 < p < 0.9 and n == 9) / 100),
    ],
)
def test_an_estimator_must_sum_to_one_at_the_texts_own_nodes(function):
    def parent(c, n, r, t, p, d, v):
        return (c + r * p) / (n + r) if d < 2 else compiled(c, n, r, t, p, d, v)

    compiled = numba.njit(function)
    with pytest.raises(EdgemixError, match="the estimator parent does not sum to 1"):
        replayed(as_tokens(markov_sentences(4000)), 32, estimator=parent)


def test_an_estimator_that_raises_on_real_counts_is_reported_once(capfd):
    def fussy(count, total, types, singletons, parent, depth, alphabet):
        if total == 13:
            raise ValueError("unlucky")
        return parent

    with pytest.raises(EdgemixError, match=r"fussy raises ValueError\('unlucky'\) .* total=13"):
        replayed(TRAIN, 32, 2, estimator=fussy)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("value", [-0.1, 1.1, math.nan])
@pytest.mark.parametrize("pruning", ["edge", "node"])
def test_a_rule_that_leaves_0_to_1_is_refused(pruning, value):
    def wild(stop, posterior, visits, depth, prior):
        return value if visits == 50 and depth == 0 else posterior

    with pytest.raises(EdgemixError, match=f"weights wild gives {value} for .* visits=50"):
        replayed(TRAIN, 32, pruning=pruning, weights=wild)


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


def baseline_logs(entry):
    baseline = Baseline(entry)
    return baseline.log_probabilities(baseline.train(TRAIN, WORDS), len(WORDS), TEST)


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
        Baseline(broken).try_out()
    with pytest.raises(EdgemixError, match=message):
        baseline_logs(broken)


def test_a_missing_file_name_or_option_is_named(tmp_path):
    good = entry(tmp_path, MODEL.format("return flat"))
    for change, message in [
        ({"use": "nowhere.py:Model"}, "there is no file"),
        ({"use": "no.such.module:Model"}, "there is no module"),
        ({"use": good["use"] + "s"}, "no function or class called 'Models'"),
        ({"alpha": 1}, "unexpected keyword argument 'alpha'"),
    ]:
        with pytest.raises(EdgemixError, match=message):
            Baseline(good | change).try_out()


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
    Baseline(wrapped).try_out()
    logs = baseline_logs(wrapped)
    assert logs == pytest.approx(table.log_probabilities(TEST), abs=1e-4)
