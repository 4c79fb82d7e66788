import subprocess
import sys
from unittest.mock import patch

import numpy as np
import pytest

from acquisition.simulator import Asystole
from monitor.runtime import actions, backlog, live
from monitor.runtime.polling import PLAIN_REST_S
from monitor.runtime.rota import rota
from monitor.runtime.stepper import PREPARING_REST_S
from monitor.runtime.warm_up import warm_up
from tests.support.beds import Bench
from tests.support.pipeline import lamb

# In a process of its own, since other tests have compiled who knows what.
AFTER_THE_REHEARSAL = """
import gc
from numba.core.dispatcher import Dispatcher
from acquisition import Frame
from acquisition.simulator import Simulation
from monitor import Pipeline, load_profile
from monitor.runtime.warm_up import rehearse

def signatures():
    return {f"{k.__name__}{s}" for k in gc.get_objects() if isinstance(k, Dispatcher) for s in k.signatures}

rehearse()
before = signatures()
assert before
for scenario, profile, rate_hz, roles, duration_s in [
    ("artefacts", "fetal-sheep", 250, None, 1800),
    ("seizures", "fetal-sheep", 256, None, 900),
    ("preterm", "preterm", 500, None, 700),
    ("preterm", "term", 200, ["eeg"], 100),
    ("healthy", "adult", 2000, ["ecg"], 60),
    ("healthy", "fetal-human", 125, ["abp"], 60),
    ("labour", "fetal-human", 100, None, 1200),
]:
    made = Simulation(scenario, rate_hz=rate_hz, roles=roles, duration_s=duration_s)
    pipeline = Pipeline(made.channels, load_profile(profile))
    for frame in (*made.frames(0.003, 0, 0.1), Frame.empty(0.1, made.channels), *made.frames(7, 3)):
        pipeline.process(frame)
print(*sorted(signatures() - before), sep="\\n", end="")
"""


@pytest.fixture
def compiling(monkeypatch):
    monkeypatch.setattr(warm_up, "is_under_way", True)
    return monkeypatch.undo


def test_nothing_is_compiled_after_the_rehearsal():
    done = subprocess.run([sys.executable, "-c", AFTER_THE_REHEARSAL], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr


def test_a_live_bed_says_that_it_waits_and_then_finds_all_that_it_would_have(database, compiling):
    recording = lamb(Asystole(12, 6), roles=["ecg"])
    bench = Bench(database, recording, "lsl")
    bench.feed(0, 25)
    assert (bench.described.status, bench.standing()) == ("starting", [])
    assert "Preparing the analysis" in bench.described.status_detail
    actions.pause_audio(bench.bed, True, None)
    compiling()
    bench.feed(25, 30)
    assert (bench.described.status, bench.standing()) == ("running", [("asystole", "latched")])
    unhindered = Bench(database, recording, "lsl")
    unhindered.feed(0, 30)
    assert bench.findings() == unhindered.findings()


def test_a_stream_that_comes_late_ends_no_data_before_the_analysis_is_ready(database, compiling):
    bench = Bench(database, lamb(roles=["ecg"]), "lsl")
    bench.play(7)
    assert bench.standing() == [("no_data", "active")]
    bench.feed(0, 1)
    assert (bench.described.status, bench.standing()) == ("starting", [])


def test_a_preparation_that_never_ends_is_an_alarm_and_takes_bounded_memory(database, compiling, monkeypatch):
    monkeypatch.setattr(live, "LONGEST_PREPARATION_S", 10)
    monkeypatch.setattr(backlog, "MOST_VALUES", 4 * 2 * 250)
    bench = Bench(database, lamb(roles=["ecg"], rate_hz=250), "lsl")
    bench.feed(0, 20)
    assert bench.standing() == [("falling_behind", "active")]
    compiling()
    bench.play(0.5)
    piece = bench.waveforms().read("0", 0)
    assert np.isfinite(piece.values).sum() == 4 * 250


def test_a_replay_waits_at_its_start(database, compiling):
    bench = Bench(database, lamb(roles=["ecg"]))
    bench.play(5)
    assert (bench.described.status, bench.bed.position_s) == ("starting", 0)
    compiling()
    bench.play(2.5)
    assert (bench.described.status, bench.bed.position_s) == ("running", 2)


def test_a_live_bed_leaves_the_interpreter_to_the_preparation(database, compiling):
    bench, jobs = Bench(database, lamb(roles=["ecg"]), "lsl"), []
    with patch.object(rota, "add", lambda work, after_s=0.0, patience_s=0.0: jobs.append((work, after_s))):
        bench.bed.start()
        jobs[-1][0]()
        compiling()
        jobs[-1][0]()
    assert [after_s for _, after_s in jobs] == [0, PREPARING_REST_S, PLAIN_REST_S]
