"""Replay: the online mixtures over a whole text, computed node by node and not token by token.

What a node predicts depends only on its own visits, in order, and on its parent's predictions
for them. So a node's visits are counted in one dense array, split by the next context word and
handed down; the mixtures are formed on the way back up. The result is exactly the online
algorithm's, with no hashing and no tree in memory.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from edgemix.base.arrays import MAX_TOKENS, Array, blocks, read_only
from edgemix.base.errors import EdgemixError, require_choice, require_integer
from edgemix.base.jit import map_threads, stream_threads
from edgemix.mixture.formulas.estimators import ESCAPES, ESTIMATORS, Predictor, make_predictor
from edgemix.mixture.formulas.odds import ADAPTATIONS, PRUNINGS, prior_odds
from edgemix.mixture.replay import root
from edgemix.mixture.replay.node_estimator import NodeEstimator
from edgemix.mixture.replay.subtrees import Nodes, Piece, Plan, Subtrees, batches

_MOST_SPANS_PER_THREAD = 32


@dataclass(frozen=True)
class ReplaySettings:
    """One of the paper's mixtures, but for the kind of pruning."""

    depth: int
    estimator: str | NodeEstimator = "good-turing"
    escape: str = "interpolate"
    prior: float = 0.5

    def __post_init__(self) -> None:
        require_integer("depth", self.depth, 1)
        if not isinstance(self.estimator, NodeEstimator):
            require_choice("estimator", self.estimator, ESTIMATORS)
        require_choice("escape rule", self.escape, ESCAPES)
        prior_odds(self.prior)

    def predictor(self, alphabet: int) -> Predictor:
        """As kernels take it. A user's estimator is checked first, for this alphabet and depth."""
        if isinstance(self.estimator, str):
            return make_predictor(self.estimator, self.escape, alphabet)
        self.estimator._check(alphabet, self.depth)
        return Predictor(0, 0, alphabet, self.estimator._compiled.address)

    def columns(self) -> dict[str, Any]:
        """How a table names these settings. No escape rule applies to a user's estimator."""
        if isinstance(self.estimator, str):
            return {"estimator": self.estimator, "prior": self.prior, "escape": self.escape}
        return {"estimator": self.estimator._name, "prior": self.prior, "escape": None}


class Replay:
    """The mixtures over `tokens`, of which those from `test_start` on are test text."""

    def __init__(
        self,
        tokens: Array,
        alphabet: int,
        settings: ReplaySettings,
        *,
        test_start: int | None = None,
        adapt: str = "none",
        prunings: Sequence[str] = PRUNINGS,
    ) -> None:
        require_choice("adaptation", adapt, ADAPTATIONS)
        for pruning in prunings:
            require_choice("pruning", pruning, PRUNINGS)
        if not 0 < len(tokens) <= MAX_TOKENS:
            raise EdgemixError(f"replay takes from 1 to {MAX_TOKENS:,} tokens, not {len(tokens):,}")
        if tokens.dtype != np.int32 or tokens.view(np.uint32).max() >= alphabet:
            raise EdgemixError(f"tokens must be int32 numbers from 0 to {alphabet - 1}")
        train_end = len(tokens) if test_start is None else test_start
        self.settings = settings  # This keeps a user's compiled estimator alive.
        self.plan = Plan(
            read_only(tokens),
            settings.depth,
            settings.predictor(alphabet),
            prior_odds(settings.prior),
            tuple(prunings),
            count_until=len(tokens) if adapt == "all" else train_end,
            weigh_until=train_end if adapt == "none" else len(tokens),
        )

    def run(self, threads: int = 1) -> Piece:
        """Each mixture's probability for each token."""
        pieces = list(self.pieces(threads))
        return {name: np.concatenate([p[name] for p in pieces]) for name in self.plan.prunings}

    def pieces(self, threads: int = 1) -> Iterator[Piece]:
        """The same, a stretch of the text at a time."""
        return root.finish(self.plan, self.below_root(None, threads))

    def below_root(self, chosen: Array | None, threads: int) -> Iterator[Piece]:
        """What reaches the root from the subtrees that the mask `chosen` marks, or from all."""
        plan = self.plan
        # Each span keeps a cursor for each symbol, so a large alphabet gets fewer of them.
        length, per_symbol = len(plan.tokens), len(plan.tokens) // (16 * plan.predictor.alphabet)
        per_thread = min(max(per_symbol // threads, 1), _MOST_SPANS_PER_THREAD)
        spans = list(blocks(length, -(-length // (threads * per_thread))))
        sizes = np.array(map_threads(lambda s: root.count_previous(plan, s), spans, threads))
        if chosen is not None:
            sizes *= chosen
        totals = sizes.sum(axis=0)
        cursors = (np.cumsum(totals) - totals + np.cumsum(sizes, axis=0) - sizes).astype(np.int32)
        cursors[:, totals == 0] = root.ELSEWHERE
        visits = root.new_visits(totals.sum(), plan.predictor.alphabet)

        def partition(group: slice) -> None:
            span = slice(spans[group.start].start, spans[group.stop - 1].stop)
            root.partition(plan, span, cursors[group.start].copy(), visits)

        map_threads(partition, blocks(len(spans), per_thread), threads)
        results = self._descend(visits, totals, threads)

        def merge(index: int) -> Piece:
            piece = {pruning: np.empty(sizes[index].sum()) for pruning in plan.prunings}
            span, starts = spans[index], cursors[index]
            for pruning, out in piece.items():
                root.merge(plan.tokens, span.start, starts.copy(), results[pruning], out)
            return piece

        return stream_threads(merge, range(len(spans)), threads)

    def _descend(self, visits: Array, sizes: Array, threads: int) -> Piece:
        """Run the subtrees, whose `visits` lie one after another, and put results in place."""
        symbols = np.flatnonzero(sizes).astype(np.int32)
        bounds = np.append(0, np.cumsum(sizes[symbols])).astype(np.int32)
        results, subtrees = root.as_results(visits), Subtrees(self.plan)

        def descend(batch: tuple[int, int]) -> None:
            first, last = batch
            held = slice(bounds[first], bounds[last])
            positions, words, contexts, parent = root.unpack(visits[held])
            local_bounds = bounds[first : last + 1] - bounds[first]
            nodes = Nodes(1, symbols[first:last], local_bounds, positions, words, parent)
            spare = visits[held].view(np.uint8)[: parent.nbytes].view(np.float64)  # now unpacked
            for pruning, values in subtrees.mix(nodes, contexts, spare).items():
                results[pruning][held] = values

        largest_first = sorted(batches(bounds), key=lambda b: bounds[b[0]] - bounds[b[1]])
        map_threads(descend, largest_first, threads)
        return results
