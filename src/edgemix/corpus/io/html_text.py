"""The text of HTML."""

import html
import re
from collections.abc import Iterator
from html.parser import HTMLParser

from edgemix.base.arrays import MARKERS
from edgemix.corpus.io.encodings import TextFile
from edgemix.corpus.io.records import Record
from edgemix.corpus.io.wrapping import PARAGRAPH

OPENING = r"(?is)\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*+<(!doctype html|html)\b"
_ENTITY = re.compile(r"&#?\w+;")
_HIDDEN = {"script", "style", "template"}
_BLOCK = re.compile(
    "address|article|aside|blockquote|body|br|caption|d[dlt]|details|div|figcaption|figure|footer|"
    "form|h[1-6r]|head|header|li|main|nav|[ou]l|option|p|pre|section|summary|table|t[dhr]|title"
)


class HtmlText(HTMLParser):
    """Takes one document in pieces. Block elements become paragraphs, and `<unk>` stays."""

    def __init__(self) -> None:
        super().__init__()
        self._pieces: list[str] = []
        self._hidden_by: str | None = None

    def text_of(self, piece: str, last: bool) -> str:
        """The text that `piece` completes."""
        try:
            self.feed(piece + "\n" * last)  # The line end settles a trailing "&".
        except AssertionError:  # "<![" and no known keyword
            self.handle_data(self.rawdata)
            self.reset()
        if last:  # A "<" that never closes is text. Python's versions differ on that.
            self.handle_data(self.rawdata)
        text, self._pieces = "".join(self._pieces), []
        return text

    def text_of_line(self, line: str) -> str:
        """The text of one line, of which nothing is kept back. A script may span lines."""
        text = self.text_of(line, last=True)
        self.reset()
        return text.strip()

    def handle_data(self, data: str) -> None:
        if self._hidden_by is None:
            self._pieces.append(data)

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._mark(tag, f"<{tag}>")
        self._hidden_by = self._hidden_by or (tag if tag in _HIDDEN else None)

    def handle_endtag(self, tag: str) -> None:
        self._hidden_by = None if tag == self._hidden_by else self._hidden_by
        self._mark(tag, f"</{tag}>")

    def _mark(self, tag: str, written: str) -> None:
        if _BLOCK.fullmatch(tag):
            self.handle_data("\n\n")
        elif written in MARKERS:
            self.handle_data(written)


def strip_html(document: str) -> str:
    """The text of a whole document."""
    return HtmlText().text_of(document, last=True)


def page_records(file: TextFile, column: str) -> Iterator[Record]:
    """A page as one record, with a line for each block. Its own line ends are just spaces."""
    blocks = PARAGRAPH.findall(strip_html("".join(text for text, _ in file.blocks)))
    yield Record("\n".join(block.replace("\n", " ") for block in blocks), file.label, {}, column)


def without_entities(text: str) -> str:
    """With entities decoded. Unlike in HTML, "&copy" with no semicolon is just text."""
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
