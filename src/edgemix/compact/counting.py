"""A class-based member's counts, as factors that are not yet estimated or pruned."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import END, Array, read_only
from edgemix.base.counting import count_symbols, offsets, sorting_order
from edgemix.base.intrinsics import prefetch
from edgemix.base.jit import kernel
from edgemix.compact.factors import (
    Factor,
    Ranking,
    least_count,
    new_level,
    room,
    root_level,
    shortened,
)
from edgemix.mixture.classes.model import Step

_AHEAD = 24
_NONE = -1


class _Tokens(NamedTuple):
    """The tokens that reach a level, sorted by their context there and then by their entry."""

    position: Array
    entry: Array  # or `_NONE`, if it occurs once and was left out
    starts: Array  # of each context's tokens


class _Found(NamedTuple):
    """The next level's fields, with room to spare."""

    parent: Array
    answer: Array
    visits: Array
    distinct: Array
    bounds: Array
    lower: Array
    occurrences: Array


@kernel
def _ask(
    text: Array, positions: Array, asked: int, back: int, answer_of: Array, out: Array
) -> None:
    """Each token's answer, or `_NONE` if the step before, which `asked` so far back, met `<s>`."""
    for index in range(len(positions)):
        prefetch(text, positions[min(index + _AHEAD, len(positions) - 1)] - back)
        is_over = asked > 0 and text[positions[index] - asked] == END
        out[index] = _NONE if is_over else answer_of[text[positions[index] - back]]


@kernel
def _split(
    tokens: _Tokens, answers: Array, cursors: Array, met: Array, found: _Found, out: _Tokens
) -> int:
    """A stable counting sort of each context's tokens by answer. Returns the new contexts.

    Replay's `group_by_context` stops at a context seen once, below which this needs entries.
    """
    contexts = 0
    for parent in range(len(tokens.starts) - 1):
        start, stop, different = tokens.starts[parent], tokens.starts[parent + 1], 0
        for answer in answers[start:stop]:
            if answer != _NONE:
                met[different] = answer
                different += cursors[answer] == 0
                cursors[answer] += 1
        for answer in met[:different]:
            found.parent[contexts], found.answer[contexts] = parent, answer
            out.starts[contexts + 1] = out.starts[contexts] + cursors[answer]
            cursors[answer] = out.starts[contexts]
            contexts += 1
        for index in range(start, stop):
            if answers[index] != _NONE:
                at = cursors[answers[index]]
                out.position[at], out.entry[at] = tokens.position[index], tokens.entry[index]
                cursors[answers[index]] += 1
        for answer in met[:different]:
            cursors[answer] = 0
    return contexts


@kernel
def _collapse(tokens: _Tokens, contexts: int, least: int, found: _Found) -> int:
    """Make an entry of each run of equal ones. Returns how many contexts have any, and so stay."""
    kept = entries = written = stop = 0
    for context in range(contexts):
        start, stop, distinct = stop, tokens.starts[context + 1], 0
        index, first = start, written
        while index < stop:
            lower, end = tokens.entry[index], index + 1
            while lower != _NONE and end < stop and tokens.entry[end] == lower:
                end += 1
            entry = entries if end - index >= least else _NONE
            if entry != _NONE:
                found.lower[entries], found.occurrences[entries] = lower, end - index
                entries += 1
            for moved in range(index, end):
                tokens.position[written], tokens.entry[written] = tokens.position[moved], entry
                written += 1
            index, distinct = end, distinct + 1
        if entries == found.bounds[kept]:
            written = first
            continue
        found.parent[kept], found.answer[kept] = found.parent[context], found.answer[context]
        found.visits[kept], found.distinct[kept] = stop - start, distinct
        kept += 1
        found.bounds[kept], tokens.starts[kept] = entries, written
    return kept


def count_text(
    text: Array, words: Ranking, steps: Sequence[Step], for_words: bool, ample: float
) -> Factor:
    """A class-based member's class factor, or word factor, from a text that opens with `END`."""
    entry_of = words.place if for_words else words.class_of
    sizes = words.sizes if for_words else np.array([len(words.sizes)])
    counts = np.bincount(entry_of, count_symbols(text[1:], len(entry_of))).astype(np.int32)
    levels = [root_level(sizes, counts)]
    entry = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    position = sorting_order(entry_of[text[1:]], counts) + 1
    tokens = _Tokens(position, entry, offsets(levels[0].visits))
    for (asked, _), (back, by_class) in zip([(0, False), *steps], steps, strict=False):
        size = int(tokens.starts[-1])
        answers, answer_of = np.empty(size, np.int32), words.class_of if by_class else words.rank
        _ask(read_only(text), tokens.position[:size], asked, back, answer_of, answers)
        found, split = _Found(*room(len(_Found._fields), size)), _Tokens(*room(3, size))
        cursors, met = room(2, len(answer_of))
        contexts = _split(tokens, answers, cursors, met, found, split)
        if not (contexts := _collapse(split, contexts, least_count(levels, ample), found)):
            break
        tokens = split._replace(starts=split.starts[: contexts + 1])
        lower, occurrences = shortened(found[-2:], found.bounds[contexts])
        entries = levels[-1].symbol[lower], lower, occurrences
        (bounds,) = shortened([found.bounds], contexts + 1)
        levels.append(new_level(shortened(found[:4], contexts), bounds, entries))
    return Factor(steps, levels)
