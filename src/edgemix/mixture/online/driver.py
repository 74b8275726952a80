"""The online mixture: a tree that lives on, and learns a token at a time."""

from collections.abc import Generator, Iterator, Mapping
from functools import partial

import numpy as np

from edgemix.backoff.table import BackoffTable
from edgemix.base.arrays import END, Array, blocks, read_only
from edgemix.base.jit import available_threads, bound
from edgemix.engine.token_model import PIECE, HistoryScorer, TokenModel
from edgemix.mixture.formulas.estimators import make_predictor
from edgemix.mixture.online import kernels, parallel, path, queries
from edgemix.mixture.online.add_words import with_more_words
from edgemix.mixture.online.candidates import Candidates
from edgemix.mixture.online.ngrams import listed_ngrams
from edgemix.mixture.online.resize import GrowingTree
from edgemix.mixture.online.settings import MixtureSettings
from edgemix.mixture.online.tree import START

# On validation text, a long n-gram seen once is worth less than the mixture thinks. Such n-grams
# are candidates only for a file this many times as large as all the others make.
_WORTH_SINGLETONS = 1.3
_WORTH_RELAY = 1 << 22  # tokens. Fewer would not repay compiling its kernels.


class OnlineMixture(GrowingTree, TokenModel):
    """Works on token arrays. `arrays` is what another's `arrays()` gave."""

    def __init__(
        self, alphabet: int, settings: MixtureSettings, arrays: Mapping[str, Array] | None = None
    ) -> None:
        super().__init__(alphabet, settings, arrays)
        self.alphabet, self.settings = alphabet, settings
        self._cursor = self._place(np.array([END]))[0] if arrays is None else arrays["cursor"]
        self._followers: Candidates | None = None

    @property
    def depth(self) -> int:
        return self.settings.depth

    @property
    def uses_recency(self) -> bool:
        return self.settings.recency

    def arrays(self) -> dict[str, Array]:
        return super().arrays() | {"cursor": self._cursor}

    def copy(self) -> "OnlineMixture":
        arrays = {name: array.copy() for name, array in self.arrays().items()}
        return OnlineMixture(self.alphabet, self.settings, arrays)

    def learn_batches(self, tokens: Array, counting: bool = True) -> Iterator[Array]:
        levels, hashes = self.new_path()[1], kernels.new_hashes()
        for block in blocks(len(tokens), PIECE):
            piece, self._followers = read_only(tokens[block]), None
            self.make_room(len(piece), len(tokens) - block.start)
            out = np.empty(len(piece))
            kernels.learn(self.tree, self.rules, self._cursor, levels, hashes, piece, counting, out)
            yield out

    def learn_parallel(self, tokens: Array) -> Generator[Array, None, None]:
        if len(tokens) < _WORTH_RELAY or available_threads() < 2:
            return super().learn_parallel(tokens)
        self._followers = None
        return parallel.learn_batches(self, self._cursor, tokens)

    def end_sentence(self) -> None:
        if self._cursor[path.PATH + 1] != START:
            self.learn(np.array([END], np.int32))

    def add_words(self, alphabet: int) -> None:
        """Take in more words, none of them seen yet."""
        self._followers = None
        self.tree = with_more_words(self.tree, self._cursor, self.depth, self.alphabet, alphabet)
        predictor = make_predictor(self.settings.estimator, "interpolate", alphabet)
        self.alphabet, self.rules = alphabet, self.rules._replace(predictor=predictor)

    def probabilities(self, tokens: Array) -> Array:
        cursor, levels = self._place(np.array([END]))
        out, hashes = np.empty(len(tokens)), kernels.new_hashes()
        kernels.score(self.tree, self.rules, cursor, levels, hashes, read_only(tokens), out)
        return out

    def next_probabilities(self, context: Array, words: Array) -> Array:
        out, place, memo = np.empty(len(words)), self._place(context), queries.new_memo()
        possible = self._known_followers().possible(context)
        queries.score_words(self.tree, self.rules, *place, read_only(words), possible, memo, out)
        return out

    def candidates(self, context: Array, top: int) -> Array:
        flags = self._known_followers().candidates(context, self._place(context)[0], top)
        return np.flatnonzero(flags).astype(np.int32)

    def ngram_probabilities(self, rows: Array, longest: bool) -> Array:
        out, rules = np.empty(len(rows)), self.rules_for_any_past()
        queries.score_ngrams(self.tree, rules, *self.new_path(), read_only(rows), longest, out)
        return out

    def ngrams(self, order: int, most: int | None = None) -> BackoffTable:
        listed = partial(listed_ngrams, self.tree, self.alphabet, self.depth, order)
        if most is not None:
            repeated = listed(singletons=False)
            if most <= _WORTH_SINGLETONS * sum(len(level.word) for level in repeated.levels):
                return repeated
        return listed(singletons=True)

    def history_scorer(self) -> HistoryScorer:
        return bound(queries.history_scorer, (self.tree, self.rules, *self.new_path()), (b"", 0))

    def explain(self, context: Array, word: int) -> list[tuple[int, float, float]]:
        """From the root down, each node's visits, its prediction and its weight."""
        cursor, levels = self._place(context)
        last = queries.predict_word(self.tree, self.rules, cursor, levels, word)[1]
        return self.shares(cursor, levels, last)

    def _known_followers(self) -> Candidates:
        self._followers = self._followers or Candidates(self.tree, self.alphabet, self.settings)
        return self._followers

    def _place(self, context: Array) -> tuple[Array, Array]:
        cursor, levels = self.new_path()
        context = read_only(context[-self.rules.depth - 1 :].astype(np.int32))
        queries.move_to(self.tree, self.rules, cursor, levels, context)
        return cursor, levels
