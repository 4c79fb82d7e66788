import math
from unittest.mock import patch

import numpy as np
import pytest

from acquisition import Frame
from acquisition.simulator import Occlusion, Simulation
from algorithms.vitals.rate import reading_times_s
from monitor import load_profile
from monitor.core.pipeline import BedsidePipeline
from monitor.runtime.polling import GRID_S, PLAIN_REST_S, Polling
from monitor.runtime.rota import rota
from tests.support.beds import Bench
from tests.support.pipeline import analysed, lamb
from tests.support.plugins import PPV

SECONDS = 60


def polled(chunk_s, *, speed=1.0, is_watched=True, latency_s=lambda _now: 0.003):
    """How often a second it asks, and how long each quarter second's sample lies there until it is fetched."""
    polling, now, end_s, count, waits_s = Polling(), 0.0371, 0.0, 0, []
    while now < SECONDS:
        count, frame = count + 1, None
        if (sent_s := math.floor((now - latency_s(now)) * speed / chunk_s) * chunk_s) > end_s:
            frame = Frame(end_s, sent_s, ())
            for check_s in np.arange(math.ceil(end_s * 4), sent_s * 4) / 4:
                waits_s.append(now - latency_s(now) - (check_s // chunk_s + 1) * chunk_s / speed)
            end_s = sent_s
        now += polling.rest_s(frame, now, is_watched=is_watched) + 0.0005
    return count / SECONDS, np.array(waits_s[8:])


@pytest.mark.parametrize(("is_watched", "per_s"), [(True, 8), (False, 4)])
@pytest.mark.parametrize("chunk_s", [1 / 1024, 1 / 128, 1 / 64])
def test_short_chunks_are_fetched_seldom_and_just_in_time(chunk_s, is_watched, per_s):
    asked_per_s, waits_s = polled(chunk_s, is_watched=is_watched)
    assert asked_per_s == pytest.approx(per_s, abs=0.2)
    assert waits_s.max() < 0.045


@pytest.mark.parametrize("is_watched", [True, False])
@pytest.mark.parametrize(
    "sender",
    [
        {"chunk_s": 1 / 32},
        {"chunk_s": 7 / 64},
        {"chunk_s": 1 / 4},
        {"chunk_s": 1.0},
        {"chunk_s": 1 / 64, "speed": 0.5},
        {"chunk_s": 1 / 64, "speed": 1.002},
        {"chunk_s": 1 / 64, "speed": 10.0},
        {"chunk_s": 1 / 64, "latency_s": lambda now: 0.4 if now > 20 else 0.003},
    ],
)
def test_no_sender_s_samples_wait_long_or_are_asked_for_often(sender, is_watched):
    asked_per_s, waits_s = polled(**sender, is_watched=is_watched)
    assert asked_per_s < 16
    assert waits_s.max() < PLAIN_REST_S + 0.001


def test_while_hypoxia_is_near_a_bed_does_not_wait_for_the_quarter_second(database):
    bench = Bench(
        database, lamb(Occlusion(100, 100), duration_s=150, roles=["ecg"]), "lsl", settings={"hypoxia.learning_s": 60}
    )
    bench.feed(0, 100)
    assert not bench.bed.may_alarm_any_moment
    for frame in bench.recording.frames(0.05, 100):
        bench.source.frames.append(frame)
        bench.play(0.05, 0.05)
        if alarms := [alarm for alarm in bench.hub.standing_alarms().values() if alarm.name == "hypoxia"]:
            break
    assert frame.start_s <= alarms[0].raised_s < frame.end_s
    assert not reading_times_s(frame.start_s, frame.end_s)
    assert not bench.bed.may_alarm_any_moment


@pytest.mark.parametrize(("plugins", "rest_s"), [((), 0.265), ([PPV], PLAIN_REST_S)])
def test_a_plug_in_may_alarm_at_any_moment_so_its_bed_asks_at_the_plain_pace(database, plugins, rest_s):
    bench, jobs = Bench(database, lamb(), "lsl", plugins=plugins), []
    bench.feed(0, 3)
    bench.source.frames.append(bench.recording.read(3, 3.01))
    with patch.object(rota, "add", lambda work, after_s=0.0, patience_s=0.0: jobs.append((work, after_s))):
        bench.bed.start()
        jobs[-1][0]()
    assert jobs[-1][1] == pytest.approx(rest_s)


@pytest.mark.parametrize("scenario", ["preterm", "seizures"])
def test_an_alarm_is_raised_at_a_quarter_second_or_is_foreseen(scenario):
    subject = Simulation(scenario, duration_s=1200, rate_hz=125)
    profile = load_profile(subject.scenario.profile)
    raised_s = [alarm.changed_s for alarm in analysed(subject, subject.scenario.profile).alarms if not alarm.cleared_s]
    pipeline, done_s = BedsidePipeline(subject.channels, profile), 0.0
    assert raised_s
    for time_s in sorted({time_s for time_s in raised_s if -time_s % GRID_S > 0.01}):
        pipeline.process(subject.read(done_s, done_s := time_s - GRID_S))
        assert pipeline.may_alarm_any_moment
