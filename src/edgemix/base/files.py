"""Writing files so that a reader finds the whole of one or nothing, and nothing is left behind."""

import os
import pickle
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

from edgemix.base.errors import EdgemixError

try:
    import fcntl
except ImportError:  # Windows
    fcntl = None  # type: ignore[assignment]

PathLike = str | os.PathLike[str]
_Item = TypeVar("_Item")
_unfinished: set[Path] = set()


def _discard(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    path.unlink(missing_ok=True)


@contextmanager
def temporary(path: PathLike) -> Iterator[Path]:
    """Remove a file or folder when the block ends, or at `discard_unfinished`."""
    _unfinished.add(Path(path))
    try:
        yield Path(path)
    finally:
        _discard(Path(path))
        _unfinished.discard(Path(path))


def discard_unfinished() -> None:
    """Clear up for a process that must end at once, whatever its other threads are doing."""
    for path in list(_unfinished):
        _discard(path)


def require_named(path: PathLike) -> None:
    """Refuse the empty string, which `Path` would take for the current folder."""
    if not os.fspath(path):
        raise EdgemixError("the file's name is empty; give a path (sentences go in a list)")


def require_writable(path: PathLike) -> None:
    """Refuse a destination that cannot be written, before any long work is done for it."""
    require_named(path)
    if os.path.exists(path) and not os.path.isfile(path):
        raise EdgemixError(f"{path} is a folder, a pipe or a device; give the name of a file")
    folder = Path(path).resolve().parent
    if not folder.is_dir():
        raise EdgemixError(f"cannot write {path}: its folder does not exist; create it first")
    if not os.access(folder, os.W_OK):
        raise EdgemixError(f"cannot write {path}: its folder is read-only; choose another")


@contextmanager
def _descriptor(path: Path) -> Iterator[int]:
    number = os.open(path, os.O_RDONLY)
    try:
        yield number
    finally:
        os.close(number)


def _put_in_place(partial: Path, target: Path) -> None:
    """Rename once the content is on disk, or a power cut could leave the name on an empty file."""
    for path in (path for path in [partial, *partial.rglob("*")] if path.is_file()):
        with path.open("r+b") as file:  # Windows syncs only what is open for writing.
            os.fsync(file.fileno())
    if target.is_file():
        shutil.copymode(target, partial)
    partial.replace(target)
    _sync_folder(target.parent)


def _sync_folder(folder: Path) -> None:
    with suppress(OSError), _descriptor(folder) as number:  # Not all systems can.
        os.fsync(number)


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` only if the block ends without an error."""
    require_writable(path)
    target = Path(path).resolve()
    # The suffix stays, since writers choose a format by it.
    with temporary(target.with_name(f".partial-{secrets.token_hex(4)}{target.suffix}")) as partial:
        yield partial
        _put_in_place(partial, target)


@contextmanager
def atomic_stream(path: PathLike) -> Iterator[BinaryIO]:
    """Like `atomic`, for large files. On Linux, even a killed writer leaves nothing behind."""
    require_writable(path)
    target = Path(path).resolve()
    try:
        try:
            nameless = os.open(target.parent, os.O_TMPFILE | os.O_RDWR, 0o666)
        except (AttributeError, OSError):
            with atomic(path) as partial, partial.open("wb") as named:
                yield named
            return
        with open(nameless, "w+b") as file:
            yield file
            file.flush()
            os.fsync(nameless)
            if _is_linked(file, target):
                _sync_folder(target.parent)
                return
            with atomic(path) as partial:  # A link cannot replace a file.
                if not _is_linked(file, partial):
                    file.seek(0)
                    with partial.open("wb") as named:
                        shutil.copyfileobj(file, named)
    except OSError as error:
        raise EdgemixError(f"cannot write {path}: {error.strerror or error}") from error


def _is_linked(file: BinaryIO, path: Path) -> bool:
    """Give a nameless file a name that is not taken, if the system can."""
    with suppress(OSError), _descriptor(Path("/proc/self/fd")) as folder:
        os.link(str(file.fileno()), path, src_dir_fd=folder)
        return True
    return False


@contextmanager
def locked(path: PathLike) -> Iterator[None]:
    """Wait until no other process is changing the file at `path`. No lock file is needed."""
    while fcntl and os.path.isfile(path):
        with open(path, "r+b" if os.access(path, os.W_OK) else "rb") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            # Whoever held the lock may have put a new file in this one's place.
            if os.path.samestat(os.fstat(file.fileno()), os.stat(path)):
                yield
                return
    yield


@contextmanager
def atomic_folder(path: PathLike) -> Iterator[Path]:
    """Like `atomic`, for a new folder. What a killed writer left behind is cleared away."""
    with temporary(Path(path).with_name(f".partial-{Path(path).name}")) as partial:
        _discard(partial)
        partial.mkdir(parents=True)
        yield partial
        _put_in_place(partial, Path(path))


@contextmanager
def spooled(items: Iterable[_Item]) -> Iterator[Iterator[_Item]]:
    """Run through the items, and then give them again. They wait in a file that has no name."""
    with tempfile.TemporaryFile() as file:
        sizes = [file.write(pickle.dumps(item)) for item in items]
        file.seek(0)
        yield (pickle.loads(file.read(size)) for size in sizes)


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def copy(source: PathLike, destination: PathLike) -> None:
    """Copy a file atomically."""
    with atomic(destination) as partial:
        shutil.copyfile(source, partial)
