"""The end of every run: each corpus's manifest, and the page that shows the results."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from edgemix.analysis.index import write_index
from edgemix.pipeline import records
from edgemix.pipeline.config import users_settings
from edgemix.pipeline.manifest import manifest, write_manifest
from edgemix.pipeline.schema import Config


def _tables(place: Path, planned: Sequence[str]) -> list[Path]:
    paths = (path for path in map(Path, planned) if path.parent == place and path.suffix == ".csv")
    return [path for path in paths if path.exists()]


def finish(folder: Path, planned: Sequence[str], config: Config, places: Iterable[Path]) -> None:
    """End a whole run: write the manifest in each of `places`, and the page."""
    for place in places:
        write_manifest(place, manifest(place, config, _tables(place, planned)))
    write_index(folder, map(Path, planned))


def finish_partial_run(planned: Sequence[str], config: Config, start: float, rules: Any) -> None:
    """End a run of a few targets, leaving out what an earlier config or method made."""
    folder = Path(config["output"])

    def is_new(path: Path) -> bool:
        return path.exists() and path.stat().st_mtime >= start

    places = {path.parent for path in map(Path, planned) if is_new(path)} & set(folder.glob("*"))
    if places and not is_new(folder / "index.html"):
        records.forget_page(folder)
        records.require_unchanged(users_settings(config))
        finish(folder, records.current_among(planned, rules), config, places)
