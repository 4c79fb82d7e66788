import sqlite3
from contextlib import closing
from functools import partial
from itertools import pairwise

import pytest

from acquisition.formats import open_recording
from acquisition.recording import Annotation
from acquisition.simulator import Asystole
from monitor.analyses.catalogue import ProfileChoice
from monitor.core.alarms.alarm import Alarm, Priority
from monitor.core.results import Results, TrendValue
from monitor.runtime import actions, log_writer
from monitor.runtime.logbook import Logbook
from monitor.storage.alarms import all_alarms
from monitor.storage.disk import RecordingSettings
from monitor.storage.runs import Run
from monitor.storage.script import Script
from tests.support.beds import Bench
from tests.support.pipeline import lamb


def stored(database):
    with database.reading() as connection:
        alarms = [row.alarm for row in all_alarms(connection, None, 99)]
    return sorted((alarm.name, alarm.raised_s, alarm.cleared_s) for alarm in alarms)


def test_a_stream_that_never_comes_is_an_alarm_with_the_source_s_reason(database):
    bench = Bench(database, lamb(), "lsl")
    bench.source.warnings = ("There is no such stream.",)
    assert bench.described.status == "starting"
    bench.play(6)
    assert bench.standing() == [("no_data", "active")]
    assert (bench.described.status, bench.described.status_detail) == ("waiting", "There is no such stream.")


def test_a_silent_stream_blanks_the_numbers_and_is_one_alarm_until_it_returns(database):
    bench = Bench(database, lamb(), "lsl")
    bench.feed(0, 20)
    assert bench.present("vitals")[0]["hr_bpm"] > 120
    bench.play(2)
    assert bench.standing() == [("no_data", "active")]
    assert bench.present("vitals")[0]["hr_bpm"] is None
    bench.feed(30, 40)
    assert (bench.standing(), bench.described.status) == ([], "running")
    assert bench.present("vitals")[0]["hr_bpm"] > 120
    assert stored(database) == [("no_data", 20, 30)]


def test_markers_become_marks_that_an_analysis_of_the_recording_gives_again(database):
    bench = Bench(database, lamb(), "lsl", recording_settings=RecordingSettings())
    bench.source.marks = [Annotation(0.0, 0.0, "first")]
    bench.feed(0, 5)
    bench.source.marks = [Annotation(6.0, 0.0, "in the gap"), Annotation(8.125, 60.0, "occlusion")]
    bench.feed(8, 10)
    bench.bed.stop()
    with database.reading() as connection:
        rows = connection.execute("SELECT name, start_s, end_s, known_s FROM events WHERE channel = 'mark'")
        live = sorted(map(tuple, rows))
    assert live == [("first", 0, 0, 0), ("in the gap", 6, 6, 8), ("occlusion", 8.125, 68.125, 8.125)]
    with open_recording(bench.folder) as recording:
        script, followed, again = Script(recording, ProfileChoice()), 0, []
        pipeline = script.pipeline()
        for frame in recording.frames():
            followed += len(due := script.due(followed, frame.end_s))
            again += pipeline.process(frame, due).events
    assert [(each.name, *each[2:]) for each in again if each.channel == "mark"] == live


def test_marks_made_while_no_samples_come_have_the_time_at_which_they_were_made(database):
    bench = Bench(database, lamb(), "lsl", recording_settings=RecordingSettings())
    bench.feed(0, 10)
    for text in ("occlusion", "release"):
        bench.play(15)
        actions.instruct(bench.bed, "mark", {"text": text}, None)
    bench.feed(45, 47)
    bench.bed.stop()
    with database.reading() as connection:
        rows = connection.execute("SELECT name, start_s FROM events WHERE channel = 'mark' ORDER BY start_s")
        assert list(map(tuple, rows)) == [("occlusion", 25), ("release", 40)]
    with open_recording(bench.folder) as recording:
        assert [each.time_s for each in recording.journal if each.name == "mark"] == [25, 40]
    occlusion = bench.bed.state.kept["occlusion"]
    assert (occlusion["start_s"], occlusion["end_s"]) == (25, 40)


def test_a_bed_that_fails_says_so_and_restarts(database, caplog):
    bench = Bench(database, lamb(), "lsl")
    bench.feed(0, 20)
    bench.source.frames.append(ZeroDivisionError("a bug"))
    bench.play(0.5)
    assert (bench.described.status, bench.standing()) == ("failed", [("bed_failed", "active")])
    assert bench.present("vitals")[0]["hr_bpm"] is None
    assert "a bug" in caplog.text
    bench.feed(20, 32)
    assert (bench.described.status, bench.standing()) == ("running", [])
    assert bench.present("vitals")[0]["hr_bpm"] > 120


def test_a_warning_is_logged_once_while_its_measured_value_wavers(database, caplog):
    bench = Bench(database, lamb(), "lsl")
    for second, (name, rate_hz) in enumerate([("Amp 1", 200.1), ("Amp 1", 199.8), ("Amp 2", 199.8)]):
        bench.source.warnings = [f'"{name}" delivers {rate_hz} Hz.']
        bench.feed(second, second + 1)
    logged = [record.getMessage().partition(": ")[2] for record in caplog.records if "delivers" in record.getMessage()]
    assert logged == ['"Amp 1" delivers 200.1 Hz.', '"Amp 2" delivers 199.8 Hz.']


def test_a_sender_that_returns_with_other_channels_gets_a_new_pipeline(database):
    bench = Bench(database, lamb(), "lsl")
    bench.feed(0, 10)
    before = bench.described
    bench.recording = lamb(roles=["ecg"], rate_hz=500)
    bench.source.channels = bench.recording.channels
    bench.feed(15, 25)
    assert bench.described.epoch > before.epoch
    assert [trace.role for trace in bench.described.traces] == ["ecg", "ecg"]
    assert bench.present("vitals")[0]["hr_bpm"] > 120


def test_without_its_database_a_bed_still_alarms_and_saves_later(database, monkeypatch):
    monkeypatch.setattr(log_writer, "RETRY_AFTER_S", 0)
    bench = Bench(database, lamb(Asystole(15, 100), roles=["ecg"]), "lsl")
    with closing(sqlite3.connect(database.path, isolation_level=None)) as saboteur:
        saboteur.execute("ALTER TABLE alarms RENAME TO hidden")
        bench.feed(0, 25)
        assert bench.standing() == [("asystole", "active"), ("not_saving", "active")]
        with pytest.raises(sqlite3.Error):
            actions.acknowledge(bench.bed, next(iter(bench.hub.standing_alarms())), None)
        saboteur.execute("ALTER TABLE hidden RENAME TO alarms")
    bench.feed(25, 27)
    assert bench.standing() == [("asystole", "active")]
    assert {"asystole", "not_saving"} <= {name for name, *_ in stored(database)}


def test_samples_are_drawn_at_once_and_analysed_when_alarms_are_next_checked(database):
    bench = Bench(database, lamb(), "lsl")
    bench.feed(0, 10)
    seen = []
    for start_s, end_s in pairwise([10, 10.02, 10.14, 10.25, 10.27, 10.4]):
        bench.source.frames.append(bench.recording.read(start_s, end_s))
        bench.play(0.1, 0.1)
        seen.append((bench.waveforms().end_s, bench.bed.position_s, bench.present("vitals")[0]["time_s"]))
        assert bench.described.status == "running"
    assert seen == [
        (10.02, 10.02, 10),
        (10.14, 10.02, 10),
        (10.25, 10.02, 10),
        (10.27, 10.27, 10.25),
        (10.4, 10.27, 10.25),
    ]
    bench.play(0.5)
    assert bench.bed.position_s == 10.4


def test_what_is_drawn_and_found_does_not_depend_on_how_the_samples_came(database):
    outcomes = []
    for frame_s in (0.5, 0.036):
        bench = Bench(database, lamb(Asystole(15, 6)), "lsl")
        for frame in bench.recording.frames(frame_s, 0, 30.2):
            bench.source.frames.append(frame)
            bench.play(frame_s, frame_s)
        bench.bed.stop()
        waveforms = bench.waveforms()
        drawn = [waveforms.read(trace.id, 0).values.tolist() for trace in waveforms.traces]
        outcomes.append((bench.bed.position_s, bench.findings(), waveforms.beats_after(0), drawn))
    assert outcomes[0] == outcomes[1]
    assert "asystole" in {name for name, *_ in outcomes[0][1][0]}


def test_a_gap_between_two_steps_leaves_the_bed_running(database):
    bench = Bench(database, lamb(), "lsl")
    bench.feed(0, 10)
    for start_s, end_s in (10, 10.1), (10.1, 10.2), (40, 40.1):
        bench.source.frames.append(bench.recording.read(start_s, end_s))
        bench.play(0.1, 0.1)
        assert bench.described.status == "running"


def test_a_large_ward_s_trends_take_turns_and_an_alarm_or_a_reader_waits_for_none(database):
    writer = log_writer.LogWriter(database)
    runs = [Run(bed=f"bed-{number}", kind="lsl", source="", profile_name="adult") for number in range(50)]
    logbooks = [writer.add(Logbook(database, run, "{}")) for run in runs]
    writer.wake()

    def saved_after(*wakings):
        for logbook in logbooks:
            logbook.add(Results(trends=[TrendValue(1.0, 1.0, "hr_bpm", "", 150.0)]), "", 1.0)
        for waking in wakings:
            waking()
        return sum(logbook.is_saved for logbook in logbooks)

    routine = partial(writer.wake, is_urgent=False)
    assert [saved_after(*[routine] * rounds) for rounds in (1, 5)] == [10, 50]
    assert saved_after(writer.catch_up) == 50
    alarm = Alarm(name="asystole", priority=Priority.HIGH, raised_s=1.0)
    assert saved_after(partial(logbooks[-1].add, Results(alarms=[alarm]), "now", 1.0), routine) == 50
