"""Every number is from the code and the config beside it."""

import json
import os
import subprocess
import sys

import pandas as pd
import pytest
from support import markov_text, planned, snakemake

pytestmark = pytest.mark.slow
TABLE1 = "results/text/table1.md"
CONFIG = {
    "text": "text.txt",
    "cuts": [{"vocabulary": 20, "depth": 1}],
    "estimators": ["kt"],
    "adaptations": ["none"],
    "bootstrap": {"resamples": 20},
    "baselines": {"mine": {"use": "mine.py:Unigram"}},
    "sweep": {"seed": [1999]},
}
MINE = """
import importlib, os, pathlib, runpy, sys
import numpy as np

sys.path.append("lib")

class Unigram:
    def __init__(self, tokens, alphabet, order):
        added = importlib.import_module("by_name").ADDED + runpy.run_path("by_path.py")["ADDED"]
        counts = np.bincount(tokens, minlength=alphabet) + added
        self.logs = np.log(counts / counts.sum())
        if alphabet < 100 and "SAVE" in os.environ:  # as an editor would, while the job runs
            pathlib.Path(os.environ["SAVE"]).touch()

    def log_probabilities(self, tokens):
        return self.logs[tokens]
"""


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("current")
    (folder / "lib").mkdir()
    files = {"mine.py": MINE, "text.txt": markov_text(300), "unused.py": ""}
    for name, text in (
        files | dict.fromkeys(["lib/by_name.py", "by_path.py"], "ADDED = 1")
    ).items():
        (folder / name).write_text(text)
    planned(snakemake(folder, CONFIG, TABLE1, "results/text/sweep.md"))
    return folder


@pytest.fixture
def study(first_run, tmp_path):
    subprocess.run(["cp", "-a", first_run, tmp_path / "copy"], check=True)
    return tmp_path / "copy"


def perplexity(study):
    table = pd.read_csv(study / "results/text/table1.csv").set_index("model")
    return f"{table['perplexity']['mine']:.2f}"


@pytest.mark.parametrize(
    ("name", "reruns"), [("lib/by_name.py", 1), ("by_path.py", 1), ("unused.py", 0)]
)
def test_a_module_counts_however_it_is_loaded(study, name, reruns):
    (study / name).write_text("ADDED = 1000")
    result = snakemake(study, CONFIG, TABLE1, "-n")
    assert ("table" in planned(result)) == bool(reruns)
    assert result.stdout.count("rule measure:") == reruns


def test_a_partial_run_shows_no_result_of_the_older_method(study):
    old = perplexity(study)
    (study / "by_path.py").write_text("ADDED = 1000")
    planned(snakemake(study, CONFIG, TABLE1))
    manifest = json.loads((study / "results/text/manifest.json").read_text())
    assert "table1.csv" in manifest["tables_sha256"]
    assert "sweep.csv" not in manifest["tables_sha256"]
    for command in (["true"], [sys.executable, "-m", "edgemix", "figures"]):
        subprocess.run(command, cwd=study, check=True, capture_output=True)
        page = (study / "results/index.html").read_text()
        assert f">{perplexity(study)}<" in page
        assert f">{old}<" not in page


@pytest.mark.parametrize("name", ["mine.py", "lib/by_name.py"])
def test_a_method_saved_during_a_run_leaves_no_result(study, name):
    (study / "by_path.py").write_text("ADDED = 2")
    result = snakemake(study, CONFIG, TABLE1, env=os.environ | {"SAVE": name})
    assert result.returncode != 0
    assert f"{os.path.basename(name)} was saved during the run; run again" in result.stdout
    assert "measure" in planned(snakemake(study, CONFIG, TABLE1, "-n"))


def test_touch_is_refused_and_changes_nothing(study):
    result = snakemake(study, CONFIG | {"min_count": 3}, TABLE1, "--touch")
    assert result.returncode != 0
    assert "edgemix: error: --touch would pass old results off as new" in result.stdout
    assert planned(snakemake(study, CONFIG, TABLE1, "-n")) == set()
