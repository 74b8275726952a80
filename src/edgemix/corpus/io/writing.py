"""Writing a large file that may be compressed."""

import bz2
import functools
import gzip
import lzma
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from edgemix.base.files import PathLike, atomic_stream
from edgemix.corpus.io.archives import zstd

_COMPRESSORS: dict[str, Callable[[Any], Any]] = {
    ".gz": lambda raw: gzip.GzipFile("", "wb", 6, raw, mtime=0),
    ".bz2": functools.partial(bz2.BZ2File, mode="wb"),
    ".xz": functools.partial(lzma.LZMAFile, mode="wb"),
    ".zst": functools.partial(zstd.ZstdFile, mode="wb"),
}


@contextmanager
def written(path: PathLike) -> Iterator[BinaryIO]:
    """`atomic_stream`, compressed if the name ends in .gz, .bz2, .xz or .zst."""
    compress = _COMPRESSORS.get(Path(path).suffix.lower(), nullcontext)
    with atomic_stream(path) as raw, compress(raw) as file:
        yield file
