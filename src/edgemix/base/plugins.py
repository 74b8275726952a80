"""Users' own methods, which a config names as `file.py:name` or `module:name`."""

import hashlib
import importlib
import importlib.util
import re
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from edgemix.base.errors import EdgemixError


def is_plugin(spec: str) -> bool:
    """Whether a method's name in a config is the user's, and not a built-in one."""
    return ":" in spec


def texts_in(settings: Any) -> Iterator[str]:
    """Each string among settings, however deeply nested, and each key that may be a file's name."""
    if isinstance(settings, str):
        yield settings
    elif isinstance(settings, Mapping):
        yield from texts_in([*settings.values(), *(k for k in settings if {*"./"} & {*str(k)})])
    elif isinstance(settings, list | tuple):
        for value in settings:
            yield from texts_in(value)


def specs_in(settings: Any) -> list[str]:
    """The methods that settings name. Other text with a colon, such as "host:port", has no file."""
    found = []
    for text in dict.fromkeys(texts_in(settings)):
        if re.fullmatch(r"(.+\.py|\w[\w.]*):\w+", text):
            with suppress(EdgemixError):
                file_of(text)
                found.append(text)
    return found


def name_of(spec: str) -> str:
    """What tables call the method."""
    return spec.rpartition(":")[2]


def file_of(spec: str) -> Path:
    """The file that holds the method."""
    home = spec.rpartition(":")[0]
    if home.endswith(".py"):
        path = Path(home).expanduser()
        if not path.is_file():
            raise EdgemixError(f"{spec}: there is no file {path.absolute()}; correct the path")
        return path.resolve()
    if (origin := _origin(home)) is None:
        raise EdgemixError(f"{spec}: there is no module {home}; install it, or give file.py:name")
    return origin


def _search(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


def _origin(module: str) -> Path | None:
    _search(Path.cwd())  # Jobs must find what `python -m` finds.
    try:
        found = importlib.util.find_spec(module)
    except (ImportError, ValueError):
        return None
    return Path(found.origin) if found and found.has_location and found.origin else None


def _imported(spec: str) -> ModuleType:
    home, path = spec.rpartition(":")[0], file_of(spec)
    if not home.endswith(".py"):
        return importlib.import_module(home)
    # Not the file's own name, which may be that of a module such as `random`.
    name = f"edgemix_plugin_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    if name not in sys.modules:
        _search(path.parent)  # It may import the files beside it, or those where the run is.
        _search(Path.cwd())
        sys.modules[name] = module = ModuleType(name)
        module.__file__ = str(path)
        try:  # From the source, since Python's cache misses two edits within a second.
            exec(compile(path.read_bytes(), path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


@contextmanager
def blaming(spec: object) -> Iterator[None]:
    """Report whatever goes wrong in a user's method in one line, which names it or its file."""
    if callable(spec):
        spec, path = getattr(spec, "__name__", type(spec).__name__), None
    elif isinstance(spec, str) and is_plugin(spec):
        path = file_of(spec)
    else:
        yield
        return
    try:
        yield
    except EdgemixError as error:
        raise EdgemixError(f"{spec}: {error}") from error
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {frame.lineno}" for frame in frames if Path(frame.filename) == path]
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise EdgemixError(f"{spec}{''.join(lines[-1:])}: {cause}") from error


def resolve(spec: str) -> Any:
    """Load the function or class that `spec` names."""
    with blaming(spec):
        found = getattr(_imported(spec), name_of(spec), None)
        if not callable(found):
            raise EdgemixError(f"the file has no function or class called {name_of(spec)!r}")
    return found
