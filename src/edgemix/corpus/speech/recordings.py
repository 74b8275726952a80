"""Finding utterances: in a folder of sound files with transcripts, or in Kaldi's lists."""

import math
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import PathLike, require_named
from edgemix.corpus.io.archives import files_in
from edgemix.corpus.io.encodings import lenient_lines

Data = PathLike | Iterable[PathLike]
_SOUNDS = re.compile(
    r"\.(wave?|flac|og[ga]|opus|mp3|sph|nist|aif[fc]?|au|caf|w64|m4a|mp4|aac|wma|webm)"
)
_TRANSCRIPTS = (".lab", ".txt")


class Recording(NamedTuple):
    """An utterance: all of a sound file, or the seconds from `start` to `end`."""

    id: str
    speaker: str
    path: Path
    text: str | None
    start: float = 0.0
    end: float = math.inf


def some(names: Iterable[object], shown: int = 10) -> str:
    """The first few names, and how many more there are."""
    listed = list(map(str, names))
    return ", ".join(listed[:shown]) + f" and {len(listed) - shown:,} more" * (len(listed) > shown)


def read_by_id(path: PathLike, encoding: str | None = None) -> dict[str, str]:
    """Lines of an id and then anything."""
    table: dict[str, str] = {}
    for place, line in lenient_lines(path, encoding):
        name, *rest = line.split(None, 1)
        if name in table:
            raise EdgemixError(f"{place}: the id {name} is there twice; remove one")
        table[name] = "".join(rest).strip()
    return table


def _from_kaldi(folder: Path, encoding: str | None, with_text: bool) -> list[Recording]:
    def table(name: str) -> dict[str, str]:
        return read_by_id(folder / name, encoding) if (folder / name).exists() else {}

    paths = {}
    for name, source in table("wav.scp").items():
        if source.endswith("|") or source.startswith("|") or source in ("", "-"):
            raise EdgemixError(
                f"{folder / 'wav.scp'}: {name} is a command, and none is ever run; "
                "give a sound file's path"
            )
        # Kaldi reads a path from where it is run, which is often two folders up.
        tried = [base / source for base in (Path(), folder, *folder.resolve().parents[:2])]
        paths[name] = next((path for path in tried if path.is_file()), tried[0])
    texts, speakers, found = table("text") if with_text else {}, table("utt2spk"), []
    for name, segment in (table("segments") or {name: f"{name} 0 -1" for name in paths}).items():
        try:
            source, *times = segment.split()[:3]
            start, end = map(float, times)
            if not (0 <= start < math.inf and (end == -1 or end >= start)):
                raise ValueError
            speaker = speakers.get(name, source if source != name else folder.name)
            found.append(
                Recording(
                    name,
                    speaker,
                    paths[source],
                    texts.get(name),
                    start,
                    math.inf if end == -1 else end,
                )
            )
        except (ValueError, KeyError):
            wanted = "a recording of wav.scp, a start and a later end"
            raise EdgemixError(f"{folder / 'segments'}: {name} needs {wanted}; mend it") from None
    if unheard := texts.keys() - {recording.id for recording in found}:
        warn(f"{len(unheard):,} transcripts have no sound: {some(sorted(unheard))}")
    if unlisted := [recording for recording in found if recording.id not in speakers]:
        assumed = len({recording.speaker for recording in unlisted})
        warn(
            f"{len(unlisted):,} utterances are not in utt2spk, and are taken as {assumed} speakers'"
        )
    return found


def _transcript(paths: Sequence[Path], encoding: str | None) -> str | None:
    try:
        texts = [" ".join(line for _, line in lenient_lines(path, encoding)) for path in paths]
    except EdgemixError as error:
        warn(str(error))
        return None
    if len(set(texts)) > 1:
        warn(f"{paths[0]} and {paths[1].name} differ; the first is used")
    return next(iter(texts), None)


def _from_files(
    sounds: dict[Path, str], others: Iterable[Path], encoding: str | None
) -> list[Recording]:
    """`sounds` has each file's speaker."""
    texts: dict[Path, list[Path]] = {}
    for path in sorted(
        (p for p in others if p.suffix.lower() in _TRANSCRIPTS), key=lambda p: p.suffix.lower()
    ):
        stem = path.with_suffix("")  # a.wav.txt is a.wav's too.
        texts.setdefault(stem.with_suffix("") if stem in sounds else stem, []).append(path)
    if unheard := texts.keys() - {path.with_suffix("") for path in sounds}:
        warn(
            f"{len(unheard):,} transcripts have no sound: "
            f"{some(texts[stem][0] for stem in sorted(unheard))}"
        )
    spellings = (
        lambda path: path.stem,
        lambda path: f"{sounds[path]}-{path.stem}",
        lambda path: f"{sounds[path]}-{path.name}",
    )
    for spell in spellings:
        ids = [re.sub(r"[\s/]", "_", spell(path)) for path in sounds]
        if len(set(ids)) == len(ids):
            break
    else:
        raise EdgemixError(
            f"two files would have the id {Counter(ids).most_common(1)[0][0]}; rename one"
        )
    return [
        Recording(name, speaker, path, _transcript(texts.get(path.with_suffix(""), []), encoding))
        for name, (path, speaker) in zip(ids, sounds.items(), strict=True)
    ]


def find_recordings(
    data: Data, encoding: str | None = None, with_text: bool = True
) -> list[Recording]:
    """The utterances of a folder, of Kaldi's lists in one, or of some sound files."""
    given = [data] if isinstance(data, str | os.PathLike) else list(data)
    found: list[Recording] = []
    sounds: dict[Path, str] = {}
    others: list[Path] = []
    loose = set()  # the speakers of files that lie in no subfolder
    for name in given:
        require_named(name)
        if not (path := Path(name)).exists():
            raise EdgemixError(f"{path} does not exist; check the path")
        if path.name == "wav.scp" or (path / "wav.scp").exists():
            found += _from_kaldi(path if path.is_dir() else path.parent, encoding, with_text)
            continue
        folder = path if path.is_dir() else path.parent
        inside = list(files_in(path)) if path.is_dir() else [path]
        for file in inside:
            if file == path or _SOUNDS.fullmatch(file.suffix.lower()):
                sounds[file] = (
                    "-".join(file.relative_to(folder).parts[:-1]) or folder.resolve().name
                )
                loose |= {sounds[file]} if file.parent == folder else set()
        beside = (
            path.with_suffix(case(suffix)) for suffix in _TRANSCRIPTS for case in (str, str.upper)
        )
        others += inside if path.is_dir() else [file for file in beside if file.exists()]
    if loose and len(sounds) > 1:
        warn(
            f"the files that lie directly in {some(sorted(loose))} are taken as one speaker's for "
            "each folder; give each speaker a subfolder if they are not"
        )
    found += _from_files(sounds, others * with_text, encoding)
    if not found:
        raise EdgemixError(
            f"no sound files in {some(given)}; give a folder of them, or one with wav.scp"
        )
    if repeated := [name for name, count in Counter(r.id for r in found).items() if count > 1]:
        raise EdgemixError(
            f"the ids {some(repeated)} are there twice; give these folders one at a time"
        )
    return found
