"""Pearson's correlation over the last stretch of time."""

import math
from collections import deque
from operator import mul

from algorithms.arrays import Floats

_LEAST_VARIANCE = 1e-6  # under this a series is constant but for rounding


class SlidingCorrelation:
    """Takes pairs in batches, and keeps only each batch's sums of products."""

    def __init__(self, span_s: float) -> None:
        self._span_s = span_s
        self._batches: deque[tuple[float, tuple[float, ...]]] = deque()
        self._sums = 6 * [0.0]  # of 1, x, y, xx, xy and yy

    @property
    def count(self) -> float:
        return self._sums[0]

    @property
    def value(self) -> float:
        """NaN if either series is constant."""
        _, x, y, xx, xy, yy = (total / self.count for total in self._sums)
        variances = xx - x * x, yy - y * y
        return (xy - x * y) / math.sqrt(math.prod(variances)) if min(variances) > _LEAST_VARIANCE else math.nan

    def add(self, time_s: float, first: Floats, second: Floats) -> None:
        while self._batches and self._batches[0][0] <= time_s - self._span_s:
            self._batches.popleft()
        xs, ys = first.tolist(), second.tolist()  # too few for NumPy to pay
        products = (sum(map(mul, one, other)) for one, other in ((xs, xs), (xs, ys), (ys, ys)))
        self._batches.append((time_s, (len(xs), sum(xs), sum(ys), *products)))
        self._sums = list(map(sum, zip(*(sums for _, sums in self._batches), strict=True)))
