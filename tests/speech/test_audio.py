"""Sound files as people bring them: each is decoded to its real end, or named."""

import io

import numpy as np
import pytest
import soundfile

from edgemix import EdgemixError, EdgemixWarning
from edgemix.corpus.speech import audio
from edgemix.corpus.speech.audio import rate_of, read_sound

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


ID3V2 = b"ID3\3\0\0\0\0\2\0" + b"TIT2\0\0\0\3\0\0\0hi".ljust(256, b"\0")
ID3V1 = b"TAG" + b"a title".ljust(125)
APE_ITEM = b"\4\0\0\0\0\0\0\0Title\0tone"
APE = APE_ITEM + b"APETAGEX\xd0\7\0\0" + bytes([len(APE_ITEM) + 32, 0, 0, 0, 1]) + bytes(15)
FORMATS = ["WAV", "RF64", "W64", "AIFF", "AU", "CAF", "FLAC", "OGG", "MP3"]


def encoded(form, samples=None, rate=16000, subtype=None):
    file = io.BytesIO()
    soundfile.write(file, tone(rate, 2) if samples is None else samples, rate, subtype, format=form)
    return file.getvalue()


@pytest.fixture
def decoded(tmp_path):
    def decode(content):
        (tmp_path / "sound").write_bytes(content)
        return read_sound(tmp_path / "sound", 16000).samples.copy()

    return decode


def with_number(content, mark, offset, size, order, change):
    at = content.index(mark) + offset
    number = change(int.from_bytes(content[at : at + size], order))
    return content[:at] + number.to_bytes(size, order) + content[at + size :]


@pytest.mark.parametrize("form", FORMATS)
def test_tags_and_padding_are_no_sound_and_joined_files_are_all_read(decoded, form):
    content = encoded(form)
    plain = decoded(content)
    assert len(plain) == 32000
    for before, after in [
        (ID3V2 + bytes(300) + ID3V2, ID3V1),
        (b"", bytes(999)),
        (b"", APE + ID3V1),
    ]:
        assert np.array_equal(decoded(before + content + after), plain)
    assert np.array_equal(decoded(content + ID3V1 + content), np.tile(plain, 2))


@pytest.mark.parametrize("form", ["WAV", "FLAC", "OGG", "MP3", "NIST"])
def test_joined_streams_may_differ_in_rate_and_channels(decoded, tmp_path, form):
    wide = encoded(form, tone(44100, 2)[:, None] * [1, 1], 44100)
    samples = decoded(wide + encoded(form, rate=8000))
    assert len(samples) == pytest.approx(64000, abs=2)
    assert np.corrcoef(samples[-31000:], tone(16000, 2)[-31000:])[0, 1] > 0.99
    assert rate_of(tmp_path / "sound") == 8000


def without_first_frame(mp3):
    return mp3[mp3.index(mp3[:2], 100) :]


@pytest.mark.parametrize("rate", [8000, 22050, 44100])
@pytest.mark.parametrize("is_loud_first", [False, True])
def test_an_mp3_with_no_length_header(decoded, random, rate, is_loud_first):
    """Its first frame's size misleads a decoder that guesses the length."""
    halves = [np.zeros(2 * rate), random.uniform(-0.5, 0.5, 2 * rate)]
    content = encoded("MP3", np.concatenate(halves[:: -1 if is_loud_first else 1]), rate)
    whole, bare = decoded(content), without_first_frame(content)
    assert b"Xing" in content
    assert b"Xing" not in bare
    samples = decoded(bare)
    assert 0 <= len(samples) - len(whole) < 0.2 * 16000  # The encoder's padding is now unknown.
    assert np.sum(samples**2) == pytest.approx(np.sum(whole**2), rel=0.02)
    assert len(decoded(content + bare)) >= 2 * len(whole)


def test_an_mp3_that_was_trimmed_is_read_and_one_that_lost_its_middle_is_not(decoded):
    content = encoded("MP3")
    with pytest.warns(EdgemixWarning, match="may be cut short"):
        assert len(decoded(with_number(content, b"Xing", 8, 4, "big", lambda n: 3 * n))) == 32000
    middle = len(content) // 2
    with pytest.raises(EdgemixError, match="damaged in places"):
        decoded(content[:middle] + content[middle + 333 :])


def test_a_day_of_sound_is_refused_before_any_is_decoded(tmp_path, monkeypatch):
    soundfile.write(tmp_path / "day.wav", np.zeros(86400), 1)
    monkeypatch.delattr(audio, "_read_block")
    with pytest.raises(EdgemixError, match="longer than 4 hours"):
        read_sound(tmp_path / "day.wav", 16000)


@pytest.mark.parametrize(
    ("form", "field"),
    [
        ("WAV", (b"data", 4, 4, "little")),
        ("RF64", (b"ds64", 16, 8, "little")),
        ("W64", (b"data", 16, 8, "little")),
        ("AIFF", (b"SSND", 4, 4, "big")),
        ("AU", (b".snd", 8, 4, "big")),
        ("CAF", (b"data", 4, 8, "big")),
        ("FLAC", (b"fLaC", 22, 4, "big")),
    ],
)
@pytest.mark.parametrize("change", [lambda n: 0, lambda n: 4000, lambda n: n + 16])
def test_any_header_may_state_a_false_length(decoded, form, field, change):
    content = encoded(form)
    assert np.array_equal(decoded(with_number(content, *field, change)), decoded(content))


def test_samples_that_look_like_a_chunks_name_are_samples_and_real_chunks_are_not(decoded):
    content = encoded("WAV", subtype="ULAW")
    at = content.index(b"data") + 8 + 1000
    content = content[:at] + b"JUNKdata" + content[at + 8 :]
    short = with_number(content, b"data", 4, 4, "little", lambda _: 1000)
    metadata = b"LIST\x10\0\0\0INFOISFT\4\0\0\0mine"
    for variant in (short, short + metadata, content + b"note\3\0\0\0odd" + metadata):
        assert np.array_equal(decoded(variant), decoded(content))


def test_a_wav_that_lacks_its_last_moment_is_read_with_a_warning(decoded):
    with pytest.warns(EdgemixWarning, match="may be cut short"):
        assert len(decoded(encoded("WAV")[:-2000])) == 31000


@pytest.mark.parametrize("form", [*FORMATS, "NIST"])
def test_the_first_bytes_alone_never_crash_the_reader(decoded, form):
    content = encoded(form)
    for size in (0, 3, 11, 17, 23):
        with pytest.raises(EdgemixError, match=r"damaged|cut short"):
            decoded(content[:size])
