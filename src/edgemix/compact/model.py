"""A compact model over token numbers."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from edgemix.backoff.building import LEAST_PROBABILITY, blanks, from_lists, joined
from edgemix.backoff.table import BackoffTable
from edgemix.base.arrays import END, Array, read_only
from edgemix.base.histories import as_history
from edgemix.base.jit import bound
from edgemix.base.storage import require, require_array
from edgemix.compact import layout, scoring
from edgemix.compact.distributions import Distributions
from edgemix.compact.lanes import new_lanes
from edgemix.compact.packing import Packed
from edgemix.compact.tables import read_keys
from edgemix.engine.token_model import HistoryScorer, TokenModel, for_threads
from edgemix.mixture.classes.model import common_pairs

_LANES = 64  # So many stay in the first cache.
_FEW = 50  # One word costs about as much alone as so many do in the whole distribution.


class CompactTables(TokenModel):
    """Scores from the packed bits, where they lie."""

    def __init__(self, packed: Packed, alphabet: int) -> None:
        plan = layout.plan(packed.members, alphabet)
        logs = np.log([(member.weight, member.share) for member in packed.members]).reshape(-1)
        require_array(packed.bits, np.uint8, (plan.bytes,), "bits")
        require_array(packed.codebooks, np.float32, (plan.values - len(logs),), "codebooks")
        require(np.isfinite(packed.codebooks).all(), "codebooks")
        self.packed, self._bits, self._rows = packed, read_only(packed.bits), plan.rows
        self._arrays = self._bits, plan.rows, np.concatenate([logs, packed.codebooks])
        self.by_classes = any(member.classes > 1 for member in packed.members)
        self.alphabet, self.depth = alphabet, int(plan.rows[0, layout.DEPTH])

    @property
    def entries(self) -> int:
        """How many probabilities it lists, besides each word's and each class's own."""
        factors = ((*own.class_levels, *own.word_levels) for own in self.packed.members)
        return sum(sum(level.entries) for levels in factors for level in levels)

    def log_probabilities(self, tokens: Array) -> Array:
        """ln p of each token of a text that starts a sentence."""
        return self._score(np.append(np.int32(END), tokens), 0, len(tokens))

    def probabilities(self, tokens: Array) -> Array:
        return np.exp(self.log_probabilities(tokens))

    def next_probabilities(self, context: Array, words: Array) -> Array:
        context = context[max(len(context) - self.depth, 0) :]
        if _FEW * len(words) < self.alphabet:
            rows = np.column_stack([np.tile(context, (len(words), 1)), words])
            return np.exp(self._score(rows, rows.shape[1], len(rows)))
        return self._distributions.after(as_history(context)).take(words)

    def ngram_probabilities(self, rows: Array, longest: bool) -> Array:
        return np.maximum(np.exp(self._score(rows, rows.shape[1], len(rows))), LEAST_PROBABILITY)

    def ngrams(self, order: int, most: int | None = None) -> BackoffTable:
        """Those that members of words alone list; and with classes, common words' pairs."""
        words = np.arange(self.alphabet, dtype=np.int32)
        parts = [
            from_lists([blanks(words[:, None]), *map(blanks, self._listed(index, order))])
            for index, member in enumerate(self.packed.members)
            if member.classes == 1
        ]
        if self.by_classes:
            ranked = np.argsort(-self.next_probabilities(words[:0], words), kind="stable")
            parts.append(common_pairs(ranked, order, most or self.entries))
        return joined([(part, words) for part in parts], self.alphabet)

    @for_threads
    def history_scorer(self) -> HistoryScorer:
        return bound(scoring.history_scorer, (*self._arrays, self._new_lanes()), (b"", 0))

    @cached_property
    def _distributions(self) -> Distributions:
        return Distributions(*self._arrays)

    def _new_lanes(self) -> Array:
        return new_lanes(self._rows, max(_LANES, 2 * len(self.packed.members)))

    def _score(self, tokens: Array, width: int, size: int) -> Array:
        out = np.empty(size)
        scoring.score_text(*self._arrays, self._new_lanes(), as_history(tokens), width, out)
        return out

    def _records(self, tables: Array) -> tuple[Array, Array]:
        """The parent and the symbol of each of a level's contexts, or of its entries."""
        found = []
        for table in tables:
            read_keys(self._bits, table, keys := np.zeros(table[layout.SIZE], np.int64))
            parents, offsets = np.divmod(keys, max(table[layout.SPAN], 1))
            found.append((parents, offsets + table[layout.START]))
        parents, symbols = map(np.concatenate, zip(*found, strict=True))
        return parents, symbols

    def _listed(self, member: int, order: int) -> Iterator[Array]:
        """The words of each order's n-grams, from 2 up, in a member that has one class."""
        ranks = self._distributions.members[member].place
        factor = self._rows[1 + member, layout.WORD_FACTOR]
        word_of = np.unique(ranks, return_index=True)[1].astype(np.int32)
        contexts = np.zeros((1, 0), np.int32)
        for depth in range(min(self._rows[factor, layout.LEVELS], order - 1)):
            level = self._rows[factor + 1 + depth * layout.LEVEL_ROWS :][: layout.LEVEL_ROWS]
            parents, answers = self._records(level[layout.CONTEXTS : layout.ENTRIES])
            contexts = np.column_stack([word_of[answers], contexts[parents]])
            owners, symbols = self._records(level[layout.ENTRIES :])
            yield np.column_stack([contexts[owners], word_of[symbols]])
