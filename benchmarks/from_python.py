"""Calls from Python, and reading and writing ARPA files, against KenLM's module in CPU time."""

import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
from peer import KENLM, kenlm_arguments, report, timed, write_texts

import edgemix
from edgemix.analysis.common.tables import Table

SENTENCES, CONTEXTS = 10_000, 300
Task = tuple[Callable[[], object], int]  # some work, and how many calls it holds


def cpu_seconds(work: Callable[[], object]) -> float:
    """Of all threads, and of the programs that it runs."""

    def clock() -> float:
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    started = clock()
    work()
    return clock() - started


def by_states(module: Any, model: Any, sentences: list[list[str]]) -> None:
    before, after, score = module.State(), module.State(), model.BaseScore
    for words in sentences:
        model.BeginSentenceWrite(before)
        for word in words:
            score(before, word, after)
            before, after = after, before


def each(function: Callable[..., object], *columns: list[Any]) -> Task:
    return lambda: list(map(function, *columns)), len(columns[0])


def comparisons(peer: Any, lmplz: Path, scratch: Path) -> Iterator[tuple[str, Task, str, Task]]:
    """Our task and its name, then KenLM's."""
    arpa, text = scratch / "model.arpa", scratch / "part"
    build = partial(timed, lmplz, "-o", 5, "-S", "1G", "-T", scratch, "--arpa", arpa, stdin=text), 1
    build[0]()
    theirs = peer.Model(str(arpa))
    with (scratch / "test").open() as file:
        lines = [line.strip() for line in islice(file, SENTENCES)]
    sentences = [line.split() for line in lines]
    words = [word for own in sentences for word in own]
    contexts = [own[max(at - 4, 0) : at] for own in sentences for at in range(len(own))]
    step = partial(by_states, peer, theirs, sentences), len(words)
    edgemix.train(text, tokenized=True).save(scratch / "mixture")
    for name, path in (("ARPA", arpa), ("mixture", scratch / "mixture")):
        layer, own = edgemix.kenlm.Model(path), edgemix.load(path)
        yield (
            f"BaseScore, {name}",
            (partial(by_states, edgemix.kenlm, layer, sentences), len(words)),
            "BaseScore",
            step,
        )
        yield (
            f"log_probability, {name}",
            each(own.log_probability, words, contexts),
            "BaseScore",
            step,
        )
        for function in (layer.score, own.sentence_log_probability):
            yield (
                f"{function.__name__}, {name}",
                each(function, lines),
                "score",
                each(theirs.score, lines),
            )
    for model in (edgemix.train(text, tokenized=True, vocabulary=32_000), own):
        yield (
            f"predict among {len(model.words):,} words, mixture",
            each(model.predict, contexts[:CONTEXTS]),
            "",
            (int, 1),
        )
    loaded, load = edgemix.load(arpa), (partial(peer.Model, str(arpa)), 1)
    size = sum(loaded.info()["ngrams"]) / 1e6
    yield f"load {size:.1f}M n-grams", (partial(edgemix.load, arpa), 1), "Model", load
    yield "kenlm.Model of them", (partial(edgemix.kenlm.Model, arpa), 1), "Model", load
    yield "write them", (partial(loaded.export_arpa, scratch / "ours"), 1), "lmplz", build

    def train_and_write() -> None:
        edgemix.train(text, model="kneser-ney", tokenized=True).export_arpa(scratch / "ours")

    yield "train and write them", (train_and_write, 1), "lmplz", build


def readable(seconds: float) -> str:
    unit, scale = ("s", 1) if seconds > 0.1 else ("µs", 1e6)
    return f"{seconds * scale:.2f} {unit}"


def main() -> None:
    try:
        import kenlm
    except ImportError:
        sys.exit(f"this benchmark needs KenLM's module: pip install {KENLM}")
    arguments, rows = kenlm_arguments(__doc__, rounds=3, sentences=80_000), []
    with tempfile.TemporaryDirectory(dir=arguments.output) as folder:
        write_texts(arguments.tokens, scratch := Path(folder).resolve())
        with (scratch / "train").open() as whole:
            (scratch / "part").write_text("".join(islice(whole, arguments.sentences)))
        for name, ours, rival, theirs in comparisons(kenlm, arguments.programs / "lmplz", scratch):
            ours[0]()  # This compiles, and fills the caches.
            rounds = pd.DataFrame(
                [cpu_seconds(work) / calls for work, calls in (ours, theirs)]
                for _ in range(arguments.rounds)
            )
            against = [
                rival,
                readable(rounds[1].median()),
                f"{(rounds[0] / rounds[1]).median():.2f}",
            ]
            rows.append([name, readable(rounds[0].median()), *(against if rival else [""] * 3)])
            print(*rows[-1], sep=" | ", flush=True)
    caption = (
        f"CPU time for each call, as medians of {arguments.rounds} rounds. The ARPA file is the "
        f"5-gram that lmplz makes of {arguments.sentences:,} sentences, and the mixture is the "
        "default one of the same text."
    )
    table = Table(caption, ["Ours", "Time", "KenLM's", "Time", "Ratio"], rows)
    report(table, "python", arguments.output)


if __name__ == "__main__":
    main()
