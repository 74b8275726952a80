"""Blends with class-based members, against the word mixture and Kneser-Ney, and what they cost."""

import resource
import sys
import time
import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from edgemix.backoff.kneser_ney import estimate_kneser_ney
from edgemix.base.arrays import END, Array, perplexity
from edgemix.base.counting import count_symbols
from edgemix.base.jit import available_threads
from edgemix.base.tidy import Row
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.evaluation import KENLM_DEPTH, both_perplexities, trained
from edgemix.mixture.classes.model import ClassMixture
from edgemix.mixture.classes.training import (
    Trained,
    find_classes,
    train_members,
    train_with_classes,
)
from edgemix.mixture.online.settings import MixtureSettings, unmixed

_SETTINGS = {
    "edge": MixtureSettings(),
    "node": MixtureSettings("node"),
    "unmixed": unmixed(MixtureSettings()),
}
_WORDS_SHOWN = 1000
_WARM_UP = np.array([2, 3, END] * 4, np.int32)


def _costs(started: float, arrays: Sequence[Array]) -> Row:
    """Peak memory is the whole job's so far."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    size = sum(array.nbytes for array in arrays)
    return {"seconds": time.perf_counter() - started, "peak_mb": peak / 1e6, "file_mb": size / 1e6}


def without_classes(cut: Cut, model: str) -> Row:
    """The 5-gram as KenLM estimates it, or the default mixture."""
    with warnings.catch_warnings(action="ignore"):  # These only load the kernels.
        estimate_kneser_ney(_WARM_UP, 4, KENLM_DEPTH + 1)
        trained(Cut(_WARM_UP, _WARM_UP, 4, len(_WARM_UP)), MixtureSettings())
    started = time.perf_counter()
    if model == "kneser-ney":
        table = estimate_kneser_ney(cut.train, cut.alphabet, KENLM_DEPTH + 1)
        costs = _costs(started, [array for level in table.levels for array in level])
        measured = {"frozen": perplexity(np.exp(table.log_probabilities(cut.test)))}
    else:
        mixture = trained(cut, MixtureSettings())
        costs = _costs(started, list(mixture.arrays().values()))
        measured = both_perplexities(mixture, cut.test)
    return {"model": model, "classes": "", "weights": "", **measured, **costs}


def _shown_words(cut: Cut, member: ClassMixture, words: Sequence[str]) -> Iterator[Row]:
    """Each common word's class, and how likely a path is to go on from the class to the word."""
    counts = count_symbols(cut.train, cut.alphabet)
    for word in range(END + 1, min(cut.alphabet, _WORDS_SHOWN + END + 1)):
        _, by_class, *deeper = (weight for *_, weight in member.explain(np.array([word]), END))
        if deeper:
            about = {"word": words[word], "count": counts[word], "classes": member.classes}
            yield about | {
                "class": member.class_of[word],
                "kept": sum(deeper) / (sum(deeper) + by_class),
            }


def _row(cut: Cut, model: str, found: Trained, started: float) -> Row:
    members = [found.words, *found.by_classes]
    costs = _costs(started, [array for member in members for array in member.arrays().values()])  # type: ignore[attr-defined]
    return {
        "model": model,
        "classes": ", ".join(str(member.classes) for member in found.by_classes),
        "weights": ", ".join(f"{weight:.2f}" for weight in found.weights),
        **both_perplexities(found.blended(), cut.test),
        **costs,
    }


def with_classes(
    cut: Cut, numbers: Sequence[int], models: Sequence[str], seed: int, words: Sequence[str]
) -> tuple[list[Row], list[Row]]:
    """A row for each way to mix over the same classes, and the first one's commonest words."""
    train_with_classes(_WARM_UP, 4, [2], _WARM_UP, MixtureSettings(), seed)
    started, fitting = time.perf_counter(), [min(number, cut.alphabet) for number in numbers]
    classes = find_classes(
        cut.train, cut.test_start, cut.alphabet, fitting, seed, available_threads()
    )
    clustering = time.perf_counter() - started
    rows: list[Row] = []
    for model in models:
        started = time.perf_counter() - clustering
        found = train_members(cut.train, classes, cut.valid, _SETTINGS[model])
        if not rows:
            shown = list(_shown_words(cut, found.by_classes[(len(classes) - 1) // 2], words))
        rows.append(_row(cut, model, found, started) | ({"peak_mb": np.nan} if rows else {}))
        del found
    return rows, shown
