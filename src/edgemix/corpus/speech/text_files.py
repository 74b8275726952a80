"""Reading the text files of a speech corpus, which often differ in their encoding."""

from edgemix.base.decoding import decoded, line_place
from edgemix.base.files import PathLike
from edgemix.corpus.io.archives import members


def _is_utf8_beyond_ascii(content: bytes) -> bool:
    """Text in another encoding is hardly ever valid UTF-8, unless all its bytes are ASCII."""
    try:
        return b"\0" not in content and not content.decode().isascii()
    except UnicodeDecodeError:
        return False


def read_lines(path: PathLike, encoding: str | None) -> list[tuple[str, str]]:
    """Each line that is not blank, after its place. `encoding` is for files that are not UTF-8."""
    found = []
    for label, stream in members(path):
        content = stream.read()
        own = "utf-8" if encoding is None or _is_utf8_beyond_ascii(content) else encoding
        text = "".join(text for text, _ in decoded([content], label, own))
        numbered = enumerate((line.lstrip("\ufeff") for line in text.split("\n")), 1)
        found += [(line_place(label, n), line.strip(" \t")) for n, line in numbered if line.strip()]
    return found
