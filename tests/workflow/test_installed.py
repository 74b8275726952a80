"""The package away from its checkout."""

import json
import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from support import EXAMPLES, HOME, blocks, markov_text

pytestmark = pytest.mark.slow
PIP = [sys.executable, "-m", "pip", "--quiet"]
SHIPPED = ("src", "workflow", "config", "profiles", "notebooks")


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    source = tmp_path_factory.mktemp("source")
    for name in SHIPPED:
        shutil.copytree(HOME / name, source / name)
    for name in (
        "pyproject.toml",
        "README.md",
        "LICENSE",
        "Snakefile",
        "environment.yml",
        ".gitignore",
    ):
        shutil.copy(HOME / name, source)
    return source


def wheel(source, folder):
    subprocess.run([*PIP, "wheel", "--no-deps", "-w", folder, source], check=True)
    return next(folder.glob("*.whl"))


def git_url(source):
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "Test"]):
        subprocess.run([*git, *step], check=True)
    return f"git+{source.as_uri()}"


def installed(requirement, site):
    """The environment of a user who has installed edgemix, and has no checkout."""
    subprocess.run([*PIP, "install", "--no-deps", "-t", site, requirement], check=True)
    assert not (site / "edgemix/home/config/local.yaml").exists()
    return os.environ | {"PYTHONPATH": str(site), "PATH": f"{site}/bin:{os.environ['PATH']}"}


def test_edgemix_run_works_from_a_git_url_in_any_folder(source, tmp_path):
    env, folder = installed(git_url(source), tmp_path / "site [1]"), tmp_path / "my folder"
    folder.mkdir()
    config = f"text: {EXAMPLES / 'story.txt'}\ncuts: [{{vocabulary: 50, depth: 2}}]\n"
    (folder / "mine.yaml").write_text(config)
    command = ["edgemix", "run", "results/story/coverage.csv", "--configfile", "mine.yaml"]
    result = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    assert str(tmp_path / "site [1]/edgemix/home") in result.stderr
    assert "story" in (folder / "results/story/coverage.csv").read_text(), result.stderr
    call = (
        f"import edgemix; print(edgemix.study({str(EXAMPLES / 'story.txt')!r}, {{'paper': {{}}}}))"
    )
    assert b"kneser-ney" in subprocess.check_output(
        [sys.executable, "-c", call], cwd=folder, env=env
    )
    assert len(json.loads((folder / "results/story/manifest.json").read_text())["commit"]) == 40


def test_the_tutorial_works_from_a_wheel(source, tmp_path):
    env, folder = installed(wheel(source, tmp_path), tmp_path / "site"), tmp_path / "my study"
    folder.mkdir()
    page = HOME / "docs/your-study.md"
    mine, *notebook = blocks(page, "python")
    files = {"mine.py": mine, "study.yaml": blocks(page, "yaml")[0], "text.txt": markov_text(2000)}
    for name, content in files.items():
        (folder / name).write_text(content)
    printed = []
    for step in (["bash", "-ec", *blocks(page, "sh")], [sys.executable, "-c", "".join(notebook)]):
        result = subprocess.run(step, cwd=folder, env=env, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr
        printed.append(result.stdout)
    assert printed[0].endswith("results/index.html\n")
    # The workflow and the one call give the same answer, and the same numbers.
    assert printed[1].partition("\n")[0] in printed[0]
    table = pd.read_csv(folder / "results/text/methods.csv")
    assert all(f"{own:.3f}" in printed[1] for own in table["perplexity"])
    swept = pd.read_csv(folder / "results/text/sweep_differences.csv")
    assert swept.groupby("method")["perplexity"].nunique().tolist() == [3] * 4
    assert (folder / "differences.pdf").read_bytes().startswith(b"%PDF")
