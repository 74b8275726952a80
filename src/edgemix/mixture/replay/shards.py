"""Replay split over separate jobs, by the first step's symbol, and gathered again.

Each shard writes its tokens' results in text order, so gathering is one sequential merge.
"""

import heapq
from collections.abc import Iterator, Sequence
from contextlib import ExitStack

import numpy as np

from edgemix.base.arrays import Array, blocks
from edgemix.base.counting import count_symbols
from edgemix.base.files import PathLike
from edgemix.base.jit import kernel
from edgemix.mixture.replay import root
from edgemix.mixture.replay.driver import below_root
from edgemix.mixture.replay.plan import Paths, Plan


def assign(paths: Paths, shards: int) -> Array:
    """Each subtree's shard: the largest first, each to the emptiest shard."""
    sizes = root.subtree_sizes(paths, slice(0, len(paths.tokens)))
    loads = [(0, shard) for shard in range(shards)]
    shard_of = np.zeros(len(sizes), np.int32)
    for symbol in np.argsort(-sizes, kind="stable").tolist():
        load, shard_of[symbol] = loads[0]
        heapq.heapreplace(loads, (load + int(sizes[symbol]), loads[0][1]))
    return shard_of


def write_shard(plan: Plan, shard: int, shards: int, path: PathLike, threads: int) -> None:
    """Run one shard's subtrees, and store a row for each of their tokens."""
    with open(path, "wb") as file:
        for piece in below_root(plan, assign(plan.paths, shards) == shard, threads):
            file.write(np.ascontiguousarray(piece.T).data)


@kernel
def _merge(shards: Array, cursors: Array, rows: Array, out: Array) -> None:
    for index in range(len(shards)):
        for column in range(len(out)):
            out[column, index] = rows[cursors[shards[index]], column]
        cursors[shards[index]] += 1


def _merged(plan: Plan, names: Sequence[PathLike]) -> Iterator[Array]:
    shard_of, width = assign(plan.paths, len(names)), len(plan.weightings)
    with ExitStack() as stack:
        files = [stack.enter_context(open(name, "rb")) for name in names]
        for block in blocks(len(plan.paths.tokens)):
            positions = np.arange(block.start, block.stop, dtype=np.int32)
            shards = shard_of.take(plan.paths.symbols(positions, 0))
            sizes = count_symbols(shards, len(files))
            wanted = zip(files, (sizes * 8 * width).tolist(), strict=True)
            rows = np.frombuffer(b"".join(file.read(size) for file, size in wanted))
            out = np.empty((width, len(shards)))
            _merge(shards, np.cumsum(sizes) - sizes, rows.reshape(len(shards), width), out)
            yield out


def gather(plan: Plan, names: Sequence[PathLike]) -> Iterator[Array]:
    """What `replay` gives, from the files of all the shards in turn."""
    return root.finish(plan, _merged(plan, names))
