"""Time, peak memory and file size, against KenLM on the same text, in turn, several times."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from peer import EDGEMIX, TASK, Run, kenlm_arguments, queried, timed, write_texts

from edgemix.analysis.common.tables import Table
from edgemix.base.files import write_text
from edgemix.base.tidy import write_table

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


def row(name: str, *runs: Run, **more: float) -> dict[str, object]:
    seconds, peak = sum(run.seconds for run in runs), max(run.peak_mb for run in runs)
    return {"name": name, "seconds": seconds, "peak_mb": peak, **more}


def kenlm_rows(programs: Path, order: int, scratch: Path) -> Iterator[dict[str, object]]:
    arpa, binary = scratch / "model.arpa", scratch / "model.binary"
    options = ["-o", order, "-S", "4G", "-T", scratch, "--arpa", arpa]
    counted = timed(programs / "lmplz", *options, stdin=scratch / "train")
    built = timed(programs / "build_binary", arpa, binary)
    asked, perplexity = queried(programs, binary, scratch / "test")
    megabytes = binary.stat().st_size / 1e6
    yield row(f"lmplz, order {order}", counted)
    yield row(f"lmplz and build_binary, order {order}", counted, built, file_mb=megabytes)
    yield row(f"query, order {order}", asked, perplexity=perplexity)
    arpa.unlink()
    binary.unlink()


def our_rows(work: Path, tokens: Path, scratch: Path) -> Iterator[dict[str, object]]:
    for pruning in ("edge", "node"):
        run = timed(*TASK, "online_loss", tokens, pruning)
        yield row(f"online log-loss, {pruning}", run, seconds=float(run.output.split()[-1]))
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        run = timed(*TASK, "prepare_text", work / "text", folder)
    count, seconds = map(float, run.output.split())
    yield row("prepare raw text", run, seconds=seconds, tokens=count)
    model = scratch / "model.edgemix"
    for name, options in MODELS.items():
        run = timed(*EDGEMIX, "train", scratch / "train", "--tokenized", "-o", model, *options)
        yield row(f"train {name}", run, file_mb=model.stat().st_size / 1e6)
        run = timed(*EDGEMIX, "perplexity", model, scratch / "test", "--json")
        yield row(f"perplexity {name}", run, perplexity=json.loads(run.output)["perplexity"])
        model.unlink()


def summary(runs: pd.DataFrame) -> Table:
    by_name = {name: rows.set_index("round") for name, rows in runs.groupby("name")}

    def cell(ours: pd.DataFrame, peer: pd.DataFrame, column: str, digits: int) -> str:
        if ours[column].isna().all():
            return ""
        medians = f"{ours[column].median():.{digits}f} / {peer[column].median():.{digits}f}"
        return f"{medians} = {(ours[column] / peer[column]).median():.3f}"

    columns = {"seconds": 1, "peak_mb": 0, "file_mb": 0, "perplexity": 1}
    rows = [
        [a, b, *(cell(by_name[a], by_name[b], *column) for column in columns.items())]
        for a, b in PAIRS
    ]
    prepared = by_name["prepare raw text"]
    caption = (
        f"Medians of {runs['round'].nunique()} rounds: ours / the peer's = the median ratio within "
        "a round. Raw text is prepared at "
        f"{(prepared['tokens'] / prepared['seconds']).median() / 1e6:.1f}M tokens a second."
    )
    return Table(caption, ["Ours", "Peer", "Seconds", "Peak MB", "File MB", "Perplexity"], rows)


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
        for number in range(arguments.rounds):
            peers = (kenlm_rows(programs, order, scratch) for order in (3, 5))
            for measured in (our_rows(tokens.parents[2], tokens, scratch), *peers):
                for result in measured:
                    print(result, flush=True)
                    rows.append({"round": number} | result)
    runs = pd.DataFrame(rows)
    write_table(runs, arguments.output / "kenlm.csv")
    write_text(arguments.output / "kenlm.md", summary(runs).markdown())
    print(summary(runs).markdown())


if __name__ == "__main__":
    main()
