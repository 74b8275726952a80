"""The command `surprisal`, which writes its table as the rows come."""

import re
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from itertools import chain
from pathlib import Path

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError
from edgemix.base.files import spooled
from edgemix.cli.language import input_files, opened_model, reading_options
from edgemix.cli.output import as_json, require_destination
from edgemix.corpus.io.delimited import has_suffix
from edgemix.corpus.io.records import is_null, names_beside
from edgemix.corpus.io.writing import written
from edgemix.language.surprisal.rows import Rows

_NOT_WRITTEN = {".xlsx", ".xls", ".ods", ".json", ".jsonl", ".parquet", ".feather", ".zip"}
# What a spreadsheet would run. It reads a signed number as a number.
_FORMULA = re.compile(r"(?s)(?![-+][\d.,]+([eE][-+]?\d+)?\Z)[\t\r\n]*[-+=@].")


class _Cells(dict[str, str]):
    """Each text as it is written in a file with this delimiter."""

    def __init__(self, delimiter: str) -> None:
        self._special = re.compile(f'["\r\n{delimiter}]')

    def __missing__(self, text: str) -> str:
        cell = f"'{text}" if _FORMULA.match(text) else text
        self[text] = '"' + cell.replace('"', '""') + '"' if self._special.search(cell) else cell
        return self[text]

    def of_field(self, value: object) -> str:
        """A value from JSON stays JSON."""
        return self[value if isinstance(value, str) else "" if is_null(value) else as_json(value)]

    def of_column(self, column: Array) -> list[str]:
        """Fractions get nine digits, as in the workflow's tables."""
        if column.dtype == object:
            return [word if word.isalnum() else self[word] for word in column.tolist()]
        if column.dtype.kind == "f":
            return (
                ("%.9g," * len(column) % tuple(column.tolist())).replace("nan", "").split(",")[:-1]
            )
        values, places = np.unique(column, return_inverse=True)
        return list(np.array(list(map(str, values.tolist())), object)[places].tolist())


def _lines(part: Rows, names: Sequence[str], delimiter: str, fields_first: bool) -> str:
    """`names` are those of the records' fields."""
    cells = _Cells(delimiter)
    columns = list(map(cells.of_column, part.columns.values()))
    if names:
        records = part.fields or [{}] * (part.record.max(initial=0) + 1)
        joined = [delimiter.join(cells.of_field(own.get(n)) for n in names) for own in records]
        columns.insert(
            0 if fields_first else len(columns), [joined[at] for at in part.record.tolist()]
        )
    return "\n".join([*map(delimiter.join, zip(*columns, strict=True)), ""])


def _table(parts: Iterator[Rows], arguments: Namespace, delimiter: str) -> Iterator[str]:
    """The header, and then each part's lines."""
    names: dict[str, None] = {}

    def noted(part: Rows) -> Rows:
        names.update(dict.fromkeys(chain.from_iterable(part.fields)))
        return part

    first, is_grouped = noted(next(parts)), bool(arguments.item or arguments.position)
    # Unless one table's header tells, the last record may bring a field that needs a column.
    is_one_table = len(arguments.text) == 1 and has_suffix(arguments.text[0], "csv|tsv")
    holding = spooled if first.fields and not is_one_table else nullcontext
    with holding(chain([first], map(noted, parts))) as held:
        fields = list(names_beside(names, first.columns).values())
        header = [*fields, *first.columns] if is_grouped else [*first.columns, *fields]
        yield delimiter.join(map(_Cells(delimiter).of_field, header)) + "\n"
        for part in held:
            if len(names) > len(fields):
                raise EdgemixError("a later file has columns that the first lacks; give it first")
            yield _lines(part, list(names), delimiter, is_grouped)


def surprisal(arguments: Namespace) -> None:
    """`edgemix surprisal`."""
    files, output = input_files(arguments), arguments.output or "-"
    if (suffix := Path(output).suffix.lower()) in _NOT_WRITTEN:
        raise EdgemixError(f"cannot write {suffix} files; give a name that ends in .csv or .tsv")
    if output != "-":
        require_destination(output, [arguments.path, *arguments.text])
    options = {name: getattr(arguments, name) for name in ("by", "adapt", "item", "position")}
    parts = opened_model(arguments)._surprisal_rows(files, reading_options(arguments), **options)
    lines = _table(parts, arguments, "\t" if has_suffix(output, "tsv") else ",")
    with nullcontext(sys.stdout.buffer) if output == "-" else written(output) as file:
        for text in lines:
            file.write(text.encode(errors="backslashreplace"))
