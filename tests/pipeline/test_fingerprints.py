"""Which of a user's files count for a method."""

import random
from pathlib import Path

import pytest

from edgemix.pipeline.fingerprints import fingerprint

SPELLINGS = [
    "data/model.txt",
    "./data/../data/model.txt",
    "data",
    "data/",
    "data/*.txt",
    "~/data/model.txt",
    "$HOME/data",
    "{here}/data/model.txt",
    "file://{here}/data/model.txt",
]


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("data/model.txt", "other/model.txt", "results/table1.csv", "top.txt"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text("old")


def notices(settings, name):
    before = fingerprint(settings)
    Path(name).parent.mkdir(exist_ok=True)
    with open(name, "a") as file:
        file.write(" and new")
    return fingerprint(settings) != before


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_file_counts_however_it_is_spelled_and_nested(spelling):
    draw, settings = random.Random(spelling), spelling.format(here=Path.cwd())
    for _ in range(draw.randint(1, 5)):
        settings = draw.choice([[1, settings], {"other": None, "x": settings}])
    assert notices(settings, "data/model.txt")
    assert not notices(settings, "other/model.txt")


def test_a_key_may_name_a_file():
    assert notices({"weights": {"top.txt": 0.3}}, "top.txt")


def test_a_folder_counts_with_its_new_files_but_not_with_pythons_cache():
    assert notices("data", "data/more.txt")
    assert not notices("data", "data/__pycache__/helper.pyc")


def test_the_runs_own_folder_counts_without_the_results():
    assert notices({"folder": "."}, "top.txt")
    assert not notices({"folder": ".", "separator": "", "above": ".."}, "results/table1.csv")


def test_methods_are_found_at_any_depth_and_other_text_is_passed_over():
    Path("mine.py").write_text("def f(word): ...")
    settings = {"contexts": [{"by": "mine.py:f"}], "server": "nowhere:80", "odd": "a\0[b" * 999}
    assert list(fingerprint(settings)) == ["mine.py:f"]
