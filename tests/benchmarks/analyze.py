"""`perimon analyze` on 8 channels at 1000 Hz: its time against one band-pass, and how time and memory grow.

python -m tests.benchmarks.analyze [HOURS ...]

By default 2.4 and 24 hours, which takes 1.4 GB of temporary disk. On Linux or macOS.
"""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy import signal

from acquisition.formats.edf import write_edf
from acquisition.frames import Frame, sample_index
from acquisition.recording import Recording
from acquisition.simulator import Simulation
from tests.benchmarks.beats import HOUR_S, RATE_HZ, least_processor_s

MOST_BAND_PASSES = 8  # an hour, less start-up
LARGEST_GROWTH = 1.1
START_UP_S = 20
# On Linux a child's ru_maxrss starts from its parent's, so the peak is asked of /proc.
MEASURED = """
import atexit, os, re, resource, time
from monitor.cli.main import main

@atexit.register
def report():
    status = open("/proc/self/status").read() if os.path.exists("/proc/self/status") else None
    peak_kb = re.search(r"VmHWM:\\s*(\\d+)", status)[1] if status else resource.getrusage(0).ru_maxrss / 1000
    print(time.process_time(), float(peak_kb) / 1000)

main()
"""


class Tiled(Recording):
    """One hour, over and over."""

    name = "tiled"

    def __init__(self, channels, hour, duration_s):
        self.channels, self._hour, self.duration_s = channels, hour, duration_s

    def read(self, start_s, end_s):
        indices = np.arange(sample_index(start_s, RATE_HZ), sample_index(end_s, RATE_HZ)) % self._hour.shape[1]
        return Frame(start_s, end_s, tuple(self._hour.take(indices, axis=1)))


def analyze(recording, folder):
    """Processor seconds and peak resident megabytes of the whole command."""
    write_edf(recording, folder / "r.edf")
    # An installed package has its bytecode, whatever this environment says.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    command = [sys.executable, "-c", MEASURED, "analyze", folder / "r.edf", "--out", folder, "--force"]
    output = subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout
    return tuple(map(float, output.split()[-2:]))


def main(lengths_h):
    simulation = Simulation("healthy", seed=1, duration_s=HOUR_S, rate_hz=RATE_HZ)
    hour = np.hstack([frame.samples for frame in simulation.frames()])
    band_pass = partial(signal.sosfilt, signal.butter(4, (1, 40), "bandpass", fs=RATE_HZ, output="sos"), hour)
    tiled, rows = partial(Tiled, simulation.channels, hour), []
    with TemporaryDirectory() as folder:
        analyze(tiled(600), Path(folder))  # compiles
        start_up_s, _ = min(analyze(tiled(START_UP_S), Path(folder)) for _ in range(2))
        print(f"Start-up: {start_up_s:.1f} s\n")
        print("| Hours | Processor s | An hour, less start-up | Band-pass, s an hour | Ratio | Peak MB |")
        print("|---|---|---|---|---|---|")
        for hours in lengths_h:
            taken_s, peak_mb = analyze(tiled(round(hours * HOUR_S)), Path(folder))
            (yardstick_s,) = least_processor_s(band_pass, rounds=4)
            hourly_s = (taken_s - start_up_s) / hours
            ratio = hourly_s / yardstick_s
            print(f"| {hours:g} | {taken_s:.1f} | {hourly_s:.2f} | {yardstick_s:.3f} | {ratio:.1f} | {peak_mb:.0f} |")
            rows.append((hourly_s, peak_mb))
    time_growth, memory_growth = np.divide(rows[-1], rows[0])
    print(f"\nLast against first: time an hour {time_growth:.2f}, memory {memory_growth:.2f}")
    return int(ratio > MOST_BAND_PASSES or max(time_growth, memory_growth) > LARGEST_GROWTH)


if __name__ == "__main__":
    sys.exit(main([float(hours) for hours in sys.argv[1:]] or [2.4, 24]))
