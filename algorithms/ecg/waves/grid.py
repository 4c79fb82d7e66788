"""Beats are cut onto a grid of so many points a QRS width, on which a lamb's beat and an adult's look alike."""

import math
from functools import cache

import numpy as np

from algorithms.arrays import Floats, plain
from algorithms.compiled import compiled
from algorithms.vectors import add_scaled

WIDTH = 20  # points in the profile's QRS width


def points(widths: float) -> int:
    return round(widths * WIDTH)


def smoothed(rows: Floats, sd_widths: float) -> Floats:
    """Each row under a centred Gaussian, which moves no wave and does not ring."""
    return _convolved(plain(rows), _gaussian(sd_widths * WIDTH))


@compiled
def _convolved(rows: Floats, taps: Floats) -> Floats:
    """The first and the last value go on beyond the ends."""
    length, reach = rows.shape[1], len(taps) // 2
    padded, result = np.empty(length + 2 * reach), np.zeros(rows.shape)
    for row in range(len(rows)):
        for point in range(reach):
            padded[point], padded[reach + length + point] = rows[row, 0], rows[row, length - 1]
        for point in range(length):
            padded[np.uint64(reach + point)] = rows[row, point]
        for lag in range(len(taps)):
            add_scaled(result[row], taps[lag], padded[lag:])
    return result


def slopes(rows: Floats) -> Floats:
    """The change from point to point, centred."""
    change = np.zeros(rows.shape)
    change[..., 1:-1] = (rows[..., 2:] - rows[..., :-2]) / 2
    return change


def lengths(rows: Floats) -> Floats:
    """The length at each point of the vector that the leads form."""
    return np.asarray(np.sqrt((rows * rows).sum(axis=0)))


def rms_length(rows: Floats) -> float:
    return math.sqrt(np.vdot(rows, rows) / rows.shape[1])


def fall_to(values: Floats, level: float) -> float:
    """Where values that start above a level first reach it, between points; NaN if they never do."""
    after = int((values <= level).argmax())
    if not after:
        return np.nan
    return float(after - (level - values[after]) / (values[after - 1] - values[after]))


@cache
def _gaussian(sd: float) -> Floats:
    reach = int(3 * sd + 1)
    taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sd) ** 2)
    return np.asarray(taps / taps.sum())
