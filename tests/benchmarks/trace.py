"""`perimon analyze` on a cardiotocogram at 4 Hz: `python -m tests.benchmarks.trace [HOURS]`.

The trace is the public labours end to end, with their lost signal and artefacts. Without them it is a simulated one.
"""

import csv
import io
import os
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from acquisition import ChannelOptions, open_recording
from acquisition.formats.edf import write_edf
from acquisition.simulator import Simulation
from algorithms.autonomic.trace import TRACE_HZ
from monitor.analyses.catalogue import ProfileChoice
from monitor.offline.batch import Job, analyse_all
from tests.benchmarks.beats import HOUR_S, least_processor_s
from tests.support.pipeline import InMemory

TARGET_S = 0.1


def labours():
    if headers := sorted(Path(os.environ.get("PERIMON_DATA", "")).glob("ctu-uhb/*.hea")):
        return f"CTU-UHB's {len(headers)} labours", map(open_recording, headers)
    return "A simulated labour", [Simulation("labour", seed=1, duration_s=HOUR_S, rate_hz=100)]


def end_to_end(recordings, hours):
    """Repeated, if they are too short."""
    parts, count = [], round(hours * HOUR_S * TRACE_HZ)
    for recording in recordings:
        with recording:
            step = round(recording.channels[0].rate_hz / TRACE_HZ)
            parts.append(np.array(recording.read(0, recording.duration_s).samples)[:, ::step])
    channels = [replace(channel, rate_hz=TRACE_HZ) for channel in recording.channels]
    return InMemory(channels, np.hstack(parts).take(range(count), axis=1, mode="wrap"))


def analyze(path):
    job = Job(path, ChannelOptions(), ProfileChoice("fetal-human"), path.parent / "tables")
    [outcome] = analyse_all([job], force=True)
    assert outcome.error is None, outcome.error


def write_as_csv(samples):
    csv.writer(io.StringIO()).writerows(zip(*(values.tolist() for values in samples), strict=True))


def main(hours):
    source, recordings = labours()
    trace = end_to_end(recordings, hours)
    with TemporaryDirectory() as folder:
        write_edf(trace, path := Path(folder) / "trace.edf")
        actions = partial(analyze, path), partial(write_as_csv, trace.samples)
        taken_s, yardstick_s = (each_s / hours for each_s in least_processor_s(*actions, rounds=4))
    print(f"{source}, {hours:g} hours: {taken_s:.3f} processor s an hour (target {TARGET_S:g} s)")
    print(f"Python's csv module writes the same samples in {yardstick_s:.4f} s: a ratio of {taken_s / yardstick_s:.1f}")
    return int(taken_s > TARGET_S)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if sys.argv[1:] else 24))
