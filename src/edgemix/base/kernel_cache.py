"""numba's cache of compiled code, made so that a fault in it costs only a compilation."""

import hashlib
import inspect
import logging
import os
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from edgemix.base.provenance import cache_folder, code_hash


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Data files that prove that they are whole, and are the ones asked for.

    numba numbers them, and writes the index first. After a failed write, or a race between
    processes, the index can point at the code of another signature or another version.
    """

    def __init__(self, folder: str, name: str, stamp: str) -> None:
        super().__init__(folder, name, stamp)
        self._salt = f"{numba.__version__} {stamp}".encode()

    def _digest(self, payload: bytes) -> bytes:
        return hashlib.sha256(self._salt + payload).digest()

    def save(self, key: Any, data: Any) -> None:
        payload = dumps((key, data))
        super().save(key, (self._digest(payload), payload))

    def load(self, key: Any) -> Any:
        entry = super().load(key)
        if entry is None or entry[0] != self._digest(entry[1]):
            return None
        saved_key, data = pickle.loads(entry[1])
        return data if saved_key == key else None

    def _load_index(self) -> Any:
        try:
            return dict(super()._load_index())
        except Exception:  # A damaged pickle can raise anything. The next save replaces it.
            return {}


@cache
def _say_so() -> None:
    logging.getLogger("edgemix").info("compiling for this machine; later runs start sooner")


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], stamp: str) -> None:
        super().__init__(function)
        # numba's own names hold a line number and the source's path. Neither changes the code.
        name = f"{function.__module__}.{function.__qualname__}.{sys.implementation.cache_tag}"
        place = Path(self.cache_path)
        folder = place.parent if place.parent.name == stamp else place
        # The stamp goes into the files too: numba picks another folder if ours is read-only.
        self._cache_file = _CheckedFiles(str(folder), re.sub("[<>]", "", name), stamp)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        *machine, (_bytecode, closure) = super()._index_key(sig, codegen)
        return (*machine, closure)  # A new docstring can change the bytecode.

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            # numba would first import its whole compiler, which is a third of a short command.
            # Finished code needs only the runtime, unless it hashes strings, as no kernel does.
            rtsys.initialize(target_context)
            if (found := self._load_overload(sig, target_context)) is not None:
                return found
        _say_so()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


@cache
def _stamp(source: str, checked: bool) -> str:
    # numba notices an edit to a kernel's own file but not to a callee's, nor a change of
    # bounds checking.
    return code_hash(Path(source)) + ("-checked" if checked else "")


def _folder(stamp: str) -> str:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return os.path.join(chosen, stamp)
    folder = cache_folder()
    return str(folder / stamp) if folder else ""  # numba then chooses.


def enable_caching(dispatcher: Any) -> None:
    """Keep a kernel's compiled code on disk, if any folder will take it."""
    config: Any = numba.config
    users_folder = config.CACHE_DIR
    try:
        stamp = _stamp(inspect.getfile(dispatcher.py_func), bool(config.BOUNDSCHECK))
        config.CACHE_DIR = _folder(stamp)
        dispatcher._cache = _ForgivingCache(dispatcher.py_func, stamp)
    except Exception:
        pass  # Compile anew in each process.
    finally:
        config.CACHE_DIR = users_folder
