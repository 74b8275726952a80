"""What every language model can do."""

import copy
import json
import re
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, overload

import numpy as np

from edgemix.backoff.arpa_writer import write_arpa
from edgemix.backoff.table import BackoffTable
from edgemix.base import storage
from edgemix.base.arrays import END, Array
from edgemix.base.errors import EdgemixError, require_choice, require_integer, warn
from edgemix.base.files import PathLike, require_writable
from edgemix.base.histories import BOUNDARY, WIDTH, as_history, as_tokens
from edgemix.base.jit import available_threads, stream_threads
from edgemix.base.progress import progress_bar
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.engine.token_model import HistoryScorer, TokenModel
from edgemix.language.completion import PrefixIndex
from edgemix.language.scores import Evaluation as Evaluation  # Pickles look for these two here.
from edgemix.language.scores import ScoredItem, evaluate, score_items, score_sentences
from edgemix.language.scores import ScoredSentence as ScoredSentence
from edgemix.language.scores import ScoreFunction as ScoreFunction
from edgemix.language.text import Reader, Text, Words, checked_words, item_batches
from edgemix.language.word_ids import MAX_SPELLINGS, WordIds
from edgemix.mixture.formulas.odds import ADAPTATIONS
from edgemix.mixture.online.settings import MAX_DEPTH

if TYPE_CHECKING:
    import pandas as pd

KENLM_MAX_ORDER, SPHINX_MAX_ORDER = 6, 5
_LONGEST_HISTORY = WIDTH * (MAX_DEPTH + 2)
PREPARATION_COMMENT = "edgemix preparation: "
PLAIN_ARPA = Preparation(tokenized=True)
_ENDED = re.compile(r"</s>(\s|<s>)*$")
_ARPA_NAME = re.compile(r"\.arpa(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)
_OTHER_FORMATS = {".gz", ".bz2", ".xz", ".zst", ".zip", ".klm", ".json", ".pkl", ".pickle"}


def unpack_stored(stored: storage.Stored) -> tuple[Vocabulary, Preparation, storage.Stored]:
    """A stored model's words and preparation, and the rest of it."""
    about = dict(stored.about)
    preparation = Preparation(**about.pop("preparation"))
    rest = storage.writable(stored._replace(about=about))
    return Vocabulary.from_array(stored.arrays["words"]), preparation, rest


def _threads(adapt: str) -> int:
    """A model that adapts must see the text in order."""
    return available_threads() if adapt == "none" else 1


def _warn_of_name(path: PathLike) -> None:
    if _ARPA_NAME.search(name := Path(path).name):
        warn(
            f"{name} is saved in edgemix's own format, which other toolkits cannot read; "
            "`edgemix export` (`export_arpa` in Python) writes an ARPA file"
        )
    elif (suffix := Path(path).suffix.lower()) in _OTHER_FORMATS:
        warn(f"{name} is saved in edgemix's own format, and is no {suffix} file; name it .bin")


class LanguageModel(ABC):
    """A probability for each next word. Get one from `edgemix.train` or `edgemix.load`.

    Logarithms are natural. A string is split into words as the training text was, and a list of
    words is taken as already split. A word outside the vocabulary is scored as ``<unk>``.
    Threads may share a model as long as none makes it learn. A pickle holds what `save` stores.
    """

    def __init__(self, vocabulary: Vocabulary, preparation: Preparation) -> None:
        self._preparation = preparation
        self._use(vocabulary)

    @property
    def words(self) -> tuple[str, ...]:
        """All that the model can predict: ``<unk>``, ``</s>`` and then the vocabulary."""
        return self._vocabulary.words

    @property
    def depth(self) -> int:
        """The most words of context that the model uses. Its n-gram order is one more."""
        return self._engine.depth

    def log_probability(self, word: str, context: Words = ()) -> float:
        """Give ln P(word | context).

        Parameters
        ----------
        word : str
            One token, or ``</s>`` for the end of the sentence.
        context : str or list of str, default ()
            The sentence so far, from its start. Only ``</s>`` ends it, and a full stop does not.

        Returns
        -------
        float

        Raises
        ------
        EdgemixError
            If `word` is empty, holds white space, or is ``<s>``.

        Warns
        -----
        EdgemixWarning
            If the model would read `word` as several tokens, as it does ``ferry.`` in raw text.

        Examples
        --------
        >>> model = edgemix.train("examples/story.txt")
        >>> model.log_probability("leaves", "The ferry") > model.log_probability("sea", "The ferry")
        True
        """
        try:
            history = BOUNDARY + self._word_ids.of(context) + self._word_ids[word]
        except (KeyError, TypeError):
            history = as_history([*self._context(context), self._word(word)])
        history = history[-_LONGEST_HISTORY:]
        return (self._history_scorer or self._new_history_scorer())(
            history, len(history) // WIDTH - 1
        )[0]

    def sentence_log_probability(self, sentence: Words) -> float:
        """Give ln P of a sentence's words and its end.

        Parameters
        ----------
        sentence : str or list of str
            A string that holds several sentences gets their sum.

        Returns
        -------
        float
        """
        try:
            history = self._word_ids.of_sentence(sentence)
        except (KeyError, TypeError):
            tokens = self._tokens(sentence)
            return float(
                self._scorer("none")(tokens if len(tokens) else np.array([END], "i")).sum()
            )
        return (self._history_scorer or self._new_history_scorer())(history, 1)[0]

    def perplexity(
        self, text: Text, adapt: str = "none", *, progress: bool = False, **reading: Any
    ) -> Evaluation:
        """Measure how well the model predicts a text.

        Parameters
        ----------
        text : path, or iterable of str, of list of str or of pathlib.Path
            A file, sentences, or several files, as for `edgemix.train`.
        adapt : {"none", "weights", "all"}, default "none"
            What a mixture learns from the text as it scores it: nothing, the weights of its
            prunings, or its counts too. A copy learns, so the model stays as it is.
        progress : bool, default False
            Show a progress bar.
        **reading
            How files are read: `encoding` (default "utf-8"), `format`, `column` and `strip_html`,
            as for `edgemix.train`.

        Returns
        -------
        Evaluation
            The perplexity, with the numbers of tokens and of unknown words behind it.

        Raises
        ------
        EdgemixError
            If the text cannot be read or has no words, or a back-off model is asked to adapt.

        Warns
        -----
        EdgemixWarning
            If unknown words decide the perplexity: they are over a quarter of the tokens, or they
            raise it by more than a quarter.

        Examples
        --------
        >>> model = edgemix.train("examples/story.txt")
        >>> result = model.perplexity(["The ferry leaves at six."])
        >>> result.tokens, result.unknown
        (7, 0)
        """
        with progress_bar("scoring", None, progress) as bar:

            def scored() -> Iterator[tuple[Array, Array]]:
                pieces = self._new_reader().pieces(text, ReadOptions(**reading))
                score = self._checked_scorer(adapt)
                for numbers, logs in stream_threads(
                    lambda piece: (piece[0], score(piece[0])), pieces, _threads(adapt)
                ):
                    bar.update(len(numbers))
                    yield numbers, logs

            return evaluate(scored())

    @overload
    def score(
        self, text: Text, adapt: str = ..., *, per: Literal["sentence"] = ..., **reading: Any
    ) -> Iterator[ScoredSentence]: ...

    @overload
    def score(
        self, text: Text, adapt: str = ..., *, per: Literal["item"], **reading: Any
    ) -> Iterator[ScoredItem]: ...

    def score(
        self, text: Text, adapt: str = "none", *, per: str = "sentence", **reading: Any
    ) -> Iterator[ScoredSentence | ScoredItem]:
        """Score each sentence of a text, or each line or record.

        Parameters
        ----------
        text : path, or iterable of str, of list of str or of pathlib.Path
            A file, sentences, or several files, as for `edgemix.train`.
        adapt : {"none", "weights", "all"}, default "none"
            What a mixture learns from the text as it scores it: nothing, the weights of its
            prunings, or its counts too. A copy learns, so the model stays as it is.
        per : {"sentence", "item"}, default "sentence"
            With "item" there is exactly one answer for each line of a plain file, each record of
            a table and each element of a list, even if it is blank or holds several sentences.
        **reading
            How files are read: `encoding` (default "utf-8"), `format`, `column` and `strip_html`,
            as for `edgemix.train`.

        Yields
        ------
        ScoredSentence or ScoredItem
            In the text's order. An empty item, or an empty line of tokenized text, is a sentence.

        Raises
        ------
        EdgemixError
            If the text cannot be read, or a back-off model is asked to adapt.

        Examples
        --------
        >>> model = edgemix.train("examples/story.txt")
        >>> lines = ["The ferry leaves. The dog waits.", ""]
        >>> [len(sentence.words) for sentence in model.score(lines)]
        [5, 5, 1]
        >>> [len(item.words) for item in model.score(lines, per="item")]
        [10, 1]
        """
        require_choice("value of `per`", per, ("sentence", "item"))
        reader, options = self._new_reader(), ReadOptions(**reading)
        score = self._checked_scorer(adapt)
        if per == "item":
            yield from score_items(item_batches(text, options), reader, score)
        else:
            yield from score_sentences(reader.pieces(text, options, aligned=True), reader, score)

    def surprisal(
        self, items: Text, by: str = "word", *, adapt: str = "none", **reading: Any
    ) -> "pd.DataFrame":
        """Tabulate each word's surprisal, -log2 P(word | the sentence so far).

        Parameters
        ----------
        items : path, or iterable of str, of list of str or of pathlib.Path
            The stimuli: the elements of a list, the lines of a plain file or the records of a
            table. Each starts a new sentence. A blank one has a number but no rows.
        by : {"word", "token"}, default "word"
            With "word" there is a row for each word as written between spaces, which gets the sum
            of its tokens. With "token" there is one for each token, sentence ends included.
        adapt : {"none", "weights", "all"}, default "none"
            What a mixture learns from the text as it scores it: nothing, the weights of its
            prunings, or its counts too. A copy learns, so the model stays as it is.
        **reading
            How files are read: `encoding` (default "utf-8"), `format`, `column` and `strip_html`,
            as for `edgemix.train`.

        Returns
        -------
        pandas.DataFrame
            The columns are `item` and `position` in the item (both from 0), `word`, `bits`, and
            `unknown`, which says whether any of the row's tokens was scored as ``<unk>``. By token
            there is also `depth`, the mean length of the context under the weights that `explain`
            gives; it is NaN for a back-off model, and when adapting. The other columns of a table
            in a file follow, with ``input_`` before a name that is taken.

        Raises
        ------
        EdgemixError
            If the text cannot be read, or a back-off model is asked to adapt.

        Examples
        --------
        >>> model = edgemix.train("examples/story.txt")
        >>> table = model.surprisal(["The ferry leaves.", "It sinks!"])
        >>> table.drop(columns="bits")
           item  position     word  unknown
        0     0         0      The    False
        1     0         1    ferry    False
        2     0         2  leaves.    False
        3     1         0       It     True
        4     1         1   sinks!     True
        """
        from edgemix.language.surprisal import surprisal_table  # pandas is slow to import.

        require_choice("value of `by`", by, ("word", "token"))
        batches, score = item_batches(items, ReadOptions(**reading)), self._checked_scorer(adapt)
        mean_depths = self._engine.mean_depths if adapt == "none" else None
        return surprisal_table(batches, by, self._new_reader(), score, mean_depths, _threads(adapt))

    def predict(
        self, context: Words = (), top: int | None = 10, prefix: str = ""
    ) -> list[tuple[str, float]]:
        """List the likeliest next words.

        Parameters
        ----------
        context : str or list of str, default ()
            The sentence so far, from its start. Only ``</s>`` ends it, and a full stop does not.
        top : int or None, default 10
            How many to list. None gives the whole distribution.
        prefix : str, default ""
            List only the words that start so, to complete a word that is being typed. It is
            prepared as the model's words were, and changes no probability.

        Returns
        -------
        list of (str, float)
            Words with their probabilities, the likeliest first.

        Examples
        --------
        >>> model = edgemix.train("examples/story.txt")
        >>> model.predict("The ferry", top=1)
        [('leaves', 0...)]
        >>> model.predict("The ferry", top=1, prefix="wa")
        [('waits', 0...)]
        """
        require_integer("top", 1 if top is None else top, 1)
        history, top = self._context(context), top or len(self.words)
        words = self._engine.candidates(history, top) if prefix == "" else self._matching(prefix)
        if len(words) == 0:
            return []
        probabilities = self._engine.next_probabilities(history, words)
        rank = max(len(words) - top, 0)
        likely = np.flatnonzero(probabilities >= np.partition(probabilities, rank)[rank])
        best = likely[np.argsort(-probabilities[likely], kind="stable")[:top]]
        spelled = map(self.words.__getitem__, words[best].tolist())
        return list(zip(spelled, probabilities[best].tolist(), strict=True))

    def sample(
        self, count: int = 1, *, seed: int | None = None, context: Words = (), max_words: int = 100
    ) -> list[list[str]]:
        """Draw sentences at random from the model.

        Parameters
        ----------
        count : int, default 1
            How many to draw.
        seed : int, optional
            The same seed draws the same sentences.
        context : str or list of str, default ()
            The start of a sentence, which each draw continues.
        max_words : int, default 100
            A draw stops after so many words.

        Returns
        -------
        list of list of str
            The words of each draw, without `context` and without ``</s>``.
        """
        for name, value in (("count", count), ("seed", seed or 0), ("max_words", max_words)):
            require_integer(name, value, 0)
        random, opening = np.random.default_rng(seed), self._context(context)
        every_word = np.arange(len(self.words), dtype=np.int32)
        sentences: list[list[str]] = [[] for _ in range(count)]
        for sentence in sentences:
            history = opening
            while len(sentence) < max_words:
                cumulative = np.cumsum(self._engine.next_probabilities(history, every_word))
                number = np.searchsorted(cumulative, random.random() * cumulative[-1])
                if number == END:
                    break
                sentence.append(self.words[number])
                history = np.append(history, np.int32(number))[-self.depth - 1 :]
        return sentences

    def info(self) -> dict[str, Any]:
        """Describe the model.

        Returns
        -------
        dict
            Its `kind` and settings, how its text is prepared, the size of its `vocabulary`, and
            its size in `bytes`.
        """
        kind, about, arrays = self._stored()
        size = {"vocabulary": len(self.words) - 2, "bytes": sum(a.nbytes for a in arrays.values())}
        return {"kind": kind, **about, **asdict(self._preparation), **size}

    def save(self, path: PathLike) -> None:
        """Write the model to one file in edgemix's own format, which `edgemix.load` opens.

        Parameters
        ----------
        path : path
            A file of that name is replaced only once the new one is whole.

        Raises
        ------
        EdgemixError
            If the file cannot be written.

        Warns
        -----
        EdgemixWarning
            If the name promises another format, as ``lm.arpa`` does. See `export_arpa`.
        """
        storage.save(self._whole(), path)
        _warn_of_name(path)

    def compact(self, megabytes: float | None = None) -> "LanguageModel":
        """Make a small, read-only model to deploy: pruned, quantised and packed into bits.

        Parameters
        ----------
        megabytes : float, optional
            The saved file will have at most so many million bytes. By default a mixture gets 3
            bytes for each token that it learned, but at least 1 megabyte, and a back-off model
            keeps all its n-grams.

        Returns
        -------
        CompactModel
            Call its `save` to write the file. This model stays as it is.

        Raises
        ------
        EdgemixError
            If `megabytes` cannot hold the vocabulary. The message gives the least that can.

        Warns
        -----
        EdgemixWarning
            If a compact model with classes must shrink again, which loses most of their gain.

        Examples
        --------
        >>> small = edgemix.train("examples/story.txt", classes=5).compact(megabytes=0.005)
        >>> small.predict("The ferry", top=1)
        [('leaves', 0...)]
        """
        return self._compacted(megabytes)

    def export_arpa(
        self, path: PathLike, order: int | None = None, *, ngrams: int | None = None
    ) -> None:
        """Write an ARPA file, the text format for n-gram models that KenLM and SRILM read.

        Parameters
        ----------
        path : path
            The file is compressed if its name ends in .gz, .bz2, .xz or .zst.
        order : int, optional
            The length of the longest n-grams. By default it is the model's own order, but at most
            6, or at most 5 with `ngrams`.
        ngrams : int, optional
            Prune the file to at most so many n-grams, and refit their probabilities.

        Raises
        ------
        EdgemixError
            If the file cannot be written, or `ngrams` is no more than the number of words.

        Warns
        -----
        EdgemixWarning
            If the file is not pruned but has a lower order than the model, and so differs from it.
        """
        if order is None:
            order = min(self.depth + 1, KENLM_MAX_ORDER if ngrams is None else SPHINX_MAX_ORDER)
        require_integer("order", order, 1)
        require_writable(path)
        if ngrams is not None:
            table = self._pruned(order, [ngrams])[0]
        else:
            if order <= self.depth:
                warn(
                    f"the model has order {self.depth + 1}, so a file of order {order} differs "
                    "from it"
                )
            table = self._table(min(order, self.depth + 1))
        comment = PREPARATION_COMMENT + json.dumps(self._prepared())
        write_arpa(table, self.words, path, [comment] * (self._preparation != PLAIN_ARPA))

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle what `save` stores, and nothing else."""
        return self._from_stored, (self._whole(),)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Format-1 pickles hold the object's attributes."""
        vars(self).update(state)
        self.__dict__ = vars(self._from_stored(self._whole()))

    def __copy__(self) -> Self:
        return copy.deepcopy(self)  # Two models that shared arrays could not both learn.

    @classmethod
    def _from_stored(cls, stored: storage.Stored) -> "LanguageModel":
        """Pickles name this method."""
        return cls._restore(*unpack_stored(stored))

    @classmethod
    @abstractmethod
    def _restore(
        cls, vocabulary: Vocabulary, preparation: Preparation, stored: storage.Stored
    ) -> "LanguageModel": ...

    def _prepared(self) -> dict[str, bool]:
        # What is off and newer than format 1 goes unsaid, so that earlier releases can read it.
        return {k: v for k, v in asdict(self._preparation).items() if v or k != "characters"}

    def _whole(self) -> storage.Stored:
        kind, about, arrays = self._stored()
        about = about | {"preparation": self._prepared()}
        return storage.Stored(kind, about, {**arrays, "words": self._vocabulary.as_array()})

    @property
    @abstractmethod
    def _engine(self) -> TokenModel:
        """The model itself, which knows only the words' numbers."""

    @abstractmethod
    def _stored(self) -> storage.Stored: ...

    def _use(self, vocabulary: Vocabulary) -> None:
        self._vocabulary, self._word_ids = vocabulary, WordIds(self._preparation, vocabulary)
        self._per_thread = threading.local()
        self._history_scorer: HistoryScorer | None = None
        self._prefix_index: PrefixIndex | None = None

    def _matching(self, prefix: str) -> Array:
        self._prefix_index = self._prefix_index or PrefixIndex(self.words, self._preparation)
        return self._prefix_index.matching(prefix)

    def _new_history_scorer(self) -> HistoryScorer:
        self._history_scorer = history_scorer = self._engine.history_scorer()
        return history_scorer

    @abstractmethod
    def _scorer(self, adapt: str) -> ScoreFunction: ...

    @abstractmethod
    def _compacted(self, megabytes: float | None) -> "LanguageModel":
        """Left to each subclass, since the compact model is a subclass too."""

    def _table(self, order: int) -> BackoffTable:
        return self._engine.table(order)

    def _pruned(self, order: int, sizes: list[int]) -> list[BackoffTable]:
        for size in sizes:
            require_integer("ngrams", size, 1)
            if size <= len(self.words):
                raise EdgemixError(
                    f"every word keeps its 1-gram, so {size:,} n-grams are too few; ask for at "
                    f"least {len(self.words) + 1:,}, or train with a smaller vocabulary"
                )
        return self._engine.pruned(order, sizes)

    def _new_reader(self) -> Reader:
        return Reader(self._preparation, self._vocabulary)

    def _thread_reader(self) -> Reader:
        # A reader remembers spellings, so each thread has its own. A lock would not survive a fork.
        reader = getattr(self._per_thread, "reader", None)
        if reader is None or len(reader.spellings) > MAX_SPELLINGS:
            reader = self._per_thread.reader = self._new_reader()
        return reader

    def _tokens(self, words: Words) -> Array:
        return self._thread_reader().tokens(words)

    def _word(self, word: str) -> int:
        return self._thread_reader().number(word)

    def _context(self, context: Words) -> Array:
        """The last sentence, after `END` for its start. Only `</s>` ends it, and no stop does."""
        with suppress(KeyError, TypeError):
            return as_tokens(BOUNDARY + self._word_ids.of(context), len(self.words))
        words = context if isinstance(context, str) else checked_words(context)
        is_over = _ENDED.search(words if isinstance(words, str) else " ".join(words))
        tokens = np.append(np.int32(END), self._tokens(words)[: None if is_over else -1])
        return tokens[np.flatnonzero(tokens == END)[-1] :]

    def _checked_scorer(self, adapt: str) -> ScoreFunction:
        require_choice("adaptation", adapt, ADAPTATIONS)
        return self._scorer(adapt)
