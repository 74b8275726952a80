"""Tagged sentences, from files in CoNLL columns or in CoNLL-U."""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from edgemix.base.errors import EdgemixError, EdgemixWarning, require_integer
from edgemix.base.files import PathLike
from edgemix.corpus import noun_phrases
from edgemix.corpus.archives import members
from edgemix.corpus.decoding import lines

_LABEL = re.compile(r"O|[BIESLU](-[^-\s]\S*)?")
_CONLLU_ID = re.compile(r"\d+([-.]\d+)?")
_METADATA = re.compile(r"#\s*[^\s#=][^\t=]* =( |$)")
_FIELD = re.compile(r"[^ \t]+")
_CONLLU_WIDTH = 10
_ID, _UPOS, _XPOS, _HEAD, _RELATION = 0, 3, 4, 6, 7


class _Row(NamedTuple):
    index_: int  # into `Document.lines`
    place: str
    fields: list[str]


class Sentence(NamedTuple):
    """A sentence's tags, its labels if the file has them, and the lines that hold its tokens."""

    tags: list[str]
    labels: list[str] | None
    lines: list[int]


@dataclass(frozen=True)
class Document:
    """A file's lines as they stand, and the sentences in them."""

    name: str
    lines: list[str]
    sentences: list[Sentence]

    def labelled(self) -> list[tuple[Sequence[str], Sequence[str]]]:
        """Each sentence's tags and labels, which must be there."""
        for sentence in self.sentences:
            if sentence.labels is None:
                raise EdgemixError(
                    f"{self.name}, line {sentence.lines[0] + 1}: no labels; give word, tag and "
                    "label columns, or CoNLL-U with dependencies"
                )
        return [(sentence.tags, sentence.labels or []) for sentence in self.sentences]


def _cells(line: str) -> list[str]:
    return [cell.strip(" ") for cell in line.split("\t") if cell.strip(" ")]


def _splitter(plain: list[str]) -> Callable[[str], list[str]]:
    """Split at white space, or in a tabbed file at tabs, since a word may hold a space."""
    tabbed = sum(len(cells := _cells(line)) > 2 or cells == _FIELD.findall(line) for line in plain)
    if 2 * tabbed <= len(plain):
        return _FIELD.findall
    return lambda line: _cells(line) if "\t" in line else _FIELD.findall(line)


def _ends_sentence(line: str) -> bool:
    return not line.strip() or line.lstrip().startswith("-DOCSTART-")


def _blocks(text: list[tuple[str, str]]) -> Iterator[list[_Row]]:
    """Each sentence's rows, all of one width."""
    plain = [line for _, line in text if not _ends_sentence(line) and not line.startswith("#")]
    split = _splitter(plain)
    samples = list(map(split, plain)) or [["#", "#"]]
    width = Counter(map(len, samples)).most_common(1)[0][0]
    tags = {"#", *(tag for fields in samples for tag in fields[1:2])}

    def is_comment(line: str, fields: list[str]) -> bool:
        """A line may also open with the word "#", and then a tag follows."""
        tagged = any(field in tags or field.isupper() for field in fields[1:2])
        is_token = tagged and (len(fields) == width or width < _CONLLU_WIDTH)
        return line.startswith("#") and (not is_token or bool(_METADATA.match(line)))

    for ends, group in groupby(enumerate(text), lambda item: _ends_sentence(item[1][1])):
        rows: list[_Row] = []
        for index, (place, line) in () if ends else group:
            if is_comment(line, fields := split(line)):
                continue
            if len(fields) != width or width < 2:
                wanted = f"other rows have {width}" if width > 1 else "a word and a tag are needed"
                raise EdgemixError(f"{place}: {len(fields)} columns where {wanted}; mend the row")
            rows.append(_Row(index, place, fields))
        if rows:
            yield rows


def _conllu_sentence(rows: list[_Row], tag_column: int | None) -> Sentence:
    for row in rows:
        if not _CONLLU_ID.fullmatch(row.fields[_ID]):
            raise EdgemixError(f"{row.place}: {row.fields[_ID]!r} is no CoNLL-U ID; mend the row")
    words = [row for row in rows if row.fields[_ID].isdecimal()]  # no multiword or empty nodes
    tags = [row.fields[_UPOS if row.fields[_XPOS] == "_" else _XPOS] for row in words]
    if tag_column is not None:
        tags = [row.fields[tag_column - 1] for row in words]
    indices = [row.index_ for row in words]
    if all(row.fields[_HEAD] == "_" for row in words):
        return Sentence(tags, None, indices)
    tree = []
    for number, (_, place, fields) in enumerate(words, 1):
        head = fields[_HEAD]
        if int(fields[_ID]) != number or not head.isdecimal() or int(head) > len(words):
            raise EdgemixError(f"{place}: the ID or HEAD does not fit its sentence; mend the row")
        tree.append(noun_phrases.Word(fields[_UPOS], int(head) - 1, fields[_RELATION]))
    return Sentence(tags, noun_phrases.labels(tree), indices)


def _find_labels(rows: list[_Row], after: int) -> int | None:
    """The first column past the tags that holds mostly labels, or else the next one, if any."""
    columns = range(after + 1, len(rows[0].fields))
    for column in columns:
        if 2 * sum(bool(_LABEL.fullmatch(row.fields[column])) for row in rows) > len(rows):
            return column
    return next(iter(columns), None)


def _column_sentence(rows: list[_Row], tags: int, labels: int | None) -> Sentence:
    indices, read = [row.index_ for row in rows], [row.fields[tags] for row in rows]
    if labels is None:
        return Sentence(read, None, indices)
    for _, place, fields in rows:
        if not _LABEL.fullmatch(fields[labels]):
            raise EdgemixError(
                f"{place}: {fields[labels]!r} is in no known label scheme; "
                "use O, B-NP and I-NP (or E-, S-, L- and U-)"
            )
    return Sentence(read, [row.fields[labels] for row in rows], indices)


def read(
    path: PathLike,
    encoding: str = "utf-8",
    tag_column: int | None = None,
    label_column: int | None = None,
    *,
    with_labels: bool = True,
) -> Document:
    """Read a file. Columns count from 1; by default tags are in the second."""
    text: list[tuple[str, str]] = []
    for member in members(path):
        if text:
            text.append(("", ""))
        numbered = enumerate(lines(member, encoding), 1)
        text += [(f"{member.label}, line {number}", line) for number, line in numbered]
    blocks = list(_blocks(text))
    rows = [row for block in blocks for row in block]
    if not rows:
        raise EdgemixError(f"{path} has no tokens; give a file with a word and a tag on each line")
    width = len(rows[0].fields)
    for name, column in (("the tag column", tag_column), ("the label column", label_column)):
        require_integer(name, 1 if column is None else column, 1, width)
    numbered_rows = sum(bool(_CONLLU_ID.fullmatch(row.fields[_ID])) for row in rows)
    if width >= _CONLLU_WIDTH and 2 * numbered_rows > len(rows) and label_column is None:
        sentences = [_conllu_sentence(block, tag_column) for block in blocks]
    else:
        tags = (tag_column or 2) - 1
        labels = label_column - 1 if label_column else _find_labels(rows, tags)
        if tag_column is None and labels is not None and labels > tags + 1:
            message = f"{path}: taking column 2 as the tags; if they are not, use --tag-column"
            warnings.warn(message, EdgemixWarning, stacklevel=2)
        sentences = [_column_sentence(b, tags, labels if with_labels else None) for b in blocks]
    return Document(str(path), [line for _, line in text], sentences)
