"""Each feature on a small input and on ten times that, from Python and from the command line."""

import argparse
import contextlib
import math
import shlex
import shutil
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from peer import EDGEMIX, report, timed

import edgemix
from edgemix import decision, speech
from edgemix.analysis.common.tables import Table

WORDS, SPEAKERS = 100_000, 7  # of the small input
CALLS = 200


class Feature(NamedTuple):
    """Something to call in Python, and the command that does the same, if there is one."""

    name: str
    call: Callable[[], object]
    command: str = ""


def take(lines: Iterator[str], words: int) -> list[str]:
    taken = []
    while words > 0:
        taken.append(next(lines))
        words -= len(taken[-1].split())
    return taken


def using(name: str, model: edgemix.LanguageModel, file: str) -> Iterator[Feature]:
    """What every kind of language model can do."""
    model.save(file)
    starts = [line.split()[:5] for line in Path("test.txt").read_text("utf-8").split("\n")[:CALLS]]
    for label, call, command in (
        ("load", lambda: edgemix.load(file), "info {}"),
        ("perplexity", lambda: model.perplexity("test.txt"), "perplexity {} test.txt"),
        ("score", lambda: list(model.score("test.txt")), "score {} test.txt"),
        ("surprisal", lambda: model.surprisal("test.txt"), "surprisal {} test.txt -o out.csv"),
        (f"predict {CALLS} times", lambda: [model.predict(own) for own in starts], ""),
        ("sample 50 sentences", lambda: model.sample(50, seed=0), "sample {} -n 50 --seed 0"),
    ):
        yield Feature(f"{label}, {name}", call, command.format(file))


def language_features() -> Iterator[Feature]:
    models = {}
    for name, options, flags in (
        ("mixture", {}, ""),
        ("Kneser-Ney", {"model": "kneser-ney"}, "--model kneser-ney"),
        ("classes", {"classes": (50, 150, 500)}, "--classes 50,150,500"),
    ):
        yield Feature(
            f"train, {name}",
            lambda name=name, own=options: models.update({name: edgemix.train("train.txt", **own)}),
            f"train train.txt -o out.bin {flags}",
        )
        yield from using(name, models[name], f"{name}.bin")
    model, both = models["mixture"], [models["mixture"], models["Kneser-Ney"]]
    for name, call, command in (
        ("compact", lambda: models.update(small=model.compact()), "compact {} -o out.bin"),
        ("export", lambda: model.export_arpa("lm.arpa"), "export {} -o lm.arpa"),
        ("load, ARPA", lambda: edgemix.load("lm.arpa"), "info lm.arpa"),
        (
            "export 100,000 n-grams",
            lambda: model.export_arpa("out.arpa", ngrams=100_000),
            "export {} -o out.arpa --ngrams 100000",
        ),
        (
            "blend",
            lambda: edgemix.blend(both, valid="test.txt"),
            "blend {} Kneser-Ney.bin --valid test.txt -o out.bin",
        ),
        (
            "perplexity, adapting",
            lambda: model.perplexity("test.txt", "all"),
            "perplexity {} test.txt --adapt all",
        ),
        (
            "learn",
            lambda: edgemix.load("mixture.bin").learn("test.txt"),
            "update {} test.txt -o out.bin",
        ),
    ):
        yield Feature(name, call, command.format("mixture.bin"))
    yield from using("compact", models["small"], "small.bin")


def study_features() -> Iterator[Feature]:
    mine = {
        "estimator": "absolute",
        "counts": "continuation",
        "contexts": [{"back": 1, "classes": 150}, 1, 2],
        "choose": {"discount": [0.7, 0.8, 0.9], "prior": [0.1, 0.5]},
    }
    made = []
    yield Feature("compare", lambda: edgemix.compare("train.txt"))
    yield Feature("compare by token", lambda: edgemix.compare("train.txt", by="token"))
    yield Feature("study", lambda: made.append(edgemix.study("train.txt", {"mine": mine})))
    yield Feature("Study.tokens", made[0].tokens)
    yield Feature("Study.contexts", lambda: made[0].contexts("mine"))


def chunk_features(lines: list[str]) -> Iterator[Feature]:
    """A word's tag is its last letter, and the phrases are the runs of long words."""
    with open("chunks.txt", "w", encoding="utf-8") as file:
        for words in map(str.split, lines):
            rows = (f"w T{ord(w[-1]) % 40} {'I-NP' if len(w) > 4 else 'O'}\n" for w in words)
            file.writelines([*rows, "\n"])
    made = {}
    for model in ("shared", "pruned", "edge"):
        yield Feature(
            f"chunk train, {model}",
            lambda own=model: made.update({own: edgemix.Chunker.train("chunks.txt", model=own)}),
            f"chunk train chunks.txt -o chunker.bin --model {model}",
        )
    chunker, tags = made["edge"], [[f"T{ord(w[-1]) % 40}" for w in own.split()] for own in lines]
    yield Feature("chunk tag", lambda: chunker.tag(tags), "chunk tag chunker.bin chunks.txt")
    command = "chunk evaluate chunker.bin chunks.txt"
    yield Feature("chunk evaluate", lambda: chunker.evaluate("chunks.txt"), command)
    yield Feature("shared_nodes", lambda: edgemix.shared_nodes(made["shared"]))


def decision_features(rows: int) -> Iterator[Feature]:
    random = np.random.default_rng(0)
    X = random.random((rows, 8))
    y = X[:, 0] + X[:, 1] * X[:, 2] + random.normal(0, 0.2, rows)
    for model, targets in (
        (decision.PruningMixtureClassifier(), (3 * y).astype(int)),
        (decision.PruningMixtureRegressor(), y),
    ):
        name = type(model).__name__.removeprefix("PruningMixture").lower()
        single = [
            (X[start:stop], targets[start:stop]) for start, stop in pairwise(range(CALLS + 1))
        ]
        yield Feature(f"fit, {name}", lambda own=model, y=targets: own.fit(X, y))
        yield Feature(f"predict, {name}", lambda own=model: own.predict(X))
        yield Feature(
            f"partial_fit of {CALLS} single rows, {name}",
            lambda own=model, rows=single: [own.partial_fit(*row) for row in rows],
        )


def speech_features(corpus: Path, speakers: int) -> Iterator[Feature]:
    for folder in sorted((corpus / "train").iterdir())[:speakers]:
        shutil.copytree(folder, Path("speech", folder.name))
    shutil.copy(corpus / "words.dict", "words.dict")
    heard: dict[str, list[str]] = {}
    yield Feature("speech train", lambda: speech.train("speech", "words.dict").save("am.bin"))
    command = "speech transcribe am.bin speech"
    yield Feature(
        "transcribe", lambda: heard.update(speech.transcribe("am.bin", "speech")), command
    )
    command = "speech align am.bin speech -o alignments"
    yield Feature("align", lambda: speech.align("am.bin", "speech", "aligned"), command)
    Path("heard.txt").write_text("".join(f"{key} {' '.join(own)}\n" for key, own in heard.items()))
    command = "speech errors speech heard.txt"
    yield Feature("errors", lambda: speech.errors("speech", heard), command)


def features(text: Path, corpus: Path, times: int) -> Iterator[Feature]:
    with text.open(encoding="utf-8") as file:
        training, test = take(file, times * WORDS), take(file, times * WORDS)
    for name, lines in (("train.txt", training), ("test.txt", test)):
        Path(name).write_text("".join(lines), encoding="utf-8")
    yield from language_features()
    yield from study_features()
    yield from chunk_features([line for line in test if line.strip()])
    yield from decision_features(times * WORDS // 10)
    yield from speech_features(corpus, times * SPEAKERS)


def seconds(feature: Feature, rounds: int) -> tuple[float, float]:
    """The last of `rounds`, from Python and as a command."""
    command = math.nan
    for _ in range(rounds):
        started = time.perf_counter()
        feature.call()
        called = time.perf_counter() - started
        if feature.command:
            command = timed(*EDGEMIX, *shlex.split(feature.command)).seconds
    print(f"{feature.name}: {called:.2f} s, and {command:.2f} s as a command", flush=True)
    return called, command


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, help="at least two million words of raw text")
    parser.add_argument("speech", type=Path, help="AN4's `text` folder, under work/")
    inputs = [path.resolve() for path in vars(parser.parse_args()).values()]
    warnings.simplefilter("ignore", edgemix.EdgemixWarning)
    sizes = []
    for times, rounds in ((1, 2), (10, 1)):  # The first round compiles.
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            sizes.append({own.name: seconds(own, rounds) for own in features(*inputs, times)})
    rows = []
    for name, (small, large) in ((name, [own[name] for own in sizes]) for name in sizes[0]):
        cells = [small[0], large[0], small[1], large[1]]
        rows.append([name, *("" if math.isnan(own) else f"{own:.2f}" for own in cells)])
    caption = (
        f"Seconds in one run, once compiled. The small input has {WORDS:,} words to train on and "
        f"as many to test, or {WORDS // 10:,} rows, or {SPEAKERS} speakers of AN4. A command also "
        "starts Python, loads its model and writes its result."
    )
    header = ["Feature", "Python", "Python, ten times", "Command", "Command, ten times"]
    report(Table(caption, header, rows), "features")


if __name__ == "__main__":
    main()
