"""The end of every run: each corpus's manifest, and the page that shows the results."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from edgemix.analysis.index import write_index
from edgemix.pipeline.config import Config
from edgemix.pipeline.manifest import manifest, write_manifest


def finish(folder: Path, planned: Sequence[str], config: Config, places: Iterable[Path]) -> None:
    """Write the manifest in each of `places`, and the page for the `planned` files that exist."""
    paths = [path for path in map(Path, planned) if path.exists()]
    for place in places:
        tables = [path for path in paths if path.parent == place and path.suffix == ".csv"]
        write_manifest(place, manifest(place, config, tables))
    write_index(folder, paths)


def finish_partial_run(folder: Path, planned: Sequence[str], config: Config, start: float) -> None:
    """`finish`, for the corpora that have a new result, unless a job has just done so."""

    def is_new(path: Path) -> bool:
        return path.exists() and path.stat().st_mtime >= start

    places = {path.parent for path in map(Path, planned) if is_new(path)} & set(folder.glob("*"))
    if places and not is_new(folder / "index.html"):
        finish(folder, planned, config, places)
