"""The recogniser as its users meet it, on made-up speech."""

import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
import sounds
from praatio import textgrid
from scipy import signal
from support import DATA

import edgemix
from edgemix import EdgemixError, EdgemixWarning, speech
from edgemix.base import storage
from edgemix.corpus.speech.recordings import find_recordings
from edgemix.speech.features import extraction

pytestmark = pytest.mark.filterwarnings("error::edgemix.EdgemixWarning")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("speech")
    (home / "words.dict").write_text(sounds.DICTIONARY)
    sounds.record(home / "train")
    return home


@pytest.fixture(scope="module")
def said(home):
    return sounds.record(home / "test", 2, 6, seed=1, rate=22050)


@pytest.fixture(scope="module")
def model(home):
    model = speech.train(home / "train", home / "words.dict", threads=1)
    model.save(home / "am.model")
    return model


def output(*arguments):
    command = [Path(sys.executable).with_name("edgemix"), *arguments]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def error_rate(said, heard):
    return speech.errors({name: words for name, (words, _) in said.items()}, heard).error_rate


@pytest.mark.parametrize(
    "options",
    [
        {"context": "mono", "adapt": False},
        {"context": "clustered", "normalisation": "histogram"},
        {"pruning": "edge", "questions": [["VOWEL", "a", "i", "u"], ["m", "s"]]},
    ],
)
def test_each_system_recognises_new_speech_at_another_rate(home, said, options):
    trained = speech.train(home / "train", home / "words.dict", **options)
    assert error_rate(said, trained.transcribe(home / "test")) < 0.1


@pytest.mark.slow
def test_the_commands_and_two_threads_give_the_same(home, said, model, tmp_path):
    output(
        "speech",
        "train",
        home / "train",
        "--dictionary",
        home / "words.dict",
        "-o",
        tmp_path / "am",
        "--threads=2",
    )
    assert (tmp_path / "am").read_bytes() == (home / "am.model").read_bytes()
    edgemix.train([words for words, _ in said.values()]).save(tmp_path / "lm")
    (tmp_path / "hyp").write_text(
        output("speech", "transcribe", tmp_path / "am", home / "test", "--lm", tmp_path / "lm")
    )
    assert (
        json.loads(output("speech", "errors", home / "test", tmp_path / "hyp", "--json"))[
            "error_rate"
        ]
        < 0.05
    )
    assert json.loads(output("info", tmp_path / "am", "--json")) == model.info()


def test_nbest_lists_are_different_sentences_in_order(home, said, model):
    best = pickle.loads(pickle.dumps(model)).transcribe(home / "test")
    lists = model.nbest(home / "test", count=3, weight=2000)
    assert max(map(len, lists.values())) == 3
    for found in lists.values():
        assert len({tuple(h.words) for h in found}) == len(found)
        assert [h.score for h in found] == sorted((h.score for h in found), reverse=True)
    assert error_rate(said, best) < 0.1


def test_alignments_find_the_words_and_textgrids_are_whole(home, said, model, tmp_path):
    found = model.align(home / "test", tmp_path)
    for name, (words, spans) in said.items():
        assert [span.label for span in found[name].words] == words
        assert np.array([span[:2] for span in found[name].words]) == pytest.approx(
            np.array(spans), abs=0.07
        )
        length = soundfile.info(next(home.glob(f"test/*/{name}.wav"))).duration
        for tier in textgrid.openTextgrid(str(tmp_path / f"{name}.TextGrid"), True).tiers:
            starts, ends, _ = zip(*tier.entries, strict=True)
            assert ([*starts, length], min(np.subtract(ends, starts)) > 0) == ([0, *ends], True)
    model.align(home / "test", tmp_path, format="ctm")
    assert len((tmp_path / "words.ctm").read_text().splitlines()) == sum(
        len(w) for w, _ in said.values()
    )


def test_a_long_recording_with_digital_silence_is_transcribed_in_pieces(model, tmp_path, random):
    sentences = [random.choice(list(sounds.WORDS), 4).tolist() for _ in range(30)]
    parts = [
        part for words in sentences for part in (sounds.say(words, random)[0], np.zeros(16000))
    ]
    soundfile.write(tmp_path / "long.flac", np.concatenate(parts), 16000)
    words = [word for sentence in sentences for word in sentence]
    assert (
        speech.errors({"long": words}, model.transcribe(tmp_path / "long.flac")).error_rate < 0.05
    )


def test_what_cannot_be_used_is_named_and_training_goes_on(home, said, tmp_path):
    data = shutil.copytree(home / "train", tmp_path / "data")
    (tmp_path / "dict").write_text(sounds.DICTIONARY + "zoo z u\n")
    (data / "s0/u0_0.txt").write_text("ma zebra zebra yak")
    (data / "s0/u0_1.txt").write_text("amis " * 40)
    (data / "s0/u0_2.txt").unlink()
    (data / "s0/u0_3.wav").write_bytes(b"no sound")
    soundfile.write(data / "s0/u0_4.wav", np.zeros(16000), 16000)
    soundfile.write(data / "s0/u0_5.wav", np.full(16000, np.nan), 16000, "FLOAT")
    soundfile.write(
        data / "s0/u0_6.wav", sounds.say(["sea"] * 5, np.random.default_rng(0))[0], 16000
    )
    (data / "s0/u0_6.txt").write_text("moo ma")
    sounds.record(tmp_path / "narrow", 1, 1, rate=8000)
    for path in tmp_path.glob("narrow/s0/*"):
        shutil.copy(path, data / f"s1/phone{path.suffix.upper()}")
    with pytest.warns(EdgemixWarning) as caught:
        trained = speech.train(data, tmp_path / "dict")
    told = "\n".join(str(warning.message) for warning in caught)
    causes = [
        "dictionary",
        "transcript",
        "no transcript",
        "out.wav`",
        "no length",
        "again",
        "recording's",
    ]
    assert [cause for n, cause in enumerate(causes) if f"{cause}: u0_{n}" not in told] == []
    assert all(
        part in told for part in ("zebra (2), yak (1)", "nobody spoke z", "others' 16000 Hz: phone")
    )
    assert (trained.info()["left_out"], trained.info()["rate"]) == (8, 16000)
    assert error_rate(said, trained.transcribe(home / "test")) < 0.15


def test_a_corpus_with_much_telephone_speech_is_trained_at_its_rate(tmp_path):
    sounds.record(tmp_path / "wide", 1, 2)
    sounds.record(tmp_path / "narrow", 1, 1, rate=8000)
    recordings = find_recordings(tmp_path)
    assert extraction.wide_enough(recordings, extraction.SkippedUtterances(3)) == (recordings, 8000)


def test_the_voices_in_one_folder_are_told_apart(tmp_path, random):
    for number in range(8):
        samples = sounds.say([*sounds.WORDS] * 2, random)[0]
        muffled = signal.lfilter(*signal.butter(3, 0.15), samples) if number % 2 else samples
        soundfile.write(tmp_path / f"u{number}.wav", muffled, 16000)
    front_end, skipped = extraction.FrontEnd(16000, "speaker"), extraction.SkippedUtterances(8)
    found, _ = extraction.extract_features(find_recordings(tmp_path), front_end, skipped, 1)
    speakers = [own.recording.speaker for own in found]
    assert speakers == speakers[:2] * 4
    assert speakers[0] != speakers[1]


@pytest.mark.parametrize("is_saved", [False, True])
def test_a_decoder_is_kept_until_its_language_model_changes(home, said, model, tmp_path, is_saved):
    lm, path = edgemix.train([" ".join(sounds.WORDS)] * 9, depth=2), tmp_path / "lm"

    def heard():
        return model.nbest(home / "test/s0/u0_0.wav", path if is_saved else lm), model._last[1]

    lm.save(path)
    first = heard()
    assert heard() == first
    lm.learn([" ".join(said["u0_0"][0])] * 50)
    lm.save(path)
    assert heard()[0]["u0_0"][0].score > first[0]["u0_0"][0].score
    assert heard()[1] is not first[1]


def test_training_stops_if_most_is_lost_and_upsampling_warns(home, model, tmp_path):
    (tmp_path / "dict").write_text("ma m a\n")
    with pytest.warns(EdgemixWarning), pytest.raises(EdgemixError, match="of 40 utterances cannot"):
        speech.train(home / "train", tmp_path / "dict")
    sounds.record(tmp_path / "narrow", 1, 1, rate=8000)
    with pytest.warns(EdgemixWarning, match="upsampled"):
        model.transcribe(tmp_path / "narrow")


def test_a_stored_model_opens_and_wrong_indices_are_refused(home, said, tmp_path):
    assert error_rate(said, speech.transcribe(DATA / "v1/speech.model", home / "test")) < 0.1
    stored = storage.load(DATA / "v1/speech.model")
    for name in (
        "tying.roots",
        "tying.leads",
        "tying.asks",
        "gaussians.bounds",
        "gaussians.variances",
    ):
        wrong = np.full_like(stored.arrays[name], -(2**20))
        storage.save(stored._replace(arrays=stored.arrays | {name: wrong}), tmp_path / "x")
        with pytest.raises(EdgemixError, match="damaged"):
            speech.load(tmp_path / "x")
