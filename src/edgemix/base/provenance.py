"""Fingerprints of code, which tell Snakemake and numba's cache when it has changed."""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# A wheel carries the workflow's files inside the package; a checkout has them at its top.
HOME = PACKAGE / "home" if (PACKAGE / "home").is_dir() else PACKAGE.parents[1]
_IMPORT = re.compile(r"^\s*from edgemix((?:\.\w+)*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def _source(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _imported_files(path: Path) -> Iterator[Path]:
    for module, names in _IMPORT.findall(_source(path)):
        base = PACKAGE.joinpath(*module.split("."))
        if base.is_dir():
            submodules = (base / f"{name}.py" for name in re.findall(r"\w+", names))
            yield from (file for file in submodules if file.is_file())
        else:
            yield base.with_suffix(".py")


def code_hash(*files: Path) -> str:
    """Hash `files` and every module that they reach through `from edgemix... import`."""
    reached: set[Path] = set()
    pending = list(files)
    while pending:
        path = pending.pop()
        if path not in reached:
            reached.add(path)
            pending.extend(_imported_files(path))
    text = "\0".join(sorted(_source(path) for path in reached))
    return hashlib.sha256(text.encode()).hexdigest()[:16]
