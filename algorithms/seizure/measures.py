"""Statistics of the views of an epoch. Each function gives a row of numbers for each row that it takes."""

import math

import numpy as np

from algorithms.arrays import Floats, Ints, Singles
from algorithms.compiled import compiled, compiled_sum
from algorithms.vectors import dot, extremes, mean

TINY = 1e-12  # keeps a flat row from dividing by zero
_QUARTERS = 4


@compiled
def by_quarters(rows: Singles) -> Floats:
    """The skew, the unsteadiness, the typical top on the side of the skew, and the logarithm of the fourth moment.

    Discharges all point one way, and the median over the quarters ignores a lone transient. Bursts and movement come
    and go within an epoch; a seizure holds its size.
    """
    found, length = np.empty((len(rows), 4)), rows.shape[1] // _QUARTERS
    skews, levels, bottoms, tops = np.empty(_QUARTERS), np.empty(_QUARTERS), np.empty(_QUARTERS), np.empty(_QUARTERS)
    for row in range(len(rows)):
        kurtosis = 0.0
        for quarter in range(_QUARTERS):
            values = rows[row, quarter * length : (quarter + 1) * length]
            power, third, fourth = _moments(values)
            bottoms[quarter], tops[quarter] = extremes(values)
            skews[quarter], levels[quarter] = third / (power + TINY) ** 1.5, math.log(power + TINY)
            kurtosis += fourth / _QUARTERS
        skew = _median_of_four(skews)
        top = -_median_of_four(bottoms) if skew < 0 else _median_of_four(tops)
        _centre(levels)
        found[row, 0], found[row, 1] = skew, (dot(levels, levels) / _QUARTERS) ** 0.25
        found[row, 2], found[row, 3] = top, math.log(kurtosis + TINY)
    return found


@compiled
def spectral_lines(sizes: Singles) -> Floats:
    """From spectra of three halves of each epoch: the peak and order of their mean, and the likeness of its ends."""
    count, halves, lines = sizes.shape
    found, power, ripples = np.empty((count, 3)), np.empty(lines), np.empty((halves, lines))
    for row in range(count):
        power.fill(TINY)
        for half in range(halves):
            scale = 1 / (halves * (dot(sizes[row, half], sizes[row, half]) / lines + TINY))
            for line in range(lines):
                ripples[half, line] = sizes[row, half, line]
                power[line] += scale * ripples[half, line] ** 2
            _centre(ripples[half])
        peak = order = 0.0
        for value in power:
            peak, order = max(peak, value), order + value * math.log(value)
        first, last = ripples[0], ripples[halves - 1]
        spreads = math.sqrt((dot(first, first) + lines * TINY) * (dot(last, last) + lines * TINY))
        found[row, 0], found[row, 1] = math.log(peak), math.sqrt(abs(order / lines))
        found[row, 2] = dot(first, last) / spreads
    return found


@compiled
def powers_between(rows: Singles, edges: Ints) -> Floats:
    """The sum of the squares from each edge up to the next."""
    powers = np.empty((len(rows), len(edges) - 1))
    for row in range(len(rows)):
        for part in range(len(edges) - 1):
            values = rows[row, edges[part] : edges[part + 1]]
            powers[row, part] = dot(values, values)
    return powers


@compiled_sum
def _moments(values: Singles) -> tuple[float, float, float]:
    """The second, third and fourth, about zero."""
    second = third = fourth = 0.0
    for i in range(len(values)):
        value = np.float64(values[i])
        second, third, fourth = second + value**2, third + value**3, fourth + value**4
    return second / len(values), third / len(values), fourth / len(values)


@compiled
def _median_of_four(values: Floats) -> float:
    a, b, c, d = values[0], values[1], values[2], values[3]
    return float(max(min(a, b), min(c, d)) + min(max(a, b), max(c, d))) / 2


@compiled
def _centre(values: Floats) -> None:
    level = mean(values)
    for i in range(len(values)):
        values[i] -= level
