"""Voice activity detection: where somebody speaks, and what is done about long pauses.

Normalisation pools a speaker's frames, so it expects about the same share of pauses in all speech.
Where there is far more, only the frames near clear speech count toward the mean and variance, and
those far from any speech are treated as digital silence is. Short utterances are left as they are.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from edgemix.base.arrays import Array
from edgemix.speech.features.mfcc import has_signal

_DECIBELS = 10 / np.log(10)
_SMOOTHING, _CHANGE_WINDOW, _FLOOR_WINDOW = 8, 40, 1000  # frames
_AUDIBLE, _SHARE_OF_PEAK = 12.0, 0.3  # Speech rises so many dB over the noise, or this share.
_CLEAR_SHARE = 0.55  # of a speaker's usual peaks, in dB
# Cepstra 1 to 4 of a steady noise vary by this much from frame to frame, whatever its spectrum.
_NOISE_DEVIATIONS = np.array([1.6, 2.5, 3.3, 4.0])
_MIN_CHANGE = 1.0  # in those units. Once smoothed, steady noise stays under half of it.
_MIN_FRAMES = 100  # Fewer are too few to tell speech from noise.
_MARGIN = 30  # frames on each side of speech that count as part of it
_LONG_PAUSE, _MAX_PAUSE_SHARE = 200, 0.2  # both beyond the margins


class Cepstra(NamedTuple):
    """Some frames before normalisation."""

    static: Array
    signal: Array  # whether each is free of digital silence
    loudness: Array  # dB over the noise floor; 0 where nobody speaks

    def part(self, start: int, stop: int) -> "Cepstra":
        """A range of the frames."""
        return Cepstra(*(values[start:stop] for values in self))


def _spectral_change(static: Array) -> Array:
    """How much the spectrum's shape varies around each frame."""
    shape = ndimage.uniform_filter1d(static[:, 1:5] / _NOISE_DEVIATIONS, _SMOOTHING, axis=0)
    means, squares = (ndimage.uniform_filter1d(shape**n, _CHANGE_WINDOW, axis=0) for n in (1, 2))
    return (squares - means**2).mean(axis=1)


def detect_speech(static: Array) -> Cepstra:
    """Speech is a run of frames over the noise floor, within which the spectrum changes."""
    signal = has_signal(static)
    loudness, frames = np.where(signal, _AUDIBLE, 0), static[signal]
    if len(frames) >= _MIN_FRAMES:
        level = ndimage.uniform_filter1d(_DECIBELS * frames[:, 0], _SMOOTHING)
        height = level - ndimage.grey_opening(level, _FLOOR_WINDOW)
        runs, _ = ndimage.label(height > min(_AUDIBLE, _SHARE_OF_PEAK * height.max()))
        changes = np.bincount(runs, _spectral_change(frames) > _MIN_CHANGE) > 0
        loudness[signal] = height * (changes[runs] & (runs > 0))
    elif len(frames):
        loudness[signal] += _DECIBELS * (frames[:, 0] - frames[:, 0].min())
    return Cepstra(static, signal, loudness)


def runs_of(mask: Array) -> Array:
    """For each run of true frames, a row of its first frame and the one after its last."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _clear_level(loudness: Array) -> float:
    """The loudness that syllables pass, and that breaths and rustling do not."""
    return _CLEAR_SHARE * float(np.percentile(loudness[loudness > 0], 90)) if loudness.any() else 0


def clear_speech(loudness: Array) -> Array:
    """The runs of speech frames that are loud enough, somewhere, to be more than a breath."""
    runs, _ = ndimage.label(loudness > 0)
    return (np.bincount(runs, loudness > _clear_level(loudness)) > 0)[runs]


def _near(part: Cepstra, loudness: float) -> Array:
    return part.signal & ndimage.maximum_filter1d(part.loudness > loudness, 2 * _MARGIN + 1)


def usable_frames(parts: Sequence[Cepstra]) -> tuple[list[Array], list[Array]]:
    """For one speaker's utterances: the frames that get features, and those that set their norm."""
    signal = [part.signal & part.loudness.any() for part in parts]  # Noise alone gets none.
    near_speech = [_near(part, 0) for part in parts]
    loudness = np.concatenate([part.loudness for part in parts])
    if not loudness.any():
        return signal, signal
    clear = _clear_level(loudness)
    counted = [_near(part, clear) for part in parts]
    has_long_pause = any(
        (np.diff(runs_of(own & ~near)) > _LONG_PAUSE).any()
        for own, near in zip(signal, near_speech, strict=True)
    )
    share = 1 - sum(map(np.sum, counted)) / sum(map(np.sum, signal))
    return (
        (near_speech, counted) if has_long_pause or share > _MAX_PAUSE_SHARE else (signal, signal)
    )
