"""What every language model can do."""

import copy
import json
import math
import re
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np

from edgemix.backoff.arpa_writer import write_arpa
from edgemix.backoff.table import BackoffTable
from edgemix.base import storage
from edgemix.base.arrays import END, UNKNOWN, Array, sentence_bounds
from edgemix.base.errors import EdgemixError, require_choice, require_integer, warn
from edgemix.base.files import PathLike, require_writable
from edgemix.base.histories import BOUNDARY, WIDTH, as_history, as_tokens
from edgemix.base.jit import available_threads, stream_threads
from edgemix.base.progress import progress_bar
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.engine.token_model import HistoryScorer, TokenModel
from edgemix.language.text import NO_WORDS, Reader, Text, Words, checked_words
from edgemix.language.word_ids import MOST_SPELLINGS, WordIds
from edgemix.mixture.formulas.odds import ADAPTATIONS
from edgemix.mixture.online.settings import MAX_DEPTH

KENLM_MAX_ORDER, SPHINX_MAX_ORDER = 6, 5
_LARGEST_LOG = 700  # An ARPA file can hold probabilities whose inverse no float does.
_LONGEST_HISTORY = WIDTH * (MAX_DEPTH + 2)
PREPARATION_COMMENT = "edgemix preparation: "
PLAIN_ARPA = Preparation(tokenized=True)
_ENDED = re.compile(r"</s>(\s|<s>)*$")
ScoreFunction = Callable[[Array], Array]  # from whole sentences to each token's ln p


@dataclass(frozen=True)
class Evaluation:
    """A text's perplexity. `tokens` counts the words, unknown ones too, and the sentence ends."""

    perplexity: float
    log_probability: float
    tokens: int
    unknown: int
    sentences: int

    @classmethod
    def _of(cls, pieces: Iterable[tuple[Array, float]]) -> "Evaluation":
        total, tokens, unknown, sentences = 0.0, 0, 0, 0
        for numbers, log_probability in pieces:
            total += log_probability
            tokens += len(numbers)
            unknown += int(np.count_nonzero(numbers == UNKNOWN))
            sentences += int(np.count_nonzero(numbers == END))
        if tokens == 0:
            raise EdgemixError(NO_WORDS)
        return cls(math.exp(min(-total / tokens, _LARGEST_LOG)), total, tokens, unknown, sentences)


class ScoredSentence(NamedTuple):
    """A sentence's words and `</s>`, each with its ln p and whether it is unknown."""

    words: list[str]
    log_probabilities: list[float]
    unknown: list[bool]


class LanguageModel(ABC):
    """Get one from `edgemix.train` or `edgemix.load`. Logarithms are natural.

    A context is a sentence so far, from its start.
    """

    def __init__(self, vocabulary: Vocabulary, preparation: Preparation) -> None:
        self._preparation = preparation
        self._use(vocabulary)

    @property
    def words(self) -> tuple[str, ...]:
        """All that the model can predict: `<unk>`, `</s>` and the vocabulary."""
        return self._vocabulary.words

    @property
    def depth(self) -> int:
        """The most words of context that the model uses."""
        return self._engine.depth

    def log_probability(self, word: str, context: Words = ()) -> float:
        """ln P(word | context)."""
        try:
            history = BOUNDARY + self._codes.of(context) + self._codes[word]
        except (KeyError, TypeError):
            history = as_history([*self._context(context), self._word(word)])
        history = history[-_LONGEST_HISTORY:]
        return (self._walk or self._new_walk())(history, len(history) // WIDTH - 1)[0]

    def sentence_log_probability(self, sentence: Words) -> float:
        """ln P of the words and the end. Raw text that holds several sentences gets their sum."""
        try:
            history = self._codes.of_sentence(sentence)
        except (KeyError, TypeError):
            tokens = self._tokens(sentence)
            return float(
                self._scorer("none")(tokens if len(tokens) else np.array([END], "i")).sum()
            )
        return (self._walk or self._new_walk())(history, 1)[0]

    def perplexity(
        self, text: Text, adapt: str = "none", *, progress: bool = False, **reading: Any
    ) -> Evaluation:
        """Evaluate a text. Adapting happens on a copy, so the model stays as it is."""
        with progress_bar("scoring", None, progress) as bar:

            def pieces() -> Iterator[tuple[Array, float]]:
                read = self._new_reader().pieces(text, ReadOptions(**reading))
                threads = available_threads() if adapt == "none" else 1
                for numbers, _, logs in stream_threads(self._scoring(adapt), read, threads):
                    bar.update(len(numbers))
                    yield numbers, float(logs.sum())

            return Evaluation._of(pieces())

    def score(self, text: Text, adapt: str = "none", **reading: Any) -> Iterator[ScoredSentence]:
        """Each sentence of a text in turn. An empty item, or tokenized line, is a sentence too."""
        reader = self._new_reader()
        read = reader.pieces(text, ReadOptions(**reading), aligned=True)
        for numbers, spelled, logs in map(self._scoring(adapt), read):
            words = [reader.spellings[index] for index in spelled.tolist()]
            values, unknown = logs.tolist(), (numbers == UNKNOWN).tolist()
            for start, stop in pairwise(sentence_bounds(numbers).tolist()):
                yield ScoredSentence(words[start:stop], values[start:stop], unknown[start:stop])

    def predict(self, context: Words = (), top: int | None = 10) -> list[tuple[str, float]]:
        """The `top` likeliest next words, or all of them, with their probabilities."""
        require_integer("top", 1 if top is None else top, 1)
        history, top = self._context(context), top or len(self.words)
        words = self._engine.candidates(history, top)
        probabilities = self._engine.next_probabilities(history, words)
        rank = max(len(words) - top, 0)
        likely = np.flatnonzero(probabilities >= np.partition(probabilities, rank)[rank])
        best = likely[np.argsort(-probabilities[likely], kind="stable")[:top]]
        spelled = map(self.words.__getitem__, words[best].tolist())
        return list(zip(spelled, probabilities[best].tolist(), strict=True))

    def sample(
        self, count: int = 1, *, seed: int | None = None, context: Words = (), max_words: int = 100
    ) -> list[list[str]]:
        """Draw `count` sentences, or ways for `context` to go on. A seed gives the same ones."""
        for name, value in (("count", count), ("seed", seed or 0), ("max_words", max_words)):
            require_integer(name, value, 0)
        random, opening = np.random.default_rng(seed), self._context(context)
        every_word = np.arange(len(self.words), dtype=np.int32)
        sentences: list[list[str]] = [[] for _ in range(count)]
        for sentence in sentences:
            history = opening
            while len(sentence) < max_words:
                rising = np.cumsum(self._engine.next_probabilities(history, every_word))
                number = np.searchsorted(rising, random.random() * rising[-1])
                if number == END:
                    break
                sentence.append(self.words[number])
                history = np.append(history, np.int32(number))[-self.depth - 1 :]
        return sentences

    def info(self) -> dict[str, Any]:
        """What the model is, how its text is prepared, and its size."""
        kind, about, arrays = self._stored()
        size = {"vocabulary": len(self.words) - 2, "bytes": sum(a.nbytes for a in arrays.values())}
        return {"kind": kind, **about, **asdict(self._preparation), **size}

    def save(self, path: PathLike) -> None:
        """Write the model to one file, which `edgemix.load` opens."""
        storage.save(self._whole(), path)

    def export_arpa(
        self, path: PathLike, order: int | None = None, *, ngrams: int | None = None
    ) -> None:
        """Write an ARPA file, by default of the model's order or 6 if that is lower.

        With `ngrams`, it is pruned and refitted to at most that many, and to order 5 by default.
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
        from edgemix.language.loading import restore  # That module imports this one.

        return restore, (self._whole(),)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Format-1 pickles hold the object's attributes."""
        vars(self).update(state)
        restore, stored = self.__reduce__()
        self.__dict__ = vars(restore(*stored))

    def __copy__(self) -> Self:
        return copy.deepcopy(self)  # Two models that shared arrays could not both learn.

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
        self._vocabulary, self._codes = vocabulary, WordIds(self._preparation, vocabulary)
        self._per_thread = threading.local()
        self._walk: HistoryScorer | None = None

    def _new_walk(self) -> HistoryScorer:
        self._walk = history_scorer = self._engine.history_scorer()
        return history_scorer

    @abstractmethod
    def _scorer(self, adapt: str) -> ScoreFunction: ...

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

    def _own_reader(self) -> Reader:
        # A reader remembers spellings, so each thread has its own. A lock would not survive a fork.
        reader = getattr(self._per_thread, "reader", None)
        if reader is None or len(reader.spellings) > MOST_SPELLINGS:
            reader = self._per_thread.reader = self._new_reader()
        return reader

    def _tokens(self, words: Words) -> Array:
        return self._own_reader().tokens(words)

    def _word(self, word: str) -> int:
        return self._own_reader().number(word)

    def _context(self, context: Words) -> Array:
        """The last sentence, after `END` for its start. Only `</s>` ends it, and no stop does."""
        with suppress(KeyError, TypeError):
            return as_tokens(BOUNDARY + self._codes.of(context), len(self.words))
        words = context if isinstance(context, str) else checked_words(context)
        is_over = _ENDED.search(words if isinstance(words, str) else " ".join(words))
        tokens = np.append(np.int32(END), self._tokens(words)[: None if is_over else -1])
        return tokens[np.flatnonzero(tokens == END)[-1] :]

    def _scoring(self, adapt: str) -> Callable[[tuple[Array, Array]], tuple[Array, Array, Array]]:
        require_choice("adaptation", adapt, ADAPTATIONS)
        scorer = self._scorer(adapt)
        return lambda piece: (*piece, scorer(piece[0]))
