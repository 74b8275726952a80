"""Texts that are numbered one by one: a table's rows, JSON objects, articles and lines."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple, TypeVar

from edgemix.base.errors import EdgemixError, warn

NAME_A_COLUMN = "with --column (`column` in Python or a config)"
_CHARACTERS_AT_ONCE = 1 << 19
_Item = TypeVar("_Item")
_RECORDS_JUDGED = 10


class RecordError(EdgemixError):
    """One record or item cannot be read, but those around it can."""


class Record(NamedTuple):
    """A text, where it stands in its file, and all its fields, of which `column` is the text."""

    text: str
    place: str
    fields: Mapping[str, Any]
    column: str
    is_empty_row: bool = False  # It is no text, and only keeps the items in step with the rows.
    fault: str = ""  # why it cannot be read, in which case its text is empty


class Batch(NamedTuple):
    """Items that are tokenized together. `place` names one of them, by its index, in a message."""

    texts: list[str]
    place: Callable[[int], str]
    records: Sequence[Record] = ()
    is_split: bool = False  # whether the caller gave lists of words

    def part(self, start: int, stop: int) -> "Batch":
        """Some of the items."""
        texts, records = self.texts[start:stop], self.records[start:stop]
        return Batch(texts, lambda index: self.place(start + index), records, self.is_split)


def sound(record: Record) -> Record:
    """The record, unless it cannot be read."""
    if record.fault:
        raise RecordError(f"{record.place}: {record.fault}")
    return record


def starting_well(records: Iterator[Record]) -> Iterator[Record]:
    """If none of the first can be read, the format or the column is wrong, and not one record."""
    first = list(islice(records, _RECORDS_JUDGED))
    if first and all(record.fault for record in first):
        sound(first[0])
    yield from chain(first, records)


def apart_from_faults(
    batch: Batch, read: Callable[[Batch], _Item]
) -> Iterator[tuple[Batch, _Item | None]]:
    """The batch in parts, with what `read` gives. An item that it refuses is named, with None."""
    try:
        found = read(batch)
    except RecordError as error:
        if middle := len(batch.texts) // 2:
            yield from apart_from_faults(batch.part(0, middle), read)
            yield from apart_from_faults(batch.part(middle, len(batch.texts)), read)
            return
        warn(f"{error}; it gets no score")
        found = None
    yield batch, found


def in_groups(items: Iterable[_Item], size: Callable[[_Item], int]) -> Iterator[list[_Item]]:
    """Consecutive items, in lists that are worth one call of a kernel."""
    group: list[_Item] = []
    total = 0
    for item in items:
        group.append(item)
        total += size(item) + 1
        if total >= _CHARACTERS_AT_ONCE:
            yield group
            group, total = [], 0
    if group:
        yield group


def record_batches(records: Iterable[Record]) -> Iterator[Batch]:
    """Records, a batch at a time."""
    for group in in_groups(records, lambda record: len(record.text) + 16 * len(record.fields)):
        places = [record.place for record in group]
        yield Batch([record.text for record in group], places.__getitem__, group)


def find_column(names: Iterable[Any], wanted: str) -> Any:
    """The name that is `wanted`, or else differs from it only in case or padding, or None."""
    names = list(names)
    if wanted in names:
        return wanted
    folded = str(wanted).strip().casefold()
    return next((name for name in names if str(name).strip().casefold() == folded), None)


def is_null(value: object) -> bool:
    """Whether a value is JSON's null, or what pandas puts in an empty cell."""
    is_nan = isinstance(value, float) and math.isnan(value)
    return value is None or is_nan or type(value).__name__ == "NAType"


def names_beside(
    fields: Iterable[str], added: Iterable[str], quietly: bool = False
) -> dict[str, str]:
    """The name that each of a record's fields keeps when columns are added: `input_` if taken."""
    fields, added = list(fields), set(added)
    names = {}
    for field in fields:
        name = field
        while name in added or (name != field and name in fields):
            name = f"input_{name}"
        names[field] = name
    renamed = [f"{old!r} is kept as {new!r}" for old, new in names.items() if old != new]
    if renamed and not quietly:
        warn(f"the input has fields with the names of new ones, so {', '.join(renamed)}")
    return names
