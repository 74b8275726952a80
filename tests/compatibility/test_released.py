"""What was stored with a release still opens."""

import json
import pickle

import numpy as np
import pytest
from support import DATA

import edgemix
from edgemix import kenlm

# Releases 956859a and b512347 made these pickles. Never rewrite them.
PICKLES = DATA / "v1/pickles"
MODELS = json.loads((DATA / "v1/expected.json").read_text())
EXPECTED = json.loads((PICKLES / "expected.json").read_text())
EXPECTED |= json.loads((PICKLES / "expected-b512347.json").read_text())


def unpickled(name):
    return pickle.loads((PICKLES / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", ["edge", "witten-bell", "katz", "kneser-ney"])
def test_a_pickled_language_model_scores_and_saves_as_it_did(name, tmp_path):
    model, saved = unpickled(f"{name}.model"), edgemix.load(DATA / f"v1/{name}.model")
    for adapt, expected in MODELS["language"][f"{name}.model"].items():
        assert model.perplexity(MODELS["text"], adapt).perplexity == pytest.approx(expected)
    assert model.predict("The ferry") == saved.predict("The ferry")
    model.save(tmp_path / "again")
    assert edgemix.load(tmp_path / "again").info() == saved.info()


@pytest.mark.parametrize("name", ["edge.chunker", "shared.chunker"])
def test_a_pickled_chunker_predicts_as_it_did(name):
    found = unpickled(name).transducer.distributions(MODELS["tags"])[:, 0]
    assert found == pytest.approx(MODELS["chunkers"][name])


@pytest.mark.parametrize(
    "name",
    [
        "classifier",
        "likelihood_classifier",
        "regressor",
        "weighted_classifier",
        "weighted_regressor",
    ],
)
def test_a_pickled_estimator_predicts_as_it_did_and_learns_on(name):
    model = unpickled(name)
    predict = getattr(model, "predict_proba", model.predict)
    assert predict(EXPECTED["rows"]) == pytest.approx(np.array(EXPECTED[name]))
    model.partial_fit(EXPECTED["rows"], [0, 1, 0, 1, 0])
    assert predict(EXPECTED["rows"]) != pytest.approx(np.array(EXPECTED[name]))


def test_other_pickled_values():
    assert unpickled("tree").apply(EXPECTED["rows"]).tolist() == EXPECTED["tree"]
    assert unpickled("hedge").edge_posteriors() == pytest.approx(EXPECTED["hedge"])
    evaluation, scored, step, error = unpickled("values")
    assert evaluation.perplexity == pytest.approx(MODELS["language"]["edge.model"]["none"])
    assert (scored.words[-1], step.context, type(error)) == ("</s>", (), edgemix.EdgemixError)


def test_pickles_of_what_is_saved():
    for name in ("edge", "katz"):
        found = unpickled(f"{name}.stored").perplexity(MODELS["text"]).perplexity
        assert found == pytest.approx(MODELS["language"][f"{name}.model"]["none"])
    found = unpickled("chunker.stored").transducer.distributions(MODELS["tags"])[:, 0]
    assert found == pytest.approx(MODELS["chunkers"]["edge.chunker"])


def test_pickles_of_kenlms_interface(monkeypatch):
    monkeypatch.chdir(DATA / "v1")  # A model's pickle holds only its path, which is relative here.
    (model, state, config, scored, error), expected = unpickled("kenlm"), EXPECTED["kenlm"]
    assert model.score("the ferry leaves") == pytest.approx(expected["score"])
    assert model.BaseScore(state, "ferry", kenlm.State()) == pytest.approx(expected["ferry"])
    assert (type(scored), list(scored)) == (kenlm.FullScoreReturn, expected["the"])
    assert config.load_method is kenlm.LoadMethod.LAZY
    assert config.arpa_complain is kenlm.ARPALoadComplain.NONE
    assert isinstance(error, OSError)
    assert "missing.arpa does not exist" in str(error)


def test_pickled_results_and_errors(monkeypatch):
    monkeypatch.chdir(DATA.parents[1])
    results, error, warning = unpickled("results")
    assert results.corpora == ["ptb"]
    assert results.table("ptb", "table1").equals(
        edgemix.results("results/published").table("ptb", "table1")
    )
    assert (type(error), type(warning)) == (edgemix.EdgemixError, edgemix.EdgemixWarning)
