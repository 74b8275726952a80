"""Word and character errors."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rapidfuzz.distance import Levenshtein

from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import PathLike
from edgemix.corpus.speech.dictionary import folded
from edgemix.corpus.speech.recordings import find_recordings, read_by_id, some

Texts = PathLike | Mapping[str, str | Sequence[str]]


@dataclass(frozen=True)
class Errors:
    """Sums over all utterances. `error_rate` is the errors' share of the reference's `words`."""

    error_rate: float
    substitutions: int
    deletions: int
    insertions: int
    words: int
    utterances: int


def edits(said: Sequence[str], heard: Sequence[str]) -> list[tuple[str | None, str | None]]:
    """The fewest errors that turn `said` into `heard`, each as the two words, or None for none."""
    return [
        (
            None if edit.tag == "insert" else said[edit.src_pos],
            None if edit.tag == "delete" else heard[edit.dest_pos],
        )
        for edit in Levenshtein.editops(said, heard)
    ]


def _by_id(texts: Texts, characters: bool, encoding: str | None) -> dict[str, list[str]]:
    if isinstance(texts, str | os.PathLike):
        if os.path.isdir(texts):
            texts = {r.id: r.text for r in find_recordings(texts, encoding) if r.text is not None}
        else:
            texts = read_by_id(texts, encoding)
    if not isinstance(texts, Mapping):
        raise EdgemixError("give a file of lines with an id and words, or a dict of texts by id")
    words = {
        name: text.split() if isinstance(text, str) else list(text) for name, text in texts.items()
    }
    return {name: list("".join(own)) for name, own in words.items()} if characters else words


def errors(
    reference: Texts, hypothesis: Texts, *, characters: bool = False, encoding: str | None = None
) -> Errors:
    """Compare texts by their ids. Words must match exactly; `characters` leaves spaces out."""
    said, heard = (_by_id(texts, characters, encoding) for texts in (reference, hypothesis))
    if unknown := [name for name in heard if name not in said]:
        raise EdgemixError(
            f"the reference has no {some(unknown)}; each line must start with its id"
        )
    if missing := [name for name in said if name not in heard]:
        warn(
            f"{len(missing):,} utterances have no hypothesis, and count as deleted: {some(missing)}"
        )
    if not (words := sum(map(len, said.values()))):
        raise EdgemixError("the reference has no words; give an id and then words on each line")
    found = [edit for name, own in said.items() for edit in edits(own, heard.get(name, []))]
    if alike := sum(
        bool(a and b) and folded(a or "").strip(".,;:!?") == folded(b or "").strip(".,;:!?")
        for a, b in found
    ):
        warn(f"{alike:,} substitutions are only of case or punctuation")
    insertions, deletions = (sum(edit[side] is None for edit in found) for side in (0, 1))
    return Errors(
        len(found) / words,
        len(found) - deletions - insertions,
        deletions,
        insertions,
        words,
        len(said),
    )
