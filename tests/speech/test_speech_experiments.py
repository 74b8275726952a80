"""Both experiments on speech, from choosing the settings to the tables, on made-up speech."""

import shutil

import pandas as pd
import pytest
import sounds
from support import planned, snakemake

from edgemix.experiments.recognition import examples as recognition_examples
from edgemix.experiments.recognition import runs as recognition
from edgemix.experiments.recognition import tables as recognition_tables
from edgemix.experiments.speech_data import with_dictionary
from edgemix.experiments.units import examples as units_examples
from edgemix.experiments.units import mandarin
from edgemix.experiments.units import runs as units
from edgemix.experiments.units import tables as units_tables
from edgemix.experiments.units.tasks import read_task
from edgemix.speech.estimation.long_units import SHARINGS

BOOTSTRAP = {"resamples": 50, "confidence": 0.9, "seed": 0}
GRID = {"weights": [9], "penalties": [-10, 20]}
FOLDS = 2


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpus")
    (folder / "words.dict").write_text(sounds.DICTIONARY)
    sounds.record(folder / "train", 4, 8)
    sounds.record(folder / "test", 2, 4, seed=1)
    for speaker in list((folder / "test").iterdir()):  # Ids must differ from the training set's.
        for path in list(speaker.iterdir()):
            path.rename(path.with_name(f"test-{path.name}"))
    return folder


@pytest.mark.slow
def test_the_recognition_experiment(folder):
    grid = GRID | {"states": [20, 30], "orders": [2]}
    corpus = with_dictionary(folder, "speaker")
    held = recognition.Bench(corpus, corpus.split("held", FOLDS, 0))
    assert not {utterance.id for utterance in held.learned + held.tested} & corpus.tested
    chosen, counts = recognition.choose(held, grid), []
    for split in ("test", "0"):
        bench = recognition.Bench(corpus, corpus.split(split, FOLDS, 0))
        rows = recognition.measure(bench, grid, chosen, with_curves=split != "test")
        counts += [{"split": split} | row for row in rows]
    tables = recognition_tables.summarised(pd.DataFrame(counts), **BOOTSTRAP)
    systems = tables["systems"].query("set == 'test'")
    assert list(systems["system"]) == ["mono", *recognition.TYINGS, "adapted", "adapted"]
    assert set(systems["words"]) == {sum(len(corpus.words(u)) for u in corpus.data[32:])}
    assert systems["error_rate"].max() < 0.2
    assert len(tables["tied_states"]) == 1 + 2 * len(recognition.TYINGS)
    assert tables["perplexity"].set_index("lm")["perplexity"]["loop"] == pytest.approx(6)

    model = held.acoustics("tree", 30)
    shown = recognition_examples.showable(corpus, held.learned, sounds.WORDS)
    spans = pd.DataFrame(recognition_examples.utterance(corpus, held.trainer, model, shown))
    assert list(spans.query("kind == 'word'")["word"]) == corpus.words(shown)
    tree = pd.DataFrame(recognition_examples.phone_tree(model))
    assert len(tree) == 1 + 2 * tree["asks"].count()
    confusions = recognition_examples.confusions([["ma", "sea"]], [["moo", "sea"]])
    assert list(confusions) == [{"word": "ma", "heard": "moo", "count": 1}]


@pytest.mark.slow
def test_the_units_experiment(folder):
    grid = GRID | {"shares": [0.2, 0.5], "splits": [5], "widths": [0], "amounts": [0.5]}
    grid |= {"product_iterations": [1], "prior_frames": [30]}
    task = read_task(str(folder), [], "speaker")
    bench = units.choose({"speaker": units.Bench(task, task.corpus.split("0", 4, 0), {})}, grid)
    tables = units_tables.summarised(pd.DataFrame(units.measure(bench, grid)), 5, **BOOTSTRAP)
    assert set(tables["sharing"]["sharing"]) == {units.BASELINE, *SHARINGS}
    assert set(tables["amounts"]["amount"]) == {0.5, 1}
    rates = tables["table3"].set_index(["sharing", "share"])["error_rate"]
    assert rates[units.BASELINE, 0] < 0.2
    changes = tables["contrasts"].set_index(["contrast", "share"])["change"]
    lead = rates["product", 0.5] - rates["plain", 0.5]
    assert changes["product - plain", 0.5] == pytest.approx(lead)

    system = units.System("product", 0.5, 5)
    assert list(units_examples.frequent_units(task.corpus, grid["shares"]))[-1]["covered"] >= 0.5
    left = pd.DataFrame(units_examples.lost_data(task.corpus, grid["shares"]))
    assert (left.groupby("share")["count"].sum().diff().dropna() < 0).all()
    arcs = pd.DataFrame(units_examples.product_states(bench, system))
    assert (arcs["short"] - arcs["long"]).abs().max() == 1
    posteriors = pd.DataFrame(units_examples.posteriors(bench, system, bench.learned))
    product, lattice = (posteriors[posteriors["sharing"] == s] for s in ("product", "lattice"))
    assert list(product["long"]) == pytest.approx(list(product["short"]))
    assert (lattice["long"] + lattice["short"]).max() == pytest.approx(1, abs=0.01)
    frames = pd.DataFrame(units_examples.frames(bench, system))
    assert (frames["long"] + frames["silence"]).between(0.1, 1).all()


@pytest.mark.slow
def test_the_workflow_runs_both_experiments(folder, tmp_path):
    corpus = tmp_path / "corpus"
    (corpus / "etc").mkdir(parents=True)
    shutil.copy(folder / "words.dict", corpus / "etc/mine.dic")
    for part in ("train", "test"):
        shutil.copytree(folder / part, corpus / "wav" / part)
        texts = sorted((folder / part).glob("*/*.txt"))
        ids = (f"{path.relative_to(folder).with_suffix('')}\n" for path in texts)
        (corpus / f"etc/mine_{part}.fileids").write_text("".join(ids))
        lines = (f"{path.read_text()} ({path.stem})\n" for path in texts)
        (corpus / f"etc/mine_{part}.transcription").write_text("".join(lines))
    grid = {"folds": FOLDS, "weights": [9], "penalties": [-10]}
    varied = {"shares": [0.2, 0.5], "splits": [5], "widths": [0], "amounts": [0.5]}
    chosen = {"normalisations": ["speaker"], "product_iterations": [1], "prior_frames": [30]}
    config = {
        "run": {"recognition": ["mine"], "units": ["mine"]},
        "corpora": {"mine": {"path": "corpus", "format": "sphinx", "members": "*.wav"}},
        "recognition": grid | {"states": [20], "orders": [2], "shown_words": list(sounds.WORDS)},
        "units": grid | varied | chosen,
    }
    assert {"recognition_tables", "units_tables", "figure"} <= planned(snakemake(tmp_path, config))
    for name in ("systems", "table3"):
        assert pd.read_csv(tmp_path / f"results/mine/{name}.csv")["error_rate"].min() < 0.2


def test_mandarin_goes_from_characters_to_phones_and_back(tmp_path):
    (tmp_path / "all.txt").write_text("a\t他是老师\nb\t十个学生\nc\t你好\nd\tOK\n", "utf-8")
    sentences = mandarin.read_sentences(tmp_path / "all.txt", recorded=["你好"])
    assert [characters for characters, _ in sentences] == ["他是老师", "十个学生"]
    assert sentences[0][1] == ["ta1", "shi4", "lao3", "shi1"]
    phones = [("sh", "ib4"), ("x", "ve2"), ("an1",)]
    assert list(map(mandarin.phones_of, ["shi4", "xue2", "an1"])) == phones
    assert mandarin.CharacterDecoder(sentences).write(["ta1", "shi4", "ni3"]) == "他是?"
