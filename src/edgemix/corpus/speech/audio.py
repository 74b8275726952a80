"""Sound files, decoded once and to their real end, whatever their rate, width and container."""

import math
import mmap
import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soundfile
import soxr

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError, warn
from edgemix.corpus.speech.containers import streams_in
from edgemix.corpus.speech.containers.stream import CONVERT, Content, Stream, StreamFile
from edgemix.corpus.speech.recordings import Recording

LONGEST_SECONDS = 4 * 3600
_TOO_LONG = f"it is longer than {LONGEST_SECONDS // 3600} hours; split it"
_BLOCK = 1 << 16
_FULL_SCALE = 32768
_SHORTFALL_SECONDS = 0.2  # A file that lacks more of its stated length is refused.
_OVERRUN_SECONDS = 0.5  # A segment that ends later after its file has lost words.
_OPPOSITE_PHASE = -0.3  # the correlation below which a channel is turned over


class Sound(NamedTuple):
    """Samples on the 16-bit scale, at the rate asked for; the file's own rate; and the length."""

    samples: Array
    rate: int
    seconds: float


class _Decoder(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        return False  # soundfile would seek after each block, which corrupts an MP3.


@contextmanager
def _content(path: Path) -> Iterator[Content]:
    """A file's bytes. Whatever goes wrong in reading or decoding them is an `EdgemixError`."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            raise EdgemixError("it is a folder, a pipe or a device; give a sound file")
        with path.open("rb") as file, ExitStack() as stack:
            content: Content
            try:
                content = stack.enter_context(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
            except (ValueError, OSError):  # It is empty, or its file system maps nothing.
                content = file.read()
            yield content
    except soundfile.LibsndfileError as error:
        raise EdgemixError(
            f"it is damaged, or no sound that can be read ({error.error_string}); {CONVERT}"
        ) from None
    except OSError as error:
        raise EdgemixError(f"it cannot be read: {error.strerror}") from None


def rate_of(path: Path) -> int:
    """A file's samples a second; the lowest, if it joins streams of several rates."""
    with _content(path) as content, ExitStack() as stack:
        decoders = (_Decoder(StreamFile(content, stream)) for stream in streams_in(content))
        return min(int(stack.enter_context(decoder).samplerate) for decoder in decoders)


def _read_block(decoder: Any) -> tuple[Array, Exception | None]:
    """The next frames, even if the decoder then failed; and its error."""
    block = np.full((max(_BLOCK // decoder.channels, 1), decoder.channels), np.nan, np.float32)
    try:
        return decoder.read(out=block), None
    except soundfile.LibsndfileError as error:
        return block[~np.isnan(block[:, 0])], error


def _stream_blocks(content: Content, stream: Stream, path: Path) -> Iterator[tuple[Array, int]]:
    """Blocks of frames by channels, each with its rate. The last is followed by the checks."""
    if stream.has_gaps:
        raise EdgemixError("it is damaged in places, where sound is missing; get a fresh copy")
    with _Decoder(file := StreamFile(content, stream)) as decoder:
        rate, frames, error = int(decoder.samplerate), 0, None
        stated = decoder.frames if decoder.format == "OGG" and decoder.frames < 2**62 else 0
        stated = stream.stated_frames or stated
        if (stated or decoder.frames * (decoder.frames < 2**62)) > LONGEST_SECONDS * rate:
            raise EdgemixError(_TOO_LONG)
        while error is None:
            block, error = _read_block(decoder)
            if not len(block):
                break
            if not np.abs(block).max() <= 2**32:
                raise EdgemixError("it holds samples that are no numbers; export it again")
            frames += len(block)
            yield block, rate
        # Padding after a FLAC stream is an error to the decoder, though no sound is lost.
        is_whole = 0 < stated <= frames
        if error and not is_whole and (stated or not frames or not file.is_at_end()):
            raise error
    missing = max(stated - frames, stream.shortfall * frames)
    if missing > _SHORTFALL_SECONDS * rate or (stream.shortfall and not frames):
        raise EdgemixError("it is cut short; get a fresh copy")
    if stream.may_be_cut or (error and not is_whole):
        warn(f"{path} may be cut short: its length is not what it states")


class _Track:
    """One channel, or the mean of all, gathered block by block at a new rate."""

    def __init__(self, channel: int | None, rate: int) -> None:
        self._channel, self._rate = channel, rate
        self._samples = bytearray()  # It grows in place; joining blocks would hold all twice.
        self._block_rate, self._resampler = rate, None
        self._products = np.zeros((0, 0))
        self.has_channel = True

    def _mean(self, block: Array) -> Array:
        """Channels in opposite phase would cancel, so one that has been so far is turned over."""
        channels = block.shape[1]
        signs = np.ones(channels)
        if channels > 1:
            if len(self._products) != channels:
                self._products = np.zeros((channels, channels))
            self._products += block.T.astype(float) @ block
            energies = np.diag(self._products)
            lead = np.argmax(energies >= energies.max() / 2)  # Equal channels must not take turns.
            signs[self._products[lead] < _OPPOSITE_PHASE * np.sqrt(energies * energies[lead])] = -1
        weights = (signs * _FULL_SCALE / channels).astype(np.float32)
        return np.asarray(np.einsum("ij,j->i", block, weights))

    def add(self, block: Array, rate: int) -> None:
        """Append frames by channels."""
        if self._channel is not None and self._channel >= block.shape[1]:
            self.has_channel = False
            return
        mono = self._mean(block) if self._channel is None else block[:, self._channel] * _FULL_SCALE
        if rate != self._block_rate:
            self._flush()
            self._block_rate = rate
            self._resampler = (
                soxr.ResampleStream(rate, self._rate, 1) if rate != self._rate else None
            )
        self._samples += (self._resampler.resample_chunk(mono) if self._resampler else mono).data

    def _flush(self) -> None:
        if self._resampler:
            self._samples += self._resampler.resample_chunk(np.empty(0, np.float32), last=True).data

    def finished(self) -> Array:
        """All the samples. Nothing may be added afterwards."""
        self._flush()
        return np.frombuffer(self._samples, np.float32)


def _read_channels(
    path: Path, rate: int, channels: Collection[int | None]
) -> dict[int | None, Sound]:
    """Those of `channels` that a file has, in one pass. None stands for the mean of all."""
    tracks = {channel: _Track(channel, rate) for channel in channels}
    frames: dict[int, int] = {}  # by rate
    seconds = 0.0
    with _content(path) as content:
        for stream in streams_in(content):
            for block, own_rate in _stream_blocks(content, stream, path):
                frames[own_rate] = frames.get(own_rate, 0) + len(block)
                if (seconds := sum(count / own for own, count in frames.items())) > LONGEST_SECONDS:
                    raise EdgemixError(_TOO_LONG)
                for track in tracks.values():
                    track.add(block, own_rate)
    return {
        channel: Sound(track.finished(), min(frames, default=rate), seconds)
        for channel, track in tracks.items()
        if track.has_channel
    }


def read_sound(path: Path, rate: int) -> Sound:
    """The mean of a file's channels at `rate`."""
    return _read_channels(path, rate, [None])[None]


def _segment(recording: Recording, whole: Sound | None, rate: int) -> Sound | str:
    if whole is None:
        return "its file lacks the channel that segments names; the first is 0"
    if recording.start >= whole.seconds > 0:
        return "it starts after the end of its file; segments must give seconds"
    if whole.seconds + _OVERRUN_SECONDS < recording.end < math.inf:
        return "it ends after its file does; mend its line in segments, or end it at -1"
    end = min(recording.end, whole.seconds)
    samples = whole.samples[round(recording.start * rate) : round(end * rate)]
    return Sound(samples, whole.rate, end - recording.start)


def read_utterances(recordings: Sequence[Recording], rate: int) -> list[Sound | str]:
    """The sound of each utterance of one file, which is read once; or why there is none."""
    channels = {recording.channel for recording in recordings if not recording.fault}
    try:
        sounds = _read_channels(recordings[0].path, rate, channels) if channels else {}
    except EdgemixError as error:
        return [recording.fault or str(error) for recording in recordings]
    except MemoryError:
        return ["there is too little memory for its file; split it"] * len(recordings)
    return [r.fault or _segment(r, sounds.get(r.channel), rate) for r in recordings]
