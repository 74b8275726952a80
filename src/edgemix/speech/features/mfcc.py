"""From samples to the 39 numbers of each frame: 12 cepstra and log energy, and two differences."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, special

from edgemix.base.arrays import Array, blocks

NORMALISATIONS = ("speaker", "histogram", "utterance-histogram")
STATIC, DIMENSIONS = 13, 39
HAS_SIGNAL = DIMENSIONS  # A last column holds 1, or 0 for a frame of digital silence.
FRAME_SECONDS, STEP_SECONDS = 0.025, 0.01
_FILTERS, _LOWEST_HERTZ, _PREEMPHASIS, _LIFTER = 23, 20, 0.97, 22
_MIN_ENERGY = np.finfo(np.float32).eps
_SILENT_BELOW = 8 * np.log(10)  # 80 dB under the loudest frame
_FRAMES_AT_ONCE = 2048
_PRIOR_FRAMES = 100  # what the training speakers' variance counts for, beside a speaker's own


def frame_sizes(rate: int) -> tuple[int, int]:
    """The samples in a frame, and from one frame to the next."""
    return int(rate * FRAME_SECONDS), int(rate * STEP_SECONDS)


@cache
def _transforms(rate: int) -> tuple[Array, Array, Array]:
    """The window, the mel filters and the cosine transform, all as Kaldi defines them."""
    length = frame_sizes(rate)[0]
    size = 1 << (length - 1).bit_length()
    mels = np.log1p(np.arange(size // 2 + 1) * rate / size / 700)[:, None]
    edges, spacing = np.linspace(
        np.log1p(_LOWEST_HERTZ / 700), mels[-1, 0], _FILTERS + 2, retstep=True
    )
    filters = np.maximum(1 - abs(mels - edges[1:-1]) / spacing, 0)
    lifter = 1 + _LIFTER / 2 * np.sin(np.pi * np.arange(STATIC) / _LIFTER)
    cosines = fft.dct(np.eye(_FILTERS), norm="ortho")[:, :STATIC] * lifter
    return (np.hanning(length) ** 0.85).astype("f"), filters.astype("f"), cosines.astype("f")


def cepstra(samples: Array, rate: int) -> Array:
    """Each frame's log energy and 12 cepstra, from samples on the 16-bit scale."""
    length, step = frame_sizes(rate)
    if len(samples) < length:
        return np.empty((0, STATIC), np.float32)
    window, filters, cosines = _transforms(rate)
    all_frames = sliding_window_view(samples, length)[::step]
    out = np.empty((len(all_frames), STATIC), np.float32)
    for block in blocks(len(out), _FRAMES_AT_ONCE):
        frames = all_frames[block] - all_frames[block].mean(axis=1, keepdims=True)
        energy = np.einsum("ij,ij->i", frames, frames)
        frames[:, 1:] -= _PREEMPHASIS * frames[:, :-1]  # The window is zero at the first sample.
        power = np.abs(fft.rfft(frames * window, 2 * len(filters) - 2)) ** 2
        out[block] = np.log(np.maximum(power @ filters, _MIN_ENERGY)) @ cosines
        out[block, 0] = np.log(np.maximum(energy, _MIN_ENERGY))
    return out


def has_signal(static: Array) -> Array:
    """Which frames are free of digital silence."""
    energy = static[:, 0]
    silent = np.pad(energy < max(energy.max(initial=0) - _SILENT_BELOW, -15), 2)
    return ~(silent[:-4] | silent[1:-3] | silent[2:-2] | silent[3:-1] | silent[4:])


def _differences(values: Array) -> Array:
    """The slope of a line through five frames."""
    padded = np.concatenate([values[:1], values[:1], values, values[-1:], values[-1:]])
    return (2 * (padded[4:] - padded[:-4]) + padded[3:-1] - padded[1:-3]) / 10


def _equalised(values: Array, counted: Array) -> Array:
    """Each value becomes the normal distribution's quantile of its rank among those `counted`."""
    order, total = values.argsort(axis=0, kind="stable"), counted.sum()
    ranks = np.clip(counted[order].cumsum(axis=0) - 0.5, 0.5, None)
    return special.ndtri(np.take_along_axis(ranks, order.argsort(axis=0), axis=0) / total)


def normalised(
    statics: Sequence[Array],
    kept: Sequence[Array],
    counted: Sequence[Array],
    method: str,
    prior_variance: Array,
) -> list[Array]:
    """One speaker's features, from the cepstra of each utterance.

    Frames that are not `kept` stay all zero. Only those `counted` set the mean and the variance.
    """
    if method == "utterance-histogram":
        return [
            normalised([static], [mask], [own if own.any() else mask], "histogram", prior_variance)[
                0
            ]
            for static, mask, own in zip(statics, kept, counted, strict=True)
        ]
    values = np.concatenate([static[mask] for static, mask in zip(statics, kept, strict=True)])
    counts = np.concatenate([own[mask] for own, mask in zip(counted, kept, strict=True)])
    if method == "histogram":
        values = _equalised(values, counts)
    elif len(values):
        values = values - values[counts].mean(axis=0, dtype=float).astype("f")
        squares = (
            np.square(values[counts]).sum(axis=0, dtype=float) + _PRIOR_FRAMES * prior_variance
        )
        values /= np.sqrt(squares / (counts.sum() + _PRIOR_FRAMES) + 1e-6)
    features = []
    for mask, own in zip(kept, np.split(values, np.cumsum([m.sum() for m in kept])), strict=False):
        first = _differences(own)
        features.append(np.zeros((len(mask), DIMENSIONS + 1), np.float32))
        features[-1][mask] = np.column_stack([own, first, _differences(first), np.ones(len(own))])
    return features
