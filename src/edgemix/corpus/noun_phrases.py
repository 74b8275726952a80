"""Base noun phrases from a Universal Dependencies tree, by the rule in docs/data.md."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from edgemix.base.errors import EdgemixError

_NOMINALS = {"NOUN", "PROPN", "PRON", "NUM"}
_PREMODIFIERS = {"det", "amod", "compound", "nummod", "nmod:poss"}
_NAME_PARTS = {"flat", "name", "goeswith"}
# The relations of versions 1 and 2.
_RELATIONS = re.compile(
    "acl|advcl|advmod|amod|appos|aux(pass)?|case|cc|ccomp|clf|compound|conj|cop|[cn]subj(pass)?|"
    "dep|det|discourse|dislocated|[di]?obj|expl|fixed|flat|foreign|goeswith|list|mark|mwe|name|neg|"
    "nmod|nummod|obl|orphan|parataxis|punct|remnant|reparandum|root|vocative|xcomp"
)
_MOST_STRAY_RELATIONS = 0.01  # of the words. Converted treebanks keep a few of their own.


class Word(NamedTuple):
    """A word of a sentence, whose words are numbered from 0. The root's head is -1."""

    upos: str
    head: int
    relation: str


def require_universal(name: str, upos: Counter[str], relations: Counter[str]) -> None:
    """Refuse another scheme's trees, in which the rule would find wrong phrases."""
    stray = [
        own for own, _ in relations.most_common() if not _RELATIONS.fullmatch(own.split(":")[0])
    ]
    if sum(map(relations.__getitem__, stray)) > _MOST_STRAY_RELATIONS * relations.total():
        is_stanford = {"nn", "poss", "prep", "pobj"}.intersection(stray)
        scheme = "Stanford Dependencies" if is_stanford else "another scheme, as in CoNLL-X or SUD"
        fault = f"its relations, such as {stray[0]!r}, are those of {scheme}"
    elif _NOMINALS.isdisjoint(upos):
        fault = f"column 4 has no UPOS but tags such as {upos.most_common()[0][0]!r}, as in CoNLL-X"
    else:
        return
    raise EdgemixError(
        f"{name}: {fault}; convert it to Universal Dependencies, or add a column of labels "
        "and give --label-column"
    )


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
