"""Steps on whole rows, for kernels, where NumPy's forms copy and are slow to compile. No bounds are checked."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Singles
from algorithms.compiled import compiled, compiled_sum

Row = NDArray[np.floating[Any]]


@compiled_sum
def dot(row: Row, other: Row) -> float:
    """Summed in double precision, over the length of the first."""
    total = 0.0
    for i in range(len(row)):
        total += row[i] * other[i]
    return total


@compiled_sum
def mean(row: Row) -> float:
    total = 0.0
    for i in range(len(row)):
        total += row[i]
    return total / len(row)


@compiled
def extremes(row: Row) -> tuple[float, float]:
    """The lowest and the highest of a row without NaN. Its halves go side by side, as each step waits for the last."""
    lowest = highest = other_lowest = other_highest = row[0]
    second_half = row[len(row) // 2 :]
    for i in range(len(second_half)):
        one, other = row[i], second_half[i]
        lowest, highest = one if one < lowest else lowest, one if one > highest else highest
        other_lowest = other if other < other_lowest else other_lowest
        other_highest = other if other > other_highest else other_highest
    return min(lowest, other_lowest), max(highest, other_highest)


@compiled
def add_scaled(target: Row, factor: float, row: Row) -> None:
    for i in range(len(target)):
        target[i] += factor * row[i]


@compiled
def has_flat_stretch(row: Row, repeats: int) -> bool:
    """Whether so many values in succession, one or more, equal the one before."""
    last = repeats
    while last < len(row):  # looks back from where one would end, and so skips nearly all of a lively signal
        first = last
        while first > last - repeats and row[first] == row[first - 1]:
            first -= 1
        if first == last - repeats:
            return True
        last = first + repeats
    return False


@compiled
def sorted_columns(rows: Singles) -> Singles:
    """For a few rows without NaN. Batcher's merge sort compares fixed pairs of rows, so all columns go at once.

    The result has further columns, of zeros, up to a multiple of what the processor takes in one step.
    """
    (count, columns), run = rows.shape, 1
    ranked = np.zeros((count, (columns + 31) // 32 * 32), np.float32)
    for row in range(count):
        for column in range(columns):
            ranked[row, column] = rows[row, column]
    while run < count:
        gap = run
        while gap:
            for first in range(gap % run, count - gap, 2 * gap):
                for row in range(first, min(first + gap, count - gap)):
                    if row ^ (row + gap) < 2 * run:  # both lie in the two runs that are being merged
                        _put_in_order(ranked, row, row + gap)
            gap //= 2
        run *= 2
    return ranked


@compiled
def _put_in_order(rows: Singles, lower: int, upper: int) -> None:
    for i in range(rows.shape[1]):
        one, other = rows[lower, i], rows[upper, i]
        rows[lower, i], rows[upper, i] = one if one < other else other, other if one < other else one
