"""Tells the fetus's rate from what else a Doppler transducer counts: half of it, twice it, or the mother's."""

import math
from bisect import bisect_left
from collections import deque
from collections.abc import Sequence
from enum import StrEnum
from statistics import median
from typing import NamedTuple

from algorithms.autonomic.trace import TRACE_HZ
from algorithms.ecg.beats import Beat

LARGEST_STEP_BPM = 25.0  # from one reading to the next
FASTEST_FALL_BPM_PER_S = 3.0  # allowed on top of that for the time in which the signal was lost
BELIEVED_AFTER_S = 45.0  # a heart can halve its rate for real, and a doubt must not hide that for long
LEVEL_S = 300
_RATIO_TOLERANCE = 0.1
_READING_S = 1 / TRACE_HZ


class Doubt(StrEnum):
    HALVED = "halved"
    DOUBLED = "doubled"
    MATERNAL = "maternal"  # any other leap down
    LEAP = "leap"


class DoubtedReading(NamedTuple):
    time_s: float
    known_s: float
    rate_bpm: float
    doubt: Doubt


class _Leap(NamedTuple):
    level_bpm: float  # the median of the last minutes
    lowest_bpm: float  # that a true fall could have reached


class ArtefactFilter:
    """Doubts a rate that is reached by a leap, until it has held or the trace is back where it came from.

    A leap back to the level of the last five minutes is believed at once. A mother's rate that takes over from the
    fetus's gradually, or that lasts, cannot be told from it.
    """

    def __init__(self) -> None:
        self._believed_bpm: deque[float] = deque(maxlen=LEVEL_S * TRACE_HZ)
        self._believed_s = -math.inf
        self._leap: _Leap | None = None
        self._doubted_readings = 0

    def process(self, readings: Sequence[Beat]) -> list[DoubtedReading]:
        believed, doubted = self._believed_bpm, []
        for time_s, known_s, rr_ms, _ in readings:
            if not rr_ms > 0:
                continue
            rate_bpm, lost_s = 60_000 / rr_ms, time_s - self._believed_s - _READING_S
            if lost_s > LEVEL_S:
                believed.clear()
            elif abs(rate_bpm - believed[-1]) > LARGEST_STEP_BPM and (doubt := self._doubt(rate_bpm, lost_s)):
                self._doubted_readings += 1
                doubted.append(DoubtedReading(time_s, known_s, rate_bpm, doubt))
                continue
            believed.append(rate_bpm)
            self._believed_s, self._leap, self._doubted_readings = time_s, None, 0
        return doubted

    def _doubt(self, rate_bpm: float, lost_s: float) -> Doubt | None:
        if self._doubted_readings >= BELIEVED_AFTER_S * TRACE_HZ:
            return None
        last_bpm = self._believed_bpm[-1]
        # Fixed at the leap, since time spent in doubt makes it no more likely.
        self._leap = self._leap or _Leap(
            median(self._believed_bpm), last_bpm - LARGEST_STEP_BPM - FASTEST_FALL_BPM_PER_S * lost_s
        )
        return _doubt_about(rate_bpm, last_bpm, self._leap)


def without_doubted(readings: Sequence[Beat], doubted: Sequence[DoubtedReading]) -> list[Beat]:
    """The readings, with those that are doubted as lost signal."""
    believed = list(readings)
    for time_s, known_s, _, _ in doubted:
        believed[bisect_left(believed, (time_s,))] = Beat(time_s, known_s, math.nan)
    return believed


def _doubt_about(rate_bpm: float, last_bpm: float, leap: _Leap) -> Doubt | None:
    if abs(rate_bpm - leap.level_bpm) <= LARGEST_STEP_BPM:
        return None
    if math.isclose(2 * rate_bpm, last_bpm, rel_tol=_RATIO_TOLERANCE):
        return Doubt.HALVED
    if math.isclose(rate_bpm / 2, last_bpm, rel_tol=_RATIO_TOLERANCE):
        return Doubt.DOUBLED
    if rate_bpm > last_bpm:
        return Doubt.LEAP if rate_bpm > leap.level_bpm else None
    return Doubt.MATERNAL if rate_bpm < leap.lowest_bpm else None
