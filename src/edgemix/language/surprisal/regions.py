"""Tables with a word or a region in each row, as corpora of reading times have them."""

import math
import re
import unicodedata
from array import array
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, groupby, pairwise
from typing import Any

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import spooled
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.io.records import Batch, Record, find_column, in_groups, is_null
from edgemix.language.surprisal.rows import Rows, Surprisal
from edgemix.language.text import Text, is_table, item_batches, table_batches

_STOP = re.compile(r"[.!?]\W*$")
_ROWS_JUDGED, _MOST_WORDS = 2000, 6  # in a region, on average
_LEAST_GAIN = 0.5  # bits for each row
_STANDARD_ERRORS = 2.5
_NO_REGION = -1
_NO_ITEMS = Batch([], str)  # An empty table still has its columns.


def _scores(items: Sequence[Sequence[str]], places: Sequence[str], surprisal: Surprisal) -> Array:
    """Two rows: each region's bits after the earlier ones of its item, and its unknown words."""
    pattern = surprisal.word_pattern()
    sizes = [[len(pattern.findall(region)) for region in item] for item in items]
    starts = np.cumsum([0, *map(sum, sizes)])
    batches = (
        Batch([" ".join(items[at]) for at in group], [places[at] for at in group].__getitem__)
        for group in in_groups(range(len(items)), lambda at: sum(map(len, items[at])))
    )
    by_word = np.full((2, starts[-1]), np.nan)
    for own, _, _ in surprisal.rows(batches, "word"):
        by_word[:, starts[own["item"]] + own["position"]] = own["bits"], own["unknown"]
    flat = [size for own in sizes for size in own]
    region_of = np.repeat(np.arange(len(flat)), flat)
    return np.array([np.bincount(region_of, row, len(flat)) for row in by_word])


def _cell(record: Record, name: str) -> str:
    key = name if name in record.fields else find_column(record.fields, name)
    if key is None or is_null(record.fields[key]) or not str(record.fields[key]).strip():
        raise EdgemixError(
            f"{record.place}: no value under {name!r}, of the columns "
            f"{', '.join(map(str, record.fields))}; fill it in, or name another column"
        )
    return str(record.fields[key]).strip()


def _position(record: Record, name: str) -> float:
    cell = _cell(record, name)
    with suppress(ValueError):
        if math.isfinite(number := float(cell)):
            return number
    raise EdgemixError(f"{record.place}: the position {cell!r} is no number; name another column")


def _words(record: Record) -> list[str]:
    return unicodedata.normalize("NFC", record.text).split()


class _Regions:
    """The different regions of a table, numbered as they come."""

    def __init__(self, item: Sequence[str], position: str | None) -> None:
        self._item, self._position = item, position
        self.items: dict[tuple[str, ...], dict[float, int]] = {}  # each position's region
        self.records: list[Record] = []  # each region's first row
        self.of_rows = array("i")

    def add(self, batch: Batch) -> list[Mapping[str, Any]]:
        """Number the regions of some rows, and give their fields."""
        if batch.texts and not batch.records:
            raise EdgemixError(
                "--item and --position name a table's columns; give its --column too"
            )
        self.of_rows.extend(map(self._number, batch.records))
        return [record.fields for record in batch.records]

    def _number(self, record: Record) -> int:
        if record.fault:
            warn(f"{record.place}: {record.fault}; it gets no score")
        try:
            key = tuple(_cell(record, name) for name in self._item)
            position = _position(record, self._position) if self._position else len(self.of_rows)
        except EdgemixError:
            if record.fault or record.is_empty_row:
                return _NO_REGION
            raise
        number = self.items.setdefault(key, {}).setdefault(position, len(self.records))
        if number == len(self.records):
            self.records.append(record._replace(fields={}))
        elif (first := self.records[number]).fault:
            self.records[number] = record._replace(fields={})
        elif not record.fault and _words(first) != _words(record):
            raise EdgemixError(
                f"{record.place} has {record.text!r} where {first.place} has {first.text!r}, at "
                "one item and position; add the column that tells them apart to --item (`item`)"
            )
        return _NO_REGION if record.fault else number


def grouped_rows(
    table: Text,
    reading: ReadOptions,
    by: str,
    item: str | Sequence[str] | None,
    position: str | None,
    surprisal: Surprisal,
) -> Iterator[Rows]:
    """A row for each of a table's. An item's last word may come first, so all is read twice."""
    if by != "word":
        raise EdgemixError(
            "--item and --position give a row for each of the table's; leave out --by"
        )
    batches = (
        table_batches(table, reading.column) if is_table(table) else item_batches(table, reading)
    )
    regions, done = _Regions([item] if isinstance(item, str) else item or [], position), 0
    with spooled(map(regions.add, chain([next(batches, _NO_ITEMS)], batches))) as parts:
        numbers = [[own[at] for at in sorted(own)] for own in regions.items.values()]
        # A word that cannot be read still stands between its neighbours.
        texts = [
            "<unk>" if own.fault else " ".join(own.text.split("\n")) for own in regions.records
        ]
        items = [[texts[number] for number in own] for own in numbers]
        if position is None and items and all(min(Counter(own).values()) > 1 for own in items):
            raise EdgemixError(
                "each item has all its words several times, as if once for each reader; name the "
                "column that orders them with --position (`position`)"
            )
        scores = np.full((2, len(texts) + 1), np.nan)  # The last is for `_NO_REGION`.
        places = [regions.records[own[0]].place for own in numbers]
        scores[:, [number for own in numbers for number in own]] = _scores(items, places, surprisal)
        for fields in parts:
            bits, unknown = scores[:, regions.of_rows[done : (done := done + len(fields))]]
            yield Rows({"bits": bits, "unknown": unknown > 0}, fields, np.arange(len(fields)))


def _is_punctuated(rows: Sequence[str]) -> bool:
    """Whether some rows end a sentence, and capitals follow those but not the others."""
    capitals = np.array([row.lstrip("\"'(\u201c\u2018")[:1].isupper() for row in rows])
    starts = np.array([True, *(bool(_STOP.search(row)) for row in rows)])
    stops, starts = starts[1:].mean(), starts[:-1]
    return 0.02 < stops <= 0.5 and capitals[starts].mean() > 0.8 and capitals[~starts].mean() < 0.5


def _reads_on(rows: Sequence[str], surprisal: Surprisal) -> bool:
    """Whether a row is clearly likelier after the one before it than after another."""
    pairs = list(dict.fromkeys(pairwise(rows)))  # A list may be repeated for each reader.
    others = [(pairs[at - len(pairs) // 2][0], row) for at, (_, row) in enumerate(pairs)]
    bits = _scores([*pairs, *others], ["the table"] * 2 * len(pairs), surprisal)[0, 1::2]
    gains = bits[len(pairs) :] - bits[: len(pairs)]
    error = gains.std(ddof=1) / math.sqrt(len(gains))
    return bool(gains.mean() - _STANDARD_ERRORS * error > _LEAST_GAIN)


def _is_running_text(texts: Sequence[str], surprisal: Surprisal) -> bool:
    rows = [row for row, _ in groupby(filter(None, map(str.strip, texts)))][:_ROWS_JUDGED]
    if len(set(rows)) < 4 or sum(len(row.split()) for row in rows) > _MOST_WORDS * len(rows):
        return False
    return _is_punctuated(rows) or _reads_on(rows, surprisal)


def separate_items(items: Text, reading: ReadOptions, surprisal: Surprisal) -> Iterator[Batch]:
    """Items that each start a sentence, which the rows of running text do not."""
    # A line is an item, unless the file is plainly hard-wrapped and the model joins such lines.
    keeps_lines = surprisal.reader.tokenizer.preparation.paragraphs is False
    batches = item_batches(items, reading, False if keeps_lines else None)
    batch = next(batches, _NO_ITEMS)
    if (batch.records or is_table(items)) and _is_running_text(batch.texts, surprisal):
        raise EdgemixError(
            f"the rows from {batch.place(0)} read as running text, and would lose their contexts; "
            "name the columns that group them with --item and the one that orders them with "
            "--position (`item`, `position`), or for separate rows give --item a column of ids"
        )
    yield from chain([batch], batches)
