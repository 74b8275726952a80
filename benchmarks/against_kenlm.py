"""Time, peak memory and file size, against KenLM on the same text, in turn, several times."""

import json
import math
import tempfile
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import pandas as pd
from peer import EDGEMIX, TASK, Run, kenlm_arguments, queried, report, timed, write_texts

from edgemix.analysis.common.tables import Table
from edgemix.base.tidy import Row, write_table

ORDERS, SCORING_ROUNDS = (3, 5), 5
MODELS = {
    "depth 2, Good-Turing": ["--depth=2", "--estimator=good-turing"],
    "depth 2, Good-Turing, nodes": ["--depth=2", "--estimator=good-turing", "--model=node"],
    "depth 2, Kneser-Ney": ["--depth=2"],
    "default": [],
}
PAIRS = [
    ("online log-loss, edge", "lmplz, order 3"),
    ("train depth 2, Good-Turing", "lmplz and build_binary, order 3"),
    ("train depth 2, Kneser-Ney", "lmplz and build_binary, order 3"),
    ("train default", "lmplz and build_binary, order 5"),
    ("perplexity depth 2, Good-Turing", "query, order 3"),
    ("perplexity depth 2, Kneser-Ney", "query, order 3"),
    ("perplexity default", "query, order 5"),
    ("online log-loss, edge", "online log-loss, node"),
    ("train depth 2, Good-Turing", "train depth 2, Good-Turing, nodes"),
]


def row(name: str, *runs: Run, **more: float) -> Row:
    times = {key: sum(getattr(run, key) for run in runs) for key in ("seconds", "cpu_seconds")}
    return {"name": name, **times, "peak_mb": max(run.peak_mb for run in runs), **more}


def kenlm_training(programs: Path, scratch: Path) -> Iterator[Row]:
    for order in ORDERS:
        arpa, binary = scratch / "model.arpa", scratch / f"{order}.binary"
        options = ["-o", order, "-S", "4G", "-T", scratch, "--arpa", arpa]
        counted = timed(programs / "lmplz", *options, stdin=scratch / "train")
        built = timed(programs / "build_binary", arpa, binary)
        megabytes = binary.stat().st_size / 1e6
        yield row(f"lmplz, order {order}", counted)
        yield row(f"lmplz and build_binary, order {order}", counted, built, file_mb=megabytes)
        arpa.unlink()


def our_training(work: Path, tokens: Path, scratch: Path) -> Iterator[Row]:
    for pruning in ("edge", "node"):
        run = timed(*TASK, "online_loss", tokens, pruning)
        seconds = float(run.output.split()[-1])
        yield row(f"online log-loss, {pruning}", run, seconds=seconds, cpu_seconds=math.nan)
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        run = timed(*TASK, "prepare_text", work / "text", folder)
    count, seconds = map(float, run.output.split())
    yield row("prepare raw text", run, seconds=seconds, tokens=count)
    for name, options in MODELS.items():
        model = scratch / name
        run = timed(*EDGEMIX, "train", scratch / "train", "--tokenized", "-o", model, *options)
        yield row(f"train {name}", run, file_mb=model.stat().st_size / 1e6)


def scoring(programs: Path, scratch: Path) -> Iterator[Row]:
    for name in MODELS:
        run = timed(*EDGEMIX, "perplexity", scratch / name, scratch / "test", "--json")
        yield row(f"perplexity {name}", run, perplexity=json.loads(run.output)["perplexity"])
    for order in ORDERS:
        run, perplexity = queried(programs, scratch / f"{order}.binary", scratch / "test")
        yield row(f"query, order {order}", run, perplexity=perplexity)


def summary(runs: pd.DataFrame) -> Table:
    by_name = {name: rows.set_index("round") for name, rows in runs.groupby("name")}

    def cell(ours: pd.DataFrame, peer: pd.DataFrame, column: str, digits: int) -> str:
        if ours[column].isna().all():
            return ""
        medians = f"{ours[column].median():.{digits}f} / {peer[column].median():.{digits}f}"
        return f"{medians} = {(ours[column] / peer[column]).median():.2f}"

    columns = {"seconds": 1, "cpu_seconds": 1, "peak_mb": 0, "file_mb": 0, "perplexity": 1}
    rows = [
        [a, b, *(cell(by_name[a], by_name[b], *column) for column in columns.items())]
        for a, b in PAIRS
    ]
    prepared = by_name["prepare raw text"]
    caption = (
        f"Ours / the peer's = the ratio within a round, as medians. Rounds: {len(prepared)} of "
        f"training, and {SCORING_ROUNDS} of scoring. Raw text is prepared at "
        f"{(prepared['tokens'] / prepared['seconds']).median() / 1e6:.1f}M tokens a second."
    )
    return Table(
        caption,
        ["Ours", "Peer", "Seconds", "CPU seconds", "Peak MB", "File MB", "Perplexity"],
        rows,
    )


def main() -> None:
    arguments = kenlm_arguments(__doc__, rounds=3)
    programs, tokens = arguments.programs, arguments.tokens
    rows = []
    with tempfile.TemporaryDirectory(dir=arguments.output) as folder:
        scratch = Path(folder).resolve()
        write_texts(tokens, scratch)
        # Compile before any clock runs, as KenLM has.
        warm_up = ["--tokenized", "--depth=1", "-o", scratch / "warm"]
        timed(*EDGEMIX, "train", scratch / "train", *warm_up)
        timed(*EDGEMIX, "perplexity", scratch / "warm", scratch / "little")
        training = (
            chain(
                our_training(tokens.parents[2], tokens, scratch), kenlm_training(programs, scratch)
            )
            for _ in range(arguments.rounds)
        )
        for rounds in (training, (scoring(programs, scratch) for _ in range(SCORING_ROUNDS))):
            for number, measured in enumerate(rounds):
                for result in measured:
                    print(result, flush=True)
                    rows.append({"round": number} | result)
    runs = pd.DataFrame(rows)
    write_table(runs, arguments.output / "kenlm.csv")
    report(summary(runs), "kenlm", arguments.output)


if __name__ == "__main__":
    main()
