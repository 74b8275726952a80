"""Pronunciation dictionaries in the forms of CMUdict, Sphinx, Kaldi, HTK and Wiktionary.

A line has a headword, then perhaps HTK's output symbol and some probabilities, and then phones.
One line alone is often ambiguous, so the layout that most lines share decides.
"""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import dropwhile, takewhile

import regex

from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import PathLike
from edgemix.corpus.characters import IGNORABLE
from edgemix.corpus.speech.recordings import some
from edgemix.corpus.speech.text_files import read_lines
from edgemix.corpus.speech.transcripts import VARIANT_NUMBER

Entries = Mapping[str, Sequence[Sequence[str]]]  # each word's pronunciations; none for a pause

# "# HH AE SH" is an entry, so not every line that starts with # is a comment.
_COMMENT = regex.compile(r"^(;;|##|#\s*$|# .*\p{Ll}{4}|//).*|\s(#|;;|//).*")
_BETWEEN_VARIANTS = re.compile(r"[,;] | / ")
_WIDE_GAP = re.compile(r"\s{2,}")
_CSV_ROW = re.compile(r'("[^"]+"|[^\s,;"]+)([,;]).+')
_HEADER = re.compile(r"(head)?words?\W+(pronunciations?|phones|phonemes|transcription|ipa)", re.I)
_FRACTION = re.compile(r"[-+]?(\d*[.,]\d+(e[-+]?\d+)?|\d+e[-+]?\d+)", re.IGNORECASE)
_OUTPUT_SYMBOL = re.compile(r"\[[^\]]*\](?:$| (?![\[/]))")
_HTK_ESCAPE = re.compile(rb"""\\([0-3][0-7]{2})|\\(['"\\])""")
_ENCLOSED = re.compile(r"[/\[].+[/\]]")
_ARPABET_STRESS = regex.compile(
    r"(?<=^(A[AEHOWXY]|E[HRY]|I[HXY]|O[WY]|U[HWX]))[012]$", regex.IGNORECASE
)
# IPA's marks of stress and linking, invisible characters, and the boundaries of syllables.
_NOT_PHONES = regex.compile(r"[\u02c8\u02cc\u203f\p{Cf}\p{Cc}]|^[.|-]$")
_JOINER_AS_TIE = re.compile(r"(?<=\w)\u200d(?=\w)")
_IPA_PHONE = regex.compile(r"[^\p{M}\p{Lm}.](?:[\u035c\u0361].|[\p{M}\p{Lm}])*")
_PAUSE = re.compile(r"(sil|sp|<sil>)(_[bies])?", re.IGNORECASE)
_NOISE_PHONES = {"spn", "nsn", "noise", "laughter", "garbage", "oov", "unk"}
_MOST_PHONES = 600


@dataclass(slots=True)
class _Row:
    """A line, as the words of its headword and the fields after them."""

    place: str
    head: list[str]
    fields: list[str]

    def cut(self, size: int) -> None:
        """Give the headword just the first `size` of all the line's fields."""
        both = self.head + self.fields
        self.head, self.fields = both[:size], both[size:]


def _is_number(field: str) -> bool:
    return field[-1].isdecimal() and (field.isdecimal() or bool(_FRACTION.fullmatch(field)))


def _is_fraction(field: str) -> bool:
    return _is_number(field) and not field.isdecimal()


def _most(rows: Sequence[_Row], holds: Callable[[_Row], object]) -> bool:
    return 2 * sum(bool(holds(row)) for row in rows) > len(rows)


def _entry_lines(path: PathLike, encoding: str | None) -> list[tuple[str, str]]:
    """The lines without comments, invisible characters or a header; a CSV file's with tabs."""
    found = []
    for place, line in read_lines(path, encoding):
        if not line.isascii():
            line = unicodedata.normalize("NFC", IGNORABLE.sub("", line))
        if text := _COMMENT.sub("", line).strip():
            found.append((place, text))
    if found and _HEADER.fullmatch(found[0][1].strip('"')):
        del found[0]
    if len(found) > 1 and all(_CSV_ROW.fullmatch(text) for _, text in found):
        delimiter = _CSV_ROW.findall(found[0][1])[0][1]
        return [(at, "\t".join(*csv.reader([text], delimiter=delimiter))) for at, text in found]
    return found


def _without_late_columns(lines: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Where spaces part the phones, a tab starts a column. Each may be a pronunciation."""
    tables = [[cell.strip() for cell in text.split("\t") if cell.strip()] for _, text in lines]
    if not any(" " in cell for cells in tables for cell in cells[1:]):
        return lines
    phones = {phone for cells in tables if len(cells) == 2 for phone in cells[1].split()}
    found = []
    for (place, _), cells in zip(lines, tables, strict=True):
        while len(cells) > 2 and _is_number(cells[-1]) and not all(map(_is_number, cells[1:])):
            del cells[-1]
        spoken = [cell for cell in cells[1:] if not _is_number(cell) and cell[0] not in "[/"]
        if len(spoken) < 2:
            found.append((place, "\t".join(cells)))
        elif all(" " in cell and phones.issuperset(cell.split()) for cell in cells[1:]):
            found += [(place, f"{cells[0]}\t{cell}") for cell in spoken]
        else:
            raise EdgemixError(
                f"{place}: several columns may be pronunciations; "
                "give each pronunciation a line, and leave out other columns"
            )
    return found


def _rows(lines: Sequence[tuple[str, str]]) -> list[_Row]:
    """A tab ends a headword. So do two spaces, unless they are a slip among the phones."""
    rows, doubtful, spaced = [], [], 0
    for place, text in lines:
        cells = text.split("\t", 1) if "\t" in text else _WIDE_GAP.split(text)
        rows.append(row := _Row(place, cells[0].split(), " ".join(cells[1:]).split()))
        spaced += len(cells) == 2
        if len(cells) == 1:
            row.cut(1)
        elif "\t" not in text and len(row.head) > 1:
            doubtful.append((row, len(cells) == 2))
    phones = {field for row in rows for field in row.fields} if doubtful else set()
    for row, has_one_gap in doubtful:
        if not (has_one_gap and 2 * spaced > len(rows)) and phones.intersection(row.head[1:]):
            row.cut(1)
    return rows


def _without_comments(rows: list[_Row]) -> list[_Row]:
    """A line that starts with # is an entry only if what follows could be phones."""
    others = [row for row in rows if not row.head[0].startswith("#")]
    if len(others) == len(rows):
        return rows
    longest = max((len(field) for row in others for field in row.fields), default=0)
    words = {row.head[0] for row in others} - {field for row in others for field in row.fields}

    def is_comment(row: _Row) -> bool:
        rest = row.head[1:] + row.fields
        is_prose = any(len(field) > max(longest, 2) and field.isalpha() for field in rest)
        return row.head[0].startswith("#") and (not rest or rest[0] in words or is_prose)

    return [row for row in rows if not is_comment(row)]


def _end_headwords(rows: Sequence[_Row]) -> None:
    """Take out of each headword the columns that stand before the tab, as Kaldi writes them."""
    numbered = _most(rows, lambda row: len(row.head) > 1 and _is_number(row.head[-1]))
    # Kaldi's align_lexicon.txt gives each word twice, and people write "word = phones".
    if all(
        len(both := row.head + row.fields) > 2 and both[1] in (both[0], "=", ":", "->")
        for row in rows
    ):
        for row in rows:
            row.cut(1)
            del row.fields[0]
    for row in rows:
        for size, word in enumerate(row.head[1:], 1):
            if word.startswith("[") or (numbered and all(map(_is_number, row.head[size:]))):
                row.cut(size)
                break


def _drop_output_symbols(rows: Sequence[_Row]) -> None:
    """HTK's `WORD [OUTPUT] phones`. With an empty symbol and no phones, the word is a pause."""
    for row in (row for row in rows if row.fields and row.fields[0].startswith("[")):
        text = " ".join(row.fields)
        if (symbol := _OUTPUT_SYMBOL.match(text)) and (symbol.end() < len(text) or text == "[]"):
            row.fields = text[symbol.end() :].split() or ["sil"]


def _drop_weights(rows: Sequence[_Row]) -> None:
    """Probabilities and counts. A whole number may be a phone, unless its column is all numbers."""
    if not any(_is_number(field) for field in {field for row in rows for field in row.fields}):
        return
    for row in rows:
        while len(row.fields) > 1 and _is_fraction(row.fields[-1]):
            del row.fields[-1]
    are_numbered = _most(rows, lambda row: all(map(_is_number, row.fields)))

    def is_weight(field: str) -> bool:
        return (field == "1" or _is_fraction(field)) if are_numbered else _is_number(field)

    weighted = [row for row in rows if any(map(_is_fraction, row.fields))]
    if 2 * sum(bool(row.fields) and is_weight(row.fields[0]) for row in rows) >= len(rows):
        for row in weighted:  # "los angeles 1.0 L AO S" has a headword of two words.
            row.cut(len(row.head) + list(map(_is_number, row.fields)).index(True))
    columns = min(len(list(takewhile(is_weight, row.fields[:-1]))) for row in rows)
    for row in rows:
        ends = [at + 1 for at, field in enumerate(row.fields) if _is_fraction(field)]
        del row.fields[: max([columns, *ends])]
    # Where only some lines have probabilities, 1 is one too, unless it is met among phones.
    is_phone = are_numbered or any("1" in dropwhile(_is_number, row.fields) for row in rows)
    if weighted and not is_phone:
        for row in rows:
            row.fields = list(dropwhile("1".__eq__, row.fields))


def _part_variants(rows: Sequence[_Row]) -> None:
    """A bar parts syllables, unless what it parts is mostly alike, as a word's variants are."""
    barred = [row for row in rows if "|" in row.fields]

    def is_alike(row: _Row) -> bool:
        bar = row.fields.index("|")
        return SequenceMatcher(None, row.fields[:bar], row.fields[bar + 1 :]).ratio() >= 0.5

    for row in barred if _most(barred, is_alike) else ():
        row.fields = ["/" if field == "|" else field for field in row.fields]


def _headword(row: _Row) -> str:
    """Without its variant's number or HTK's escapes, and with `_` for each space."""
    word = VARIANT_NUMBER.sub("", "_".join(row.head)).rstrip("_") or "_".join(row.head)
    if len(word) > 2 and word[0] == word[-1] == '"':
        word = word[1:-1]
    if "\\" in word:
        content = _HTK_ESCAPE.sub(lambda m: m[2] or bytes([int(m[1], 8)]), word.encode())
        with suppress(UnicodeDecodeError):
            word = unicodedata.normalize("NFC", content.decode())
    return word


def _variants(row: _Row, is_ipa: bool) -> Iterator[list[str]]:
    """The pronunciations on one line. `is_ipa` says that most lines enclose theirs."""
    written = " ".join(row.fields)
    if not written.isascii():
        written = _JOINER_AS_TIE.sub("\u0361", written)
    # Kaldi's recipes often name the phone of a noise as they name its word: "[noise] [noise]".
    is_phone = written[:1] == "[" and written.isascii() and len(row.fields) == 1
    is_phone &= not is_ipa or not row.head[0][0].isalnum()
    if is_phone or not _ENCLOSED.fullmatch(written):
        for variant in _BETWEEN_VARIANTS.split(written):
            yield [phone for field in variant.split() if (phone := _bare_phone(field))]
        return
    for variant in re.findall(r"[/\[]([^/\]]+)[/\]]", written):
        bare = _NOT_PHONES.sub("", variant).strip()
        yield [p for p in bare.split() if p != "."] if " " in bare else _IPA_PHONE.findall(bare)


@lru_cache(maxsize=_MOST_PHONES)
def _bare_phone(field: str) -> str:
    return str(_NOT_PHONES.sub("", field))


def _pronunciations(path: PathLike, encoding: str | None) -> Iterator[tuple[_Row, list[str]]]:
    """Each pronunciation in the file's order, with its line. Stress and pauses are still there."""
    lines = _without_late_columns(_entry_lines(path, encoding))
    if not (rows := _without_comments(_rows(lines))):
        return
    _end_headwords(rows)
    _drop_output_symbols(rows)
    _drop_weights(rows)
    _part_variants(rows)
    is_ipa = _most(rows, lambda row: _ENCLOSED.fullmatch(" ".join(row.fields)))
    for row in rows:
        yield from ((row, phones) for phones in _variants(row, is_ipa))


def _require_phones(row: _Row, phones: Sequence[str]) -> None:
    if not phones:
        raise EdgemixError(f"{row.place}: {_headword(row)!r} has no phones; mend the line")


def _odd_phones(entries: Entries) -> set[str]:
    """The rare phones that look unlike the rest. Each may be part of a word, or a note."""
    uses = Counter(p for variants in entries.values() for phones in variants for p in phones)
    usual = max(uses.total() * 2 // 3, 1)
    are_short = sum(n for phone, n in uses.items() if len(phone) <= 3) >= usual
    are_capitals = sum(n for phone, n in uses.items() if phone.isupper()) >= usual
    are_words = sum(n for phone, n in uses.items() if not phone.isdecimal()) >= usual

    def is_odd(phone: str) -> bool:
        if phone.isalpha():
            looks_odd = (are_short and len(phone) > 4) or (are_capitals and not phone.isupper())
        else:
            looks_odd = are_words and len(phone) > 1 and phone.isdecimal()
        is_rare = uses[phone] <= 2 and phone.lower() not in _NOISE_PHONES
        return (looks_odd and is_rare) or phone[0] in "(/" or phone[-1] in ");"

    return set(filter(is_odd, uses))


def read_dictionary(
    path: PathLike, encoding: str | None = None
) -> dict[str, list[tuple[str, ...]]]:
    """Each word's pronunciations, without probabilities, comments or stress."""
    entries: dict[str, list[list[str]]] = {}
    places: dict[str, str] = {}  # where each phone is first met
    for row, phones in _pronunciations(path, encoding):
        _require_phones(row, phones)
        entries.setdefault(_headword(row), []).append(phones)
        for phone in phones:
            places.setdefault(phone, row.place)
    names = [name for name in places if not _PAUSE.fullmatch(name)]
    if not 0 < len(names) <= _MOST_PHONES:
        raise EdgemixError(
            f"{path} has {len(names):,} phones; give a word and its phones "
            "on each line, with spaces between them"
        )
    # Digits are ARPAbet's stress only if all are; in pinyin they are tones.
    plain = {name: _ARPABET_STRESS.sub("", name) for name in names}
    if any(name[-1].isdigit() for name in plain.values()):
        plain = {name: name for name in names}
    found = {}
    for word, variants in entries.items():
        spoken = (tuple(plain[p] for p in phones if p in plain) for phones in variants)
        found[word] = list(dict.fromkeys(filter(None, spoken)))
    odd = _odd_phones(found)
    kept = {word: [own for own in found[word] if odd.isdisjoint(own)] for word in found}
    if odd:
        listed = some(f"{name} ({places[name]})" for name in names if plain[name] in odd)
        remedy = "a tab must follow a headword that has spaces, and # must start a comment"
        if not any(kept.values()):
            raise EdgemixError(f"these do not look like phones: {listed}; {remedy}")
        warn(f"pronunciations are left out for phones unlike the rest: {listed}; {remedy}")
    return {word: own for word, own in kept.items() if own or not found[word]}


def first_pronunciations(path: PathLike) -> list[tuple[str, list[str]]]:
    """For letter-to-sound: each word that is all letters, with its first pronunciation."""
    words: dict[str, list[str]] = {}
    for row, phones in _pronunciations(path, "utf-8"):
        if (word := " ".join(row.head)).isalpha():  # This leaves out variants such as "read(2)".
            _require_phones(row, phones)
            words.setdefault(word.lower(), [phone.rstrip("012") for phone in phones])
    if not words:
        raise EdgemixError(f"{path} has no words; give a word and its phones on each line")
    return list(words.items())
