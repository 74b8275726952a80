"""Lists of words as people keep them: bare, in a table, in JSON, or in a pronouncing dictionary."""

import csv
import json
import re
from collections import Counter
from itertools import dropwhile
from statistics import fmean

from edgemix.base.delimited import QUOTED_CELL
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike
from edgemix.corpus.io.delimited import has_suffix
from edgemix.corpus.io.encodings import placed_lines

_Rows = list[list[str]]
_FIELD = re.compile(r"[^ \t-\r]+")
_DELIMITED = re.compile(r"\S*[^\s\d][,;|]|\d+[,;|]\D")  # "the, 120", but not "1,200 the"
_NUMBER = re.compile(r"[-+(]?[$€£]?\d[\d.,'\u00a0\u202f ]*([eE][-+]?\d+)?[%)]?")
_MISSING = {"", "-", "?", "NA", "N/A", "#N/A", "NaN", "nan", "null", "NULL", "None"}
_WORD_HEADING = re.compile(r"(?i)(word|token|term|type|word_?form|form|vocab|vocabulary|text)s?")
_KALDI_SYMBOL = re.compile(r"<eps>|#\d+|#nonterm.*")
_COMMENT = re.compile(r"##+(\s|$)")  # The CMU toolkit opens with these. "##ing" is a word.
_VARIANT = re.compile(r"(?<=.)\(\d+\)$")  # CMUdict's "read(2)"
_ARPABET = re.compile(r"[B-DF-HJ-NP-TV-Z]|[CDJSTZ]H|HH|NG|[AEIOU][AEHORWXY][0-2]?")


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _several_columns(path: PathLike) -> EdgemixError:
    return EdgemixError(
        f"{path} has several columns that could be the words; give a word on each line, "
        "or part the columns with tabs and head the right one 'word'"
    )


def _from_json(lines: list[str]) -> list[str] | None:
    """An array of words, or an object from words to numbers, as tokenizers save them."""
    try:
        value = json.loads("\n".join(lines))
    except (ValueError, RecursionError):
        return None
    is_list = isinstance(value, list | dict) and all(isinstance(word, str) for word in value)
    return list(value) if is_list and value else None


def _unquoted(cells: list[str]) -> list[str]:
    """Without the quotes around every cell, or else around those that a CSV writer would quote."""
    are_all_quoted = all(map(QUOTED_CELL.fullmatch, cells))
    return [
        cell[1:-1].replace('""', '"')
        if (are_all_quoted or '""' in cell[1:-1] or "," in cell) and QUOTED_CELL.fullmatch(cell)
        else cell
        for cell in cells
    ]


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return _FIELD.findall(line)
    if delimiter != "\t" and '"' in line:
        try:
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error:  # The quote is a word.
            pass
    return [cell.strip(" ") for cell in line.split(delimiter)]


def _text_columns(rows: _Rows) -> list[int]:
    """The columns that hold anything, unless most of it is numbers."""
    filled = ([c for c in column if c not in _MISSING] for column in zip(*rows, strict=True))
    return [
        i
        for i, cells in enumerate(filled)
        if cells and 2 * sum(map(_is_number, cells)) <= len(cells)
    ]


def _heading(rows: _Rows) -> tuple[int, int] | None:
    """The row and column of a name such as "word", if it stands above all numbers."""
    for number, row in enumerate(rows[:10]):
        named = [
            index for index, cell in enumerate(row) if _WORD_HEADING.fullmatch(cell.strip('"'))
        ]
        if any(map(_is_number, row)):
            return None
        if named and len(row) > 1 and number + 1 < len(rows):
            return number, named[0]
    return None


def _word_in(row: list[str], column: int, width: int, delimiter: str) -> str:
    if len(row) >= width:  # An unquoted word may hold the delimiter.
        return delimiter.join(row[column : column + 1 + len(row) - width])
    return next((cell for cell in row if cell and not _is_number(cell)), "".join(row[column:][:1]))


def _from_table(lines: list[str], delimiter: str, path: PathLike) -> list[str] | None:
    """The column of words, if the lines are a table with this delimiter."""
    rows = [row for line in lines if any(row := _cells(line, delimiter))]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if 3 * widths.total() < len(rows) or not widths:
        return None
    if delimiter == " " and 2 * sum(bool(_DELIMITED.match(line)) for line in lines) > len(lines):
        return None
    heading = _heading(rows)
    width = max(widths, key=lambda width: (widths[width], -width))
    full = [row for row in rows[heading[0] + 1 if heading else 0 :] if len(row) == width]
    texts = _text_columns(full[1:] if len(full) > 2 else full)
    if not texts or (delimiter == " " and len(texts) > 1 and (not heading or len(texts) == width)):
        return None
    column = texts[0]
    if heading:  # R leaves the column of row names out of the header.
        named = heading[1] + max(width - len(rows[heading[0]]), 0)
        rows, column = rows[heading[0] + 1 :], named if named in texts else column
    elif len(texts) < width:
        rows = _below_header(rows, column)
    elif len(rows) == 1:
        return rows[0]
    elif 2 * widths[width] <= len(rows):
        return None
    kinds = [len({row[index] for row in full}) for index in texts]
    if not heading and any(own >= kinds[0] for own in kinds[1:]):  # Tags and lemmas repeat.
        raise _several_columns(path)
    words = [_word_in(row, column, width, delimiter) for row in rows]
    if ["<eps>", "0"] in rows:
        words = [word for word in words if not _KALDI_SYMBOL.fullmatch(word)]
    return _unquoted(words) if delimiter in " \t" else words


def _below_header(rows: _Rows, column: int) -> _Rows:
    """Without titles and column names: opening rows that have text where numbers belong."""
    for number, row in enumerate(rows):
        others = [cell for cell in row[:column] + row[column + 1 :] if cell not in _MISSING]
        is_index_header = row[0] == "" and column > 0  # as pandas writes ",0"
        if not is_index_header and (not others or any(map(_is_number, row))):
            return rows[number:]
    return rows


def _from_dictionary(lines: list[str]) -> list[str] | None:
    """The headwords, if each is followed by phones: symbols far shorter than words."""
    rows = [_FIELD.findall(line) for line in lines if not line.startswith(";;;")]
    phones = [cell for row in rows for cell in row[1:] if not _is_number(cell)]
    if 10 * sum(len(row) > 1 for row in rows) < 9 * len(rows) or len(phones) <= len(rows):
        return None
    is_arpabet = fmean(bool(_ARPABET.fullmatch(phone)) for phone in phones) > 0.9
    word_bytes = fmean(len(row[0].encode()) for row in rows)
    is_short = (
        fmean(map(len, phones)) < 2 and 2 * fmean(len(p.encode()) for p in phones) < word_bytes
    )
    if not (is_arpabet or (is_short and len(rows) > 1)):
        return None
    return [_VARIANT.sub("", row[0]) for row in rows]


def _bare(lines: list[str], path: PathLike) -> list[str]:
    rows = [_FIELD.findall(line) for line in lines]
    if (
        len(rows) > 1
        and has_suffix(str(path), "csv|tsv")
        and _WORD_HEADING.fullmatch(lines[0].strip('"'))
    ):
        rows = rows[1:]
    if len(rows) > 1 and {len(row) for row in rows} in ({2}, {3}):
        raise _several_columns(path)
    return _unquoted([word for row in rows for word in row])


def read_word_list(path: PathLike, encoding: str = "utf-8") -> list[str]:
    """The words of a file, without the counts, row numbers or phones that stand beside them."""
    lines = list(dropwhile(_COMMENT.match, (line for _, line in placed_lines(path, encoding))))
    words = _from_json(lines) or _from_dictionary(lines)
    for delimiter in "\t ;,|":
        words = words or _from_table(lines, delimiter, path)
    return [word for entry in words or _bare(lines, path) for word in _FIELD.findall(entry)]
