"""Viterbi beam search by token passing. A token is a node with a language model's state.

Only the pairs that the beam reaches ever exist. Each word that a token takes is written down as a
link, and links that meet in one token are alternatives, from which n-best lists come.
"""

import heapq
from typing import Any, NamedTuple

import numpy as np

from edgemix.backoff.automaton import OPENING, Automaton, step
from edgemix.base.arrays import END, Array
from edgemix.base.jit import inlined, kernel
from edgemix.speech.hmm.gmm import Densities, log_density, new_responsibilities
from edgemix.speech.search.lookahead import CACHE_ENTRY, CACHE_SIZE, Successors, lookahead
from edgemix.speech.search.network import BRANCH, FAN, NO_WORD, Network

_NO_LINK = -1
_TOKEN = np.dtype(
    [(name, np.int32) for name in ("node", "state", "word", "link", "slot")]
    + [("score", float), ("lookahead", float)],
    align=True,
)
_LINK = np.dtype(
    [(name, np.int32) for name in ("word", "before", "alternative")] + [("score", float)]
)
_NOW, _NEXT, _BRANCHES, _FANS, _LINKS = range(5)  # lists, and their lengths
_CAPACITY, _SLOTS = 1 << 16, 1 << 18
_LINKS_A_FRAME = 3000
_BINS = 64
_SLACK = 10.0
_EXIT_MARGIN = 0.25  # of the beam. Leaving a unit makes many tokens, so the worst may not.


class Search(NamedTuple):
    """What stays the same for all utterances."""

    network: Network
    densities: Densities
    language: Automaton
    successors: Successors
    numbers: Array  # each chain's word in the language model
    weight: float
    penalty: float  # added for each word
    beam: float
    max_active: int
    keeps_alternatives: bool  # Tokens with different last words then stay apart, for n-best lists.


class _Work(NamedTuple):
    tokens: Array  # by list
    sizes: Array
    slots: Array  # a hash table of places in the lists
    links: Array
    log_densities: Array  # each tied state's density,
    cached_frame: Array  # and the frame that it is for
    responsibilities: Array
    bins: Array
    lookaheads: Array  # a cache


class Path(NamedTuple):
    """A hypothesis: its score, and its chains' numbers."""

    score: float
    chains: tuple[int, ...]


@inlined
def _token_for(work: _Work, which: int, node: int, state: int, word: int) -> Any:
    """The token of that name in a list. A new one scores -inf; a full list gives its spare."""
    mixed = (
        np.uint64(node) * np.uint64(0x9E3779B1) + np.uint64(state + 977 * word + 977)
    ) * np.uint64(0x9E3779B97F4A7C15)
    slot = np.int64(mixed >> np.uint64(46))
    while work.slots[slot] >= 0:
        token = work.tokens[work.slots[slot]]
        if token.node == node and token.state == state and token.word == word:
            return token
        slot = (slot + 1) & (_SLOTS - 1)
    place = which * _CAPACITY + work.sizes[which]
    token = work.tokens[place]
    token.node, token.state, token.word, token.slot = node, state, word, slot
    token.link, token.score, token.lookahead = _NO_LINK, -np.inf, 0.0
    if work.sizes[which] + 1 < _CAPACITY:
        work.slots[slot] = place
        work.sizes[which] += 1
    return token


@inlined
def _link(
    work: _Work, into: Any, word: int, before: int, score: float, keeps_alternatives: bool
) -> None:
    """Offer a word to a token. Its best link stays first, and the alternatives follow."""
    room = len(work.links) - _CAPACITY * (word != NO_WORD)  # Some is kept for the endings.
    if work.sizes[_LINKS] >= room or not (keeps_alternatives or score > into.score):
        return
    number = into.link
    if keeps_alternatives or number == _NO_LINK:
        number = work.sizes[_LINKS]
        work.sizes[_LINKS] += 1
    link = work.links[number]
    link.word, link.before, link.score, link.alternative = word, before, score, _NO_LINK
    if score > into.score:
        link.alternative = into.link if keeps_alternatives else _NO_LINK
        into.link, into.score = number, score
    else:
        first = work.links[into.link]
        link.alternative, first.alternative = first.alternative, number


@kernel
def _propagate(
    search: Search,
    work: _Work,
    which: int,
    cutoff: float,
    beam: float,
    moments: Array,
    frame: int,
    best: float,
) -> float:
    """Move one list's tokens along their arcs, into `frame`. Returns the best score there."""
    network = search.network
    for index in range(work.sizes[which]):
        token = work.tokens[which * _CAPACITY + index]
        if token.score + token.lookahead < cutoff:
            continue
        for arc in range(network.bounds[token.node], network.bounds[token.node + 1]):
            target, score = network.targets[arc], token.score + network.weights[arc]
            kind = network.kinds[target]
            if kind == FAN:
                chain = network.words[arc]
                word = search.numbers[chain]
                log, state = step(search.language, token.state, word)
                score += search.weight * log + search.penalty
                if score >= cutoff:
                    into = _token_for(
                        work, _FANS, target, state, word if search.keeps_alternatives else NO_WORD
                    )
                    _link(work, into, chain, token.link, score, search.keeps_alternatives)
                continue
            ahead = token.lookahead
            if which != _NOW or kind == BRANCH:  # Within an HMM it stays the same.
                ahead = search.weight * lookahead(
                    network,
                    search.language,
                    search.successors,
                    work.lookaheads,
                    token.state,
                    target,
                )
            if score + ahead < cutoff or (kind != BRANCH and frame == len(moments)):
                continue
            if kind != BRANCH:
                if work.cached_frame[kind] != frame:
                    work.log_densities[kind] = log_density(
                        search.densities, kind, moments, frame, work.responsibilities
                    )
                    work.cached_frame[kind] = frame
                score += work.log_densities[kind]
                if score + ahead < best - beam:
                    continue
                best = max(best, score + ahead)
            elif score + ahead < cutoff + _EXIT_MARGIN * beam:
                continue
            into = _token_for(
                work, _BRANCHES if kind == BRANCH else _NEXT, target, token.state, token.word
            )
            if score > into.score:
                into.score, into.link, into.lookahead = score, token.link, ahead
    return best


@inlined
def _prune(search: Search, work: _Work, best: float) -> float:
    """The next frame's tokens become this one's, the best first. Returns the least to keep."""
    for which in (_NEXT, _BRANCHES, _FANS):
        for index in range(work.sizes[which]):
            work.slots[work.tokens[which * _CAPACITY + index].slot] = -1
    count, width = 0, search.beam / _BINS
    for number in range(_BINS):
        work.bins[number] = 0
    for index in range(work.sizes[_NEXT]):
        token = work.tokens[_NEXT * _CAPACITY + index]
        below = best - (token.score + token.lookahead)
        if below < search.beam:
            work.bins[min(max(int(below / width), 0), _BINS - 1)] += 1
            work.tokens[count] = work.tokens[0] if below == 0 else token
            if below == 0:
                work.tokens[0] = token
            count += 1
    work.sizes[_NOW], work.sizes[_NEXT], work.sizes[_BRANCHES], work.sizes[_FANS] = count, 0, 0, 0
    kept = 0
    for number in range(_BINS):
        kept += work.bins[number]
        if kept > search.max_active:
            return best - (number + 1) * width
    return best - search.beam


@kernel
def _run(search: Search, work: _Work, moments: Array) -> int:
    """Viterbi's recursion. Returns the best last link, whose alternatives are the other endings."""
    for node in search.network.starts:
        _token_for(work, _BRANCHES, node, OPENING, NO_WORD).score = 0.0
    cutoff, beam = -np.inf, search.beam
    for frame in range(len(moments)):
        best = -np.inf
        for which in (_NOW, _BRANCHES, _FANS):
            best = _propagate(search, work, which, cutoff, beam, moments, frame, best)
        cutoff = _prune(search, work, best)
        # Where too many tokens narrowed the beam, the next frame's would only be made in vain.
        beam = min(search.beam, best - cutoff + _SLACK)
    _propagate(search, work, _NOW, -np.inf, beam, moments, len(moments), 0.0)
    ending = work.tokens[_FANS * _CAPACITY]
    ending.link, ending.score = _NO_LINK, -np.inf
    for which in (_BRANCHES, _NOW):  # A recording may be cut off in the middle of a word.
        for index in range(work.sizes[which] * (ending.link == _NO_LINK)):
            token = work.tokens[which * _CAPACITY + index]
            if which == _NOW or search.network.is_final[token.node]:
                score = token.score + search.weight * step(search.language, token.state, END)[0]
                _link(work, ending, NO_WORD, token.link, score, search.keeps_alternatives)
    return ending.link


def _best_paths(links: Array, last: int, count: int) -> list[Path]:
    """A* from the end back. A link's score is the best way to it, so paths come out in order."""
    found: dict[tuple[int, ...], float] = {}
    done: set[tuple[int, tuple[int, ...]]] = set()
    heap: list[tuple[float, int, tuple[int, ...]]] = [(-float(links["score"][last]), last, ())]
    while heap and len(found) < count:
        cost, number, later = heapq.heappop(heap)
        if number == _NO_LINK:
            found.setdefault(later, -cost)
        elif (number, later) not in done:
            done.add((number, later))
            best = float(links["score"][number])
            while number != _NO_LINK:
                word, before, number, score = links[number].item()
                heapq.heappush(
                    heap,
                    (cost + (best - score), before, (word, *later) if word != NO_WORD else later),
                )
    return [Path(score, chains) for chains, score in found.items()]


def best_paths(search: Search, moments: Array, count: int = 1) -> list[Path]:
    """The best different sequences of chains for some frames, the best first."""
    states = len(search.densities.bounds)
    work = _Work(
        np.empty(4 * _CAPACITY, _TOKEN),
        np.zeros(5, np.int64),
        np.full(_SLOTS, -1, np.int32),
        np.empty(len(moments) * _LINKS_A_FRAME + 2 * _CAPACITY, _LINK),
        np.empty(states),
        np.full(states, -1, np.int32),
        new_responsibilities(),
        np.zeros(_BINS, np.int64),
        np.zeros(CACHE_SIZE, CACHE_ENTRY),
    )
    last = _run(search._replace(keeps_alternatives=count > 1), work, moments)
    return [Path(0.0, ())] if last == _NO_LINK else _best_paths(work.links, last, count)
