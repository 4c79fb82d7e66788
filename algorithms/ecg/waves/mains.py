"""Takes hum out of single beats by subtracting it. A notch would ring just where the QRS complex begins and ends."""

import math
from functools import lru_cache

import numpy as np

from algorithms.arrays import Singles
from algorithms.compiled import compiled
from algorithms.ecg.waves.grid import points
from algorithms.vectors import add_scaled, dot, extremes

_MAINS_HZ = (50.0, 60.0)
_QRS_REACH = points(0.9)
_LEAST_HUM = 0.015  # against the QRS; a smaller fit may be the P wave's own share of that frequency


def without_hum(beats_mv: Singles, centre: int, grid_hz: float) -> Singles:
    """One lead's beats, a row each, less the 50 and 60 Hz that fit each outside its QRS complex."""
    fit, waves = _model(beats_mv.shape[1], centre, grid_hz)
    amplitudes_mv = beats_mv @ fit
    is_humming = _is_humming(beats_mv, amplitudes_mv, waves, centre)
    return np.asarray(beats_mv - amplitudes_mv @ waves) if is_humming else beats_mv


@compiled
def _is_humming(beats_mv: Singles, amplitudes_mv: Singles, waves: Singles, centre: int) -> bool:
    count, first = len(beats_mv), centre - _QRS_REACH
    complex_mv = np.zeros(2 * _QRS_REACH)  # the mean one, without the hum
    for beat in range(count):
        add_scaled(complex_mv, 1 / count, beats_mv[beat, first:])
        for wave in range(len(waves)):
            add_scaled(complex_mv, -amplitudes_mv[beat, wave] / count, waves[wave, first:])
    (lowest_mv, highest_mv), power_mv2 = extremes(complex_mv), 0.0
    for beat in range(count):
        power_mv2 += dot(amplitudes_mv[beat], amplitudes_mv[beat])
    return math.sqrt(power_mv2 / count) > _LEAST_HUM * (highest_mv - lowest_mv)


@lru_cache(maxsize=256)
def _model(length: int, centre: int, grid_hz: float) -> tuple[Singles, Singles]:
    """The matrix that turns a beat into amplitudes of sines and cosines, and those waves."""
    phases = 2 * np.pi * np.outer(_MAINS_HZ, np.arange(length) / grid_hz)
    waves = np.vstack([np.sin(phases), np.cos(phases)])
    # The fit is to the slopes, in which baseline and T wave count for little, and fades out at the ends and the QRS.
    at = np.arange(length - 1)
    room = np.minimum(np.abs(at - centre) - _QRS_REACH, np.minimum(at, at[::-1]))
    weights = np.sin(np.pi / 2 * np.clip(room / points(1), 0, 1)) ** 2
    weighted = np.diff(waves) * weights
    from_slopes = np.linalg.solve(weighted @ np.diff(waves).T, weighted)
    fit = -np.diff(from_slopes, prepend=0, append=0)
    return np.ascontiguousarray(fit.T, dtype=np.float32), waves.astype(np.float32)
