"""Laying a published speech corpus out as users' recordings are: a folder for each speaker."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from edgemix.base.errors import EdgemixError
from edgemix.corpus.datasets.download import compare_checksums, verify_file
from edgemix.corpus.io.archives import members

SPEECH_FORMATS = ("sphinx", "aishell")
_SPHINX_LINE = re.compile(r"(?:<s> )?(.*?)(?: </s>)? \((\S+)\)\s*")


def _put(folder: Path, name: str, sound: Path, text: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    sound.rename(folder / f"{name}.wav")
    (folder / f"{name}.txt").write_text(text + "\n", encoding="utf-8")


def _sphinx(files: Mapping[str, Path], folder: Path) -> None:
    """etc/ has a dictionary, and lists of the training and test files and of their words."""

    def only(ending: str) -> Path:
        return next(path for name, path in files.items() if name.endswith(ending))

    only(".dic").rename(folder / "words.dict")
    sounds = {name.rpartition("wav/")[2]: path for name, path in files.items()}
    for part in ("train", "test"):
        names, texts = (
            only(f"_{part}.{kind}").read_text().splitlines()
            for kind in ("fileids", "transcription")
        )
        for name, line in zip(names, map(_SPHINX_LINE.fullmatch, texts), strict=True):
            *_, speaker, stem = name.strip().split("/")
            if line is None or line[2].lower() != stem.lower():
                raise ValueError(f"the transcripts are out of step at {stem}")
            _put(folder / part / speaker, stem, sounds[f"{name.strip()}.wav"], line[1])


def _aishell(files: Mapping[str, Path], folder: Path) -> None:
    """Each sound has a text beside it. Only sentences that are all Han can be spelled."""
    for name, path in files.items():
        if found := re.search(r"(\w+(S\d+)W\d+)\.wav$", name):
            text = "".join(files[name.removesuffix("wav") + "txt"].read_text("utf-8-sig").split())
            if re.fullmatch(r"[\u4e00-\u9fff]+", text):
                _put(folder / "train" / found[2], found[1], path, text)


def unpack(paths: Sequence[str], entry: Mapping[str, Any], folder: Path) -> str:
    """Fill `folder` with `train/`, and `test/` and `words.dict` if the corpus has them.

    Returns the checksum of its `members`.
    """
    files, digest = dict[str, Path](), hashlib.sha256()
    pattern = entry["members"] if entry["format"] == "aishell" else "*"
    for path in paths:
        verify_file(path, entry["sha256"], path)
        for label, stream in members(path, pattern):
            files[label] = folder / f"member-{len(files)}"
            files[label].write_bytes(content := stream.read())
            digest.update(content * fnmatchcase(label, entry["members"]))
    compare_checksums(
        ", ".join(paths), "content_sha256", digest.hexdigest(), entry["content_sha256"]
    )
    try:
        (_sphinx if entry["format"] == "sphinx" else _aishell)(files, folder)
    except (StopIteration, KeyError, ValueError) as error:
        raise EdgemixError(
            f"{', '.join(paths)} is not laid out as {entry['format']} ({error!r}); correct `format`"
        ) from None
    for file in files.values():
        file.unlink(missing_ok=True)
    return digest.hexdigest()
