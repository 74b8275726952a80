"""Sound files, read whole and as one channel, whatever their rate, width and container."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soundfile
import soxr

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError, warn

LONGEST_SECONDS = 4 * 3600
_BLOCK = 1 << 16
_LONGEST_OGG_PAGE = 65307
_FULL_SCALE = 32768
_SHORTFALL_SECONDS = 0.2  # Lossy formats state their length only roughly.
_CONVERT = "convert it first, as with `ffmpeg -i FILE out.wav`"


class Sound(NamedTuple):
    """Samples on the 16-bit scale; and the file's own rate and length."""

    samples: Array
    rate: int
    seconds: float


class _Forward(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        return False  # soundfile would seek after each block, which corrupts an MP3.


class _Mended(io.FileIO):
    """A WAV file whose data runs to its end, whatever its header says."""

    length_at = 0

    def readinto(self, buffer: Any) -> int:
        start, count = self.tell(), super().readinto(buffer) or 0
        length = min(os.fstat(self.fileno()).st_size - self.length_at - 4, 2**32 - 1)
        for at, byte in enumerate(length.to_bytes(4, "little"), self.length_at):
            if start <= at < start + count:
                buffer[at - start : at - start + 1] = bytes([byte])
        return count


def _false_length_at(path: Path) -> int | None:
    """Where a WAV header understates its data, as a recorder that was interrupted leaves it."""
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(1024)
        if head[4:8] == b"ftyp":
            raise EdgemixError(f"it is MP4 or M4A; {_CONVERT}")
        if head.startswith(b"NIST_1A") and b"shorten" in head:
            raise EdgemixError(
                "it is SPHERE compressed with shorten; convert it with `sph2pipe -f wav`"
            )
        file.seek(12)
        while head[:4] + head[8:12] == b"RIFFWAVE" and len(chunk := file.read(8)) == 8:
            at, length = file.tell() - 4, int.from_bytes(chunk[4:], "little")
            end = file.seek(length + length % 2, os.SEEK_CUR)
            if chunk[:4] == b"data":
                if end - 1 > size and length < 0x7FFF0000:  # Streams give a huge length for none.
                    raise EdgemixError("it is cut short; get a fresh copy")
                is_chunk = file.read(3).replace(b"_", b"a").isalnum()
                return at if size - end > 8 and not is_chunk else None
    return None


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        at = _false_length_at(path)
        with io.FileIO(path) if at is None else _Mended(path) as file:
            if isinstance(file, _Mended):
                file.length_at = at or 0
            with _Forward(file.fileno() if at is None else file, closefd=False) as sound:
                yield sound
    except soundfile.LibsndfileError as error:
        raise EdgemixError(
            f"it is damaged, or no sound that can be read ({error.error_string}); {_CONVERT}"
        ) from None
    except OSError as error:
        raise EdgemixError(f"it cannot be read: {error.strerror}") from None


def rate_of(path: Path) -> int:
    """A file's samples a second."""
    with _opened(path) as sound:
        return int(sound.samplerate)


def _ends_as_ogg(path: Path) -> bool:
    """Whether the last page is whole, and marks the stream's end."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _LONGEST_OGG_PAGE, 0))
        page = file.read().rpartition(b"OggS\0")[2]
    # Its flags come first. After 21 bytes stand the number of segments, and each one's length.
    if len(page) <= 21:
        return False
    return bool(page[0] & 4) and len(page) >= 22 + page[21] + sum(page[22 : 22 + page[21]])


def _stated_frames(path: Path, sound: Any) -> int:
    """libsndfile shortens a cut file's length in silence, but notes the header's in its log."""
    if sound.format == "NIST":
        with path.open("rb") as file:
            count = file.read(1024).partition(b"sample_count -i")[2].split()[:1]
        return int(count[0]) if count and count[0].isdigit() else 0
    is_cut = (
        sound.format in ("AIFF", "AU", "W64", "RF64", "CAF") and "(should be" in sound.extra_info
    )
    is_cut |= sound.format == "OGG" and not _ends_as_ogg(path)
    if is_cut:
        warn(f"{path} may be cut short: its length is not what it states")
    return int(sound.frames) if sound.frames < 2**62 else 0


def _blocks(path: Path) -> Iterator[Array]:
    with _opened(path) as sound:
        frames = 0
        while len(block := sound.read(_BLOCK, "float32", always_2d=True)):
            frames += len(block)
            if frames > LONGEST_SECONDS * sound.samplerate:
                raise EdgemixError(f"it is longer than {LONGEST_SECONDS // 3600} hours; split it")
            if not np.isfinite(block).all() or np.abs(block).max() > 2**32:
                raise EdgemixError("it holds samples that are no numbers; export it again")
            yield block
        if frames + _SHORTFALL_SECONDS * sound.samplerate < _stated_frames(path, sound):
            raise EdgemixError("it is cut short; get a fresh copy")


def read_sound(path: Path, rate: int) -> Sound:
    """The mean of a file's channels at `rate`."""
    with _opened(path) as sound:
        own_rate, channels = int(sound.samplerate), int(sound.channels)
    signs = np.ones(1)
    if channels > 1:  # Channels in opposite phase would cancel.
        products = sum(
            (b.T.astype(float) @ b for b in _blocks(path)), np.zeros((channels, channels))
        )
        signs = np.where(products[np.argmax(np.diag(products))] < 0, -1, 1)
    weights = (signs * _FULL_SCALE / channels).astype(np.float32)
    stream = soxr.ResampleStream(own_rate, rate, 1) if own_rate != rate else None
    samples = bytearray()  # It grows in place, where joining blocks would hold the sound twice.
    frames = 0
    for block in _blocks(path):
        frames += len(block)
        mixed = np.einsum("ij,j->i", block, weights)
        samples += (mixed if stream is None else stream.resample_chunk(mixed)).data
    if stream is not None:
        samples += stream.resample_chunk(np.empty(0, np.float32), last=True).data
    return Sound(np.frombuffer(samples, np.float32), own_rate, frames / own_rate)
