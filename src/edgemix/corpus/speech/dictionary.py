"""Pronouncing dictionaries for speech, in CMU's, Sphinx's or Kaldi's form, and looking words up."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence

import regex

from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike
from edgemix.corpus.characters import IGNORABLE
from edgemix.corpus.io.encodings import lenient_lines

Entries = Mapping[str, Sequence[Sequence[str]]]  # each word's pronunciations; none for a pause
_COMMENT = regex.compile(r"^(;;|##|#\s*$|# .*\p{Ll}{4}|//).*|\s(#|;;|//).*")
_VARIANT = regex.compile(r"(?<=.)\(\d+\)$")
_FRACTION = regex.compile(r"[-+]?(\d*[.,]\d+(e[-+]?\d+)?|\d+e[-+]?\d+)", regex.IGNORECASE)
_ARPABET_STRESS = regex.compile(
    r"(?<=^(A[AEHOWXY]|E[HRY]|I[HXY]|O[WY]|U[HWX]))[012]$", regex.IGNORECASE
)
_NO_PHONES = regex.compile(r"[\u02c8\u02cc\u203f]|^[.|]$")  # IPA's stress, linking and syllables
_IPA_PHONE = regex.compile(r"[^\p{M}\p{Lm}.](?:[\u035c\u0361].|[\p{M}\p{Lm}])*")
_PAUSES = {"sil", "sp", "<sil>"}
_PUNCTUATION = regex.compile(r"^[\p{P}\p{S}]+|[\p{P}\p{S}]+$")
_MARKERS = ("<s>", "</s>", "<sil>")
_MOST_PHONES = 600


def _pronunciations(fields: list[str]) -> Iterator[list[str]]:
    written = " ".join(fields)
    if not regex.fullmatch(r"[/\[].+[/\]]", written):
        yield [phone for field in fields if (phone := _NO_PHONES.sub("", field))]
        return
    for variant in regex.findall(r"[/\[]([^/\]]+)[/\]]", written):  # IPA, perhaps with no spaces
        bare = _NO_PHONES.sub("", variant).strip()
        yield [p for p in bare.split() if p != "."] if " " in bare else _IPA_PHONE.findall(bare)


def read_dictionary(
    path: PathLike, encoding: str | None = None
) -> dict[str, list[tuple[str, ...]]]:
    """Each word's variants, without probabilities, comments or stress."""
    rows = []
    for place, line in lenient_lines(path, encoding):
        if text := _COMMENT.sub("", unicodedata.normalize("NFC", line)).strip():
            word, tab, rest = text.partition("\t")
            rows.append(
                (place, *(["_".join(word.split()), *rest.split()] if tab else text.split()))
            )
    # A whole number may be a phone, as in X-SAMPA, unless every line has a number in its place.
    while rows and all(
        len(row) > 3 and (row[2].isdecimal() or _FRACTION.fullmatch(row[2])) for row in rows
    ):
        rows = [(*row[:2], *row[3:]) for row in rows]
    entries: dict[str, dict[tuple[str, ...], None]] = {}
    for place, word, *fields in rows:
        if any(map(_FRACTION.fullmatch, fields)):
            last = max(at for at, field in enumerate(fields) if _FRACTION.fullmatch(field))
            fields = fields[last + 1 :]
        variants = entries.setdefault(_VARIANT.sub("", word), {})
        for phones in _pronunciations(fields):
            if not phones:
                raise EdgemixError(f"{place}: {word!r} has no phones; mend the line")
            if spoken := tuple(phone for phone in phones if phone.lower() not in _PAUSES):
                variants[spoken] = None
    names = {phone for variants in entries.values() for phones in variants for phone in phones}
    if not 0 < len(names) <= _MOST_PHONES:
        raise EdgemixError(
            f"{path} has {len(names):,} phones; give a word and its phones "
            "on each line, with spaces between them"
        )
    # Digits are ARPAbet's stress only if all are; in pinyin they are tones.
    plain = {name: _ARPABET_STRESS.sub("", name) for name in names}
    if any(name[-1].isdigit() for name in plain.values()):
        plain = {name: name for name in names}
    return {
        word: list(dict.fromkeys(tuple(map(plain.__getitem__, phones)) for phones in variants))
        for word, variants in entries.items()
    }


def folded(word: str) -> str:
    """A word without what transcripts and dictionaries spell differently."""
    plain = unicodedata.normalize("NFKC", IGNORABLE.sub("", word)).casefold()
    return regex.sub(r"[\u2018\u2019\u02bc]", "'", plain)


class WordMatcher:
    """Finds a transcript's words in a dictionary: exactly first, and then normalised."""

    def __init__(self, words: Iterable[str]) -> None:
        self._exact = dict.fromkeys(words)
        self._folded = {folded(word): word for word in reversed(self._exact)}

    def words(self, text: str) -> tuple[list[str], list[str]]:
        """The dictionary's spelling of each word, and the words that it lacks."""
        known, unknown = [], []
        for token in text.split():
            if (found := self._found(token)) is None:
                unknown.append(_PUNCTUATION.sub("", token))
            known += found or []
        return known, unknown

    def _found(self, token: str) -> list[str] | None:
        if token in self._exact:
            return [token]
        bare = _PUNCTUATION.sub("", plain := folded(token))
        for spelling in (
            plain,
            plain.rstrip('.,;:!?"'),
            regex.sub(r"^[^\w']+|[^\w']+$", "", plain),
            bare,
        ):
            if spelling in self._folded:
                return [self._folded[spelling]]
        if not bare or plain in _MARKERS:
            return []
        parts = regex.findall(r"\p{Han}+|[[\w']--\p{Han}]+", bare, regex.V1)
        if len(parts) > 1:  # as "well-known" or "yes,no"
            found = list(map(self._found, parts))
            return None if None in found else [word for words in found for word in words or ()]
        words = []
        while regex.match(r"\p{Han}", bare):  # With no spaces, the longest word comes first.
            if not (
                size := next(
                    (n for n in range(min(len(bare), 8), 0, -1) if bare[:n] in self._folded), 0
                )
            ):
                break
            words.append(self._folded[bare[:size]])
            bare = bare[size:]
        return None if bare else words
