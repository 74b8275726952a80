"""Steps that are timed inside a process of their own. Each prints its seconds, last."""

import json
import sys
import time
from pathlib import Path

import numpy as np

import edgemix
from edgemix.backoff.arpa_writer import write_arpa
from edgemix.base.jit import available_threads
from edgemix.corpus.datasets.cuts import Cut
from edgemix.corpus.datasets.prepared import prepare
from edgemix.corpus.tokenizer import Preparation
from edgemix.experiments.methods.replaying import Labels, plans
from edgemix.experiments.methods.rows import resolve
from edgemix.mixture.replay.driver import replay


def online_loss(tokens: str, pruning: str) -> None:
    cut = Cut.open(tokens)
    for text in (cut.train[:1000], cut.train):  # The first only loads the kernels.
        started = time.perf_counter()
        [row] = resolve({"paper": {"pruning": pruning}}, 2)
        [(_, plan)] = plans(row.mixtures, text, len(text), Labels(text, cut.words))
        loss = -sum(np.log(piece).sum() for piece in replay(plan, available_threads())) / len(text)
    print(loss, time.perf_counter() - started)


def prepare_text(text: str, folder: str) -> None:
    started = time.perf_counter()
    sizes = {"valid": 0.01, "test": 0.1}
    prepare(Path(text), Preparation(lowercase=True), sizes, 0, Path(folder))
    seconds = time.perf_counter() - started
    print(sum(len(np.load(path, "r")) for path in Path(folder).glob("*.npy")), seconds)


def train_speech(data: str, dictionary: str, model: str, options: str) -> None:
    from edgemix import speech

    for folders in (sorted(Path(data).iterdir())[:3], data):  # The first only loads the kernels.
        started = time.process_time()
        speech.train(folders, dictionary, threads=1, **json.loads(options)).save(model)
    print(time.process_time() - started)


def prune(model: str, folder: str, *sizes: str) -> None:
    """`export --ngrams` for several sizes, in one descent."""
    started, loaded = time.perf_counter(), edgemix.load(model)
    for size, table in zip(sizes, loaded._pruned(5, list(map(int, sizes))), strict=True):
        write_arpa(table, loaded.words, Path(folder, f"{size}.arpa"))
    print(time.perf_counter() - started)


if __name__ == "__main__":
    tasks = (online_loss, prepare_text, train_speech, prune)
    {task.__name__: task for task in tasks}[sys.argv[1]](*sys.argv[2:])
