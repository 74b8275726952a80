"""What `make` shows: `edgemix run --brief`."""

import os
import signal
import subprocess
import sys
import time

import pytest
from support import markov_text


def brief(folder, *options):
    (folder / "small.yaml").write_text("cuts: [{vocabulary: 20, depth: 2}]\nestimators: [kt]\n")
    command = [sys.executable, "-m", "edgemix", "run", "--brief", *options]
    command += ["--configfile", "small.yaml", "--config", "text=mine.txt"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.run(command, cwd=folder, text=True, **pipes)


@pytest.mark.slow
def test_a_run_ends_with_its_verdicts_and_the_paths_to_open(tmp_path):
    (tmp_path / "mine.txt").write_text(markov_text(300))
    assert "rule prepare:" in brief(tmp_path, "-n").stdout
    for opening in ("jobs done in", "Nothing to be done"):
        shown = brief(tmp_path).stdout
        assert opening in shown
        assert "  Edges beat nodes: " in shown
        assert "results/mine/: verdicts.md figure4.png table1.md" in shown
        assert shown.endswith("results/index.html\n")
        assert len(shown.splitlines()) < 40
    # Under another prior those verdicts are out of date, though this target is not.
    shown = brief(tmp_path, "results/mine/coverage.csv", "--config", "prior=0.1").stdout
    assert "Nothing to be done" in shown
    assert "Verdicts" not in shown


@pytest.mark.parametrize("quiet", [[], pytest.param(["--quiet=all"], marks=pytest.mark.slow)])
def test_a_failure_shows_the_jobs_message_and_its_log(tmp_path, quiet):
    (tmp_path / "mine.txt").write_text("")
    result = brief(tmp_path, *quiet, "--config", "output=runs (2)")
    message, where = result.stdout.splitlines()
    assert result.returncode == 1
    assert message.endswith("is empty; point the corpus at some text")
    assert where == "The job extract failed. Its log: runs (2)/mine/logs/extract.log"


@pytest.mark.slow
def test_ctrl_c_is_no_failure(tmp_path):
    os.mkfifo(tmp_path / "mine.txt")  # The first job waits for this for ever.
    command = [sys.executable, "-m", "edgemix", "run", "--brief", "--config", "text=mine.txt"]
    options = {"stderr": subprocess.PIPE, "text": True, "process_group": 0}
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, cwd=tmp_path, **options) as process:
        while process.poll() is None and not (tmp_path / "results/mine/logs/extract.log").exists():
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGINT)
        [line] = process.communicate()[1].splitlines()
    assert line.startswith("Stopped after 0 of ")
    assert process.returncode != 0
