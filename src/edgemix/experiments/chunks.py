"""Figure 3's experiment: choose each setting without the test data, and only then test it."""

import time
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import map_threads
from edgemix.experiments.bootstrap import interval, resampled_ratios
from edgemix.transducer.chunker import Chunker
from edgemix.transducer.phrases import Sentences

Options = dict[str, Any]
_HELD_OUT = 0.1


def _grid(**choices: Sequence[Any]) -> list[Options]:
    return [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]


def plan(method: str, config: Mapping[str, Any]) -> Iterator[tuple[Options, list[Options]]]:
    """For each point of a method's line, what is fixed and the settings to choose from."""
    papers = {"labels": "binary", "depth": config["depth"], "following": 0, "previous_outputs": 0}
    if method == "mixture":
        yield from (({"model": model, **papers}, _grid()) for model in ("node", "edge"))
    elif method == "lookahead":
        paths = _grid(depth=[5, 6, 7], following=[2], previous_outputs=[0, 1])
        yield from (({"model": "edge", "labels": labels}, paths) for labels in ("binary", "bio"))
    else:
        fixed, choices = {"model": method, **papers}, _grid()
        if method == "shared":
            choices = _grid(**config["merging"])
        elif method != "tree":
            fixed |= {"model": "pruned", "shared_leaves": method == "pruned-shared"}
            choices = _grid(penalty=config["penalties"])
        yield from ((fixed | {"nodes": budget}, choices) for budget in config["budgets"])


def _choose(train: Sentences, fixed: Options, choices: list[Options], threads: int) -> Options:
    if len(choices) == 1:
        return choices[0]
    # The paper picks what does best on the training data. Ours would overfit under that rule.
    count = len(train.lengths)
    split = count - max(int(_HELD_OUT * count), 1)
    fit = check = train
    if fixed["model"] != "shared" and split > 0:
        fit, check = train.take(range(split)), train.take(range(split, count))
    measure = "f1" if fixed["labels"] == "bio" else "accuracy"

    def score(choice: Options) -> float:
        return Chunker._fit(fit, **fixed, **choice)._scores(check)[0][measure]

    scores = map_threads(score, choices, threads)
    for choice, value in zip(choices, scores, strict=True):
        print(f"{fixed | choice}: {value:.4f}", flush=True)
    return choices[int(np.argmax(scores))]


def run(
    train: Sentences,
    test: Sentences,
    fixed: Options,
    choices: list[Options],
    threads: int,
    bootstrap: Mapping[str, Any],
) -> tuple[Chunker, dict[str, Any]]:
    """One point: the chosen model, and its row of figure3.csv. The bootstrap is over sentences."""
    chosen = _choose(train, fixed, choices, threads)
    Chunker._fit(train.take([0]), **fixed, **chosen)  # Loading the kernels is not training.
    started = time.thread_time()
    chunker = Chunker._fit(train, **fixed, **chosen)
    seconds = time.thread_time() - started
    info, (figures, is_right) = chunker.transducer.info(), chunker._scores(test)
    right = np.add.reduceat(is_right, np.cumsum(test.lengths) - test.lengths, dtype=int)
    drawn = resampled_ratios(right, test.lengths, bootstrap["resamples"], bootstrap["seed"])
    low, high = interval(drawn, bootstrap["confidence"])
    return chunker, {
        "labels": chunker.labels,
        **{key: info[key] for key in ("model", "budget", "nodes", "arcs", "bytes")},
        "setting": ", ".join(f"{key} {value}" for key, value in chosen.items()),
        **figures,
        "seconds": seconds,
        "accuracy_low": low,
        "accuracy_high": high,
        "confidence": bootstrap["confidence"],
        "train_tokens": len(train.marks),
    }


def reordered(train: Sentences, documents: Array, count: int, seed: int) -> list[Sentences]:
    """The training part with its documents in `count` random orders."""
    random = np.random.default_rng(seed)
    ranks = (random.permutation(documents.max() + 1)[documents] for _ in range(count))
    return [train.take(np.argsort(own, kind="stable")) for own in ranks]


def spread(accuracies: Sequence[float]) -> dict[str, float]:
    """The columns for one point's accuracies, over several orders of the training documents."""
    ends = {"orders_low": min(accuracies), "orders_high": max(accuracies)}
    return {"orders": len(accuracies), "orders_mean": float(np.mean(accuracies)), **ends}
