"""KenLM's Python interface over any edgemix language model: `from edgemix import kenlm`.

Scores are in log10. Text is split on white space, and prepared in no other way.
"""

# ruff: noqa: N802 (the names are KenLM's)
import math
import os
from collections.abc import Callable, Iterator
from enum import IntEnum
from functools import total_ordering
from typing import Any, NamedTuple

from edgemix.backoff.arpa_writer import START_LOG10
from edgemix.backoff.building import closed
from edgemix.base.arrays import START_WORD, UNKNOWN
from edgemix.base.decoding import EncodingError
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike
from edgemix.base.histories import BOUNDARY, WIDTH, as_history, as_tokens
from edgemix.base.storage import require_unchanged, watched
from edgemix.corpus.interning import Interner
from edgemix.engine.static import StaticBackoff
from edgemix.language.backoff_model import BackoffModel
from edgemix.language.loading import load

__all__ = [
    "ARPALoadComplain",
    "Config",
    "FullScoreReturn",
    "LanguageModel",
    "LoadMethod",
    "Model",
    "State",
]
_TO_LOG10 = 1 / math.log(10)
_UNKNOWN = as_history([UNKNOWN])
_END_WORD = "</s>"


class _LoadError(EdgemixError, OSError):
    """KenLM's callers catch `OSError`."""


class LoadMethod(IntEnum):
    """KenLM's ways to load a file, for `Config.load_method`. All but `LAZY` do the same here."""

    LAZY = 0
    POPULATE_OR_LAZY = 1
    POPULATE_OR_READ = 2
    READ = 3
    PARALLEL_READ = 4


class ARPALoadComplain(IntEnum):
    """KenLM's levels of complaint, for `Config.arpa_complain`. They have no effect here."""

    ALL = 0
    EXPENSIVE = 1
    NONE = 2


class Config:
    """KenLM's options for loading. Only `LoadMethod.LAZY` has an effect: see `edgemix.load`.

    Attributes
    ----------
    load_method : LoadMethod
    arpa_complain : ARPALoadComplain
    probing_multiplier : float
    show_progress : bool
    """

    load_method = LoadMethod.POPULATE_OR_READ
    arpa_complain = ARPALoadComplain.ALL
    probing_multiplier = 1.5
    show_progress = True


class FullScoreReturn(NamedTuple):
    """One word's score.

    Attributes
    ----------
    log_prob : float
        The word's log10 probability.
    ngram_length : int
        The length of the longest n-gram that ends in the word and that the model has seen.
    oov : bool
        Whether the word is out of the vocabulary.
    """

    log_prob: float
    ngram_length: int
    oov: bool


@total_ordering
class State:
    """The last words that still matter to a model, for scoring one word at a time.

    `State()` knows no context. Two states are equal if they predict from the same words, so a
    decoder can merge their hypotheses. States can be hashed, ordered and copied.

    Examples
    --------
    >>> from edgemix import kenlm
    >>> kenlm.State() == kenlm.State()
    True
    """

    __slots__ = ("_history",)

    def __init__(self) -> None:
        self._history = b""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, State) and self._history == other._history

    def __lt__(self, other: "State") -> bool:
        return self._history < other._history

    def __hash__(self) -> int:
        return hash(self._history)


def _as_text(text: str | bytes) -> str:
    return text.decode(errors="surrogateescape") if isinstance(text, bytes) else text


def _split(sentence: str | bytes) -> list[str]:
    """On ASCII white space alone."""
    data = sentence if isinstance(sentence, bytes) else sentence.encode(errors="surrogateescape")
    return list(map(_as_text, data.split()))


class Model:
    """Any edgemix language model, or an ARPA file, behind the interface of `kenlm.Model`.

    Text is split on white space and prepared in no other way, so give words as the model spells
    them. `word in model` tells whether a word is known. A pickle holds only the path.

    Parameters
    ----------
    path : str, bytes or path
        A saved language model, or an ARPA file in UTF-8, which may be compressed.
    config : Config, optional
        With `LoadMethod.LAZY` the file is opened as by ``edgemix.load(path, lazy=True)``.

    Attributes
    ----------
    path : bytes
        The file's absolute path.
    order : int
        The longest n-gram: one more than the words of context.

    Raises
    ------
    OSError
        If the file cannot be read as a language model. The error is an `EdgemixError` too.

    Examples
    --------
    >>> from edgemix import kenlm
    >>> edgemix.train(["the ferry leaves", "the ferry waits"]).save("ferry.bin")
    >>> model = kenlm.Model("ferry.bin")
    >>> model.score("the ferry leaves") > model.score("leaves ferry the")
    True
    >>> before, after = kenlm.State(), kenlm.State()
    >>> model.BeginSentenceWrite(before)
    >>> model.BaseFullScore(before, "the", after)
    FullScoreReturn(log_prob=-0..., ngram_length=2, oov=False)
    """

    def __init__(self, path: PathLike | bytes, config: Config | None = None) -> None:
        self.path = os.path.abspath(os.fsencode(path))
        lazy = config is not None and config.load_method == LoadMethod.LAZY
        try:
            self._model = model = load(os.fsdecode(path), lazy=lazy)
        except EncodingError as error:
            raise _LoadError(f"{error.fault} convert it to UTF-8") from None
        except EdgemixError as error:
            raise _LoadError(*error.args) from None
        self.order = model.depth + 1
        # KenLM adds the suffixes that a pruned file lacks, and counts them as matches.
        engine = (
            StaticBackoff(closed(model._ngrams))
            if isinstance(model, BackoffModel)
            else model._engine
        )
        self._score_history = watched(engine.history_scorer(), model._files, is_brief=True)
        # These two are made as they are needed, so that a large vocabulary opens quickly.
        self._ids: dict[str, bytes] = {}
        self._read: Callable[[bytes], bytes] | None = None
        self._start = BOUNDARY[WIDTH * self._score_history(BOUNDARY, 1)[2] :]

    def score(self, sentence: str | bytes, bos: bool = True, eos: bool = True) -> float:
        """Score a sentence.

        Parameters
        ----------
        sentence : str or bytes
            Words between white space.
        bos : bool, default True
            Whether the words begin a sentence, and so follow `<s>`.
        eos : bool, default True
            Whether to score `</s>` after them.

        Returns
        -------
        float
            Its log10 probability.
        """
        if isinstance(sentence, bytes) or "s>" in sentence:
            return math.fsum(scored[0] for scored in self.full_scores(sentence, bos, eos))
        history = (self._read or self._new_read())(sentence.encode(errors="surrogateescape"))
        if not (bos and eos):
            history = history[0 if bos else WIDTH : None if eos else -WIDTH]
        return self._score_history(history, 1 if bos else 0)[0] * _TO_LOG10

    def perplexity(self, sentence: str | bytes) -> float:
        """Compute the perplexity of one whole sentence.

        Parameters
        ----------
        sentence : str or bytes
            Words between white space.

        Returns
        -------
        float
            The perplexity over the words and `</s>`.
        """
        return float(10 ** (-self.score(sentence) / (len(_split(sentence)) + 1)))

    def full_scores(
        self, sentence: str | bytes, bos: bool = True, eos: bool = True
    ) -> Iterator[FullScoreReturn]:
        """Score each word of a sentence.

        Parameters
        ----------
        sentence : str or bytes
            Words between white space.
        bos : bool, default True
            Whether the words begin a sentence, and so follow `<s>`.
        eos : bool, default True
            Whether to score `</s>` after them.

        Yields
        ------
        FullScoreReturn
            One for each word, and with `eos` one for `</s>`.
        """
        state = State()
        if bos:
            self.BeginSentenceWrite(state)
        for word in _split(sentence) + [_END_WORD] * bool(eos):
            yield self.BaseFullScore(state, word, state)

    def BeginSentenceWrite(self, state: State) -> None:
        """Set a state to the start of a sentence.

        Parameters
        ----------
        state : State
            The state to overwrite.
        """
        state._history = self._start

    def NullContextWrite(self, state: State) -> None:
        """Set a state to know nothing of what came before.

        Parameters
        ----------
        state : State
            The state to overwrite.
        """
        state._history = b""

    def BaseScore(self, in_state: State, word: str, out_state: State) -> float:
        """Score one word, and step to the next state.

        Parameters
        ----------
        in_state : State
            The context.
        word : str
            The word to score, or `</s>`.
        out_state : State
            It becomes the state after the word. It may be `in_state` itself.

        Returns
        -------
        float
            log10 P(word | in_state).
        """
        word_id = self._ids.get(word)
        if word_id is None:
            return self.BaseFullScore(in_state, word, out_state).log_prob
        before = in_state._history
        history = before + word_id
        log, _, kept = self._score_history(history, len(before) // WIDTH)
        out_state._history = history[WIDTH * kept :]
        return log * _TO_LOG10

    def BaseFullScore(self, in_state: State, word: str, out_state: State) -> FullScoreReturn:
        """Like `BaseScore`, and also tell which n-gram matched.

        Parameters
        ----------
        in_state : State
            The context.
        word : str
            The word to score, or `</s>`.
        out_state : State
            It becomes the state after the word. It may be `in_state` itself.

        Returns
        -------
        FullScoreReturn
            The word's score.
        """
        word, before = _as_text(word), in_state._history
        if word == START_WORD:
            self.BeginSentenceWrite(out_state)
            return FullScoreReturn(self._score_start(before), 1, False)
        word_id = self._id_of(word)
        log, matched, kept = self._score_history(before + word_id, len(before) // WIDTH)
        out_state._history = (before + word_id)[WIDTH * kept :]
        return FullScoreReturn(log * _TO_LOG10, matched, word_id == _UNKNOWN)

    def __contains__(self, word: str | bytes) -> bool:
        word = _as_text(word)
        return word == START_WORD or self._id_of(word) != _UNKNOWN

    def __repr__(self) -> str:
        return f"<Model from {os.path.basename(self.path)!r}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self.path,)

    def _id_of(self, word: str) -> bytes:
        if (word_id := self._ids.get(word)) is not None:
            return word_id
        if (number := self._model._vocabulary.numbers.get(word)) is None:
            return _UNKNOWN
        return self._ids.setdefault(word, number.to_bytes(WIDTH, "little"))

    def _new_read(self) -> Callable[[bytes], bytes]:
        self._read = Interner.of(self._model.words).line_reader()
        return self._read

    def _score_start(self, history: bytes) -> float:
        """No model predicts `<s>`, but an ARPA file gives it a value, and KenLM backs off to it."""
        model = self._model
        require_unchanged(model._files)
        if not isinstance(model, BackoffModel):
            return START_LOG10
        weights = model._ngrams.log_backoff_from(as_tokens(history, len(model.words)))
        return float(model._about.get("start_log10", START_LOG10)) + weights * _TO_LOG10


LanguageModel = Model  # KenLM's older name
