"""A number or a file that would mislead comes with a warning, and an ordinary one with none."""

import json
import math
import pickle
import subprocess
import sys

import pytest
from support import EXAMPLES, HOME

import edgemix
from edgemix import EdgemixWarning

pytestmark = pytest.mark.filterwarnings("error::edgemix.EdgemixWarning", "ignore:.*discounts")
STORY = EXAMPLES / "story.txt"


@pytest.fixture(scope="module")
def model():
    return edgemix.train(STORY)


def test_a_vocabulary_that_misses_the_text(model):
    with pytest.warns(EdgemixWarning, match="covers only .* lacks 'the'"):
        edgemix.train(STORY, vocabulary=["THE", "ferry"])
    assert len(edgemix.train(STORY, vocabulary=model.words[:-10]).words) == len(model.words) - 10


@pytest.mark.parametrize(
    "ask",
    [
        lambda model: model.predict(["The", "ferry,"]),
        lambda model: model.sentence_log_probability(["The", "ferry."]),
        lambda model: list(model.score([["The", "ferry."]])),
    ],
)
def test_a_listed_word_that_the_model_would_split(ask):
    with pytest.warns(EdgemixWarning, match="as the 2 tokens"):
        ask(edgemix.train(STORY))


@pytest.mark.parametrize("word", ["ferry.", "zebra,", "(well-known)", "a-" * 40])
def test_a_word_of_several_tokens_gets_their_sum_or_is_refused(model, word):
    as_written = model.surprisal([f"The {word}"])["bits"][1]
    assert model.log_probability(word, "The") == pytest.approx(-as_written * math.log(2))
    for ask in (model.explain, model.learn_word):
        with pytest.raises(edgemix.EdgemixError, match="tokens to this model; give just one"):
            ask(word)


def test_a_word_that_is_just_unknown_or_is_known_whole_gets_no_warning(model):
    unknown = model.log_probability("<unk>")
    assert [model.log_probability(word) for word in ("zèbre", "don't", "3.5", "%")] == [unknown] * 4
    for whole in (edgemix.train([["u.s."]]), edgemix.train(["u.s."], tokenized=True)):
        assert whole.log_probability("u.s.") > whole.log_probability("<unk>")
        assert whole.sentence_log_probability(["u.k."]) < 0


@pytest.mark.parametrize(
    ("name", "message"), [("lm.arpa", "export"), ("LM.ARPA.gz", "export"), ("lm.gz", "no .gz")]
)
def test_a_name_that_promises_another_format(model, tmp_path, name, message):
    with pytest.warns(EdgemixWarning, match=message):
        model.save(tmp_path / name)
    assert edgemix.load(tmp_path / name).words == model.words


@pytest.mark.slow
def test_pyctcdecode_finds_a_model_named_bin_again(model, tmp_path):
    model.save(tmp_path / "story.bin")
    script = """
import os, sys
import edgemix
sys.modules["kenlm"] = edgemix.kenlm
from pyctcdecode import BeamSearchDecoderCTC, build_ctcdecoder
import numpy as np
labels = ["", " ", *"abcdefghijklmnopqrstuvwxyz"]
decoder = build_ctcdecoder(labels, "story.bin", unigrams=edgemix.load("story.bin").words[2:])
os.mkdir("saved")
decoder.save_to_dir("saved")
logits = 9.0 * np.eye(len(labels))[[labels.index(letter) for letter in "the sea"]]
print(BeamSearchDecoderCTC.load_from_dir("saved").decode(logits))
"""
    pytest.importorskip("pyctcdecode")
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path) == b"the sea\n"


@pytest.mark.slow
def test_a_blend_unpickles_in_a_process_that_has_imported_nothing(model):
    both = edgemix.blend([model, edgemix.train(STORY, model="katz")], weights=[1, 1])
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).log_probability('The'))"
    printed = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(both))
    assert json.loads(printed) == both.log_probability("The")


@pytest.mark.slow
def test_a_users_mypy_knows_which_models_learn(tmp_path):
    (tmp_path / "user.py").write_text(
        "import edgemix\n"
        "edgemix.train(['a']).learn(['b'])\n"
        "edgemix.train('a.txt', model='node', depth=3, classes=[5]).explain('b')\n"
        "[item.perplexity for item in edgemix.load('m').score(['a'], per='item')]\n"
        "edgemix.train(['a'], model='katz').learn(['b'])\n"
        "edgemix.train(['a'], dept=3)\n"
    )
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "user.py"]
    report = subprocess.run(command, cwd=HOME, capture_output=True, text=True).stdout
    errors = {line.split(":")[1] for line in report.splitlines() if ": error:" in line}
    assert errors == {"5", "6"}, report
