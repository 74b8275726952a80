"""Saved models: named arrays in a safetensors file, with a format version and a checksum.

docs/model-format.md describes the format. What one release wrote, every later one must read.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import safetensors
import safetensors.numpy
import xxhash

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike, atomic

FORMAT_VERSION = 1
_KEY = "edgemix"
_DTYPES = {"U8": "u1", "I32": "<i4", "U32": "<u4", "I64": "<i8", "F32": "<f4", "F64": "<f8"}


class Stored(NamedTuple):
    """What a saved model holds."""

    kind: str
    about: dict[str, Any]  # settings and sizes, as JSON
    arrays: Mapping[str, Array]


def _checksum(stored: Stored) -> str:
    names = sorted(stored.arrays)
    layout = [(name, stored.arrays[name].dtype.str, stored.arrays[name].shape) for name in names]
    digest = xxhash.xxh3_128(json.dumps([stored.kind, stored.about, layout]).encode())
    for name in names:
        digest.update(stored.arrays[name].reshape(-1).view(np.uint8).data)
    return digest.hexdigest()


def save(stored: Stored, path: PathLike) -> None:
    """Write a model. An existing file is replaced only by a whole new one."""
    arrays = {name: np.ascontiguousarray(array) for name, array in stored.arrays.items()}
    header = {
        "format_version": FORMAT_VERSION,
        "kind": stored.kind,
        "about": stored.about,
        "checksum": _checksum(stored._replace(arrays=arrays)),
    }
    with atomic(path) as partial:
        try:
            safetensors.numpy.save_file(arrays, partial, {_KEY: json.dumps(header)})
        except safetensors.SafetensorError as error:
            raise EdgemixError(f"cannot write {path} ({error}); check the disk's space") from None


def looks_saved(path: PathLike) -> bool:
    """Whether a file starts as a saved model does, whatever became of the rest."""
    if not Path(path).is_file():
        return False
    try:
        with open(path, "rb") as file:
            return file.read(10)[4:] == b'\0\0\0\0{"'
    except OSError as error:
        raise EdgemixError(f"cannot read {path}: {error.strerror}") from None


def _map_arrays(path: PathLike) -> dict[str, Array]:
    # The library would copy each array. Copy-on-write pages let a mapped model go on learning.
    mapped = np.asarray(np.memmap(path, np.uint8, "c"))
    start = 8 + int.from_bytes(mapped[:8].tobytes(), "little")
    layout = json.loads(mapped[8:start].tobytes())
    del layout["__metadata__"]
    return {
        name: mapped[start:][slice(*place["data_offsets"])]
        .view(_DTYPES[place["dtype"]])
        .reshape(place["shape"])
        for name, place in layout.items()
    }


def load(path: PathLike) -> Stored:
    """Map a saved model into memory, and verify it."""
    foreign = EdgemixError(f"{path} is not an edgemix model; give a file that edgemix saved")
    damaged = EdgemixError(f"{path} is damaged or cut short; restore it from a copy, or retrain")
    if not Path(path).exists():
        raise EdgemixError(f"{path} does not exist; check the path")
    if not looks_saved(path):
        raise foreign
    try:
        with safetensors.safe_open(path, "numpy") as file:
            metadata = file.metadata() or {}
        header = json.loads(metadata.get(_KEY, "null"))
        known = header is not None and header["format_version"] <= FORMAT_VERSION
        if known:
            stored = Stored(header["kind"], header["about"], _map_arrays(path))
            whole = _checksum(stored) == header["checksum"]
    except (safetensors.SafetensorError, ValueError, KeyError, TypeError):
        raise damaged from None
    if header is None:
        raise foreign
    if not known:
        raise EdgemixError(
            f"{path} has format version {header['format_version']}, newer than this release's "
            f"{FORMAT_VERSION}; upgrade edgemix"
        )
    if not whole:
        raise damaged
    return stored
