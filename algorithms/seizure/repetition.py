"""Two measures of how well a waveform repeats. Both allow the uneven pace of a real seizure."""

import numpy as np

from algorithms.arrays import Floats, Singles
from algorithms.compiled import compiled
from algorithms.seizure.measures import TINY
from algorithms.vectors import dot

RATE_HZ = 62.5
_BLOCK = 62  # samples: a second
_SHORTEST_LAG, _LONGEST_LAG = 14, 156  # 0.22 to 2.5 s; a faster rhythm shows at a multiple of its period
_PACE_TOLERANCE = 0.07
_MOST_SLACK = int(_PACE_TOLERANCE * (_LONGEST_LAG + 1) + 0.5)
_LAGS_COMPUTED = 160  # a multiple of what the processor takes at once
_SAMPLES_AT_ONCE = 8
_REFRACTORY = 12  # samples between two discharges
_LONGEST_HALF_WAVE = 30


@compiled
def cycle_correlation(rows: Singles) -> Floats:
    """Correlates each 2 s with what follows one period later, letting the period vary a little from place to place.

    For each row: the mean correlation at the best period, that period's logarithm in seconds, and the mean
    correlation two periods on, which is estimated where that is over 2.5 s.
    """
    count, lags = rows.shape[1], _LONGEST_LAG + 1
    found, x = np.empty((len(rows), 3)), np.zeros(count + 2 * _BLOCK + lags, np.float32)
    energy = np.zeros(len(x))  # up to each sample
    for row in range(len(rows)):
        total = 0.0
        for i in range(count):
            x[i] = rows[row, i]
            energy[i + 1] = total = total + x[i] * x[i]
        energy[count:].fill(total)
        correlation, period = _correlation_by_lag(x, energy, count), _SHORTEST_LAG
        for lag in range(_SHORTEST_LAG, lags):
            period = lag if correlation[lag] > correlation[period] else period
        first = correlation[period]
        found[row, 0], found[row, 1] = first, np.log(period / RATE_HZ)
        found[row, 2] = correlation[2 * period] if 2 * period < lags else first * abs(first)
    return found


@compiled
def _correlation_by_lag(x: Singles, energy: Floats, count: int) -> Floats:
    """`x` goes on with zeros after `count`. The loops are over lags, of which the processor takes many at once."""
    lags, products = _LONGEST_LAG + 1, _block_products(x, count // _BLOCK)
    correlation, windows = np.zeros(lags), np.zeros(lags)
    padded, best = np.empty(lags + _MOST_SLACK), np.empty(lags)
    for block in range(len(products) - 1):
        start = block * _BLOCK
        reach = min(lags, count - start - 3 * _BLOCK // 2)
        _window_correlation(products[block], products[block + 1], energy[start:], count - start, padded[:reach])
        padded[reach:].fill(-np.inf)
        _best_nearby(padded, best[:reach])
        for lag in range(reach):
            correlation[lag] += best[lag]
            windows[lag] += 1
    for lag in range(lags):
        correlation[lag] /= windows[lag]
    return correlation


@compiled
def _block_products(x: Singles, blocks: int) -> Singles:
    """For each block and lag, the sum of its samples times those that much later."""
    products = np.zeros((blocks, _LAGS_COMPUTED), np.float32)
    own = np.zeros(_BLOCK + _SAMPLES_AT_ONCE, np.float32)
    for block in range(blocks):
        for i in range(_BLOCK):
            own[i] = x[block * _BLOCK + i]
        for first in range(0, _BLOCK, _SAMPLES_AT_ONCE):
            few, later = own[first:], x[block * _BLOCK + first :]
            for lag in range(_LAGS_COMPUTED):
                total = products[block, lag]
                for i in range(0, _SAMPLES_AT_ONCE, 2):
                    total += few[i] * later[lag + i] + few[i + 1] * later[lag + i + 1]
                products[block, lag] = total
    return products


@compiled
def _window_correlation(first: Singles, second: Singles, energy: Floats, left: int, local: Floats) -> None:
    """Fills `local` with the correlation of two blocks at each lag. `left` samples lie ahead of their start."""
    for lag in range(len(local)):
        # The mean of the two energies, not their product: a cycle of another size is less alike.
        own_end = min(energy[2 * _BLOCK], energy[np.uint64(left - lag)])
        scale = (own_end - energy[0] + energy[2 * _BLOCK + lag] - energy[lag]) / 2
        local[lag] = (first[lag] + second[lag]) / (scale + TINY)
    for lag in range(len(local)):
        if first[lag] + second[lag] < 0:
            break
        local[lag] = 0.0  # until it has dipped, a slow wave is merely like itself


@compiled
def _best_nearby(local: Floats, best: Floats) -> None:
    """For each lag, the best at any lag within the tolerance."""
    for lag in range(len(best)):
        best[lag] = local[lag]
    for slack in range(1, _MOST_SLACK + 1):
        lowest = int((slack - 0.5) / _PACE_TOLERANCE) + 1
        target, shorter, longer = best[lowest:], local[lowest - slack :], local[lowest + slack :]
        for k in range(len(target)):
            near = shorter[k] if shorter[k] > longer[k] else longer[k]
            target[k] = near if near > target[k] else target[k]


@compiled
def discharge_train(rows: Singles, shapes: Singles, heights: Floats, signs: Floats) -> Floats:
    """Takes a row's peaks, to the side of its sign and over its height, as discharges.

    For each row: the mean correlation of each with the next in `shapes`, the unevenness of their intervals (0 to 1),
    the logarithm of their number, and the longest pause as a share of the epoch.
    """
    count = rows.shape[1]
    found, x, peaks = np.empty((rows.shape[0], 4)), np.empty(count), np.empty(count, np.int64)
    for row in range(rows.shape[0]):
        shape, height, total, peaks[0] = shapes[row], heights[row], 0, 0
        for i in range(count):
            x[i] = signs[row] * rows[row, i]
        for i in range(1, count - 1):
            if x[i] > height and x[i - 1] < x[i] >= x[i + 1]:
                if total == 0 or i - peaks[total - 1] > _REFRACTORY:
                    peaks[total] = i
                    total += 1
                elif x[i] > x[peaks[total - 1]]:
                    peaks[total - 1] = i
        pause, correlation, unevenness = max(peaks[0], count - peaks[max(total - 1, 0)]), 0.0, 0.0
        for k in range(1, total):
            first, second = peaks[k - 1], peaks[k]
            interval = second - first
            pause = max(pause, interval)
            half = min(_LONGEST_HALF_WAVE, max(_REFRACTORY, 2 * interval // 3))
            before, after = min(half, first), min(half, count - second)
            one, other = shape[first - before : first + after], shape[second - before : second + after]
            correlation += dot(one, other) / ((dot(one, one) + dot(other, other)) / 2 + TINY)
            if k > 1:
                earlier = first - peaks[k - 2]
                unevenness += abs(interval - earlier) / max(interval, earlier)
        # Each mean starts from one typical pair of background, so that two or three peaks prove little.
        found[row, 0], found[row, 1] = (correlation + 0.4) / max(total, 1), (unevenness + 0.45) / max(total - 1, 1)
        found[row, 2], found[row, 3] = np.log(total + 1), pause / count
    return found
