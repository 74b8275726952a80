"""Finding a transcript's words in a dictionary.

There are no rules for any one language: where a spelling can be read in several ways, the
dictionary decides.
"""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from itertools import chain
from typing import NamedTuple

import regex

from edgemix.corpus.characters import IGNORABLE

_SENTENCE_MARKS = ("<s>", "</s>", "<sil>")
VARIANT_NUMBER = regex.compile(r"(?<=.)\(\d+\)$")  # as in READ(2)
UNSPACED_SCRIPTS = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Line_Break=Complex_Context}"

# A transcriber's note, such as [noise], <breath>, {door slams}, ++UM++, (laughs) or *sighs*.
# <unk> stands for a word that was spoken, so it is none.
_NOTE = regex.compile(
    r"(?![<\[]unk[>\]])(\[[^\[\]]+\]|<[^<>\s][^<>]*>|\{[^{}]+\}|\+\+\w+\+\+|【[^【】]+】"
    r"|(?<![^\s\p{Han}])(?:[(\uff08][\w-]*\p{L}[\w-]*[)\uff09]|\*\p{L}+\*)(?![^\W\p{Han}]))",
    regex.IGNORECASE,
)
# Punctuation is silent, but for the signs that are read aloud, and those within a number.
_SILENT = regex.compile(
    r"(?!(?<=\d)[.,:/\u2013-]\d|(?i:\[unk\]|(?<=\[unk)\])|(?<!\w|[.-])[.-]\d)"
    r"[[\p{P}\p{Sk}|~\u200b\u2669-\u266c]--[%\u2030\u2031&@#\u00a7]]|<<+|>>+",
    regex.V1,
)
_NOTE_OPENING = regex.compile(r"[\[<{+【(\uff08*]")
_UNHEARD_JOINER = regex.compile(r"(?<=\p{L}\p{M}*)[-_](?=\p{L})")  # x-ray, los_angeles
_ASIDE = regex.compile(r"(?<![(\w])\([^()]*\s[^()]*\)")
_PIECE = regex.compile(
    rf"\d+(?:[.,:/\u2013-]\d+)+\w*|[{UNSPACED_SCRIPTS}]\p{{M}}*|[\w--[_{UNSPACED_SCRIPTS}]]+|.",
    regex.V1,
)
_TOKEN_BEFORE, _TOKEN_AFTER = regex.compile(r"\S*", regex.REVERSE), regex.compile(r"\S*")
# "$5" is not spoken in the order in which it is written, and <unk> is not the word "unk".
_INDIVISIBLE = regex.compile(r"\p{Sc}\d|[<\[]unk[>\]]", regex.IGNORECASE)
_INNER_APOSTROPHE = regex.compile(r"(?<=\w)'\w")
_APOSTROPHES = str.maketrans("\u2018\u2019\u02bc\u00b4`", "'''''")
_INVISIBLE = regex.compile(r"[\p{Cf}\p{Cc}]")
_DOTLESS = str.maketrans({"I": "\u0131", "\u0130": "i"})
_WITHIN_WORDS = "'-._/\u00b7\u05f3\u05f4"  # punctuation that does not part two words
_MOST_PIECES = 16  # in one headword, such as the characters of a Chinese word
_MOST_WORDS = 6  # in one headword that has spaces


def canonical(text: str) -> str:
    """One form for all that looks alike: composed, with plain apostrophes, nothing invisible."""
    if text.isascii() and text.isprintable():
        return text.replace("`", "'")
    visible = _INVISIBLE.sub("", IGNORABLE.sub("", text)).translate(_APOSTROPHES)
    return unicodedata.normalize("NFKC", visible).replace("\u2010", "-")


class CaseIndex:
    """Finds a word among some spellings, whatever its capitals."""

    def __init__(self, words: Iterable[str]) -> None:
        self._by_key: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for word in words:
            self._by_key[self._key(plain := canonical(word))].append((plain, word))

    @staticmethod
    def _key(word: str) -> str:
        return word.replace("\u0130", "i").upper().casefold()

    def find(self, word: str) -> str | None:
        """The nearest spelling to a `canonical` word that differs only in case, if any."""
        ranked = [
            (distance, listed)
            for plain, listed in self._by_key.get(self._key(word), ())
            if (distance := _case_distance(word, plain)) is not None
        ]
        return min(ranked, key=lambda pair: pair[0])[1] if ranked else None


def _case_distance(written: str, listed: str) -> tuple[int, ...] | None:
    """How unlike two spellings of one key are; None if they differ in more than case."""
    # Unicode gives the capital I two small letters, with and without a dot. A dictionary that has
    # a word with each is in a language whose I has no dot.
    is_dotless = written.translate(_DOTLESS).lower() == listed.translate(_DOTLESS).lower()
    is_plain = len({word.replace("\u0130", "i").lower() for word in (written, listed)}) == 1
    # SS may be the capitals of one small letter, but two different small letters stay apart.
    is_expanded = not (is_dotless or is_plain)
    if is_expanded and not (written.isupper() or listed.isupper()):
        return None
    # Writers add capitals far more often than they drop them, and most often the first.
    differing = [own for letter, own in zip(written, listed, strict=False) if letter != own]
    dropped = sum(map(str.isupper, differing))
    return is_expanded, dropped, written[1:] != listed[1:], len(differing), not is_dotless


class Match(NamedTuple):
    """A transcript's words as the dictionary spells them, and what else it held."""

    words: list[str]
    unknown: list[str]
    notes: list[str]  # such as [noise], where the dictionary lacks them
    asides: list[str]  # several words in parentheses, which are taken as spoken


class WordMatcher:
    """Finds a transcript's words in a dictionary, changing their spelling as little as it can."""

    def __init__(self, words: Iterable[str]) -> None:
        self._exact = dict.fromkeys(words)

    @cached_property
    def _index(self) -> CaseIndex:
        return CaseIndex(self._exact)

    def _listed(self, spelling: str) -> str | None:
        return spelling if spelling in self._exact else self._index.find(canonical(spelling))

    def match(self, text: str) -> Match:
        """Look up all of a transcript."""
        found = Match([], [], [], _ASIDE.findall(text))
        if all(token in self._exact for token in text.split()):
            return found._replace(words=text.split())
        for number, part in enumerate(self._around_notes(text)):
            if number % 2 == 0:
                self._match_tokens(part.split(), found)
            elif (listed := self._listed("_".join(part.split()))) is not None:
                found.words.append(listed)
            elif part.lower() not in _SENTENCE_MARKS:
                found.notes.append(part)
        return found

    def _around_notes(self, text: str) -> Iterator[str]:
        """Speech and notes in turn. Brackets within a word that is listed make no note."""
        start = 0
        for note in _NOTE.finditer(text):
            before = _TOKEN_BEFORE.match(text, endpos=note.start())[0]
            after = _TOKEN_AFTER.match(text, note.end())[0]
            if not (before or after) or self._listed(before + note[0] + after) is None:
                yield from (text[start : note.start()], note[0])
                start = note.end()
        yield text[start:]

    def _match_tokens(self, tokens: list[str], found: Match) -> None:
        """A headword with spaces is used where its words are not all listed on their own."""
        words = list(map(self._words_in, tokens))
        start = 0
        while start < len(tokens):
            end, own = start + 1, words[start]
            for later in range(min(start + _MOST_WORDS, len(tokens)), end, -1):
                if None in words[start:later] and (
                    phrase := self._whole("_".join(tokens[start:later]))
                ):
                    end, own = later, [phrase]
                    break
            if own is None:
                found.unknown.append(without_punctuation(tokens[start]) or tokens[start])
            found.words.extend(own or ())
            start = end

    def _whole(self, token: str) -> str | None:
        """The listed word that a token is, with as little punctuation taken off as will do."""
        if token in self._exact:
            return token
        plain = canonical(token)
        first, last = _core(plain)
        if first == last:
            return self._listed(plain)
        spans = [
            (start, end)
            for start in range(first, max(first - _MOST_PIECES, -1), -1)
            for end in range(last, min(last + _MOST_PIECES, len(plain) + 1))
        ]
        for start, end in sorted(spans, key=lambda span: span[0] - span[1]):
            if (listed := self._listed(plain[start:end])) is not None:
                return listed
        return None

    def _words_in(self, token: str) -> list[str] | None:
        """The listed words that make up a token: none for punctuation, and None if it fails."""
        if (whole := self._whole(token) or self._listed(VARIANT_NUMBER.sub("", token))) is not None:
            return [whole]
        if _INDIVISIBLE.search(token):
            return None
        return self._segmented("\u200b".join(map(canonical, token.split("\u200b"))))

    def _segmented(self, token: str) -> list[str] | None:
        """Cut at punctuation, symbols and within unspaced scripts. The longest word comes first."""
        bounds = [0, *(piece.end() for piece in _PIECE.finditer(token))]
        rest: dict[int, list[str]] = {len(token): []}  # the words from each bound to the end
        for number in reversed(range(len(bounds) - 1)):
            start = bounds[number]
            silent = _SILENT.match(token, start)
            # The apostrophe of "don't" must belong to a listed word, as "l'" or "'s" may be.
            if silent and _INNER_APOSTROPHE.match(token, start):
                silent = None
            for end in reversed(bounds[number + 1 : number + 1 + _MOST_PIECES]):
                is_punctuation = silent and not without_punctuation(token[start:end])
                if end in rest and not is_punctuation and (word := self._listed(token[start:end])):
                    rest[start] = [word, *rest[end]]
                    break
            else:
                if silent and silent.end() in rest:
                    rest[start] = rest[silent.end()]
        return rest.get(0)


def _core(token: str) -> tuple[int, int]:
    """Where a token starts and ends without the silent punctuation around it."""
    silent = {at for found in _SILENT.finditer(token) for at in range(*found.span())}
    spoken = [at for at in range(len(token)) if at not in silent]
    return (spoken[0], spoken[-1] + 1) if spoken else (0, 0)


def without_punctuation(token: str) -> str:
    """A token without the silent punctuation around it."""
    return token[slice(*_core(token))]


@lru_cache(1 << 16)
def _spoken_parts(token: str) -> tuple[str, ...]:
    plain = _UNHEARD_JOINER.sub(" ", canonical(VARIANT_NUMBER.sub("", token)))
    parted = _SILENT.sub(lambda found: found[0] if found[0] in _WITHIN_WORDS else " ", plain)
    return tuple(filter(None, map(without_punctuation, parted.split())))


def spoken_words(text: str) -> list[str]:
    """A text's words where no dictionary can help: without its notes and silent punctuation."""
    if text.isascii() and text.replace(" ", "").isalnum():
        return text.split()
    text = _NOTE.sub(" ", text) if _NOTE_OPENING.search(text) else text
    tokens = text.replace("\u200b", " ").replace("--", " ").split()
    return list(chain.from_iterable(map(_spoken_parts, tokens)))
