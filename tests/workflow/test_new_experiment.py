"""The manual's steps for adding an experiment, followed in a copy of the project."""

import os
import re
import shutil

import pandas as pd
import pytest
from support import HOME, markov_text, planned, snakemake


def insert(path, line, before):
    text = path.read_text()
    assert before in text
    path.write_text(text.replace(before, f"{line}\n{before}"))


@pytest.mark.slow
def test_three_files_and_two_lines_give_a_figure_on_the_page(tmp_path):
    home = tmp_path / "checkout"
    for name in ("src", "workflow", "config"):
        shutil.copytree(HOME / name, home / name)
    for name in ("Snakefile", "environment.yml"):
        shutil.copy(HOME / name, home)
    steps = (HOME / "docs/architecture.md").read_text().partition("## Adding an experiment")[2]
    files = re.findall(r" in `([\w/]+\.\w+)`\.[^{}]*?```\w+\n(.*?)```", steps, re.DOTALL)
    assert len(files) == 3
    for name, content in files:
        (home / name).write_text(content)
    include, entry = re.findall(r"^Add `(.+?)` to", steps, re.MULTILINE)
    insert(home / "Snakefile", include, 'include: "workflow/rules/exhibits.smk"')
    insert(home / "src/edgemix/analysis/exhibits.py", entry, '    "tuning": (')

    (tmp_path / "mine.txt").write_text(markov_text(200))
    config = {"run": {"lengths": ["mine"]}, "corpora": {"mine": {"path": "mine.txt"}}}
    options = {"home": home, "env": os.environ | {"PYTHONPATH": str(home / "src")}}
    assert {"lengths", "figure"} <= planned(snakemake(tmp_path, config, **options))
    assert 150 < pd.read_csv(tmp_path / "results/mine/lengths.csv")["sentences"].sum() < 200
    assert "How many training sentences" in (tmp_path / "results/index.html").read_text()

    measuring = home / files[0][0]
    measuring.write_text(measuring.read_text().replace("cut.train", "cut.test"))
    rerun = planned(snakemake(tmp_path, config, "-n", **options))
    assert rerun == {"lengths", "figure", "index", "all"}
