"""Each public class, as release 068ab1c pickled it, gives the answers that it gave then."""

import json
import pickle
import shutil
from dataclasses import asdict

import numpy as np
import pytest
from support import DATA

import edgemix

PICKLES = DATA / "v1/pickles/068ab1c"  # Never rewrite these.
TEXT = ["The ferry leaves the harbour at six.", "The zebra waits."]
ROWS = [[0.5, 3.0], [7.0, 1.0], [19.0, 2.0]]
pytestmark = pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")


def language(model):
    return [scored.log_probability for scored in model.score(TEXT, per="item")]


def online(model):
    known = ["The ferry leaves."]
    model.learn(known)
    return [model.sentence_log_probability(known[0]), *(p for _, p in model.predict("The", 3))]


def estimator(model):
    predict = getattr(model, "predict_proba", model.predict)
    before = predict(ROWS)
    model.partial_fit(ROWS, [1, 0, 1])
    return [before, predict(ROWS)]


def hedge(model):
    model.update(4, losses=[0, 1, 0.5])
    return model.edge_posteriors()


ANSWERS = {
    "mixture": lambda model: language(model) + online(model),
    "node_mixture": lambda model: language(model) + online(model),
    "characters": language,
    "classes": lambda model: language(model) + online(model),
    "blend": lambda model: language(model) + list(model.weights),
    "katz": language,
    "compact": language,
    "transducer": lambda model: model.distributions([1, 1, 0, 1]),
    "chunker": lambda model: model.transducer.distributions(["DT", "JJ", "NN", "VBZ"]),
    "hedge": hedge,
    "tree": lambda model: model.apply([["c", "y"], ["c", "u"]]),
    "classifier": estimator,
    "regressor": estimator,
}


def unpickled(name):
    return pickle.loads((PICKLES / f"{name}.pickle").read_bytes())


@pytest.fixture(scope="module")
def expected():
    return json.loads((PICKLES / "expected.json").read_text())


@pytest.mark.parametrize("name", ANSWERS)
def test_a_model_answers_as_it_did(name, expected):
    assert np.array(ANSWERS[name](unpickled(name))) == pytest.approx(np.array(expected[name]))


def test_what_models_return_keeps_its_fields(expected):
    for name, value in unpickled("values").items():
        fields = value._asdict() if isinstance(value, tuple) else asdict(value)
        found = json.loads(json.dumps(fields))
        assert type(value).__name__ == name
        assert {field: found[field] for field in expected[name]} == expected[name]


def test_results_of_two_runs(tmp_path, monkeypatch):
    for run in ("first", "second"):
        shutil.copytree(DATA / "v1/results", tmp_path / run)
    monkeypatch.chdir(tmp_path)  # Its paths were made relative before it was pickled.
    table = unpickled("results").table("story", "table1")
    assert table["run"].unique().tolist() == ["first", "second"]


def test_a_folder_of_results_has_its_tables_and_figures(expected):
    results = edgemix.results(DATA / "v1/results")
    assert set(results.names("story")) == set(expected["tables"])
    for name, (rows, columns) in expected["tables"].items():
        table = results.table("story", name)
        assert (len(table), set(columns) - set(table)) == (rows, set())
    assert results.figure("story", "figure4").axes[0].lines
