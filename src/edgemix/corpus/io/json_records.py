"""Records in JSON: an object on each line, an array of them, or indented objects in a row."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from edgemix.base.errors import EdgemixError
from edgemix.corpus.io.encodings import TextFile, line_place
from edgemix.corpus.io.records import NAME_A_COLUMN, Record, find_column, is_null

_SPACE = re.compile(r"\s*")
_NO_CHARACTER = re.compile("[\0\ud800-\udfff]")


class WrittenNumber(float):
    """One that Python would write otherwise, such as 1.10, with the `text` that it came as."""

    text: str


def _number(text: str) -> float:
    if repr(number := float(text)) != text:
        number = WrittenNumber(text)
        number.text = text
    return number


# Tabs and line ends inside a string do no harm.
_DECODER = json.JSONDecoder(strict=False, parse_float=_number)


def _invalid(error: Exception) -> str:
    cause = error.msg if isinstance(error, json.JSONDecodeError) else "too deep or too long"
    return f"not a JSON object ({cause}); mend the record"


def _values_by_line(lines: Iterator[tuple[int, str]], label: str) -> Iterator[tuple[Any, str]]:
    """A line that is no JSON gives its error."""
    for number, line in lines:
        if line.strip():
            try:
                value = _DECODER.decode(line.strip())
            except (ValueError, RecursionError) as error:
                value = error
            yield value, line_place(label, number)


def _values_in(text: str, label: str, line: int) -> Iterator[tuple[Any, str]]:
    """The elements of an array, or values that follow one another over any number of lines."""
    in_array = text.startswith("[")
    at = counted = int(in_array)
    number = 0
    while True:
        at += len(_SPACE.match(text, at)[0])  # type: ignore[index]
        line, counted = line + text.count("\n", counted, at), at
        number += 1
        place = f"{line_place(label, line)}, record {number}"
        if text[at : at + 2].strip() == ("]" if in_array else "") and not text[at + 1 :].strip():
            return
        try:
            value, at = _DECODER.raw_decode(text, at)
        except (ValueError, RecursionError) as error:
            raise EdgemixError(f"{place}: {_invalid(error)}") from None
        yield value, place
        at += len(_SPACE.match(text, at)[0])  # type: ignore[index]
        at += text.startswith(",", at)


def _values(lines: Iterator[str], label: str) -> Iterator[tuple[Any, str]]:
    """Each value with its place. Only JSON Lines is read without holding the whole file."""
    numbered = enumerate(lines, 1)
    number, first = next(((n, line.strip()) for n, line in numbered if line.strip()), (0, ""))
    if first.startswith("[") or (first.startswith("{") and first.endswith(("{", ","))):
        return _values_in("\n".join(chain([first], lines)), label, number)
    return _values_by_line(chain([(number, first)], numbered), label)


def json_records(file: TextFile, column: str) -> Iterator[Record]:
    """The records of a file, in any of these layouts."""
    return object_records(_values(file.lines(), file.label), column)


def object_records(values: Iterable[tuple[Any, str]], column: str) -> Iterator[Record]:
    """A record for each object, or for each bare string. A null text is an empty one."""
    for value, place in values:
        fields = {column: value} if isinstance(value, str) or value is None else value
        if not isinstance(fields, dict):
            fault = "not a JSON object; each record must be one"
            fault = _invalid(value) if isinstance(value, Exception) else fault
            yield Record("", place, {}, column, fault=fault)
            continue
        key = column if column in fields else find_column(fields, column)
        text, fault = fields.get(key), ""
        if key is None or not (isinstance(text, str) or is_null(text)):
            fault = (
                f"no text under {column!r}, of the keys {', '.join(fields)}; "
                f"mend the record, or name another key {NAME_A_COLUMN}"
            )
        elif isinstance(text, str) and _NO_CHARACTER.search(text):
            fault = "a NUL or half a character is escaped; mend the record"
        text = text if isinstance(text, str) and not fault else ""
        yield Record(text, place, fields, key or column, fault=fault)
