"""Writing results into a folder that may hold people's own files, or an earlier run's."""

import hashlib
import os
from itertools import count
from pathlib import Path

from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import PathLike, atomic, require_named
from edgemix.corpus.speech.recordings import some

# The mark is kept beside the files, since some readers of TextGrids and CTM allow no comment.
CHECKSUMS = ".edgemix-checksums"
_LONGEST_STEM_BYTES = 255 - len(".TextGrid")
_SHORTENED_STEM_BYTES = 180


def _encoded(text: str) -> bytes:
    """UTF-8, with the very bytes of any file name that was none."""
    return text.encode(errors="surrogateescape")


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def _with_checksum(stem: str, name: str) -> str:
    start = _encoded(stem)[:_SHORTENED_STEM_BYTES].decode(errors="ignore")
    return f"{start}-{_checksum(_encoded(name))[:8]}"


def file_stem(name: str) -> str:
    """An id as a file's name. It may hold a slash, or be too long for one."""
    stem = name.replace("/", "%2F")
    if len(_encoded(stem)) > _LONGEST_STEM_BYTES or "%2F" in name:
        return _with_checksum(stem, name)
    return stem


def prepare_folder(folder: PathLike) -> None:
    """Create a folder for results, so that a bad one is refused before any long work."""
    require_named(folder)
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if os.path.isfile(folder) else error.strerror
        raise EdgemixError(f"cannot make the folder {folder}: {cause}; choose another") from None
    if not os.access(folder, os.W_OK):
        raise EdgemixError(f"cannot write in {folder}: it is read-only; choose another")


class OutputFolder:
    """Replaces only what it wrote itself and nobody has edited. Anything else is kept."""

    def __init__(self, folder: PathLike) -> None:
        prepare_folder(folder)
        self._folder = Path(folder)
        listed = self._folder / CHECKSUMS
        self._own = set(listed.read_text("ascii", "replace").split()) if listed.is_file() else set()
        self._written: set[tuple[int, int]] = set()  # by device and inode
        self._backups: list[str] = []
        self._stale: list[str] = []
        self._foreign: list[str] = []
        self._failures: list[str] = []

    def _is_own(self, path: Path) -> bool:
        return path.is_file() and _checksum(path.read_bytes()) in self._own

    def _is_new(self, path: Path) -> bool:
        return os.path.lexists(path) and _identity(path) in self._written

    def _set_aside(self, path: Path, suffix: str) -> str:
        """Rename a file, and never over another."""
        stem = path.name if len(_encoded(path.name)) < 240 else _with_checksum("", path.name)
        names = (f"{stem}.{suffix}{number if number > 1 else ''}" for number in count(1))
        name = next(name for name in names if not os.path.lexists(self._folder / name))
        path.rename(self._folder / name)
        return name

    def write(self, name: str, text: str) -> None:
        """Write one file. If that fails, the others are still written, and `report` says so."""
        content, path = _encoded(text), self._folder / name
        try:
            if self._is_new(path):  # Two ids differ only in case, and the file system ignores it.
                path = path.with_stem(_with_checksum(path.stem, name))
            if (checksum := _checksum(content)) not in self._own:
                # Appending is safe when several jobs share the folder.
                with (self._folder / CHECKSUMS).open("a", encoding="ascii") as listed:
                    listed.write(checksum + "\n")
                self._own.add(checksum)
            if os.path.lexists(path) and not path.is_dir() and not self._is_own(path):
                self._backups.append(self._set_aside(path, "bak"))
            with atomic(path) as partial:
                partial.write_bytes(content)
            self._written.add(_identity(path))
        except (OSError, EdgemixError, UnicodeError) as error:
            self._failures.append(f"{name} ({getattr(error, 'strerror', None) or error})")
            self.withdraw(name)

    def withdraw(self, name: str) -> None:
        """This run has no result for a file, so an earlier one must not pass for it."""
        path = self._folder / name
        try:
            if not os.path.isfile(path) or self._is_new(path):
                return
            if self._is_own(path):
                self._stale.append(self._set_aside(path, "old"))
                return
        except OSError:
            pass
        self._foreign.append(name)

    def report(self) -> None:
        """Warn of all that was moved, left or not written. Raise if nothing could be written."""
        for names, what in (
            (self._backups, "were not written by edgemix, or were edited since, and are kept as"),
            (self._stale, "of an earlier run have no new result, and are set aside as"),
            (self._foreign, "are older than this run, which has no result for them, and stay"),
            (self._failures, "could not be written"),
        ):
            if names:
                warn(f"in {self._folder}, {len(names):,} files {what}: {some(names)}")
        if self._failures and not self._written:
            raise EdgemixError(f"nothing could be written in {self._folder}: {self._failures[0]}")


def _identity(path: Path) -> tuple[int, int]:
    status = path.lstat()
    return status.st_dev, status.st_ino
