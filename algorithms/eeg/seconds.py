"""Turns EEG at any rate into whole seconds at one rate, of which each is either usable or all NaN."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats, plain
from algorithms.compiled import compiled, compiled_sum
from algorithms.filters import IirFilter, butterworth
from algorithms.vectors import has_flat_stretch, mean

RATE_HZ = 128
SPAN_S = 0.24  # of the low-pass: flat up to 32 Hz, and 60 dB down from 48 Hz, so it is the mains filter too
DELAY_S = SPAN_S / 2
_CUTOFF_HZ, _KAISER_BETA = 40.0, 5.65
_TIMING_HZ = 20_000  # how finely a new sample is placed between two old ones
_HIGH_PASS_HZ = 0.5

_FLAT_S = 0.5
_DEAD_UV = 0.1  # RMS; under any amplifier's own noise
# An electrode that has come off picks up mains and little else, which would pass for suppression once filtered.
_INTERFERENCE_UV, _INTERFERENCE_RATIO = 25.0, 10.0
_POOR_CONTACT_SHARE = 0.25  # of the artefact limit: with interference, smaller swings are the electrode's too


class Seconds(NamedTuple):
    first: int  # the time at which they start
    wave_uv: Floats  # (derivation, second, sample), from 0.5 to 40 Hz
    settling_uv: Floats  # the same with the second after each fault left in, for further filters to settle on


class Conditioner:
    def __init__(self, rate_hz: float, count: int, artefact_uv: float) -> None:
        self._rate_hz, self._artefact_uv = rate_hz, artefact_uv
        self._taps = _resampling_taps(rate_hz)
        self._high_pass = IirFilter(butterworth("high", 4, _HIGH_PASS_HZ, RATE_HZ), count)
        self._was_bad = np.ones((count, 1), dtype=np.bool_)
        self._pieces: list[Floats] = []
        self._start_at(0)

    def known_s(self, end_s: int) -> float:
        """The time of the sample that completes the second that ends then."""
        return self._last_sample(end_s) / self._rate_hz

    def apply(self, samples: Floats, start_sample: int | None) -> Seconds | None:
        """The seconds that these samples complete, if any."""
        if start_sample is not None and start_sample != self._next_sample:
            self._start_at(start_sample)
        self._next_sample += samples.shape[1]
        if self._next_sample <= self._last_sample(self._second + 1):
            if samples.shape[1]:
                self._pieces.append(np.array(samples, dtype=np.float64))
            return None
        first, raw = self._second, plain(np.concatenate((*self._pieces, samples), axis=1))
        origin = self._next_sample - raw.shape[1]
        while self._next_sample > self._last_sample(self._second + 1):
            self._second += 1
        self._pieces = [raw[:, self._first_sample(self._second) - origin :].copy()]
        return self._filtered(
            first, _resample(raw, origin, first, self._second, self._rate_hz, self._taps, self._artefact_uv)
        )

    def _start_at(self, sample: int) -> None:
        self._next_sample, self._second = sample, int(sample / self._rate_hz)
        self._pieces = [np.full((len(self._was_bad), sample - self._first_sample(self._second)), np.nan)]

    def _first_sample(self, start_s: int) -> int:
        return math.floor(start_s * self._rate_hz) - int(self._taps.shape[1])

    def _last_sample(self, end_s: int) -> int:
        return math.ceil(end_s * self._rate_hz)

    def _filtered(self, first: int, resampled: Floats) -> Seconds:
        settling = self._high_pass.apply(resampled)
        bad = np.concatenate((self._was_bad, np.isnan(resampled[:, :, 0])), axis=1)
        self._was_bad = bad[:, -1:].copy()
        return Seconds(first, np.where(bad[:, :-1, np.newaxis], np.nan, settling), settling)


def _resampling_taps(rate_hz: float) -> Floats:
    """A row of taps, oldest sample first, for each place between two samples."""
    places, length = math.ceil(_TIMING_HZ / rate_hz), 4 * math.ceil((SPAN_S * rate_hz + 1) / 4)
    from_middle_s = (np.arange(length)[::-1] + np.arange(places)[:, np.newaxis] / places) / rate_hz - DELAY_S
    inside = 1 - (from_middle_s / DELAY_S) ** 2
    taps = np.sinc(2 * _CUTOFF_HZ * from_middle_s) * np.i0(_KAISER_BETA * np.sqrt(np.abs(inside))) * (inside >= 0)
    return np.asarray(taps / taps.sum(axis=1, keepdims=True))


@compiled
def _resample(
    raw: Floats, origin: int, first: int, stop: int, rate_hz: float, taps: Floats, artefact_uv: float
) -> Floats:
    places, length = taps.shape
    output, removed = np.empty((len(raw), stop - first, RATE_HZ)), np.empty(len(raw))
    for second in range(first, stop):
        removed.fill(0.0)
        for k in range(RATE_HZ):
            position = (second + (k + 1) / RATE_HZ) * rate_hz
            start, fraction = int(position) + 1 - length - origin, position - int(position)
            place, middle = int(fraction * places), length - 1 + fraction - DELAY_S * rate_hz
            for row in range(len(raw)):
                value = output[row, second - first, k] = _under_taps(raw, row, start, taps, place)
                before, after = raw[row, start + int(middle)], raw[row, start + int(middle) + 1]
                removed[row] += (before + (middle - int(middle)) * (after - before) - value) ** 2
        for row in range(len(raw)):
            wave, interference_uv = output[row, second - first], math.sqrt(removed[row] / RATE_HZ)
            used = raw[row, int(second * rate_hz) + 1 - length - origin : int((second + 1) * rate_hz) + 1 - origin]
            if not _is_usable(used, wave, interference_uv, _FLAT_S * rate_hz, artefact_uv):
                wave.fill(np.nan)
    return output


@compiled_sum
def _under_taps(raw: Floats, row: int, start: int, taps: Floats, place: int) -> float:
    """A dot product without slices, which would take as long to make."""
    total = 0.0
    for i in range(taps.shape[1]):
        total += raw[row, np.uint64(start + i)] * taps[place, i]
    return total


@compiled
def _is_usable(raw: Floats, wave: Floats, interference_uv: float, flat_samples: float, artefact_uv: float) -> bool:
    level_uv, squares, too_far = mean(wave), 0.0, 0
    for value in wave:
        squares += (value - level_uv) ** 2
    limit_uv = artefact_uv * (_POOR_CONTACT_SHARE if interference_uv > _INTERFERENCE_UV else 1.0)
    for i in range(len(raw)):
        too_far += not abs(raw[i] - level_uv) <= limit_uv
    if too_far or has_flat_stretch(raw, math.ceil(flat_samples)):
        return False
    rms_uv = math.sqrt(squares / RATE_HZ)
    return rms_uv > _DEAD_UV and interference_uv < max(_INTERFERENCE_UV, _INTERFERENCE_RATIO * rms_uv)
