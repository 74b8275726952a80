"""Pronouncing dictionaries in CMUdict's format."""

from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike
from edgemix.corpus.io.archives import members
from edgemix.corpus.io.encodings import lines


def read(path: PathLike) -> list[tuple[str, list[str]]]:
    """Each word that is all letters, with its first pronunciation and no stress marks."""
    words: dict[str, list[str]] = {}
    for member in members(path):
        for number, line in enumerate(lines(member), 1):
            word, *phones = line.partition("#")[0].split() or [""]
            if word.isalpha():  # This leaves out comments, and variants such as "read(2)".
                if not phones:
                    raise EdgemixError(f"{member.label}, line {number}: {word!r} has no phones")
                words.setdefault(word.lower(), [phone.rstrip("012") for phone in phones])
    if not words:
        raise EdgemixError(f"{path} has no words; give a word and its phones on each line")
    return list(words.items())
