"""The workflow as a user meets it, on small made-up corpora."""

import copy
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import HOME, markov_text, planned, snakemake, snakemake_command

CONFIG = {
    "run": {"text": ["mine"]},
    "corpora": {"mine": {"path": "my text é.txt"}},
    "cuts": [{"vocabulary": 20, "depth": 2}],
    "estimators": ["good-turing"],
}
TARGETS = ["results/mine/figure4.png", "results/mine/table1.md"]

pytestmark = pytest.mark.slow


class Checkout:
    """A copy of the project that a test may edit, and a folder to run it in."""

    def __init__(self, root):
        self.home, self.folder = root / "my [old] {checkout} (it's é)", root / "a folder"
        for name in ("src", "workflow", "config"):
            shutil.copytree(HOME / name, self.home / name)
        for name in ("Snakefile", "environment.yml"):
            shutil.copy(HOME / name, self.home)
        self.folder.mkdir()
        (self.folder / "my text é.txt").write_text(markov_text(600))
        self.env = os.environ | {"PYTHONPATH": str(self.home / "src")}

    def run(self, *arguments, **changes):
        """The rules that ran. `measure` is named by the methods that it measured too."""
        options = {"home": self.home, "env": self.env}
        result = snakemake(self.folder, CONFIG | changes, *TARGETS, *arguments, **options)
        return planned(result) | set(re.findall(r"job=([\w-]+)-\w+$", result.stdout, re.MULTILINE))


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    checkout = Checkout(tmp_path_factory.mktemp("reruns"))
    assert {"prepare", "measure", "figure"} <= checkout.run()
    return checkout


@pytest.fixture
def edit(checkout):
    originals = {}

    def edit(name, old, new):
        path = checkout.home / "src/edgemix" / name
        originals[path] = path.read_text()
        assert old in originals[path]
        path.write_text(originals[path].replace(old, new))

    yield edit
    for path, text in originals.items():
        path.write_text(text)


def test_a_second_run_does_nothing(checkout):
    assert checkout.run() == set()


def test_a_config_value_reruns_what_depends_on_it(checkout):
    assert checkout.run("-n", katz={"order": 4}) == {"measure", "katz", "table1", "table"}
    after_prior = checkout.run("-n", prior=0.3)
    assert "good-turing" in after_prior
    assert not after_prior & {"katz", "cut"}


def test_editing_a_comment_or_a_docstring_reruns_nothing(checkout, edit):
    edit("mixture/formulas/odds.py", '"""ln R."""', '"""The log odds."""\n    # More to say.')
    assert checkout.run("-n") == set()


def test_copied_results_are_rerun_just_where_they_differ(checkout, tmp_path):
    copied = copy.copy(checkout)
    copied.folder = tmp_path / "copy"
    shutil.copytree(checkout.folder, copied.folder, ignore=shutil.ignore_patterns(".snakemake"))
    assert copied.run("-n") == set()
    assert copied.run("-n", katz={"order": 4}) == {"measure", "katz", "table1", "table"}
    assert "good-turing" in copied.run("-n", prior=0.3)
    assert copied.run("-n") == set()  # A dry run leaves no trace.
    shutil.rmtree(copied.folder / "results/mine/work")
    assert copied.run("-n") == set()
    assert "table1" in copied.run("-n", seed=5)


def test_results_with_no_records_are_rerun_once_whatever_their_dates(checkout, tmp_path):
    copied = copy.copy(checkout)
    copied.folder = tmp_path / "copy"
    left_out = shutil.ignore_patterns(".snakemake", "records")
    shutil.copytree(checkout.folder, copied.folder, ignore=left_out)
    later = time.time() + 3600  # as after unzipping in another time zone
    for path in copied.folder.glob("results/**/*"):
        os.utime(path, (later, later))
    assert {"extract", "good-turing", "katz", "figure"} <= copied.run()
    assert copied.run("-n") == set()


def test_editing_a_plot_reruns_no_experiment(checkout, edit):
    edit("analysis/text/figure4.py", "edges better", "edges ahead")
    assert checkout.run("-n") == {"figure"}


def test_editing_a_formula_reruns_its_experiments_with_the_new_code(checkout, edit):
    curve = checkout.folder / "results/mine/figure4.csv"
    assert pd.read_csv(curve)["difference"].abs().max() > 0
    edit("mixture/formulas/odds.py", "(odds * own + below) / (odds + 1)", "own")
    rerun = checkout.run()
    assert "good-turing" in rerun
    assert "cut" not in rerun
    assert pd.read_csv(curve)["difference"].abs().max() == 0


def test_four_lines_train_with_a_warning(tmp_path):
    (tmp_path / "my text é.txt").write_text("the cat sat\nthe dog sat\na cat ran\nowls hoot\n")
    result = snakemake(tmp_path, CONFIG, *TARGETS)
    assert result.returncode == 0, result.stdout
    assert "warning: corpus 'mine': some Good-Turing discounts cannot be" in result.stdout
    table = pd.read_csv(tmp_path / "results/mine/table1.csv")
    assert np.isfinite(table["perplexity"]).all()


@pytest.mark.parametrize(
    ("text", "changes", "message"),
    [
        ("a\n", {"estimator": []}, "unknown config key 'estimator'; did you mean 'estimators'?"),
        ("", {}, "is empty; point the corpus at some text"),
        ("a b\n", {}, "add text, or lower `split` in the config"),
        ("", {"corpora": {"mine": {"url": "file:///no/such"}}}, "`path` to a copy on disk"),
    ],
)
def test_bad_input_ends_with_one_clear_line(tmp_path, text, changes, message):
    (tmp_path / "my text é.txt").write_text(text)
    result = snakemake(tmp_path, CONFIG | changes, *TARGETS)
    assert result.returncode != 0
    assert "Traceback" not in result.stdout
    assert any(line.endswith(message) for line in result.stdout.splitlines()[-6:]), result.stdout


def test_a_killed_job_leaves_nothing_that_looks_finished(tmp_path):
    source = tmp_path / "my text é.txt"
    os.mkfifo(source)  # The job blocks on this, halfway through its work.
    text = tmp_path / "results/mine/work/text"
    command = snakemake_command(tmp_path, CONFIG, "results/mine/work/text")
    process = subprocess.Popen(command, cwd=tmp_path, start_new_session=True)
    try:
        for _ in range(600):
            if begun := list(text.parent.glob(".partial-*/all.txt")):
                break
            time.sleep(0.1)
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    assert begun
    assert not text.exists()
    source.unlink()
    source.write_text("a b\n")
    resumed = snakemake(
        tmp_path, CONFIG, "results/mine/work/text", "--nolock", "--rerun-incomplete"
    )
    assert planned(resumed) == {"extract"}
    assert (text / "all.txt").read_text().strip() == "a b"


def test_jobs_start_wherever_the_interpreter_lies(tmp_path):
    place = tmp_path / "My Projects [2] {b} (l'été) $HOME"
    place.symlink_to(sys.prefix)
    python = place / Path(sys.executable).relative_to(sys.prefix)
    (tmp_path / "my text é.txt").write_text("a b\n")
    command = [python, *snakemake_command(tmp_path, CONFIG, "results/mine/work/text")[1:]]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert "My Projects" in (tmp_path / ".snakemake/edgemix-python").read_text()


def test_table1_csv_holds_the_penn_treebank_check_values(tmp_path, ptb_wheel):
    config = {
        "run": {"text": ["ptb"]},
        "corpora": {"ptb": {"path": str(ptb_wheel)}},
        "cuts": [{"vocabulary": 20000, "depth": 3}],
        "estimators": ["good-turing"],
    }
    assert "table1" in planned(snakemake(tmp_path, config, "results/ptb/table1.csv"))
    table = pd.read_csv(tmp_path / "results/ptb/table1.csv").set_index(["model", "adapt"])
    expected = {("katz", "none"): 165.23, ("edge", "none"): 167.273, ("node", "all"): 163.349}
    assert table["perplexity"][list(expected)].to_dict() == pytest.approx(expected, abs=0.01)
    assert table["online_perplexity"]["edge", "none"] == pytest.approx(214.630, abs=0.01)
