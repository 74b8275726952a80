"""The online mixture: a tree that lives on, and learns a token at a time."""

from collections.abc import Callable, Generator, Mapping
from functools import partial

import numpy as np

from edgemix.backoff.table import BackoffTable
from edgemix.base.arrays import END, Array, read_only
from edgemix.base.jit import available_threads, bound
from edgemix.engine.token_model import HistoryScorer, Learner, for_threads
from edgemix.mixture.formulas.estimators import make_predictor
from edgemix.mixture.online import kernels, parallel, path, queries
from edgemix.mixture.online.add_words import spare_nodes, with_more_words
from edgemix.mixture.online.candidates import Candidates
from edgemix.mixture.online.ngrams import listed_ngrams
from edgemix.mixture.online.resize import GrowingTree
from edgemix.mixture.online.settings import MixtureSettings
from edgemix.mixture.online.tree import NODES, START

# On validation text, a long n-gram seen once is worth less than the mixture thinks. Such n-grams
# are candidates only for a file this many times as large as all the others make.
_WORTH_SINGLETONS = 1.3
_LANES, _LEAST_STRETCH = 32, 64  # stretches of a text that are scored at once, and their tokens
_PARALLEL_FROM = 1 << 22  # tokens. Fewer would not repay compiling its kernels.


class OnlineMixture(GrowingTree, Learner):
    """Works on token arrays. `arrays` is what another's `arrays()` gave."""

    sums_to_one = True

    def __init__(
        self, alphabet: int, settings: MixtureSettings, arrays: Mapping[str, Array] | None = None
    ) -> None:
        super().__init__(alphabet, settings, arrays)
        self.alphabet, self.settings = alphabet, settings
        self.depth, self.uses_recency = settings.depth, settings.recency
        self._cursor = (
            self._cursor_after(np.array([END]))[0] if arrays is None else arrays["cursor"]
        )
        self._candidates: Candidates | None = None

    @property
    def nodes(self) -> int:
        """How many nodes are in use."""
        return int(self.tree.used[NODES]) - spare_nodes(self.tree, self.rules.predictor.alphabet)

    def arrays(self) -> dict[str, Array]:
        return super().arrays() | {"cursor": self._cursor}

    def copy(self) -> "OnlineMixture":
        arrays = {name: array.copy() for name, array in self.arrays().items()}
        return OnlineMixture(self.alphabet, self.settings, arrays)

    def learn_batch(self, tokens: Array, counting: bool) -> Array:
        self._candidates, out = None, np.empty(len(tokens))
        scratch = self._cursor, self.new_path()[1], kernels.new_hashes()
        kernels.learn(self.tree, self.rules, *scratch, read_only(tokens), counting, out)
        return out

    def learn_parallel(self, tokens: Array, stop: Callable[[], bool]) -> Generator[Array]:
        if len(tokens) < _PARALLEL_FROM or available_threads() < 2:
            return super().learn_parallel(tokens, stop)
        self._candidates = None
        return parallel.learn_batches(self, self._cursor, tokens, stop)

    def end_sentence(self) -> None:
        if self._cursor[path.PATH + 1] != START:
            self.learn(np.array([END], np.int32))

    def add_words(self, alphabet: int) -> None:
        """Add words, none of them seen yet."""
        self._candidates = None
        self.tree = with_more_words(self.tree, self._cursor, self.depth, self.alphabet, alphabet)
        predictor = make_predictor(self.settings.estimator, "interpolate", alphabet)
        self.alphabet, self.rules = alphabet, self.rules._replace(predictor=predictor)

    def probabilities(self, tokens: Array) -> Array:
        return self._score(tokens, depths=False)

    def mean_depths(self, tokens: Array) -> Array:
        return self._score(tokens, depths=True)

    def next_probabilities(self, context: Array, words: Array) -> Array:
        out, place, memo = np.empty(len(words)), self._cursor_after(context), queries.new_memo()
        possible = self._known_candidates().possible(context)
        queries.score_words(self.tree, self.rules, *place, read_only(words), possible, memo, out)
        return out

    def candidates(self, context: Array, top: int) -> Array:
        flags = self._known_candidates().candidates(context, self._cursor_after(context)[0], top)
        return np.flatnonzero(flags).astype(np.int32)

    def ngram_probabilities(self, rows: Array, longest: bool) -> Array:
        out, rules = np.empty(len(rows)), self.rules_for_ngrams()
        queries.score_ngrams(self.tree, rules, *self.new_path(), read_only(rows), longest, out)
        return out

    def ngrams(self, order: int, most: int | None = None) -> BackoffTable:
        listed = partial(listed_ngrams, self.tree, self.alphabet, self.depth, order)
        if most is not None:
            repeated = listed(singletons=False)
            if most <= _WORTH_SINGLETONS * sum(len(level.word) for level in repeated.levels):
                return repeated
        return listed(singletons=True)

    @for_threads
    def history_scorer(self) -> HistoryScorer:
        return bound(queries.history_scorer, (self.tree, self.rules, *self.new_path()), (b"", 0))

    def explain(self, context: Array, word: int) -> list[tuple[int, float, float]]:
        """From the root down, each node's visits, its prediction and its weight."""
        cursor, levels = self._cursor_after(context)
        last = queries.predict_word(self.tree, self.rules, cursor, levels, word)[1]
        return self.contributions(cursor, levels, last)

    def _score(self, tokens: Array, depths: bool) -> Array:
        (cursor, levels), out = self._cursor_after(np.array([END])), np.empty(len(tokens))
        lanes = np.tile(cursor, (min(1 + len(tokens) // _LEAST_STRETCH, _LANES), 1))
        kernels.score(self.tree, self.rules, lanes, levels, read_only(tokens), depths, out)
        return out

    def _known_candidates(self) -> Candidates:
        self._candidates = self._candidates or Candidates(self.tree, self.alphabet, self.settings)
        return self._candidates

    def _cursor_after(self, context: Array) -> tuple[Array, Array]:
        cursor, levels = self.new_path()
        context = read_only(context[-self.rules.depth - 1 :].astype(np.int32))
        queries.move_to(self.tree, self.rules, cursor, levels, context)
        return cursor, levels
