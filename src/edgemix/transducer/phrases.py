"""Tagged sentences with their phrases, and how well one labelling finds another's phrases."""

from collections.abc import Iterable, Sequence
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError, require_choice
from edgemix.corpus.conll import is_of_type
from edgemix.transducer.symbols import Numbered, numbered

LABELLINGS = ("binary", "bio")
INSIDE, BEGINS, OUTSIDE = range(3)
Labelled = tuple[Sequence[str], Sequence[str]]  # one sentence's tags and labels


def alphabet(labelling: str, phrase: str) -> list[str]:
    """The labels in use. Inside comes first, and so wins a tie."""
    require_choice("labels", labelling, LABELLINGS)
    return [f"I-{phrase}", *[f"B-{phrase}"] * (labelling == "bio"), "O"]


def _letter(label: str, phrase: str) -> str:
    letter = str(label).split("-")[0]
    if letter not in tuple("OBIESLU"):
        raise EdgemixError(f"{label!r} is in no known label scheme; use O, B-NP and I-NP")
    return letter if is_of_type(label, phrase) else "O"


def marks_of(labels: Numbered, lengths: Array, phrase: str) -> Array:
    """Whether each token `BEGINS` a phrase of one type, or is `INSIDE`, as conlleval reads it."""
    letters = [_letter(label, phrase) for label in labels.symbols]
    is_outside, may_go_on, may_follow = (
        np.array([letter in kind for letter in letters], bool)[labels.numbers]
        for kind in ("O", "BI", "IEL")
    )
    may_go_on[np.cumsum(lengths[lengths > 0]) - 1] = False
    return np.where(
        is_outside, OUTSIDE, np.where(np.roll(may_go_on, 1) & may_follow, INSIDE, BEGINS)
    )


def labels_of(marks: Array, labelling: str, phrase: str) -> Numbered:
    """Marks as binary or B/I/O labels."""
    numbers = marks if labelling == "bio" else marks // OUTSIDE
    return Numbered(alphabet(labelling, phrase), numbers)


class Sentences(NamedTuple):
    """Sentences joined into one sequence, with the `marks` of one type of phrase."""

    tags: Numbered
    marks: Array
    lengths: Array
    phrase: str

    @classmethod
    def of(cls, sentences: Sequence[Labelled], phrase: str) -> "Sentences":
        """From labels in any scheme. With no such phrase there is nothing to learn or to find."""
        tags, labels = (chain.from_iterable(map(itemgetter(n), sentences)) for n in (0, 1))
        lengths = np.array([len(own) for own, _ in sentences], np.int64)
        marks = marks_of(numbered(labels, True), lengths, phrase)
        if (marks == OUTSIDE).all():
            raise EdgemixError(
                f"no token is labelled as inside a phrase of type {phrase}; "
                "check the label column, or train for another type with --phrase"
            )
        return cls(numbered(tags, True), marks, lengths, phrase)

    def take(self, chosen: Iterable[int]) -> "Sentences":
        """Some of the sentences, in any order."""
        order = np.fromiter(chosen, np.int64)
        lengths = self.lengths[order]
        shifts = np.cumsum(self.lengths)[order] - np.cumsum(lengths)
        tokens = np.arange(lengths.sum()) + np.repeat(shifts, lengths)
        tags = self.tags._replace(numbers=self.tags.numbers[tokens])
        return Sentences(tags, self.marks[tokens], lengths, self.phrase)


def _spans(marks: Array) -> Array:
    """A number for each phrase, from its first and last token."""
    lasts = np.flatnonzero((marks != OUTSIDE) & (np.append(marks[1:], OUTSIDE) != INSIDE))
    return np.flatnonzero(marks == BEGINS) * len(marks) + lasts


def scores(true: Array, found: Array) -> dict[str, float]:
    """Precision, recall and F1 over whole phrases, from the true marks and those found."""
    true, found = _spans(true), _spans(found)
    right = len(np.intersect1d(true, found, assume_unique=True))
    return {
        "precision": right / max(len(found), 1),
        "recall": right / max(len(true), 1),
        "f1": 2 * right / max(len(true) + len(found), 1),
    }
