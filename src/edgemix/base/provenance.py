"""Fingerprints of code, which tell Snakemake and numba's cache when it has changed.

A Python file's fingerprint is that of its syntax tree without docstrings, so editing a comment, a
docstring or the layout reruns nothing.
"""

import ast
import hashlib
import json
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# A wheel carries the workflow's files inside the package; a checkout has them at its top.
HOME = PACKAGE / "home" if (PACKAGE / "home").is_dir() else PACKAGE.parents[1]
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)


def cache_folder() -> Path | None:
    """The user's folder for what edgemix can compute again. A user with no home has none."""
    root = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return None if root.startswith("~") else Path(root, "edgemix")


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _parse(source: bytes) -> tuple[str, list[str]]:
    """A digest of the syntax tree, and the dotted names that it imports."""
    tree, imported = ast.parse(source), []
    for node in ast.walk(tree):
        if isinstance(node, _DOCUMENTED) and ast.get_docstring(node, clean=False) is not None:
            del node.body[0]
        elif isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = "." * node.level + (f"{node.module}." if node.module else "")
            imported += [module + alias.name for alias in node.names]
    return _sha256(ast.unparse(tree).encode()), imported


@cache
def _summary(path: Path) -> tuple[str, list[str]]:
    """`_parse`, kept on disk: parsing the library would add a fifth to the time of its import."""
    source = path.read_bytes()
    if path.suffix != ".py":
        return _sha256(source), []
    if (folder := cache_folder()) is None:
        return _parse(source)
    kept = folder / f"syntax-1-{sys.implementation.cache_tag}" / _sha256(source)
    with suppress(OSError, ValueError, TypeError):
        digest, imported = json.loads(kept.read_bytes())
        return digest, imported
    summary = _parse(source)
    with suppress(OSError):  # Half a file is no JSON, so it is only ever written again.
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(summary))
    return summary


@cache
def _file_of(root: Path, name: str) -> Path | None:
    """The module or `__init__.py` below `root` that an imported name comes from."""
    place = root.joinpath(*name.split("."))
    owners = (place,) if place == root else (place, place.parent)
    files = (file for at in owners for file in (at / "__init__.py", Path(f"{at}.py")))
    return next((file for file in files if file.is_file()), None)


def _imported_files(path: Path, library: bool) -> Iterator[Path]:
    for name in _summary(path)[1]:
        if level := len(name) - len(name.lstrip(".")):
            found = _file_of(path.parents[level - 1], name[level:])
        elif name.partition(".")[0] == "edgemix":
            found = _file_of(PACKAGE, name.partition(".")[2]) if library else None
        elif path.is_relative_to(HOME / "workflow") or path.is_relative_to(PACKAGE):
            found = None
        else:  # A user's file may import those beside it, in its package, or where the run is.
            top = next(at for at in path.parents if not (at / "__init__.py").exists())
            found = _file_of(path.parent, name) or _file_of(top, name) or _file_of(Path.cwd(), name)
        if found:
            yield found


def code_hash(*files: Path, library: bool = True) -> str:
    """Hash `files` and what their imports reach: a user's own files, and the `library`'s."""
    reached: set[Path] = set()
    pending = list(files)
    while pending:
        path = pending.pop()
        if path not in reached:
            reached.add(path)
            pending.extend(_imported_files(path, library))
    return _sha256(" ".join(sorted(_summary(path)[0] for path in reached)).encode())[:16]
