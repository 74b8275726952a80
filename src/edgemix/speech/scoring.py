"""Word and character error rates, as Picheny's lecture defines them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import regex
from rapidfuzz.distance import Levenshtein

from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import PathLike
from edgemix.corpus.speech.recordings import find_recordings, read_by_id, some
from edgemix.corpus.speech.transcripts import UNSPACED_SCRIPTS, CaseIndex, spoken_words

Texts = PathLike | Mapping[str, str | Sequence[str]]
_Words = dict[str, list[str]]
_UNSPACED = regex.compile(rf"[{UNSPACED_SCRIPTS}]")
_JOINERS = regex.compile(r"(?<=\w)[\p{Pd}_.]")


@dataclass(frozen=True)
class Errors:
    """The errors of some hypotheses, summed over all utterances. `errors` makes this.

    Attributes
    ----------
    error_rate : float
        (substitutions + deletions + insertions) / words, as a fraction. It may exceed 1.
    substitutions : int
        Words of the reference for which the hypothesis has another.
    deletions : int
        Words of the reference that the hypothesis lacks.
    insertions : int
        Words of the hypothesis that the reference lacks.
    words : int
        The words of the reference, or its characters if those were counted.
    utterances : int
        The utterances of the reference.
    """

    error_rate: float
    substitutions: int
    deletions: int
    insertions: int
    words: int
    utterances: int


def edits(
    reference: Sequence[str], hypothesis: Sequence[str]
) -> list[tuple[str | None, str | None]]:
    """The fewest errors between two sentences, each as its two words, with None for a gap."""
    return [
        (
            None if edit.tag == "insert" else reference[edit.src_pos],
            None if edit.tag == "delete" else hypothesis[edit.dest_pos],
        )
        for edit in Levenshtein.editops(reference, hypothesis)
    ]


def _by_id(texts: Texts, encoding: str | None) -> _Words:
    if isinstance(texts, str | os.PathLike):
        if os.path.isdir(texts):
            texts = {r.id: r.text for r in find_recordings(texts, encoding) if r.text is not None}
        else:
            texts = read_by_id(texts, encoding)
    if not isinstance(texts, Mapping):
        raise EdgemixError("give a file of lines with an id and words, or a dict of texts by id")
    return {
        name: text.split() if isinstance(text, str) else list(text) for name, text in texts.items()
    }


def _normalised(*sides: _Words) -> list[_Words]:
    """Only what can be heard: no marks, punctuation, capitals or variants of a character."""
    spoken = [
        {name: spoken_words(" ".join(map(str, own))) for name, own in side.items()}
        for side in sides
    ]
    spellings = sorted({word for side in spoken for own in side.values() for word in own})
    # The texts themselves show which small letters a capital stands for.
    uncapitalised = CaseIndex(word for word in spellings if word == word.lower())
    small = {word: uncapitalised.find(word) or word.lower() for word in spellings}
    return [{name: [small[word] for word in own] for name, own in side.items()} for side in spoken]


def _counted(references: _Words, hypotheses: _Words, characters: bool) -> Errors:
    if characters:
        references, hypotheses = (
            {name: list("".join(own)) for name, own in side.items()}
            for side in (references, hypotheses)
        )
    found = [
        edit for name, own in references.items() for edit in edits(own, hypotheses.get(name, []))
    ]
    words = sum(map(len, references.values()))
    insertions, deletions = (sum(edit[side] is None for edit in found) for side in (0, 1))
    substitutions = len(found) - deletions - insertions
    rate = len(found) / max(words, 1)
    return Errors(rate, substitutions, deletions, insertions, words, len(references))


def _is_unspaced(side: _Words) -> bool:
    """Whether Chinese, Japanese or Thai text is mostly left as one word for each utterance."""
    texts = [own for own in side.values() if len(_UNSPACED.findall("".join(own))) > 4]
    return 2 * sum(len(own) == 1 or max(map(len, own)) > 12 for own in texts) > len(texts)


def _warn_of_spacing(references: _Words, hypotheses: _Words) -> None:
    """Word errors mean little unless both sides cut their text into words alike."""
    if _is_unspaced(references) or _is_unspaced(hypotheses):
        warn("some text has no spaces between its words; count its errors with --characters")
        return
    places = []
    for name, own in references.items():
        other = hypotheses.get(name, [])
        for is_equal, steps in groupby(Levenshtein.opcodes(own, other), lambda s: s.tag == "equal"):
            first, *_, last = [*steps] * 2
            pair = own[first.src_start : last.src_end], other[first.dest_start : last.dest_end]
            if not is_equal and len({_JOINERS.sub("", "".join(words)) for words in pair}) == 1:
                places.append(" / ".join(map(" ".join, pair)))
    if places:
        warn(
            f"in {len(places):,} places the texts differ only in spaces or hyphens, and that "
            f"counts as errors: {some(dict.fromkeys(places), 3)}"
        )


def errors(
    reference: Texts,
    hypothesis: Texts,
    *,
    characters: bool = False,
    exact: bool = False,
    encoding: str | None = None,
) -> Errors:
    """Count the word errors of a recogniser's output.

    Utterances are paired by their ids. One that has no hypothesis counts as deleted, with a
    warning. What nobody can hear is no error: capitals, punctuation, Unicode's several forms of
    a character, and marks such as ``<s>`` and ``[noise]``. A warning says if that changes the rate.

    Parameters
    ----------
    reference : path, or dict of str to str or list of str
        What was said: a folder of recordings with transcripts, a file with an id and then words on
        each line, or texts by id.
    hypothesis : path, or dict of str to str or list of str
        What was recognised, in any of the same forms. `transcribe` returns the last.
    characters : bool, default False
        Count characters, without the spaces. Use this for Chinese and Japanese.
    exact : bool, default False
        Compare the words just as they are written.
    encoding : str, optional
        Of the files that are not UTF-8, such as "cp1252". Without it they are refused.

    Returns
    -------
    Errors
        The error rate, and the counts that it is made of.

    Raises
    ------
    EdgemixError
        If a file cannot be read, the reference has no words, or a hypothesis has an id that the
        reference lacks.

    Examples
    --------
    >>> from edgemix import speech
    >>> found = speech.errors({"a": "the dog is here now"}, {"a": "the uh bog is now"})
    >>> found.error_rate, found.words
    (0.6, 5)
    """
    references, hypotheses = _by_id(reference, encoding), _by_id(hypothesis, encoding)
    if unknown := [name for name in hypotheses if name not in references]:
        raise EdgemixError(
            f"the reference has no {some(unknown)}; each line must start with its id"
        )
    if missing := [name for name in references if name not in hypotheses]:
        warn(
            f"{len(missing):,} utterances have no hypothesis, and count as deleted: {some(missing)}"
        )
    found = as_written = _counted(references, hypotheses, characters)
    if not exact:
        references, hypotheses = _normalised(references, hypotheses)
        found = _counted(references, hypotheses, characters)
    if not found.words:
        raise EdgemixError("the reference has no words; give an id and then words on each line")
    if found.error_rate != as_written.error_rate:
        warn(
            "capitals, punctuation, marks and Unicode forms are not counted; "
            f"with --exact the error rate is {as_written.error_rate:.4g}"
        )
    if not (exact or characters):
        _warn_of_spacing(references, hypotheses)
    return found
