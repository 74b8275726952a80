"""Refusing a blend whose members spell words differently, from their vocabularies alone."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import permutations

from edgemix.base.arrays import RESERVED_WORDS
from edgemix.base.errors import EdgemixError
from edgemix.corpus.characters import GRAPHEME
from edgemix.corpus.io.formats import ReadOptions
from edgemix.language.model import LanguageModel

_SAMPLE = 20_000  # words of each member
_MOST_LOST = 0.25  # of a member's words. Any toolkit's list has some odd ones, such as `u.s.`.
_MOST_RESPELLED = 0.5  # Fewer are the names in a vocabulary with capitals.
_RARER = 10  # A member follows a convention if under one word in so many breaks it.
# How a member may spell its words, and what that makes of another's word.
_CONVENTIONS: dict[str, Callable[[str], list[str]]] = {
    "in small letters": lambda word: [word.lower()],
    "in capitals": lambda word: [word.upper()],
    "as single characters": GRAPHEME.findall,
}


def _sample(model: LanguageModel) -> Sequence[str]:
    return model.words[len(RESERVED_WORDS) :: len(model.words) // _SAMPLE + 1]


def _unreachable(member: LanguageModel, blend: LanguageModel) -> list[str]:
    """The member's words that the blend's own tokenizer never gives."""
    words, reader = _sample(member), blend._new_reader()
    if member._preparation != blend._preparation:
        with suppress(EdgemixError):  # An ARPA file can hold words that no text may.
            reader.whole(["\n".join(words)], ReadOptions())
            given = set(reader.spellings)
            return [word for word in words if word not in given]
    return []


def _clash(one: LanguageModel, other: LanguageModel) -> tuple[str, str] | None:
    """A convention that `other` follows and `one` does not, and a word of `one` that shows it."""
    words, others, known = _sample(one), _sample(other), other._vocabulary
    lacking = [word for word in words if word not in known]
    for convention, respell in _CONVENTIONS.items():
        found = [word for word in lacking if all(part in known for part in respell(word))]
        exceptions = (respell(word) != [word] for word in others)
        if len(found) > _MOST_RESPELLED * len(words) and _RARER * sum(exceptions) < len(others):
            return convention, found[0]
    return None


def require_matching_spellings(
    members: Sequence[LanguageModel], names: Sequence[str], blend: LanguageModel
) -> None:
    """Refuse if a text that suits one member cannot reach another's words."""
    for name, member in zip(names, members, strict=True):
        lost, size = _unreachable(member, blend), len(_sample(member))
        if len(lost) > _MOST_LOST * size:
            raise EdgemixError(
                f"{len(lost) / size:.0%} of the words of {name}, such as {lost[0]!r}, can never "
                "occur in text that is prepared as the other models prepare it; train those with "
                "--tokenized (`tokenized`), on text that is spelled the same way"
            )
    for (name, one), (other_name, other) in permutations(zip(names, members, strict=True), 2):
        if clash := _clash(one, other):
            raise EdgemixError(
                f"{other_name} spells words {clash[0]}, but {name} has such words as "
                f"{clash[1]!r}, so no text suits both; train them on text that is spelled alike"
            )
