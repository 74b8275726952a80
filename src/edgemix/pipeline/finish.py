"""The end of every run: each corpus's manifest, and the page that shows the results."""

import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from edgemix.analysis.index import write_index
from edgemix.pipeline.manifest import manifest, write_manifest
from edgemix.pipeline.schema import Config

_MAKERS = ("config", "code_hash", "content_sha256", "methods_code_hash", "methods_sha256")


def _tables(place: Path, planned: Sequence[str]) -> list[Path]:
    paths = (path for path in map(Path, planned) if path.parent == place and path.suffix == ".csv")
    return [path for path in paths if path.exists()]


def finish(folder: Path, planned: Sequence[str], config: Config, places: Iterable[Path]) -> None:
    """End a whole run: write the manifest in each of `places`, and the page."""
    for place in places:
        write_manifest(place, manifest(place, config, _tables(place, planned)))
    write_index(folder, map(Path, planned))


def _vouched_for(place: Path, new: Config) -> set[str]:
    """The tables that the earlier manifest lists, if the same config, code and data made them."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        old = json.loads((place / "manifest.json").read_bytes())
        if all(old[key] == new[key] for key in _MAKERS):
            return {name for name, _ in old["tables_sha256"].items() & new["tables_sha256"].items()}
    return set()


def finish_partial_run(folder: Path, planned: Sequence[str], config: Config, start: float) -> None:
    """End a run of a few targets. A manifest lists no table that another config may have made."""

    def is_new(path: Path) -> bool:
        return path.exists() and path.stat().st_mtime >= start

    places = {path.parent for path in map(Path, planned) if is_new(path)} & set(folder.glob("*"))
    if not places or is_new(folder / "index.html"):
        return
    for place in places:
        content = manifest(place, config, _tables(place, planned))
        kept, listed = _vouched_for(place, content), content["tables_sha256"]
        current = {name: listed[name] for name in listed if name in kept or is_new(place / name)}
        write_manifest(place, content | {"tables_sha256": current})
    write_index(folder, [path for path in map(Path, planned) if path.exists()])
