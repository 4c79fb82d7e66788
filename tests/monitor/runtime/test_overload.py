import threading
from contextlib import closing

from monitor.runtime import watchdog
from monitor.runtime.idle import VacantBed
from monitor.runtime.pace import SHEDDING
from monitor.runtime.rota import rota
from monitor.runtime.watchdog import Watchdog
from monitor.storage.alarms import all_alarms
from tests.support.beds import Bench
from tests.support.pipeline import lamb
from tests.support.waiting import wait_until


def run_late(bench, delay_s, steps):
    """Returns whether waveforms are offered, and the standing alarms."""
    for _ in range(steps):
        bench.clock.now += delay_s
        bench.bed.pace.note(delay_s, bench.clock())
        bench.feed(bench.bed.position_s, bench.bed.position_s + 0.5)
    with bench.hub.mailbox() as mailbox:
        return bool(bench.hub.collect(mailbox)[1]), bench.standing()


def test_overload_sheds_waveforms_then_alarms_and_both_end_by_themselves(database):
    bench = Bench(database, lamb(), "lsl")
    bench.feed(0, 10)
    assert run_late(bench, 1.5, 1) == (True, [])
    assert run_late(bench, 1.5, 1) == (False, [])
    assert SHEDDING in bench.described.warnings
    assert run_late(bench, 1.5, 1) == (False, [("falling_behind", "active")])
    assert bench.present("vitals")[0]["hr_bpm"] > 120
    assert run_late(bench, 0, 5) == (False, [("falling_behind", "active")])
    assert run_late(bench, 0, 6) == (True, [])
    assert SHEDDING not in bench.described.warnings


def test_a_bed_that_hangs_alarms_holds_up_no_other_and_logs_one_episode_afterwards(database, monkeypatch):
    monkeypatch.setattr(watchdog, "CHECK_EVERY_S", 0.01)
    bench, hanging, released = Bench(database, lamb(), "lsl"), threading.Event(), threading.Event()
    frames = bench.recording.frames(0.1)

    def read():
        hanging.set()
        released.wait()
        bench.clock.now += 0.5
        return next(frames)

    bench.source.read = read
    with closing(Watchdog(lambda: [bench.bed])) as watching:
        watching.start()
        bench.bed.start()
        try:
            hanging.wait()
            bench.clock.now += 6
            assert wait_until(bench.standing) == [("falling_behind", "active")]
            [shown] = bench.hub.standing_alarms()
            rota.add(released.set)
            wait_until(lambda: not bench.standing())
        finally:
            released.set()
            bench.bed.stop()
    with database.reading() as connection:
        [stored] = all_alarms(connection, None, 9)
    assert (stored.id, stored.alarm.cleared_s is not None) == (shown, True)


def test_a_bed_that_is_slow_to_be_made_alarms_once_the_screens_know_it(database):
    bench = Bench(database, lamb(), "lsl")
    bench.hub.remove("bed")
    bed = VacantBed(bench.setup, bench.bed.logbook, bench.writer, bench.hub, bench.clock)
    bench.clock.now += 6
    bed.alarm_if_stalled()
    bed.publish()
    bed.alarm_if_stalled()
    assert bench.standing() == [("falling_behind", "active")]
