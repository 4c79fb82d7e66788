"""Features of rhythm and steadiness. None depends on the EEG's size or sign, which differ between subjects."""

from itertools import chain

import numpy as np
from scipy import fft

from algorithms.arrays import Floats, Singles
from algorithms.seizure.cleaning import EPOCH_S, band_gains, frequencies_hz
from algorithms.seizure.measures import TINY, by_quarters, powers_between, spectral_lines
from algorithms.seizure.repetition import RATE_HZ, cycle_correlation, discharge_train

# The views of an epoch: the wave up to 8 Hz, its slope, the band of spikes, and the envelopes of that and a faster one.
_REPEATING = ("wave", "slope", "spike_envelope", "fast_envelope")
_BANDS_HZ = {"delta": (1.5, 4.0), "theta": (4.0, 8.0), "alpha": (8.0, 16.0), "beta": (16.0, 30.0)}
# Model files hold these names, so they are fixed. "likeness" is a correlation.
FEATURES = (
    *(f"{view}_{measure}" for view in _REPEATING for measure in ("likeness", "period", "second_likeness")),
    *(f"{view}_train_{measure}" for view in ("spike", "wave") for measure in ("likeness", "jitter", "count", "pause")),
    *(f"{view}_{measure}" for view in ("wave", "spike", "slope") for measure in ("skew", "unsteadiness")),
    *("spike_kurtosis", "spike_range", "fast_floor"),
    *("spectral_peak", "spectral_order", "spectral_likeness"),
    *(f"{band}_share" for band in _BANDS_HZ),
)

_COUNT = round(EPOCH_S * RATE_HZ)
_HZ = frequencies_hz(_COUNT)
_VIEWS = np.array(
    [
        band_gains(_HZ, 0.1, 8.0, order=2),  # the wave
        band_gains(_HZ, 2.0, 12.0, order=1) * band_gains(_HZ, 0.1, 16.0),  # spikes
        band_gains(_HZ, 5.0, 25.0, order=2),  # fast
        band_gains(_HZ, 10.0, 30.0),  # fastest
    ],
    np.float32,
)[:, np.newaxis]
_ENVELOPE = band_gains(_HZ, 0.4, 5.0, order=2).astype(np.float32)
_SECONDS = int(RATE_HZ) * np.arange(EPOCH_S + 1)
_BAND_EDGES = np.array([0, *np.searchsorted(_HZ, np.unique([*_BANDS_HZ.values()])), _COUNT])  # the bands adjoin
_DISCHARGE_HEIGHT = 0.55  # of the typical top
_HALF = _COUNT // 2
_TAPER = np.sin(np.pi * (np.arange(_HALF) + 0.5) / _HALF).astype(np.float32)
_LINES = slice(4, 80)  # 0.5 to 10 Hz in steps of 1/8 Hz


def rhythm_features(epochs_uv: Floats) -> Floats:
    """A row of `FEATURES` for each cleaned epoch. Views that take the same step take it together, in one call."""
    spectrum = np.asarray(fft.dct(epochs_uv.astype(np.float32), norm="forward"), np.float32)[:, :_COUNT].copy()
    _, spike_uv, fast_uv, fastest_uv = views_uv = _filtered(spectrum, _VIEWS)
    wave, spike = _unit(views_uv[:2])
    slope = _unit(_gradient(wave))
    envelopes = _unit(_filtered(np.asarray(fft.dct(np.abs([spike, fast_uv]), overwrite_x=True)), _ENVELOPE))
    cycles = cycle_correlation(np.concatenate((wave, slope, *envelopes))).reshape(len(_REPEATING), len(wave), -1)
    measures = by_quarters(np.concatenate((wave, spike, slope))).reshape(3, len(wave), -1)
    skews, unsteadiness, tops, kurtosis = measures.transpose(2, 0, 1)  # each of the wave, the spikes and the slope
    return np.column_stack(
        [
            *cycles,
            discharge_train(spike, slope, _DISCHARGE_HEIGHT * tops[1], np.copysign(1, skews[1])),
            discharge_train(wave, wave, _DISCHARGE_HEIGHT * tops[0], np.copysign(1, skews[0])),
            *chain(*zip(np.sqrt(np.abs(skews)), unsteadiness, strict=True)),
            kurtosis[1],
            *_levels(spike_uv, fastest_uv),
            _spectral_lines(slope),
            _band_shares(spectrum),
        ]
    )


def _unit(rows: Singles) -> Singles:
    return np.asarray(rows / np.sqrt((rows * rows).sum(axis=-1, keepdims=True) / rows.shape[-1] + TINY))


def _filtered(spectrum: Singles, gains: Singles) -> Singles:
    return np.asarray(fft.idct(spectrum * gains, norm="forward", overwrite_x=True))


def _gradient(rows: Singles) -> Singles:
    """As NumPy's, which takes long to get started."""
    change = np.empty_like(rows)
    change[:, 1:-1] = (rows[:, 2:] - rows[:, :-2]) / 2
    change[:, 0], change[:, -1] = rows[:, 1] - rows[:, 0], rows[:, -1] - rows[:, -2]
    return change


def _levels(spike_uv: Singles, fastest_uv: Singles) -> list[Floats]:
    """How far the loudest seconds lie above the quietest, and the unbroken fast activity that muscle and drugs give."""
    levels = np.sort(np.log(powers_between(spike_uv, _SECONDS) / int(RATE_HZ) + TINY)) / 2
    quietest, middle, loudest = (levels[:, ::3] + levels[:, 1::3]).T / 2
    return [loudest - quietest, np.log(np.sort(np.abs(fastest_uv))[:, _HALF] + TINY) - middle]


def _spectral_lines(slope: Singles) -> Floats:
    """The slope has a flat spectrum in background EEG, so that lines stand out, and stay from one half to the next."""
    halves = np.zeros((len(slope), 3, _COUNT), np.float32)
    for half, start in enumerate((0, _HALF // 2, _HALF)):
        halves[:, half, :_HALF] = slope[:, start : start + _HALF] * _TAPER
    return spectral_lines(np.abs(fft.rfft(halves)[:, :, _LINES]))


def _band_shares(spectrum: Singles) -> Floats:
    powers = powers_between(spectrum, _BAND_EDGES)
    shares = powers[:, 1:-1] / (powers.sum(axis=1, keepdims=True) + TINY)
    return np.asarray(np.log(shares + 1e-3))  # the floor hides what lies in the amplifier's noise
