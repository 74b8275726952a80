"""Tagged sentences, from files in CoNLL columns, in CoNLL-U, or of the Penn Treebank."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import compress, count, filterfalse
from operator import itemgetter
from typing import NamedTuple

from edgemix.base.errors import EdgemixError, require_integer
from edgemix.base.files import PathLike
from edgemix.corpus import noun_phrases
from edgemix.corpus.io import treebank
from edgemix.corpus.io.archives import members
from edgemix.corpus.io.encodings import TextFile, line_place

_LABEL = re.compile(r"O|[BIESLU](-[^-\s]\S*)?")
_NEARLY_LABEL = re.compile(r"\w[-_]|[o0]$")
_CONLLU_ID = re.compile(r"\d+([-.]\d+)?")
_METADATA = re.compile(r"#\s*[^\s#=][^\t=]* =( |$)")
_HASHTAG = re.compile(r"#+\w")
_FIELD = re.compile(r"[^ \t]+")
_NO_PLAIN_ROW = re.compile(r"\s*(#|$|-DOCSTART-)")
_SAMPLE, _MOST_TAGS = 2000, 200  # So many rows show more lemmas than that, and seldom more tags.
_CONLLU_WIDTH = 10
_ID, _UPOS, _XPOS, _HEAD, _RELATION = 0, 3, 4, 6, 7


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
    cells = line.split("\t")
    return list(filter(None, [cell.strip(" ") for cell in cells] if " " in line else cells))


def _mixes_separators(line: str) -> bool:
    """Whether a space separates the word from the tag, or the tag from the label, beside a tab."""
    word, following, *_ = _cells(line)
    return bool(_LABEL.fullmatch(following.split(" ")[0])) if " " in word else " " in following


def _splitter(plain: list[str]) -> Callable[[str], list[str]]:
    """Split at white space, or in a tabbed file at tabs, since a word may hold a space."""
    tabbed = [line for line in plain if "\t" in line.strip(" \t")]
    if not tabbed or 2 * sum(_mixes_separators(own) for own in tabbed if " " in own) > len(tabbed):
        return _FIELD.findall
    return lambda line: cells if len(cells := _cells(line)) > 1 else _FIELD.findall(line)


def _spells_words(column: Sequence[str], words: Sequence[str]) -> bool:
    """Whether a column holds lemmas or other forms of the words."""
    pairs = {(word.casefold(), cell.casefold()) for word, cell in zip(words, column, strict=True)}
    alike = [word[:2] == cell[:2] for word, cell in pairs if word.isalpha()]
    return 2 * sum(alike) > len(alike)


def _ends_sentence(line: str) -> bool:
    return not line.strip() or line.lstrip().startswith("-DOCSTART-")


def is_of_type(label: str, phrase: str) -> bool:
    """Whether a label is inside such a phrase. B-NP-SBJ is of type NP, and a bare B of any."""
    mark, *types = label.split("-")
    return mark != "O" and (not types or types[0].split("=")[0] == phrase)


class _Layout:
    """What a file's rows look like, going by the lines that cannot be comments."""

    def __init__(self, text: list[str], tag_column: int | None) -> None:
        plain = [line for line in text if not _NO_PLAIN_ROW.match(line)]
        plain = plain or [line for line in text if re.match(r"#+\w|#\s+#\s", line + " ")]
        self.split, self._is_told = cache(_splitter(plain)), tag_column is not None
        rows = list(map(self.split, plain))
        numbered = [r for r in rows if len(r) >= _CONLLU_WIDTH and _CONLLU_ID.fullmatch(r[_ID])]
        self.is_conllu = 2 * len(numbered) > len(rows)
        rows = [row for row in rows if not self.is_non_token(row)] if self.is_conllu else rows
        widths = Counter(map(len, rows))
        self.width = max(widths, key=widths.__getitem__, default=2)
        rows = [row for row in rows if len(row) == self.width]
        first = _CONLLU_WIDTH if self.is_conllu else tag_column or 2
        cells = {n: Counter(map(itemgetter(n), rows)) for n in range(first, self.width)}
        self.label_columns = {
            number: set(own)
            for number, own in cells.items()
            if 2 * sum(count for cell, count in own.items() if _LABEL.fullmatch(cell)) > len(rows)
        }
        self.tag = tag_column - 1 if tag_column else self._find_tags(rows[:_SAMPLE])
        self._tag = max(self.tag or 1, 1)
        self._tags = {"#", *map(itemgetter(self._tag), rows if self._tag < self.width else ())}
        self._capital_tags = not any(map(str.islower, self._tags))

    def _find_tags(self, rows: list[list[str]]) -> int | None:
        """The first column after the words that is not of lemmas. Words may follow their number."""
        columns = list(zip(*rows, strict=True))[: min(self.label_columns, default=self.width)]
        if len(columns) < 2 or self.is_conllu:
            return 1
        word = int(len(columns) > 2 and "".join(columns[0]).isdecimal())
        later = range(word + 1, len(columns))
        unlike = (n for n in later if not _spells_words(columns[n], columns[word]))
        return min(unlike, key=lambda n: len(set(columns[n])) > _MOST_TAGS, default=None)

    def is_non_token(self, fields: list[str]) -> bool:
        """CoNLL-U's multiword lines and empty nodes, which `chunk tag` gives no label."""
        return (
            self.is_conllu
            and not fields[_ID].isdecimal()
            and bool(_CONLLU_ID.fullmatch(fields[_ID]))
        )

    def is_comment(self, place: str, line: str, in_sentence: bool) -> bool:
        """A word may open with "#" too, and then its line has the shape of a row."""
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
        is_clear = self._is_told or self.label_columns or (is_hashtag and tag.isupper())
        if is_row and not in_sentence and not is_clear:
            raise EdgemixError(
                f"{place}: {fields[0]!r} may be a word or a comment; remove a comment, "
                "or give --tag-column to have it read as a word"
            )
        return not is_row

    def find_labels(self, phrase: str) -> int | None:
        """The first column of labels that has such a phrase, or else the first of any."""
        for number, labels in self.label_columns.items():
            if any(_LABEL.fullmatch(label) and is_of_type(label, phrase) for label in labels):
                return number
        return next(iter(self.label_columns), None)


def column_lines(file: TextFile, phrase: str) -> Iterator[str]:
    """A file's lines. Those of the Treebank become columns: a word, its tag and its label."""
    if not re.match(treebank.OPENING, file.head):
        return file.lines()
    found = treebank.sentences(file.lines(), file.label, phrase)
    return (line for _, tokens in found for line in (*map("\t".join, tokens), ""))


class _Text:
    """The lines of some files. A blank one parts two files."""

    def __init__(self, path: PathLike, encoding: str, phrase: str) -> None:
        self.lines, self._starts, self._labels = list[str](), list[int](), list[str]()
        for member in members(path):
            self.lines += [""] * bool(self.lines)
            self._starts.append(len(self.lines))
            self._labels.append(member.label)
            self.lines += column_lines(TextFile(member, encoding), phrase)

    def place(self, index: int) -> str:
        """A line's file and number."""
        file = bisect_right(self._starts, index) - 1
        return line_place(self._labels[file], index - self._starts[file] + 1)


class _Block(NamedTuple):
    """One sentence's rows, and the lines that they are."""

    lines: list[int]
    rows: list[list[str]]

    def column(self, number: int) -> list[str]:
        """Each row's cell."""
        return list(map(itemgetter(number), self.rows))


def _token_lines(text: _Text, layout: _Layout) -> Iterator[list[int]]:
    """The lines of each sentence, without its comments."""
    lines, own, start = [*text.lines, ""], list[int](), 0
    for index in compress(count(), map(_NO_PLAIN_ROW.match, lines)):
        own += range(start, index)
        start = index + 1
        if _ends_sentence(lines[index]):
            yield own
            own = []
        elif not layout.is_comment(text.place(index), lines[index], bool(own)):
            own.append(index)


def _blocks(text: _Text, layout: _Layout) -> Iterator[_Block]:
    """Each sentence's rows, all of one width."""
    width = layout.width
    for lines in _token_lines(text, layout):
        if layout.is_conllu:
            lines = [n for n in lines if not layout.is_non_token(layout.split(text.lines[n]))]
        rows = list(map(layout.split, map(text.lines.__getitem__, lines)))
        for index, fields in zip(lines, rows, strict=True):
            if len(fields) != width or width < 2:
                wanted = f"other rows have {width}" if width > 1 else "a word and a tag are needed"
                fault = f"{len(fields)} columns where {wanted}"
                raise EdgemixError(f"{text.place(index)}: {fault}; mend the row")
            if layout.is_conllu and not fields[_ID].isdecimal():
                fault = f"{fields[_ID]!r} is no CoNLL-U ID"
                raise EdgemixError(f"{text.place(index)}: {fault}; mend the row")
        if rows:
            yield _Block(lines, rows)


def _dependency_labels(text: _Text, block: _Block) -> list[str]:
    tree = []
    for number, (index, fields) in enumerate(zip(*block, strict=True), 1):
        head = fields[_HEAD]
        if int(fields[_ID]) != number or not head.isdecimal() or int(head) > len(block.rows):
            fault = "the ID or HEAD does not fit its sentence"
            raise EdgemixError(f"{text.place(index)}: {fault}; mend the row")
        tree.append(noun_phrases.Word(fields[_UPOS], int(head) - 1, fields[_RELATION]))
    return noun_phrases.labels(tree)


def _column_labels(text: _Text, block: _Block, column: int) -> list[str]:
    labels = block.column(column)
    if wrong := list(filterfalse(_LABEL.fullmatch, dict.fromkeys(labels))):
        raise EdgemixError(
            f"{text.place(block.lines[labels.index(wrong[0])])}: {wrong[0]!r} is in no known "
            "label scheme; use O, B-NP and I-NP (or E-, S-, L- and U-)"
        )
    return labels


def read(
    path: PathLike,
    encoding: str = "utf-8",
    tag_column: int | None = None,
    label_column: int | None = None,
    *,
    with_labels: bool = True,
    phrase: str = "NP",
) -> Document:
    """Read a file. Columns count from 1."""
    text = _Text(path, encoding, phrase)
    require_integer("the tag column", 1 if tag_column is None else tag_column, 1)
    layout = _Layout(text.lines, tag_column)
    if not (blocks := list(_blocks(text, layout))):
        raise EdgemixError(f"{path} has no tokens; give a file with a word and a tag on each line")
    for name, column in (("the tag column", tag_column), ("the label column", label_column)):
        require_integer(name, 1 if column is None else column, 1, layout.width)
    if (tags := layout.tag) is None:
        raise EdgemixError(f"{path} has lemmas but no tags; add some, or give --tag-column")
    labels = label_column - 1 if label_column else layout.find_labels(phrase)
    if labels is None and not layout.is_conllu and tags + 1 < layout.width:
        labels = tags + 1  # to name the first value that is no label

    def has_tree(block: _Block) -> bool:
        return layout.is_conllu and not label_column and set(block.column(_HEAD)) != {"_"}

    def sentence(block: _Block) -> Sentence:
        own, found = block.column(tags), None
        if layout.is_conllu and tag_column is None:
            own = [fields[_UPOS if fields[_XPOS] == "_" else _XPOS] for fields in block.rows]
        if with_labels and has_tree(block):
            found = _dependency_labels(text, block)
        elif with_labels and labels is not None:
            found = _column_labels(text, block, labels)
        return Sentence(own, found, block.lines)

    if with_labels and (rows := [row for own in filter(has_tree, blocks) for row in own.rows]):
        upos, relations = (Counter(map(itemgetter(n), rows)) for n in (_UPOS, _RELATION))
        noun_phrases.require_universal(str(path), upos, relations)
    return Document(str(path), text.lines, list(map(sentence, blocks)))
