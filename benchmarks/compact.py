"""Perplexity against megabytes: compact models, and KenLM's quantised tries of the same sizes.

`--prune` lists lmplz's thresholds for the tries whose sizes are matched, and `--also` for more
that are only drawn.
"""

import json
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import pandas as pd
from compact_speed import speeds
from peer import EDGEMIX, SEED, Run, kenlm_arguments, queried, timed, write_texts

from edgemix.analysis.common.palette import BLACK, BLUE, VERMILION
from edgemix.analysis.common.style import label_rows, legend, panels, save, styled
from edgemix.analysis.common.tables import Table
from edgemix.base.files import write_text
from edgemix.base.tidy import Row, write_table

PEER, WORDS, BLEND = "KenLM's quantised trie", "compact, words alone", "compact, with classes"
LOOKS = {PEER: (BLACK, "x", ":"), WORDS: (BLUE, "o", "--"), BLEND: (VERMILION, "s", "-")}
TRIE = ("-q", 8, "-b", 8, "-a", 22, "trie")
TITLES = {"ptb": "Penn Treebank", "enwiki": "Wikipedia"}
WHOLE, DEFAULT = "unpruned", "default"


def remembered(path: Path, measure: Callable[[], Row]) -> Row:
    """A run that was stopped goes on from what it left in its scratch folder."""
    if not (kept := path.with_name(f"{path.name}.json")).exists():
        write_text(kept, json.dumps(measure()))
    print(path.name, row := json.loads(kept.read_text()), flush=True)
    return row


def costs(stage: str, run: Run) -> Row:
    return {f"{stage}_{name}": getattr(run, name) for name in ("cpu_seconds", "peak_mb")}


def trie(programs: Path, counts: str, path: Path) -> Row:
    scratch, arpa = path.parent, path.with_name("peer.arpa")
    pruning = ["--prune", *counts.split()] * (counts != WHOLE)
    options = ["-o", 5, "-S", "4G", "-T", scratch, "--arpa", arpa, *pruning]
    counted = timed(programs / "lmplz", *options, stdin=scratch / "train")
    built = timed(programs / "build_binary", "-T", scratch, *TRIE, arpa, path)
    arpa.unlink()
    perplexity = queried(programs, path, scratch / "test")[1]
    result = {"megabytes": path.stat().st_size / 1e6, "perplexity": perplexity}
    return result | costs("train", counted) | costs("build", built)


def scored(path: Path) -> Row:
    run = timed(*EDGEMIX, "perplexity", path, path.with_name("test"), "--json")
    return {
        "megabytes": path.stat().st_size / 1e6,
        "perplexity": json.loads(run.output)["perplexity"],
    }


def trained(options: list[object], path: Path) -> Row:
    for text in ("little", "train"):  # The first compiles the kernels.
        run = timed(*EDGEMIX, "train", path.with_name(text), "--tokenized", "-o", path, *options)
        if text == "little":
            timed(*EDGEMIX, "compact", path, "-o", path.with_name("warm"), "--megabytes", 0.9)
    return {f"source_{name}": value for name, value in scored(path).items()} | costs("train", run)


def compacted(source: Path, megabytes: float | None, path: Path) -> Row:
    size = ["--megabytes", megabytes] * (megabytes is not None)
    run = timed(*EDGEMIX, "compact", source, "-o", path, "--json", *size)
    members = ", ".join(json.loads(run.output)["members"])
    return scored(path) | {"members": members} | costs("build", run)


def rows(arguments: Namespace, scratch: Path) -> Iterator[Row]:
    sizes: dict[str, float | None] = {}
    matched = [WHOLE, *filter(None, arguments.prune.split(","))]
    for counts in (*matched, *filter(None, arguments.also.split(","))):
        path = scratch / f"trie {counts}"
        row = remembered(path, partial(trie, arguments.programs, counts, path))
        if counts in matched:
            sizes[counts] = row["megabytes"]
        yield {"method": PEER, "size": counts, **row}
    classes = ["--classes", arguments.classes, "--valid", scratch / "little", *SEED]
    for method, name, options in ((WORDS, "words", []), (BLEND, "blend", classes)):
        training = remembered(source := scratch / name, partial(trained, options, source))
        for size, megabytes in (sizes | {DEFAULT: None}).items():
            path = scratch / f"{name} {size}"
            row = remembered(path, partial(compacted, source, megabytes, path))
            yield {"method": method, "size": size, **row, **training}


def tabulate(results: pd.DataFrame, corpus: str, classes: str) -> list[Table]:
    by_size = results.set_index(["method", "size"])
    peers, ours = by_size.loc[PEER].sort_values("megabytes"), (WORDS, BLEND)

    def cell(method: str, size: str) -> str:
        own, peer = (by_size.loc[(name, size), "perplexity"] for name in (method, PEER))
        return f"{own:.1f} ({100 * (own / peer - 1):+.1f} %)"

    def facts(method: str) -> str:
        own = by_size.loc[method, DEFAULT]
        return (
            f"{own.perplexity:.1f} in {own.megabytes:,.1f} MB, from a model with "
            f"{own.source_perplexity:.1f} in {own.source_megabytes:,.0f} MB"
        )

    curve = Table(
        f"Test perplexity on {corpus}. Each compact model is no larger than the trie in its row, "
        f"and the classes are {classes}. At the default size, words alone have {facts(WORDS)}. "
        f"With classes it is {facts(BLEND)}.",
        ["MB", PEER, *(method.capitalize() for method in ours), "Members kept"],
        [
            [
                *(f"{peer.megabytes:,.2f}", f"{peer.perplexity:.1f}"),
                *(cell(method, size) for method in ours),
                by_size.loc[(BLEND, size), "members"],
            ]
            for size, peer in peers.iterrows()
            if (BLEND, size) in by_size.index
        ],
    )
    whole = peers.loc[WHOLE, ["train_cpu_seconds", "build_cpu_seconds"]].sum()
    cost = Table(
        f"From {corpus}'s text to a file, in CPU seconds: training or lmplz, and then compacting "
        "or build_binary. Peak memory is the larger of the two, and includes mapped files.",
        ["Model", "MB", "Training", "Building", "Both, over KenLM's", "Peak GB"],
        [
            [
                *(method, f"{own.megabytes:,.1f}"),
                *(f"{own.train_cpu_seconds:,.0f}", f"{own.build_cpu_seconds:,.0f}"),
                f"{(own.train_cpu_seconds + own.build_cpu_seconds) / whole:.2f}",
                f"{max(own.train_peak_mb, own.build_peak_mb) / 1000:.1f}",
            ]
            for (method, size), own in by_size.iterrows()
            if size in (WHOLE, DEFAULT)
        ],
    )
    return [curve, cost]


@styled
def draw(results: dict[str, pd.DataFrame]) -> None:
    figure, all_axes = panels(len(results), height=2.9)
    for axes, (corpus, own) in zip(all_axes, results.items(), strict=True):
        for method, (colour, marker, dashes) in LOOKS.items():
            line = own[own["method"] == method].sort_values("megabytes")
            look = {"color": colour, "marker": marker, "linestyle": dashes, "label": method}
            axes.plot(line["megabytes"], line["perplexity"], **look)
        sizes = list(own[own["method"] == PEER]["megabytes"])
        if len(sizes) < 3:  # There is room to mark the default size too.
            sizes.append(own[own["size"] == DEFAULT]["megabytes"].max())
        axes.set(xscale="log", xlabel="file size (MB)", title=TITLES.get(corpus, corpus))
        axes.set_xticks(sizes, [f"{size:.2g}" if size < 100 else f"{size:.0f}" for size in sizes])
        axes.set_xticks([], minor=True)
    label_rows(all_axes, "test perplexity (lower is better)")
    legend()
    figure.suptitle("Perplexity against the size of the file")


def main() -> None:
    prune = "0 0 1,0 1 1,0 2 2,0 4 4"
    more = {"prune": prune, "also": "", "classes": "50,150,500", "rounds": 5, "scratch": ""}
    arguments = kenlm_arguments(__doc__, **more)
    corpus, output = arguments.tokens.resolve().parents[3].name, arguments.output
    with tempfile.TemporaryDirectory(dir=output) as folder:
        scratch = Path(arguments.scratch or folder).resolve()
        scratch.mkdir(exist_ok=True)
        remembered(scratch / "texts", lambda: write_texts(arguments.tokens, scratch) or {})
        results = pd.DataFrame(rows(arguments, scratch))
        models = {
            "words alone": scratch / f"words {DEFAULT}",
            "classes, default size": scratch / f"blend {DEFAULT}",
            "classes, the trie's size": scratch / f"blend {WHOLE}",
        }
        quickness = speeds(arguments, scratch / f"trie {WHOLE}", models, corpus)
    write_table(results, output / f"compact-{corpus}.csv")
    tables = [*tabulate(results, corpus, arguments.classes), quickness]
    write_text(output / f"compact-{corpus}.md", text := "\n".join(t.markdown() for t in tables))
    print(text)
    measured = sorted(output.glob("compact-*.csv"), reverse=True)
    figure = draw({path.stem.removeprefix("compact-"): pd.read_csv(path) for path in measured})
    save(figure, [output / "compact.png"])


if __name__ == "__main__":
    main()
