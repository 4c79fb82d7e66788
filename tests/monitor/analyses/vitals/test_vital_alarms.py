"""From simulated waveforms to alarms."""

import numpy as np
import pytest

from acquisition.simulator import Asystole, Bradycardia, Dropout, Flush, LooseLead, PressureChange, Tachycardia
from monitor.core.alarms.condition import Condition
from tests.support.pipeline import HEART, InMemory, analysed, episodes, lamb


def names(results):
    return [alarm.name for alarm in episodes(results)]


def test_a_healthy_lamb_raises_nothing_and_shows_its_numbers():
    results = analysed(lamb(duration_s=300, heart_rate_bpm=180, systolic_mmhg=46, diastolic_mmhg=30))
    assert results.alarms == []
    assert results.vitals.hr_bpm == pytest.approx(180, abs=15)
    assert results.vitals.sbp_mmhg == pytest.approx(46, abs=4)
    assert results.vitals.dbp_mmhg < results.vitals.map_mmhg < results.vitals.sbp_mmhg


@pytest.mark.parametrize("roles", [HEART, ["ecg"], ["abp", "amniotic"]])
def test_asystole_is_one_high_alarm_within_10_s(roles):
    results = analysed(lamb(Asystole(30, 25), roles=roles))
    [alarm] = episodes(results, "asystole")
    assert alarm.priority == "high"
    assert 33 < alarm.raised_s < 40
    assert 55 < alarm.cleared_s < 65
    assert set(names(results)) <= {"asystole", "bradycardia"}


def test_in_asystole_the_rate_reads_zero():
    assert analysed(lamb(Asystole(30, 25)), end_s=45).vitals.hr_bpm == 0


def test_losing_the_ecg_does_not_end_an_asystole():
    results = analysed(lamb(Asystole(30, 100), Dropout(45, 100), roles=["ecg"]))
    assert [(alarm.name, alarm.cleared_s) for alarm in episodes(results)] == [("asystole", None), ("ecg_lost", None)]


@pytest.mark.parametrize(
    ("event", "name", "priority"),
    [
        (Bradycardia(30, 30, 108, ramp_s=1), "bradycardia", "medium"),
        (Bradycardia(30, 30, 60, ramp_s=1), "bradycardia", "high"),
        (Bradycardia(30, 30, 30, ramp_s=1), "bradycardia", "high"),
        (Tachycardia(30, 30, 280, ramp_s=1), "tachycardia", "medium"),
    ],
)
def test_a_rate_past_its_limit_is_one_alarm_within_10_s(event, name, priority):
    [alarm] = episodes(analysed(lamb(event, roles=["ecg"])))
    assert (alarm.name, alarm.priority) == (name, priority)
    assert 30 < alarm.raised_s < 40
    assert 60 < alarm.cleared_s < 75


@pytest.mark.parametrize(("systolic_mmhg", "name", "limit"), [(18, "hypotension", 25), (90, "hypertension", 60)])
def test_a_pressure_past_its_limit_is_one_alarm(systolic_mmhg, name, limit):
    [alarm] = episodes(analysed(lamb(PressureChange(30, 40, systolic_mmhg), duration_s=110)), name)
    assert alarm.limit == limit
    assert 40 < alarm.raised_s < 52
    assert alarm.cleared_s > 70


def test_a_flush_raises_nothing():
    assert analysed(lamb(Flush(30), Flush(50, 15))).alarms == []


@pytest.mark.parametrize("loss", [Dropout(30, 30), LooseLead(30, 30, "ECG", flat=True)])
def test_a_lost_ecg_is_a_technical_alarm_and_no_number(loss):
    recording = lamb(loss, roles=["ecg"])
    [alarm] = episodes(analysed(recording))
    assert (alarm.name, alarm.priority) == ("ecg_lost", "high")
    assert alarm.escalated_s - alarm.raised_s > 12  # medium until then
    assert 30 < alarm.raised_s < 35
    assert 60 < alarm.cleared_s < 68
    vitals = analysed(recording, end_s=33).vitals
    assert (vitals.hr_bpm, vitals.hr_note) == (None, "No ECG")


def test_one_dead_lead_is_of_low_priority_and_the_rate_goes_on():
    results = analysed(lamb(Dropout(30, 100, "ECG II"), roles=["ecg"]))
    assert [(alarm.name, alarm.channel, alarm.priority) for alarm in episodes(results)] == [
        ("lead_off", "ECG II", "low")
    ]
    assert results.vitals.hr_bpm > 120


def test_a_steady_pulse_overrules_an_ecg_without_beats_and_gives_the_rate():
    recording = InMemory.copy_of(lamb())
    for lead in recording.samples[:2]:
        lead[30 * 250 :] = np.random.default_rng(0).normal(0, 0.005, 60 * 250)
    results = analysed(recording)
    assert names(results) == ["ecg_lost"]
    assert (results.vitals.hr_source, results.vitals.hr_bpm > 120) == ("pulse", True)


def test_a_signal_that_never_had_a_beat_is_not_passed_over_in_silence():
    recording = InMemory.copy_of(lamb(roles=["ecg"], duration_s=20))
    recording.samples = list(np.random.default_rng(0).normal(0, 0.005, (2, 20 * 250)))
    results = analysed(recording)
    assert results.beats == []
    assert [(alarm.name, alarm.priority) for alarm in results.alarms] == [("ecg_lost", "high")]


@pytest.mark.parametrize("channel", ["Arterial", "Amniotic"])
def test_without_either_pressure_there_is_no_number_but_an_alarm(channel):
    results = analysed(lamb(Dropout(30, 100, channel)))
    assert names(results) == ["pressure_lost"]
    assert (results.vitals.sbp_mmhg, results.vitals.map_mmhg) == (None, None)


def test_a_lost_eeg_is_one_alarm():
    assert names(analysed(lamb(Dropout(30, 100, "EEG"), roles=["eeg"]))) == ["eeg_lost"]


def test_a_gap_is_an_event_and_a_technical_alarm_and_no_interval():
    results = analysed(InMemory.copy_of(lamb(), gaps=[(30.0, 50.0)]))
    assert [(event.start_s, event.end_s) for event in results.events if event.name == "gap"] == [(30, 50)]
    assert [(alarm.name, alarm.raised_s, alarm.cleared_s) for alarm in episodes(results)] == [("no_data", 30, 50)]
    assert np.nanmax([beat.rr_ms for beat in results.beats]) < 500


def test_passing_over_normal_readings_changes_no_alarm(monkeypatch):
    events = Bradycardia(20, 25), PressureChange(60, 25, 22), Flush(100), LooseLead(125, 20, flat=True)
    recording = InMemory.copy_of(lamb(*events, Dropout(160, 6, "Arterial"), duration_s=190))
    passed_over = analysed(recording, chunk_s=7)
    assert {"bradycardia", "hypotension", "lead_off", "pressure_lost"} <= set(names(passed_over))
    monkeypatch.setattr(Condition, "is_at_rest", False)
    checked = analysed(recording, chunk_s=7)
    assert (passed_over.alarms, passed_over.trends) == (checked.alarms, checked.trends)
