"""Learning a long text on two threads, to exactly the result of one.

Which n-grams a token finds does not depend on any probability. So one thread leads: it looks them
up and counts them, and leaves a trail of what it found. The other follows, a piece behind, with the
arithmetic. The leader owns the hash table and a node's fields as an n-gram, the follower the rest.
"""

from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing

import numpy as np

from edgemix.base.arrays import Array, blocks, read_only
from edgemix.base.intrinsics import prefetch
from edgemix.base.jit import kernel, stream_threads
from edgemix.engine.token_model import PIECE
from edgemix.mixture.online import kernels, path
from edgemix.mixture.online.path import LENGTH, SEEN, Rules
from edgemix.mixture.online.resize import GrowingTree
from edgemix.mixture.online.tree import TOKENS, Tree

# A trail has a step for each context of each token. A token's first also holds its cursor.
_STEP = np.dtype(
    [("node", "i4"), ("count", "i4"), ("continued", "i4"), ("seen", "i2"), ("length", "i2")]
)
_AHEAD = 48  # steps
_PADDING = 16  # items, which fill a cache line or more


@kernel
def _lead(
    tree: Tree,
    rules: Rules,
    cursor: Array,
    levels: Array,
    hashes: Array,
    tokens: Array,
    trail: Array,
) -> None:
    at = 0
    for position in range(len(tokens)):
        kernels.fetch_ahead(tree, rules.depth, tokens, position, hashes)
        word = int(tokens[position])
        path.look_up(tree, rules, cursor, levels, word)
        trail[at].seen, trail[at].length = cursor[SEEN], cursor[LENGTH]
        for depth in range(cursor[SEEN]):
            level, step = levels[depth], trail[at + depth]
            step.node, step.count, step.continued = level.node, level.count, level.continued
        at += cursor[SEEN]
        kernels.enter(tree, rules, cursor, levels, word, True)


@kernel
def _follow(
    tree: Tree, rules: Rules, cursor: Array, levels: Array, trail: Array, out: Array
) -> None:
    at = 0
    for position in range(len(out)):
        cursor[SEEN], cursor[LENGTH] = trail[at].seen, trail[at].length
        for depth in range(cursor[SEEN]):
            level, step, later = levels[depth], trail[at + depth], trail[at + depth + _AHEAD].node
            level.node, level.count, level.continued = step.node, step.count, step.continued
            prefetch(tree.nodes, later)
            prefetch(tree.nodes, later + 1)
        at += cursor[SEEN]
        out[position] = kernels.weigh(tree, rules, cursor, levels, True)
        tree.used[TOKENS] += 1


def _apart(array: Array) -> Array:
    """A copy that shares no cache line with what the other thread writes."""
    padding = np.zeros_like(array, shape=(_PADDING, *array.shape[1:]))
    return np.concatenate([padding, array, padding])[_PADDING:-_PADDING]


def learn_batches(
    growing: GrowingTree, cursor: Array, tokens: Array
) -> Generator[Array, None, None]:
    """`Learner.learning`. Whenever it is stopped, both threads have learned the same tokens."""
    rules, followers_path = growing.rules, growing.new_path()
    levels, hashes = _apart(growing.new_path()[1]), _apart(kernels.new_hashes())

    def follow(tree: Tree, trail: Array, out: Array) -> Array:
        _follow(tree, rules, *followers_path, trail, out)
        return out

    def lead(block: slice) -> Future[Array]:
        piece = read_only(tokens[block])
        if growing.lacks_nodes(len(piece)):
            follower.submit(int).result()  # Nodes cannot move while it is writing to them.
        growing.make_room(len(piece), len(tokens) - block.start)
        tree, out = growing.tree, np.empty(len(piece))
        trail = np.empty(len(piece) * (rules.depth + 1) + _AHEAD, _STEP)
        before, used, own_cursor = tree.used.copy(), _apart(tree.used), _apart(cursor)
        _lead(tree._replace(used=used), rules, own_cursor, levels, hashes, piece, trail)
        tree.used[:], cursor[:] = used, own_cursor
        return follower.submit(follow, tree._replace(used=before), trail, out)

    # The leader has a thread of its own too, so that Ctrl-C cannot part a piece's two halves.
    with (
        ThreadPoolExecutor(1) as follower,
        closing(stream_threads(lead, blocks(len(tokens), PIECE), 1)) as pieces,
    ):
        for piece in pieces:
            yield piece.result()
