"""Base noun phrases from a Universal Dependencies tree, by the rule in docs/data.md."""

from collections.abc import Sequence
from typing import NamedTuple

_NOMINALS = {"NOUN", "PROPN", "PRON", "NUM"}
_PREMODIFIERS = {"det", "amod", "compound", "nummod", "nmod:poss"}
_NAME_PARTS = {"flat", "name", "goeswith"}


class Word(NamedTuple):
    """A word of a sentence, whose words are numbered from 0. The root's head is -1."""

    upos: str
    head: int
    relation: str


def _ancestry(words: Sequence[Word], index: int) -> list[int]:
    chain: list[int] = []
    while index >= 0 and len(chain) < len(words):  # The limit ends a cycle in a faulty tree.
        chain.append(index)
        index = words[index].head
    return chain


def _attached(words: Sequence[Word], chain: list[int], head: int, relations: set[str]) -> bool:
    """Whether a word hangs, at any distance, from a dependent of `head` by one of `relations`."""
    if head not in chain[1:]:
        return False
    relation = words[chain[chain.index(head) - 1]].relation
    return relation in relations or relation.split(":")[0] in relations


def labels(words: Sequence[Word]) -> list[str]:
    """B-NP, I-NP or O for each word."""
    chains = [_ancestry(words, index) for index in range(len(words))]
    result = ["O"] * len(words)

    def joins(index: int, head: int, relations: set[str]) -> bool:
        free = 0 <= index < len(words) and result[index] == "O"
        return free and _attached(words, chains[index], head, relations)

    for head in sorted(range(len(words)), key=lambda index: len(chains[index])):
        if words[head].upos in _NOMINALS and result[head] == "O":
            start, stop = head, head + 1
            while joins(start - 1, head, _PREMODIFIERS | _NAME_PARTS):
                start -= 1
            while joins(stop, head, _NAME_PARTS):
                stop += 1
            result[start:stop] = ["B-NP"] + ["I-NP"] * (stop - start - 1)
    return result
