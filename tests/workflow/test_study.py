"""A user's own study: methods, seeds, sweeps and side-by-side runs."""

import json

import numpy as np
import pandas as pd
import pytest
from check_values import CHECK_VALUES, checked_methods
from support import HOME, markov_text, planned, snakemake

import edgemix

pytestmark = pytest.mark.slow
CONFIG = {
    "text": "text.txt",
    "output": "runs/first try",
    "cuts": [{"vocabulary": 20, "depth": 2}],
    "estimators": ["witten-bell", "mine.py:absolute", "other.py:again"],
    "adaptations": ["none"],
    "baselines": {
        "unigram": {"use": "mine.py:Unigram", "order": 1, "alpha": "5e-1", "notes": "notes.txt"}
    },
    "sweep": {"seed": [1999, 2], "prior": [0.5, 0.01]},
    "bootstrap": {"resamples": 50},
}
MINE = """
import numpy as np
import edgemix

@edgemix.node_estimator
def absolute(count, total, types, singletons, parent, depth, alphabet):
    return (count - 0.5 * (count > 0) + 0.5 * types * parent) / total

class Unigram:
    def __init__(self, tokens, alphabet, order, alpha, notes):
        self.shares = np.histogram(tokens, range(alphabet + 1))[0] + alpha
        self.shares /= self.shares.sum()

    def log_probabilities(self, tokens):
        return np.log(self.shares.take(tokens))
"""
OTHER = """
from helper import escape

def again(count, total, types, singletons, parent, depth, alphabet):
    return (1 - escape(total, types)) * count / total + escape(total, types) * parent
"""
HELPER = "import numba\n@numba.njit\ndef escape(n, r):\n    return r / (n + r)\n"
RESULTS = "runs/first try/text"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "mine.py").write_text(MINE)
    (folder / "other.py").write_text(OTHER)
    (folder / "helper.py").write_text(HELPER)
    (folder / "notes.txt").write_text("")
    (folder / "text.txt").write_text(markov_text(600))
    result = snakemake(folder, CONFIG)
    planned(result)
    (folder / "output.txt").write_text(result.stdout)
    return folder


def table(study, name):
    return pd.read_csv(study / RESULTS / f"{name}.csv")


def test_own_methods_stand_in_table_1_with_their_settings(study):
    rows = table(study, "table1").set_index(["estimator", "model"])
    assert rows.loc["again", "perplexity"].tolist() == pytest.approx(
        rows.loc["witten-bell", "perplexity"].tolist()
    )
    edge, unigram = rows.loc["absolute", "edge"], rows.loc["absolute", "unigram"]
    assert edge["minus_unigram"] == pytest.approx(edge["perplexity"] - unigram["perplexity"])
    assert edge["minus_unigram_low"] < edge["minus_unigram"] < edge["minus_unigram_high"] < 0
    assert edge[["seed", "prior", "split", "corpus"]].tolist() == [1999, 0.5, "sentence", "text"]
    assert "unigram" in (study / RESULTS / "table1.md").read_text()


def test_own_estimators_and_baselines_get_differences_and_an_answer(study):
    pairs = table(study, "differences").set_index(["method", "rival"])
    assert pairs.loc[("again", "witten-bell"), "difference"] == pytest.approx(0, abs=1e-6)
    edge = table(study, "table1").set_index(["estimator", "model"]).loc["absolute", "edge"]
    in_table1 = edge[["minus_unigram_low", "minus_unigram", "minus_unigram_high"]].tolist()
    assert pairs.loc[("absolute", "unigram"), ["low", "difference", "high"]].tolist() == in_table1
    page = (study / "runs/first try/index.html").read_text()
    answer, scope = (page.index(text) for text in ("absolute beats", "built-in methods only"))
    assert answer < scope < page.index("The experiments of")
    assert len(table(study, "sweep_differences").groupby(["seed", "prior"])) == 4


def test_the_config_gives_the_check_values_as_study_does(tmp_path, ptb_wheel):
    (tmp_path / "mine.py").write_text("def last_two(word):\n    return word[-2:]\n")
    methods = json.loads(json.dumps(checked_methods(), default=lambda _: "mine.py:last_two"))
    config = {"run": {"text": ["ptb"]}, "corpora": {"ptb": {"path": str(ptb_wheel)}}}
    config |= {"cuts": [{"vocabulary": 10000, "depth": 2}], "methods": methods}
    planned(snakemake(tmp_path, config, "results/ptb/methods.csv"))
    found = pd.read_csv(tmp_path / "results/ptb/methods.csv")["perplexity"]
    assert list(found[:-2].round(3)) == [value for _, own in CHECK_VALUES for value in own]
    assert edgemix.results(tmp_path / "results").table("ptb", "grid").empty


def test_a_sweep_over_train_tokens_is_a_learning_curve_with_one_vocabulary(tmp_path):
    (tmp_path / "text.txt").write_text(markov_text(2500, words=400))
    config = {"text": "text.txt", "cuts": [{"vocabulary": 350, "depth": 1}]}
    config |= {"estimators": ["kt"], "sweep": {"train_tokens": [500, 2000, 15000]}}
    config |= {"methods": {"mine": {"estimator": "absolute"}}}
    planned(
        snakemake(tmp_path, config, *(f"results/text/sweep{n}.png" for n in ("", "_differences")))
    )
    rows = pd.read_csv(tmp_path / "results/text/sweep.csv").query("model == 'kneser-ney'")
    assert rows["alphabet"].nunique() == rows["unknown_rate"].nunique() == 1
    assert rows["perplexity"].is_monotonic_decreasing
    figure = edgemix.results(tmp_path / "results").figure("text", "sweep")
    assert figure.axes[0].get_xlabel() == "training tokens"


@pytest.mark.parametrize(
    ("name", "shown"), [("your-study", "mine beats"), ("why-edges-win", "lead")]
)
def test_the_notebooks_that_call_study_run(ptb_text, name, shown):
    papermill = pytest.importorskip("papermill")
    ran = papermill.execute_notebook(
        HOME / f"notebooks/{name}.ipynb", None, {"folder": str(ptb_text)}
    )
    outputs = [own for cell in ran.cells for own in cell.get("outputs", [])]
    text = " ".join(own.get("data", {}).get("text/plain", "") for own in outputs)
    assert shown in text
    assert name != "your-study" or "kneser-ney (order 3)" in text.split(".")[0].split(";")[0]


def test_a_sweep_shares_jobs_and_leaves_table_1_alone(study):
    swept, own = table(study, "sweep"), table(study, "table1")
    assert swept.groupby(["seed", "prior"]).size().tolist() == [len(own)] * 4
    same = swept.query("seed == 1999 and prior == 0.5")
    assert same["perplexity"].tolist() == own["perplexity"].tolist()
    katz = swept.query("model == 'katz'")
    assert katz.groupby("seed")["perplexity"].nunique().tolist() == [1, 1]
    assert katz["perplexity"].nunique() == 2
    assert len(table(study, "sweep_figure4").groupby(["seed", "prior", "estimator"])) == 12
    jobs = (study / "output.txt").read_text().count
    assert [jobs(text) for text in ("rule extract:", "rule cut:", "job=unigram-")] == [1, 2, 2]


def test_the_run_describes_itself_in_its_own_folder(study):
    manifest = json.loads((study / RESULTS / "manifest.json").read_text())
    assert manifest["config"]["sweep"] == CONFIG["sweep"]
    assert {"table1.csv", "sweep.csv"} <= manifest["tables_sha256"].keys()
    assert len(manifest["methods_sha256"]) == 4
    assert "text/manifest.json" in (study / "runs/first try/index.html").read_text()
    assert not (study / "results").exists()


def test_an_edit_reruns_just_what_uses_the_file(study):
    assert planned(snakemake(study, CONFIG, "-n")) == set()
    (study / "helper.py").write_text(HELPER.replace("n + r", "n + r + 1"))
    try:
        result = snakemake(study, CONFIG, "-n")
    finally:
        (study / "helper.py").write_text(HELPER)
    assert "cut" not in planned(result)
    # For each seed and prior, Table 1's job and that of the table of methods.
    assert result.stdout.count("rule measure:") == result.stdout.count("job=again-") == 8


def test_a_file_that_a_baselines_option_names_counts_too(study):
    (study / "notes.txt").write_text("changed")
    try:
        result = snakemake(study, CONFIG, "-n")
    finally:
        (study / "notes.txt").write_text("")
    assert "cut" not in planned(result)
    assert result.stdout.count("rule measure:") == result.stdout.count("job=unigram-") == 2


def test_shards_the_comparison_and_the_split_use_the_same_data(study):
    config = CONFIG | {"output": "sharded", "shards": 2, "estimators": ["mine.py:absolute"]}
    config["comparison"] = {"unigram": [1]} | {
        name: [] for name in ("kneser-ney", "good-turing", "node", "edge")
    }
    names = ("figure4.csv", "comparison.csv", "split/test.txt")
    assert "shard" in planned(snakemake(study, config, *(f"sharded/text/{n}" for n in names)))
    folder, whole = study / "sharded/text", table(study, "figure4").query("estimator == 'absolute'")
    sharded = pd.read_csv(folder / "figure4.csv")
    assert sharded["edge_loss"].tolist() == pytest.approx(whole["edge_loss"].tolist())
    train, test = (
        pd.Series((folder / f"split/{part}.txt").read_text().replace("\n", " </s> ").split())
        for part in ("train", "test")
    )
    assert set(train) - {"</s>"} == set((folder / "split/vocabulary.txt").read_text().split())
    counts = train.value_counts() + 0.5
    expected = np.exp(-np.log(test.map(counts / counts.sum())).mean())
    assert pd.read_csv(folder / "comparison.csv")["frozen"].tolist() == [pytest.approx(expected)]
    assert (folder / "manifest.json").exists()  # though only a few files were asked for


def test_a_broken_method_stops_the_run_before_any_job(tmp_path):
    (tmp_path / "mine.py").write_text(MINE.replace("self.shares.sum()", "1e9"))
    (tmp_path / "text.txt").write_text("a b")
    result = snakemake(tmp_path, CONFIG | {"estimators": ["kt"]})
    assert result.returncode != 0
    assert (
        "edgemix: error: method 'unigram': mine.py:Unigram: the probabilities of all"
        in result.stdout
    )
    assert "Traceback" not in result.stdout
    assert not (tmp_path / "runs").exists()


def test_figure_3_reads_a_users_columns_and_phrase(tmp_path):
    rows = ["he x PRP O", "has x VBZ B-VP", "left x VBN I-VP", "town x NN O"]
    (tmp_path / "mine.conll").write_text(("\n".join(rows) + "\n\n") * 60)
    corpus = {"path": "mine.conll", "tag_column": 3, "phrase": "VP", "split": {"by": "order"}}
    config = {"run": {"chunks": ["mine"]}, "corpora": {"mine": corpus}, "chunks": {"budgets": [20]}}
    planned(snakemake(tmp_path, config, "results/mine/figure3.png"))
    found = pd.read_csv(tmp_path / "results/mine/figure3.csv")
    assert found[["f1", "accuracy_low", "phrase"]].drop_duplicates().values.tolist() == [
        [1, 1, "VP"]
    ]
