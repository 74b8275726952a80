"""Sound files, dictionaries and folders as people bring them."""

import math

import numpy as np
import pytest
import soundfile

from edgemix import EdgemixError, EdgemixWarning
from edgemix.corpus.speech.audio import read_sound
from edgemix.corpus.speech.dictionary import WordMatcher, read_dictionary
from edgemix.corpus.speech.recordings import find_recordings
from edgemix.speech.features.extraction import FrontEnd, SkippedUtterances, extract_features

pytestmark = pytest.mark.filterwarnings("error::edgemix.EdgemixWarning")


def tone(rate, seconds=5):
    time = np.arange(rate * seconds) / rate
    return 0.4 * np.sin(2 * np.pi * (200 + 40 * time) * time)


def assert_is_the_tone(path):
    samples, expected = read_sound(path, 16000).samples / 32768, tone(16000)
    assert len(samples) == pytest.approx(len(expected), abs=2)
    assert abs(np.corrcoef(samples[:79990], expected[:79990])[0, 1]) > 0.995


@pytest.mark.parametrize(
    ("name", "subtype", "rate", "channels"),
    [
        ("a.wav", "PCM_U8", 8000, [1]),
        ("a.wav", "PCM_24", 44100, [1, -1]),
        ("a.wav", "FLOAT", 48000, [0, 1]),
        ("a.wav", "ULAW", 8000, [1]),
        ("a.flac", "PCM_16", 22050, [1, 1, 0]),
        ("a.ogg", "VORBIS", 16000, [1]),
        ("a.mp3", "MPEG_LAYER_III", 44100, [1, 1]),
        ("a.nist", "PCM_16", 16000, [1]),
    ],
)
def test_any_rate_width_and_container_reads_whole_and_a_cut_one_is_named(
    tmp_path, name, subtype, rate, channels
):
    soundfile.write(path := tmp_path / name, tone(rate)[:, None] * channels, rate, subtype)
    assert_is_the_tone(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.raises((EdgemixError, EdgemixWarning), match=r"cut short|damaged"):
        read_sound(path, 16000)


@pytest.mark.parametrize("length", [0, 1000, 2**32 - 1])
def test_a_wav_header_with_a_false_length(tmp_path, length):
    soundfile.write(path := tmp_path / "a.wav", tone(16000), 16000)
    whole = path.read_bytes()
    path.write_bytes(whole[:40] + length.to_bytes(4, "little") + whole[44:])
    assert_is_the_tone(path)


@pytest.mark.parametrize(
    ("head", "remedy"),
    [(b"\0\0\0 ftypM4A ", "ffmpeg"), (b"NIST_1A\nsample_coding pcm,embedded-shorten", "sph2pipe")],
)
def test_what_cannot_be_read_gets_a_way_to_convert_it(tmp_path, head, remedy):
    (tmp_path / "a").write_bytes(head)
    with pytest.raises(EdgemixError, match=remedy):
        read_sound(tmp_path / "a", 16000)


@pytest.mark.parametrize(
    "text",
    [
        ";;; CMU\nGO  G OW1\nA  AH0 # an article\nA(1)  EY1\nA(2)  EY2\n",
        "GO G OW\r\nA AH\r\nA(2) EY\r\n",
        "GO 1 G OW\nA 0.4 AH\nA 1.0 EY\n",
        "GO\t0.99\t0.1\t1.0\t1.2\tG OW\nA\tAH\nA\t1\t0.2\t1\t1e-2\tEY\n",
    ],
)
def test_nothing_but_phones_becomes_a_phone(tmp_path, text):
    (tmp_path / "d").write_text(text)
    assert read_dictionary(tmp_path / "d") == {"GO": [("G", "OW")], "A": [("AH",), ("EY",)]}


def test_tones_ipa_and_pauses(tmp_path):
    (tmp_path / "d").write_text(
        "ma m a1\nmang m ang4\nbleu b l 2\nchew\t/\u02c8t\u0361ʃu\u02d0/, /ʃu/\n!SIL sil\n"
    )
    chew = [("t\u0361ʃ", "u\u02d0"), ("ʃ", "u")]
    assert list(read_dictionary(tmp_path / "d").values()) == [
        [("m", "a1")],
        [("m", "ang4")],
        [("b", "l", "2")],
        chew,
        [],
    ]


def test_words_are_looked_up_exactly_first_and_then_normalised():
    speller = WordMatcher(["US", "us", "DON'T", "well", "known", "A.", "café", "你好", "你", "吗"])
    found = speller.words("us US “Don\u2019t,” well-known — a. CAFE\u0301! 你好吗。 <s> nope?")
    assert found == (["us", "US", "DON'T", "well", "known", "A.", "café", "你好", "吗"], ["nope"])


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(name)


def test_ids_stay_distinct_and_odd_files_are_counted(tmp_path):
    touch(
        tmp_path, "ann/a b.WAV", "ann/a b.LAB", "bo b/a b.flac", "bo b/._a b.wav", "bo b/lost.txt"
    )
    (tmp_path / "bo b/a b.txt").write_text("café", encoding="utf-16")
    with pytest.warns(EdgemixWarning, match=r"1 transcripts have no sound: .*lost"):
        found = find_recordings(tmp_path)
    assert [(r.id, r.speaker, r.text) for r in found] == [
        ("ann-a_b", "ann", "ann/a b.LAB"),
        ("bo_b-a_b", "bo b", "café"),
    ]
    touch(tmp_path, "flat/x.wav", "flat/y.wav")
    (tmp_path / "flat/x.txt").write_text("café", encoding="cp1252")
    with pytest.warns(EdgemixWarning, match=r"one speaker's|cp1252"):
        assert [(r.id, r.text) for r in find_recordings(tmp_path / "flat")] == [
            ("x", "café"),
            ("y", None),
        ]


def test_kaldis_lists_with_segments_and_no_command(tmp_path):
    soundfile.write(tmp_path / "my a.wav", tone(16000), 16000)
    lists = {
        "wav.scp": "r my a.wav",
        "segments": "x r 1 5.2\ny r 3 -1",
        "text": "y b c\nx a",
        "utt2spk": "x s\ny s",
    }
    for name, text in lists.items():
        (tmp_path / name).write_text(text)
    found = find_recordings(tmp_path)
    assert [(r.id, r.speaker, r.text, r.end) for r in found] == [
        ("x", "s", "a", 5.2),
        ("y", "s", "b c", math.inf),
    ]
    assert [
        h.seconds
        for h in extract_features(found, FrontEnd(16000, "speaker"), SkippedUtterances(2), 1)[0]
    ] == [4, 2]
    (tmp_path / "wav.scp").write_text(f"r touch {tmp_path}/ran |")
    with pytest.raises(EdgemixError, match="is a command"):
        find_recordings(tmp_path)
    assert not (tmp_path / "ran").exists()
