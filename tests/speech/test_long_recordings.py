"""Speech as people record it: long pauses, several voices, rare words and wrong transcripts."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pytest
import soundfile
import sounds
from scipy import signal

from edgemix import EdgemixError, EdgemixWarning, speech
from edgemix.speech import forced_alignment
from edgemix.speech.features import activity, diarisation, extraction, mfcc

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("error::edgemix.EdgemixWarning")]
RATE = 16000


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("long")
    (home / "words.dict").write_text(sounds.DICTIONARY)
    sounds.record(home / "train")
    return home


@pytest.fixture(scope="module")
def model(home):
    return speech.train(home / "train", home / "words.dict", gaussians=2)


def room_noise(random, seconds):
    return random.normal(0, 0.003, int(seconds * RATE))


def talk(random, sentences, pause=0, muffled=()):
    """Samples, words and their times. The `muffled` sentences come through another microphone."""
    parts, words, spans = [], [], []
    for number in range(sentences):
        own = random.choice(list(sounds.WORDS), 4).tolist()
        samples, times = sounds.say(own, random)
        if number in muffled:
            samples = signal.lfilter([0.01], [1, -0.9], samples)
        words += own
        spans += list(np.add(times, sum(map(len, parts)) / RATE))
        parts += [samples, room_noise(random, pause)]
    return np.concatenate(parts), words, np.array(spans)


def save(path, samples, words):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, samples, RATE)
    path.with_suffix(".txt").write_text(" ".join(words))


def cepstra(samples):
    return activity.detect_speech(mfcc.cepstra((32768 * samples).astype(np.float32), RATE))


@pytest.mark.parametrize(
    "kind",
    [
        {"pause": 12, "sentences": 6},
        {"pause": 1.5, "sentences": 6},
        {"sentences": 30, "muffled": range(10, 20)},
    ],
)
def test_pauses_and_other_voices_move_no_word(model, tmp_path, random, kind):
    samples, words, spans = talk(random, **kind)
    save(tmp_path / "a.wav", samples, words)
    assert speech.errors({"a": words}, model.transcribe(tmp_path)).error_rate < 0.05
    found = model.align(tmp_path)["a"]
    assert (found.id, found.start, found.end) == ("a", 0, pytest.approx(len(samples) / RATE))
    assert [span.label for span in found.words] == words
    assert np.array([span[:2] for span in found.words]) == pytest.approx(spans, abs=0.1)


@pytest.mark.parametrize("method", mfcc.NORMALISATIONS)
def test_the_length_of_a_pause_does_not_change_the_features(random, method):
    samples, features = talk(random, 4)[0], []
    noise = room_noise(random, 60)
    for seconds in (5, 60):
        part = cepstra(np.concatenate([samples, noise[: seconds * RATE]]))
        masks = activity.usable_frames([part])
        features += mfcc.normalised([part.static], *masks, method, np.ones(mfcc.STATIC))
    assert features[0][:500] == pytest.approx(features[1][:500], abs=0.05)


@pytest.mark.parametrize("method", mfcc.NORMALISATIONS)
def test_steady_noise_gets_no_features(random, method):
    part = cepstra(signal.lfilter([1], [1, -0.98], room_noise(random, 20)))  # a rumble
    masks = activity.usable_frames([part])
    assert not mfcc.normalised([part.static], *masks, method, np.ones(mfcc.STATIC))[0].any()


def test_speech_that_hardly_rises_above_the_noise_is_named(model, tmp_path, random):
    samples, words, _ = talk(random, 3)
    save(tmp_path / "a.wav", samples + 50 * room_noise(random, 20)[: len(samples)], words)
    with pytest.warns(EdgemixWarning, match="a: little rises above the noise"):
        model.transcribe(tmp_path)


def test_short_utterances_keep_every_frame(random):
    kept, counted = activity.usable_frames([cepstra(talk(random, 1)[0]) for _ in range(5)])
    assert np.concatenate(kept + counted).all()


def test_turns_change_where_the_voice_does_and_a_voice_is_known_again(random):
    samples, _, spans = talk(random, 30, muffled=range(10, 20))
    starts, voices = zip(*diarisation.turns(cepstra(samples)), strict=True)
    assert np.array(starts) / 100 == pytest.approx([0, spans[40, 0], spans[80, 0]], abs=2)
    assert voices[0] == voices[2] != voices[1]


@pytest.mark.slow
def test_training_on_long_recordings_alone(home, tmp_path, random):
    for name in "ab":
        save(tmp_path / f"{name}/{name}.wav", *talk(random, 40, muffled=range(20))[:2])
    trained = speech.train(tmp_path, home / "words.dict", gaussians=2)
    assert trained.info()["utterances"] > 20
    samples, words, _ = talk(random, 8)
    save(tmp_path / "new.wav", samples, words)
    assert speech.errors({"new": words}, trained.transcribe(tmp_path / "new.wav")).error_rate < 0.1


def shift_transcripts(folder):
    paths = sorted(folder.glob("*/*.txt"))
    texts = [path.read_text() for path in paths]
    for path, text in zip(paths, texts[1:] + texts[:1], strict=True):
        path.write_text(text)


def test_transcripts_that_are_all_out_of_step_are_named(home, model, tmp_path):
    said = sounds.record(tmp_path, seed=2)
    shift_transcripts(tmp_path)
    with pytest.warns(EdgemixWarning) as caught:
        model.align(tmp_path)
    told = " ".join(str(warning.message) for warning in caught)
    assert sum(name in told for name in said) > 0.8 * len(said)
    with pytest.warns(EdgemixWarning) as caught, pytest.raises(EdgemixError, match="transcript"):
        speech.train(tmp_path, home / "words.dict")
    assert any("out of step" in str(warning.message) for warning in caught)


def test_the_stretch_of_a_long_recording_that_its_transcript_misses_is_named(
    model, tmp_path, random
):
    samples, words, spans = talk(random, 20)
    save(tmp_path / "a.wav", samples, words[:40] + words[48:])
    with pytest.warns(EdgemixWarning, match="a from .* s: its transcript fits") as caught:
        found = model.align(tmp_path)["a"].words
    named = str(caught[0].message).split()
    start, end = float(named[named.index("from") + 1]), float(named[named.index("s:") - 1])
    assert spans[30, 0] < start < spans[44, 0] < end
    for word, (true_start, _) in zip(found, [*spans[:40], *spans[48:]], strict=True):
        assert start <= word.start <= end or word.start == pytest.approx(true_start, abs=0.1)


def test_room_noise_gets_no_words_and_is_not_aligned(model, tmp_path, random):
    save(tmp_path / "room/noise.wav", room_noise(random, 8), ["ma"])
    samples, words, _ = talk(random, 2)
    save(tmp_path / "talker/speech.wav", samples, words)
    with pytest.warns(EdgemixWarning, match="noise: it holds only steady noise"):
        assert model.transcribe(tmp_path) == {"noise": [], "speech": words}
    with pytest.warns(EdgemixWarning, match="no speech: noise"):
        assert list(model.align(tmp_path)) == ["speech"]


@pytest.mark.parametrize("bigram", [-1, None])
def test_a_rare_word_is_found_in_any_context(model, tmp_path, random, bigram):
    unigrams = "".join(f"{-8 if word == 'amis' else -0.7}\t{word}\t0\n" for word in sounds.WORDS)
    (tmp_path / "lm.arpa").write_text(
        f"\\data\\\nngram 1=8\nngram 2=1\n\n\\1-grams:\n-99\t<s>\t0\n-1\t</s>\n-9\t<unk>\n"
        f"{unigrams}\n\\2-grams:\n{bigram or -8}\t<s> amis\n\n\\end\\\n"
    )
    words = ["amis", "sea", "moo", "sum", "ma"]
    save(tmp_path / "a.wav", sounds.say(words, random)[0], words)
    assert model.transcribe(tmp_path / "a.wav", tmp_path / "lm.arpa", weight=20) == {"a": words}


def test_a_dictionary_so_large_that_a_word_costs_more_than_the_usual_beam(home, tmp_path):
    others = ["".join(phones) for phones in product(sounds.PHONES, repeat=5)]
    lines = "".join(f"{word} {' '.join(word)}\n" for word in others)
    (tmp_path / "large.dict").write_text(sounds.DICTIONARY + lines)
    trained = speech.train(home / "train", tmp_path / "large.dict", context="mono", adapt=False)
    weight = 300 / math.log(len(others))
    assert all(trained.transcribe(home / "train", weight=weight).values())


def test_a_file_is_read_once_and_a_silent_speaker_loses_no_other(
    model, tmp_path, random, monkeypatch
):
    reads, read = Counter(), extraction.read_utterances
    monkeypatch.setattr(extraction, "_UTTERANCES_AT_ONCE", 2)
    monkeypatch.setattr(
        extraction,
        "read_utterances",
        lambda own, rate: reads.update([own[0].path]) or read(own, rate),
    )
    save(
        tmp_path / "talk.wav",
        np.concatenate([talk(random, 8)[0][: 12 * RATE], np.zeros(2 * RATE)]),
        [],
    )
    (tmp_path / "wav.scp").write_text("talk talk.wav\n")
    (tmp_path / "segments").write_text(
        "".join(f"u{n} talk {2 * n} {2 * n + 2}\n" for n in range(7))
    )
    (tmp_path / "utt2spk").write_text("".join(f"u{n} s{n}\n" for n in range(7)))
    with pytest.warns(EdgemixWarning, match="silent.*u6"):
        assert list(model.transcribe(tmp_path)) == [f"u{n}" for n in range(6)]
    assert list(reads.values()) == [1]


def test_a_recording_that_exhausts_the_memory_loses_no_other(model, tmp_path, monkeypatch):
    said, real = sounds.record(tmp_path, 2, 3), forced_alignment.Accumulator

    def greedy(data, *more):
        if any(utterance.id == "u1_1" for utterance in data):
            raise MemoryError
        return real(data, *more)

    monkeypatch.setattr(forced_alignment, "Accumulator", greedy)
    with pytest.warns(EdgemixWarning, match="too little memory.*u1_1"):
        assert set(model.align(tmp_path)) == set(said) - {"u1_1"}
