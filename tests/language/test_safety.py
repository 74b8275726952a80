"""Nothing is lost or left behind, whatever other processes, threads and files do."""

import copy
import gzip
import multiprocessing
import os
import pickle
import resource
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from joblib import Parallel, delayed
from support import DATA, EXAMPLES, markov_text
from test_cli import COMMAND, PIPES, run

import edgemix
from edgemix import EdgemixError
from edgemix.base import files, storage
from edgemix.corpus.datasets import cuts, prepared
from edgemix.corpus.tokenizer import Preparation


@pytest.fixture
def saved(tmp_path):
    edgemix.train(EXAMPLES / "story.txt").save(tmp_path / "model")
    return tmp_path / "model"


@pytest.mark.slow
def test_updates_at_once_all_count(saved):
    before = edgemix.load(saved).info()["tokens"]
    command = [*COMMAND, "update", saved, "-"]
    processes = [subprocess.Popen(command, stdin=subprocess.PIPE, **PIPES) for _ in range(3)]
    text = b"the ferry\n" * 50_000
    feeders = [threading.Thread(target=process.communicate, args=[text]) for process in processes]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, feeders))
    assert edgemix.load(saved).info()["tokens"] == before + 3 * 150_000
    assert list(saved.parent.iterdir()) == [saved]


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
@pytest.mark.slow
def test_a_signal_during_a_save_leaves_the_old_model_alone(saved, name):
    program = (
        "import os, signal, time; from edgemix.base import storage;"
        "from edgemix.cli.main import main;"
        f"storage.blocks = lambda *_: (os.kill(os.getpid(), signal.{name}), time.sleep(60)); main()"
    )
    before = saved.read_bytes()
    command = [sys.executable, "-c", program, "update", saved, EXAMPLES / "story.txt"]
    usual = lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)  # noqa: E731
    assert subprocess.run(command, preexec_fn=usual).returncode == 128 + getattr(signal, name)
    assert (list(saved.parent.iterdir()), saved.read_bytes()) == ([saved], before)


def test_content_is_synced_before_it_gets_its_name(tmp_path, monkeypatch):
    seen = []
    monkeypatch.setattr(os, "fsync", lambda _: seen.append((tmp_path / "x").exists()))
    files.write_text(tmp_path / "x", "words")
    assert seen == [False, True]


def test_a_disk_that_fills_gives_an_error(saved, tmp_path):
    (tmp_path / "all.txt").write_text(markov_text(2000))
    (tmp_path / "cut").mkdir()
    prepared.prepare(tmp_path, Preparation(), {"valid": 0.1, "test": 0.1}, 0, tmp_path)
    cuts.cut(tmp_path, 9, None, tmp_path / "cut")
    model, limits = edgemix.load(saved), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            cuts.cut(tmp_path, 9, None, tmp_path / "cut")
        with pytest.raises(EdgemixError, match=r"cannot write .*model"):
            model.save(saved)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert edgemix.load(saved).info() == model.info()


def test_a_model_loads_while_it_is_being_replaced(saved):
    models, done = [edgemix.load(saved), edgemix.train(["a b"])], threading.Event()

    def replace():
        while not done.is_set():
            for model in models:
                model.save(saved)

    (writer := threading.Thread(target=replace)).start()
    try:
        assert {edgemix.load(saved).words for _ in range(300)} <= {model.words for model in models}
    finally:
        done.set()
        writer.join()


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_fork_scores_while_another_thread_is_reading(saved):
    model, reading, done = edgemix.load(saved), threading.Event(), threading.Event()
    model.sentence_log_probability(["the"])

    def slow_words():
        reading.set()
        done.wait()
        yield "the"

    threading.Thread(target=model.sentence_log_probability, args=[slow_words()]).start()
    reading.wait()
    child = multiprocessing.get_context("fork").Process(
        target=model.sentence_log_probability, args=[["the"]], daemon=True
    )
    child.start()
    child.join(20)
    done.set()
    assert child.exitcode == 0


@pytest.mark.slow
def test_a_pickle_holds_what_is_saved_and_works_in_joblib(saved):
    model, chunker = edgemix.load(saved), edgemix.Chunker.load(DATA / "v1/edge.chunker")
    unused = pickle.dumps(model)
    calls = [(model.sentence_log_probability, "The ferry leaves."), (chunker.tag, [["DT", "NN"]])]
    expected = [call(text) for call, text in calls]
    assert pickle.dumps(model) == unused
    assert Parallel(2, max_nbytes=0)(delayed(call)(text) for call, text in calls) == expected
    copy.copy(model).learn(["The ferry leaves."])
    assert pickle.dumps(model) == unused


@pytest.mark.parametrize("name", ["edge.model", "katz.model", "edge.chunker"])
def test_wrong_indices_under_a_right_checksum_are_refused(name, tmp_path):
    stored = storage.load(DATA / "v1" / name)
    load = edgemix.load if name.endswith("model") else edgemix.Chunker.load
    indices = [
        key for key, array in stored.arrays.items() if array.dtype.kind == "i" and array.size > 1
    ]
    for key in set(indices) - {"scale"}:
        array = stored.arrays[key]
        for wrong in (np.full_like(array, -(2**30)), array[:1]):
            storage.save(stored._replace(arrays=stored.arrays | {key: wrong}), tmp_path / "x")
            with pytest.raises(EdgemixError, match="damaged"):
                load(tmp_path / "x")


def test_a_count_in_place_of_a_node_is_refused(saved):
    stored = storage.load(saved)
    values = stored.arrays["entries"][:, 2]
    values[values > 1] = 2**30
    storage.save(stored, saved)
    with pytest.raises(EdgemixError, match="entries"):
        edgemix.load(saved)


@pytest.mark.slow
def test_a_pipe_and_a_packed_model_are_named(saved):
    assert "a pipe or a device" in run("export", saved, "-o", "/dev/stdout").stderr
    saved.write_bytes(gzip.compress(saved.read_bytes()))
    with pytest.raises(EdgemixError, match="unpack it"):
        edgemix.load(saved)
