"""How `score` and `surprisal` write their answers."""

import math
import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from edgemix.base.errors import EdgemixError
from edgemix.base.files import atomic
from edgemix.cli.output import print_json
from edgemix.corpus.io.delimited import has_suffix
from edgemix.corpus.io.records import names_beside
from edgemix.language.scores import ScoredItem, ScoredSentence

if TYPE_CHECKING:
    import pandas as pd

_NOT_WRITTEN = {".xlsx", ".xls", ".ods", ".json", ".jsonl", ".parquet", ".feather", ".zip", ".zst"}
_COMPRESSIONS = {".gz": "gzip", ".bz2": "bz2", ".xz": "xz"}


def _counts(scored: ScoredSentence | ScoredItem) -> dict[str, Any]:
    return {"tokens": len(scored.words), "unknown": sum(scored.unknown)}


def _by_word(scored: ScoredSentence | ScoredItem, arguments: Namespace) -> dict[str, Any]:
    both = {"words": scored.words, "log_probabilities": scored.log_probabilities}
    return both if arguments.words else {}


def _print_words(scored: ScoredSentence | ScoredItem) -> None:
    pairs = zip(scored.log_probabilities, scored.words, strict=True)
    print("".join(f"{log:.6f}\t{word}\n" for log, word in pairs))


def print_sentences(sentences: Iterable[ScoredSentence], arguments: Namespace) -> None:
    """ln P and the sentence, a line each."""
    for scored in sentences:
        sentence, total = " ".join(scored.words[:-1]), math.fsum(scored.log_probabilities)
        if arguments.json:
            row = {"log_probability": total, **_counts(scored), "sentence": sentence}
            print_json(row | _by_word(scored, arguments))
        elif arguments.words:
            _print_words(scored)
        else:
            print(f"{total:.6f}\t{sentence}")


def print_items(items: Iterable[ScoredItem], arguments: Namespace) -> None:
    """ln P, the perplexity and the item, a line each. In JSON a record keeps its fields."""
    has_warned = False
    for item in items:
        if arguments.json:
            row = {"log_probability": item.log_probability, "perplexity": item.perplexity}
            row |= _counts(item) | _by_word(item, arguments)
            fields = item.fields or {"text": item.text}
            if not row.keys().isdisjoint(fields):
                names = names_beside(fields, row, quietly=has_warned)
                fields, has_warned = {names[name]: value for name, value in fields.items()}, True
            print_json({**fields, **row})
        elif arguments.words:
            _print_words(item)
        else:
            text = " ".join(item.text.split())
            print(f"{item.log_probability:.6f}\t{item.perplexity:.6g}\t{text}")


def require_table_name(path: str) -> None:
    """Refuse a name that promises a format which `write_table` does not write."""
    if (suffix := Path(path).suffix.lower()) in _NOT_WRITTEN:
        raise EdgemixError(f"cannot write {suffix} files; give a name that ends in .csv or .tsv")


def write_table(table: "pd.DataFrame", path: str | None) -> None:
    """Write CSV, or TSV if the name says so. With no path it goes to standard output."""
    options = {"index": False, "lineterminator": "\n"}
    if path is None:
        table.to_csv(sys.stdout, **options)
        return
    with atomic(path) as partial:
        table.to_csv(
            partial,
            sep="\t" if has_suffix(path, "tsv") else ",",
            compression=_COMPRESSIONS.get(Path(path).suffix.lower()),
            errors="backslashreplace",
            **options,
        )
