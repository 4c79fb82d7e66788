"""PR in single beats, whose P is often under the noise: by how far it lies from the P of their average."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.compiled import compiled
from algorithms.ecg.waves.averaging import LeadAverage
from algorithms.ecg.waves.boundaries import Boundaries
from algorithms.ecg.waves.grid import points, slopes, smoothed
from algorithms.vectors import add_scaled, dot

_SMOOTHING = 0.08  # widths
_BEFORE_Q = points(0.15)
_SHORTEST_P = points(0.4)
_LEAST_SLOPE_POWER = 1e-12


def pr_departures(lead: LeadAverage, bounds: Boundaries) -> Floats:
    """How much longer each beat's PR is than the average's, in points. Empty if there is no P to go by.

    The beats are aligned on their QRS complexes, so that is how much earlier their P comes.
    """
    first, stop = int(bounds.p_onset), int(bounds.q_onset) - _BEFORE_Q
    if stop - first < _SHORTEST_P:
        return np.empty(0)
    shape = smoothed(lead.mean_mv[np.newaxis], _SMOOTHING)[0] / lead.qrs_mv
    slope = slopes(shape)[first:stop]
    _leave_only_shift(slope, shape[first:stop])
    power = dot(slope, slope)
    if power < _LEAST_SLOPE_POWER:
        return np.empty(0)
    return np.asarray((lead.beats_mv[:, first:stop] - lead.mean_mv[first:stop]) @ slope / (power * lead.qrs_mv))


@compiled
def _leave_only_shift(slope: Floats, wave: Floats) -> None:
    """A small shift adds the wave's slope to it. Take from that what a level, a tilt or another size would add."""
    level, tilt = np.empty(len(wave)), np.empty(len(wave))
    for point in range(len(wave)):
        level[point], tilt[point] = 1.0, point - (len(wave) - 1) / 2
    for other in (level, tilt):
        _take_out(wave, other)
        _take_out(slope, other)
    _take_out(slope, wave)


@compiled
def _take_out(row: Floats, other: Floats) -> None:
    power = dot(other, other)
    if power > 0:
        add_scaled(row, -dot(row, other) / power, other)
