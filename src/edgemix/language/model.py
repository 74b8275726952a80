"""What every language model can do."""

import math
from abc import abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Literal, overload

import numpy as np

from edgemix.backoff.table import BackoffTable
from edgemix.base import storage
from edgemix.base.arrays import END, UNKNOWN, Array
from edgemix.base.errors import EdgemixError, require_choice, require_integer, warn
from edgemix.base.files import PathLike, require_writable
from edgemix.base.histories import BOUNDARY, WIDTH, as_history
from edgemix.base.jit import available_threads, stream_threads
from edgemix.base.progress import progress_bar
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.engine import next_words
from edgemix.engine.token_model import HistoryScorer, TokenModel
from edgemix.language import formats
from edgemix.language.completion import PrefixIndex
from edgemix.language.scores import Evaluation as Evaluation  # Pickles look for these two here.
from edgemix.language.scores import (
    ScoredItem,
    ScoreFunction,
    evaluate,
    score_items,
    score_sentences,
)
from edgemix.language.scores import ScoredSentence as ScoredSentence
from edgemix.language.stored_model import StoredModel
from edgemix.language.surprisal import regions
from edgemix.language.surprisal.rows import Rows, Surprisal, as_frame
from edgemix.language.text import NO_WORDS, Reader, Text, Words, item_batches
from edgemix.language.word_ids import WordIds
from edgemix.mixture.formulas.odds import ADAPTATIONS
from edgemix.mixture.online.settings import MAX_DEPTH

if TYPE_CHECKING:
    import pandas as pd

_LONGEST = WIDTH * (MAX_DEPTH + 1)  # of a history that matters


def _threads(adapt: str) -> int:
    """A model that adapts must see the text in order."""
    return available_threads() if adapt == "none" else 1


class LanguageModel(StoredModel):
    """A probability for each next word. Get one from `edgemix.train` or `edgemix.load`.

    Logarithms are natural. A string is split into words as the training text was, and a list of
    words is taken as already split. A word outside the vocabulary is scored as ``<unk>``.
    Threads may share a model as long as none makes it learn. A pickle holds what `save` stores.
    """

    _TRAINS: ClassVar[Mapping[str, Collection[str]]] = {}  # `train`'s models, with their options
    _CANNOT = "this model cannot {}; use an edge or node mixture"

    def __init__(
        self, vocabulary: Vocabulary, preparation: Preparation, engine: TokenModel
    ) -> None:
        self._preparation, self._token_model = preparation, engine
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
            A word, or ``</s>`` for the end of the sentence. One that the model reads as several
            tokens, such as ``ferry.``, gets their sum.
        context : str or list of str, default ()
            The sentence so far, from its start. Only ``</s>`` ends it, and a full stop does not.

        Returns
        -------
        float

        Raises
        ------
        EdgemixError
            If `word` is empty, holds white space, or is ``<s>``.

        Examples
        --------
        >>> model = edgemix.train("examples/story.txt")
        >>> model.log_probability("leaves", "The ferry") > model.log_probability("sea", "The ferry")
        True
        """
        try:
            before, asked = BOUNDARY + self._word_ids.of(context), self._word_ids[word]
        except (KeyError, TypeError):
            before = as_history(self._word_ids.context(context))
            asked = as_history(self._word_ids.tokens_of(word))
        score, before = self._history_scorer or self._new_history_scorer(), before[-_LONGEST:]
        return score(before + asked, len(before) // WIDTH)[0]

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
            tokens = tokens if len(tokens) else np.array([END], np.int32)
            return float(self._engine.log_probabilities(tokens).sum())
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
            The perplexity with and without unknown words, and the numbers of tokens behind it.

        Raises
        ------
        EdgemixError
            If the text cannot be read or has no words, or a back-off model is asked to adapt.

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
                score = self._undivided_scorer(adapt)
                for numbers, logs in stream_threads(
                    lambda piece: (piece[0], score(*piece)), pieces, _threads(adapt)
                ):
                    bar.update(len(numbers))
                    yield numbers, logs

            if not (evaluation := evaluate(scored())).tokens:
                raise EdgemixError(NO_WORDS)
        return evaluation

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

        If training cut some words from the vocabulary, an unknown word gets the probability of
        ``<unk>`` divided by their number.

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
        score = self._scorer(adapt)
        if per == "item":
            yield from score_items(item_batches(text, options), reader, score)
        else:
            yield from score_sentences(reader.pieces(text, options, aligned=True), reader, score)

    def surprisal(
        self,
        items: Text,
        by: str = "word",
        *,
        adapt: str = "none",
        item: str | Sequence[str] | None = None,
        position: str | None = None,
        **reading: Any,
    ) -> "pd.DataFrame":
        """Tabulate each word's surprisal, -log2 P(word | the sentence so far).

        An unknown word gets its share of ``<unk>``'s probability, as in `score`.

        Parameters
        ----------
        items : path, or iterable of str, of list of str or of pathlib.Path
            The stimuli: the elements of a list, the lines of a plain file or the records of a
            table. Each starts a new sentence. A blank one has a number but no rows, and one that
            cannot be read is named in a warning, and has one row whose `bits` are NaN.
        by : {"word", "token"}, default "word"
            With "word" there is a row for each word as written between spaces, which gets the sum
            of its tokens. With "token" there is one for each token, sentence ends included.
        adapt : {"none", "weights", "all"}, default "none"
            What a mixture learns from the text as it scores it: nothing, the weights of its
            prunings, or its counts too. A copy learns, so the model stays as it is.
        item : str or list of str, optional
            For a table with a word or a region in each row, the columns that tell its item. Rows
            are then scored in their items' context, and the result is the table with `bits` and
            `unknown` added.
        position : str, optional
            The column of numbers that orders an item's rows. Rows that share a position, as those
            of several readers do, are one word. Without it the order is the table's.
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
            If the text cannot be read, a back-off model is asked to adapt, or a table's rows are
            plainly running text and neither `item` nor `position` is given.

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
        rows = self._surprisal_rows(items, reading, by, adapt, item, position)
        return as_frame(rows, fields_first=bool(item or position))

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
            prepared as the model's words were, and changes no probability. If the model reads it
            as several tokens, such as ``well-k``, the last is completed after the others.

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
        history, top = self._word_ids.context(context), top or len(self.words)
        if prefix == "":
            words = self._engine.candidates(history, top)
        else:
            before, words = self._matching(prefix)
            history = np.append(history, self._vocabulary.encode(before))
        if len(words) == 0:
            return []
        best, probabilities = next_words.likeliest(self._engine, history, words, top)
        spelled = map(self.words.__getitem__, best.tolist())
        return list(zip(spelled, probabilities.tolist(), strict=True))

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
        return list(self._sampled(count, seed, context, max_words))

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
        return storage.watched(self._compacted, self._files)(megabytes)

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
            most = formats.KENLM_MAX_ORDER if ngrams is None else formats.SPHINX_MAX_ORDER
            order = min(self.depth + 1, most)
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
        storage.watched(formats.export, self._files)(table, self.words, self._preparation, path)

    @classmethod
    def _settings(cls, **options: Any) -> Any:
        """For `_trained`, from the options that `train` was given, before it reads any text."""
        return options

    @classmethod
    def _trained(
        cls, words: Vocabulary, way: Preparation, tokens: Array, settings: Any, progress: bool
    ) -> "LanguageModel":
        raise NotImplementedError

    @property
    def _engine(self) -> TokenModel:
        storage.require_unchanged(self._files)
        return self._token_model

    def _use(self, vocabulary: Vocabulary) -> None:
        self._vocabulary, self._word_ids = vocabulary, WordIds(self._preparation, vocabulary)
        self._history_scorer: HistoryScorer | None = None
        self._prefix_index: PrefixIndex | None = None

    def _sampled(
        self, count: int, seed: int | None, context: Words, max_words: int
    ) -> Iterator[list[str]]:
        for name, value in (("count", count), ("seed", seed or 0), ("max_words", max_words)):
            require_integer(name, value, 0)
        random, opening = np.random.default_rng(seed), self._word_ids.context(context)
        for _ in range(count):
            drawn = next_words.drawn(self._engine, opening, max_words, random)
            yield [self.words[number] for number in drawn]

    def _matching(self, prefix: str) -> tuple[list[str], Array]:
        self._prefix_index = self._prefix_index or PrefixIndex(self.words, self._preparation)
        return self._prefix_index.matching(prefix, self._word_ids.reader.tokenizer.split)

    def _new_history_scorer(self) -> HistoryScorer:
        self._history_scorer = storage.watched(self._engine.history_scorer(), self._files, True)
        return self._history_scorer

    def _scorer(self, adapt: str) -> ScoreFunction:
        """For words as written. Each that was cut gets an equal part of P(<unk>)."""
        score = self._undivided_scorer(adapt)
        if not self._cut_words or (adapt == "all" and self._keeps_every_word):
            return score
        log = math.log(self._cut_words)
        return lambda tokens, spelled: score(tokens, spelled) - log * (tokens == UNKNOWN)

    def _surprisal_rows(
        self,
        items: Text,
        reading: dict[str, Any],
        by: str,
        adapt: str,
        item: str | Sequence[str] | None,
        position: str | None,
    ) -> Iterator[Rows]:
        require_choice("value of `by`", by, ("word", "token"))
        options, depths = ReadOptions(**reading), self._engine.mean_depths
        fixed = Surprisal(self._new_reader(), self._scorer("none"), depths, available_threads())
        own = fixed
        if adapt != "none":
            own = Surprisal(self._new_reader(), self._scorer(adapt), None, _threads(adapt))
        if item or position:
            return regions.grouped_rows(items, options, by, item, position, own)
        return own.rows(regions.separate_items(items, options, fixed), by)

    def _undivided_scorer(self, adapt: str) -> ScoreFunction:
        require_choice("adaptation", adapt, ADAPTATIONS)
        if adapt == "none":
            score = storage.watched(self._engine.log_probabilities, self._files)
            return lambda tokens, _: score(tokens)
        return storage.watched(self._adapting(adapt), self._files)

    def _adapting(self, adapt: str) -> ScoreFunction:
        raise EdgemixError(self._CANNOT.format("adapt"))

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

    def _tokens(self, words: Words) -> Array:
        return self._word_ids.reader.tokens(words)

    def _word(self, word: str) -> int:
        return self._word_ids.reader.number(word)
