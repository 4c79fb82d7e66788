"""What the public detectors accept, how they refuse the rest, and that their examples run."""

import doctest

import numpy as np
import pandas as pd
import pytest

from algorithms import BeatDetector, PulseDetector
from algorithms.checks import as_plain_rows
from algorithms.ecg import beats
from algorithms.ecg.waves.tracker import WaveSettings, WaveTracker
from algorithms.pressure import pulses
from perimon_errors import InputError
from tests.algorithms.contract.simulated import healthy_lamb

TAKES_TWO_ROWS = {
    "beats": lambda *arguments: BeatDetector(250, 2).process(*arguments),
    "pulses": lambda *arguments: PulseDetector(250).process(*arguments),
    "waves": lambda samples, *start: WaveTracker(250, 2).process(samples, [], *start),
}


def assert_refused(mistake, message):
    with pytest.raises(InputError, match=message) as caught:
        mistake()
    assert isinstance(caught.value, ValueError)


@pytest.mark.parametrize("process", TAKES_TWO_ROWS.values(), ids=TAKES_TWO_ROWS)
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([np.zeros((100, 2))], r"not \(100, 2\)\. .* pass \w+\.T"),
        ([np.zeros((3, 100))], r"not \(3, 100\)\. Pass one row"),
        ([np.zeros((2, 2, 100))], r"not \(2, 2, 100\)"),
        ([None], r"not \(\)"),
        (["lamb.edf"], "holds text"),
        ([[["0.1", "0.2"], ["0.3", "0.4"]]], "holds text"),
        ([np.zeros((2, 9), complex)], "complex128"),
        ([[[1, 2, 3], [1, 2]]], "unequal length"),
        ([{"ECG": [1, 2]}], "no number"),
        ([np.zeros((2, 9)), -1], "0 or later, not -1"),
        ([np.zeros((2, 9)), np.nan], "0 or later, not nan"),
        ([np.zeros((2, 9)), "5"], "start_sample must be a number"),
    ],
)
def test_wrong_samples_are_refused_with_the_cause(process, arguments, message):
    assert_refused(lambda: process(*arguments), message)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: BeatDetector(0.001), "100 Hz or more, not 0.001 Hz. Give rate_hz in samples a second"),
        (lambda: BeatDetector("1000"), "rate_hz must be a number, not '1000'"),
        (lambda: BeatDetector(1000, ["I", "II"]), "number of ECG rows"),
        (lambda: BeatDetector(1000, 1, pulses.PulseSettings()), "must be a BeatSettings, not PulseSettings"),
        (lambda: PulseDetector(np.nan), "not nan Hz"),
        (lambda: PulseDetector(250, {"max_rate_bpm": 200}), "must be a PulseSettings, not dict"),
        (lambda: beats.BeatSettings(qrs_width_ms=0.035), "qrs_width_ms must be between .* not 0.035"),
        (lambda: beats.BeatSettings(largest_p_mv=None), "largest_p_mv must be a number"),
        (lambda: pulses.PulseSettings(min_pulse_mmhg="2"), "min_pulse_mmhg must be a number"),
        (lambda: pulses.PulseSettings(min_pulse_mmhg=200), "under max_pressure_mmhg"),
        (lambda: WaveSettings(lowest_snr=1), "lowest_snr must be between"),
    ],
)
def test_wrong_settings_are_refused_with_the_cause(mistake, message):
    assert_refused(mistake, message)


@pytest.mark.parametrize(("detector", "role"), [(BeatDetector, "ecg"), (PulseDetector, "abp")])
def test_other_containers_give_the_same_results_and_a_refusal_changes_nothing(detector, role):
    samples = healthy_lamb([role], 20, 250)[0].copy()
    samples[2000:2500] = np.nan
    expected = detector(250).process(samples)
    assert len(expected) > 30
    masked = np.ma.array(np.nan_to_num(samples, nan=99), mask=np.isnan(samples))
    for form in (samples.tolist(), pd.Series(samples), samples[np.newaxis], samples.astype(object), masked):
        instance = detector(np.int64(250))
        assert_refused(lambda instance=instance: instance.process("text", 5000), "holds text")
        np.testing.assert_equal(instance.process(form), expected)


@pytest.mark.parametrize("module", [beats, pulses])
def test_the_docstrings_examples_run(module):
    failed, attempted = doctest.testmod(module)
    assert attempted
    assert not failed


def test_rows_in_a_list_are_not_copied_unless_they_have_to_be():
    row = np.arange(6.0)
    assert as_plain_rows("ecg_mv", [row, row], 2)[1] is row
    for other in (np.arange(6), np.arange(0, 6, 0.5)[::2], np.broadcast_to(row, 6), row.tolist()):
        _, taken = as_plain_rows("ecg_mv", [row, other], 2)
        assert (taken.tolist(), taken.dtype, taken.flags.carray) == (row.tolist(), np.float64, True)
    with pytest.raises(ValueError, match="rows of unequal length"):
        as_plain_rows("ecg_mv", [row, row[1:]], 2)
