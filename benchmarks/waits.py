"""The waits of a new user, at some commit and in this checkout, in turns. Run `make` first."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from peer import Run, report, timed

from edgemix.analysis.common.tables import Table
from edgemix.base.provenance import HOME

TUTORIAL_WORDS = 1_000_000


def edgemix_in(folder: Path, code: Path, *arguments: object) -> Run:
    """Run the command that is installed in `code`. Its kernels are kept in `folder`."""
    variables = os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    return timed(code / ".venv/bin/edgemix", *arguments, cwd=folder, env=variables)


def first_train(folder: Path, code: Path) -> Run:
    return edgemix_in(folder, code, "train", HOME / "examples/story.txt", "-o", "story.bin")


def default_run(folder: Path, code: Path) -> Run:
    """The downloads are left out, since they time the network."""
    downloads = [path.relative_to(HOME) for path in HOME.glob("resources/*/download")]
    edgemix_in(folder, code, "run", "--brief", *downloads)
    return edgemix_in(folder, code, "run", "--brief")


def tutorial(folder: Path) -> Iterator[Run]:
    """The tutorial's config on the start of `reviews`, and again after an edit of its method."""
    page = (HOME / "docs/your-study.md").read_text(encoding="utf-8")
    for content, name in re.findall(r"```\w+\n(# (\S+)\n.*?)```", page, re.DOTALL):
        (folder / name).write_text(content)
    reviews = (HOME / "results/reviews/work/text/all.txt").read_text(encoding="utf-8")
    text = " ".join(reviews.split(" ", TUTORIAL_WORDS)[:-1])
    (folder / "text.txt").write_text(text, encoding="utf-8")
    method = (folder / "mine.py").read_text()
    for version in (method, method.replace("parent) / total", "parent) * (1 / total)")):
        (folder / "mine.py").write_text(version)
        yield edgemix_in(folder, HOME, "run", "--brief", "--configfile", "study.yaml")


def installed(commit: str, folder: Path) -> Path:
    archive = folder / "commit.tar"
    subprocess.run(["git", "-C", HOME, "archive", "-o", archive, commit], check=True)
    shutil.unpack_archive(archive, folder / "commit", filter="data")
    timed("make", "-C", folder / "commit", "install")
    return folder / "commit"


def summary(runs: pd.DataFrame, commit: str, edited: list[Run]) -> Table:
    def cell(own: pd.DataFrame, column: str, digits: int) -> str:
        now, then = (own[own["is_checkout"] == side].set_index("round")[column] for side in (1, 0))
        medians = f"{now.median():.{digits}f} / {then.median():.{digits}f}"
        return f"{medians} = {(now / then).median():.2f}"

    columns = {"seconds": 1, "cpu_seconds": 1, "peak_mb": 0}
    rows = [
        [wait, str(own["round"].nunique()), *(cell(own, *column) for column in columns.items())]
        for wait, own in runs.groupby("wait", sort=False)
    ]
    caption = (
        f"With no kernel compiled yet. Medians: now / at commit {commit} = the median ratio within "
        f"a round. On a million words, the tutorial's config takes {edited[0].seconds:.0f} s at "
        f"first, and {edited[1].seconds:.0f} s from an edit of its method to the new page."
    )
    return Table(caption, ["Wait", "Rounds", "Seconds", "CPU seconds", "Largest job's MB"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", help="to compare with; it is installed in a temporary folder")
    parser.add_argument("--rounds", type=int, default=2, help="of the default run (default: 2)")
    arguments = parser.parse_args()
    waits = {
        "the first train of a short story": (first_train, 5),
        "the default run": (default_run, arguments.rounds),
    }
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        trees = [installed(arguments.commit, Path(scratch)), HOME]
        timed(sys.executable, "-m", "compileall", "-q", *(tree / "src" for tree in trees))
        for wait, (measure, rounds) in waits.items():
            for number in range(rounds):
                for code in trees[:: -1 if number % 2 else 1]:
                    with tempfile.TemporaryDirectory() as folder:
                        run = measure(Path(folder), code)._replace(output="")._asdict()
                    rows.append({"wait": wait, "round": number, "is_checkout": code == HOME} | run)
                    print(rows[-1], flush=True)
        edited = list(tutorial(Path(scratch)))
    report(summary(pd.DataFrame(rows), arguments.commit, edited), "waits")


if __name__ == "__main__":
    main()
