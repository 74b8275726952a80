"""The Penn Treebank's tagged (.pos) and bracketed (.mrg) files, which NLTK parses."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, dropwhile, groupby
from typing import Any, NamedTuple

from edgemix.base.decoding import line_place
from edgemix.base.errors import EdgemixError

_NO_TEXT = r"\s*(\*x\*.*|=+)?\s*"  # a copyright notice, or the end of a paragraph
_TAGGED_WORD = r"\S+/[A-Z$#.,:()`'|-]+"
_TREE = r"\(\s*(\(\s*)?[A-Z][A-Z\d=-]*\s+\(\s*[A-Z`-]\S*\s"
# How such a file starts: with a tree, or with tagged words up to one in square brackets.
OPENING = rf"(?:\s|\*x\*.*|=)*+(?:{_TREE}|(?:{_TAGGED_WORD}\s+|={{9,}}+\s+)*\[ +{_TAGGED_WORD}\s)"
_BRACKETS = {"-LRB-": "(", "-RRB-": ")", "-LCB-": "{", "-RCB-": "}", "-LSB-": "[", "-RSB-": "]"}
_CLOSING_TAGS = (".", "''", ")")
_Lines = Iterator[tuple[int, str]]


class Token(NamedTuple):
    """A word, its part-of-speech tag, and a label such as B-NP, I-NP or O."""

    word: str
    tag: str
    label: str


def _tokens(tagged: list[tuple[str, str]], phrase: str | None) -> Iterator[Token]:
    for place, (word, tag) in enumerate(tagged):
        label = f"{'I' if place else 'B'}-{phrase}" if phrase else "O"
        yield Token(_BRACKETS.get(word) or word.replace("\\/", "/").replace("\\*", "*"), tag, label)


def _tagged_block(text: str) -> list[Token]:
    from nltk.chunk import tagstr2tree

    tokens: list[Token] = []
    for part in tagstr2tree(text):
        tokens += _tokens([part], None) if isinstance(part, tuple) else _tokens(list(part), "NP")
    if untagged := [token.word for token in tokens if not token.tag]:
        raise ValueError(f"{untagged[0]!r} has no tag")
    return tokens


def _tagged(lines: _Lines, label: str) -> Iterator[tuple[int, list[Token]]]:
    """Only a stop, with the quotes and brackets that close after it, marks a sentence's end."""
    sentence: list[Token] = []
    first, has_stop = 0, False
    for is_gap, group in groupby(lines, lambda line: bool(re.fullmatch(_NO_TEXT, line[1]))):
        numbers, texts = zip(*group, strict=True)
        text = " ".join(texts)
        has_stop |= is_gap and "=" in text
        for token in () if is_gap else _parsed(_tagged_block, text, label, numbers[0]):
            if has_stop and token.tag not in _CLOSING_TAGS and token.label != "I-NP":
                yield from [(first, sentence)] if sentence else []
                sentence, has_stop = [], False
            first = first if sentence else numbers[0]
            sentence.append(token)
            has_stop |= token.tag == "." and token.label == "O"
    yield from [(first, sentence)] if sentence else []


def _base_phrases(tree: Any, phrase: str) -> list[Token]:
    """A tree's words without traces. A phrase counts if it has a word, and no such phrase in it."""
    if any(isinstance(child, str) for child in tree):
        if len(tree) > 1:
            raise ValueError("the words have no tags, as in a .prd file")
        return [] if tree.label() == "-NONE-" else list(_tokens(tree.pos(), None))
    tokens = [token for child in tree for token in _base_phrases(child, phrase)]
    if re.split("[-=]", tree.label())[0] == phrase and all(t.label == "O" for t in tokens):
        return list(_tokens([token[:2] for token in tokens], phrase))
    return tokens


def _trees(lines: _Lines, label: str, phrase: str) -> Iterator[tuple[int, list[Token]]]:
    from nltk import Tree

    def parse(text: str) -> list[Token]:
        return _base_phrases(Tree.fromstring(text), phrase)

    for first, line in lines:
        if not re.fullmatch(_NO_TEXT, line):
            texts, depth = [line], line.count("(") - line.count(")")
            while depth > 0 and (following := next(lines, None)):
                texts.append(following[1])
                depth += texts[-1].count("(") - texts[-1].count(")")
            if tokens := _parsed(parse, " ".join(texts), label, first):
                yield first, tokens


def _parsed(parse: Any, text: str, label: str, line: int) -> list[Token]:
    try:
        return list(parse(text))
    except (ValueError, RecursionError) as error:
        cause = " ".join(str(error).partition("\n")[0].split()).removeprefix("Tree.read(): ")
        raise EdgemixError(
            f"{line_place(label, line)}: {cause}; give whole .pos or .mrg files of the Treebank"
        ) from None


def sentences(
    lines: Iterable[str], label: str, phrase: str = "NP"
) -> Iterator[tuple[int, list[Token]]]:
    """Each sentence of one file, after its first line. Square brackets are taken as NPs."""
    rest = dropwhile(lambda line: re.fullmatch(_NO_TEXT, line[1]), enumerate(lines, 1))
    if (first := next(rest, None)) is None:
        return iter(())
    is_tree = re.match(r"\s*\((?!/)", first[1])
    whole = chain([first], rest)
    return _trees(whole, label, phrase) if is_tree else _tagged(whole, label)
