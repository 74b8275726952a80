"""The words of tagged sentences, in CoNLL's columns or the Treebank's files, as text."""

import re
from collections.abc import Iterator
from itertools import groupby

from edgemix.corpus.io import treebank
from edgemix.corpus.io.encodings import TextFile, line_place
from edgemix.corpus.io.records import Record

_DEPENDENCY_ROW = r"\d+(?:[-.]\d+)?(?:\t[^\t\n]+){7,}\n"
_LABELLED_ROW = r"(?:\S+[ \t]+){1,5}(?:O|[BIESLU]-[\w-]+)[ \t]*\n\n*"
_TAGGED_SENTENCE = r"(?=.*[a-z])(?:\S+[ \t]+(?:[A-Z]{2,5}\$?|[^\w\s]+|X)\n){2,}+\n"
# Past any comments: two rows of CoNLL-U; or two sentences of words and tags; or rows that end in
# labels, of which one opens a phrase.
CONLL_OPENING = (
    rf"\s*+(?:(?:#.*|-DOCSTART-.*)\n+)*+(?:(?:{_DEPENDENCY_ROW}(?:\n|#.*\n)*){{2}}"
    rf"|(?:{_TAGGED_SENTENCE}){{2}}"
    rf"|(?=(?:{_LABELLED_ROW}){{3}})(?:.*[ \t]O[ \t]*\n+)*+.*[ \t][BISU]-[\w-]+[ \t]*\n)"
)
_NUMBERED = re.compile(rf"(?m)^{_DEPENDENCY_ROW}|^1[ \t].*\n2[ \t].*\n3[ \t]")


def conll_sentences(file: TextFile, column: str) -> Iterator[Record]:
    """A record for each sentence. Its words are in the first column, or after their numbers."""
    is_numbered = bool(_NUMBERED.search(file.head))
    for is_blank, group in groupby(enumerate(file.lines(), 1), lambda line: not line[1].strip()):
        numbers, lines = zip(*group, strict=True)
        rows = [line.split("\t" if "\t" in line else None) for line in lines if not is_blank]
        if is_numbered:  # Comments, multiword lines and empty nodes have no plain number.
            words = [row[1] for row in rows if row[0].isdigit() and row[1:]]
        else:  # A token "#" has as many columns as the others.
            rows = [row for row in rows if row[0][:1] != "#" or len(row) == len(rows[-1])]
            words = [row[0] for row in rows if row[0] != "-DOCSTART-"]
        if words:
            yield Record(" ".join(words), line_place(file.label, numbers[0]), {}, column)


def treebank_sentences(file: TextFile, column: str) -> Iterator[Record]:
    """A record for each sentence of a .pos or .mrg file."""
    for line, tokens in treebank.sentences(file.lines(), file.label):
        text = " ".join(token.word for token in tokens)
        yield Record(text, line_place(file.label, line), {}, column)
