"""Fingerprints of a user's files, which tell Snakemake when they have changed."""

import glob
import hashlib
import os
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import xxhash

from edgemix.base import plugins
from edgemix.base.provenance import code_hash


def files_at(paths: Iterable[str]) -> Iterator[Path]:
    """The files among `paths`, and those in the folders among them."""
    for path in map(Path, paths):
        if path.is_dir():
            from edgemix.corpus.io.archives import files_in  # Few jobs need the readers.

            yield from (file for file in files_in(path) if "__pycache__" not in file.parts)
        else:
            yield path


def content_hash(paths: Iterable[str]) -> str:
    """A hash of the names and the content of all files at `paths`."""
    digest = xxhash.xxh3_128()
    for file in files_at(paths):
        if file.is_file() and os.access(file, os.R_OK):
            with file.open("rb") as content:
                own = hashlib.file_digest(content, xxhash.xxh3_128)
            digest.update(os.fsencode(file) + own.digest())
    return digest.hexdigest()


def paths_named(settings: Any) -> list[str]:
    """The files and folders that settings name, such as another toolkit's model."""
    found = []
    for text in filter(None, plugins.texts_in(settings)):
        path = os.path.expanduser(os.path.expandvars(text.removeprefix("file://")))
        if os.path.isdir(path) and Path.cwd().is_relative_to(Path(path).resolve()):
            path = os.path.join(glob.escape(path), "*")  # "." or "/" must not take in the results.
        found += [path] if os.path.exists(path) else sorted(filter(os.path.isfile, glob.glob(path)))
    return found


def module_hash(path: str | Path) -> str | None:
    """A hash of a user's module and of those that it plainly imports, if they can be read."""
    try:
        return code_hash(Path(path).absolute(), library=False)
    except (OSError, SyntaxError, ValueError):
        return None


def fingerprint(settings: Any) -> dict[str, str | None]:
    """A hash for each of the user's methods, files and folders that nested settings name."""
    methods = {spec: module_hash(plugins.file_of(spec)) for spec in plugins.specs_in(settings)}
    return methods | {path: content_hash([path]) for path in paths_named(settings)}


def watch_modules() -> set[str]:
    """A set that gains the file of each module that runs from now on, however it is loaded."""
    files: set[str] = set()

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "exec":
            files.add(getattr(arguments[0], "co_filename", ""))
        elif event == "import" and arguments[1]:  # a compiled extension
            files.add(arguments[1])

    sys.addaudithook(note)
    return files


def not_installed(files: Iterable[str]) -> list[str]:
    """Those that are no part of Python or of a package, by paths that survive copying the study."""
    python, here = Path(sysconfig.get_path("stdlib")).resolve(), Path.cwd()
    return sorted(
        str(path.relative_to(here) if path.is_relative_to(here) else path)
        for path in {Path(file).resolve() for file in list(files) if os.path.isfile(file)}
        if not (path.is_relative_to(python) or {"site-packages", "dist-packages"} & {*path.parts})
    )
