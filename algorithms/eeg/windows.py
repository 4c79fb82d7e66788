"""Gathering seconds into windows, and running means at a coarser rate."""

import numpy as np

from algorithms.arrays import Flags, Floats, plain
from algorithms.compiled import compiled
from algorithms.eeg.seconds import RATE_HZ
from algorithms.vectors import add_scaled

TICKS_HZ = 16  # the rate of amplitudes and envelopes
SOUND_SHARE = 0.6  # of a window, for it to have a value
_PER_TICK = RATE_HZ // TICKS_HZ


class Windows:
    """Consecutive windows that end at the multiples of `length_s`, with NaN for seconds that never came."""

    def __init__(self, length_s: int, rows: int, rate_hz: int) -> None:
        self._window = np.full((rows, length_s, rate_hz), np.nan)
        self._number = 0

    def completed_by(self, first: int, seconds: Floats) -> list[tuple[int, Floats]]:
        """The end time and the (row, sample) array of each window whose last second is among these."""
        rows, length_s, _ = self._window.shape
        completed, used = [], 0
        while used < seconds.shape[1]:
            number, place = divmod(first + used, length_s)
            if number != self._number:
                self._number, self._window = number, np.full_like(self._window, np.nan)
            count = min(length_s - place, seconds.shape[1] - used)
            self._window[:, place : place + count] = seconds[:, used : used + count]
            used += count
            if place + count == length_s:
                completed.append((first + used, self._window.reshape(rows, -1)))
        return completed


class RunningMean:
    """The mean of the last `span_s`, at `TICKS_HZ`."""

    def __init__(self, span_s: float, rows: int) -> None:
        self._recent = np.full((rows, round(span_s * TICKS_HZ) - 1), np.nan)

    def apply(self, seconds: Floats) -> Floats:
        rows = len(self._recent)
        return _running_means(plain(seconds).reshape(rows, -1), self._recent).reshape(rows, -1, TICKS_HZ)


@compiled
def _running_means(samples: Floats, recent: Floats) -> Floats:
    """Each is summed afresh: a running total's bits would depend on where it began, and it would never lose a NaN."""
    kept, count = recent.shape[1], samples.shape[1] // _PER_TICK
    means, sums = np.zeros((len(samples), count)), np.empty(kept + count)
    for row in range(len(samples)):
        for tick in range(kept):
            sums[tick] = recent[row, tick]
        for tick in range(count):
            total = 0.0
            for offset in range(_PER_TICK):
                total += samples[row, np.uint64(tick * _PER_TICK + offset)]
            sums[kept + tick] = total
        for first in range(kept + 1):
            add_scaled(means[row], 1 / ((kept + 1) * _PER_TICK), sums[first:])
        for tick in range(kept):
            recent[row, tick] = sums[count + tick]
    return means


def runs_of(flags: Flags) -> list[tuple[int, int]]:
    """The start and stop of each run of True."""
    padded = np.zeros(len(flags) + 2, np.bool_)
    padded[1:-1] = flags
    edges = (padded[1:] != padded[:-1]).nonzero()[0].tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
