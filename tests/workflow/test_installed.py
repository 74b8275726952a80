"""The package away from its checkout."""

import os
import shutil
import subprocess
import sys

import pytest
from support import EXAMPLES, HOME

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


def git_url(source, folder):
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "Test"]):
        subprocess.run([*git, *step], check=True)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize(("origin", "target"), [(wheel, "table1.md"), (git_url, "coverage.csv")])
def test_edgemix_run_works_in_any_folder(source, tmp_path, origin, target):
    site, folder = tmp_path / "site", tmp_path / "my folder"
    subprocess.run([*PIP, "install", "--no-deps", "-t", site, origin(source, tmp_path)], check=True)
    assert not (site / "edgemix/home/config/local.yaml").exists()
    folder.mkdir()
    config = f"text: {EXAMPLES / 'story.txt'}\ncuts: [{{vocabulary: 50, depth: 2}}]\n"
    (folder / "mine.yaml").write_text(config)
    command = [site / "bin/edgemix", "run", f"results/story/{target}", "--configfile", "mine.yaml"]
    env = os.environ | {"PYTHONPATH": str(site)}
    result = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    assert str(site / "edgemix/home") in result.stderr
    assert "story" in (folder / "results/story" / target).read_text(), result.stderr
