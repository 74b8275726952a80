"""How quickly compact models answer, against KenLM's quantised trie in the same run."""

import multiprocessing
import os
import re
import statistics
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from multiprocessing.synchronize import Barrier
from pathlib import Path
from typing import Any

import kenlm
from from_python import by_states, cpu_seconds
from peer import EDGEMIX, queried, timed

import edgemix
from edgemix.analysis.common.tables import Table

FILE_TOKENS, SENTENCES, CONTEXTS, WORKERS = 2_000_000, 10_000, 200, 4
Work = Callable[[], object]


@contextmanager
def one_core() -> Iterator[None]:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(cores)])
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def repeated_test(scratch: Path) -> tuple[Path, int]:
    """So much test text that starting KenLM's program hardly counts."""
    lines, tokens = [], 0
    while tokens < FILE_TOKENS:
        with (scratch / "test").open() as file:
            while tokens < FILE_TOKENS and (line := file.readline()):
                lines.append(line)
                tokens += len(line.split()) + 1
    (scratch / "asked").write_text("".join(lines))
    return scratch / "asked", tokens


def compared(name: str, peer: Work, ours: list[Work], calls: int, rounds: int) -> list[str]:
    """All take turns, and each ratio is the median of those within a round."""
    times = [[cpu_seconds(work) for work in (peer, *ours)] for _ in range(1 + rounds)][1:]
    theirs = statistics.median(own[0] for own in times) / calls
    ratios = [statistics.median(own[n] / own[0] for own in times) for n in range(1, 1 + len(ours))]
    return [name, f"{theirs * 1e6:.2f} µs", *(f"{ratio:.2f} times" for ratio in ratios)]


def milliseconds(work: Work, rounds: int, calls: int = 1) -> str:
    times = [cpu_seconds(work) / calls for _ in range(1 + rounds)][1:]
    return f"{1000 * statistics.median(times):,.1f} ms"


def _hold(path: Path, barrier: Barrier, sizes: Any) -> None:
    (model := edgemix.load(path, lazy=True)).info()  # This reads every page.
    barrier.wait()
    pattern = re.escape(str(path)) + r"\n(?s:.*?)\nPss: +(\d+) kB"
    sizes.put(1024 * sum(map(int, re.findall(pattern, Path("/proc/self/smaps").read_text()))))
    barrier.wait()
    del model


def copies(path: Path) -> str:
    """The workers' proportional shares of the file's pages, over its size."""
    context = multiprocessing.get_context("spawn")
    barrier, sizes = context.Barrier(WORKERS), context.SimpleQueue()
    workers = [context.Process(target=_hold, args=(path, barrier, sizes)) for _ in range(WORKERS)]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
    return f"{sum(sizes.get() for _ in workers) / path.stat().st_size:.2f}"


def speeds(arguments: Namespace, trie: Path, paths: dict[str, Path], corpus: str) -> Table:
    rounds, (text, tokens) = arguments.rounds, repeated_test(trie.parent)
    shared = [copies(path) for path in paths.values()]  # before this process maps them too
    with (trie.parent / "test").open() as file:
        lines = [line.strip() for line in islice(file, SENTENCES)]
    sentences = [line.split() for line in lines]
    contexts = [words[: len(words) // 2] for words in sentences[:CONTEXTS]]
    models = [edgemix.load(path) for path in paths.values()]
    theirs, layers = kenlm.Model(str(trie)), [edgemix.kenlm.Model(path) for path in paths.values()]

    def score_all(model: Any) -> None:
        list(map(model.score, lines))

    def predict_all(model: Any, prefix: str) -> None:
        for context in contexts:
            model.predict(context, 5, prefix)

    def first_answer(path: Path) -> str:
        runs = [
            [timed(*EDGEMIX, "predict", own, "the").cpu_seconds for own in (path, tiny)]
            for _ in range(1 + rounds)
        ]
        return f"{statistics.median(own / least for own, least in runs[1:]):.2f} times"

    edgemix.train(lines[:10], tokenized=True).compact().save(tiny := trie.with_name("tiny"))
    with one_core():
        rows = [
            compared(
                "a file's perplexity, for each token",
                partial(queried, arguments.programs, trie, text),
                [partial(model.perplexity, text) for model in models],
                tokens,
                rounds,
            ),
            compared(
                "a sentence, by score",
                partial(score_all, theirs),
                [partial(score_all, layer) for layer in layers],
                len(lines),
                rounds,
            ),
            compared(
                "a word, by BaseScore",
                partial(by_states, kenlm, theirs, sentences),
                [partial(by_states, edgemix.kenlm, layer, sentences) for layer in layers],
                sum(map(len, sentences)),
                rounds,
            ),
        ]
    for name, prefix in (("the top five words", ""), ("those that start with s", "s")):
        each = (milliseconds(partial(predict_all, own, prefix), rounds, CONTEXTS) for own in models)
        rows.append([name, "", *each])
    for name, lazy in (("opening the file", False), ("opening it with lazy", True)):
        opening = (partial(edgemix.load, path, lazy=lazy) for path in paths.values())
        rows.append([name, "", *(milliseconds(own, rounds) for own in opening)])
    rows += [
        [
            "a new process's first answer, over a tiny model's",
            "",
            *map(first_answer, paths.values()),
        ],
        [f"copies in memory, for {WORKERS} workers with lazy", "", *shared],
    ]
    caption = (
        f"CPU time on {corpus}, with {len(models[0].words):,} words, as medians of {rounds} "
        "rounds. The first three rows give multiples of KenLM's time on its unpruned quantised "
        "trie, on one core. A file's perplexity is timed in a running process, against all of "
        "KenLM's query."
    )
    return Table(caption, ["", "KenLM", *(name.capitalize() for name in paths)], rows)
