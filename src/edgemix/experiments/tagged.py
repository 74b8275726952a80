"""A corpus of tagged sentences, read and split once for all of Figure 3's jobs."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from edgemix.base.arrays import END, Array
from edgemix.base.errors import EdgemixError
from edgemix.corpus import conll
from edgemix.corpus.datasets import splits
from edgemix.corpus.datasets.documents import document_ends
from edgemix.transducer.phrases import BEGINS, Sentences

Part = tuple[Sentences, Array]  # with each sentence's document


def _rows(read: conll.Document, numbers: dict[str, int]) -> Array:
    """A number for each token's row, with `END` after each sentence."""
    tokens = []
    for sentence in read.sentences:
        rows = (read.lines[index] for index in sentence.lines)
        tokens += [*(numbers.setdefault(row, END + 1 + len(numbers)) for row in rows), END]
    return np.array(tokens, np.int32)


def _part(read: conll.Document, phrase: str) -> Part:
    path = Path(read.name)
    line_ends = np.flatnonzero(np.fromfile(path, np.uint8) == ord("\n"))
    starts = line_ends[[sentence.lines[0] for sentence in read.sentences]]
    documents = np.searchsorted(document_ends(path), starts, side="right")
    return Sentences.of(read.labelled(), phrase), documents


def _stretch(whole: Sentences, documents: Array, start: int, stop: int) -> Part:
    """The tokens from `start` to `stop`, which may cut a sentence in two."""
    lengths = np.diff(np.clip(np.cumsum(whole.lengths), start, stop), prepend=start)
    tags = whole.tags._replace(numbers=whole.tags.numbers[start:stop])
    marks = whole.marks[start:stop].copy()
    marks[0] = max(marks[0], BEGINS)  # The rest of a phrase that was cut is a phrase too.
    return Sentences(tags, marks, lengths[lengths > 0], whole.phrase), documents[lengths > 0]


def parts(
    text: Path, entry: Mapping[str, Any], seed: int, columns: Mapping[str, Any]
) -> tuple[Part, Part]:
    """The training and test part of an extracted corpus. `columns` are for `conll.read`."""
    phrase, numbers = columns["phrase"], dict[str, int]()
    if not (text / "all.txt").exists():
        read = {name: conll.read(text / f"{name}.txt", **columns) for name in ("train", "test")}
        splits.require_held_out({name: _rows(own, numbers) for name, own in read.items()})
        return _part(read["train"], phrase), _part(read["test"], phrase)
    whole, documents = _part(conll.read(text / "all.txt", **columns), phrase)
    if first := entry["first_tags"]:
        middle, end = first["train"], first["train"] + first["test"]
        if end > len(whole.marks):
            raise EdgemixError(
                f"the corpus has {len(whole.marks):,} tags, but `first_tags` asks for {end:,}; "
                "give all of its files, or lower `first_tags`"
            )
        return _stretch(whole, documents, 0, middle), _stretch(whole, documents, middle, end)
    drawn = splits.draw_sentences(whole.lengths, entry["split"], seed, documents)
    train, test = ((whole.take(drawn[name]), documents[drawn[name]]) for name in ("train", "test"))
    return train, test
