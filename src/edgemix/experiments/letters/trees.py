"""The lecture's letter-to-sound task: do edges help more as a tree's out-degree grows?"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, pairwise, product
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array, blocks
from edgemix.base.tidy import Row
from edgemix.corpus.datasets import splits
from edgemix.decision import predictors
from edgemix.decision.growing import LikelihoodTree
from edgemix.decision.hedge import Hedge
from edgemix.decision.prunings import Prunings
from edgemix.experiments.letters import alignment
from edgemix.mixture.formulas.odds import PRUNINGS

Pronunciations = Sequence[tuple[str, Sequence[str]]]
_EDGE_OF_WORD = " "
# The set questions: vowels, and consonants by how they are made.
_SETS = ("aeiou", "aeiouy", "eiy", "aou", "bcdgkpqt", "fhsvxz", "mn", "lr", "wy", "cfkpqstx")
_CURVE_POINTS = 40
_PAPERS_PRIOR = 0.5


class Part(NamedTuple):
    """Some words, letter by letter."""

    windows: Array  # each letter and its neighbours
    labels: Array  # its sound's class, or `UNALIGNED`
    entries: alignment.Entries

    def aligned(self) -> tuple[Array, Array]:
        """The windows and labels of the letters that have a label."""
        return self.windows[self.labels >= 0], self.labels[self.labels >= 0]


def edit_distance(a: Sequence[int], b: Sequence[int]) -> int:
    """Levenshtein's. Speech uses rapidfuzz's, an extra that the default run must not need."""
    row = list(range(len(b) + 1))
    for i, first in enumerate(a, 1):
        above, row = row, [i]
        for j, second in enumerate(b):
            row.append(min(above[j] + (first != second), above[j + 1] + 1, row[j] + 1))
    return row[-1]


def _flattened(items: Sequence[Sequence[str]], symbols: list[str]) -> tuple[Array, Array]:
    number_of = {symbol: number for number, symbol in enumerate(symbols)}
    flat = np.array([number_of[symbol] for symbol in chain.from_iterable(items)], np.int64)
    return flat, np.cumsum([0, *map(len, items)])


def _windows(words: Sequence[str], reach: int) -> Array:
    gap = _EDGE_OF_WORD * reach
    text = np.frombuffer(f"{gap}{gap.join(words)}{gap}".encode("utf-32-le"), "<u4")
    offsets = sorted(range(-reach, reach + 1), key=abs)  # A tie goes to the nearer letter.
    return text[np.flatnonzero(text != ord(_EDGE_OF_WORD))[:, None] + offsets]


def prepare(
    words: Pronunciations, reach: int, sizes: Mapping[str, float], seed: int
) -> tuple[dict[str, Part], list[tuple[int, ...]]]:
    """Split by word, and align by EM without the test words. Gives each class's phones too."""
    letters, phones = (sorted(set(chain(*column))) for column in zip(*words, strict=True))

    def entries(chosen: Array) -> alignment.Entries:
        spelled, spoken = zip(*(words[index] for index in chosen), strict=True)
        flat = (*_flattened(spelled, letters), *_flattened(spoken, phones))
        return alignment.Entries(*flat, len(phones))

    drawn = splits.draw_sentences(np.ones(len(words), int), sizes, seed)
    chances = alignment.estimate(entries(np.append(drawn["train"], drawn["valid"])), len(letters))
    sounds, parts = np.flatnonzero(chances.any(axis=0)), {}
    for name, chosen in drawn.items():
        listed = entries(chosen)
        aligned = alignment.align(listed, chances)
        labels = np.where(aligned < 0, aligned, np.searchsorted(sounds, aligned))
        parts[name] = Part(_windows([words[index][0] for index in chosen], reach), labels, listed)
    return parts, [alignment.phones_of(sound, len(phones)) for sound in sounds.tolist()]


def _scores(test: Part, predicted: Array, phones: list[tuple[int, ...]]) -> tuple[Row, Array]:
    """The figures, and each word's loss. A word with no alignment counts in the error rates."""
    known, best = test.labels >= 0, predicted.argmax(axis=1)
    losses = -np.log(predicted[np.arange(len(best)), test.labels]) * known
    entries, errors = test.entries, []
    for letters, spoken in zip(
        *map(pairwise, (entries.letter_bounds, entries.phone_bounds)), strict=True
    ):
        said = [phone for label in best[slice(*letters)].tolist() for phone in phones[label]]
        wanted = entries.phones[slice(*spoken)].tolist()
        errors.append(edit_distance(said, wanted) if said != wanted else 0)
    return {
        "words": len(errors),
        "accuracy": (best == test.labels)[known].mean(),
        "log_loss": losses[known].mean(),
        "phone_error": sum(errors) / len(entries.phones),
        "word_error": np.count_nonzero(errors) / len(errors),
    }, np.add.reduceat(losses, entries.letter_bounds[:-1])


def _hedge_curve(
    parents: Array, ends: Array, labels: Array, own: Array, beta: float
) -> Iterator[Row]:
    loss = partial(predictors.zero_one_loss, own)
    for pruning in PRUNINGS:
        hedge, total = Hedge(parents, beta=beta, pruning=pruning), 0.0
        for block in blocks(len(ends), -(-len(ends) // _CURVE_POINTS)):
            total += hedge._learn_from(ends[block], labels[block], loss).sum()
            point = {"pruning": pruning, "beta": beta, "letters": block.stop, "hedge": total}
            yield point | {"best": hedge.loss_of(hedge.best_pruning()), "bound": hedge.bound()}


def experiment(
    parts: Mapping[str, Part],
    phones: list[tuple[int, ...]],
    multiway: bool,
    beta: float,
    priors: Sequence[float],
) -> tuple[list[Row], list[Row]]:
    """One shape of tree: a row for each way to use it, and Hedge's curve on the held-out words."""
    sets = [set(map(ord, letters)) for letters in _SETS]
    tree = LikelihoodTree(categorical=True, multiway=multiway, sets=sets)
    windows, labels = parts["train"].aligned()
    parents = np.array(tree.fit(windows, labels).parents_)
    counts = predictors.class_counts(parents, tree.apply(windows), labels, len(phones))
    own = predictors.class_probabilities(parents, counts)

    windows, labels = parts["valid"].aligned()
    ends = tree.apply(windows)
    curve = list(_hedge_curve(parents, ends, labels, own, beta))
    mixtures, held_out_loss = {}, {}
    for key in product(("node", "edge"), sorted({_PAPERS_PRIOR, *priors})):
        mixtures[key] = Prunings(parents, key[0], 1.0, key[1])
        mixtures[key]._learn_from(ends, labels, partial(predictors.log_loss, own))
        held_out_loss[key] = mixtures[key]._mixture_loss()
    # Every method gets the held-out words' counts too, so that all have seen the same data.
    counts += predictors.class_counts(parents, ends, labels, len(phones))
    own = predictors.class_probabilities(parents, counts)

    test = parts["test"]
    ends = stops = tree.apply(test.windows)
    kept = mixtures["node", _PAPERS_PRIOR].best_pruning()
    while not kept[stops].all():
        stops = np.where(kept[stops], stops, parents[stops])
    rows = [
        {"method": "unpruned"} | _scores(test, own[ends], phones)[0],
        {"method": "pruned", "nodes": int(kept.sum())} | _scores(test, own[stops], phones)[0],
    ]
    for is_chosen in (False, True):
        losses = {}
        for pruning in ("node", "edge"):
            best = min((k for k in mixtures if k[0] == pruning), key=held_out_loss.__getitem__)
            key = best if is_chosen else (pruning, _PAPERS_PRIOR)
            scores, losses[pruning] = _scores(test, mixtures[key]._average(ends, own), phones)
            rows.append({"method": pruning, "prior": key[1], "is_chosen": is_chosen, **scores})
        lead = (losses["node"] - losses["edge"]) / len(test.aligned()[1])
        rows[-1] |= {"lead": lead.sum(), "lead_error": lead.std() * len(lead) ** 0.5}
    out_degree = (len(parents) - 1) / max(len(np.unique(parents[1:])), 1)
    return [{"out_degree": out_degree, "nodes": len(parents)} | row for row in rows], curve
