"""Sharded replay on ever longer text, through the workflow, with each job's own memory capped.

The longer texts are a real corpus's training sentences, drawn again with repetition.
"""

import argparse
import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from peer import report

from edgemix.analysis.common.tables import Table
from edgemix.base.arrays import sentence_bounds
from edgemix.base.counting import count_symbols
from edgemix.base.tidy import write_table
from edgemix.corpus.datasets.cuts import Cut, read_facts
from edgemix.corpus.datasets.splits import write_sentences

CAP_BYTES = 4 * 10**9
WORK = "results/sampled/work/seed1999/v1"


def write_sampled(source: Path, times: int, folder: Path) -> Cut:
    cut, random = Cut.open(source), np.random.default_rng(times)
    bounds = sentence_bounds(cut.text)
    sentences = np.searchsorted(bounds, cut.test_start)
    drawn = random.integers(sentences, size=times * sentences)
    tested = np.arange(sentences, len(bounds) - 1)
    shutil.copytree(source, folder, ignore=shutil.ignore_patterns("text.npy"))
    write_sentences(cut.text, bounds, np.append(drawn, tested), folder / "text.npy")
    facts = read_facts(source) | {"train_tokens": int(np.diff(bounds)[drawn].sum())}
    (folder / "facts.json").write_text(json.dumps(facts))
    return Cut.open(folder)


def cap_memory() -> None:
    # This counts all that a process allocates, but not the read-only text that jobs share.
    resource.setrlimit(resource.RLIMIT_DATA, (CAP_BYTES, CAP_BYTES))


def measure(source: Path, times: int, shards: int, folder: Path) -> dict[str, float]:
    cut = write_sampled(source, times, folder / WORK / "tokens")
    config = {"run": {}, "shards": shards, "adaptations": ["none"], "estimators": ["good-turing"]}
    config["cuts"] = [{"vocabulary": 1, "depth": 2}]
    config["corpora"] = {"sampled": {"path": "."}}
    (folder / "config.json").write_text(json.dumps(config))
    target = "results/sampled/figure4.csv"
    command = [sys.executable, "-m", "edgemix", "run", target, "--configfile", "config.json"]
    started = time.perf_counter()
    only = ["--allowed-rules", "shard", "measure", "figure4", "--quiet", "all"]
    subprocess.run([*command, *only], cwd=folder, preexec_fn=cap_memory, check=True)
    seconds = time.perf_counter() - started
    timings = folder.glob("results/sampled/timings/*.tsv")
    jobs = pd.concat(pd.read_csv(path, sep="\t") for path in timings)
    return {
        "tokens": len(cut.text),
        "shards": shards,
        "seconds": seconds,
        "job_seconds": jobs["s"].sum(),
        "resident_mb": jobs["max_rss"].max() * 2**20 / 1e6,
        "text_mb": cut.text.nbytes / 1e6,
        "largest_subtree": count_symbols(cut.text, cut.alphabet).max(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tokens", type=Path, help="a cut's `tokens` folder, under work/")
    parser.add_argument("--output", type=Path, default=Path("results/benchmarks"))
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    rows = []
    # Twelve times the training text is ten times the whole of enwiki.
    for times, shards in ((1, 2), (1, 4), (1, 20), (4, 20), (12, 20)):
        with tempfile.TemporaryDirectory(dir=arguments.output) as folder:
            rows.append(measure(arguments.tokens, times, shards, Path(folder)))
        print(*(f"{key} {value:,.0f}" for key, value in rows[-1].items()), sep=", ", flush=True)
    write_table(pd.DataFrame(rows), arguments.output / "scale.csv")
    caption = (
        f"Both mixtures at depth 2 on sampled text, each job under a {CAP_BYTES / 1e9:g} GB cap. "
        "Resident memory, the largest job's, includes the mapped text, which the cap leaves out."
    )
    header = ["Tokens", "Shards", "Seconds", "Job seconds", "Resident MB", "Text MB"]
    cells = [[f"{value:,.0f}" for value in row.values()] for row in rows]
    report(Table(caption, [*header, "Largest subtree"], cells), "scale", arguments.output)


if __name__ == "__main__":
    main()
