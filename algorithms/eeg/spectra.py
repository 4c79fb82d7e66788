"""Power spectra of 4-s segments: band powers and the spectral edge."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import fft

from algorithms.arrays import Floats
from algorithms.compiled import compiled
from algorithms.eeg.seconds import RATE_HZ, Seconds
from algorithms.eeg.windows import SOUND_SHARE, Windows

SEGMENT_S = 4
EDGE_WINDOW_S = 5 * SEGMENT_S
EDGE_BAND_HZ = (1.0, 32.0)
BANDS_HZ = {"delta1": (0.5, 1.0), "delta2": (1.0, 4.0), "theta": (4.0, 8.0), "alpha": (8.0, 13.0), "beta": (13.0, 30.0)}
_WHOLE_BAND_HZ = (0.5, 30.0)
_EDGE_SHARE = 0.9

_LENGTH = SEGMENT_S * RATE_HZ
_HAMMING = np.hamming(_LENGTH + 1)[:-1]
_TAPER = _HAMMING * math.sqrt(2 / (_LENGTH * (_HAMMING**2).sum()))
_BIN_ENDS_HZ = (np.arange(_LENGTH // 2 + 1) + 0.5) / SEGMENT_S


class SpectralEdge(NamedTuple):
    """NaN without usable signal."""

    time_s: float
    known_s: float
    derivation: int
    sef90_hz: float


class BandPowers(NamedTuple):
    powers_uv2: tuple[float, ...]  # in the order of `BANDS_HZ`
    sef90_hz: float


class EdgeTracker:
    """Szeto's spectral edge, from the mean spectrum of five segments."""

    def __init__(self, count: int) -> None:
        self._windows = Windows(EDGE_WINDOW_S, count, RATE_HZ)

    def add(self, seconds: Seconds, known_s: Callable[[int], float]) -> list[SpectralEdge]:
        return [
            SpectralEdge(float(end_s), known_s(end_s), row, _mean_edge_hz(transforms))
            for end_s, window in self._windows.completed_by(seconds.first, seconds.wave_uv)
            for row, transforms in enumerate(_transforms(window.reshape(len(window), -1, _LENGTH)))
        ]


def band_powers(segments: Floats) -> BandPowers | None:
    """Of the mean spectrum of the usable ones among (..., sample) segments."""
    if not segments.size:
        return None
    total_below, count = _power_below(_transforms(segments).reshape(-1, 2 * len(_BIN_ENDS_HZ)))
    if not count:
        return None
    below = total_below / count
    lows, highs = np.interp(list(BANDS_HZ.values()), _BIN_ENDS_HZ, below).T
    return BandPowers(tuple((highs - lows).tolist()), _edge_hz(below, _WHOLE_BAND_HZ))


def _transforms(segments: Floats) -> Floats:
    """The real and the imaginary part of each bin, one after the other."""
    return np.ascontiguousarray(fft.rfft(segments * _TAPER, overwrite_x=True)).view(np.float64)


@compiled
def _power_below(transforms: Floats) -> tuple[Floats, int]:
    """µV² up to the end of each bin, summed over the usable segments, and the number of those."""
    below, count = np.zeros(transforms.shape[1] // 2), 0
    for row in range(len(transforms)):
        if math.isfinite(transforms[row, 0]):
            count += 1
            for k in range(len(below)):
                below[k] += transforms[row, 2 * k] ** 2 + transforms[row, 2 * k + 1] ** 2
    for k in range(len(below) - 1):
        below[k + 1] += below[k]
    return below, count


def _mean_edge_hz(transforms: Floats) -> float:
    below, count = _power_below(transforms)
    return _edge_hz(below, EDGE_BAND_HZ) if count >= SOUND_SHARE * len(transforms) else math.nan


def _edge_hz(power_below: Floats, band_hz: tuple[float, float]) -> float:
    low, high = np.interp(band_hz, _BIN_ENDS_HZ, power_below).tolist()
    return float(np.interp(low + _EDGE_SHARE * (high - low), power_below, _BIN_ENDS_HZ))
