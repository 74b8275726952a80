"""Noticing that the members of a blend spell words differently, from their vocabularies alone."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import combinations

from edgemix.base.arrays import RESERVED_WORDS
from edgemix.base.errors import EdgemixError, warn
from edgemix.corpus.characters import GRAPHEME
from edgemix.corpus.io.formats import ReadOptions
from edgemix.language.model import LanguageModel

_SAMPLE = 20_000  # words of each member
_NOTICEABLE, _MOST = 0.01, 0.5  # shares of a member's words
_RARER = 10  # how many times as rare a spelling must be in the member that avoids it
# How a member may spell its words, and what that makes of another's word.
_CONVENTIONS: dict[str, Callable[[str], list[str]]] = {
    "in small letters": lambda word: [word.lower()],
    "in capitals": lambda word: [word.upper()],
    "as single characters": GRAPHEME.findall,
    "with punctuation split off": re.compile(r"[^\s!-/:-@\[-`{-~]+|\S").findall,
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
        changed = [word for word in lacking if respell(word) != [word]]
        if len(changed) <= _MOST * len(words):  # Then `other` must have them in its own spelling.
            changed = [word for word in changed if all(part in known for part in respell(word))]
        share = len(changed) / max(len(words), 1)
        if share >= _NOTICEABLE and others:
            exceptions = sum(respell(word) != [word] for word in others)
            if _RARER * exceptions / len(others) < share:
                return convention, changed[0]
    return None


def warn_of_spellings(
    members: Sequence[LanguageModel], names: Sequence[str], blend: LanguageModel
) -> None:
    """Warn where a text that suits one member cannot reach another's words."""
    sound = []
    for name, member in zip(names, members, strict=True):
        lost, size = _unreachable(member, blend), len(_sample(member))
        if lost and len(lost) >= _NOTICEABLE * size:
            warn(
                f"{len(lost) / size:.0%} of the words of {name}, such as {lost[0]!r}, can never "
                "occur in text that is prepared as the other models prepare it; train those with "
                "--tokenized (`tokenized`), on text that is spelled the same way"
            )
        else:
            sound.append((name, member))
    for pair in combinations(sound, 2):
        for (name, one), (other_name, other) in (pair, pair[::-1]):
            if clash := _clash(one, other):
                warn(
                    f"{other_name} spells words {clash[0]}, but {name} has such words as "
                    f"{clash[1]!r}, so no text suits both; train them on text that is spelled alike"
                )
                break
