"""News in SGML, as the LDC gives out the North American Business News and Gigaword.

Its tags are often never closed, and `&AMPERSAND` is a word, so no parser of XML or HTML reads it.
"""

import re
from collections.abc import Iterator

from edgemix.base.errors import EdgemixError
from edgemix.corpus.io.encodings import TextFile, line_place
from edgemix.corpus.io.html_text import without_entities
from edgemix.corpus.io.records import Record

OPENING = r"\s*(?:<[^<>]*>\s*){0,4}?<(art|ART|DOC)[\s>]"
_ID = re.compile(r"""<\w+ [^>]*?\bid=["']?([^\s"'>]+)""", re.IGNORECASE)
_BODY = re.compile(r"<text\b[^>]*>(.*?)(?:</text>|$)", re.IGNORECASE | re.DOTALL)
_SENTENCE = re.compile(r"(?i)<s\b[^>]*>((?:[^<]+|<(?!/?(?:s|p|art|doc|text)\b))*+)")
_PARAGRAPH_BREAK = re.compile(r"(?i)</?p\b[^>]*>|\n\s*\n")
_TAG = re.compile(r"(?is)<!--.*?-->|<(?!unk>)[/!?]?[a-z][^<>]*>")


def _text(article: str, has_body: bool) -> str:
    """A line for each marked sentence, or else for each paragraph. Headlines are left out."""
    if has_body:
        article = "\n\n".join(_BODY.findall(article))
    parts = _SENTENCE.findall(article) or _PARAGRAPH_BREAK.split(article)
    lines = (part.replace("\n", " ").strip() for part in parts)
    return without_entities(_TAG.sub("", "\n".join(filter(None, lines))))


def news_articles(file: TextFile, column: str) -> Iterator[Record]:
    """A record for each `<art>` or `<DOC>`."""
    if not (opening := re.search(r"<(art|ART|DOC)[\s>]", file.head)):
        raise EdgemixError(f"{file.label} has no <art> or <DOC> tag; correct `format` or `members`")
    tag, has_body = f"<{opening[1]}", bool(_BODY.search(file.head))
    for chunk in file.chunks(f"</{opening[1]}>"):
        before, *articles = re.split(rf"(?={tag}[\s>])", chunk.text)
        line = chunk.first_line + before.count("\n")
        for article in articles:
            fields = {"id": found[1]} if (found := _ID.match(article)) else {}
            yield Record(_text(article, has_body), line_place(file.label, line), fields, column)
            line += article.count("\n")
