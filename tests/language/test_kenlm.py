"""`edgemix.kenlm`, against KenLM's own module and under one of its clients."""

import copy
import math
import pickle
import subprocess
import sys
from importlib.util import find_spec
from itertools import product

import pytest
from support import markov_text
from test_arpa import FOREIGN, random_arpa
from test_cli import COMMAND, run

import edgemix
from edgemix import kenlm
from edgemix.corpus.io.stdin import StdinStream

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")]
TRAIN, TEST = (markov_text(count, seed=count).splitlines() for count in (400, 30))


def states_along(module, model, words, bos=True):
    states = [module.State()]
    (model.BeginSentenceWrite if bos else model.NullContextWrite)(states[0])
    for word in words:
        states.append(module.State())
        model.BaseScore(states[-2], word, states[-1])
    return states


def test_every_value_on_random_files_equals_kenlms(tmp_path, random):
    peer = pytest.importorskip("kenlm")
    for _ in range(60):
        text = random_arpa(random)
        # KenLM would go on from the weight of an n-gram that ends a sentence. We start afresh.
        lines = (
            line.partition("</s>\t")[0] + "</s>" * ("</s>\t" in line) for line in text.split("\n")
        )
        (path := tmp_path / "x.arpa").write_text("\n".join(lines))
        ours, theirs = kenlm.Model(path), peer.Model(str(path))
        assert (ours.order, ours.path) == (theirs.order, theirs.path)
        for length, bos, eos in product(range(6), [True, False], [True, False]):
            words = random.choice([*"aabbcc", "new", "<UNK>", "<s>", "</s>"], length).tolist()
            sentence = " ".join(words)
            assert ours.score(sentence, bos, eos) == pytest.approx(
                theirs.score(sentence, bos, eos), abs=1e-3
            ), (text, sentence, bos, eos)
            scored = (model.full_scores(sentence, bos, eos) for model in (ours, theirs))
            for mine, expected in zip(*scored, strict=True):
                assert mine == (pytest.approx(expected[0], abs=1e-3), *expected[1:]), (
                    text,
                    sentence,
                )
            assert [word in ours for word in words] == [word in theirs for word in words]


def test_states_merge_as_kenlms_do(tmp_path):
    peer = pytest.importorskip("kenlm")
    edgemix.train(TRAIN, tokenized=True).export_arpa(path := tmp_path / "x.arpa", ngrams=400)
    ours, theirs = (
        [state for line in TEST for state in states_along(module, model, line.split())]
        for module, model in ((kenlm, kenlm.Model(path)), (peer, peer.Model(str(path))))
    )
    assert list(map(ours.index, ours)) == list(map(theirs.index, theirs))


@pytest.mark.parametrize(
    "options", [{}, {"estimator": "witten-bell"}, {"model": "katz"}, {"classes": 4}]
)
def test_any_model_scores_as_it_does_itself_and_equal_states_have_one_future(tmp_path, options):
    own = edgemix.train(TRAIN, tokenized=True, **options)
    own.save(tmp_path / "model")
    model, futures = kenlm.Model(tmp_path / "model"), {}
    for line in [*TEST, *TRAIN[:9], "w2 never w3"]:
        expected, words = own.sentence_log_probability(line) / math.log(10), line.split()
        assert model.score(line) == pytest.approx(expected)
        assert sum(log for log, _, _ in model.full_scores(line)) == pytest.approx(expected)
        assert model.perplexity(line) == pytest.approx(own.perplexity([line]).perplexity)
        for length, state in enumerate(states_along(kenlm, model, words)):
            future = own.log_probability("w4", words[:length])
            assert futures.setdefault(state, future) == pytest.approx(future)
    assert len(futures) < sum(len(line.split()) for line in [*TEST, *TRAIN[:9]])


def test_odd_uses(tmp_path):
    (path := tmp_path / "x.arpa").write_text(FOREIGN)
    config = kenlm.Config()
    config.load_method = kenlm.LoadMethod.LAZY
    model = pickle.loads(pickle.dumps(kenlm.LanguageModel(bytes(path), config)))
    assert model.score("café\tb\n") == model.score("café b".encode()) != model.score("café\xa0b")
    state = states_along(kenlm, model, ["café"])[-1]
    kept = copy.copy(state)
    assert model.BaseFullScore(state, "", state).oov
    assert copy.deepcopy(kept) == kept != state
    assert sorted([kept, state]) == [kenlm.State(), kept]
    path.write_bytes(b"mmap lm http://kheafield.com/code format version 5\n\0")
    with pytest.raises(OSError, match="KenLM's binary format"):
        kenlm.Model(path)


DECODE = """
import sys
import numpy as np
if sys.argv[1] == "ours":
    from edgemix import kenlm
    sys.modules["kenlm"] = kenlm
from pyctcdecode import build_ctcdecoder
labels, random = ["", " ", *"w0123456789"], np.random.default_rng(0)
words = [f"w{number}" for number in range(2, 32)]
path = None if sys.argv[1] == "none" else sys.argv[2]
decoder = build_ctcdecoder(labels, path, unigrams=words, alpha=1)
for line in sys.stdin:
    said = [index for letter in line.strip() for index in (labels.index(letter), 0)]
    logits = 4 * np.eye(len(labels))[said] + random.normal(size=(len(said), len(labels)))
    print(decoder.decode(logits, beam_width=20))
"""


@pytest.mark.skipif(not (find_spec("pyctcdecode") and find_spec("kenlm")), reason="needs both")
@pytest.mark.slow
def test_pyctcdecode_decodes_to_the_same_text(tmp_path):
    model = edgemix.train(TRAIN, tokenized=True, depth=3)
    model.save(tmp_path / "model")
    model.export_arpa(tmp_path / "model.arpa")

    def decoded(module, name):
        command = [sys.executable, "-c", DECODE, module, tmp_path / name]
        return subprocess.run(
            command, input="\n".join(TEST), text=True, capture_output=True, check=True
        ).stdout.splitlines()

    theirs = decoded("theirs", "model.arpa")
    assert decoded("ours", "model.arpa") == theirs
    by_mixture, by_none = (
        sum(map(str.__eq__, theirs, decoded(m, "model"))) for m in ("ours", "none")
    )
    assert by_none < 0.9 * len(TEST) < by_mixture


@pytest.mark.parametrize("adapt", ["none", "all"])
@pytest.mark.slow
def test_score_answers_each_line_as_it_arrives(tmp_path, adapt):
    model = edgemix.train(TRAIN, tokenized=True)
    model.save(tmp_path / "model")
    command = ["timeout", "120", *COMMAND, "score", tmp_path / "model", "-", "--adapt", adapt]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    lines = ["w2", "", *TEST[:3]]
    with subprocess.Popen(command, bufsize=0, **pipes) as process:
        for line, expected in zip(lines, model.score(lines, adapt), strict=True):
            process.stdin.write(f"{line}\r\n".encode())
            answer = process.stdout.readline().decode()
            assert answer == f"{sum(expected.log_probabilities):.6f}\t{line}\n"
        assert b"line 6: not valid UTF-8" in process.communicate(b"\xff\n")[1]


def test_a_paragraph_is_answered_when_its_blank_line_arrives():
    blocks = iter([b"a b\n", b"\n", b"never read"])
    first = next(edgemix.train(["a b"], paragraphs=True).score(StdinStream(blocks)))
    assert (first.words, list(blocks)) == (["a", "b", "</s>"], [b"never read"])


def test_a_file_in_another_encoding_gets_a_remedy_that_each_interface_has(tmp_path):
    edgemix.train(["un café"], model="katz", tokenized=True).export_arpa(path := tmp_path / "lm")
    path.write_bytes(path.read_text(encoding="utf-8").encode("cp1252"))
    with pytest.raises(OSError, match=r"line \d+: not valid UTF-8; convert it to UTF-8$"):
        kenlm.Model(path)
    assert run("info", path).stderr.endswith("name its encoding with --model-encoding\n")
