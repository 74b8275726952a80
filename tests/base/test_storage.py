"""Saved models, and the promise that old ones open."""

import json
import subprocess
import sys

import numpy as np
import pytest
import safetensors.numpy
from support import DATA, EXAMPLES

import edgemix
from edgemix import EdgemixError
from edgemix.base import storage

# Never rewrite a file under tests/data/v1. A new format version gets a new folder.
EXPECTED = json.loads((DATA / "v1/expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED["language"])
def test_a_language_model_of_format_1_opens_and_scores_as_it_did(name):
    model, expected = edgemix.load(DATA / "v1" / name), EXPECTED["language"][name]
    found = {adapt: model.perplexity(EXPECTED["text"], adapt).perplexity for adapt in expected}
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("name", EXPECTED["chunkers"])
def test_a_chunker_of_format_1_opens_and_predicts_as_it_did(name):
    transducer = edgemix.Chunker.load(DATA / "v1" / name).transducer
    found = transducer.distributions(EXPECTED["tags"])[:, 0]
    assert found == pytest.approx(EXPECTED["chunkers"][name])


@pytest.fixture
def saved(tmp_path):
    edgemix.train(EXAMPLES / "story.txt").save(tmp_path / "model")
    return tmp_path / "model"


def test_it_is_a_safetensors_file(saved):
    words = safetensors.numpy.load_file(saved)["words"]
    assert words.tobytes().startswith(b"<unk>\n</s>\nthe\n")


def test_any_damage_is_noticed(saved, random):
    whole = saved.read_bytes()
    header = 8 + int.from_bytes(whole[:8], "little")
    places = [*range(0, len(whole[:header].rstrip()), 7), *random.integers(header, len(whole), 40)]
    flipped = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in places]
    for damaged in [whole[:4], whole[:30], whole[:-1], whole + b"x", *flipped]:
        saved.write_bytes(damaged)
        with pytest.raises(EdgemixError, match=r"damaged|not an edgemix model"):
            edgemix.load(saved)


def test_newer_and_foreign_files(saved, monkeypatch):
    with pytest.raises(EdgemixError, match="is a language model"):
        edgemix.Chunker.load(saved)
    with pytest.raises(EdgemixError, match="not a language model"):
        edgemix.load(DATA / "v1/tree.chunker")
    with monkeypatch.context() as patch:
        patch.setattr(storage, "FORMAT_VERSION", 99)
        edgemix.load(saved).save(saved)
    with pytest.raises(EdgemixError, match=r"format version 99.*upgrade"):
        edgemix.load(saved)
    safetensors.numpy.save_file({"weights": np.zeros(3)}, saved)
    with pytest.raises(EdgemixError, match="not an edgemix model"):
        edgemix.load(saved)


def test_a_failed_write_leaves_the_old_model_and_nothing_else(saved, monkeypatch):
    def fail(*_):
        raise KeyboardInterrupt

    before = saved.read_bytes()
    monkeypatch.setattr(storage, "blocks", fail)
    with pytest.raises(KeyboardInterrupt):
        edgemix.load(saved).save(saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


@pytest.mark.slow
def test_the_commands_work_with_only_what_windows_has(tmp_path):
    program = """
import fcntl, os, runpy, signal, sys
def fsync(number):
    if fcntl.fcntl(number, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY:
        raise OSError(9, "Bad file descriptor")
os.fsync, sys.modules["fcntl"] = fsync, None
del signal.SIGHUP
vars(os).pop("O_TMPFILE", None)
runpy.run_module("edgemix", run_name="__main__")
"""
    command = ["train", EXAMPLES / "story.txt", "-o", tmp_path / "model"]
    subprocess.run([sys.executable, "-c", program, *command], check=True)
    assert "ferry" in edgemix.load(tmp_path / "model").words
