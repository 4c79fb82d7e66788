"""The compiled steps against their plain forms in NumPy."""

import numpy as np
import pytest
from scipy import ndimage, stats

from algorithms.ecg.waves.averaging import average_leads, cycle_of, reach
from algorithms.ecg.waves.features import STRIDE, wave_features
from algorithms.ecg.waves.grid import WIDTH, slopes, smoothed
from algorithms.ecg.waves.history import History
from algorithms.ecg.waves.network import DILATIONS, activations, boundary_probabilities, softmax
from algorithms.weights import shipped_weights


def test_smoothing_is_gaussian():
    rows = np.random.default_rng(0).standard_normal((2, 90))
    assert smoothed(rows, 0.1) == pytest.approx(ndimage.gaussian_filter1d(rows, 2, mode="nearest", radius=7))


@pytest.mark.parametrize(("leads", "points"), [(1, 130), (3, 281)])
def test_the_features_are_the_motion_of_the_leads_vector(leads, points):
    beat_mv, centre, cycle = np.random.default_rng(0).standard_normal((leads, points)).cumsum(axis=1), 70, 230.5
    beat = beat_mv / (0.02 * np.linalg.norm(np.ptp(beat_mv[:, centre - WIDTH : centre + WIDTH], axis=1)))
    levels = np.stack([smoothed(beat, sd_widths) for sd_widths in (0.04, 0.1, 0.25)], axis=1)
    velocities = slopes(levels) * WIDTH / 4
    bends = slopes(velocities) * WIDTH / 4
    distances, speeds, curvatures = np.linalg.norm([levels, velocities, bends], axis=1)
    outwards = (levels / (distances + 0.2) * [velocities, bends]).sum(axis=1)[:, 1:]
    motion = np.arcsinh(np.vstack([distances[1:], speeds, curvatures, *outwards]))
    widths, length = (np.arange(points) - centre) / WIDTH, cycle / WIDTH
    timing = [widths / 4, np.tanh(widths), np.tanh((length - widths) / 4), widths / np.sqrt(length)]
    assert np.allclose(wave_features(beat_mv, centre, cycle), np.vstack([motion, timing]).T[::STRIDE], atol=1e-6)


@pytest.mark.parametrize("count", [20, 65, 160])
def test_the_network_runs_the_layers_that_training_fits(count):
    weights, rows = shipped_weights("waves"), np.random.default_rng(0).standard_normal((count, 16), np.float32)
    state = rows @ weights["entry"] + weights["entry_bias"]
    for layer, dilation in enumerate(DILATIONS):
        state += activations(state, weights, layer, dilation) @ weights["mix"][layer]
    expected = softmax(state @ weights["exit"] + weights["exit_bias"])
    assert np.allclose(boundary_probabilities(rows, weights), expected, rtol=1e-3, atol=1e-9)


def test_cuts_follow_a_parabola_exactly():
    history, starts_s = History(500, 1, 571.0), np.array([0.1003, 1.2507])
    history.extend((np.arange(1000) / 500)[np.newaxis] ** 2)
    assert np.allclose(history.cut(starts_s, 200)[0], (starts_s[:, np.newaxis] + np.arange(200) / 571) ** 2, atol=1e-6)


def test_the_average_is_the_trimmed_mean_whatever_the_drift():
    rate_hz, time_s, beats_s = 500, np.arange(7000) / 500, 1 + 0.4 * np.arange(30)
    sizes_mv = np.random.default_rng(0).uniform(0.9, 1.1, 30)
    ecg_mv = sizes_mv @ np.exp(-0.5 * ((time_s - beats_s[:, np.newaxis]) / 0.004) ** 2) + 0.1 * time_s
    history, cycle = History(rate_hz, 1, rate_hz), cycle_of(beats_s, np.full(30, 400.0), rate_hz)
    history.extend(ecg_mv[np.newaxis])
    [average] = average_leads(history, beats_s, cycle).values()
    assert len(average.mean_mv) == sum(reach(cycle.length))
    assert average.mean_mv[cycle.centre] == pytest.approx(stats.trim_mean(sizes_mv, 0.15), abs=0.002)
    assert np.abs(average.mean_mv[cycle.centre + 20 :]).max() < 0.002
