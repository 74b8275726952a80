"""Tagged sentences, from files in CoNLL columns or in CoNLL-U."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from edgemix.base.errors import EdgemixError, require_integer, warn
from edgemix.base.files import PathLike
from edgemix.corpus import noun_phrases
from edgemix.corpus.io.archives import members
from edgemix.corpus.io.encodings import TextFile, line_place

_LABEL = re.compile(r"O|[BIESLU](-[^-\s]\S*)?")
_NEARLY_LABEL = re.compile(r"\w[-_]|[o0]$")
_CONLLU_ID = re.compile(r"\d+([-.]\d+)?")
_METADATA = re.compile(r"#\s*[^\s#=][^\t=]* =( |$)")
_HASHTAG = re.compile(r"#+\w")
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


def _mixes_separators(line: str) -> bool:
    """Whether a space separates the word from the tag, or the tag from the label, beside a tab."""
    word, following, *_ = _cells(line)
    return bool(_LABEL.fullmatch(following.split(" ")[0])) if " " in word else " " in following


def _splitter(plain: list[str]) -> Callable[[str], list[str]]:
    """Split at white space, or in a tabbed file at tabs, since a word may hold a space."""
    tabbed = [line for line in plain if len(_cells(line)) > 1]
    if 2 * sum(map(_mixes_separators, tabbed)) > len(tabbed):
        return _FIELD.findall
    return lambda line: cells if len(cells := _cells(line)) > 1 else _FIELD.findall(line)


def _ends_sentence(line: str) -> bool:
    return not line.strip() or line.lstrip().startswith("-DOCSTART-")


def is_of_type(label: str, phrase: str) -> bool:
    """Whether a label is inside such a phrase. B-NP-SBJ is of type NP, and a bare B of any."""
    mark, *types = label.split("-")
    return mark != "O" and (not types or types[0].split("=")[0] == phrase)


class _Layout:
    """What a file's rows look like, going by the lines that cannot be comments."""

    def __init__(self, text: list[str], tag_column: int | None) -> None:
        text = [line for line in text if not _ends_sentence(line)]
        plain = [line for line in text if not line.lstrip().startswith("#")]
        plain = plain or [line for line in text if re.match(r"#+\w|#\s+#\s", line + " ")]
        self.split = _splitter(plain)
        rows = list(map(self.split, plain))
        numbered = [r for r in rows if len(r) >= _CONLLU_WIDTH and _CONLLU_ID.fullmatch(r[_ID])]
        self.is_conllu = 2 * len(numbered) > len(rows)
        widths = Counter(len(row) for row in rows if not self.is_non_token(row))
        self.width = max(widths, key=widths.__getitem__, default=2)
        columns = list(zip(*(row for row in rows if len(row) == self.width), strict=True))
        self._tag = max((tag_column or 2) - 1, 1)
        self._tags = {"#"}.union(*columns[self._tag : self._tag + 1])
        self._capital_tags = not any(map(str.islower, self._tags))
        first = _CONLLU_WIDTH if self.is_conllu else tag_column or 2
        self.label_columns = {
            number: set(column)
            for number, column in enumerate(columns[first:], first)
            if 2 * sum(bool(_LABEL.fullmatch(cell)) for cell in column) > len(column)
        }

    def is_non_token(self, fields: list[str]) -> bool:
        """CoNLL-U's multiword lines and empty nodes, which `chunk tag` gives no label."""
        return (
            self.is_conllu
            and not fields[_ID].isdecimal()
            and bool(_CONLLU_ID.fullmatch(fields[_ID]))
        )

    def is_comment(self, place: str, line: str, in_sentence: bool) -> bool:
        """A word may open with "#" too, and then its line has the shape of a row."""
        if not line.lstrip().startswith("#"):
            return False
        fields = self.split(line)
        if self.is_conllu or _METADATA.match(line.lstrip()) or len(fields) <= self._tag:
            return True
        tag, is_hashtag = fields[self._tag], bool(_HASHTAG.match(fields[0]))
        labelled = all(
            number < len(fields) and _LABEL.fullmatch(fields[number])
            for number in self.label_columns
        )
        is_likely = tag in self._tags or (is_hashtag and in_sentence)
        if len(fields) != self.width:  # A damaged row is kept, to be refused.
            return not (
                is_likely and (len(fields) < self.width or (self.label_columns and labelled))
            )
        if not labelled:
            is_mistyped = _NEARLY_LABEL.match(fields[min(self.label_columns)])
            return not (is_mistyped and (is_likely or tag.isupper()))
        if is_likely:
            return False
        if in_sentence and (self.label_columns or not self._capital_tags):
            return False
        is_row = is_hashtag or tag.isupper() or bool(self.label_columns and not self._capital_tags)
        if is_row and not in_sentence and not self.label_columns:
            warn(f"{place}: taking {fields[0]!r} as a word; if this is a comment, remove it")
        return not is_row

    def find_labels(self, phrase: str) -> int | None:
        """The first column of labels that has such a phrase, or else the first of any."""
        for number, labels in self.label_columns.items():
            if any(_LABEL.fullmatch(label) and is_of_type(label, phrase) for label in labels):
                return number
        return next(iter(self.label_columns), None)


def _blocks(text: list[tuple[str, str]], layout: _Layout) -> Iterator[list[_Row]]:
    """Each sentence's rows, all of one width."""
    width = layout.width
    for ends, group in groupby(enumerate(text), lambda item: _ends_sentence(item[1][1])):
        rows: list[_Row] = []
        for index, (place, line) in () if ends else group:
            fields = layout.split(line)
            if layout.is_comment(place, line, bool(rows)) or layout.is_non_token(fields):
                continue
            if len(fields) != width or width < 2:
                wanted = f"other rows have {width}" if width > 1 else "a word and a tag are needed"
                raise EdgemixError(f"{place}: {len(fields)} columns where {wanted}; mend the row")
            if layout.is_conllu and not fields[_ID].isdecimal():
                raise EdgemixError(f"{place}: {fields[_ID]!r} is no CoNLL-U ID; mend the row")
            rows.append(_Row(index, place, fields))
        if rows:
            yield rows


def _dependency_labels(words: list[_Row]) -> list[str] | None:
    if all(row.fields[_HEAD] == "_" for row in words):
        return None
    tree = []
    for number, (_, place, fields) in enumerate(words, 1):
        head = fields[_HEAD]
        if int(fields[_ID]) != number or not head.isdecimal() or int(head) > len(words):
            raise EdgemixError(f"{place}: the ID or HEAD does not fit its sentence; mend the row")
        tree.append(noun_phrases.Word(fields[_UPOS], int(head) - 1, fields[_RELATION]))
    return noun_phrases.labels(tree)


def _column_labels(rows: list[_Row], labels: int | None) -> list[str] | None:
    if labels is None:
        return None
    for _, place, fields in rows:
        if not _LABEL.fullmatch(fields[labels]):
            raise EdgemixError(
                f"{place}: {fields[labels]!r} is in no known label scheme; "
                "use O, B-NP and I-NP (or E-, S-, L- and U-)"
            )
    return [row.fields[labels] for row in rows]


def read(
    path: PathLike,
    encoding: str = "utf-8",
    tag_column: int | None = None,
    label_column: int | None = None,
    *,
    with_labels: bool = True,
    phrase: str = "NP",
) -> Document:
    """Read a file. Columns count from 1; by default tags are in the second."""
    text: list[tuple[str, str]] = []
    for member in members(path):
        if text:
            text.append(("", ""))
        numbered = enumerate(TextFile(member, encoding).lines(), 1)
        text += [(line_place(member.label, number), line) for number, line in numbered]
    plain = [line for _, line in text]
    require_integer("the tag column", 1 if tag_column is None else tag_column, 1)
    layout = _Layout(plain, tag_column)
    if not (blocks := list(_blocks(text, layout))):
        raise EdgemixError(f"{path} has no tokens; give a file with a word and a tag on each line")
    for name, column in (("the tag column", tag_column), ("the label column", label_column)):
        require_integer(name, 1 if column is None else column, 1, layout.width)
    tags = (tag_column or 2) - 1
    labels = label_column - 1 if label_column else layout.find_labels(phrase)
    if not layout.is_conllu:
        # The later column may hold what `chunk tag` found, which would be scored against itself.
        if with_labels and not label_column and labels and labels > min(layout.label_columns):
            message = f"{path}: taking column {labels + 1} as the labels, the first with {phrase}"
            warn(f"{message}; if wrong, use --label-column")
        if labels is None and tags + 1 < layout.width:
            labels = tags + 1  # to name the first value that is no label
        if tag_column is None and min(layout.label_columns, default=labels or 0) > tags + 1:
            warn(f"{path}: taking column 2 as the tags; if they are not, use --tag-column")

    def tag(fields: list[str]) -> str:
        if layout.is_conllu and tag_column is None:
            return fields[_UPOS if fields[_XPOS] == "_" else _XPOS]
        return fields[tags]

    def labels_of(rows: list[_Row]) -> list[str] | None:
        derived = _dependency_labels(rows) if layout.is_conllu and not label_column else None
        return derived or _column_labels(rows, labels)

    sentences = [
        Sentence(
            [tag(row.fields) for row in rows],
            labels_of(rows) if with_labels else None,
            [row.index_ for row in rows],
        )
        for rows in blocks
    ]
    return Document(str(path), plain, sentences)
