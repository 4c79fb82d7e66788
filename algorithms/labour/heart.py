"""Reads the heart-rate half of a cardiotocogram."""

import math
from bisect import bisect_left
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from statistics import fmean, median
from typing import NamedTuple

from algorithms.autonomic.decelerations import BASELINE_S, Deceleration, DecelerationDetector
from algorithms.autonomic.schedule import window_ends_s
from algorithms.autonomic.settings import DecelerationSettings
from algorithms.ecg.beats import Beat
from algorithms.labour.accelerations import Acceleration, AccelerationFinder
from algorithms.labour.acidaemia import AcidaemiaScore
from algorithms.labour.variability import Variability, minute_variability

WAIT_S = 1.0  # after a second's end, for the beats that are reported late
FEWEST_BASELINE_S = 120  # of the last 10 minutes, or the baseline is indeterminate (Macones et al. 2008)
FEWEST_CALM_MINUTES = 2
_ROUNDING_S = 1e-7
_HUMAN = DecelerationSettings(longest_s=BASELINE_S)
_known_s = attrgetter("known_s")


class Second(NamedTuple):
    time_s: float  # its end
    known_s: float
    rate_bpm: float
    baseline_bpm: float  # NaN while it is being learned


class Minute(NamedTuple):
    """Each measure is NaN where the signal does not allow it."""

    time_s: float  # its end
    known_s: float
    baseline_bpm: float  # this and the next two are of the last 10 minutes
    bandwidth_bpm: float
    stv_ms: float
    acidaemia_score: float


@dataclass
class _OpenMinute:
    end_s: float
    times_s: list[float] = field(default_factory=list)  # with `rr_ms`, of its beats
    rr_ms: list[float] = field(default_factory=list)
    rates_bpm: list[float] = field(default_factory=list)
    calm_s: int = 0  # outside accelerations and decelerations
    variability: Variability | None = None


HeartResult = Second | Minute | Acceleration | Deceleration


class HeartRateReader:
    """Takes the beats of a scalp ECG or the readings of a trace. A second or a minute without any gives nothing."""

    def __init__(self, decelerations: DecelerationSettings = _HUMAN, wait_s: float = WAIT_S) -> None:
        self._wait_s = wait_s
        self._decelerations, self._accelerations = DecelerationDetector(decelerations, fits=False), AccelerationFinder()
        self._score = AcidaemiaScore()
        self._unplaced: deque[Beat] = deque()
        self._minute = _OpenMinute(0.0)
        self._minutes: deque[_OpenMinute] = deque(maxlen=BASELINE_S // 60)

    def process(self, beats: Sequence[Beat], start_s: float, end_s: float) -> list[HeartResult]:
        """Take the beats that became known in a span of signal time."""
        results: list[HeartResult] = []
        first, known_s = 0, [*map(_known_s, beats)]
        for second_s in window_ends_s(start_s, end_s, 1.0, self._wait_s):
            stop = bisect_left(known_s, second_s + self._wait_s - _ROUNDING_S, first)
            results += self._take(beats[first:stop])
            results += self._close_second(second_s)
            if self._minute.end_s == second_s:
                results.append(self._close_minute(self._minute))
            first = stop
        return [*results, *self._take(beats[first:])]

    def _take(self, beats: Sequence[Beat]) -> list[Deceleration]:
        self._unplaced += beats
        return self._decelerations.process(beats)

    def _close_second(self, end_s: float) -> list[Second | Acceleration]:
        unplaced, earliest_s = self._unplaced, end_s - 1 - self._wait_s
        times_s, intervals_ms = [], []
        while unplaced and unplaced[0].time_s < end_s:
            time_s, _, rr_ms, _ = unplaced.popleft()
            if rr_ms > 0 and time_s >= earliest_s:
                times_s.append(time_s)
                intervals_ms.append(rr_ms)
        if not (spanning_ms := sorted(intervals_ms) or self._spanning_ms(end_s)):
            return []
        # Of two intervals the shorter, since a missed beat is commoner than a false one.
        rate_bpm = 60_000 / spanning_ms[(len(spanning_ms) - 1) // 2]
        known_s, baseline_bpm = end_s + self._wait_s, self._decelerations.baseline_bpm
        acceleration = self._accelerations.take(end_s, known_s, rate_bpm, baseline_bpm)
        if end_s > self._minute.end_s:
            self._minute = _OpenMinute(60.0 * math.ceil(end_s / 60))
        minute = self._minute
        minute.times_s += times_s
        minute.rr_ms += intervals_ms
        minute.rates_bpm.append(rate_bpm)
        minute.calm_s += self._decelerations.under_way_since_s is None and not self._accelerations.is_under_way
        second = Second(end_s, known_s, rate_bpm, baseline_bpm)
        return [second, acceleration] if acceleration else [second]

    def _spanning_ms(self, end_s: float) -> list[float]:
        """Under 60 bpm a second may lie within one interval."""
        for time_s, _, rr_ms, _ in self._unplaced:
            if rr_ms > 0:
                return [rr_ms] if time_s - rr_ms / 1000 < end_s - 1 else []
        return []

    def _close_minute(self, minute: _OpenMinute) -> Minute:
        end_s = minute.end_s
        if minute.calm_s == len(minute.rates_bpm):
            minute.variability = minute_variability(minute.times_s, minute.rr_ms, end_s - 60)
        minute.times_s, minute.rr_ms = [], []
        self._minutes.append(minute)
        recent = [each for each in self._minutes if each.end_s > end_s - BASELINE_S]
        has_baseline = sum(each.calm_s for each in recent) >= FEWEST_BASELINE_S
        calm = [each.variability for each in recent if each.variability]
        has_variability = len(calm) >= FEWEST_CALM_MINUTES
        return Minute(
            end_s,
            end_s + self._wait_s,
            self._decelerations.baseline_bpm if has_baseline else math.nan,
            median(each.bandwidth_bpm for each in calm) if has_variability else math.nan,
            fmean(each.stv_ms for each in calm) if has_variability else math.nan,
            self._score.after_minute(end_s, minute.rates_bpm),
        )
