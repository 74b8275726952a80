"""The recogniser on one core: against Sphinx, on ten times the speech, and with 5,000 words."""

import argparse
import json
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
import sphinx
from peer import TASK, report, timed

import edgemix
from edgemix import speech
from edgemix.analysis.common.tables import Table
from edgemix.corpus.speech.dictionary import read_dictionary

SENTENCES, WORDS = 40_000, 5000


def trained(corpus: Path, data: Path, model: Path, **options: object) -> tuple[float, float]:
    """CPU seconds with the kernels warm, and peak MB."""
    run = timed(*TASK, "train_speech", data, corpus / "words.dict", model, json.dumps(options))
    return float(run.output), run.peak_mb


def decoded(model: Path, data: Path, lm: object = None) -> tuple[float, str]:
    """CPU seconds, from loading the model to the last word, and the error rate."""
    speech.transcribe(model, next(data.glob("*/*.wav")), threads=1)
    started = time.process_time()
    hypotheses = speech.transcribe(model, data, lm, threads=1)
    return (
        time.process_time() - started,
        f"{100 * speech.errors(data, hypotheses).error_rate:.1f} %",
    )


def large_task(corpus: Path, folder: Path) -> object:
    """Write a dictionary of 5,000 words, most of them made up, and give a trigram over them."""
    entries, random = read_dictionary(corpus / "words.dict"), np.random.default_rng(0)
    real = [phones for variants in entries.values() for phones in variants]
    for number in range(WORDS - len(entries)):
        first, second = (real[index] for index in random.integers(len(real), size=2))
        entries[f"W{number}"] = [first[:3] + second[-3:]]
    lines = (f"{word} {' '.join(phones)}\n" for word, own in entries.items() for phones in own)
    (folder / "words.dict").write_text("".join(lines))
    transcripts = [path.read_text().split() for path in corpus.glob("train/*/*.txt")]
    made_up = np.array(list(entries))[::-1][random.zipf(1.2, (SENTENCES, 10)) % WORDS].tolist()
    return edgemix.train(
        10 * transcripts + made_up, model="kneser-ney", depth=2, vocabulary=list(entries)
    )


def rows(corpus: Path, scratch: Path) -> list[list[str]]:
    scripts, model = sphinx.set_up(corpus, scratch), scratch / "am"
    train, test = corpus / "train", corpus / "test"
    peer = [
        sphinx.cpu_seconds(scripts, stages, scratch)
        for stages in (sphinx.TRAINING, sphinx.DECODING)
    ]
    peer_errors = f"{100 * speech.errors(test, sphinx.hypotheses(scratch)).error_rate:.1f} %"
    table = []

    def row(name: str, against: str, ours: float, theirs: float, note: str = "") -> None:
        table.append([name, against, f"{ours:.1f} / {theirs:.1f} = {ours / theirs:.2f}", note])
        print(*table[-1], sep=" | ", flush=True)

    for name, options in (
        ("with adaptation, the default", {}),
        ("to tied states", {"adapt": False}),
    ):
        once = trained(corpus, train, model, **options)[0]
        row(f"train {name}", "SphinxTrain", once, peer[0])
        seconds, errors = decoded(model, test)
        row(
            "decode with that, and a word loop",
            "PocketSphinx",
            seconds,
            peer[1],
            f"{errors} / {peer_errors} of words wrong",
        )
    for copy in range(10):
        for speaker in train.iterdir():
            shutil.copytree(speaker, scratch / f"more/{speaker.name}{copy}")
    seconds, peak = trained(corpus, scratch / "more", model, adapt=False)
    row("train on ten copies of the speech", "one copy", seconds, once, f"{peak:,.0f} MB")
    plain, product = (
        trained(corpus, train, model, adapt=False, long_units=0.5, sharing=sharing)[0]
        for sharing in ("plain", "product")
    )
    row(
        "train long units as a product",
        "plain training",
        product - once,
        plain - once,
        "less the baseline, which both train first",
    )
    lm = large_task(corpus, scratch)
    trained(scratch, train, model)
    seconds, errors = decoded(model, test, lm)
    length = sum(path.stat().st_size for path in test.glob("*/*.wav")) / 32000
    row(
        f"decode with {WORDS:,} words, a trigram and adaptation",
        "real time",
        seconds,
        length,
        f"{errors} of words wrong",
    )
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="as results/an4/work/text")
    parser.add_argument("--output", type=Path, default=Path("results/benchmarks"))
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=arguments.output) as folder:
        table = rows(arguments.corpus, Path(folder).resolve())
    caption = "AN4, in CPU seconds on one core, with features included and kernels warm; one round."
    header = ["Ours", "Against", "Seconds", "Note"]
    report(Table(caption, header, table), "speech", arguments.output)


if __name__ == "__main__":
    main()
