"""A block's beats become one beat in each lead."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats, Ints, Singles
from algorithms.blocks import TRIMMED_SHARE
from algorithms.compiled import compiled
from algorithms.ecg.waves.grid import WIDTH, points
from algorithms.ecg.waves.history import History
from algorithms.ecg.waves.mains import without_hum
from algorithms.vectors import add_scaled, dot, extremes, mean, sorted_columns

# A cut reaches a share of the cycle from the middle of the QRS complex, but within the fewest and most widths.
_BEFORE = 0.5, 3.5, 5.0
_AFTER = 0.9, 3.0, 11.0
_FEWEST_BEATS = 10  # bigeminy leaves 14
_LEAST_CONCORDANCE = 0.8
_QRS_REACH = points(0.8)
_PQ_SEGMENT = points(1.0), points(0.6)  # before the middle of the QRS complex
_SHORTEST_WANDER = points(12)  # 2.4 Hz in a lamb
_WITHIN_ONE_SD = 0.68
_FLAT_MV = 1e-4


class Cycle(NamedTuple):
    """Where a block's beats lie, in points of the grid."""

    centre: int  # the middle of the QRS complex within a cut
    length: float  # the 25th percentile of the intervals
    places: Floats  # of each beat, from the first
    intervals: Floats  # before each beat
    grid_hz: float


class LeadAverage(NamedTuple):
    """`noise_mv` is as large as the noise left in `mean_mv`, and has its spectrum, but holds no ECG."""

    mean_mv: Floats
    noise_mv: Floats
    qrs_mv: float
    snr: float
    beats_mv: Singles  # those that were averaged
    intervals: Floats  # before each of them


def cycle_of(times_s: Floats, rr_ms: Floats, grid_hz: float) -> Cycle:
    intervals = rr_ms * grid_hz / 1000
    length: float = sorted(intervals.tolist())[len(intervals) // 4]
    return Cycle(reach(length)[0], length, (times_s - times_s[0]) * grid_hz, intervals, grid_hz)


def reach(cycle_length: float) -> tuple[int, int]:
    """How many points a cut has before the middle of the QRS complex, and from there on."""
    # Whole half widths give few sizes, so that what is worked out for a size can be kept.
    return _reach(cycle_length, *_BEFORE), _reach(cycle_length, *_AFTER)


def _reach(cycle_length: float, share: float, fewest: float, most: float) -> int:
    return points(round(2 * min(max(share * cycle_length / WIDTH, fewest), most)) / 2)


def average_leads(history: History, times_s: Floats, cycle: Cycle) -> dict[int, LeadAverage]:
    """By row, each lead that has an average."""
    cuts_mv = history.cut(times_s - cycle.centre / cycle.grid_hz, sum(reach(cycle.length)))
    return {row: lead for row, beats_mv in enumerate(cuts_mv) if (lead := _average_lead(beats_mv, cycle))}


def _average_lead(beats_mv: Singles, cycle: Cycle) -> LeadAverage | None:
    """The trimmed mean of the whole, usual beats among the rows; None if there are too few."""
    [whole] = np.isfinite(beats_mv.sum(axis=1)).nonzero()
    if len(whole) < _FEWEST_BEATS:
        return None
    beats_mv = without_hum(beats_mv.take(whole, axis=0), cycle.centre, cycle.grid_hz)
    qrs = slice(cycle.centre - _QRS_REACH, cycle.centre + _QRS_REACH)
    on_time = cycle.intervals[whole].argsort(kind="stable")[len(whole) // 2 :]
    [usual] = (_concordance(beats_mv[:, qrs].copy(), on_time) > _LEAST_CONCORDANCE).nonzero()
    if len(usual) < _FEWEST_BEATS:
        return None
    beats_mv, kept = beats_mv.take(usual, axis=0), whole[usual]
    _level(beats_mv, cycle.places[kept], cycle.centre)
    mean_mv, noise_mv = _mean_and_noise(beats_mv, _slow_shapes(beats_mv.shape[1]))
    lowest_mv, highest_mv = extremes(mean_mv[qrs])
    qrs_mv = highest_mv - lowest_mv
    if qrs_mv < _FLAT_MV:
        return None
    snr = math.log10(len(beats_mv) * dot(mean_mv, mean_mv) / dot(beats_mv.ravel(), beats_mv.ravel()))
    return LeadAverage(mean_mv, noise_mv, qrs_mv, min(snr, 0.0), beats_mv, cycle.intervals[kept])


@compiled
def _concordance(complexes_mv: Singles, on_time: Ints) -> Floats:
    """From 1 down, as a complex departs in shape or size from the median of those that did not come early."""
    count, length = complexes_mv.shape
    on_time_mv, concordance = np.empty((len(on_time), length), np.float32), np.empty(count)
    for beat in range(count):
        level_mv = mean(complexes_mv[beat])
        for point in range(length):
            complexes_mv[beat, point] -= level_mv
    for row in range(len(on_time)):
        for point in range(length):
            on_time_mv[row, point] = complexes_mv[on_time[row], point]
    usual_mv = sorted_columns(on_time_mv)[len(on_time) // 2, :length]
    usual_power = dot(usual_mv, usual_mv)
    for beat in range(count):
        own_mv = complexes_mv[beat]
        concordance[beat] = 2 * dot(own_mv, usual_mv) / (dot(own_mv, own_mv) + usual_power + _FLAT_MV**2)
    return concordance


@compiled
def _level(beats_mv: Singles, places: Floats, centre: int) -> None:
    """Subtract a baseline of straight lines from one PQ segment to the next."""
    first, stop = centre - _PQ_SEGMENT[0], centre - _PQ_SEGMENT[1]
    knee, before = (first + stop - 1) / 2, 0.0
    for beat in range(len(beats_mv)):
        level_mv, after = mean(beats_mv[beat, first:stop]), 0.0
        if beat + 1 < len(beats_mv):
            after = (mean(beats_mv[beat + 1, first:stop]) - level_mv) / max(places[beat + 1] - places[beat], 1.0)
        for point in range(beats_mv.shape[1]):
            offset = np.int32(point) - knee  # a short integer, of which the processor converts several at once
            beats_mv[beat, point] -= level_mv + offset * (before if offset < 0 else after)
        before = after


@compiled
def _mean_and_noise(beats_mv: Singles, slow_shapes: Singles) -> tuple[Floats, Floats]:
    """Each beat's own baseline wander would decide what is trimmed, and count as noise, so all get their mean one."""
    count, shapes = len(beats_mv), len(slow_shapes)
    wander_mv, departures_mv = np.empty((count, shapes), np.float32), np.empty((count, shapes), np.float32)
    for beat in range(count):
        for shape in range(shapes):
            wander_mv[beat, shape] = dot(beats_mv[beat], slow_shapes[shape])
    shared_mv, wander_noise_mv = _trimmed_mean(wander_mv)
    for beat in range(count):
        for shape in range(shapes):
            own_mv = np.float32(wander_mv[beat, shape] - shared_mv[shape])
            departures_mv[beat, shape] = abs(own_mv)
            for point in range(beats_mv.shape[1]):
                beats_mv[beat, point] -= own_mv * slow_shapes[shape, point]
    mean_mv, noise_mv = _trimmed_mean(beats_mv)
    # So few slow shapes may cancel by luck, so their noise is given the size of its standard error.
    spreads_mv = sorted_columns(departures_mv)[int(_WITHIN_ONE_SD * count)]
    for shape in range(shapes):
        error_mv = math.copysign(spreads_mv[shape] / math.sqrt(count), wander_noise_mv[shape])
        add_scaled(noise_mv, error_mv, slow_shapes[shape])
    return mean_mv, noise_mv


@cache
def _slow_shapes(length: int) -> Singles:
    """Orthonormal cosines, up to the frequency of the baseline that the source's wavelets remove."""
    half_periods = np.arange(math.ceil(2 * length / _SHORTEST_WANDER) + 1)
    shapes = np.cos(np.pi * np.outer(half_periods, np.arange(length) + 0.5) / length)
    return np.asarray(shapes / np.linalg.norm(shapes, axis=1, keepdims=True), dtype=np.float32)


@compiled
def _trimmed_mean(beats_mv: Singles) -> tuple[Floats, Floats]:
    """The mean of the middle 70% at each point, and the like mean with signs under which the ECG cancels."""
    count, length = beats_mv.shape
    cut, ranked_mv = int(TRIMMED_SHARE * count), sorted_columns(beats_mv)
    mean_mv, noise_mv, share = np.zeros(length), np.zeros(length), 1 / (count - 2 * cut)
    for rank in range(cut, count - cut):
        for point in range(length):
            mean_mv[point] += share * ranked_mv[rank, point]
    lowest_mv, highest_mv = ranked_mv[cut], ranked_mv[count - cut - 1]
    for beat in range(count):
        weight = -share if beat % 2 else share
        for point in range(length):
            clipped_mv = min(max(beats_mv[beat, point], lowest_mv[point]), highest_mv[point])
            noise_mv[point] += weight * (clipped_mv - mean_mv[point])
    return mean_mv, noise_mv
