"""Streaming filters. Each gives the same bits however its input is cut, and NaN for what is missing."""

from typing import Literal

import numpy as np

from algorithms.arrays import Floats, plain
from algorithms.compiled import compiled
from algorithms.filter_design import low_pass_taps, settled_state
from algorithms.vectors import add_scaled


class BlockMean:
    """Lowers the rate by averaging each `factor` samples; an output stands for the middle of its block."""

    def __init__(self, factor: int) -> None:
        self._factor = factor
        self._count = 0
        self._total = 0.0

    def apply(self, samples: Floats) -> Floats:
        """One value for each block that these samples complete; NaN if any sample in it is not finite."""
        means, self._count, self._total = _block_means(plain(samples), self._factor, self._count, self._total)
        return means


class FirFilter:
    """A finite impulse response, primed from the first sample.

    With symmetric taps it keeps a wave's shape and is late by `delay_samples` at every frequency.
    """

    def __init__(self, taps: Floats) -> None:
        self._taps = plain(taps)
        self._history: Floats | None = None
        self.delay_samples = (len(taps) - 1) / 2

    def apply(self, samples: Floats) -> Floats:
        """One value for each sample; NaN for as long as a sample that is not finite lies under the taps."""
        if not len(samples):
            return np.empty(0)
        if self._history is None:
            self._history = np.full(len(self._taps) - 1, samples[0], dtype=np.float64)
        return _convolve(plain(samples), self._taps, self._history)


class IirFilter:
    """Second-order sections, as SciPy designs them, primed from the first sample and again after each gap."""

    def __init__(self, sections: Floats, rows: int = 1) -> None:
        self._sections = plain(sections)
        self._settled = settled_state(self._sections)
        self._states = np.full((rows, *self._settled.shape), np.nan)

    def apply(self, samples: Floats) -> Floats:
        """One value for each sample; NaN where the sample is not finite. Several rows lie along the first axis."""
        rows = plain(samples).reshape(len(self._states), -1)
        return _run_sections(rows, self._sections, self._settled, self._states).reshape(samples.shape)


def low_pass(rate_hz: float, cutoff_hz: float, span_s: float) -> FirFilter:
    """A low-pass that is late by half of `span_s` whatever its cutoff, so that two of one span stay aligned."""
    length = 2 * round(span_s * rate_hz / 2) + 1
    highest_hz = 0.45 * rate_hz  # a cutoff must stay clear of half the rate
    return FirFilter(low_pass_taps(rate_hz, min(cutoff_hz, highest_hz), length))


def butterworth(kind: Literal["low", "high"], order: int, cutoff_hz: float, rate_hz: float) -> Floats:
    """Sections for `IirFilter`, of any even order."""
    warped = np.tan(np.pi * cutoff_hz / rate_hz)
    zeros = warped**2 * np.array([1, 2, 1]) if kind == "low" else np.array([1, -2, 1])
    dampings = 2 * warped * np.sin(np.pi * np.arange(1, order, 2) / (2 * order))
    sections = np.array(
        [[*zeros, 1 + each + warped**2, 2 * (warped**2 - 1), 1 - each + warped**2] for each in dampings]
    )
    return plain(sections / sections[:, 3:4])


@compiled
def _block_means(samples: Floats, factor: int, count: int, total: float) -> tuple[Floats, int, float]:
    means = np.empty((count + len(samples)) // factor)
    done = 0
    for sample in samples:
        total += sample
        count += 1
        if count == factor:
            means[done] = total / factor if np.isfinite(total) else np.nan
            done, count, total = done + 1, 0, 0.0
    return means, count, total


@compiled
def _convolve(samples: Floats, taps: Floats, history: Floats) -> Floats:
    kept = len(history)
    joined = np.empty(kept + len(samples))
    for i in range(kept):
        joined[i] = history[i] if np.isfinite(history[i]) else np.nan
    new = joined[kept:]
    for i in range(len(samples)):
        new[i] = samples[i] if np.isfinite(samples[i]) else np.nan
    output = np.zeros(len(samples))
    # With the taps outermost the inner loop vectorises, yet each output is summed in one fixed order.
    in_fours = len(taps) // 4 * 4
    for lag in range(0, in_fours, 4):
        a, b, c, d, delayed = taps[lag], taps[lag + 1], taps[lag + 2], taps[lag + 3], joined[kept - lag - 3 :]
        for i in range(len(output)):
            output[i] = output[i] + a * delayed[i + 3] + b * delayed[i + 2] + c * delayed[i + 1] + d * delayed[i]
    for lag in range(in_fours, len(taps)):
        add_scaled(output, taps[lag], joined[kept - lag :])
    for i in range(kept):
        history[i] = joined[len(samples) + i]
    return output


@compiled
def _run_sections(rows: Floats, sections: Floats, settled: Floats, states: Floats) -> Floats:
    output = np.empty(rows.shape)
    for row in range(len(rows)):
        state = states[row]
        for i in range(rows.shape[1]):
            value = rows[row, i] if np.isfinite(rows[row, i]) else np.nan
            if np.isnan(state[0, 0]):
                for k in range(len(sections)):
                    state[k, 0], state[k, 1] = settled[k, 0] * value, settled[k, 1] * value
            for k in range(len(sections)):
                filtered = sections[k, 0] * value + state[k, 0]
                state[k, 0] = sections[k, 1] * value - sections[k, 4] * filtered + state[k, 1]
                state[k, 1] = sections[k, 2] * value - sections[k, 5] * filtered
                value = filtered
            output[row, i] = value
    return output
