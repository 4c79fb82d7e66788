"""From a marker's 30-beat values to its minute, its baseline, and its change against a threshold."""

import math
from bisect import bisect_left, insort
from collections import deque
from collections.abc import Iterable, Sequence
from itertools import accumulate
from operator import itemgetter
from statistics import fmean, median

from algorithms.hypoxia.markers import RISES
from algorithms.hypoxia.recent import Recent

MINUTE_S = 60.0
LEAST_COVERED_S = 30.0  # so that a stray block after a gap is no minute
BASELINE_TRIMMED_SHARE = 0.15
READING_BEATS = 6  # even, for bigeminy; and the mean of the middle four is proof against one missed beat


def minute_value(name: str, values: Iterable[float]) -> float:
    """What stands for a minute of a marker: the median, or for a rise the maximum."""
    return max(values) if name in RISES else median(values)


def baseline_value(values: Sequence[float]) -> float:
    """The mean of the middle 70%, which an acceleration or a few wrong marks do not move."""
    cut = int(BASELINE_TRIMMED_SHARE * len(values))
    return fmean(sorted(values)[cut : len(values) - cut])


def side_crossed(change: float, up: float | None, down: float | None) -> str | None:
    """`up` or `down` if the change lies beyond that threshold. None switches a threshold off."""
    if up is not None and change > up:
        return "up"
    return "down" if down is not None and change < down else None


class SlidingMinute:
    def __init__(self, name: str) -> None:
        self._name = name
        self._recent = Recent(MINUTE_S)

    def add(self, time_s: float, duration_s: float, value: float) -> float:
        """The value of the minute that ends now; NaN if less than half of it was measured."""
        self._recent.add(time_s, duration_s, value)
        return minute_value(self._name, self._recent.values) if self._recent.covered_s >= LEAST_COVERED_S else math.nan


def reading_bpm(intervals_ms: Sequence[float]) -> float:
    """The rate of `READING_BEATS` intervals."""
    return 60_000 / fmean(sorted(intervals_ms)[1:-1])


class RateMinute:
    """The median of short readings by time. By count, a fallen rate would be outvoted by the faster beats before."""

    def __init__(self) -> None:
        self._readings: deque[tuple[float, float, float]] = deque()  # times, rates and durations
        self._ranked: list[tuple[float, float]] = []  # rates and durations, since sorting each time is slow

    def add(self, time_s: float, duration_s: float, rate_bpm: float) -> None:
        self._move_to(time_s)
        self._readings.append((time_s, rate_bpm, duration_s))
        insort(self._ranked, (rate_bpm, duration_s))

    def at(self, time_s: float) -> float:
        """The lowest rate that the heart was at or under for half of the time; NaN if under half a minute is known."""
        self._move_to(time_s)
        reached_s = list(accumulate(map(itemgetter(1), self._ranked)))
        if not reached_s or reached_s[-1] < LEAST_COVERED_S:
            return math.nan
        return self._ranked[bisect_left(reached_s, reached_s[-1] / 2)][0]

    def _move_to(self, time_s: float) -> None:
        while self._readings and self._readings[0][0] <= time_s - MINUTE_S:
            del self._ranked[bisect_left(self._ranked, self._readings.popleft()[1:])]
