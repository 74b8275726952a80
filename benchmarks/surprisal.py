"""The time that a table of surprisals takes for a million words that the model has not seen.

usage: python benchmarks/surprisal.py TEXT, where TEXT has at least two million words of raw text
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import edgemix
from edgemix.analysis.common.tables import Table
from edgemix.base.files import write_text

WORDS = 1_000_000
MODELS = {
    "default": {},
    "Kneser-Ney": {"model": "kneser-ney"},
    "classes 50, 150, 500": {"classes": (50, 150, 500)},
}


def take(lines):
    taken, words = [], 0
    while words < WORDS:
        taken.append(next(lines))
        words += len(taken[-1].split())
    return taken


def cpu_seconds():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(action, *arguments):
    wall, cpu = time.perf_counter(), cpu_seconds()
    action(*arguments)
    return f"{time.perf_counter() - wall:.1f} ({cpu_seconds() - cpu:.1f})"


def measure(model, items, folder):
    model.surprisal(items[:9], by="token")  # Load the kernels.
    model.save(folder / "model.bin")
    (folder / "items.txt").write_text("".join(items), encoding="utf-8")
    command = [sys.executable, "-m", "edgemix", "surprisal", folder / "model.bin"]
    return [
        timed(model.surprisal, items, "word"),
        timed(model.surprisal, items, "token"),
        timed(subprocess.check_call, [*command, folder / "items.txt", "-o", folder / "out.csv"]),
    ]


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file, tempfile.TemporaryDirectory() as scratch:
        training, items = take(file), take(file)
        rows = [
            [name, *measure(edgemix.train(training, **options), items, Path(scratch))]
            for name, options in MODELS.items()
        ]
    caption = "Seconds (and CPU seconds) for a million words, after training on another million."
    table = Table(caption, ["Model", "By word", "By token", "The command"], rows).markdown()
    Path("results/benchmarks").mkdir(parents=True, exist_ok=True)
    write_text("results/benchmarks/surprisal.md", table)
    print(table)
