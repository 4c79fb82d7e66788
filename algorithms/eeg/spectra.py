"""Power spectra of 4-s segments: band powers and the spectral edge."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import fft

from algorithms.arrays import Floats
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
            SpectralEdge(float(end_s), known_s(end_s), row, _mean_edge_hz(spectra))
            for end_s, window in self._windows.completed_by(seconds.first, seconds.wave_uv)
            for row, spectra in enumerate(_spectra(window.reshape(len(window), -1, _LENGTH)))
        ]


def band_powers(segments: Floats) -> BandPowers | None:
    """Of the mean spectrum of the usable ones among (..., sample) segments."""
    if not segments.size or not len(spectra := _usable(_spectra(segments.reshape(-1, _LENGTH)))):
        return None
    below = spectra.mean(axis=0).cumsum()
    at_limits = np.interp(list(BANDS_HZ.values()), _BIN_ENDS_HZ, below)
    return BandPowers(tuple(np.diff(at_limits).ravel().tolist()), _edge_hz(below, _WHOLE_BAND_HZ))


def _spectra(segments: Floats) -> Floats:
    """µV² in each bin."""
    parts = fft.rfft(segments * _TAPER, overwrite_x=True).view(np.float64)
    parts *= parts
    return np.asarray(parts[..., ::2] + parts[..., 1::2])


def _usable(spectra: Floats) -> Floats:
    return np.asarray(spectra[np.isfinite(spectra[:, 0])])


def _mean_edge_hz(spectra: Floats) -> float:
    sound = _usable(spectra)
    return _edge_hz(sound.sum(axis=0).cumsum(), EDGE_BAND_HZ) if len(sound) >= SOUND_SHARE * len(spectra) else math.nan


def _edge_hz(power_below: Floats, band_hz: tuple[float, float]) -> float:
    low, high = np.interp(band_hz, _BIN_ENDS_HZ, power_below)
    return float(np.interp(low + _EDGE_SHARE * (high - low), power_below, _BIN_ENDS_HZ))
