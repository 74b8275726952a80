"""Replay split over separate jobs, by previous word, and gathered again.

Each shard writes its tokens' results in text order, so gathering is one sequential merge.
"""

import heapq
from collections.abc import Iterator, Sequence
from contextlib import ExitStack

import numpy as np

from edgemix.base.arrays import Array, blocks
from edgemix.base.files import PathLike
from edgemix.base.jit import kernel
from edgemix.mixture.replay import root
from edgemix.mixture.replay.driver import Replay
from edgemix.mixture.replay.kernels import symbol_at
from edgemix.mixture.replay.subtrees import Piece


def assign(replay: Replay, shards: int) -> Array:
    """Each previous word's shard: the largest subtrees first, each to the emptiest shard."""
    sizes = root.count_previous(replay.plan, slice(0, len(replay.plan.tokens)))
    loads = [(0, shard) for shard in range(shards)]
    shard_of = np.zeros(len(sizes), np.int32)
    for word in np.argsort(-sizes, kind="stable").tolist():
        load, shard_of[word] = loads[0]
        heapq.heapreplace(loads, (load + int(sizes[word]), loads[0][1]))
    return shard_of


def write_shard(replay: Replay, chosen: Array, path: PathLike, threads: int) -> None:
    """Run the subtrees that the mask `chosen` marks, and store a row for each of their tokens."""
    with open(path, "wb") as file:
        for piece in replay.below_root(chosen, threads):
            file.write(np.column_stack(list(piece.values())).data)


@kernel
def _shards_of(tokens: Array, start: int, shard_of: Array, out: Array, sizes: Array) -> None:
    for index in range(len(out)):
        out[index] = shard_of[symbol_at(tokens, start + index - 1)]
        sizes[out[index]] += 1


@kernel
def _merge(shards: Array, cursors: Array, rows: Array, out: Array) -> None:
    for index in range(len(shards)):
        for column in range(len(out)):
            out[column, index] = rows[cursors[shards[index]], column]
        cursors[shards[index]] += 1


def _merged(replay: Replay, paths: Sequence[PathLike]) -> Iterator[Piece]:
    tokens, prunings = replay.plan.tokens, replay.plan.prunings
    shard_of = assign(replay, len(paths))
    with ExitStack() as stack:
        files = [stack.enter_context(open(path, "rb")) for path in paths]
        for block in blocks(len(tokens)):
            length = block.stop - block.start
            shards, sizes = np.empty(length, np.int32), np.zeros(len(files), np.int64)
            _shards_of(tokens, block.start, shard_of, shards, sizes)
            wanted = zip(files, (sizes * 8 * len(prunings)).tolist(), strict=True)
            rows = np.frombuffer(b"".join(file.read(size) for file, size in wanted))
            out = np.empty((len(prunings), length))
            _merge(shards, np.cumsum(sizes) - sizes, rows.reshape(length, len(prunings)), out)
            yield dict(zip(prunings, out, strict=True))


def gather(replay: Replay, paths: Sequence[PathLike]) -> Iterator[Piece]:
    """What `replay.pieces` gives, from the files of all its shards in turn."""
    return root.finish(replay.plan, _merged(replay, paths))
