"""Phrases as labels and as spans, and how well one labelling finds another's phrases."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from edgemix.base.errors import EdgemixError, require_choice
from edgemix.corpus.conll import is_of_type

LABELLINGS = ("binary", "bio")
OUTSIDE = "O"
Span = tuple[int, int]


@lru_cache(1024)
def _mark(label: str, phrase: str) -> str:
    mark = str(label).split("-")[0]
    if mark not in tuple("OBIESLU"):
        raise EdgemixError(f"{label!r} is in no known label scheme; use O, B-NP and I-NP")
    return mark if is_of_type(label, phrase) else OUTSIDE


def spans(labels: Sequence[str], phrase: str) -> list[Span]:
    """One sentence's phrases of one type, as conlleval reads them. B-NP-SBJ is of type NP."""
    found: list[Span] = []
    continues = False
    for index, label in enumerate(labels):
        mark = _mark(label, phrase)
        if mark == OUTSIDE:
            continues = False
            continue
        start = found.pop()[0] if continues and mark in "IEL" else index
        found.append((start, index + 1))
        continues = mark in "BI"
    return found


def alphabet(labelling: str, phrase: str) -> list[str]:
    """The labels in use. Inside comes first, and so wins a tie."""
    require_choice("labels", labelling, LABELLINGS)
    return [f"I-{phrase}", *[f"B-{phrase}"] * (labelling == "bio"), OUTSIDE]


def relabel(labels: Sequence[str], labelling: str, phrase: str) -> list[str]:
    """One sentence's labels in any scheme, as binary or B/I/O labels for one type of phrase."""
    in_use = alphabet(labelling, phrase)
    inside, opening = in_use[0], in_use[-2]
    result = [OUTSIDE] * len(labels)
    for start, stop in spans(labels, phrase):
        result[start:stop] = [opening] + [inside] * (stop - start - 1)
    return result


def scores(pairs: Iterable[tuple[Sequence[str], Sequence[str]]], phrase: str) -> dict[str, float]:
    """Precision, recall and F1 over whole phrases, from each sentence's true and found labels."""
    true = found = right = 0
    for gold, predicted in pairs:
        gold_spans, predicted_spans = spans(gold, phrase), spans(predicted, phrase)
        true += len(gold_spans)
        found += len(predicted_spans)
        right += len(set(gold_spans) & set(predicted_spans))
    return {
        "precision": right / max(found, 1),
        "recall": right / max(true, 1),
        "f1": 2 * right / max(true + found, 1),
    }
