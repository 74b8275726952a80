"""KenLM, the peer that speed is measured against, and timing of whole processes."""

import argparse
import os
import re
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from edgemix.analysis.common.tables import Table
from edgemix.base.arrays import END, UNKNOWN, blocks
from edgemix.base.files import write_text
from edgemix.corpus.datasets.cuts import Cut, read_words

EDGEMIX = (sys.executable, "-m", "edgemix")
TASK = (sys.executable, Path(__file__).with_name("tasks.py"))
OUTPUT = Path("results/benchmarks")
SEED = ("--seed", 1999)  # The workflow clusters its words with this one.
KENLM = "kenlm==0.3.0"
PROGRAMS = ("lmplz", "build_binary", "query")
NEEDS = (
    "cmake, a C++ compiler and Boost; on Debian: apt-get install cmake g++ "
    "libboost-{program-options,system,thread,test}-dev zlib1g-dev libbz2-dev liblzma-dev"
)


def build_kenlm(folder: Path) -> Path:
    """Build KenLM's programs from its PyPI source, once. Returns the folder that holds them."""
    build = folder / "build"
    if all((build / "bin" / name).exists() for name in PROGRAMS):
        return build / "bin"
    pip = [sys.executable, "-m", "pip", "download", "--no-deps", "--no-binary", "kenlm"]
    try:
        subprocess.run([*pip, "--quiet", "-d", folder, KENLM], check=True)
        with tarfile.open(next(folder.glob("kenlm-*.tar.gz"))) as source:
            source.extractall(folder, filter="data")
        source_folder = next(path for path in folder.glob("kenlm-*") if path.is_dir())
        subprocess.run(["cmake", "-S", source_folder, "-B", build], check=True)
        subprocess.run(["cmake", "--build", build, "-j", "2", "--target", *PROGRAMS], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"cannot build KenLM ({error}); it needs {NEEDS}")
    return build / "bin"


class Run(NamedTuple):
    seconds: float
    peak_mb: float
    output: str
    cpu_seconds: float


def timed(*command: object, stdin: Path | None = None, **popen: Any) -> Run:
    """Run a process to its end, for its times and the peak memory of it or its largest child."""
    with (
        open(stdin or os.devnull, "rb") as source,
        tempfile.TemporaryFile("w+") as output,
        tempfile.TemporaryFile("w+") as errors,
    ):
        started = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdin=source, stdout=output, stderr=errors, **popen
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode != 0:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.read()[-2000:]}")
        return Run(seconds, usage.ru_maxrss * 1024 / 1e6, output.read(), sum(usage[:2]))


def queried(programs: Path, model: Path, text: Path) -> tuple[Run, float]:
    """KenLM's `query`, and the perplexity that it finds."""
    run = timed(programs / "query", "-v", "summary", model, stdin=text)
    return run, float(re.findall(r"including OOVs:\s*(\S+)", run.output)[0])


def write_texts(tokens: Path, scratch: Path) -> None:
    cut = Cut.open(tokens)
    words = np.array([f"{word} ".encode() for word in read_words(tokens)], object)
    words[UNKNOWN], words[END] = b"UNKNOWN_WORD ", b"\n"  # KenLM refuses <unk> in its input.
    for name, text in (("train", cut.train), ("test", cut.test), ("little", cut.valid)):
        with (scratch / name).open("wb") as file:
            file.writelines(b"".join(words[text[block]].tolist()) for block in blocks(len(text)))


def report(table: Table, name: str, folder: Path = OUTPUT) -> None:
    """Write a benchmark's table, and show it."""
    folder.mkdir(parents=True, exist_ok=True)
    write_text(folder / f"{name}.md", table.markdown())
    print(table.markdown())


def kenlm_arguments(description: str | None, **more: object) -> argparse.Namespace:
    """The command line of a benchmark on a cut, with KenLM's `programs` built."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("tokens", type=Path, help="a cut's `tokens` folder, under work/")
    parser.add_argument("--kenlm", type=Path, default=Path("resources/kenlm"), help="built here")
    parser.add_argument("--output", type=Path, default=OUTPUT)
    for name, default in more.items():
        parser.add_argument(
            f"--{name}", type=type(default), default=default, help=f"(default: {default})"
        )
    arguments = parser.parse_args()
    arguments.programs = build_kenlm(arguments.kenlm)
    arguments.output.mkdir(parents=True, exist_ok=True)
    return arguments
