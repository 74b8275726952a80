"""Saved models: named arrays in a safetensors file, with a format version and a checksum.

docs/model-format.md describes the format. What one release wrote, every later one must read.
"""

import json
import math
import os
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, TypeVar, cast

import numpy as np
import xxhash

from edgemix.base.arrays import Array, blocks
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike, atomic_stream, require_named

FORMAT_VERSION = 1
_KEY = "edgemix"
_WRITTEN_AT_ONCE = 1 << 26  # bytes; a signal is handled between them
MOST_READ = 256_000_000  # bytes of a language model; a larger one is mapped
_DTYPES = {"U8": "u1", "I32": "<i4", "U32": "<u4", "I64": "<i8", "F32": "<f4", "F64": "<f8"}
Function = TypeVar("Function", bound=Callable[..., Any])


class Stored(NamedTuple):
    """What a saved model holds."""

    kind: str
    about: dict[str, Any]  # settings and sizes, as JSON
    arrays: Mapping[str, Array]


class NewerFormatError(EdgemixError):
    """A later release wrote it. The message reads on from the file's name."""


def require_version(found: int, known: int, of: str = "format") -> None:
    """Refuse what a later release wrote."""
    if found > known:
        raise NewerFormatError(
            f"has {of} version {found}, newer than this release's {known}; upgrade edgemix"
        )


def checksum(stored: Stored) -> str:
    """A digest of all that is stored."""
    names = sorted(stored.arrays)
    layout = [(name, stored.arrays[name].dtype.str, stored.arrays[name].shape) for name in names]
    digest = xxhash.xxh3_128(json.dumps([stored.kind, stored.about, layout]).encode())
    for name in names:
        digest.update(stored.arrays[name].reshape(-1).view(np.uint8).data)
    return digest.hexdigest()


def _head(stored: Stored, digest: str) -> tuple[bytes, list[str]]:
    """All that a file has before its arrays, and the order of these."""
    header = {
        "format_version": FORMAT_VERSION,
        "kind": stored.kind,
        "about": stored.about,
        "checksum": digest,
    }
    # The safetensors library writes only to a named file, through a hidden one of its own.
    layout: dict[str, Any] = {"__metadata__": {_KEY: json.dumps(header)}}
    type_names, end = {np.dtype(kind): name for name, kind in _DTYPES.items()}, 0
    arrays = stored.arrays
    widest_first = sorted(arrays, key=lambda name: -arrays[name].itemsize)  # so each is aligned
    for name in widest_first:
        array = arrays[name]
        place = [end, end := end + array.nbytes]
        layout[name] = {
            "dtype": type_names[array.dtype],
            "shape": array.shape,
            "data_offsets": place,
        }
    text = json.dumps(layout, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 8)
    return len(text).to_bytes(8, "little") + text, widest_first


def saved_size(stored: Stored) -> int:
    """The bytes that `save` would write."""
    return len(_head(stored, checksum(stored))[0]) + sum(a.nbytes for a in stored.arrays.values())


def save(stored: Stored, path: PathLike, files: Sequence["MappedFile"] = ()) -> None:
    """Write a model. An existing file is replaced only by a whole new one."""
    arrays = {name: np.ascontiguousarray(array) for name, array in stored.arrays.items()}
    stored = stored._replace(arrays=arrays)
    head, names = _head(stored, digest := checksum(stored))
    with atomic_stream(path) as file:
        file.write(head)
        for name in names:
            flat = arrays[name].reshape(-1).view(np.uint8)
            file.writelines(flat[block].data for block in blocks(len(flat), _WRITTEN_AT_ONCE))
        require_unchanged(files)
        if checksum(stored) != digest:
            raise EdgemixError(
                f"the model changed while it was being saved, so {path} was left as it was; "
                "save it when no other thread is changing it"
            )


def starts_as_saved(head: bytes) -> bool:
    """Whether some first bytes are a saved model's."""
    return head[4:10] == b'\0\0\0\0{"'


def looks_saved(path: PathLike) -> bool:
    """Whether a file starts as a saved model does, whatever became of the rest."""
    if not Path(path).is_file():
        return False
    try:
        with open(path, "rb") as file:
            return starts_as_saved(file.read(10))
    except OSError as error:
        raise EdgemixError(f"cannot read {path}: {error.strerror}") from None


@contextmanager
def checking(path: PathLike) -> Iterator[None]:
    """Report whatever goes wrong in taking a stored model apart as damage to the file."""
    try:
        yield
    except NewerFormatError as error:
        raise EdgemixError(f"{path} {error}") from None
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        cause = f" ({error})" * isinstance(error, EdgemixError)
        message = f"{path} is damaged or cut short{cause}; restore it from a copy, or retrain"
        raise EdgemixError(message) from None


def require(condition: object, what: str) -> None:
    """Kernels trust their indices, so a model that comes from a file must pass such checks."""
    if not condition:
        raise EdgemixError(f"its {what} cannot be right")


def require_array(array: Array, dtype: type, shape: tuple[int | None, ...], what: str) -> None:
    """Check a type and a shape, in which None is any length."""
    wanted = tuple(found if n is None else n for found, n in zip(array.shape, shape, strict=True))
    require(array.dtype == dtype and array.shape == wanted, what)


def within(array: Array, low: float, high: float) -> bool:
    """Whether low <= x < high throughout."""
    return array.size == 0 or bool(low <= array.min() and array.max() < high)


def prefixed(parts: Mapping[str, Mapping[str, Array]]) -> dict[str, Array]:
    """The arrays of a model's parts, each named `part/name`."""
    return {f"{part}/{name}": own[name] for part, own in parts.items() for name in own}


def named_within(arrays: Mapping[str, Array], part: str) -> dict[str, Array]:
    """One part's arrays again."""
    start = f"{part}/"
    return {name.removeprefix(start): arrays[name] for name in arrays if name.startswith(start)}


def writable(stored: Stored) -> Stored:
    """With arrays that kernels accept. joblib hands its workers read-only ones."""
    arrays = {
        name: np.require(array, requirements=["C", "A", "W", "E"])
        for name, array in stored.arrays.items()
    }
    return stored._replace(arrays=arrays)


class MappedFile:
    """A file that a model is still read from, as it was when it was opened."""

    def __init__(self, file: BinaryIO) -> None:
        self.name, self.number = file.name, os.dup(file.fileno())
        self.opened = os.fstat(self.number)
        weakref.finalize(self, os.close, self.number)


def require_unchanged(files: Sequence[MappedFile]) -> None:
    """`cp` over a mapped file changes the model. Renaming, replacing or deleting it does not."""
    for file in files:
        now = os.fstat(file.number)
        if now.st_mtime_ns != file.opened.st_mtime_ns or now.st_size != file.opened.st_size:
            raise EdgemixError(
                f"{file.name} has changed since it was opened; load it again, and replace a large "
                "model that is in use with `mv`, not with `cp`"
            )


def watched(function: Function, files: Sequence[MappedFile], is_brief: bool = False) -> Function:
    """A function that reads from `files`, made to refuse if they have changed.

    A check takes longer than scoring a word, so a brief function is checked only as it starts.
    """

    def checked(*arguments: Any) -> Any:
        require_unchanged(files)
        result = function(*arguments)
        require_unchanged(() if is_brief else files)
        return result

    return cast(Function, checked) if files else function


def opened(path: PathLike, most_read: float, lazy: bool = False) -> tuple[Stored, list[MappedFile]]:
    """Verify a saved model, and read it; or map it, if it has over `most_read` bytes.

    The caller must then watch the file that is returned. A `lazy` one is mapped with no check.
    """
    require_named(path)
    foreign = f"{path} is not an edgemix model; give a file that edgemix saved, unpacked"
    if not Path(path).exists():
        raise EdgemixError(f"{path} does not exist; check the path")
    if not looks_saved(path):
        raise EdgemixError(foreign)
    # All comes from one open file, since another process may replace it at any time.
    with checking(path), open(path, "rb") as file:
        is_mapped = lazy or os.fstat(file.fileno()).st_size > most_read
        watched = [MappedFile(file)] if is_mapped and not lazy else []
        # Copy-on-write pages let a mapped model go on learning.
        data = np.asarray(np.memmap(file, np.uint8, "c") if is_mapped else np.fromfile(file, "u1"))
        start = 8 + int.from_bytes(data[:8].tobytes(), "little")
        layout = json.loads(data[8:start].tobytes())
        header = json.loads(layout.pop("__metadata__", {}).get(_KEY, "null"))
    if header is None:
        raise EdgemixError(foreign)
    with checking(path):
        require_version(header["format_version"], FORMAT_VERSION)
        arrays = {
            name: data[start:][slice(*place["data_offsets"])]
            .view(_DTYPES[place["dtype"]])
            .reshape(place["shape"])
            for name, place in layout.items()
        }
        stored = Stored(header["kind"], header["about"], arrays)
        ends = [place["data_offsets"][1] for place in layout.values()]
        require(start + max(ends) == len(data) and header["format_version"] >= 1, "length")
        require(lazy or checksum(stored) == header["checksum"], "checksum")
    return stored, watched


def load(path: PathLike) -> Stored:
    """Read a saved model into memory, and verify it."""
    return opened(path, math.inf)[0]
