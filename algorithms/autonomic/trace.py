"""A heart-rate trace, such as a cardiotocograph's, as intervals at 4 Hz."""

import math

import numpy as np

from algorithms.arrays import Floats, as_named
from algorithms.compiled import compiled
from algorithms.ecg.beats import Beat
from perimon_errors import ArgumentError

TRACE_HZ = 4
SLOWEST_BPM, FASTEST_BPM = 30.0, 300.0  # devices give 0 for a lost signal
STUCK_AFTER_S = 15.0  # no sound heart keeps one reading this long
FAILING_UNDER_BPM = 100.0  # a failing one may, in a trace of whole bpm
_ROUNDING = 1e-6


class RateTrace:
    """Gives four readings a second, whatever the channel's rate, each from the first sample at or after its time.

    A reading has the form of a beat, with an interval of NaN where the signal is lost.
    """

    def __init__(self, rate_hz: float = TRACE_HZ) -> None:
        if not 0 < rate_hz < math.inf:
            raise ArgumentError(f"a heart-rate trace needs a sampling rate above 0 Hz, not {rate_hz:g} Hz")
        self._rate_hz = float(rate_hz)
        self._next_sample = 0
        self._last_bpm, self._repeats = math.nan, 0

    def process(self, rate_bpm: Floats, start_sample: int | None = None) -> list[Beat]:
        start = self._next_sample if start_sample is None else start_sample
        self._next_sample = start + len(rate_bpm)
        first, stop = self._readings_before(start), self._readings_before(self._next_sample)
        rows, self._last_bpm, self._repeats = _read(
            np.array(rate_bpm, dtype=np.float64), start, self._rate_hz, first, stop, self._last_bpm, self._repeats
        )
        return as_named(Beat, rows)

    def _readings_before(self, sample: int) -> int:
        return max(math.floor((sample - 1 + _ROUNDING) * TRACE_HZ / self._rate_hz) + 1, 0)


@compiled
def _read(
    rate_bpm: Floats, start_sample: int, rate_hz: float, first: int, stop: int, last_bpm: float, repeats: int
) -> tuple[Floats, float, int]:
    """The fields of a beat for each reading of those numbers, and the last rate with its repeats."""
    rows = np.empty((stop - first, 4))
    for at, number in enumerate(range(first, stop)):
        sample = math.ceil(number * rate_hz / TRACE_HZ - _ROUNDING)
        value_bpm = rate_bpm[min(max(sample - start_sample, 0), len(rate_bpm) - 1)]
        last_bpm, repeats = value_bpm, repeats + 1 if value_bpm == last_bpm else 0
        is_stuck = repeats >= STUCK_AFTER_S * TRACE_HZ and value_bpm >= FAILING_UNDER_BPM
        is_rate = SLOWEST_BPM <= value_bpm <= FASTEST_BPM and not is_stuck
        rows[at, 0], rows[at, 1] = number / TRACE_HZ, sample / rate_hz
        rows[at, 2], rows[at, 3] = 60_000 / value_bpm if is_rate else math.nan, 1.0
    return rows, last_bpm, repeats
