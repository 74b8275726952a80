"""Writing files so that a reader finds the whole of one or nothing."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from edgemix.base.errors import EdgemixError

PathLike = str | os.PathLike[str]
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


def require_writable(path: PathLike) -> None:
    """Refuse a destination that cannot be written, before any long work is done for it."""
    target = Path(path).resolve()
    if target.exists() and not target.is_file():
        raise EdgemixError(f"{path} is a folder or a device; give the name of a file")
    if not target.parent.is_dir():
        raise EdgemixError(f"cannot write {path}: its folder does not exist; create it first")
    if not os.access(target.parent, os.W_OK):
        raise EdgemixError(f"cannot write {path}: its folder is read-only; choose another")


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` only if the block ends without an error."""
    require_writable(path)
    target = Path(path).resolve()
    # The suffix stays, since writers choose a format by it.
    with temporary(target.with_name(f".partial-{secrets.token_hex(4)}{target.suffix}")) as partial:
        partial.touch()
        mode = (target if target.exists() else partial).stat().st_mode
        yield partial
        partial.chmod(mode)
        partial.replace(target)


@contextmanager
def atomic_folder(path: PathLike) -> Iterator[Path]:
    """Like `atomic`, for a new folder. What a killed writer left behind is cleared away."""
    with temporary(Path(path).with_name(f".partial-{Path(path).name}")) as partial:
        _discard(partial)
        partial.mkdir(parents=True)
        yield partial
        partial.replace(path)


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def copy(source: PathLike, destination: PathLike) -> None:
    """Copy a file atomically."""
    with atomic(destination) as partial:
        shutil.copyfile(source, partial)
