"""Cuts derivations into cleaned epochs of 8 s that end at 8 s, 12 s, 16 s and so on."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats, Singles
from algorithms.ecg.beats import Beat
from algorithms.seizure.cleaning import EPOCH_S, STEP_S, bridged, filtered
from algorithms.seizure.leakage import remove_heartbeat

_BATCH_ROWS = 64  # enough to spread NumPy's overhead, and few enough to stay in the processor's cache
_ROUNDING = 1e-6


class Epochs(NamedTuple):
    """Consecutive epochs."""

    ends_s: list[int]
    known_s: list[float]
    eeg_uv: Floats  # by epoch, derivation and sample; NaN throughout where there is artefact


class EpochCutter:
    """An epoch that ends within a gap is left out."""

    def __init__(self, rate_hz: float, derivations: int) -> None:
        self._rate_hz = rate_hz
        self._buffer = np.full((derivations, math.floor(EPOCH_S * rate_hz + _ROUNDING)), np.nan)
        self._end_s = EPOCH_S  # of the epoch that the buffer is being filled for
        self._next_sample = 0
        self._beats: list[Beat] = []

    def cut(self, eeg_uv: Floats, start_sample: int | None = None, beats: Sequence[Beat] = ()) -> Iterator[Epochs]:
        """The epochs that this piece completes, in batches. Take them all before the next call."""
        self._beats += beats
        start_sample = self._next_sample if start_sample is None else start_sample
        completed = self._completed(eeg_uv, start_sample)
        while batch := list(islice(completed, max(1, _BATCH_ROWS // len(self._buffer)))):
            yield self._cleaned([end_s for end_s, _ in batch], np.concatenate([rows_uv for _, rows_uv in batch]))
        if self._beats:
            oldest_s = max(self._end_s - EPOCH_S, self._beats[-1].known_s - 2 * EPOCH_S) - 1
            self._beats = [beat for beat in self._beats if beat.time_s >= oldest_s]

    def _stop(self, end_s: int) -> int:
        return math.ceil(end_s * self._rate_hz - _ROUNDING)

    def _completed(self, eeg_uv: Floats, start_sample: int) -> Iterator[tuple[int, Singles]]:
        count, length = eeg_uv.shape[1], self._buffer.shape[1]
        if count and start_sample >= self._stop(self._end_s):
            self._move_to(STEP_S * (math.floor(start_sample / self._rate_hz / STEP_S + _ROUNDING**2) + 1))
        done = 0
        while done < count:
            at = start_sample + done - (self._stop(self._end_s) - length)
            done, at = done + max(-at, 0), max(at, 0)  # at a fractional rate the first sample may be in no epoch
            taken = min(length - at, count - done)
            self._buffer[:, at : at + taken] = eeg_uv[:, done : done + taken]
            done += taken
            if at + taken == length:
                yield self._end_s, bridged(self._buffer)
                self._move_to(self._end_s + STEP_S)
        self._next_sample = start_sample + count

    def _move_to(self, end_s: int) -> None:
        step, self._end_s = self._stop(end_s) - self._stop(self._end_s), end_s
        kept = max(self._buffer.shape[1] - step, 0)
        for row in range(len(self._buffer)):  # all at once, they would overlap, and go by way of a copy
            self._buffer[row, :kept] = self._buffer[row, step:]
        self._buffer[:, kept:] = np.nan

    def _cleaned(self, ends_s: list[int], bridged_uv: Singles) -> Epochs:
        eeg_uv = filtered(bridged_uv).reshape(len(ends_s), len(self._buffer), -1)
        known_s = [(self._stop(end_s) - 1) / self._rate_hz for end_s in ends_s]
        if self._beats:
            times_s = np.array([beat.time_s for beat in self._beats])
            beats_known_s = np.array([beat.known_s for beat in self._beats])
            for epoch_uv, end_s, now_s in zip(eeg_uv, ends_s, known_s, strict=True):
                start_s = end_s - EPOCH_S
                remove_heartbeat(epoch_uv, times_s[(beats_known_s <= now_s) & (times_s >= start_s - 1)] - start_s)
        return Epochs(ends_s, known_s, eeg_uv)
