"""Word and character error rates, as Picheny's lecture defines them."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import regex
from rapidfuzz.distance import Levenshtein

from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import PathLike
from edgemix.corpus.speech.recordings import find_recordings, read_by_id, some
from edgemix.corpus.speech.transcripts import UNSPACED_SCRIPTS, CaseIndex, spoken_words

Texts = PathLike | Mapping[str, str | Sequence[str]]
_Sentences = list[list[str]]
_UNSPACED = regex.compile(rf"[{UNSPACED_SCRIPTS}]")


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


def _by_id(texts: Texts, encoding: str | None) -> Mapping[str, str | Sequence[str]]:
    if isinstance(texts, Mapping):
        return texts
    if not isinstance(texts, str | os.PathLike):
        raise EdgemixError("give a file of lines with an id and words, or a dict of texts by id")
    if not os.path.isdir(texts):
        return read_by_id(texts, encoding)
    recordings = find_recordings(texts, encoding)
    if lost := [own for own in recordings if own.text is None and own.fault]:
        raise EdgemixError(f"{lost[0].path} cannot be scored, as {lost[0].fault}")
    return {own.id: own.text for own in recordings if own.text is not None}


def _words(text: str | Sequence[str], exact: bool) -> list[str]:
    if isinstance(text, str):
        return text.split() if exact else spoken_words(text)
    return list(text) if exact else spoken_words(" ".join(map(str, text)))


def _uncapitalised(sentences: _Sentences) -> _Sentences:
    """The texts themselves show which small letters a capital stands for."""
    spellings = sorted(set(chain.from_iterable(sentences)))
    if not (capitalised := [word for word in spellings if word != word.lower()]):
        return sentences
    index = CaseIndex(word for word in spellings if word == word.lower())
    small = {word: index.find(word) or word.lower() for word in capitalised}
    return [list(map(small.get, own, own)) for own in sentences]


def _is_unspaced(references: _Sentences, hypotheses: _Sentences) -> bool:
    """Whether Chinese, Japanese or Thai text is mostly left as one word for each utterance."""
    votes = []
    for pair in zip(references, hypotheses, strict=True):
        if not (text := "".join(pair[0])).isascii() and len(_UNSPACED.findall(text)) > 1:
            is_one = any(
                len(a) == 1 and (len(a[0]) > 4 or len(b) > 1) for a, b in (pair, pair[::-1])
            )
            votes.append(is_one or max(map(len, chain(*pair))) > 12)
    return 2 * sum(votes) > len(votes)


def _counted(references: Sequence[Sequence[str]], hypotheses: Sequence[Sequence[str]]) -> Errors:
    pairs = zip(references, hypotheses, strict=True)
    kinds = Counter(edit[0] for pair in pairs for edit in Levenshtein.editops(*pair).as_list())
    if not (words := sum(map(len, references))):
        raise EdgemixError("the reference has no words; give an id and then words on each line")
    counts = kinds["replace"], kinds["delete"], kinds["insert"]
    return Errors(kinds.total() / words, *counts, words, len(references))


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
    warning. What nobody can hear is no error: capitals, punctuation, hyphens, Unicode's several
    forms of a character, and marks such as ``<s>`` and ``[noise]``.

    Parameters
    ----------
    reference : path, or dict of str to str or list of str
        What was said: a folder of recordings with transcripts, a file with an id and then words on
        each line, or with words and then an ``(id)`` as for sclite; or texts by id.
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
        If a file cannot be read, the reference has no words, a hypothesis has an id that the
        reference lacks, or words are to be counted in text that has no spaces.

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
    texts = [*references.values(), *(hypotheses.get(name, "") for name in references)]
    sentences = [_words(text, exact) for text in texts]
    sentences = sentences if exact else _uncapitalised(sentences)
    said, heard = sentences[: len(references)], sentences[len(references) :]
    if characters:
        return _counted(list(map("".join, said)), list(map("".join, heard)))
    if not exact and _is_unspaced(said, heard):
        raise EdgemixError("the text has no spaces between its words; count with --characters")
    return _counted(said, heard)
