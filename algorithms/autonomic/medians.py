"""Medians of a window that slides. It is kept sorted, and a missing value stands in it as infinity."""

import math

import numpy as np

from algorithms.arrays import Floats
from algorithms.compiled import compiled


def running_median(values: Floats, each_side: int) -> Floats:
    """Centred, and mirrored at the ends. NaN counts as the highest value."""
    return _running_median(np.array(values, dtype=np.float64), each_side)


@compiled
def _running_median(values: Floats, each_side: int) -> Floats:
    medians, window = np.empty(len(values)), np.full(2 * each_side + 1, math.inf)
    if len(values):
        for place in range(-each_side, each_side):
            _exchange(window, math.inf, _mirrored(values, place))
    leaving = math.inf
    for place in range(len(values)):
        _exchange(window, leaving, _mirrored(values, place + each_side))
        medians[place] = window[each_side] if window[each_side] < math.inf else math.nan
        leaving = _mirrored(values, place - each_side)
    return medians


@compiled
def trailing_medians(values: Floats, width: int, fewest: int) -> Floats:
    """Of each `width` values in a row, without the NaNs. NaN where that leaves fewer than `fewest`."""
    medians, window = np.empty(len(values) - width + 1), np.full(width, math.inf)
    count = 0
    for place in range(len(values)):
        leaving = values[place - width] if place >= width else math.nan
        _exchange(window, leaving, values[place])
        count += math.isnan(leaving) - math.isnan(values[place])
        if place >= width - 1:
            middle = (window[(count - 1) // 2] + window[count // 2]) / 2
            medians[place - width + 1] = middle if count >= fewest else math.nan
    return medians


@compiled
def _mirrored(values: Floats, place: int) -> float:
    last = len(values) - 1
    while last and not 0 <= place <= last:
        place = -place if place < 0 else 2 * last - place
    value: float = values[place if last else 0]
    return value


@compiled
def _exchange(window: Floats, leaving: float, entering: float) -> None:
    """In one pass without a search, since a processor cannot foresee where a search will stop."""
    leaving = math.inf if math.isnan(leaving) else leaving
    entering = math.inf if math.isnan(entering) else entering
    below = -math.inf
    for place in range(len(window) - 1):
        here, above = window[place], window[place + 1]
        staying = here if here < leaving else above
        window[place] = max(below, min(staying, entering))
        below = staying
    window[-1] = max(below, entering)
