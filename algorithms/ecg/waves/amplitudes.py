"""The tops of the waves in the waveform that is shown, T/QRS, and the shape of the ST segment."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats
from algorithms.ecg.waves.boundaries import Boundaries
from algorithms.ecg.waves.grid import points, rms_length, smoothed

_ST_SMOOTHING = 0.1  # widths
_AFTER_J = points(0.2)  # the last of the S wave is not the ST segment
_LONGEST_QT = points(7)
_LEAST_WAVE = 0.02  # against the QRS
_ABOVE_NOISE = 3.0
_MOST_NOISE = 0.03  # against the QRS; T/QRS events start at a rise of 0.05


class Amplitudes(NamedTuple):
    """Places are in points of the grid."""

    r: float = math.nan
    s: float = math.nan
    t_peak: float = math.nan
    t_qrs_ratio: float = math.nan
    st_biphasic: bool = False


def measure_amplitudes(beat_mv: Floats, noise_mv: Floats, bounds: Boundaries) -> Amplitudes:
    """`beat_mv` is zero at Q onset. R is the largest deflection, whichever way it points, and S the next one back."""
    if math.isnan(bounds.j):
        return Amplitudes()
    first, j = int(bounds.q_onset), math.ceil(bounds.j)
    complex_mv = beat_mv[first : j + 1]
    qrs_mv = float(complex_mv.max() - complex_mv.min())
    slow_mv = smoothed(np.array([beat_mv, noise_mv]), _ST_SMOOTHING)
    noise_level_mv = rms_length(slow_mv[1:])
    least_mv = max(_LEAST_WAVE * qrs_mv, _ABOVE_NOISE * noise_level_mv)

    r = first + int(np.abs(complex_mv).argmax())
    back_mv = -np.sign(beat_mv[r]) * beat_mv[r : j + 1]
    s = r + int(back_mv.argmax()) if back_mv.max() > least_mv else math.nan

    st_mv = slow_mv[0, j + _AFTER_J : _end_of_search(bounds)]
    if not len(st_mv) or noise_level_mv >= _MOST_NOISE * qrs_mv:
        return Amplitudes(r, s)
    top = int(np.abs(st_mv).argmax())
    t_peak = j + _AFTER_J + top if abs(st_mv[top]) > least_mv else math.nan
    return Amplitudes(r, s, t_peak, float(st_mv[top]) / qrs_mv, _is_biphasic(st_mv, least_mv))


def _end_of_search(bounds: Boundaries) -> int:
    """A flat T has no end, but it does have a height, which is then sought up to the next P."""
    if math.isnan(bounds.t_end):
        return max(int(min(bounds.next_p_onset, bounds.q_onset + _LONGEST_QT)), 0)
    return int(min(bounds.t_end, bounds.next_p_onset))


def _is_biphasic(st_mv: Floats, least_mv: float) -> bool:
    """Whether the ST segment slopes down to below the level of Q onset, and an upright T follows."""
    trough = int(st_mv.argmin())
    descent_mv = st_mv[: trough + 1].max() - st_mv[trough]
    return bool(min(descent_mv, -st_mv[trough], st_mv[trough:].max()) > least_mv)
