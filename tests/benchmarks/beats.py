"""Beat detection in an hour of one lead, against sleepecg's offline C detector: `python -m tests.benchmarks.beats`."""

import sys
import time
from functools import partial

import numpy as np

from acquisition.simulator import Simulation
from algorithms import BeatDetector
from perimon_errors.installing import extra_requirements, install_command

RATE_HZ = 1000
HOUR_S = 3600
LARGEST_RATIO = 0.6


def least_processor_s(*works, rounds=7):
    """They take turns, so that each meets the same load."""
    times_s = np.empty((rounds, len(works)))
    for turn, column in np.ndindex(times_s.shape):
        started_s = time.process_time()
        works[column]()
        times_s[turn, column] = time.process_time() - started_s
    return times_s.min(axis=0)


def detect(ecg_mv, chunk_s):
    detector = BeatDetector(RATE_HZ)
    return [beat for chunk in np.split(ecg_mv, HOUR_S // chunk_s) for beat in detector.process(chunk)]


def main():
    try:
        from sleepecg import detect_heartbeats
    except ImportError:
        return f"This needs sleepecg. Install it with: {install_command(*extra_requirements('compare'))}"
    frames = Simulation("healthy", seed=1, duration_s=HOUR_S, rate_hz=RATE_HZ).frames()
    ecg_mv = np.concatenate([frame.samples[0] for frame in frames])
    works = {
        "sleepecg, all at once": partial(detect_heartbeats, ecg_mv, RATE_HZ),
        "Perimon, chunks of 60 s": partial(detect, ecg_mv, 60),
        "Perimon, chunks of 1 s": partial(detect, ecg_mv, 1),
    }
    times_s = least_processor_s(*works.values())
    for (name, work), taken_s in zip(works.items(), times_s, strict=True):
        print(f"{name:25}{taken_s:6.3f} s  ratio {taken_s / times_s[0]:.2f}  {len(work())} beats")
    return int(times_s[1] > LARGEST_RATIO * times_s[0])


if __name__ == "__main__":
    sys.exit(main())
