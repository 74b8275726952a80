"""The least that a model must offer to be compared with the others, and the check that it does."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from edgemix.base.arrays import END, UNKNOWN, Array, sentence_bounds
from edgemix.base.errors import EdgemixError, require_integer

_SUM_TOLERANCE = 1e-3  # Other toolkits round their probabilities.
_LOG_TOLERANCE = 1e-4
_PROBED_TOKENS = 200
_LEAST_WHOLE_SUMS, _TOKENS_FOR_SUMS, _COMMON_WORDS = 2, 150_000, 30
_PROBED_PLACES, _LONGEST_PROBE = 20, 100


class Scorer(Protocol):
    """A trained model over token numbers, such as a baseline of your own.

    Tokens are int32. 0 is `<unk>`, 1 is `</s>`, and the words follow, the most frequent first.
    A baseline is a class or function that takes ``(tokens, alphabet, order, **options)`` and gives
    a `Scorer`. If it has a parameter `words`, it also gets each number's spelling.
    """

    def log_probabilities(self, tokens: Array) -> Array:
        """Score a text.

        Parameters
        ----------
        tokens : ndarray of int32
            Whole sentences, each followed by 1.

        Returns
        -------
        ndarray of float
            The natural logarithm of each token's probability, given the tokens before it.
        """


def _logs(scorer: Scorer, tokens: Array | Sequence[int]) -> Array:
    if not hasattr(scorer, "log_probabilities"):
        raise EdgemixError(f"a {type(scorer).__name__} has no method log_probabilities(tokens)")
    logs = np.array(scorer.log_probabilities(np.array(tokens, np.int32)), np.float64)
    if logs.shape != (len(tokens),):
        raise EdgemixError(
            f"log_probabilities gave the shape {logs.shape} for {len(tokens)} tokens; it must "
            "give one value for each token, the sentence ends included"
        )
    if len(wrong := np.flatnonzero(~np.isfinite(logs) | (logs > _LOG_TOLERANCE))):
        raise EdgemixError(
            f"log_probabilities gave {logs[wrong[0]]} for token number {tokens[wrong[0]]}; every "
            "value must be a finite natural logarithm of a probability"
        )
    return logs


def _require_same_start(logs: Array, other: Array, length: int) -> None:
    if not np.allclose(logs[:length], other[:length], rtol=0, atol=_LOG_TOLERANCE):
        raise EdgemixError(
            "the model looks ahead: a token's probability changed when only later tokens did"
        )


def _require_causal(scorer: Scorer, alphabet: int, text: Array) -> None:
    logs = _logs(scorer, text)
    if not np.allclose(logs, _logs(scorer, text), rtol=0, atol=_LOG_TOLERANCE):
        raise EdgemixError(
            "the model gave other values for the same text; each call of log_probabilities "
            "must start from the trained model"
        )
    for length in range(1, min(len(text), 12)):
        changed = (text[length:] + 1) % alphabet
        _require_same_start(logs, _logs(scorer, np.r_[text[:length], changed, END]), length)


def _require_normalised(
    scorer: Scorer, alphabet: int, context: Sequence[int], some: Array | None = None
) -> None:
    """All tokens' probabilities after `context` must sum to 1, and those of `some` to no more."""
    words = np.arange(alphabet) if some is None else some
    rows = np.empty((len(words), len(context) + 2), np.int32)
    rows[:, :-2], rows[:, -2], rows[:, -1] = context, words, END
    sentences = [row[:-1] if row[-2] == END else row for row in rows]
    starts = np.cumsum([0, *map(len, sentences[:-1])])

    def is_wrong(total: float) -> bool:
        return total > 1 + _SUM_TOLERANCE or (some is None and total < 1 - _SUM_TOLERANCE)

    total = np.exp(_logs(scorer, np.concatenate(sentences))[starts + len(context)]).sum()
    if is_wrong(total):  # A cache model remembers the earlier sentences of a call.
        total = np.exp([_logs(scorer, sentence)[len(context)] for sentence in sentences]).sum()
    if is_wrong(total):
        which = f"all {alphabet}" if some is None else f"just {len(words)}"
        where = f"after the tokens {list(context)}" if context else "at a sentence's start"
        raise EdgemixError(
            f"the probabilities of {which} tokens {where} sum to {total:.4g}, not to 1"
        )


def _require_normalised_after(scorer: Scorer, alphabet: int, contexts: list[list[int]]) -> None:
    """The whole sum after as many contexts as is quick, and the commonest words' after the rest."""
    spent = 0
    for number, context in enumerate(contexts):
        spent += alphabet * (len(context) + 2)
        is_whole = number < _LEAST_WHOLE_SUMS or spent < _TOKENS_FOR_SUMS
        _require_normalised(scorer, alphabet, context, None if is_whole else _commonest(alphabet))


def _commonest(alphabet: int) -> Array:
    return np.arange(min(alphabet, _COMMON_WORDS))


def check_scorer(scorer: Scorer, alphabet: int) -> None:
    """Check that a model's values are finite, sum to 1, and depend on no later token.

    The workflow runs this on every baseline. Call it yourself while you write one.

    Parameters
    ----------
    scorer : Scorer
        The trained model.
    alphabet : int
        The number of distinct tokens, `<unk>` and `</s>` included.

    Raises
    ------
    EdgemixError
        If the model fails a check. The message says which.

    Examples
    --------
    >>> import numpy as np
    >>> class Uniform:
    ...     def log_probabilities(self, tokens):
    ...         return np.full(len(tokens), -np.log(10))
    >>> edgemix.check_scorer(Uniform(), alphabet=10)
    >>> edgemix.check_scorer(Uniform(), alphabet=20)
    Traceback (most recent call last):
    edgemix.base.errors.EdgemixError: the probabilities of all 20 tokens ... sum to 2, not to 1
    """
    require_integer("alphabet", alphabet, 2)
    words = np.delete(np.arange(min(alphabet, 8)), END)
    drawn = np.random.default_rng(0).choice(words, (4, 6))
    _require_causal(scorer, alphabet, np.c_[drawn, np.full(4, END)].ravel())
    common, rare = int(words[-1]), alphabet - 1 if alphabet > END + 1 else UNKNOWN
    contexts = [[], [UNKNOWN], [common], [rare], [common, UNKNOWN], [UNKNOWN, common], [rare] * 2]
    contexts += [drawn.ravel()[:length].tolist() for length in (3, 4, 5, 9, 24)]
    _require_normalised_after(scorer, alphabet, contexts)


def checked_log_probabilities(scorer: Scorer, alphabet: int, text: Array) -> Array:
    """Each token's ln p, from a model that passes `check_scorer`, on this very text too."""
    check_scorer(scorer, alphabet)
    bounds = sentence_bounds(text)
    start = text[: bounds[min(int(np.searchsorted(bounds, _PROBED_TOKENS)), len(bounds) - 1)]]
    _require_causal(scorer, alphabet, start)
    logs = _logs(scorer, text)
    _require_same_start(logs, _logs(scorer, start), len(start))
    # A sum above 1 could win a table. It would show most where the model does best.
    drawn = np.random.default_rng(0).integers(len(text), size=_PROBED_PLACES)
    contexts = []
    for place in np.r_[
        np.argpartition(logs, -min(_PROBED_PLACES, len(logs)))[-_PROBED_PLACES:], drawn
    ]:
        opening = bounds[np.searchsorted(bounds, place, side="right") - 1]
        contexts.append(text[max(opening, place - _LONGEST_PROBE) : place].tolist())
        words = np.union1d(_commonest(alphabet), text[place : place + 1])
        _require_normalised(scorer, alphabet, contexts[-1], words)
    _require_normalised_after(scorer, alphabet, sorted(contexts, key=lambda own: abs(len(own) - 3)))
    return logs
