"""Finding utterances: in a folder of sound files with transcripts, or in a Kaldi data folder."""

import math
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import PathLike, require_named
from edgemix.corpus.characters import IGNORABLE
from edgemix.corpus.io.archives import files_in
from edgemix.corpus.speech.text_files import read_lines
from edgemix.corpus.speech.transcripts import spoken_words

Data = PathLike | Iterable[PathLike]
_SOUND_SUFFIX = re.compile(
    r"\.(wave?|flac|og[ga]|opus|mp[23]|sph|nist|wv1|aif[fc]?|au|caf|w64|rf64|m4a|mp4|aac|wma|webm)"
)
_TRANSCRIPT_SUFFIXES = (".lab", ".txt")
_LISTS_SUFFIX = ".dot"  # WSJ's: the transcripts of a folder's files, by id
# As sclite and WSJ have it. Sphinx adds a score.
_ID_LAST = re.compile(r"(?:(.*)\s)?\(([^\s()]+)(?: -?\d+)?\)")
_KALDI_LISTS = ("wav.scp", "text", "utt2spk", "segments", "reco2file_and_channel")


class Recording(NamedTuple):
    """An utterance: all of a sound file, or the seconds from `start` to `end`."""

    id: str
    speaker: str
    path: Path
    text: str | None
    start: float = 0.0
    end: float = math.inf
    channel: int | None = None  # from 0; None is the mean of all
    source: tuple[str, str] | None = None  # a segment's recording and channel, as CTM names them
    fault: str | None = None  # why it cannot be used, if a list or its transcript is wrong
    is_unnamed: bool = False  # whether `speaker` is only a place, which may hold many voices


def some(names: Iterable[object], shown: int = 10) -> str:
    """The first few names, and how many more there are."""
    listed = list(map(str, names))
    return ", ".join(listed[:shown]) + f" and {len(listed) - shown:,} more" * (len(listed) > shown)


def _lines_by_id(path: PathLike, encoding: str | None) -> Iterator[tuple[str, str, str]]:
    """Each line's place, its id, and the rest."""
    for place, line in read_lines(path, encoding):
        if fields := line.split(None, 1):
            yield place, IGNORABLE.sub("", fields[0]), "".join(fields[1:]).strip()


def read_by_id(path: PathLike, encoding: str | None = None) -> dict[str, str]:
    """Lines of an id and then words, as in Kaldi's `text`; or of words and then an (id)."""
    rows = list(_lines_by_id(path, encoding))
    ends = [_ID_LAST.fullmatch(f"{first} {rest}".strip()) for _, first, rest in rows]
    # Notes such as (laughs) may end lines too, but are letters alone, and repeat.
    ids = {end[2] for end in ends if end and (len(rows) > 2 or not end[2].isalpha())}
    if 2 * len(ids) > len(rows):
        if not all(ends):
            raise EdgemixError(f"{rows[ends.index(None)][0]}: no (id) ends this line; add one")
        rows = [(row[0], end[2], end[1] or "") for row, end in zip(rows, ends, strict=True) if end]
    table: dict[str, str] = {}
    for place, name, rest in rows:
        if name in table:
            raise EdgemixError(f"{place}: the id {name} is there twice; remove one")
        table[name] = rest
    return table


class _KaldiFolder:
    """Kaldi's lists. A wrong line costs only the utterances that depend on it."""

    def __init__(self, folder: Path, encoding: str | None, with_text: bool) -> None:
        self._folder = folder
        self._tables: dict[str, dict[str, str]] = defaultdict(dict)
        self._conflicts: dict[str, str] = {}  # the list that has two different lines for an id
        for kind in _KALDI_LISTS:
            if (folder / kind).exists() and (with_text or kind != "text"):
                for _, name, rest in _lines_by_id(folder / kind, encoding):
                    if self._tables[kind].setdefault(name, rest) != rest:
                        self._conflicts[name] = kind
        # Kaldi reads a path from where it is run, which is often two folders up.
        bases = (Path(), folder, *folder.resolve().parents[:2])
        self.paths = {
            name: next(
                (base / source for base in bases if os.path.isfile(base / source)), Path(source)
            )
            for name, line in self._tables["wav.scp"].items()
            if not (source := line.strip("\"'")).endswith("|")
            and not source.startswith("|")
            and source not in ("", "-")
        }

    def _recording(self, name: str, segment: str | None) -> Recording:
        source, *columns = [name] if segment is None else segment.split() or [""]
        named = self._tables["utt2spk"].get(name)
        speaker = named or (
            self._folder.name if source == name else "-".join([source, *columns[2:3]])
        )
        path = self.paths.get(source, self._folder / ("wav.scp" if segment is None else "segments"))
        found = Recording(name, speaker, path, self._tables["text"].get(name), is_unnamed=not named)
        if kind := self._conflicts.get(name) or self._conflicts.get(source):
            return found._replace(fault=f"its id is in {kind} twice; remove one line")
        if source in self._tables["wav.scp"] and source not in self.paths:
            return found._replace(
                fault="its line in wav.scp is a command, and none is ever run; "
                "give a sound file's path"
            )
        if segment is None:
            return found
        if source in self.paths:
            with suppress(ValueError):
                return self._segment(found, source, columns)
        return found._replace(
            fault="its line in segments needs a recording of wav.scp, a start, a later end, "
            "and perhaps a channel (0 or A for the first); mend it"
        )

    def _segment(self, whole: Recording, source: str, columns: Sequence[str]) -> Recording:
        """Raises ValueError unless the columns are a start, an end and perhaps a channel."""
        start, end = (float(time.replace(",", ".")) for time in columns[:2])
        side = columns[2] if len(columns) > 2 else "-1"
        channel = "AB".index(side.upper()) if side.upper() in ("A", "B") else int(side)
        if not (0 <= start < math.inf and (end == -1 or end >= start) and channel >= -1):
            raise ValueError
        named = self._tables["reco2file_and_channel"].get(source, "").split()
        if len(named) != 2:
            named = [source, side if side.isalpha() else str(max(channel, 0) + 1)]
        return whole._replace(
            start=start,
            end=math.inf if end == -1 else end,
            channel=None if channel == -1 else channel,
            source=(named[0], named[1]),
        )

    def recordings(self) -> list[Recording]:
        """One for each segment, or without `segments` for each sound file."""
        segments = self._tables["segments"] or dict.fromkeys(self._tables["wav.scp"])
        found = [self._recording(name, segment) for name, segment in segments.items()]
        if found and all(recording.fault for recording in found):
            raise EdgemixError(f"{self._folder}: {found[0].id} cannot be used, as {found[0].fault}")
        if soundless := self._tables["text"].keys() - segments.keys():
            warn(f"{len(soundless):,} transcripts have no sound: {some(sorted(soundless))}")
        return found


def _with_transcript(
    recording: Recording, paths: Sequence[Path], listed: str | None, encoding: str | None
) -> Recording:
    """A recording with the text of the files beside it, or else the one that is `listed`."""
    try:
        texts = [" ".join(line for _, line in read_lines(path, encoding)) for path in paths]
    except EdgemixError as error:
        return recording._replace(fault=str(error))
    if len(texts) > 1 and len({" ".join(spoken_words(text)).casefold() for text in texts}) > 1:
        return recording._replace(fault="it has two transcripts that differ; remove one")
    return recording._replace(text=next(iter(texts), listed))


def _ids(speakers: dict[Path, str]) -> list[str]:
    """The shortest kind of name that tells all the files apart."""
    spellings = (
        lambda path: path.stem,
        lambda path: f"{speakers[path]}-{path.stem}",
        lambda path: f"{speakers[path]}-{path.name}",
    )
    for spell in spellings:
        ids = [re.sub(r"[\s/]", "_", IGNORABLE.sub("", spell(path))) for path in speakers]
        if len(set(ids)) == len(ids):
            return ids
    taken = set()
    for number, path in enumerate(speakers):
        while ids[number] in taken:
            ids[number] += "+"
            warn(f"{path} would have another file's id, so it is called {ids[number]}")
        taken.add(ids[number])
    return ids


def _from_files(
    speakers: dict[Path, str], unnamed: set[Path], transcripts: Iterable[Path], encoding: str | None
) -> list[Recording]:
    """Pair each sound file, given with its speaker, with its transcript."""
    texts: dict[Path, list[Path]] = defaultdict(list)
    listed: dict[tuple[Path, str], str] = {}
    for path in sorted(transcripts, key=lambda path: path.suffix.lower()):
        if path.suffix.lower() == _LISTS_SUFFIX:
            listed |= {(path.parent, k.lower()): v for k, v in read_by_id(path, encoding).items()}
        else:
            stem = path.with_suffix("")  # a.wav.txt is a.wav's too.
            texts[stem.with_suffix("") if stem in speakers else stem].append(path)
    if soundless := texts.keys() - {path.with_suffix("") for path in speakers}:
        warn(
            f"{len(soundless):,} transcripts have no sound: "
            f"{some(texts[stem][0] for stem in sorted(soundless))}"
        )
    found = []
    for name, (path, speaker) in zip(_ids(speakers), speakers.items(), strict=True):
        recording = Recording(name, speaker, path, None, is_unnamed=path in unnamed)
        own = texts[path.with_suffix("")], listed.get((path.parent, path.stem.lower()))
        found.append(_with_transcript(recording, *own, encoding))
    return found


def _existing(data: Data) -> list[Path]:
    given = [data] if isinstance(data, str | os.PathLike) else list(data)
    for name in given:
        require_named(name)
        if not Path(name).exists():
            raise EdgemixError(f"{name} does not exist; check the path")
    return list(map(Path, given))


def _folder_of(path: Path) -> Path:
    return path if path.is_dir() else path.parent


def _is_kaldi(path: Path) -> bool:
    return path.name == "wav.scp" or (path / "wav.scp").exists()


def _sounds_and_transcripts(path: Path) -> tuple[list[Path], list[Path]]:
    """Those in a folder; or a sound file, and the transcripts beside it."""
    if path.is_dir():
        inside = list(files_in(path))
        sounds = [file for file in inside if _SOUND_SUFFIX.fullmatch(file.suffix.lower())]
        suffixes = (*_TRANSCRIPT_SUFFIXES, _LISTS_SUFFIX)
        return sounds, [file for file in inside if file.suffix.lower() in suffixes]
    beside = (
        Path(f"{stem}{case(suffix)}")
        for stem in dict.fromkeys([path.with_suffix(""), path])
        for suffix in _TRANSCRIPT_SUFFIXES
        for case in (str, str.upper)
    )
    return [path], [file for file in beside if os.path.exists(file)]


def input_files(data: Data, encoding: str | None = None) -> Iterator[Path]:
    """Every file that `find_recordings` reads or points to."""
    for path in _existing(data):
        if _is_kaldi(path):
            yield from (_folder_of(path) / kind for kind in _KALDI_LISTS)
            yield from _KaldiFolder(_folder_of(path), encoding, with_text=False).paths.values()
        else:
            for files in _sounds_and_transcripts(path):
                yield from files


def find_recordings(
    data: Data, encoding: str | None = None, with_text: bool = True
) -> list[Recording]:
    """The utterances of some folders, Kaldi data folders or sound files."""
    given = _existing(data)
    found: list[Recording] = []
    speakers: dict[Path, str] = {}
    transcripts: list[Path] = []
    unnamed: set[Path] = set()
    for path in given:
        folder = _folder_of(path)
        if _is_kaldi(path):
            found += _KaldiFolder(folder, encoding, with_text).recordings()
            continue
        sounds, texts = _sounds_and_transcripts(path)
        transcripts += texts if with_text else []
        is_flat = len({file.parent for file in sounds}) == 1  # as with one subfolder, `wav`
        unnamed |= {file for file in sounds if is_flat or file.parent == folder}
        for file in sounds:
            speakers[file] = "-".join(file.relative_to(folder).parts[:-1]) or folder.resolve().name
    found += _from_files(speakers, unnamed, transcripts, encoding)
    if not found:
        raise EdgemixError(
            f"no sound files in {some(given)}; give a folder of them, or one with wav.scp"
        )
    if repeated := [name for name, count in Counter(r.id for r in found).items() if count > 1]:
        raise EdgemixError(
            f"the ids {some(repeated)} are there twice; give these folders one at a time"
        )
    return found
