"""Learning a long text on two threads, to exactly the result of one.

Which n-grams a token finds does not depend on any probability. So one thread looks them up, counts
them, and writes a trace of what it found. The other mixes the predictions, a batch behind. The
counting thread owns the hash table and a node's fields as an n-gram, and the mixing one the rest.
"""

from collections.abc import Callable, Generator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import closing
from itertools import takewhile

import numpy as np

from edgemix.base.arrays import Array, blocks, read_only
from edgemix.base.integrity import reserving
from edgemix.base.intrinsics import prefetch
from edgemix.base.jit import kernel, stream_threads
from edgemix.engine.token_model import PIECE
from edgemix.mixture.online import kernels, path
from edgemix.mixture.online.path import LENGTH, SEEN, Rules
from edgemix.mixture.online.resize import GrowingTree
from edgemix.mixture.online.tree import TOKENS, Tree

# A trace has a step for each context of each token. A token's first also holds its cursor.
_STEP = np.dtype(
    [("node", "i4"), ("count", "i4"), ("continued", "i4"), ("seen", "i2"), ("length", "i2")]
)
_AHEAD = 48  # steps
_PADDING = 16  # items, which fill a cache line or more


@kernel
def _count(
    tree: Tree,
    rules: Rules,
    cursor: Array,
    levels: Array,
    hashes: Array,
    tokens: Array,
    trace: Array,
) -> None:
    at = 0
    for position in range(len(tokens)):
        kernels.fetch_ahead(tree, rules.depth, tokens, position, hashes)
        word = int(tokens[position])
        path.look_up(tree, rules, cursor, levels, word)
        trace[at].seen, trace[at].length = cursor[SEEN], cursor[LENGTH]
        for depth in range(cursor[SEEN]):
            level, step = levels[depth], trace[at + depth]
            step.node, step.count, step.continued = level.node, level.count, level.continued
        at += cursor[SEEN]
        kernels.count_and_advance(tree, rules, cursor, levels, word, True)


@kernel
def _mix(tree: Tree, rules: Rules, cursor: Array, levels: Array, trace: Array, out: Array) -> None:
    at = 0
    for position in range(len(out)):
        cursor[SEEN], cursor[LENGTH] = trace[at].seen, trace[at].length
        for depth in range(cursor[SEEN]):
            level, step, later = levels[depth], trace[at + depth], trace[at + depth + _AHEAD].node
            level.node, level.count, level.continued = step.node, step.count, step.continued
            prefetch(tree.nodes, later)
            prefetch(tree.nodes, later + 1)
        at += cursor[SEEN]
        out[position] = kernels.predict_and_update(tree, rules, cursor, levels, True)
        tree.used[TOKENS] += 1


def _padded_copy(array: Array) -> Array:
    """A copy that shares no cache line with what the other thread writes."""
    padding = np.zeros_like(array, shape=(_PADDING, *array.shape[1:]))
    return np.concatenate([padding, array, padding])[_PADDING:-_PADDING]


def learn_batches(
    growing: GrowingTree, cursor: Array, tokens: Array, stop: Callable[[], bool]
) -> Generator[Array, None, None]:
    """`Learner.learn_parallel`. However it ends, both threads have learned the same tokens."""
    rules, mixers_path, has_failed = growing.rules, growing.new_path(), False
    levels, hashes = _padded_copy(growing.new_path()[1]), _padded_copy(kernels.new_hashes())

    def mix(tree: Tree, trace: Array, out: Array) -> Array:
        _mix(tree, rules, *mixers_path, trace, out)
        return out

    def count(block: slice) -> Future[Array]:
        nonlocal has_failed
        if has_failed:  # This batch was already queued, and must not take the failed one's place.
            raise CancelledError
        has_failed, batch = True, read_only(tokens[block])
        if growing.lacks_nodes(len(batch)):
            mixer.submit(int).result()  # Nodes cannot move while it is writing to them.
        growing.make_room(len(batch), len(tokens) - block.start)
        with reserving():
            tree, out = growing.tree, np.empty(len(batch))
            trace = np.empty(len(batch) * (rules.depth + 1) + _AHEAD, _STEP)
        before, used, own_cursor = tree.used.copy(), _padded_copy(tree.used), _padded_copy(cursor)
        _count(tree._replace(used=used), rules, own_cursor, levels, hashes, batch, trace)
        tree.used[:], cursor[:], has_failed = used, own_cursor, False
        return mixer.submit(mix, tree._replace(used=before), trace, out)

    # Counting has a thread of its own too, so that Ctrl-C cannot part a batch's two halves.
    wanted = takewhile(lambda _: not stop(), blocks(len(tokens), PIECE))
    with ThreadPoolExecutor(1) as mixer, closing(stream_threads(count, wanted, 1)) as batches:
        for batch in batches:
            yield batch.result()
