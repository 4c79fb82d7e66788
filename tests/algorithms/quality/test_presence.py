import numpy as np
import pytest

from algorithms.quality.presence import PresenceDetector


def noise(seconds):
    return np.random.default_rng(0).normal(size=seconds * 100)


@pytest.mark.parametrize("filler", [np.nan, np.inf, 0.0, 5.0])
def test_a_dead_stretch_is_reported_with_its_start_and_its_end(filler):
    samples = noise(10)
    samples[300:600] = filler
    lost, back = PresenceDetector(100).process(samples)
    assert (lost.present, back.present) == (False, True)
    assert lost.time_s == pytest.approx(3, abs=0.011)
    assert lost.known_s == pytest.approx(4, abs=0.011)
    assert 6 <= back.known_s < 6.2


def test_a_brief_clip_is_no_loss():
    samples = noise(10)
    samples[300:380] = 5.0
    assert PresenceDetector(100).process(samples) == []


def test_flipping_between_the_rails_is_no_signal():
    samples = np.repeat(np.tile([5.0, -5.0], 20), 150)
    assert [change.present for change in PresenceDetector(100).process(samples)] == [False]


@pytest.mark.parametrize("filler", [np.nan, 5.0])
def test_looking_at_a_few_samples_finds_what_looking_at_each_does(filler):
    random, samples = np.random.default_rng(1), noise(200)
    for start in random.integers(0, len(samples), 60):
        samples[start : start + random.integers(95, 105)] = filler
    detector = PresenceDetector(100)
    one_by_one = [change for sample in samples for change in detector.process(np.array([sample]))]
    assert len(one_by_one) > 30
    assert PresenceDetector(100).process(samples) == one_by_one
