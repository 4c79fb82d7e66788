"""Finds contractions in the signal of a tocodynamometer or an intrauterine catheter."""

import math
from bisect import bisect_left, insort
from collections import deque
from typing import NamedTuple

from algorithms.arrays import Floats
from algorithms.checks import first_sample, require_positive

SMOOTHED_S = 15  # which takes out breathing and single pushes
SHORTEST_S, LONGEST_S = 30.0, 300.0
COUNTED_S = 600
STUCK_AFTER_S = 120  # a signal that stands this long is of a transducer that is off
_TONE_QUANTILE, _TONE_EVERY_S = 0.2, 10
_FEWEST_TONE_S, _FEWEST_COUNTED_S = 30, 480
_EDGE_SHARE = 1 / 3  # of its height: where a contraction begins and ends
_LEAD_IN_S = 60


class Activity(NamedTuple):
    """The mean of one second, in the channel's unit."""

    time_s: float
    known_s: float
    level: float


class Contraction(NamedTuple):
    time_s: float  # its end
    known_s: float
    start_s: float
    peak_s: float
    height: float  # over the resting tone


class Frequency(NamedTuple):
    time_s: float
    known_s: float
    per_10_min: float


UterineResult = Activity | Contraction | Frequency


class ContractionDetector:
    """A contraction rises by `least_rise` over the resting tone, which is the lowest fifth of the last 10 minutes.

    It ends when two thirds of its height are gone. A rise that stays for 5 minutes is a belt that was tightened.
    """

    def __init__(self, rate_hz: float, least_rise: float = 8.0) -> None:
        require_positive("rate_hz", rate_hz)
        self._rate_hz, self._least_rise = rate_hz, least_rise
        self._next_sample, self._sample_seconds = 0, math.ceil(1 / rate_hz)
        self._second, self._samples = 0, list[float]()
        self._second_stop = 0  # the first sample of the next second
        self._levels: deque[float] = deque(maxlen=SMOOTHED_S)
        self._smooth: deque[tuple[float, float]] = deque()  # time and level, of the last 10 minutes
        self._ranked: list[float] = []  # those levels, the lowest first
        self._tone, self._still_s = math.nan, 0
        self._rise: list[tuple[float, float]] = []  # the contraction under way, with its lead-in
        self._highest = self._trough = math.inf
        self._peaks_s: deque[float] = deque(maxlen=round(COUNTED_S / SHORTEST_S))

    def process(self, samples: Floats, start_sample: int | None = None) -> list[UterineResult]:
        """A second's results come with the first sample after it."""
        start = first_sample(start_sample, self._next_sample)
        self._next_sample = start + len(samples)
        results: list[UterineResult] = []
        at, values = start, samples.tolist()
        while at < self._next_sample:
            if at >= self._second_stop:
                self._begin_second(at, results)
            self._samples += values[at - start : self._second_stop - start]
            at = self._second_stop
        return results

    def _begin_second(self, sample: int, results: list[UterineResult]) -> None:
        """Under 1 Hz a sample stands for each second up to the next. What lies before a gap is dropped."""
        known_s = sample / self._rate_hz
        if (second := math.floor(known_s + 1e-9)) > self._second:
            level = sum(self._samples) / (len(self._samples) or math.nan)
            if second - self._second <= self._sample_seconds and math.isfinite(level):
                for ended in range(self._second, second):
                    results += self._take(ended + 1.0, known_s, level)
            self._second, self._samples = second, []
        self._second_stop = max(math.ceil((second + 1 - 1e-9) * self._rate_hz), sample + 1)

    def _take(self, time_s: float, known_s: float, level: float) -> list[UterineResult]:
        self._still_s = self._still_s + 1 if self._levels and math.isclose(level, self._levels[-1]) else 0
        if self._still_s >= STUCK_AFTER_S:
            return []
        if self._smooth and time_s - self._smooth[-1][0] > SMOOTHED_S:
            self._levels.clear()
            self._rise = []
        self._levels.append(level)
        point = time_s - len(self._levels) / 2, math.fsum(self._levels) / len(self._levels)
        self._remember(time_s, point[1])
        results: list[UterineResult] = [Activity(time_s, known_s, level)]
        if time_s % _TONE_EVERY_S == 0 and not self._rise:
            self._learn_tone()
        if contraction := self._follow(point, known_s):
            self._peaks_s.append(contraction.peak_s)
            results.append(contraction)
        if time_s % 60 == 0 and len(self._smooth) >= _FEWEST_COUNTED_S:
            results.append(Frequency(time_s, known_s, float(sum(at_s > time_s - COUNTED_S for at_s in self._peaks_s))))
        return results

    def _remember(self, time_s: float, level: float) -> None:
        self._smooth.append((time_s, level))
        insort(self._ranked, level)
        while self._smooth[0][0] <= time_s - COUNTED_S:
            del self._ranked[bisect_left(self._ranked, self._smooth.popleft()[1])]

    def _learn_tone(self) -> None:
        levels = self._ranked
        self._tone = levels[int(_TONE_QUANTILE * len(levels))] if len(levels) >= _FEWEST_TONE_S else math.nan

    def _follow(self, point: tuple[float, float], known_s: float) -> Contraction | None:
        time_s, level = point
        if not self._rise:
            self._trough = min(self._trough, level)
            # From the trough too, so that the tail of one contraction does not begin another.
            if level >= max(self._tone, self._trough) + self._least_rise:
                lag_s, latest = len(self._levels) / 2, list(self._smooth)[-_LEAD_IN_S - SMOOTHED_S :]
                self._rise = [(at_s - lag_s, each) for at_s, each in latest if at_s > time_s - _LEAD_IN_S]
                self._highest = level
            return None
        self._rise.append(point)
        self._highest, foot = max(self._highest, level), max(self._tone, self._trough)
        edge = foot + _EDGE_SHARE * (self._highest - foot)
        if level > edge and time_s - self._rise[0][0] < LONGEST_S + _LEAD_IN_S:
            return None
        rise, self._rise, self._trough = self._rise, [], level
        if level > edge:
            return None
        peak_s = max(each for each in rise if each[1] == self._highest)[0]
        start_s = max((at_s for at_s, each in rise if at_s < peak_s and each <= edge), default=rise[0][0])
        if time_s - start_s < SHORTEST_S:
            return None
        return Contraction(time_s, known_s, start_s, peak_s, self._highest - self._tone)
