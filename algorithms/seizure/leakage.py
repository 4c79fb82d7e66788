"""Takes the heartbeat out of the EEG, where the ECG tells when it came."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.compiled import compiled, compiled_sum
from algorithms.seizure.cleaning import RATE_HZ

_FEWEST_BEATS = 6
_BEFORE_BEAT = 0.3  # the share of a cycle that lies before its R peak
_TIMES_CHANCE = 2.5  # how much more the mean beat must explain than a mean of unrelated stretches would


def remove_heartbeat(epoch_uv: Floats, beats_s: Floats) -> None:
    """Subtract, in place, the mean wave around the beats from each derivation in which it stands out.

    That removes a leaking ECG or a pulse under an electrode, and leaves a seizure beneath it.
    """
    if len(beats_s) >= _FEWEST_BEATS:
        beats = beats_s * RATE_HZ
        cycle = float(sorted((beats[1:] - beats[:-1]).tolist())[len(beats) // 2])
        _subtract_mean_beat(epoch_uv, beats - _BEFORE_BEAT * cycle, max(int(cycle), 2))


@compiled
def _subtract_mean_beat(rows: Floats, starts: Floats, length: int) -> None:
    """Beats fall between samples, so waves are interpolated. Slopes decide, since slow EEG would drown a QRS."""
    count = rows.shape[1]
    for row in range(rows.shape[0]):
        x, mean, beats = rows[row], np.zeros(length + 1), np.zeros(length + 1)
        for start in starts:
            first = int(np.floor(start))
            late = start - first
            skipped, stop = max(0, -first), max(0, min(length + 1, count - 1 - first))
            sums, counts, wave = mean[skipped:stop], beats[skipped:stop], x[first + skipped :]
            for k in range(len(sums)):
                sums[k] += (1 - late) * wave[k] + late * wave[k + 1]
                counts[k] += 1
        locked = 0.0
        for k in range(length + 1):
            mean[k] /= max(beats[k], 1.0)
        for k in range(length):
            if beats[k] == beats[k + 1]:
                locked += beats[k] * (mean[k + 1] - mean[k]) ** 2 / length
        if not locked > _TIMES_CHANCE * _slope_power(x):
            continue
        done = 0
        for start in starts:
            first = int(np.ceil(start))
            early = first - start
            for i in range(max(first, done), min(first + length, count)):
                x[i] -= (1 - early) * mean[i - first] + early * mean[i - first + 1]
            done = max(done, first + length)


@compiled_sum
def _slope_power(x: Floats) -> float:
    total = 0.0
    for i in range(len(x) - 1):
        total += (x[i + 1] - x[i]) ** 2
    return total / len(x)
