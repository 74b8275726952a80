"""Perplexity against the size of an ARPA file: ours and `lmplz --prune`, as KenLM scores them."""

import re
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from peer import EDGEMIX, SEED, TASK, kenlm_arguments, queried, timed, write_texts

from edgemix.analysis.common.palette import BLACK, BLUE, VERMILION
from edgemix.analysis.common.style import panels, save, styled
from edgemix.analysis.common.tables import Table
from edgemix.base.files import write_text
from edgemix.base.tidy import Row, write_table

PEER, DEFAULT, BLEND = "lmplz --prune", "from the default mixture", "from the class-based blend"
LOOKS = {PEER: (BLACK, "x"), DEFAULT: (BLUE, "o"), BLEND: (VERMILION, "s")}


def scored(programs: Path, arpa: Path, scratch: Path) -> Row:
    """A file's size, and its test perplexity as a trie."""
    with arpa.open() as file:
        size = sum(map(int, re.findall(r"ngram \d+=(\d+)", file.read(500))))
    for form in ("probing", "trie"):
        timed(programs / "build_binary", "-T", scratch, form, arpa, scratch / "binary")
    return {
        "ngrams": size,
        "perplexity": queried(programs, scratch / "binary", scratch / "test")[1],
    }


def rows(arguments: Namespace, scratch: Path) -> Iterator[Row]:
    programs, arpa, model, sizes = arguments.programs, scratch / "peer.arpa", scratch / "model", []
    for counts in arguments.prune.split(","):
        options = ["-o", 5, "-S", "4G", "-T", scratch, "--arpa", arpa, "--prune", *counts.split()]
        timed(programs / "lmplz", *options, stdin=scratch / "train")
        yield (row := {"method": PEER, **scored(programs, arpa, scratch)})
        sizes.append(row["ngrams"])
    sizes = sorted(sizes + [arguments.also] * bool(arguments.also))
    sources = {DEFAULT: []}
    if arguments.classes:
        sources[BLEND] = ["--classes", arguments.classes, "--valid", scratch / "little", *SEED]
    for method, options in sources.items():
        for text in ("little", "train"):  # The first compiles the kernels.
            training = timed(
                *EDGEMIX, "train", scratch / text, "--tokenized", "-o", model, *options
            )
            pruning = timed(*TASK, "prune", model, scratch, *sizes)
        costs = {
            f"{name}_{what}": getattr(run, what)
            for name, run in (("training", training), ("pruning", pruning))
            for what in ("seconds", "peak_mb")
        }
        for size in sizes:
            yield {"method": method, **scored(programs, scratch / f"{size}.arpa", scratch), **costs}


def tabulate(results: pd.DataFrame, corpus: str) -> Table:
    ours = results[results["method"] != PEER].groupby("method", sort=False).first()
    wide = results.pivot_table("perplexity", "ngrams", "method")[[PEER, *ours.index]]
    costs = [
        f"{method.capitalize()}: training took {own.training_seconds:.0f} s and "
        f"{own.training_peak_mb:,.0f} MB, and pruning to all sizes {own.pruning_seconds:.0f} s and "
        f"{own.pruning_peak_mb:,.0f} MB."
        for method, own in ours.iterrows()
    ]

    def cell(value: float, peer: float, method: str) -> str:
        lead = "" if method == PEER or pd.isna(peer) else f" ({100 * (value / peer - 1):+.1f} %)"
        return "" if pd.isna(value) else f"{value:.1f}{lead}"

    return Table(
        " ".join([f"Test perplexity on {corpus} at order 5, as KenLM scores each file.", *costs]),
        ["N-grams", *wide.columns],
        [
            [f"{size:,}", *(cell(row[m], row[PEER], m) for m in wide)]
            for size, row in wide.iterrows()
        ],
    )


@styled
def draw(results: pd.DataFrame, corpus: str) -> Figure:
    figure, (axes,) = panels(1, height=3.2)
    for method, line in results.sort_values("ngrams").groupby("method"):
        colour, marker = LOOKS[method]
        axes.plot(
            line["ngrams"], line["perplexity"], "-", color=colour, marker=marker, label=method
        )
    sizes = sorted(results[results["method"] == PEER]["ngrams"])
    axes.set(
        xscale="log",
        xlabel="n-grams in the file (thousands)",
        ylabel="test perplexity (lower is better)",
    )
    axes.set_xticks(sizes, [f"{size / 1000:,.0f}" for size in sizes])
    axes.set_xticks([], minor=True)
    axes.legend()
    figure.suptitle(f"Perplexity against size on {corpus}")
    return figure


def main() -> None:
    arguments = kenlm_arguments(
        __doc__, prune="0 9 9,0 4 4,0 2 2,0 1 1,0 0 1", classes="50,150,500", also=0
    )
    corpus = arguments.tokens.resolve().parents[3].name
    with tempfile.TemporaryDirectory(dir=arguments.output) as folder:
        write_texts(arguments.tokens, Path(folder))
        results = pd.DataFrame(rows(arguments, Path(folder).resolve()))
    stem = f"{arguments.output}/pruning-{corpus}"
    write_table(results, f"{stem}.csv")
    write_text(f"{stem}.md", table := tabulate(results, corpus).markdown())
    save(draw(results, corpus), [f"{stem}.png"])
    print(table)


if __name__ == "__main__":
    main()
