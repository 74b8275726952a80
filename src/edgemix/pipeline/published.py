"""The committed results: copying them there, redrawing them, and checking a run against them.

No rule reads or declares these files. In a fresh clone Snakemake could not tell that they are
out of date, so it must never take them for its own.
"""

import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

from edgemix.analysis import folder, verdicts
from edgemix.analysis.exhibits import EXHIBITS, TABLE, corpora_of
from edgemix.base import files
from edgemix.base.provenance import HOME
from edgemix.base.tidy import join_tables, write_table
from edgemix.pipeline.config import complete
from edgemix.pipeline.manifest import manifest, write_manifest
from edgemix.pipeline.schema import Config

RESULTS = Path("results")
PUBLISHED = RESULTS / "published"
_TIMED_COLUMNS = ["seconds", "peak_mb"]
_TOLERANCE = 1e-6
_QUOTED = re.compile(r"(<!-- results/published/(\S+) (\d+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _without_local_paths(config: Config, corpus: str) -> Config:
    entry = {key: value for key, value in config["corpora"][corpus].items() if key != "path"}
    if entry.get("url", "").startswith("file:"):
        del entry["url"]
    kept = {key: value for key, value in config.items() if key not in ("text", "output")}
    return kept | {"corpora": {corpus: entry}}


def _judge(place: Path) -> None:
    """A corpus's tables may come from several runs, each of which judged only its own."""
    if (path := place / "verdicts.csv").exists():
        tables = {table.stem: join_tables([table]) for table in place.glob("*.csv")}
        write_table(verdicts.judge(tables), path)
        folder.render(path, TABLE)


def publish(paths: Iterable[str], config: Config) -> None:
    """Copy results, each at `results/<corpus>/<name>`, and describe how they were made."""
    places = set()
    for path in map(Path, paths):
        places.add(path.parent)
        (PUBLISHED / path.parent.name).mkdir(parents=True, exist_ok=True)
        files.copy(path, PUBLISHED / path.parent.name / path.name)
    for place in places:
        _judge(target := PUBLISHED / place.name)
        public = _without_local_paths(config, place.name)
        write_manifest(target, manifest(place, public, target.glob("*.csv")))


def with_current_tables(page: str) -> str:
    """Refill each `<!-- results/published/FILE N -->` block with that file's Nth table."""

    def refilled(block: re.Match[str]) -> str:
        text = (HOME / PUBLISHED / block[2]).read_text(encoding="utf-8")
        tables = re.findall(r"(?:^[^|\n].*\n\n)?(?:^\|.*\n)+", text, re.MULTILINE)
        return f"{block[1]}\n{tables[int(block[3]) - 1]}\n{block[4]}"

    return _QUOTED.sub(refilled, page)


def pages() -> list[Path]:
    """The manual."""
    return [HOME / "README.md", *sorted(HOME.glob("docs/*.md"))]


def redraw() -> None:
    """Make every published figure and table again, and the manual's copies, from the CSV files."""
    folder.redraw(PUBLISHED)
    paths = (PUBLISHED / name / "verdicts.csv" for name in verdicts.HEADLINE_CORPORA)
    headline = verdicts.headline(join_tables(paths))
    files.write_text(PUBLISHED / "verdicts.md", verdicts.summary(headline).markdown().lstrip())
    for page in pages():
        files.write_text(page, with_current_tables(page.read_text(encoding="utf-8")))


def difference(ours: Path, published: Path) -> str | None:
    """How two CSV files differ, timings aside."""
    for path in (ours, published):
        if not path.exists():
            return f"{path} is missing"
    tables = [join_tables([path]) for path in (ours, published)]
    new, old = (table.drop(columns=_TIMED_COLUMNS, errors="ignore") for table in tables)
    try:
        pd.testing.assert_frame_equal(new, old, check_dtype=False, rtol=_TOLERANCE, atol=1e-9)
    except AssertionError as error:
        return f"{ours} differs from {published}: {' '.join(str(error).split())[:200]}"
    return None


def _default_tables() -> Iterator[Path]:
    run = complete({})["run"]
    names = (name for name in EXHIBITS if name != "verdicts")  # Those follow from the tables.
    return (Path(corpus, f"{name}.csv") for name in names for corpus in corpora_of(name, run))


def verify() -> None:
    """Compare the default run's numbers with the published ones."""
    tables = list(_default_tables())
    if found := [text for t in tables if (text := difference(RESULTS / t, PUBLISHED / t))]:
        sys.exit("\n".join([*found, "If the change is meant, run `make publish`."]))
    print(f"All {len(tables)} tables agree with {PUBLISHED}.")


if __name__ == "__main__":
    {"figures": redraw, "verify": verify}[sys.argv[1]]()
