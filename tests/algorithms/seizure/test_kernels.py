"""The compiled steps against their plain forms in NumPy."""

import numpy as np
import pytest

from algorithms.seizure.classifiers import Network
from algorithms.seizure.measures import by_quarters, spectral_lines
from algorithms.seizure.repetition import RATE_HZ, cycle_correlation


def unit(rows):
    return rows / np.sqrt((rows**2).mean(axis=-1, keepdims=True))


def plain_correlation_by_lag(x):
    lags, by_window = np.arange(157), np.full((7, 157), np.nan)
    for start, best in zip(range(0, 7 * 62, 62), by_window, strict=True):
        pairs = [(x[start : min(start + 124, 500 - lag)], x[start + lag :][:124]) for lag in lags[: 407 - start]]
        local = np.array([2 * (own @ later) / (own @ own + later @ later) for own, later in pairs])
        local[np.cumsum(local < 0) == 0] = 0
        for lag in range(len(local)):
            slack = np.ceil(0.07 * lag - 0.5 - 1e-9).astype(int)
            best[lag] = local[lag - slack : lag + slack + 1].max()
    return np.nanmean(by_window, axis=0)


@pytest.mark.parametrize("period", [17.3, 41, 90, 149])
def test_cycle_correlation(period):
    x = np.sin(2 * np.pi * np.arange(500) / period) ** 3 + 0.3 * np.random.default_rng(0).standard_normal(500)
    by_lag = plain_correlation_by_lag(x)
    lag = 14 + by_lag[14:].argmax()
    expected = by_lag[lag], np.log(lag / RATE_HZ), by_lag[2 * lag] if 2 * lag < 157 else by_lag[lag] ** 2
    assert cycle_correlation(x[np.newaxis].astype(np.float32))[0] == pytest.approx(expected, abs=1e-5)


def test_measures_by_quarters():
    rows = np.random.default_rng(0).standard_normal((20, 500), np.float32)
    quarters = rows.reshape(20, 4, -1)
    skews = np.median((unit(quarters) ** 3).mean(axis=2), axis=1)
    unsteadiness = np.sqrt(np.log((quarters**2).mean(axis=2)).std(axis=1))
    tops = np.median((quarters * np.sign(skews)[:, None, None]).max(axis=2), axis=1)
    assert np.allclose(by_quarters(rows).T, [skews, unsteadiness, tops, np.log((rows**4).mean(axis=1))], atol=1e-5)


def test_spectral_lines():
    sizes = np.random.default_rng(0).random((5, 3, 76), np.float32)
    power, likeness = (unit(sizes) ** 2).mean(axis=1), [np.corrcoef(halves)[0, 2] for halves in sizes]
    expected = [np.log(power.max(axis=1)), np.sqrt((power * np.log(power)).mean(axis=1)), likeness]
    assert np.allclose(spectral_lines(sizes).T, expected, atol=1e-5)


def test_the_network_gives_its_matrix_products_and_nothing_for_artefact():
    rng = np.random.default_rng(0)
    weights, biases, output, rows = map(rng.standard_normal, ((6, 9), 6, 6, (4, 9)))
    rows[2, 3] = np.nan
    expected = np.maximum(rows @ weights.T + biases, 0) @ output + 0.5
    assert Network(weights, biases, output, 0.5).log_odds(rows) == pytest.approx(expected, nan_ok=True)
