"""Splitting sentences into training, validation and test text."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, BinaryIO

import numpy as np

from edgemix.base.arrays import END, Array, blocks, read_only, sentence_bounds
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike
from edgemix.base.intrinsics import prefetch
from edgemix.base.jit import kernel, stream_threads

PARTS = ("train", "valid", "test")
_AHEAD = 8
_LONG_SENTENCE = 1000  # tokens, past which it is a sequence that may be cut
_LEAST_SENTENCES, _MOST_SEEN, _USUAL_REPEATS = 10, 0.9, 0.5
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
        is_long = by != "order" and total > count * _LONG_SENTENCE
        remedy = "split `by: order`" if is_long else "add text, or lower `split`"
        raise EdgemixError(
            f"{count:,} {units} with {total:,} tokens are too few for a split by {by} with "
            f"test: {test} and valid: {valid}; {remedy} in the config"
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


def with_ends_for(tokens: Array, split: Mapping[str, Any]) -> Array:
    """For a split by order, a long sequence such as a genome gets an end where a part starts."""
    if split.get("by") != "order":
        return tokens
    bounds, start, cuts = sentence_bounds(tokens), len(tokens), list[int]()
    for size in (split["test"], split["valid"]):
        wanted = math.ceil(size * (len(tokens) + 2) if size < 1 else size)
        at = max(start - wanted + bool(cuts and cuts[-1] == start), 0)
        first, stop = bounds[np.searchsorted(bounds, at, "right") - 1 :][:2]
        is_cut = first < at < stop - 1 and stop - first > max(wanted, _LONG_SENTENCE)
        cuts += [at] * bool(is_cut)
        start = at if is_cut else first
    return np.insert(tokens, cuts, END) if cuts else tokens


@kernel
def _hash_sentences(tokens: Array, bounds: Array, out: Array) -> None:
    for sentence in range(len(out)):
        for token in tokens[bounds[sentence] : bounds[sentence + 1]]:  # FNV-1a
            out[sentence] = (out[sentence] ^ (token + 1)) * 0x100000001B3


def require_held_out(parts: Mapping[str, Array]) -> None:
    """Refuse a part that lies almost wholly in "train", unless that mostly repeats itself too."""

    def sentences(tokens: Array) -> tuple[Array, Array]:
        bounds = sentence_bounds(tokens)
        _hash_sentences(read_only(tokens), bounds, hashes := np.zeros(len(bounds) - 1, np.int64))
        return hashes, np.diff(bounds)

    hashes, lengths = sentences(parts["train"])
    trained, which, counts = np.unique(hashes, return_inverse=True, return_counts=True)
    if np.average(counts[which] > 1, weights=lengths) > _USUAL_REPEATS:
        return
    for part in sorted(parts.keys() - {"train"}):
        hashes, lengths = sentences(parts[part])
        seen = np.average(np.isin(hashes, trained), weights=lengths)
        if seen >= _MOST_SEEN and len(hashes) >= _LEAST_SENTENCES:
            raise EdgemixError(
                f"{seen:.0%} of the {part} text is also in the training text; "
                "leave its copy out of the files that are trained on"
            )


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
