"""What `edgemix run --brief` says at the end of a run."""

import csv
import os
from collections import defaultdict
from pathlib import Path

_SHOWN_SUFFIXES = (".png", ".md", ".ipynb")


def _verdicts(paths: list[Path]) -> list[str]:
    claims: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for path in (path for path in paths if path.name == "verdicts.csv"):
        for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
            claims[row["claim"]][row["verdict"]].append(row["corpus"])
    return ["", "Verdicts"] * bool(claims) + [
        f"  {claim}: " + "; ".join(f"{verdict} ({', '.join(c)})" for verdict, c in by.items())
        for claim, by in claims.items()
    ]


def _answers(paths: list[Path]) -> list[str]:
    if not (places := [path.parent for path in paths if path.name == "differences.csv"]):
        return []
    from edgemix.analysis.methods.answers import ONLY_BUILT_IN, answer  # This loads pandas.

    return [line for place in places for line in ("", *answer(place))] + [
        "",
        ONLY_BUILT_IN,
    ]


def summary(made: list[Path], page: Path, start: Path) -> list[str]:
    """The answer, the verdicts and the files to open among those `made`, as seen from `start`."""
    paths = [path for path in made if path.exists()]
    by_folder = defaultdict(list)
    for path in [path for path in paths if path.suffix in _SHOWN_SUFFIXES] or paths[-1:]:
        by_folder[os.path.relpath(path.parent, start)].append(path.name)
    listed = [f"  {place}/: {' '.join(names)}" for place, names in by_folder.items()]
    listed += ["", f"All on one page: {os.path.relpath(page, start)}"] if page.exists() else []
    return [*_answers(paths), *_verdicts(paths), "", "Open", *listed]
