"""A large ward's live beds, whose pipelines run in a second process."""

import gc
import sys
from contextlib import closing
from dataclasses import replace

import numpy as np
import psutil
import pytest

from acquisition import open_recording
from acquisition.simulator import Asystole
from monitor.analyses.plugins import load_catalogue
from monitor.core.processes import Child
from monitor.runtime import actions, ward
from monitor.runtime.analyst import courier
from monitor.runtime.analyst.analysts import SecondProcess
from monitor.storage.disk import RecordingSettings
from tests.support.beds import Bench, step
from tests.support.pipeline import analysed, lamb
from tests.support.plugins import PPV
from tests.support.room import Room, live_plan
from tests.support.transducer import LINE, badly_measured
from tests.support.waiting import wait_until


@pytest.fixture(scope="module")
def shared():
    with closing(SecondProcess()) as analyst:
        yield analyst


@pytest.fixture
def analyst(shared):
    wait_until(shared.is_ready, patience_s=600)
    return shared


def process_of(analyst):
    return psutil.Process(analyst._courier._child._process.pid)


def begin_step(bench, start_s, end_s):
    """As if the answer were slow to come."""
    bench.source.frames.append(bench.recording.read(start_s, end_s))
    bench.bed.receive()
    bench.bed._analyse(*bench.bed._backlog.take())
    assert bench.bed.awaited


def test_it_finds_and_shows_what_the_server_s_own_process_does(database, analyst):
    recording = lamb(Asystole(40, 10), roles=None)
    here, there = benches = [Bench(database, recording, "lsl", analyst=each) for each in (None, analyst)]
    for bench in benches:
        bench.feed(0, 30)
        actions.change_limits(bench.bed, {"rate_high_bpm": 140}, None)
        bench.feed(33, 60)
        bench.bed.logbook.save()
    assert (here.bed.is_analysed_elsewhere, there.bed.is_analysed_elsewhere) == (False, True)
    assert {"asystole", "no_data"} <= {name for name, *_ in there.findings()[0]}
    assert there.findings() == here.findings()
    assert all(there.present(kind) == here.present(kind) != [] for kind in ("vitals", "trend", "panel"))
    assert there.described.trends == here.described.trends
    assert there.waveforms().beats_after(0) == here.waveforms().beats_after(0) != []


def test_what_happens_while_an_answer_is_awaited_keeps_its_order(database, analyst):
    bench = Bench(database, badly_measured(duration_s=80)[0], "lsl", None, RecordingSettings(), analyst=analyst)
    begin_step(bench, 0, 3)
    bench.feed(3, 3.5)
    assert np.isfinite(drawn := bench.waveforms().read("0", 0).values).all()
    assert len(drawn) == 3.5 * 250
    step(bench.bed)
    begin_step(bench, 3.5, 4)
    actions.calibrate(bench.bed, LINE, 0, None)
    bench.feed(4, 60)
    begin_step(bench, 60, 70)
    bench.source.frames.append(bench.recording.read(70, 80))
    bench.bed.receive()
    bench.bed.stop()
    bench.bed.logbook.save()
    with open_recording(bench.folder) as recording:
        assert [each.time_s for each in recording.journal if each.name == "calibration"] == [4]
        again = sorted((each.name, each.channel, each.time_s, each.value) for each in analysed(recording).trends)
    assert bench.bed.position_s == 80
    assert (
        [row for row in bench.findings()[1] if row[0] == "map_mmhg"] == [r for r in again if r[0] == "map_mmhg"] != []
    )


def test_a_bed_with_nothing_to_monitor_is_told_why(database, analyst):
    bench = Bench(database, lamb(), "lsl", analyst=analyst)
    bench.source.channels = [replace(channel, role=None) for channel in bench.source.channels]
    bench.feed(0, 1)
    assert (bench.described.status, bench.standing()) == ("failed", [("bed_failed", "active")])
    assert bench.described.status_detail.startswith("there is nothing to monitor")


def test_the_pipeline_of_a_bed_that_has_gone_is_let_go(database, analyst):
    bench = Bench(database, lamb(), "lsl", analyst=analyst)
    bench.feed(0, 1)
    number = bench.bed.state.pipeline._number
    bench.restart()
    gc.collect()
    with pytest.raises(RuntimeError, match="KeyError"):
        analyst._courier.ask("pressure_lines", number).result()


@pytest.mark.parametrize(("fault", "cause"), [("kill", "stopped with code"), ("suspend", "did not answer")])
def test_one_that_dies_or_hangs_is_an_alarm_and_is_replaced(database, analyst, monkeypatch, fault, cause):
    bench = Bench(database, lamb(), "lsl", None, RecordingSettings(), analyst=analyst)
    bench.feed(0, 10)
    getattr(process_of(analyst), fault)()
    with monkeypatch.context() as patched:
        patched.setattr(courier, "MUTE_AFTER_S", 0.0 if fault == "suspend" else 600)
        bench.feed(10, 10.5)
    assert (bench.described.status, bench.standing()) == ("failed", [("bed_failed", "active")])
    assert cause in bench.described.status_detail
    assert bench.present("vitals")[0]["hr_bpm"] is None
    bench.feed(10.5, 12)
    wait_until(analyst.is_ready)
    bench.feed(12, 30)
    assert (bench.described.status, bench.standing()) == ("running", [])
    assert bench.present("vitals")[0]["hr_bpm"] > 120
    bench.bed.stop()
    with open_recording(bench.folder) as recording:
        assert (recording.duration_s, list(recording.gaps)) == (30, [])


def refuse(_serve):
    raise OSError("Cannot allocate memory")


@pytest.mark.parametrize("start", [refuse, lambda _serve: Child(sys.exit)])
def test_without_one_the_server_s_own_process_does_the_work(database, monkeypatch, caplog, start):
    monkeypatch.setattr(courier, "Child", start)
    with closing(SecondProcess()) as analyst:
        wait_until(analyst.is_ready)
        bench = Bench(database, lamb(), "lsl", analyst=analyst)
        bench.feed(0, 10)
    assert bench.present("vitals")[0]["hr_bpm"] > 120
    assert "could not be started" in caplog.text


def test_only_a_large_ward_on_several_cores_uses_it_and_never_for_a_plug_in(tmp_path, analyst, monkeypatch):
    def elsewhere(most_beds, cores):
        monkeypatch.setattr(ward, "MOST_BEDS_IN_ONE_PROCESS", most_beds)
        monkeypatch.setattr(ward, "core_count", lambda: cores)
        with Room(tmp_path / f"{most_beds}-{cores}") as room:
            plain, other = live_plan("a"), live_plan("b")
            room.plans = [plain, replace(other, setup=replace(other.setup, profile=load_catalogue([PPV]).profile()))]
            room.start()
            room.wait(2)
            return [bed.is_analysed_elsewhere for bed in room.ward.beds.values()]

    monkeypatch.setattr(ward, "SecondProcess", lambda: analyst)
    monkeypatch.setattr(analyst, "close", lambda: None)
    assert [elsewhere(1, 2), elsewhere(2, 2), elsewhere(1, 1)] == [[True, False], [False, False], [False, False]]


def test_a_bed_on_the_rota_runs_by_itself(database, analyst):
    bench = Bench(database, lamb(), "lsl", analyst=analyst)
    bench.source.frames += bench.recording.frames(1, 0, 10)
    bench.bed.start()
    try:
        wait_until(lambda: any(vitals["time_s"] == 9.75 and vitals["hr_bpm"] for vitals in bench.present("vitals")))
    finally:
        bench.bed.stop()
