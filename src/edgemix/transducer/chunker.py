"""A phrase chunker: a transducer from part-of-speech tags to labels."""

import os
import warnings
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

from edgemix.base.docstrings import completed_from
from edgemix.base.errors import EdgemixError, EdgemixWarning
from edgemix.base.files import PathLike
from edgemix.corpus import conll
from edgemix.transducer import phrases
from edgemix.transducer.model import Transducer, listed
from edgemix.transducer.training import MIXTURES, Settings

Labelled = tuple[Sequence[str], Sequence[str]]  # one sentence's tags and labels
Data = PathLike | Iterable[Labelled]
# Chosen on held-out training data of CoNLL-2000. The other models keep the paper's path.
_MIXTURE_PATH = {"depth": 7, "following": 2, "previous_outputs": 1}


def _sentences(data: Data, encoding: str, phrase: str) -> list[Labelled]:
    if isinstance(data, str | os.PathLike):
        return conll.read(data, encoding, phrase=phrase).labelled()
    sentences: list[Labelled] = []
    for number, sentence in enumerate(listed(data, "pairs of tags and labels"), 1):
        name = f"sentence {number}"
        pair = listed(sentence, name)
        if len(pair) == 2 and not isinstance(pair[0], str):
            tags, labels = listed(pair[0], f"{name}'s tags"), listed(pair[1], f"{name}'s labels")
            if len(tags) == len(labels) and all(isinstance(label, str) for label in labels):
                sentences.append((tags, labels))
                continue
        raise EdgemixError(f"{name} must be a list of tags and a label for each, such as B-NP")
    return sentences


def _no_phrase(phrase: str) -> str:
    return f"no token is labelled as inside a phrase of type {phrase}; check the label column"


def joined(sentences: list[Labelled], labelling: str, phrase: str) -> tuple[list[str], list[str]]:
    """The sentences as one sequence of tags and one of the labels that a transducer learns."""
    tags = [tag for sentence, _ in sentences for tag in sentence]
    relabelled = (phrases.relabel(labels, labelling, phrase) for _, labels in sentences)
    return tags, list(chain.from_iterable(relabelled))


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
    >>> chunker = edgemix.Chunker.train("examples/chunks.txt", labels="bio")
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
        labels: str = "binary",
        phrase: str = "NP",
        encoding: str = "utf-8",
        **settings: Any,
    ) -> "Chunker":
        """Learn from labelled sentences.

        Parameters
        ----------
        data : path, or iterable of (list of str, list of str)
            A CoNLL or CoNLL-U file, or each sentence's tags and labels, such as "B-NP" and "O".
        labels : {"binary", "bio"}, default "binary"
            "binary" marks a token as inside a phrase or outside, as in the paper. "bio" also marks
            where a phrase begins, and so parts phrases that touch.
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
        tags, gold = joined(_sentences(data, encoding, phrase), labels, phrase)
        if set(gold) <= {phrases.OUTSIDE}:
            raise EdgemixError(f"{_no_phrase(phrase)}, or name another type with --phrase")
        if settings.get("model", Settings.model) in MIXTURES:
            settings = _MIXTURE_PATH | settings
        alphabet = phrases.alphabet(labels, phrase)
        return cls(Transducer.train(tags, gold, output_alphabet=alphabet, **settings))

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
            If a sentence is not a list of tags.

        Warns
        -----
        EdgemixWarning
            If most of the tags were never seen in training.
        """
        sentences = [sentences] if isinstance(sentences, str) else listed(sentences, "sentences")
        if any(isinstance(tags, str | bytes) for tags in sentences):
            raise EdgemixError('give each sentence as a list of tags, such as [["DT", "NN"]]')
        sentences = [listed(tags, "a sentence's tags") for tags in sentences]
        given, known = list(chain.from_iterable(sentences)), set(self.transducer.inputs)
        predicted = map(str, self.transducer.predict(given))
        if 2 * sum(tag in known for tag in given) < len(given):
            message = "most tags were never seen in training; check the tag set and --tag-column"
            warnings.warn(message, EdgemixWarning, stacklevel=2)
        parts = (list(islice(predicted, len(tags))) for tags in sentences)
        return [phrases.relabel(part, self.labels, self.phrase) for part in parts]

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
            If the data cannot be read, or is empty.
        """
        sentences = _sentences(data, encoding, self.phrase)
        gold, predicted = [labels for _, labels in sentences], self.tag(t for t, _ in sentences)
        wanted = joined(sentences, self.labels, self.phrase)[1]
        if not wanted:
            raise EdgemixError("there is nothing to evaluate on; give at least one sentence")
        if set(wanted) == {phrases.OUTSIDE}:
            warnings.warn(f"F1 is 0, as {_no_phrase(self.phrase)}", EdgemixWarning, stacklevel=2)
        right = sum(a == b for a, b in zip(wanted, chain.from_iterable(predicted), strict=True))
        by_phrase = phrases.scores(zip(gold, predicted, strict=True), self.phrase)
        return {"accuracy": right / len(wanted), **by_phrase, "tokens": len(wanted)}
