"""The measurements of half a second of signal from which its quality is judged."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats
from algorithms.compiled import compiled, compiled_sum
from algorithms.vectors import extremes, mean

WINDOW_S = 0.5  # whole cycles of both mains frequencies
MAINS_HZ = (50.0, 60.0)
PARTS = 5  # at any heart rate, one part of a window is free of QRS


class Window(NamedTuple):
    """Sizes are in the signal's unit, and all but `rail` are taken without the mains."""

    missing_share: float
    is_constant: bool
    pinned_share: float  # of the samples that equal the highest or the lowest, whichever are more
    rail: float  # that value
    mains: float  # amplitude
    spread: float  # from lowest to highest
    early_level: float  # the means of the two halves, which keep little of a complex or of fibrillation
    late_level: float
    noise: float  # about the standard deviation of what is fast, in the quietest part


def mains_waves(rate_hz: float, length: int) -> Floats:
    """Two orthonormal rows for each mains frequency that the rate can hold, then zeros. They ignore an offset."""
    steps = 2 * np.pi / rate_hz * np.arange(length)
    held = [wave(mains_hz * steps) for mains_hz in MAINS_HZ if mains_hz < 0.49 * rate_hz for wave in (np.sin, np.cos)]
    waves = np.zeros((2 * len(MAINS_HZ), length))
    waves[: len(held)] = np.linalg.qr(np.column_stack([np.ones(length), *held]))[0].T[1:]
    return waves


@compiled
def measure(samples: Floats, waves: Floats, work: Floats) -> Window:
    """Measure one window, averaged down into `work`."""
    length = len(work)
    missing = _average_down(samples, work)
    pinned, rail = _most_pinned(work)
    noise = _noise(work)
    mains = _remove_mains(work, waves)
    noise = min(noise, _noise(work))  # where hum begins or ends, taking it away puts some into the clean part
    lowest, highest = extremes(work)
    early, late = mean(work[: length // 2]), mean(work[length // 2 :])
    return Window(
        missing / length, pinned == length, pinned / length, rail, mains, highest - lowest, early, late, noise
    )


@compiled
def _average_down(samples: Floats, work: Floats) -> int:
    """Returns how many values are missing. They take a neighbour's, so that a hole is no step."""
    factor, missing, last = len(samples) // len(work), 0, 0.0
    for index in range(len(work)):
        total = 0.0
        for offset in range(factor):
            total += samples[np.uint64(index * factor + offset)]  # unsigned, which spares the test for a negative index
        if not math.isfinite(total):
            missing += 1
        else:
            last = total / factor
            if missing == index:
                for earlier in range(index):
                    work[earlier] = last
        work[index] = last
    return missing


@compiled
def _most_pinned(work: Floats) -> tuple[int, float]:
    lowest, highest = extremes(work)
    at_lowest = at_highest = 0
    for index in range(len(work)):
        at_lowest += work[index] == lowest
        at_highest += work[index] == highest
    return (at_lowest, lowest) if at_lowest > at_highest else (at_highest, highest)


@compiled_sum
def _remove_mains(work: Floats, waves: Floats) -> float:
    """Returns its amplitude."""
    sine_50 = cosine_50 = sine_60 = cosine_60 = 0.0
    for index in range(len(work)):
        value = work[index]
        sine_50 += value * waves[0, index]
        cosine_50 += value * waves[1, index]
        sine_60 += value * waves[2, index]
        cosine_60 += value * waves[3, index]
    for index in range(len(work)):
        work[index] -= sine_50 * waves[0, index] + cosine_50 * waves[1, index]
        work[index] -= sine_60 * waves[2, index] + cosine_60 * waves[3, index]
    return math.sqrt(2 / len(work) * (sine_50**2 + cosine_50**2 + sine_60**2 + cosine_60**2))


@compiled_sum
def _noise(work: Floats) -> float:
    """The mean size of white noise's second difference is twice its standard deviation."""
    part, quietest = (len(work) - 2) // PARTS, math.inf
    for number in range(PARTS):
        piece, total = work[number * part :], 0.0
        for index in range(part):
            total += abs(piece[index] - 2 * piece[index + 1] + piece[index + 2])
        quietest = min(quietest, total)
    return quietest / part / 2
