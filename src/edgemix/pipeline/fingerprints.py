"""Fingerprints of a user's files, which tell Snakemake when they have changed."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import xxhash

from edgemix.base import plugins
from edgemix.base.provenance import code_hash
from edgemix.corpus.io.archives import files_in


def content_hash(paths: Iterable[str]) -> str:
    """A hash of the names and the content of all files at `paths`."""
    digest = xxhash.xxh3_128()
    for path in paths:
        for file in files_in(path) if Path(path).is_dir() else [Path(path)]:
            if file.is_file():
                with file.open("rb") as content:
                    own = hashlib.file_digest(content, xxhash.xxh3_128)
                digest.update(os.fsencode(file) + own.digest())
    return digest.hexdigest()


def files_named(settings: Any) -> list[str]:
    """The files that settings name, such as another toolkit's model."""
    return [text for text in plugins.texts_in(settings) if os.path.isfile(text)]


def fingerprint(settings: Any) -> str:
    """A hash of the user's code, and of the files, that are named anywhere in nested settings."""
    code = [code_hash(plugins.file_of(spec)) for spec in plugins.specs_in(settings)]
    return "".join(code) + content_hash(files_named(settings))
