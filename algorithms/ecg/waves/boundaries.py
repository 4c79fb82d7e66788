"""Where the waves of an averaged beat begin and end, or NaN where that is in doubt."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats, Singles
from algorithms.compiled import compiled
from algorithms.ecg.waves.features import STRIDE, wave_features
from algorithms.ecg.waves.grid import WIDTH, fall_to, lengths, points, rms_length, slopes, smoothed
from algorithms.ecg.waves.network import boundary_probabilities
from algorithms.weights import Weights

_NEAR = points(0.4) // STRIDE  # 14 ms in a lamb
_LEAST_PROBABILITY = 0.35  # that the boundary is that near to the place given
_SHORTEST_PR, _USUAL_PR, _SHORTEST_QT = points(0.6), points(1.8), points(2.4)
_DEEPEST_UNDER_P = points(0.75)  # a T that ends later is hidden by P
_LAST_OF_T = points(2.5)
_T_SMOOTHING = 0.15  # widths
_FLATTEST_T, _FLATTEST_CLEAR_T, _USUAL_T = 0.01, 0.04, 0.2  # against the QRS
_LOW_T_SMOOTHING = 0.25  # widths
_AFTER_J, _SHORTEST_ST_T = points(0.4), points(2)
_ABOVE_NOISE = 4.0
_HIGHEST_END = 0.7  # of the way from the baseline to the top of T
_LEVELLED_OFF = 0.4  # of T's steepest slope
_BASELINE = -1  # in place of a point


class Boundaries(NamedTuple):
    """In points of the grid."""

    p_onset: float
    q_onset: float
    j: float
    t_end: float
    next_p_onset: float  # where it is due, also if P was not found
    t_is_low: bool = False  # whether its end showed only once T was magnified


def find_boundaries(beat_mv: Floats, noise_mv: Floats, centre: int, cycle: float, weights: Weights) -> Boundaries:
    """For a beat and its noise of shape (leads, points), whose next comes `cycle` points later."""
    p_probabilities, q_probabilities, j_probabilities, t_probabilities = boundary_probabilities(
        wave_features(beat_mv, centre, cycle), weights
    ).T
    q_onset, j = _place(q_probabilities, 0.0, float(centre)), _place(j_probabilities, float(centre), math.inf)
    if math.isnan(q_onset):
        return Boundaries(math.nan, math.nan, math.nan, math.nan, math.nan)
    p_onset = _place(p_probabilities, 0.0, q_onset - _SHORTEST_PR)
    next_p_onset = cycle + (q_onset - _USUAL_PR if math.isnan(p_onset) else p_onset)
    bounds = Boundaries(p_onset, q_onset, j, math.nan, next_p_onset)
    t_end = _t_end(t_probabilities, beat_mv, noise_mv, centre, bounds)
    if math.isnan(t_end) and j > 0 and (magnified_mv := _with_t_magnified(beat_mv, bounds)) is not None:
        *_, t_probabilities = boundary_probabilities(wave_features(magnified_mv, centre, cycle), weights).T
        bounds = bounds._replace(t_is_low=True)
        t_end = _t_end(t_probabilities, beat_mv, noise_mv, centre, bounds)
    return bounds._replace(t_end=t_end)


def _t_end(probabilities: Singles, beat_mv: Floats, noise_mv: Floats, centre: int, bounds: Boundaries) -> float:
    t_end = _place(probabilities, bounds.q_onset + _SHORTEST_QT, bounds.next_p_onset + _DEEPEST_UNDER_P)
    if math.isnan(t_end):
        return t_end
    j = int(bounds.j) if bounds.j > 0 else centre + points(1)
    return _checked_t_end(beat_mv, noise_mv, j, t_end, bounds)


def _with_t_magnified(beat_mv: Floats, bounds: Boundaries) -> Floats | None:
    """A low T at a height that the network knows; None if T is not low."""
    first, stop = int(bounds.j) + _AFTER_J, min(int(bounds.next_p_onset), beat_mv.shape[1])
    if stop - first < _SHORTEST_ST_T:
        return None
    slow_mv = smoothed(beat_mv[:, first:stop], _LOW_T_SMOOTHING)
    height = lengths(slow_mv).max() / lengths(beat_mv[:, :first]).max()
    if not _FLATTEST_T < height < _USUAL_T / 2:
        return None
    places = np.arange(stop - first)
    fade = np.minimum(np.minimum(places, places[::-1]) / _AFTER_J, 1)
    magnified_mv = beat_mv.copy()
    magnified_mv[:, first:stop] += (_USUAL_T / height - 1) * fade * slow_mv
    return magnified_mv


def _checked_t_end(beat_mv: Floats, noise_mv: Floats, j: int, t_end: float, bounds: Boundaries) -> float:
    """The network's T end, moved on if T is still falling there; NaN if there is no T to speak of."""
    first, end = max(j + points(0.5), int(t_end) - _LAST_OF_T), int(t_end)
    if end - first < 2:
        return math.nan
    wave_mv, slow_noise_mv = smoothed(beat_mv, _T_SMOOTHING), smoothed(noise_mv, _T_SMOOTHING)
    # Above its own end, and above the PQ segment.
    height_mv = (_farthest(wave_mv, first, end, end) + _farthest(wave_mv, first, end, _BASELINE)) / 2
    qrs_mv = _farthest(beat_mv, 0, j, _BASELINE)
    ripple_mv = rms_length(slow_noise_mv[:, WIDTH:] - slow_noise_mv[:, :-WIDTH])
    if height_mv < (_FLATTEST_T if bounds.t_is_low else _FLATTEST_CLEAR_T) * qrs_mv + _ABOVE_NOISE * ripple_mv:
        return math.nan
    speeds = lengths(slopes(wave_mv))
    further = fall_to(
        speeds[end : max(int(bounds.next_p_onset), end + 1)], _LEVELLED_OFF * speeds[first : end + 1].max()
    )
    t_end = t_end if math.isnan(further) else max(t_end, end + further)
    top_mv = _farthest(wave_mv, j, int(t_end) + 1, _BASELINE)
    return t_end if math.hypot(*wave_mv[:, int(t_end)].tolist()) < _HIGHEST_END * top_mv else math.nan


@compiled
def _farthest(rows: Floats, first: int, stop: int, origin: int) -> float:
    """How far the leads' vector gets, over those points, from where it is at `origin`, or from `_BASELINE`."""
    most = 0.0
    for point in range(first, min(stop, rows.shape[1])):
        squares = 0.0
        for lead in range(len(rows)):
            squares += (rows[lead, point] - (0.0 if origin == _BASELINE else rows[lead, origin])) ** 2
        most = max(most, squares)
    return math.sqrt(most)


@compiled
def _place(probabilities: Singles, earliest: float, latest: float) -> float:
    """The centre of the likeliest stretch. A mean over all would fall between two candidates."""
    likeliest = weighted = 0.0
    for middle in range(len(probabilities)):
        near = moment = 0.0
        for row in range(max(middle - _NEAR, 0), min(middle + _NEAR + 1, len(probabilities))):
            near, moment = near + probabilities[row], moment + row * probabilities[row]
        if near > likeliest:
            likeliest, weighted = near, moment
    place = STRIDE * weighted / likeliest
    return place if likeliest >= _LEAST_PROBABILITY and earliest <= place <= latest else math.nan
