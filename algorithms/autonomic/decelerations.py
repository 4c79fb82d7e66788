"""Finds decelerations of the heart rate, and fits their time constants after Rivolta et al. 2014."""

import math
from collections import deque
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats
from algorithms.autonomic.medians import running_median
from algorithms.autonomic.settings import DecelerationSettings
from algorithms.ecg.beats import Beat

BASELINE_S = 600
RECOVERED_S = 20  # of signal, out of the depth, to end a deceleration
_FEWEST_BASELINE_S, _BASELINE_EVERY_S = 60, 60
_KEPT_BASELINE_S = 240  # however old, where decelerations leave little else
_LEVEL_S = 30
_LEAD_IN_S = 30  # how long before it is deep a deceleration may have begun
_FEWEST_DEEP_S, _LEAST_DEEP_SHARE = 5, 0.3
_SHALLOW_SHARE = 1 / 3  # of the depth: within this of the baseline, a deceleration has not begun or is over
_TROUGH_SHARE = 0.85  # of the depth
_FETAL_LAMB = DecelerationSettings()
ONSET_S = 60.0  # the paper's occlusions lasted this long; later slowing has other causes
_CANDIDATES_S = np.geomspace(0.5, 120, 276)  # 2% apart
_LEAST_EXPLAINED_SHARE = 0.9
_FEWEST_POINTS = 6
_LONGEST_HOLE_S = 4.0
# An exponential has the same time constant from any point on, so each fit starts safely past its corner.
_ONSET_FROM_SHARE, _RECOVERY_FROM_SHARE = 0.1, 0.8


class Deceleration(NamedTuple):
    time_s: float  # its end
    known_s: float
    start_s: float
    depth_bpm: float
    onset_tau_s: float  # NaN if no exponential fits
    recovery_tau_s: float
    nadir_s: float
    area_beats: float  # those that the heart fell short of its baseline


_Interval = tuple[float, float]  # its length in ms, and its time. A second is known by its median interval.


class DecelerationDetector:
    """The baseline is the median of the last 10 minutes without decelerations, and stands still during a deep one.

    A level half minute within twice the depth counts too, or a baseline that has sunk would not be followed.
    Without `fits`, the time constants are left NaN.
    """

    def __init__(self, settings: DecelerationSettings = _FETAL_LAMB, *, fits: bool = True) -> None:
        self._settings, self._fits = settings, fits
        self._second_end_s = 1.0
        self._intervals: list[_Interval] = []  # of this second
        self._recent: deque[_Interval] = deque(maxlen=_LEAD_IN_S)
        self._calm: deque[_Interval] = deque(maxlen=BASELINE_S)
        self._baseline_bpm, self._baseline_s = math.nan, -math.inf
        self._episode: list[_Interval] = []  # with its lead-in
        self._deep_times_s: list[float] = []
        self._recovered_s = 0

    @property
    def baseline_bpm(self) -> float:
        """NaN while it is being learned."""
        return self._baseline_bpm

    @property
    def under_way_since_s(self) -> float | None:
        return self._deep_times_s[0] if len(self._deep_times_s) >= _FEWEST_DEEP_S else None

    def process(self, beats: Sequence[Beat]) -> list[Deceleration]:
        found, intervals = [], self._intervals
        for time_s, known_s, rr_ms, _ in beats:
            if time_s >= self._second_end_s:
                if intervals:
                    intervals.sort()
                    if deceleration := self._take_second(intervals[(len(intervals) - 1) // 2], known_s):
                        found.append(deceleration)
                    intervals.clear()
                self._second_end_s = time_s // 1 + 1
            if rr_ms > 0:
                intervals.append((rr_ms, time_s))
        return found

    def _take_second(self, second: _Interval, known_s: float) -> Deceleration | None:
        (rr_ms, time_s), (last_rr_ms, last_s) = second, self._recent[-1] if self._recent else second
        is_new_baseline = self._episode and time_s - self._deep_times_s[0] > self._settings.longest_s
        if is_new_baseline or time_s - last_s > BASELINE_S:
            self._forget()
        self._recent.append(second)
        # Two seconds in a row, so that a missed beat starts nothing.
        slowest_bpm = self._baseline_bpm - self._settings.depth_bpm
        is_deep = 60_000 / rr_ms < slowest_bpm and 60_000 / last_rr_ms < slowest_bpm
        if self._episode:
            self._episode.append(second)
        elif is_deep:
            self._episode = [(each_ms, at_s) for each_ms, at_s in self._recent if at_s > time_s - _LEAD_IN_S]
        else:
            self._learn(second)
            return None
        if is_deep:
            self._deep_times_s.append(time_s)
        if len(self._episode) > _LEAD_IN_S and len(self._episode) % _LEVEL_S == 0:
            self._learn_if_level(self._episode[-_LEVEL_S:])
        self._recovered_s = 0 if is_deep else self._recovered_s + 1
        return self._end_episode(known_s) if self._recovered_s >= RECOVERED_S else None

    def _forget(self) -> None:
        self._calm.clear()
        self._recent.clear()
        self._baseline_bpm, self._episode, self._deep_times_s = math.nan, [], []

    def _learn(self, second: _Interval) -> None:
        calm, (_, time_s) = self._calm, second
        calm.append(second)
        if time_s >= self._baseline_s + _BASELINE_EVERY_S and len(calm) >= _FEWEST_BASELINE_S:
            while len(calm) > _KEPT_BASELINE_S and calm[0][1] < time_s - BASELINE_S:
                calm.popleft()
            self._baseline_bpm, self._baseline_s = 60_000 / median([rr_ms for rr_ms, _ in calm]), time_s

    def _learn_if_level(self, seconds: Sequence[_Interval]) -> None:
        rates_bpm = sorted([60_000 / rr_ms for rr_ms, _ in seconds])
        lowest_bpm, middle_bpm, highest_bpm = (_quantile(rates_bpm, share) for share in (0.1, 0.5, 0.9))
        depth_bpm = self._settings.depth_bpm
        if highest_bpm - lowest_bpm < depth_bpm and self._baseline_bpm - middle_bpm < 2 * depth_bpm:
            for second in seconds:
                self._learn(second)

    def _end_episode(self, known_s: float) -> Deceleration | None:
        episode, deep_times_s = self._episode, self._deep_times_s
        self._episode, self._deep_times_s = [], []
        if len(deep_times_s) < _FEWEST_DEEP_S:
            return None
        rr_ms, times_s = np.array(episode).T
        drop_bpm = self._baseline_bpm - 60_000 / running_median(rr_ms, each_side=2)
        first_deep, last_deep = times_s.searchsorted([deep_times_s[0], deep_times_s[-1]])
        # Where the rate does not come back to the baseline, the nearest that it comes will do.
        height = -np.maximum(drop_bpm, _SHALLOW_SHARE * self._settings.depth_bpm)
        first, last = first_deep - height[first_deep::-1].argmax(), last_deep + height[last_deep:].argmax()
        if times_s[last] - times_s[last_deep] > 2 * RECOVERED_S:  # the recovery was not seen
            last = last_deep
        start_s, end_s = float(times_s[first]), float(times_s[last])
        if end_s - start_s < self._settings.shortest_s or len(deep_times_s) < _LEAST_DEEP_SHARE * (last - first):
            return None
        span = slice(first, last + 1)
        depth_bpm = float(drop_bpm[span].max())
        if depth_bpm < self._settings.depth_bpm:
            return None
        excess_ms = rr_ms[first:] - 60_000 / self._baseline_bpm
        taus_s = time_constants_s(times_s[first:], excess_ms) if self._fits else (math.nan, math.nan)
        # The middle of the trough, since the lowest second of a flat one is chance.
        nadir_s = median(times_s[span][drop_bpm[span] >= _TROUGH_SHARE * depth_bpm].tolist())
        area_beats = float(np.trapezoid(np.maximum(drop_bpm[span], 0), times_s[span])) / 60
        return Deceleration(end_s, known_s, start_s, depth_bpm, *taus_s, nadir_s, area_beats)


def _quantile(ranked: Sequence[float], share: float) -> float:
    """NumPy's to the last bit, which takes far longer over so few values."""
    below, part = divmod((len(ranked) - 1) * share, 1)
    low, high = ranked[int(below)], ranked[int(below) + 1]
    return low + (high - low) * part if part < 0.5 else high - (high - low) * (1 - part)


def time_constants_s(times_s: Floats, excess_ms: Floats) -> tuple[float, float]:
    """Of onset and recovery, given RR over its baseline from the start of a deceleration to some time after its end."""
    smooth_ms = running_median(excess_ms, each_side=1)
    peak = int(smooth_ms[times_s <= times_s[0] + ONSET_S].argmax())
    onset = slice(int(np.argmax(smooth_ms >= _ONSET_FROM_SHARE * smooth_ms[peak])), peak + 1)
    recovery = slice(int(np.flatnonzero(smooth_ms >= _RECOVERY_FROM_SHARE * smooth_ms.max())[-1]) + 1, None)
    return fitted_s(times_s[onset], excess_ms[onset]), fitted_s(times_s[recovery], excess_ms[recovery])


def fitted_s(times_s: Floats, values: Floats) -> float:
    """The least-squares tau of `a + b exp(-t / tau)`; NaN if the values do not follow that, or do not level off."""
    if len(values) < _FEWEST_POINTS or np.diff(times_s).max() > _LONGEST_HOLE_S or np.ptp(values) == 0:
        return math.nan
    models = np.exp((times_s[0] - times_s) / _CANDIDATES_S[:, np.newaxis])
    models -= models.mean(axis=1, keepdims=True)
    centred = values - values.mean()
    explained = (models * centred).sum(axis=1) ** 2 / ((models**2).sum(axis=1) * (centred**2).sum())
    best = int(explained.argmax())
    is_settled = 0 < best < len(_CANDIDATES_S) - 1 and _CANDIDATES_S[best] <= times_s[-1] - times_s[0]
    return float(_CANDIDATES_S[best]) if is_settled and explained[best] >= _LEAST_EXPLAINED_SHARE else math.nan
