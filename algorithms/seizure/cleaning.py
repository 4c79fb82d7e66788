"""Filters an epoch of EEG, brings it to one rate, and rejects artefact.

An epoch is filtered on its own, in the cosine transform. That shifts no wave, takes any sampling rate, and leaves
nothing to settle after a gap. Each row is treated apart from the others, so the size of a batch changes no bit.
"""

from functools import cache

import numpy as np
from scipy import fft

from algorithms.arrays import Floats, Ints, Singles, plain
from algorithms.compiled import compiled
from algorithms.vectors import dot, has_flat_stretch

EPOCH_S, STEP_S = 8, 4
RATE_HZ = 250
EPOCH_SAMPLES = EPOCH_S * RATE_HZ
BAND_HZ = (0.5, 30.0)
MAINS_HZ = (50.0, 60.0)
HIGHEST_UV = 1000.0
LONGEST_FLAT_S = 1.0
MOST_MISSING_S = 0.2  # so that a lost packet does not blind the detector for three epochs
_NOTCH_HALF_WIDTH_HZ = 2.0
_ENDS = RATE_HZ // 2  # strong hum leaves a transient at each end of an epoch
_NEGLIGIBLE_GAIN = 1e-5
_ABSURD_UV = 1e12  # counts as missing, since its square would overflow
_FAINTEST_UV = 0.05  # root mean square; no amplifier is this quiet with electrodes on
_HUM_OF_LOST_CONTACT = 50.0  # mains against all of the EEG, in amplitude


def cleaned(epochs_uv: Floats) -> Floats:
    """Rows of 8 s at any rate, as rows of 0.5-30 Hz at 250 Hz. A row with artefact is NaN throughout."""
    return filtered(bridged(epochs_uv))


def bridged(epochs_uv: Floats) -> Singles:
    """The first step. Holds the last value over missing samples; too many, or a flat stretch, make a row of zeros."""
    most_missing, longest_flat = (
        round(each_s * epochs_uv.shape[1] / EPOCH_S) for each_s in (MOST_MISSING_S, LONGEST_FLAT_S)
    )
    return _bridged(plain(epochs_uv), most_missing, longest_flat)


def filtered(bridged_uv: Singles) -> Floats:
    """The second step, which overwrites its input."""
    spectrum = fft.dct(bridged_uv, norm="forward", overwrite_x=True)[:, :EPOCH_SAMPLES]
    gains, mains = _gains(spectrum.shape[1])
    filtered_uv = fft.idct(spectrum * gains, n=EPOCH_SAMPLES, norm="forward", overwrite_x=True)
    return _without_artefact(np.asarray(filtered_uv), spectrum.take(mains, axis=1))


def resampled(epochs_uv: Floats | Singles, rate_hz: int) -> Singles:
    """Cleaned epochs, along the last axis, at another rate."""
    spectrum = fft.dct(epochs_uv.astype(np.float32), norm="forward")
    return np.asarray(fft.idct(spectrum, n=EPOCH_S * rate_hz, norm="forward"), np.float32)


def frequencies_hz(count: int) -> Floats:
    """Of the first coefficients of an epoch's cosine transform."""
    return np.arange(count, dtype=np.float64) / (2 * EPOCH_S)


def band_gains(hz: Floats, low_hz: float, high_hz: float, order: int = 4) -> Floats:
    """A Butterworth band-pass, run forwards and backwards."""
    rising = (hz / low_hz) ** (2 * order)
    return np.asarray(rising / (1 + rising) / (1 + (hz / high_hz) ** (2 * order)))


@cache
def _gains(count: int) -> tuple[Singles, Ints]:
    """Of each coefficient, and which hold the mains."""
    hz = frequencies_hz(count)
    is_mains = np.any([np.abs(hz - mains_hz) <= _NOTCH_HALF_WIDTH_HZ for mains_hz in MAINS_HZ], axis=0)
    gains = band_gains(hz, *BAND_HZ) * ~is_mains
    return np.where(gains > _NEGLIGIBLE_GAIN, gains, 0).astype(np.float32), np.flatnonzero(is_mains)


@compiled
def _without_artefact(filtered_uv: Singles, mains_uv: Singles) -> Floats:
    eeg_uv = np.empty(filtered_uv.shape)
    for row in range(len(eeg_uv)):
        too_high = 0
        for i in range(filtered_uv.shape[1]):
            eeg_uv[row, i] = filtered_uv[row, i]
            too_high += abs(filtered_uv[row, i]) > HIGHEST_UV
        inside_uv = filtered_uv[row, _ENDS:-_ENDS]
        power_uv2, hum_uv2 = dot(inside_uv, inside_uv) / len(inside_uv), 2 * dot(mains_uv[row], mains_uv[row])
        if too_high or not (power_uv2 > _FAINTEST_UV**2 and hum_uv2 < _HUM_OF_LOST_CONTACT**2 * power_uv2):
            eeg_uv[row].fill(np.nan)
    return eeg_uv


@compiled
def _bridged(rows: Floats, most_missing: int, longest_flat: int) -> Singles:
    result = np.zeros(rows.shape, np.float32)
    for row in range(rows.shape[0]):
        x, target = rows[row], result[row]
        missing = first = 0
        for i in range(len(x)):
            missing += not abs(x[i]) < _ABSURD_UV
        if missing > most_missing or has_flat_stretch(x, longest_flat):
            continue
        while not abs(x[first]) < _ABSURD_UV:
            first += 1
        offset = held = x[first]  # an electrode's offset would use up the precision
        if missing:
            for i in range(len(x)):
                held = x[i] if abs(x[i]) < _ABSURD_UV else held
                target[i] = held - offset
        else:
            for i in range(len(x)):
                target[i] = x[i] - offset
    return result
