"""The one place where bytes become text: byte-order marks, encodings and line ends."""

import codecs
import io
import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike

Block = tuple[str, int]  # some text, and the line on which it ends
_NAME_IT = "name its encoding with --encoding (`encoding` in a config), such as cp1252 or utf-16-le"
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
# As in browsers: where these have control characters, files have Windows's punctuation.
_WINDOWS_SUPERSETS = {"iso8859-1": "cp1252", "iso8859-9": "cp1254", "iso8859-11": "cp874"}
_CONTROL = re.compile("[\x80-\x9f]")
_INVALID = "\udcff"  # Stands where decoding failed, so that the error can name the line.
codecs.register_error("edgemix", lambda error: (_INVALID, error.end))


class EncodingError(EdgemixError):
    """Bytes that are no text. `fault` is the message without its remedy."""

    fault, is_binary = "", False


def line_place(label: str, line: int) -> str:
    """How a message names a line of a file."""
    return f"{label}, line {line}"


def _codec_name(encoding: str) -> str:
    try:
        b"\0".decode(encoding, "replace")
    except (LookupError, UnicodeError):
        raise EdgemixError(f"unknown encoding {encoding!r}; try utf-8 or cp1252") from None
    name = codecs.lookup(encoding).name
    return _WINDOWS_SUPERSETS.get(name, name)


def decoded(
    data: Iterable[bytes], label: str, encoding: str = "utf-8", remedy: str = _NAME_IT
) -> Iterator[Block]:
    """The text of each block as it comes, with LF line ends. A byte-order mark beats `encoding`."""
    rest, line = filter(None, data), 1
    head = next(rest, b"")
    encoding = json.detect_encoding(head) if head.startswith(_MARKS) else _codec_name(encoding)
    # These are the decoders of `io.TextIOWrapper`, whose own `read` would keep a pipe waiting.
    decoder = codecs.getincrementaldecoder(encoding)("edgemix")
    line_ends, has_returns = io.IncrementalNewlineDecoder(None, translate=True), False
    invalid = f"not valid {encoding.removesuffix('-sig').upper()};"
    for block in chain([head], rest, [b""]):
        try:
            text = decoder.decode(block, final=not block)
        except UnicodeError:  # "utf-16" with no mark
            text = _INVALID
        if has_returns := has_returns or "\r" in text:  # It is slow on text beyond Latin-1.
            text = line_ends.decode(text, final=not block)
        if encoding.startswith(("iso8859", "tis")):  # The same, where letters would differ too.
            text = _CONTROL.sub(_INVALID, text)
        for sign, cause in ("\0", "a NUL byte, so it is binary; if not,"), (_INVALID, invalid):
            if (index := text.find(sign)) >= 0:
                line += text.count("\n", 0, index)
                error = EncodingError(f"{line_place(label, line)}: {cause} {remedy}")
                error.fault, error.is_binary = f"{line_place(label, line)}: {cause}", sign == "\0"
                raise error
        if text:
            yield text, (line := line + text.count("\n"))


def read_text(path: PathLike, remedy: str = "save it as UTF-8") -> str:
    """The whole of a file for which no encoding can be given, such as a config or a result."""
    data = Path(path).expanduser().read_bytes()
    return "".join(text for text, _ in decoded([data], str(path), remedy=remedy))
