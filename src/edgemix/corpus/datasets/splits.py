"""Splitting sentences into training, validation and test text."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, BinaryIO

import numpy as np

from edgemix.base.arrays import Array, blocks, read_only
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike
from edgemix.base.intrinsics import prefetch
from edgemix.base.jit import kernel, stream_threads

PARTS = ("train", "valid", "test")
_AHEAD = 8
_SENTENCES_AT_ONCE = 1 << 14


def draw(
    lengths: Array, valid: float, test: float, seed: int, by: str = "sentence"
) -> dict[str, Array]:
    """Each part's sentences, or its documents, as indices into `lengths` in the order drawn.

    A size below 1 is a share of the tokens, and any other a number of tokens. A part takes
    whole units until it has its size, and training takes the rest. With `by` "order" nothing is
    shuffled: the text ends with the validation part and then the test part.
    """
    step = -1 if by == "order" else 1
    count, total = len(lengths), int(lengths.sum())
    left = (
        np.arange(count)[::-1] if by == "order" else np.random.default_rng(seed).permutation(count)
    )
    parts = {}
    for part, size in (("test", test), ("valid", valid)):
        wanted = size * total if size < 1 else size
        taken = int(np.searchsorted(np.cumsum(lengths[left]), wanted)) + 1
        parts[part], left = left[:taken][::step], left[taken:]
    if len(left) == 0:
        units = "documents (files, records or articles)" if by == "document" else "sentences"
        raise EdgemixError(
            f"{count:,} {units} with {total:,} tokens are too few for a split by {by} with "
            f"test: {test} and valid: {valid}; add text, or lower `split` in the config"
        )
    return {"train": left[::step], **parts}


def draw_sentences(
    lengths: Array, split: Mapping[str, Any], seed: int, documents: Array | None = None
) -> dict[str, Array]:
    """Each part's sentences under a config's `split`. `documents` has each one's document."""
    sizes, by = (split["valid"], split["test"], seed), split.get("by", "sentence")
    if by != "document" or documents is None:
        return draw(lengths, *sizes, by)
    starts = np.flatnonzero(np.diff(documents, prepend=-1))
    sentences = np.split(np.arange(len(lengths)), starts[1:])
    parts = draw(np.add.reduceat(lengths, starts), *sizes, by)
    return {part: np.concatenate([sentences[i] for i in own]) for part, own in parts.items()}


@kernel
def _copy_sentences(tokens: Array, starts: Array, lengths: Array, out: Array) -> None:
    written = 0
    for sentence in range(len(starts)):
        ahead = starts[min(sentence + _AHEAD, len(starts) - 1)]
        prefetch(tokens, ahead)
        prefetch(tokens, ahead + 16)
        for offset in range(lengths[sentence]):
            out[written + offset] = tokens[starts[sentence] + offset]
        written += lengths[sentence]


@contextmanager
def token_file(path: PathLike, length: int) -> Iterator[BinaryIO]:
    """A .npy file for `length` tokens to be written to. A mapped one crashes on a full disk."""
    with open(path, "wb") as file:
        header = {"descr": "<i4", "fortran_order": False, "shape": (length,)}
        np.lib.format.write_array_header_1_0(file, header)
        yield file


def write_sentences(tokens: Array, bounds: Array, chosen: Array, path: PathLike) -> None:
    """Write the `chosen` sentences, one after another, as a .npy file."""
    starts, lengths = bounds[chosen], np.diff(bounds)[chosen]

    def copied(block: slice) -> Array:
        out = np.empty(lengths[block].sum(), np.int32)
        _copy_sentences(read_only(tokens), starts[block], lengths[block], out)
        return out

    with token_file(path, int(lengths.sum())) as file:
        for out in stream_threads(copied, blocks(len(chosen), _SENTENCES_AT_ONCE), 2):
            file.write(out.data)
