"""The amplitude-integrated EEG: its margins, and the class of its background."""

import math
from collections import deque
from collections.abc import Callable
from enum import IntEnum
from statistics import median
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats
from algorithms.eeg.seconds import RATE_HZ, Seconds
from algorithms.eeg.windows import SOUND_SHARE, TICKS_HZ, RunningMean, Windows
from algorithms.filters import IirFilter, butterworth

EPOCH_S = 15
_BAND_HZ = (2.0, 15.0)
_RISE_HZ = (2.0, 12.0)  # a zero and a pole, between which the gain rises by about 12 dB a decade
_CALIBRATION_HZ = 10.0
_SMOOTHING_S = 0.5
_MARGIN_SHARES = (0.1, 0.9)

_CLASS_EPOCHS, _FEWEST_CLASS_EPOCHS = 20, 4  # five minutes, and one
_SUPPRESSED_UPPER_UV, _NORMAL_LOWER_UV = 10.0, 5.0


class Background(IntEnum):
    """After al Naqeeb. The limits hold for term infants."""

    SUPPRESSED = 0
    MODERATELY_ABNORMAL = 1
    NORMAL = 2


class Margins(NamedTuple):
    """Peak to peak, and NaN without usable signal. The class is that of the last five minutes."""

    time_s: float
    known_s: float
    derivation: int
    lower_uv: float
    upper_uv: float
    background: Background | None


class RecentMargins:
    """One derivation's last five minutes, on which its class rests."""

    def __init__(self) -> None:
        self._epochs: deque[tuple[float, float, float]] = deque(maxlen=_CLASS_EPOCHS)  # times and margins

    def typical_with(self, margins: Margins) -> tuple[float, float] | None:
        """Take the next epoch, and give the median lower and upper margin; None if it or too many others had none."""
        if math.isnan(margins.lower_uv):
            return None
        self._epochs.append((margins.time_s, margins.lower_uv, margins.upper_uv))
        while self._epochs[0][0] <= margins.time_s - _CLASS_EPOCHS * EPOCH_S:
            self._epochs.popleft()
        if len(self._epochs) < _FEWEST_CLASS_EPOCHS:
            return None
        _, lowers_uv, uppers_uv = zip(*self._epochs, strict=True)
        return median(lowers_uv), median(uppers_uv)


class Aeeg:
    def __init__(self, count: int) -> None:
        self._filter = IirFilter(asymmetric_sections(), count)
        self._smoothing = RunningMean(_SMOOTHING_S, count)
        self._epochs = Windows(EPOCH_S, count, TICKS_HZ)
        self._recent = [RecentMargins() for _ in range(count)]

    def add(self, seconds: Seconds, known_s: Callable[[int], float]) -> list[Margins]:
        rectified = np.abs(self._filter.apply(seconds.settling_uv))
        amplitudes = math.pi * self._smoothing.apply(rectified)  # a rectified sine's mean is 1 / pi of its height
        amplitudes[np.isnan(seconds.wave_uv[:, :, 0])] = np.nan
        return [
            self._classed(Margins(float(end_s), known_s(end_s), row, lower_uv, upper_uv, None))
            for end_s, epoch in self._epochs.completed_by(seconds.first, amplitudes)
            for row, (lower_uv, upper_uv) in enumerate(_margins_uv(epoch))
        ]

    def _classed(self, margins: Margins) -> Margins:
        typical_uv = self._recent[margins.derivation].typical_with(margins)
        return margins._replace(background=background_of(*typical_uv)) if typical_uv else margins


def background_of(lower_uv: float, upper_uv: float) -> Background:
    if upper_uv < _SUPPRESSED_UPPER_UV:
        return Background.SUPPRESSED
    return Background.NORMAL if lower_uv > _NORMAL_LOWER_UV else Background.MODERATELY_ABNORMAL


def asymmetric_sections() -> Floats:
    zero, pole = (math.exp(-2 * math.pi * hz / RATE_HZ) for hz in _RISE_HZ)
    band = butterworth("high", 4, _BAND_HZ[0], RATE_HZ), butterworth("low", 8, _BAND_HZ[1], RATE_HZ)
    sections = np.vstack((*band, [1, -zero, 0, 1, -pole, 0]))
    delays = np.exp(-2j * np.pi * _CALIBRATION_HZ / RATE_HZ * np.arange(3))
    sections[-1, :3] /= abs(np.prod(sections[:, :3] @ delays / (sections[:, 3:] @ delays)))
    return sections


def _margins_uv(epoch: Floats) -> list[list[float]]:
    counts = np.isfinite(epoch).sum(axis=1).tolist()
    return [
        [
            float(row[round(share * (count - 1))]) if count >= SOUND_SHARE * len(row) else math.nan
            for share in _MARGIN_SHARES
        ]
        for row, count in zip(np.sort(epoch), counts, strict=True)  # NaN sorts last
    ]
