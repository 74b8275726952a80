"""A phrase chunker: a transducer from part-of-speech tags to labels."""

import os
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.docstrings import completed_from
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike
from edgemix.corpus import conll
from edgemix.transducer import phrases
from edgemix.transducer.model import Transducer
from edgemix.transducer.phrases import Labelled, Sentences
from edgemix.transducer.symbols import Numbered, listed, numbered
from edgemix.transducer.training import MIXTURES, Settings

Data = PathLike | Iterable[Labelled]
# Chosen on held-out training data of CoNLL-2000. The other models keep the paper's path.
_MIXTURE_PATH = {"depth": 7, "following": 2, "previous_outputs": 1}


def _pair(sentence: Any, name: str) -> Labelled:
    pair = listed(sentence, name)
    if len(pair) == 2 and not isinstance(pair[0], str):
        tags, labels = listed(pair[0], f"{name}'s tags"), listed(pair[1], f"{name}'s labels")
        if len(tags) == len(labels):
            return tags, labels
    raise EdgemixError(f"{name} must be a list of tags and a label for each, such as B-NP")


def _sentences(data: Data, encoding: str, phrase: str) -> Sentences:
    if isinstance(data, str | os.PathLike):
        pairs = conll.read(data, encoding, phrase=phrase).labelled()
    else:
        given = enumerate(listed(data, "pairs of tags and labels"), 1)
        pairs = [_pair(own, f"sentence {number}") for number, own in given]
    return Sentences.of(pairs, phrase)


class Chunker:
    """Finds one type of phrase, such as noun phrases, from part-of-speech tags.

    Make one with `Chunker.train` or `Chunker.load`. As in Bengio et al. (1997), sentences are
    joined into one sequence.

    Parameters
    ----------
    transducer : Transducer
        One whose outputs are a chunker's labels.

    Attributes
    ----------
    transducer : Transducer
        The model from tags to labels.
    labels : {"binary", "bio"}
        The labelling scheme.
    phrase : str
        The type of phrase.

    Examples
    --------
    >>> chunker = edgemix.Chunker.train("examples/chunks.txt")
    >>> chunker.tag([["DT", "JJ", "NN", "VBZ"]])
    [['B-NP', 'I-NP', 'I-NP', 'O']]
    """

    def __init__(self, transducer: Transducer) -> None:
        if not isinstance(transducer, Transducer):
            raise EdgemixError("give a Transducer, or open a file with Chunker.load")
        self.transducer = transducer
        self.labels = "bio" if len(transducer.outputs) > 2 else "binary"
        self.phrase = str(transducer.outputs[0]).removeprefix("I-")
        if list(transducer.outputs) != phrases.alphabet(self.labels, self.phrase):
            raise EdgemixError("this transducer is no chunker; make one with `edgemix chunk train`")

    @classmethod
    def train(
        cls,
        data: Data,
        *,
        labels: str = "bio",
        phrase: str = "NP",
        encoding: str = "utf-8",
        **settings: Any,
    ) -> "Chunker":
        """Learn from labelled sentences.

        Parameters
        ----------
        data : path, or iterable of (list of str, list of str)
            A file of CoNLL columns, CoNLL-U or the Penn Treebank; or each sentence's tags and
            labels, such as "B-NP" and "O".
        labels : {"bio", "binary"}, default "bio"
            "bio" marks where a phrase begins. "binary" marks only inside and outside, as in the
            paper, so that phrases that touch become one.
        phrase : str, default "NP"
            The type of phrase to find.
        encoding : str, default "utf-8"
            The file's encoding.
        **settings
            Those of `Transducer.train`. For the models "edge" and "node", the defaults here are
            `depth=7`, `following=2` and `previous_outputs=1`.

        Returns
        -------
        Chunker

        Raises
        ------
        EdgemixError
            If the data cannot be read or has no such phrase, or a setting is not valid.
        """
        sentences = _sentences(data, encoding, phrase)
        numbered(sentences.tags.symbols)  # Each tag must be a string or an integer.
        return cls._fit(sentences, labels, **settings)

    @classmethod
    def _fit(cls, sentences: Sentences, labels: str, **settings: Any) -> "Chunker":
        if settings.get("model", Settings.model) in MIXTURES:
            settings = _MIXTURE_PATH | settings
        gold = phrases.labels_of(sentences.marks, labels, sentences.phrase)
        return cls(Transducer.train(sentences.tags, gold, output_alphabet=gold.symbols, **settings))

    @classmethod
    @completed_from(Transducer.load)
    def load(cls, path: PathLike) -> "Chunker":
        """Open a saved chunker.

        Returns
        -------
        Chunker
        """
        return cls(Transducer.load(path))

    @completed_from(Transducer.save)
    def save(self, path: PathLike) -> None:
        """Write the chunker to one file."""
        self.transducer.save(path)

    def tag(self, sentences: Iterable[Sequence[str]]) -> list[list[str]]:
        """Label each token.

        Parameters
        ----------
        sentences : iterable of list of str
            Each sentence's part-of-speech tags.

        Returns
        -------
        list of list of str
            Each sentence's labels.

        Raises
        ------
        EdgemixError
            If a sentence is not a list of tags, or most tags were never seen in training.
        """
        sentences = [sentences] if isinstance(sentences, str) else listed(sentences, "sentences")
        if any(isinstance(tags, str | bytes) for tags in sentences):
            raise EdgemixError('give each sentence as a list of tags, such as [["DT", "NN"]]')
        sentences = [listed(tags, "a sentence's tags") for tags in sentences]
        tags = numbered(chain.from_iterable(sentences), may_be_unknown=True)
        self._require_known(tags)
        marks = self._marks(tags, np.array(list(map(len, sentences)), np.int64))
        names, numbers = phrases.labels_of(marks, self.labels, self.phrase)
        labels = map(names.__getitem__, numbers.tolist())
        return [list(islice(labels, len(own))) for own in sentences]

    @completed_from(train)
    def evaluate(self, data: Data, *, encoding: str = "utf-8") -> dict[str, float]:
        """Compare the chunker's labels with the true ones.

        Returns
        -------
        dict
            `accuracy` by token; `precision`, `recall` and `f1` by whole phrase; and `tokens`.

        Raises
        ------
        EdgemixError
            If the data cannot be read or has no such phrase, or most of its tags were never seen.
        """
        sentences = _sentences(data, encoding, self.phrase)
        self._require_known(sentences.tags)
        return self._scores(sentences)[0]

    def _require_known(self, tags: Numbered) -> None:
        """Training may have missed a tag, but not most of them."""
        unseen = tags.numbers[tags.places_in(self.transducer.inputs, -1) < 0]
        if 2 * len(unseen) > len(tags.numbers) and unseen.min() != unseen.max():
            raise EdgemixError(
                f"most tags, such as {tags.symbols[unseen[0]]!r}, were never seen in training; "
                "use the same tag set, or choose another column with --tag-column"
            )

    def _marks(self, tags: Numbered, lengths: Array) -> Array:
        decided = self.transducer.distributions(tags).argmax(axis=1)
        labels = Numbered(list(self.transducer.outputs), decided)
        return phrases.marks_of(labels, lengths, self.phrase)

    def _scores(self, sentences: Sentences) -> tuple[dict[str, float], Array]:
        """What `evaluate` gives, and whether each token's label is right."""
        marks = sentences.marks, self._marks(sentences.tags, sentences.lengths)
        true, found = (phrases.labels_of(own, self.labels, self.phrase).numbers for own in marks)
        right = true == found
        figures = {"accuracy": float(right.mean()), **phrases.scores(*marks), "tokens": len(right)}
        return figures, right
