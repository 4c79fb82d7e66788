"""The network's input: the magnitude, velocity and acceleration of the vector that an averaged beat's leads form.

None of it changes when leads are inverted, swapped, rotated or all amplified, and any number of leads will do.
Train again after changing anything here.
"""

import math

import numpy as np

from algorithms.arrays import Floats, Singles
from algorithms.compiled import compiled
from algorithms.ecg.waves.grid import WIDTH, points, smoothed

STRIDE = 2  # points of the grid to a row of features
_SMOOTHING = 0.04, 0.1, 0.25  # in widths, to suit Q, P and T
_FEATURES = 16
_SLOPE_GAIN = WIDTH / 8  # from the change over two points to that in a quarter of a width
_QRS_REACH = points(1)
_FAINT = 0.02  # against the QRS; what is larger is compressed, so that R does not drown P


def wave_features(beat_mv: Floats, centre: int, cycle: float) -> Singles:
    """A row for every `STRIDE` points of a beat of shape (leads, points), whose next comes `cycle` points later."""
    complex_mv = beat_mv[:, centre - _QRS_REACH : centre + _QRS_REACH]
    qrs_mv = complex_mv.max(axis=1) - complex_mv.min(axis=1)
    beat = beat_mv / (_FAINT * math.sqrt(qrs_mv @ qrs_mv))
    return _feature_rows(np.array([smoothed(beat, sd_widths) for sd_widths in _SMOOTHING]), centre, float(cycle))


@compiled
def _feature_rows(levels: Floats, centre: int, cycle: float) -> Singles:
    """From levels by scale, lead and point. The finest scale has no columns that depend on the baseline."""
    rows = np.empty((math.ceil(levels.shape[2] / STRIDE), _FEATURES), np.float32)
    for row in range(len(rows)):
        for scale in range(len(levels)):
            distance, speed, bend, outward_speed, outward_bend = _motion(levels, scale, STRIDE * row)
            rows[row, 2 + scale], rows[row, 5 + scale] = _compressed(speed), _compressed(bend)
            if scale:
                rows[row, scale - 1] = _compressed(distance)
                rows[row, 7 + scale], rows[row, 9 + scale] = _compressed(outward_speed), _compressed(outward_bend)
        widths, cycle_widths = (STRIDE * row - centre) / WIDTH, cycle / WIDTH
        rows[row, 12], rows[row, 13] = widths / 4, math.tanh(widths)
        rows[row, 14], rows[row, 15] = math.tanh((cycle_widths - widths) / 4), widths / math.sqrt(cycle_widths)
    return rows


@compiled
def _motion(levels: Floats, scale: int, point: int) -> tuple[float, float, float, float, float]:
    """The lengths of the vector, its velocity and its acceleration, and how far those two point outwards."""
    distance = speed = bend = outward_speed = outward_bend = 0.0
    for lead in range(levels.shape[1]):
        level, velocity, acceleration = levels[scale, lead, point], _velocity(levels, scale, lead, point), 0.0
        if 0 < point < levels.shape[2] - 1:
            change = _velocity(levels, scale, lead, point + 1) - _velocity(levels, scale, lead, point - 1)
            acceleration = _SLOPE_GAIN * change
        distance, speed, bend = distance + level**2, speed + velocity**2, bend + acceleration**2
        outward_speed, outward_bend = outward_speed + level * velocity, outward_bend + level * acceleration
    fade = 1 / (math.sqrt(distance) + 0.2)  # the sign fades at the baseline, where it would flicker
    return math.sqrt(distance), math.sqrt(speed), math.sqrt(bend), fade * outward_speed, fade * outward_bend


@compiled
def _velocity(levels: Floats, scale: int, lead: int, point: int) -> float:
    if not 0 < point < levels.shape[2] - 1:
        return 0.0
    return float(_SLOPE_GAIN * (levels[scale, lead, point + 1] - levels[scale, lead, point - 1]))


@compiled
def _compressed(value: float) -> float:
    """The inverse hyperbolic sine, in a third of the library's time."""
    return math.copysign(math.log(abs(value) + math.sqrt(value**2 + 1)), value)
