"""Lists of words as people keep them: bare, with counts, or as Kaldi's symbol table."""

import re

from edgemix.base.files import PathLike
from edgemix.corpus.io.encodings import placed_lines

_NUMBER = re.compile(r"[-+]?\d[\d.,]*(e[-+]?\d+)?")
_KALDI_SYMBOL = re.compile(r"<eps>|#\d+|#nonterm.*")


def _word_column(rows: list[list[str]]) -> int | None:
    """In a table of words beside numbers, where the words are."""
    if len(set(map(len, rows))) != 1 or len(rows[0]) < 2:
        return None
    columns = enumerate(zip(*rows, strict=True))
    worded = [index for index, column in columns if not all(map(_NUMBER.fullmatch, column))]
    return worded[0] if len(worded) == 1 else None


def read_word_list(path: PathLike, encoding: str = "utf-8") -> list[str]:
    """The words of a file, without the numbers that stand beside them."""
    text = [line for _, line in placed_lines(path, encoding)]
    spaced = [re.findall(r"[^ \t-\r]+", line) for line in text]
    for rows in (spaced, *([line.rsplit(mark, 1) for line in text] for mark in ",;")):
        has_header = len(rows) > 2 and not any(map(_NUMBER.fullmatch, rows[0]))
        if (column := _word_column(rows := rows[has_header:])) is not None:
            is_kaldis = ["<eps>", "0"] in rows
            words = (row[column] for row in rows)
            return [word for word in words if not (is_kaldis and _KALDI_SYMBOL.fullmatch(word))]
    return [word for row in spaced for word in row]
