import pytest

from acquisition.simulator import Asystole, Bradycardia
from monitor.runtime import actions
from monitor.runtime.bed_state import BedState
from monitor.runtime.checkpoints import MOST_CHECKPOINTS, Checkpoints
from monitor.storage.alarms import alarms_of_run
from monitor.storage.trends import read_trend
from tests.support.beds import Bench
from tests.support.pipeline import InMemory, lamb


@pytest.fixture(scope="module")
def recording():
    return InMemory.copy_of(lamb(Asystole(60, 8), Bradycardia(280, 40, 110), duration_s=400))


def stored(bench):
    with bench.database.reading() as connection:
        return alarms_of_run(connection, bench.bed.run.id, bench.bed.position_s, 99)


def shown(bench, database):
    """All that a screen would show, less ids and wall times."""
    bed, waveforms = bench.bed, bench.waveforms()
    with database.reading() as connection:
        rates = read_trend(
            connection, bed.run.id, "hr_bpm", "", span_s=(0, 400), known_by_s=bed.position_s, most_points=999
        )
    return {
        "vitals": bench.present("vitals"),
        "latest trends": sorted(bench.present("trend"), key=str),
        "panels": sorted(bench.present("panel"), key=str),
        "rates": rates,
        "standing": [{**alarm, "id": None, "raised_at": None} for alarm in bench.present("alarm")],
        "past": sorted(row.alarm.episode for row in stored(bench)),
        "beats": waveforms.beats_after(0),
        "traces": [waveforms.read(trace.id, 0).values.tobytes() for trace in waveforms.traces],
    }


@pytest.mark.parametrize("route", [[300], [390, 300], [30, 350, 0, 290, 300], [301, 300]])
def test_after_a_seek_all_is_as_in_an_unbroken_run(database, recording, route):
    unbroken, seeking = Bench(database, recording), Bench(database, recording)
    unbroken.play(300)
    assert {("asystole", "latched"), ("bradycardia", "active")} <= set(unbroken.standing())
    for time_s in route:
        seeking.seek(time_s)
    assert shown(seeking, database) == shown(unbroken, database)
    unbroken.play(50)
    seeking.play(50)
    assert shown(seeking, database) == shown(unbroken, database)


def test_the_alarms_of_a_finished_replay_are_shown_and_call_nobody(database, recording):
    def calling():
        return [alarm.flashing or alarm.sounding for alarm in bench.hub.standing_alarms().values()]

    bench = Bench(database, recording)
    bench.seek(399)
    assert all(calling())
    bench.play(2)
    assert (bench.described.status, set(calling())) == ("ended", {False})
    bench.seek(100)
    assert set(calling()) == {True}


def test_a_simulation_opens_on_what_holds_now_and_not_on_its_made_up_past(database, recording):
    bench = Bench(database, recording, "simulation")
    bench.bed.control(seek_s=300)
    while bench.described.status == "starting":
        bench.bed.step()
    assert bench.standing() == [("bradycardia", "active")]
    assert "asystole" in {row.alarm.name for row in stored(bench)}


def test_an_acknowledgement_holds_from_the_moment_at_which_it_was_given(database, recording):
    bench = Bench(database, recording)
    bench.seek(150)
    for alarm_id in bench.hub.standing_alarms():
        actions.acknowledge(bench.bed, alarm_id, None)
    bench.seek(390)
    bench.seek(155)
    assert bench.standing() == []
    bench.seek(145)
    assert ("asystole", "latched") in bench.standing()


def test_a_limit_that_is_changed_holds_from_that_moment_through_any_seek(database, recording):
    bench = Bench(database, recording)
    bench.seek(390)
    [old] = [alarm.id for alarm in stored(bench) if alarm.alarm.raised_s > 200 and alarm.alarm.name == "bradycardia"]
    bench.seek(200)
    actions.change_limits(bench.bed, {"rate_low_bpm": 90}, None)
    for time_s, limit in ((300, 90), (100, 120), (300, 90)):
        bench.seek(time_s)
        assert bench.described.limits["hr_bpm"][0] == limit
        assert ("bradycardia", "active") not in bench.standing()
    assert not bench.bed.has_raised(old)


def test_a_paused_replay_stands_still_and_an_ended_one_can_be_played_again(database, recording):
    bench = Bench(database, recording)
    bench.play(5)
    bench.bed.control(paused=True)
    bench.play(5)
    assert (bench.described.status, bench.bed.position_s) == ("paused", 5)
    bench.bed.control(paused=False, speed=100)
    bench.play(10)
    assert (bench.described.status, bench.bed.position_s) == ("ended", 400)
    bench.seek(0)
    assert (bench.described.status, bench.standing(), bench.present("trend")) == ("running", [], [])


def test_a_seek_keeps_few_checkpoints_on_its_way_and_more_near_its_target():
    checkpoints = Checkpoints(BedState())
    for position_s in range(0, 3000, 30):
        checkpoints.offer(BedState(position_s), 3000)
    assert {checkpoints.before(time_s).position_s for time_s in range(3000)} == {0, 1200, 2400, 2700, 2820, 2940}


@pytest.mark.parametrize("bound_for_s", [0, 7 * 86_400])
def test_a_week_has_a_bounded_number_of_checkpoints_spread_over_all_of_it(bound_for_s):
    checkpoints = Checkpoints(BedState())
    for position_s in range(0, 7 * 86_400, 30):
        checkpoints.offer(BedState(position_s), bound_for_s)
    starts_s = {time_s: checkpoints.before(time_s).position_s for time_s in range(0, 7 * 86_400, 3600)}
    assert len(set(starts_s.values())) <= MOST_CHECKPOINTS
    assert max(time_s - start_s for time_s, start_s in starts_s.items()) < 7 * 86_400 / 30
