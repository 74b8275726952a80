"""Folders of recordings and Kaldi's lists, as people bring them."""

import math

import numpy as np
import pytest
import soundfile

from edgemix import EdgemixError, EdgemixWarning, speech
from edgemix.corpus.speech.audio import read_utterances
from edgemix.corpus.speech.recordings import find_recordings, input_files

pytestmark = pytest.mark.filterwarnings("error::edgemix.EdgemixWarning")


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
    found = find_recordings(tmp_path / "flat", "cp1252")
    assert [(r.id, r.text) for r in found] == [("x", "café"), ("y", None)]


def test_only_a_subfolder_among_others_names_a_speaker(tmp_path):
    touch(tmp_path, "two/ann/a.wav", "two/bo/b.wav", "two/c.wav", "one/wav/d.wav", "one/wav/e.wav")
    found = find_recordings([tmp_path / "two", tmp_path / "one"])
    assert [r.id for r in found if r.is_unnamed] == ["c", "d", "e"]


def test_two_transcripts_must_say_the_same(tmp_path):
    touch(tmp_path, "a.wav", "b.wav")
    texts = {"a.lab": "WE SAIL", "a.txt": "We sail.", "b.lab": "we sail", "b.txt": "we fail"}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    same, other = find_recordings(tmp_path)
    assert (same.text, same.fault, other.text) == ("WE SAIL", None, None)
    with pytest.raises(EdgemixError, match=r"b\.wav cannot be scored, as it has two transcripts"):
        speech.errors(tmp_path, {"a": "we sail", "b": "we sail"})


def test_wsjs_transcripts_are_found_by_id_and_its_packed_sound_is_named(tmp_path):
    soundfile.write(tmp_path / "4K0C0301.WV1", np.ones(16000) / 4, 16000, format="NIST")
    (tmp_path / "4k0c0302.wv1").write_bytes(b"NIST_1A\nsample_coding -s26 pcm,embedded-shorten")
    (tmp_path / "4k0c0300.dot").write_text("We sail (4k0c0301)\n[tap] We wait (4k0c0302)\n")
    found = find_recordings(tmp_path)
    assert [r.text for r in found] == ["We sail", "[tap] We wait"]
    plain, packed = (read_utterances([r], 16000)[0] for r in found)
    assert plain.seconds == 1
    assert "shorten" in packed


def test_kaldis_lists_with_segments_and_no_command(tmp_path):
    soundfile.write(tmp_path / "my a.wav", np.ones(80000) / 4, 16000)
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
    assert [sound.seconds for sound in read_utterances(found, 16000)] == [4, 2]
    (tmp_path / "wav.scp").write_text(f"r touch {tmp_path}/ran |")
    with pytest.raises(EdgemixError, match="is a command"):
        find_recordings(tmp_path)
    assert not (tmp_path / "ran").exists()


def test_names_that_would_share_an_id_are_told_apart(tmp_path):
    touch(tmp_path, "s/a b.wav", "s/a_b.wav")
    with pytest.warns(EdgemixWarning, match="another file's id"):
        assert [r.id for r in find_recordings(tmp_path)] == ["s-a_b.wav", "s-a_b.wav+"]


def kaldi_folder(folder, segments, more_sounds=""):
    """A call of two seconds, with 1/4 on its left channel and 1/2 on its right."""
    soundfile.write(folder / "call.wav", np.tile([0.25, 0.5], (32000, 1)), 16000)
    (folder / "wav.scp").write_text(f"call call.wav\n{more_sounds}")
    (folder / "segments").write_text("\n".join(segments))
    (folder / "utt2spk").write_text("".join(f"{line.split()[0]} s\n" for line in segments))
    return folder


def test_segments_choose_a_channel(tmp_path):
    segments = ["a call 0 1 0", "b call 0 1 1", "c call 1 2 B", "d call 0,5 2"]
    found = find_recordings(kaldi_folder(tmp_path, segments))
    levels = [set(sound.samples / 32768) for sound in read_utterances(found, 16000)]
    assert levels == [{0.25}, {0.5}, {0.5}, {0.375}]
    assert [r.source[1] for r in found] == ["1", "2", "B", "1"]
    (tmp_path / "reco2file_and_channel").write_text("call sw01 A")
    assert find_recordings(tmp_path)[0].source == ("sw01", "A")


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["bad call 2 1"], "a later end"),
        (["bad call 0"], "a later end"),
        (["bad"], "a later end"),
        (["bad nothing 0 1"], "a recording of wav.scp"),
        (["bad call 0 1 left"], "a channel"),
        (["bad call 0 1 2"], "lacks the channel"),
        (["bad call 16000 32000"], "must give seconds"),
        (["bad call 1 9"], "ends after its file"),
        (["bad piped 0 1"], "is a command"),
        (["bad gone 0 1"], "cannot be read"),
        (["bad call 0 1", "bad call 1 2"], "in segments twice"),
    ],
)
def test_a_wrong_line_costs_only_its_own_utterance(tmp_path, lines, cause):
    kaldi_folder(tmp_path, ["good call 0 1", *lines], "piped sox a.wav |\ngone gone.wav")
    good, bad = (read_utterances([r], 16000)[0] for r in find_recordings(tmp_path))
    assert good.seconds == 1
    assert cause in bad


def test_the_inputs_are_the_files_that_are_read(tmp_path):
    touch(tmp_path, "plain/s/a.wav", "plain/s/a.lab", "plain/am.model", "kaldi/am.model")
    kaldi_folder(tmp_path / "kaldi", ["a call 0 1"])
    names = {path.name for path in input_files([tmp_path / "plain", tmp_path / "kaldi"])}
    lists = {"wav.scp", "text", "segments", "utt2spk", "reco2file_and_channel"}
    assert names == {"a.wav", "a.lab", "call.wav", *lists}
