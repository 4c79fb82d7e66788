"""The last minute or so of the ECG, from which beats are cut."""

import math
from collections.abc import Sequence

import numpy as np

from algorithms.arrays import Floats, Singles, plain
from algorithms.compiled import compiled

_KEPT_S = 70.0  # 30 beats at 30 bpm, and the time that the beat detector may take to report them
_LEAST_SHARE_OF_GRID = 0.85  # the ECG is kept at the lowest whole fraction of its rate that is about the grid's


class History:
    """A ring of block means. Whatever is missing, not yet come or forgotten reads as NaN."""

    def __init__(self, rate_hz: float, leads: int, grid_hz: float) -> None:
        self._rate_hz, self._grid_hz = rate_hz, grid_hz
        self._factor = max(1, int(rate_hz / (_LEAST_SHARE_OF_GRID * grid_hz)))
        self._ring = np.full((leads, math.ceil(_KEPT_S * rate_hz / self._factor)), np.nan, dtype=np.float32)
        self._sums = leads * [0.0]
        self.next_sample = 0

    def skip_to(self, sample: int) -> None:
        if sample > self.next_sample:
            first, stop, size = self.next_sample // self._factor, sample // self._factor, self._ring.shape[1]
            self._ring[:, np.arange(max(first, stop - size), stop) % size] = np.nan
            self._sums = len(self._sums) * [math.nan if sample % self._factor else 0.0]
            self.next_sample = sample

    def extend(self, ecg_mv: Sequence[Floats] | Floats) -> None:
        for lead, row_mv in enumerate(ecg_mv):
            self._sums[lead] = _store(plain(row_mv), self.next_sample, self._factor, self._sums[lead], self._ring[lead])
        self.next_sample += len(ecg_mv[0])

    def cut(self, starts_s: Floats, length: int) -> Singles:
        """`length` points of the grid from each start, in the shape (leads, starts, length)."""
        starts = (starts_s * self._rate_hz - (self._factor - 1) / 2) / self._factor
        step = self._rate_hz / self._factor / self._grid_hz
        cuts = np.full((len(self._ring), len(starts), length), np.nan, dtype=np.float32)
        _interpolate(self._ring, self.next_sample // self._factor, starts, step, cuts)
        return cuts


@compiled
def _store(ecg_mv: Floats, first_sample: int, factor: int, total: float, ring: Singles) -> float:
    """Takes and returns the sum of the block under way."""
    count, slot, share = first_sample % factor, first_sample // factor % len(ring), 1 / factor
    for sample in ecg_mv:
        total += sample
        count += 1
        if count == factor:
            # No ECG reaches a kilovolt, and squares of what does would overflow.
            ring[np.uint64(slot)] = share * total if abs(total) < 1e6 else np.nan
            total, count, slot = 0.0, 0, slot + 1 if slot + 1 < len(ring) else 0
    return total


@compiled
def _interpolate(ring: Singles, stored: int, starts: Floats, step: float, cuts: Singles) -> None:
    """Catmull-Rom, so that beats line up to a fraction of a sample without being blunted."""
    size, length = ring.shape[1], cuts.shape[2]
    span = np.empty(int(step * length) + 5)
    linear, square, cubic = np.empty(len(span)), np.empty(len(span)), np.empty(len(span))
    for beat, start in enumerate(starts):
        first = int(np.floor(start)) - 1
        if first < 0 or first < stored - size or first + len(span) > stored:
            continue
        for lead in range(len(ring)):
            # The cubic between each two samples, from the second on, so that each point only has to look one up.
            slot = first % size
            for i in range(len(span)):
                span[i] = ring[lead, np.uint64(slot)]
                slot = slot + 1 if slot + 1 < size else 0
            for i in range(len(span) - 3):
                a, b, c, d = span[i], span[i + 1], span[i + 2], span[i + 3]
                linear[i], square[i], cubic[i] = c - a, 2 * a - 5 * b + 4 * c - d, 3 * (b - c) + d - a
            for point in range(length):
                at = start - first + step * point
                t, piece = at - np.floor(at), np.uint64(int(at) - 1)  # unsigned spares the check for a negative index
                rise = 0.5 * t * (linear[piece] + t * (square[piece] + t * cubic[piece]))
                cuts[lead, beat, point] = span[np.uint64(int(at))] + rise
