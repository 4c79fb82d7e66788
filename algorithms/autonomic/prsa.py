"""Phase-rectified signal averaging of any span of intervals, after Rivolta et al. 2014.

    series = prepare(times_s, rr_ms)
    whole = capacities(series.between(start_s, end_s))
    stable = capacities(series.between(start_s, end_s).without_decelerations(occlusions))

docs/methods/prsa.md has the departures from the paper.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Flags, Floats, Ints
from algorithms.autonomic.medians import trailing_medians
from algorithms.autonomic.outliers import ODD_SHARE, outlying_intervals
from algorithms.autonomic.settings import LARGEST_T, PrsaSettings
from algorithms.compiled import compiled, compiled_sum
from perimon_errors import ArgumentError

HALF_LENGTH = 100  # the paper's L
FEWEST_ANCHORS = 151
SETTLING_S = 30.0  # after a release, until the rate counts as stable
EVERY_T = range(1, LARGEST_T + 1)
_LONGEST_REBUILT_S = 5.0
_NEIGHBOURS_EACH_SIDE = 10
_TIE_MS = 1e-6  # equal sums make no anchor, whatever rounding does to them

Span = tuple[float, float]  # start and end in seconds


class PrsaSeries(NamedTuple):
    """Intervals without artefacts, in order."""

    times_s: Floats
    rr_ms: Floats
    reach: Ints  # the largest T at which each may be an anchor; 0 for never

    def between(self, start_s: float, end_s: float) -> "PrsaSeries":
        return self._only((self.times_s > start_s) & (self.times_s <= end_s))

    def without_decelerations(self, spans: Iterable[Span]) -> "PrsaSeries":
        """The stable stretches, joined: from 30 s after the end of each span to the start of the next."""
        stable = np.ones(len(self.times_s), dtype=np.bool_)
        for start_s, end_s in spans:
            stable &= (self.times_s < start_s) | (self.times_s > end_s + SETTLING_S)
        return self._only(stable)

    def _only(self, wanted: Flags) -> "PrsaSeries":
        return PrsaSeries(self.times_s[wanted], self.rr_ms[wanted], self.reach[wanted])


class BothWays(NamedTuple):
    acceleration_ms: Floats
    deceleration_ms: Floats


def prepare(
    times_s: Floats, rr_ms: Floats, *, sample_s: float | None = None, longest_rr_ms: float = PrsaSettings.longest_rr_ms
) -> PrsaSeries:
    """Rebuild artefacts and short holes, and note which intervals may be anchors.

    Args:
        times_s: The end of each interval.
        rr_ms: NaN where unknown.
        sample_s: For a heart-rate trace, the time between its samples. None for beats.
        longest_rr_ms: A longer interval is an artefact.
    """
    possible = (rr_ms > 0) & (rr_ms <= longest_rr_ms)
    times_s, rr_ms = times_s[possible], rr_ms[possible]
    sound = ~outlying_intervals(rr_ms, each_side=_NEIGHBOURS_EACH_SIDE)
    times_s, rr_ms = times_s[sound], rr_ms[sound]
    if len(rr_ms) < 2:
        return PrsaSeries(times_s, rr_ms, np.zeros(len(rr_ms), dtype=np.int64))
    return PrsaSeries(*_rebuilt(np.asarray(times_s, np.float64), np.asarray(rr_ms, np.float64), float(sample_s or 0)))


@compiled
def _rebuilt(times_s: Floats, rr_ms: Floats, sample_s: float) -> tuple[Floats, Floats, Ints]:
    """The fields of the series, with each short hole filled by the usual interval around it."""
    breaks, counts = np.zeros(len(rr_ms), np.bool_), np.zeros(len(rr_ms), np.int64)  # of what is missing before each
    usual_ms = np.empty(len(rr_ms))
    for at in range(1, len(rr_ms)):
        length_s, growth = sample_s or rr_ms[at] / 1000, rr_ms[at] / rr_ms[at - 1]
        missing_s = times_s[at] - times_s[at - 1] - length_s
        # A trace that leaps has begun to count double or half, or to follow the mother.
        breaks[at] = missing_s > _LONGEST_REBUILT_S or (sample_s > 0 and max(growth, 1 / growth) > 1 + ODD_SHARE)
        if not breaks[at] and missing_s > length_s / 2:
            usual_ms[at] = _usual_ms(rr_ms, at)
            counts[at] = np.rint(missing_s / (sample_s or usual_ms[at] / 1000))

    size = len(rr_ms) + counts.sum()
    filled_s, filled_ms, reach = np.empty(size), np.empty(size), np.zeros(size, np.int64)
    place = stretch_start = 0
    for at in range(len(rr_ms)):
        for _ in range(counts[at]):
            filled_s[place], filled_ms[place] = times_s[at], usual_ms[at]
            place += 1
        if breaks[at]:
            _end_stretch(reach[stretch_start:place])
            stretch_start = place
        filled_s[place], filled_ms[place] = times_s[at], rr_ms[at]
        if at and rr_ms[at] / rr_ms[at - 1] <= 1 + ODD_SHARE:
            reach[place] = place - stretch_start
        place += 1
    _end_stretch(reach[stretch_start:])
    return filled_s, filled_ms, reach


@compiled
def _usual_ms(rr_ms: Floats, at: int) -> float:
    around_ms = np.empty(2 * _NEIGHBOURS_EACH_SIDE)
    for place in range(len(around_ms)):
        around_ms[place] = rr_ms[min(max(at - _NEIGHBOURS_EACH_SIDE + place, 0), len(rr_ms) - 1)]
    return float(trailing_medians(around_ms, len(around_ms), len(around_ms))[0])


@compiled
def _end_stretch(reach: Ints) -> None:
    """No anchor's intervals may reach past a break."""
    for place in range(len(reach)):
        reach[place] = min(reach[place], len(reach) - place)


def capacities(series: PrsaSeries, ts: Sequence[int] = EVERY_T, s: int | None = None) -> BothWays:
    """AC and DC as absolute values, for each T of 1 to 50 asked for. NaN with 150 anchors or fewer.

    T chooses the anchors, and `s` is the scale at which their average is read: by default T, as in the paper.
    """
    if s is not None and s not in EVERY_T:
        raise ArgumentError(f"s must be from 1 to {LARGEST_T}, not {s}")
    _require_ts(ts)
    if len(series.rr_ms) < 2 * HALF_LENGTH:
        return BothWays(*np.full((2, len(ts)), math.nan))
    # Nor may the s intervals reach across a break.
    reach = series.reach if s is None else series.reach * (series.reach >= s)
    return BothWays(*_capacities_ms(_sums_ms(series.rr_ms), reach, np.array(ts, np.int64), s or 0))


def curves(series: PrsaSeries, t: int) -> BothWays:
    """The averages from L before the anchors to L - 1 after them, each less its mean. NaN with too few anchors."""
    _require_ts([t])
    if len(series.rr_ms) < 2 * HALF_LENGTH:
        return BothWays(*np.full((2, 2 * HALF_LENGTH), math.nan))
    sums_ms = _sums_ms(series.rr_ms)
    steps_ms = _steps_ms(sums_ms, series.reach, t)
    return BothWays(_curve_ms(sums_ms, steps_ms < -_TIE_MS), _curve_ms(sums_ms, steps_ms > _TIE_MS))


def _require_ts(ts: Sequence[int]) -> None:
    if not set(ts).issubset(EVERY_T):
        raise ArgumentError(f"each T must be from 1 to {LARGEST_T}, not {list(ts)}")


@compiled
def _sums_ms(rr_ms: Floats) -> Floats:
    """Of the intervals before each place, less a constant that keeps the sums small."""
    sums_ms, sum_ms = np.zeros(len(rr_ms) + 1), 0.0
    for at in range(len(rr_ms)):
        sums_ms[at + 1] = sum_ms = sum_ms + (rr_ms[at] - rr_ms[0])
    return sums_ms


@compiled
def _steps_ms(sums_ms: Floats, reach: Ints, t: int) -> Floats:
    """At each place with L on both sides: the sum of the T intervals from it on, less the T before.

    It is zero where there may be no anchor.
    """
    steps_ms, reach = np.empty(len(sums_ms) - 2 * HALF_LENGTH), reach[HALF_LENGTH:]
    before_ms, middle_ms, after_ms = sums_ms[HALF_LENGTH - t :], sums_ms[HALF_LENGTH:], sums_ms[HALF_LENGTH + t :]
    for at in range(len(steps_ms)):
        step_ms = after_ms[at] + before_ms[at] - 2 * middle_ms[at]
        steps_ms[at] = step_ms if reach[at] >= t else 0.0
    return steps_ms


@compiled
def _capacities_ms(sums_ms: Floats, reach: Ints, ts: Ints, s: int) -> Floats:
    """The Haar step of the averaged curve is the average of the anchors' own steps. An `s` of 0 stands for T."""
    found_ms, at_s_ms = np.empty((2, len(ts))), _steps_ms(sums_ms, reach, s)
    for column, t in enumerate(ts):
        steps_ms = _steps_ms(sums_ms, reach, t)
        fall_ms, rise_ms = _means_at_anchors(steps_ms, at_s_ms if s else steps_ms)
        found_ms[0, column], found_ms[1, column] = abs(fall_ms) / (2 * (s or t)), abs(rise_ms) / (2 * (s or t))
    return found_ms


@compiled_sum
def _means_at_anchors(steps_ms: Floats, values: Floats) -> tuple[float, float]:
    """Where the steps fall, and where they rise."""
    falls = rises = 0
    at_falls = at_rises = 0.0
    for at in range(len(steps_ms)):
        is_fall, is_rise, value = steps_ms[at] < -_TIE_MS, steps_ms[at] > _TIE_MS, values[at]
        falls, at_falls = falls + is_fall, at_falls + (value if is_fall else 0.0)
        rises, at_rises = rises + is_rise, at_rises + (value if is_rise else 0.0)
    return (
        at_falls / falls if falls >= FEWEST_ANCHORS else math.nan,
        at_rises / rises if rises >= FEWEST_ANCHORS else math.nan,
    )


def _curve_ms(sums_ms: Floats, anchors: Flags) -> Floats:
    if (count := np.count_nonzero(anchors)) < FEWEST_ANCHORS:
        return np.full(2 * HALF_LENGTH, math.nan)
    total_ms = _total_around(sums_ms, anchors)
    return (total_ms - float(total_ms.sum()) / len(total_ms)) / int(count)


@compiled
def _total_around(sums_ms: Floats, anchors: Flags) -> Floats:
    """Anchors come in runs, and the intervals of a run add up to the difference of two sums."""
    total_ms, run = np.zeros(2 * HALF_LENGTH), 0
    for at in range(len(anchors) + 1):
        if at < len(anchors) and anchors[at]:
            run += 1
        elif run:
            before_ms, after_ms, run = sums_ms[at - run :], sums_ms[at:], 0
            for lag in range(len(total_ms)):
                total_ms[lag] += after_ms[lag] - before_ms[lag]
    return total_ms
