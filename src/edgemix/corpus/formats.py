"""Taking the text out of the forms in which corpora are published."""

import ast
import csv
import html
import json
import re
import warnings
from collections.abc import Iterator
from itertools import chain

from edgemix.base.errors import EdgemixError
from edgemix.corpus.archives import Member
from edgemix.corpus.decoding import chunks, lines

_WIKI_WRAPPER = re.compile(rb"<doc [^\n]*>\n[^\n]*\n|</doc>")  # the opening takes the title along
_HTML_BREAK = re.compile(r"<(br|/?p)\b[^<>]*>", re.IGNORECASE)
_HTML_TAG = re.compile(r"</?(?!unk>|s>)[a-zA-Z][^<>\n]*>")


def plain(member: Member, encoding: str) -> Iterator[bytes]:
    """The text as it is."""
    for chunk in chunks(member, encoding):
        yield chunk.data


def wikiextractor(member: Member, encoding: str) -> Iterator[bytes]:
    """The articles' paragraphs, without `<doc>` lines or titles."""
    for chunk in chunks(member, encoding, separator=b"</doc>"):
        yield _WIKI_WRAPPER.sub(b"", chunk.data)


def csv_column(member: Member, encoding: str, column: str) -> Iterator[bytes]:
    """One column, a paragraph a cell. The header shows what separates the columns."""
    csv.field_size_limit(2**31 - 1)
    text = (line + "\n" for line in lines(member, encoding))
    header = next((line for line in text if line.strip() and not line.startswith("sep=")), "")
    for delimiter in ",;\t|":
        names = [name.strip() for name in next(csv.reader([header], delimiter=delimiter), [])]
        if column in names:
            break
    else:
        raise EdgemixError(
            f"{member.label} has no column {column!r} in its header {header.strip()[:80]!r}; "
            "correct `column` in the config"
        )
    rows = csv.reader(chain([header], text), delimiter=delimiter, strict=True)
    next(rows)
    index = names.index(column)
    try:
        for row in rows:
            if not "".join(row).strip():
                continue
            if len(row) <= index or any(row[len(names) :]):
                raise csv.Error(f"{len(row)} fields where the header has {len(names)}")
            yield row[index].encode() + b"\n\n"
    except csv.Error as error:
        place = f"{member.label}, line {rows.line_num}"
        raise EdgemixError(f"{place}: {error}; check the row's quotes") from None


def python_string(member: Member, encoding: str, key: str) -> Iterator[bytes]:
    """The literal in a statement `name[key] = "..."` of Python source, which is never run."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about escapes, which are the text's own
            statements = ast.parse(b"".join(plain(member, encoding))).body
    except SyntaxError:
        raise EdgemixError(f"{member.label} is not Python source; correct `format`") from None
    for statement in statements:
        match statement:
            case ast.Assign(
                targets=[ast.Subscript(slice=ast.Constant(value=found))],
                value=ast.Constant(value=str(text)),
            ) if found == key:
                yield text.encode()
                return
    raise EdgemixError(f"{member.label} assigns no string to [{key!r}]; correct `parts`")


def strip_html(data: bytes) -> bytes:
    """Turn line-break tags into paragraph breaks, drop other tags and decode entities."""
    text = _HTML_TAG.sub(" ", _HTML_BREAK.sub("\n\n", data.decode()))
    return html.unescape(text).encode()


def uds(member: Member, encoding: str) -> Iterator[bytes]:
    """The syntax trees in a JSON file of Universal Decompositional Semantics, as CoNLL-U."""
    try:
        for graph in json.loads(b"".join(plain(member, encoding)))["data"].values():
            heads = {
                arc["id"]: (node.get("position", 0), arc["deprel"])
                for node, arcs in zip(graph["nodes"], graph["adjacency"], strict=True)
                for arc in arcs
                if "deprel" in arc
            }
            words = [node for node in graph["nodes"] if node.get("type") == "token"]
            for word in sorted(words, key=lambda word: word["position"]):
                tags = [word["upos"], word["xpos"], "_", *heads.get(word["id"], (0, "root"))]
                row = [word["position"], word["form"], "_", *tags, "_", "_"]
                yield "\t".join(map(str, row)).encode() + b"\n"
            yield b"\n"
    except (json.JSONDecodeError, KeyError, TypeError):
        raise EdgemixError(f"{member.label} is not a UDS file; correct `format`") from None
