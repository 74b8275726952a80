"""Opening whatever holds text: a file, a folder, standard input, compressed or archived."""

import bz2
import gzip
import io
import lzma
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
from pathlib import Path
from typing import IO, Any, NamedTuple, Self

from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import PathLike, require_named, temporary

if sys.version_info >= (3, 14):
    from compression import zstd as zstd
else:
    from backports import zstd as zstd

# `zstd --long=31` writes a window that the default limit refuses.
_WINDOW = zstd.DecompressionParameter.window_log_max
_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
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
_MAX_LINKS = 8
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
    hidden = any(re.match(r"\.[^.]|__MACOSX", part) for part in name.split("/"))
    return not hidden and fnmatchcase(name, pattern)


def _zip_members(file: IO[bytes], label: str, pattern: str) -> Iterator[Member]:
    try:
        archive = zipfile.ZipFile(file)
    except NotImplementedError as error:
        raise _unreadable(label, error) from None
    with archive:
        names = set(archive.namelist())
        if _OFFICE_MEMBERS.intersection(names):
            raise EdgemixError(f"{label} is a binary document; save it as plain text")
        for name in sorted(n for n in names if not n.endswith("/") and _is_selected(n, pattern)):
            if stat.S_ISLNK(archive.getinfo(name).external_attr >> 16):  # It holds only a name.
                _skip_link(f"{label}:{name}")
                continue
            try:
                stream = archive.open(name)
            except RuntimeError as error:  # encrypted, or an unknown compression
                raise EdgemixError(f"cannot read {label} ({error}); unpack it first") from None
            with stream:
                yield from _unpack(stream, f"{label}:{name}", "*")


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


def _unpack_tar(stream: IO[bytes], folder: Path) -> dict[str, Path | str]:
    """Each member's copy in `folder`, or the name that a symbolic link leads to."""
    copies: dict[str, Path | str] = {}
    with tarfile.open(fileobj=stream, mode="r|", tarinfo=_StrictTarInfo) as tar:
        for number, entry in enumerate(tar):
            name = posixpath.normpath(entry.name)
            if entry.isfile() and (source := tar.extractfile(entry)):
                copies[name] = folder / str(number)
                with open(copies[name], "wb") as copy:
                    shutil.copyfileobj(source, copy)
            elif entry.islnk():
                copies[name] = copies.get(posixpath.normpath(entry.linkname), "")
            elif entry.issym():
                copies[name] = posixpath.normpath(posixpath.join(name, "..", entry.linkname))
        while rest := tar.fileobj.read(1 << 20):  # This also reaches the compressor's checksum.
            if rest.strip(b"\0"):
                raise EOFError("more follows the archive's end")
    return copies


def _tar_members(stream: IO[bytes], label: str, pattern: str) -> Iterator[Member]:
    # A compressed tar can be read only in stored order, so members wait on disk for name order.
    with temporary(tempfile.mkdtemp()) as folder:
        copies = _unpack_tar(stream, folder)
        for name in sorted(name for name in copies if _is_selected(name, pattern)):
            place = copies[name]
            for _ in range(_MAX_LINKS):
                place = copies.get(place, "") if isinstance(place, str) else place
            if isinstance(place, str):
                _skip_link(f"{label}:{name}")
                continue
            with place.open("rb") as file:
                yield from _unpack(file, f"{label}:{name}", "*")


def _skip_link(label: str) -> None:
    warn(f"{label} is a link that leads to no file here, and is skipped")


def files_in(folder: PathLike, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """The files under a folder that are not hidden. Links are followed, but not in a cycle."""
    here = Path(folder).resolve()
    for path in sorted(Path(folder).iterdir()) if here not in above else ():
        if _is_selected(path.name, "*"):
            yield from files_in(path, (*above, here)) if path.is_dir() else [path]


def _is_tar(head: bytes) -> bool:
    return head[257:262] == b"ustar" and b"\0" in head


def is_packed(head: bytes) -> bool:
    """Whether some first bytes are those of a compressed file or an archive."""
    is_compressed = any(re.match(magic, head) for magic in _DECOMPRESSORS)
    return is_compressed or head.startswith(_ZIP_SIGNATURES) or _is_tar(head)


def _unpack(source: IO[bytes], label: str, pattern: str) -> Iterator[Member]:
    rewindable = _Rewindable(source, label)
    stream = io.BufferedReader(rewindable)
    for magic, decompress in _DECOMPRESSORS.items():
        if re.match(magic, rewindable.head):
            yield from _unpack(decompress(stream), label, pattern)
            return
    if rewindable.head.startswith(_ZIP_SIGNATURES):
        if source.seekable() and isinstance(source, io.BufferedReader):
            yield from _zip_members(source, label, pattern)
        else:
            yield from _zip_members(io.BytesIO(stream.read()), label, pattern)
    elif _is_tar(rewindable.head):
        yield from _tar_members(stream, label, pattern)
    else:
        yield Member(label, stream)


def _path_members(path: PathLike, pattern: str) -> Iterator[Member]:
    if path == "-":
        if sys.stdin is None:
            raise EdgemixError("standard input is closed; give a file")
        yield from _unpack(sys.stdin.buffer, STANDARD_INPUT, pattern)
    elif Path(path).is_dir():
        names = (file.relative_to(path).as_posix() for file in files_in(path))
        for file in (Path(path, name) for name in sorted(names) if _is_selected(name, pattern)):
            if file.is_file():
                yield from _path_members(file, "*")
            elif not file.exists():
                _skip_link(str(file))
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
        raise _unreadable(str(path), error) from None
    if not found:
        raise EdgemixError(f"{path} holds no file that matches {pattern!r}; check its contents")
