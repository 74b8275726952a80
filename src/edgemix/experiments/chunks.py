"""Figure 3's experiment: choose each setting without the test data, and only then test it."""

import operator
import time
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from edgemix.base.jit import map_threads
from edgemix.corpus import conll
from edgemix.corpus.datasets import splits
from edgemix.corpus.datasets.documents import document_ends
from edgemix.experiments.bootstrap import interval, resampled_ratios
from edgemix.transducer import phrases
from edgemix.transducer.chunker import Chunker, Labelled, joined
from edgemix.transducer.model import Transducer

Options = dict[str, Any]
_HELD_OUT = 0.1


def read_parts(
    text: Path, split: Mapping[str, Any], seed: int, **columns: Any
) -> list[list[Labelled]]:
    """The training and test sentences of an extracted corpus. `columns` are for `conll.read`."""
    if not (whole := text / "all.txt").exists():
        return [conll.read(text / f"{p}.txt", **columns).labelled() for p in ("train", "test")]
    read = conll.read(whole, **columns)
    sentences, content = read.labelled(), np.fromfile(whole, np.uint8)
    line_ends = np.flatnonzero(content == ord("\n"))[[own.lines[0] for own in read.sentences]]
    documents = np.searchsorted(document_ends(whole), line_ends, side="right")
    lengths = np.array([len(tags) for tags, _ in sentences])
    parts = splits.draw_sentences(lengths, split, seed, documents)
    return [[sentences[index] for index in parts[part]] for part in ("train", "test")]


def _grid(**choices: Sequence[Any]) -> list[Options]:
    return [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]


def plan(method: str, config: Mapping[str, Any]) -> Iterator[tuple[Options, list[Options]]]:
    """For each point of a method's line, what is fixed and the settings to choose from."""
    papers_path = {"depth": config["depth"], "following": 0, "previous_outputs": 0}
    if method == "mixture":
        yield from (({"model": model, **papers_path}, _grid()) for model in ("node", "edge"))
    elif method == "lookahead":
        paths = _grid(depth=[5, 6, 7], following=[2], previous_outputs=[0, 1])
        yield from (({"model": "edge", "labels": labels}, paths) for labels in ("binary", "bio"))
    else:
        fixed, choices = {"model": method, **papers_path}, _grid()
        if method == "shared":
            choices = _grid(**config["merging"])
        elif method != "tree":
            fixed |= {"model": "pruned", "shared_leaves": method == "pruned-shared"}
            choices = _grid(penalty=config["penalties"])
        yield from ((fixed | {"nodes": budget}, choices) for budget in config["budgets"])


def _choose(train: list[Labelled], fixed: Options, choices: list[Options], threads: int) -> Options:
    # The paper picks what does best on the training data. Ours would overfit under that rule.
    split = len(train) - max(int(_HELD_OUT * len(train)), 1)
    on_training = fixed["model"] == "shared" or split == 0
    fit, check = (train, train) if on_training else (train[:split], train[split:])
    options = dict(fixed)
    labelling, phrase = options.pop("labels", "binary"), options.pop("phrase", "NP")
    (inputs, outputs), (tags, gold) = (joined(part, labelling, phrase) for part in (fit, check))
    alphabet = phrases.alphabet(labelling, phrase)

    def score(choice: Options) -> float:
        transducer = Transducer.train(
            inputs, outputs, output_alphabet=alphabet, **options, **choice
        )
        if labelling == "bio":
            return Chunker(transducer).evaluate(check)["f1"]
        return sum(map(operator.eq, transducer.predict(tags), gold)) / len(gold)

    scores = map_threads(score, choices, threads)
    for choice, value in zip(choices, scores, strict=True):
        print(f"{fixed | choice}: {value:.4f}", flush=True)
    return choices[int(np.argmax(scores))]


def run(
    train: list[Labelled],
    test: list[Labelled],
    fixed: Options,
    choices: list[Options],
    threads: int,
) -> tuple[Chunker, dict[str, Any]]:
    """One point: the chosen model, and its row of figure3.csv."""
    chosen = choices[0] if len(choices) == 1 else _choose(train, fixed, choices, threads)
    Chunker.train(train[:200], **fixed, **chosen)  # Loading the kernels is not training.
    started = time.thread_time()
    chunker = Chunker.train(train, **fixed, **chosen)
    seconds = time.thread_time() - started
    info = chunker.transducer.info()
    return chunker, {
        "labels": chunker.labels,
        **{key: info[key] for key in ("model", "budget", "nodes", "arcs", "bytes")},
        "setting": ", ".join(f"{key} {value}" for key, value in chosen.items()),
        **chunker.evaluate(test),
        "seconds": seconds,
    }


def accuracy_interval(
    chunker: Chunker, test: list[Labelled], resamples: int, confidence: float, seed: int
) -> dict[str, float]:
    """The ends of the accuracy's confidence interval, from a bootstrap over sentences."""
    wanted = (phrases.relabel(labels, chunker.labels, chunker.phrase) for _, labels in test)
    found = chunker.tag(tags for tags, _ in test)
    right = [sum(map(operator.eq, *pair)) for pair in zip(wanted, found, strict=True)]
    lengths = np.array([len(tags) for tags, _ in test])
    low, high = interval(resampled_ratios(np.array(right), lengths, resamples, seed), confidence)
    return {"accuracy_low": low, "accuracy_high": high, "confidence": confidence}
