"""Opening whatever holds text: a file, a folder, standard input, compressed or archived."""

import bz2
import gzip
import io
import lzma
import re
import shutil
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import IO, Any, NamedTuple

from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike, temporary

_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_READ_ERRORS = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
_OFFICE_MEMBERS = {"[Content_Types].xml", "mimetype"}


class Member(NamedTuple):
    """One plain file. `label` names it in errors; `stream` is open until the next one."""

    label: str
    stream: IO[bytes]


def _unreadable(label: str, error: Exception) -> EdgemixError:
    if isinstance(error, FileNotFoundError):
        return EdgemixError(f"{label} does not exist; check the path")
    if isinstance(error, OSError) and error.strerror:
        return EdgemixError(f"cannot read {label}: {error.strerror.lower()}")
    return EdgemixError(f"{label} is damaged or cut short ({error}); get a fresh copy")


class _Sniffed(io.RawIOBase):
    """A stream whose first bytes can be looked at, even from a pipe."""

    def __init__(self, stream: IO[bytes], label: str) -> None:
        self._stream, self._label = stream, label
        self.head = self._unread = self._read(512)

    def _read(self, size: int) -> bytes:
        try:
            return self._stream.read(size)
        except _READ_ERRORS as error:
            raise _unreadable(self._label, error) from None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = len(buffer)
        data, self._unread = self._unread[:size] or self._read(size), self._unread[size:]
        buffer[: len(data)] = data
        return len(data)


def _wanted(name: str, pattern: str) -> bool:
    hidden = any(re.match(r"\.[^.]|__MACOSX", part) for part in name.split("/"))
    return not hidden and fnmatchcase(name, pattern)


def _zip_members(file: IO[bytes], label: str, pattern: str) -> Iterator[Member]:
    try:
        archive = zipfile.ZipFile(file)
    except NotImplementedError as error:
        raise _unreadable(label, error) from None
    with archive:
        names = archive.namelist()
        if _OFFICE_MEMBERS.intersection(names):
            raise EdgemixError(f"{label} is a binary document; save it as plain text")
        for name in sorted(n for n in names if not n.endswith("/") and _wanted(n, pattern)):
            try:
                stream = archive.open(name)
            except RuntimeError as error:  # encrypted, or an unknown compression
                raise EdgemixError(f"cannot read {label} ({error}); unpack it first") from None
            with stream:
                yield from _unpack(stream, f"{label}:{name}", "*")


def _tar_members(stream: IO[bytes], label: str, pattern: str) -> Iterator[Member]:
    # A compressed tar can be read only in stored order, so members wait on disk for name order.
    with temporary(tempfile.mkdtemp()) as folder, tarfile.open(fileobj=stream, mode="r|") as tar:
        spooled = {}
        for number, entry in enumerate(tar):
            name = entry.name.removeprefix("./")
            if entry.isfile() and _wanted(name, pattern) and (source := tar.extractfile(entry)):
                spooled[name] = Path(folder, str(number))
                with spooled[name].open("wb") as copy:
                    shutil.copyfileobj(source, copy)
        for name in sorted(spooled):
            with spooled[name].open("rb") as file:
                yield from _unpack(file, f"{label}:{name}", "*")


def _unpack(source: IO[bytes], label: str, pattern: str) -> Iterator[Member]:
    sniffed = _Sniffed(source, label)
    stream = io.BufferedReader(sniffed)
    for magic, decompress in _DECOMPRESSORS.items():
        if re.match(magic, sniffed.head):
            yield from _unpack(decompress(stream), label, pattern)
            return
    if sniffed.head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        if source.seekable() and isinstance(source, io.BufferedReader):
            yield from _zip_members(source, label, pattern)
        else:
            yield from _zip_members(io.BytesIO(stream.read()), label, pattern)
    elif sniffed.head[257:262] == b"ustar" and b"\0" in sniffed.head:
        yield from _tar_members(stream, label, pattern)
    else:
        yield Member(label, stream)


def _path_members(path: PathLike, pattern: str) -> Iterator[Member]:
    if path == "-":
        if sys.stdin is None:
            raise EdgemixError("standard input is closed; give a file")
        yield from _unpack(sys.stdin.buffer, "standard input", pattern)
    elif Path(path).is_dir():
        names = (file.relative_to(path).as_posix() for file in Path(path).rglob("*"))
        for name in sorted(name for name in names if _wanted(name, pattern)):
            if Path(path, name).is_file():
                yield from _path_members(Path(path, name), "*")
    else:
        with open(path, "rb") as file:
            yield from _unpack(file, str(path), pattern)


def members(path: PathLike, pattern: str = "*") -> Iterator[Member]:
    """The plain files at `path`, known by their content and not their names.

    Those in a folder or an archive come in name order, if they match `pattern`.
    """
    found = False
    try:
        for member in _path_members(path, pattern):
            found = True
            yield member
    except _READ_ERRORS as error:
        raise _unreadable(str(path), error) from None
    if not found:
        raise EdgemixError(f"{path} holds no file that matches {pattern!r}; check its contents")
