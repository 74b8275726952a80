"""KenLM's Python interface over any edgemix language model: `from edgemix import kenlm`.

Scores are in log10. Text is split on white space, and prepared in no other way.
"""

# ruff: noqa: N802 (the names are KenLM's)
import math
import os
import re
from collections.abc import Iterator
from enum import IntEnum
from functools import total_ordering
from typing import Any, NamedTuple

from edgemix.backoff.arpa_writer import START_LOG10
from edgemix.backoff.building import closed
from edgemix.base.arrays import START_WORD, UNKNOWN
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike
from edgemix.base.histories import BOUNDARY, WIDTH, as_history, as_tokens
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


LoadMethod = IntEnum(
    "LoadMethod", "LAZY POPULATE_OR_LAZY POPULATE_OR_READ READ PARALLEL_READ", start=0
)
ARPALoadComplain = IntEnum("ARPALoadComplain", "ALL EXPENSIVE NONE", start=0)


class Config:
    """KenLM's options for loading. None of them applies."""

    load_method = LoadMethod.POPULATE_OR_READ
    arpa_complain = ARPALoadComplain.ALL
    probing_multiplier = 1.5
    show_progress = True


class FullScoreReturn(NamedTuple):
    """A word's log10 probability, the longest n-gram that matched, and whether it is unknown."""

    log_prob: float
    ngram_length: int
    oov: bool


@total_ordering
class State:
    """The last words that still matter. Two states are equal if they predict from the same ones."""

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
    """Opens a saved model or an ARPA file."""

    def __init__(self, path: PathLike | bytes, config: Config | None = None) -> None:
        self.path = os.path.abspath(os.fsencode(path))
        try:
            self._model = model = load(os.fsdecode(path))
        except EdgemixError as error:
            raise _LoadError(
                re.sub("name its encoding.*", "convert it to UTF-8", str(error))
            ) from None
        self.order = model.depth + 1
        # KenLM adds the suffixes that a pruned file lacks, and counts them as matches.
        engine = (
            StaticBackoff(closed(model._ngrams))
            if isinstance(model, BackoffModel)
            else model._engine
        )
        self._walk = engine.history_scorer()
        self._codes = {
            word: number.to_bytes(WIDTH, "little") for number, word in enumerate(model.words)
        }
        self._read = Interner.of(model.words).line_reader()
        self._opening = BOUNDARY[WIDTH * self._walk(BOUNDARY, 1)[2] :]

    def score(self, sentence: str | bytes, bos: bool = True, eos: bool = True) -> float:
        """log10 P of the words: with `bos` after `<s>`, and with `eos` up to `</s>`."""
        if isinstance(sentence, bytes) or "s>" in sentence:
            return math.fsum(scored[0] for scored in self.full_scores(sentence, bos, eos))
        history = self._read(sentence.encode(errors="surrogateescape"))
        if not (bos and eos):
            history = history[0 if bos else WIDTH : None if eos else -WIDTH]
        return self._walk(history, 1 if bos else 0)[0] * _TO_LOG10

    def perplexity(self, sentence: str | bytes) -> float:
        """Over the words and `</s>`."""
        return float(10 ** (-self.score(sentence) / (len(_split(sentence)) + 1)))

    def full_scores(
        self, sentence: str | bytes, bos: bool = True, eos: bool = True
    ) -> Iterator[FullScoreReturn]:
        """Each word's score in turn."""
        state = State()
        if bos:
            self.BeginSentenceWrite(state)
        for word in _split(sentence) + [_END_WORD] * bool(eos):
            yield self.BaseFullScore(state, word, state)

    def BeginSentenceWrite(self, state: State) -> None:
        """Set `state` to the start of a sentence."""
        state._history = self._opening

    def NullContextWrite(self, state: State) -> None:
        """Set `state` to know nothing of what came before."""
        state._history = b""

    def BaseScore(self, in_state: State, word: str, out_state: State) -> float:
        """log10 P(word | in_state). `out_state` becomes the state after the word."""
        code = self._codes.get(word)
        if code is None:
            return self.BaseFullScore(in_state, word, out_state).log_prob
        before = in_state._history
        history = before + code
        log, _, kept = self._walk(history, len(before) // WIDTH)
        out_state._history = history[WIDTH * kept :]
        return log * _TO_LOG10

    def BaseFullScore(self, in_state: State, word: str, out_state: State) -> FullScoreReturn:
        """`BaseScore`, with what matched."""
        word, before = _as_text(word), in_state._history
        if word == START_WORD:
            self.BeginSentenceWrite(out_state)
            return FullScoreReturn(self._score_start(before), 1, False)
        code = self._codes.get(word, _UNKNOWN)
        log, matched, kept = self._walk(before + code, len(before) // WIDTH)
        out_state._history = (before + code)[WIDTH * kept :]
        return FullScoreReturn(log * _TO_LOG10, matched, code == _UNKNOWN)

    def __contains__(self, word: str | bytes) -> bool:
        word = _as_text(word)
        return word == START_WORD or self._codes.get(word, _UNKNOWN) != _UNKNOWN

    def __repr__(self) -> str:
        return f"<Model from {os.path.basename(self.path)!r}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self.path,)

    def _score_start(self, history: bytes) -> float:
        """No model predicts `<s>`, but an ARPA file gives it a value, and KenLM backs off to it."""
        model = self._model
        if not isinstance(model, BackoffModel):
            return START_LOG10
        weights = model._ngrams.log_backoff_from(as_tokens(history, len(model.words)))
        return float(model._about.get("start_log10", START_LOG10)) + weights * _TO_LOG10


LanguageModel = Model  # KenLM's older name
