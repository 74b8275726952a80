"""Opening whatever holds text: a file, a folder, standard input, compressed or archived."""

import bz2
import gzip
import io
import lzma
import os
import posixpath
import re
import shutil
import stat
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from fnmatch import fnmatchcase
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import IO, Any, NamedTuple, Self

from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike, require_named

if sys.version_info >= (3, 14):
    from compression import zstd as zstd
else:
    from backports import zstd as zstd


def _uncompress(stream: IO[bytes]) -> IO[bytes]:
    """Unix compress. Its library writes a whole file at once, so a large one waits on disk."""
    import ncompress

    spool = tempfile.SpooledTemporaryFile(1 << 24)  # noqa: SIM115
    try:
        ncompress.decompress(stream, spool)
    except ValueError as error:
        spool.close()
        raise EOFError(error) from None
    spool.seek(0)
    return spool


# `zstd --long=31` writes a window that the default limit refuses.
_WINDOW = zstd.DecompressionParameter.window_log_max
_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"\x1f\x9d": _uncompress,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"\(\xb5/\xfd|[P-_]\*M\x18": partial(zstd.open, options={_WINDOW: _WINDOW.bounds()[1]}),
}
_READ_ERRORS = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zstd.ZstdError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
_MAX_LAYERS = 10
_HIDDEN = re.compile(r"(^|/)(\.[^./]|__MACOSX)")
_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
STANDARD_INPUT = "standard input"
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


class _Rewindable(io.RawIOBase):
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


def _is_selected(name: str, pattern: str) -> bool:
    return not _HIDDEN.search(name) and fnmatchcase(name, pattern)


def _broken_link(label: str) -> EdgemixError:
    return EdgemixError(f"{label} is a link that leads to no file; mend it, or remove it")


def _zip_members(file: IO[bytes], label: str, pattern: str, layers: int) -> Iterator[Member]:
    try:
        archive = zipfile.ZipFile(file)
    except NotImplementedError as error:
        raise _unreadable(label, error) from None
    with archive:
        names = set(archive.namelist())
        links = {name for name in names if stat.S_ISLNK(archive.getinfo(name).external_attr >> 16)}
        if _OFFICE_MEMBERS.intersection(names):
            raise EdgemixError(f"{label} is a binary document; save it as plain text")
        for name in sorted(n for n in names if not n.endswith("/") and _is_selected(n, pattern)):
            try:
                target = name
                if name in links:  # It holds only a name.
                    link = posixpath.join(name, "..", os.fsdecode(archive.read(name)))
                    if f"{(target := posixpath.normpath(link))}/" in names:
                        continue
                    if target not in names - links:
                        raise _broken_link(f"{label}:{name}")
                stream = archive.open(target)
            except RuntimeError as error:  # encrypted, or an unknown compression
                raise EdgemixError(f"cannot read {label} ({error}); unpack it first") from None
            with stream:
                yield from _unpack(stream, f"{label}:{name}", "*", layers)


class _StrictTarInfo(tarfile.TarInfo):
    """tarfile takes a missing or damaged header for the archive's end. Only zeros are that."""

    @classmethod
    def fromtarfile(cls, tar: tarfile.TarFile) -> Self:
        try:
            return super().fromtarfile(tar)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise EOFError(error) from None


def _tar_members(stream: IO[bytes], label: str, pattern: str, layers: int) -> Iterator[Member]:
    # A compressed tar can be read only in stored order, so it waits on disk for name order.
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(stream, copy)
        copy.seek(0)
        with tarfile.open(fileobj=copy, mode="r:", tarinfo=_StrictTarInfo) as tar:
            entries = {posixpath.normpath(entry.name): entry for entry in tar}
            if any(rest.strip(b"\0") for rest in iter(partial(copy.read, 1 << 20), b"")):
                raise EOFError("more follows the archive's end")
            for name in sorted(name for name in entries if _is_selected(name, pattern)):
                try:
                    file = tar.extractfile(entries[name])
                except (KeyError, RecursionError):
                    raise _broken_link(f"{label}:{name}") from None
                yield from _unpack(file, f"{label}:{name}", "*", layers) if file else ()


def _names_in(folder: PathLike, above: tuple[str, ...] = ()) -> Iterator[str]:
    here = os.path.realpath(folder)
    for entry in sorted(os.scandir(folder), key=attrgetter("name")) if here not in above else ():
        if _HIDDEN.match(entry.name):
            continue
        if os.path.isdir(entry):
            yield from (f"{entry.name}/{name}" for name in _names_in(entry, (*above, here)))
        else:
            yield entry.name


def files_in(folder: PathLike) -> Iterator[Path]:
    """The files under a folder that are not hidden. Links are followed, but not in a cycle."""
    return (Path(folder, name) for name in _names_in(folder))


def _is_tar(head: bytes) -> bool:
    return head[257:262] == b"ustar" and b"\0" in head


def is_packed(head: bytes) -> bool:
    """Whether some first bytes are those of a compressed file or an archive."""
    is_compressed = any(re.match(magic, head) for magic in _DECOMPRESSORS)
    return is_compressed or head.startswith(_ZIP_SIGNATURES) or _is_tar(head)


def _unpack(source: IO[bytes], label: str, pattern: str, layers: int = 0) -> Iterator[Member]:
    if layers > _MAX_LAYERS:
        raise EdgemixError(f"{label} is packed over {_MAX_LAYERS} times; unpack it first")
    rewindable = _Rewindable(source, label)
    stream = io.BufferedReader(rewindable)
    for magic, decompress in _DECOMPRESSORS.items():
        if re.match(magic, rewindable.head):
            with decompress(stream) as inner:
                yield from _unpack(inner, label, pattern, layers + 1)
            return
    if rewindable.head.startswith(_ZIP_SIGNATURES):
        can_seek = isinstance(source, io.BufferedReader) and source.seekable()
        file = source if can_seek else io.BytesIO(stream.read())
        yield from _zip_members(file, label, pattern, layers + 1)
    elif _is_tar(rewindable.head):
        yield from _tar_members(stream, label, pattern, layers + 1)
    else:
        yield Member(label, stream)


def _path_members(path: PathLike, pattern: str) -> Iterator[Member]:
    if path == "-":
        if sys.stdin is None:
            raise EdgemixError("standard input is closed; give a file")
        yield from _unpack(sys.stdin.buffer, STANDARD_INPUT, pattern)
    elif os.path.isdir(path):
        for name in sorted(name for name in _names_in(path) if fnmatchcase(name, pattern)):
            if os.path.isfile(file := os.path.join(path, name)):
                with open(file, "rb") as stream:
                    yield from _unpack(stream, file, "*")
            elif not os.path.exists(file):
                raise _broken_link(file)
    else:
        with open(path, "rb") as stream:
            yield from _unpack(stream, str(path), pattern)


def members(path: PathLike, pattern: str = "*") -> Iterator[Member]:
    """The plain files at `path`, known by their content and not their names.

    Those in a folder or an archive come in name order, if they match `pattern`.
    """
    require_named(path)
    found = False
    try:
        for member in _path_members(path, pattern):
            found = True
            yield member
    except _READ_ERRORS as error:
        raise _unreadable(str(getattr(error, "filename", None) or path), error) from None
    if not found:
        raise EdgemixError(f"{path} holds no file that matches {pattern!r}; check its contents")
