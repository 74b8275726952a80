"""What was written or stored with a release still works."""

import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
from support import DATA

import edgemix

# Release 956859a made these pickles. Never rewrite them.
PICKLES = DATA / "v1/pickles"
MODELS = json.loads((DATA / "v1/expected.json").read_text())
TREES = json.loads((PICKLES / "expected.json").read_text())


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


@pytest.mark.parametrize("name", ["classifier", "likelihood_classifier", "regressor"])
def test_a_pickled_estimator_predicts_as_it_did_and_learns_on(name):
    model = unpickled(name)
    predict = getattr(model, "predict_proba", model.predict)
    assert predict(TREES["rows"]) == pytest.approx(np.array(TREES[name]))
    model.partial_fit(TREES["rows"], [0, 1, 0, 1, 0])
    assert predict(TREES["rows"]) != pytest.approx(np.array(TREES[name]))


def test_other_pickled_values():
    assert unpickled("tree").apply(TREES["rows"]).tolist() == TREES["tree"]
    assert unpickled("hedge").edge_posteriors() == pytest.approx(TREES["hedge"])
    evaluation, scored, step, error = unpickled("values")
    assert evaluation.perplexity == pytest.approx(MODELS["language"]["edge.model"]["none"])
    assert (scored.words[-1], step.context, type(error)) == ("</s>", (), edgemix.EdgemixError)


def test_what_the_released_notebooks_import():
    program = f"""
import pandas as pd
from edgemix.analysis import figure3, gains, graphs, prunings
from edgemix.decision import Hedge
from edgemix.pipeline.results import join_tables
read = lambda name: join_tables([{str(DATA.parents[1] / "results/published")!r} + f"/{{name}}.csv"])
figure3.draw(read("ewt/figure3")), gains.draw(read("ptb/gains")), graphs.draw(read("ewt/graphs"))
prunings.draw([-1, 0], pd.DataFrame(Hedge([-1, 0]).all_prunings()))
print(list(graphs.shared_nodes(read("ewt/graphs"))))
"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.stdout == "['arcs', 'tags', 'visits', 'inside']\n", result.stderr
