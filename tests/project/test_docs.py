"""The manual's examples run, its links lead somewhere, and its tables are the published ones."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from support import EXAMPLES, HOME, blocks

from edgemix.pipeline import published
from edgemix.pipeline.config import complete

every_page = pytest.mark.parametrize("page", published.pages(), ids=lambda page: page.name)
# test_installed.py, test_reference.py and test_new_experiment.py follow these.
ELSEWHERE = ("your-study", "api", "architecture")
RUN_HERE = [page for page in published.pages() if page.stem not in ELSEWHERE]
ENV = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    made = {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}
    return made | set(re.findall(r'<a id="(.*?)"', page.read_text()))


def succeeds(command, folder):
    result = subprocess.run(command, cwd=folder, env=ENV, capture_output=True, text=True)
    assert result.returncode == 0, f"{command}\n{result.stderr}"


@pytest.mark.slow
@pytest.mark.parametrize("page", RUN_HERE, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    shutil.copytree(HOME / published.PUBLISHED, tmp_path / published.PUBLISHED)
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("make"):  # CI runs these whole.
            succeeds(["bash", "-c", line.replace("make", "make --dry-run", 1)], HOME)
        elif not line.startswith(("pip ", "source ")):  # test_installed.py covers installing.
            succeeds(["bash", "-o", "pipefail", "-c", line], tmp_path)
    succeeds([sys.executable, "-c", "\n".join(blocks(page, "python"))], tmp_path)
    for config in blocks(page, "yaml"):
        for named in re.findall(r"path: (discs/\w+)", config):
            Path(named).mkdir(parents=True)
        complete(yaml.safe_load(config))
    for snakefile in blocks(page, "snakemake"):
        (tmp_path / "Snakefile").write_text(snakefile)
        succeeds(["snakemake", "--cores=2"], tmp_path)
        assert (tmp_path / "results/story/figure4.png").exists()


@every_page
def test_links_and_quoted_tables_are_current(page):
    text = page.read_text()
    assert published.with_current_tables(text) == text
    links = re.findall(r"\]\((?!https?:)([^)#]+)", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
    places = re.findall(r"\]\(([\w/-]+\.md)?#([^)]+)\)", text)
    assert [p for p in places if p[1] not in anchors(page.parent / (p[0] or page.name))] == []


def test_every_config_key_is_documented():
    def keys(schema):
        if isinstance(schema, dict):
            yield from schema.get("properties", ())
            for part in schema.values():
                yield from keys(part)

    schema = yaml.safe_load((HOME / "workflow/schemas/config.schema.yaml").read_text())
    named = re.findall(
        r"[\w-]+", " ".join(re.findall(r"`[^`\n]+`", (HOME / "docs/configuration.md").read_text()))
    )
    assert set(keys(schema)) - set(named) == set()
