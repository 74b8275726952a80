"""Replay: online mixtures over a whole text, computed node by node and not token by token.

What a node predicts depends only on its own visits, in order, and on its parent's predictions
for them. So a node's visits are counted in one dense array, split by the path's next step and
handed down; the mixtures are formed on the way back up. The result is exactly the online
algorithm's, with no hashing and no tree in memory.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from edgemix.base.arrays import Array, blocks
from edgemix.base.jit import map_threads, stream_threads
from edgemix.mixture.replay import root
from edgemix.mixture.replay.plan import Plan
from edgemix.mixture.replay.subtrees import BATCH, Subtrees, batches

_MOST_SPANS_PER_THREAD = 32


def replay(plan: Plan, threads: int = 1) -> Iterator[Array]:
    """The probabilities, by mixture and token, a stretch of the text at a time."""
    return root.finish(plan, below_root(plan, None, threads))


def below_root(plan: Plan, chosen: Array | None, threads: int) -> Iterator[Array]:
    """What reaches the root from the subtrees that the mask `chosen` marks, or from all."""
    paths = plan.paths
    # Each span keeps a cursor for each symbol, so a large alphabet gets fewer of them.
    length, per_symbol = len(paths.tokens), len(paths.tokens) // (16 * paths.alphabet)
    per_thread = min(max(per_symbol // threads, 1), _MOST_SPANS_PER_THREAD)
    spans = list(blocks(length, -(-length // (threads * per_thread))))
    sizes = np.array(map_threads(lambda span: root.subtree_sizes(paths, span), spans, threads))
    if chosen is not None:
        sizes *= chosen
    totals = sizes.sum(axis=0)
    cursors = (np.cumsum(totals) - totals + np.cumsum(sizes, axis=0) - sizes).astype(np.int32)
    cursors[:, totals == 0] = root.ELSEWHERE
    visits = root.new_visits(plan, totals.sum())

    def partition(group: slice) -> None:
        span = slice(spans[group.start].start, spans[group.stop - 1].stop)
        root.partition(plan, span, cursors[group.start].copy(), visits)

    map_threads(partition, blocks(len(spans), per_thread), threads)
    _descend(plan, visits, totals, threads)

    def merged(index: int, most: int) -> Iterator[Array]:
        start, starts = spans[index].start, cursors[index].copy()
        for block in blocks(sizes[index].sum(), most):
            piece = np.empty((len(plan.weightings), block.stop - block.start))
            start = root.merge(paths.tokens, start, paths.steps[0], starts, visits, piece)
            yield piece

    if threads == 1:  # Small pieces are still in the cache when they are used.
        return chain.from_iterable(merged(index, BATCH) for index in range(len(spans)))
    whole = stream_threads(lambda index: [*merged(index, length)], range(len(spans)), threads)
    return chain.from_iterable(whole)


def _descend(plan: Plan, visits: Array, sizes: Array, threads: int) -> None:
    """Run the subtrees, whose `visits` lie one after another, and put results in their place."""
    symbols = np.flatnonzero(sizes).astype(np.int32)
    bounds, subtrees = np.append(0, np.cumsum(sizes[symbols])).astype(np.int32), Subtrees(plan)

    def descend(batch: tuple[int, int]) -> None:
        first, last = batch
        held, own = visits[bounds[first] : bounds[last]], bounds[first : last + 1] - bounds[first]
        mixed = subtrees.mix(*root.unpack(plan, held, symbols[first:last], own))
        for column, values in enumerate(mixed):
            held[:, column] = values

    largest_first = sorted(batches(bounds), key=lambda b: bounds[b[0]] - bounds[b[1]])
    map_threads(descend, largest_first, threads)
