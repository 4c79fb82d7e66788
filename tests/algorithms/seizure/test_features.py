import numba
import numpy as np
import pytest
import pywt

from algorithms.seizure import published, rhythm
from algorithms.seizure.cleaning import EPOCH_SAMPLES, cleaned
from algorithms.seizure.leakage import remove_heartbeat
from algorithms.seizure.published import sample_entropy
from algorithms.seizure.templates import Template, envelope, learned_template

TIMES_S = np.arange(EPOCH_SAMPLES) / 250
INSIDE = slice(500, -500)


def sine(hz, rate_hz=250, size=20):
    return size * np.sin(2 * np.pi * hz * (np.arange(int(8 * rate_hz)) + 0.5) / rate_hz)[None]


def noise(rows=1, seed=0):
    return cleaned(np.random.default_rng(seed).normal(0, 2, (rows, EPOCH_SAMPLES)).cumsum(axis=1))


@pytest.mark.parametrize("rate_hz", [100, 173.625, 256, 1000])
def test_any_rate_gives_the_same_epoch_without_offset_and_mains(rate_hz):
    hum = sine(50, rate_hz, 100) if rate_hz > 100 else 0
    epoch = cleaned(sine(3, rate_hz) + hum + 200_000)
    assert epoch[0, INSIDE] == pytest.approx(sine(3)[0, INSIDE], abs=0.3)


@pytest.mark.parametrize(
    ("span", "value", "is_usable"),
    [
        (slice(0, 40), np.nan, True),
        (slice(900, 940), np.inf, True),
        (slice(900, 1000), np.nan, False),
        (slice(900, 1100), 7.0, True),
        (slice(900, 1160), 7.0, False),
        (slice(900, 930), 1500.0, False),
    ],
)
def test_artefact_rejects_an_epoch_but_a_lost_packet_does_not(span, value, is_usable):
    epoch = noise()
    epoch[0, span] = value
    assert np.isfinite(cleaned(epoch)).mean() == is_usable


def test_an_electrode_that_picks_up_nothing_but_hum_is_artefact():
    assert np.isnan(cleaned(noise() / 10 + sine(50, size=500))).all()


def test_sample_entropy_agrees_with_antropy(monkeypatch):
    with monkeypatch.context() as importing:
        # Given their signatures, all its functions would be compiled on import, for half a minute.
        importing.setattr(numba, "jit", lambda *_signature, jit=numba.jit, **options: jit(**options))
        import antropy

    for samples in (*noise(2), sine(3)[0] + noise()[0], np.random.default_rng(1).normal(size=500).round(1)):
        assert sample_entropy(samples) == pytest.approx(antropy.sample_entropy(samples), rel=1e-9)


def test_the_wavelet_agrees_with_pywavelets():
    epochs = noise(2)
    assert published.wavelet_details(epochs) == pytest.approx(pywt.wavedec(epochs, "db4", level=6)[1], abs=1e-6)


def test_the_published_features_of_a_sine():
    features = dict(zip(published.FEATURES, published.published_features(sine(10))[0], strict=True))
    assert features["line_length"] == pytest.approx(4 * 20 * 10 / 250, rel=0.01)
    assert features["nonlinear_energy"] == pytest.approx((20 * np.sin(2 * np.pi * 10 / 250)) ** 2)
    assert features["aeeg_lower_bound"] == pytest.approx(40, rel=0.05)


def test_rhythm_features_ignore_size_and_sign_and_find_the_period():
    epochs = np.vstack([noise() + sine(1.6, size=40), noise(seed=1)])
    rhythmic, plain = features = rhythm.rhythm_features(epochs)
    assert rhythm.rhythm_features(-32 * epochs) == pytest.approx(features, abs=1e-3)
    correlation, period = (rhythm.FEATURES.index(name) for name in ("wave_likeness", "wave_period"))
    assert rhythmic[correlation] > 0.8 > 0.6 > plain[correlation]
    cycles = np.exp(rhythmic[period]) * 1.6
    assert cycles == pytest.approx(round(cycles), rel=0.08)


def test_the_heartbeat_is_taken_out_and_a_seizure_beneath_it_stays():
    beats_s = np.arange(-0.2, 8.2, 0.413)
    leak = sum(150 * np.exp(-0.5 * ((TIMES_S - beat_s) / 0.012) ** 2) for beat_s in beats_s)
    seizure = sine(1.7, size=30)[0]
    epoch = np.array([seizure + leak - leak.mean(), seizure])
    remove_heartbeat(epoch, beats_s)
    assert np.std(epoch[0] - seizure) < 0.1 * np.std(leak)
    assert np.array_equal(epoch[1], seizure)


def test_a_template_has_the_width_and_slope_of_the_transitions():
    rise = np.array([0, 0, 0, 0, 1, 2, 3, 4, 4, 4, 4, 4.0])
    windows = np.array([np.column_stack([rise, -2 * rise]), np.column_stack([rise + 5, -4 * rise])])
    template = learned_template(windows, np.array([1, -1]))
    assert template.widths == (5, 5)
    assert template.slopes == pytest.approx((1, -3))


def test_the_envelope_follows_the_published_formula_over_a_trailing_window():
    onset, end = Template((2, 2), (3.0, 4.0)), Template((2, 2), (-3.0, -4.0))
    step = np.repeat([0.0, 1.0], 5)[:, None, None] * np.array([6, 8])
    # The resolute is (3 * 3 + 4 * 4) / 5 for the two epochs after the step.
    expected = np.sqrt([0, 0, 0, 0, 0, 25, 50, 25, 0, 0])
    assert envelope(step, [onset, end])[:, 0] == pytest.approx(expected)
    assert envelope(-step, [onset, end])[:, 0] == pytest.approx(expected)
