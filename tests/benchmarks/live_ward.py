"""Live beds of 8 channels at 1000 Hz over LSL, recorded, and watched by 8 dashboards.

python -m tests.benchmarks.live_ward [--beds 96] [--seconds 600] [--apart] [--search]
"""

import argparse
import multiprocessing
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import psutil
from scipy import signal

from acquisition.formats import open_recording
from monitor.runtime.waveforms import DISPLAY_RATE_HZ
from tests.benchmarks import live_ward_clients as clients
from tests.benchmarks.beats import HOUR_S, least_processor_s
from tests.benchmarks.lsl_restart import ward_of
from tests.support.loopback import confine_lsl
from tests.support.server import serving
from tests.support.waiting import wait_until

WARD_SCREENS, BED_SCREENS = 6, 2
SETTLE_S = 3
LONGEST_DELAY_MS = 250
MOST_BAND_PASSES = 150
SEARCH_STEP = 8


class Outcome(NamedTuple):
    beds: int
    seconds: int
    lost: int  # samples that are not in the recording as they were sent
    median_ms: float
    p99_ms: float
    longest_ms: float
    alarm_median_ms: float
    alarm_p99_ms: float
    server_cores: float
    band_passes: float  # for each bed
    server_mb: float
    stolen_percent: float  # of a virtual machine's time, by its host

    @property
    def holds(self):
        return self.lost == 0 and self.p99_ms < LONGEST_DELAY_MS

    def row(self):
        figures = (
            *self[:3],
            *(f"{ms:.0f} ms" for ms in self[3:8]),
            f"{self.server_cores:.2f}",
            round(self.band_passes),
        )
        figures += (f"{self.server_mb:.0f} MB", f"{self.stolen_percent:.0f}%", "yes" if self.holds else "no")
        return f"| {' | '.join(map(str, figures))} |"


def measure(bed_count, seconds, is_apart):
    names, processes = [f"bed-{number}" for number in range(bed_count)], multiprocessing.get_context("spawn")
    (pipe, senders_pipe), lags = processes.Pipe(), clients.lags(bed_count, is_apart)
    sender = processes.Process(target=clients.send, args=(names, senders_pipe, is_apart), daemon=True)
    with TemporaryDirectory() as data:
        sender.start()
        senders_pipe.close()
        with serving("serve", ward_of(Path(data), names), data=data) as server:
            assert pipe.poll(120), "the server did not find every stream"
            started_at = dict(zip(names, pipe.recv() + lags / clients.RATE_HZ, strict=True))
            wait_until(lambda: all(bed["status"] == "running" for bed in server.get("/api/beds")), patience_s=600)
            print(
                f"All beds ran {time.time() - min(started_at.values()):.0f} s after the first sample", file=sys.stderr
            )
            psutil.cpu_times_percent()
            delays_ms, alarm_delays_ms, cores, megabytes = watched(server, seconds, started_at)
            stolen_percent = getattr(psutil.cpu_times_percent(), "steal", 0.0)
            pipe.send("stop")
            count = pipe.recv()
            time.sleep(SETTLE_S)
        pipe.send("close")
        sender.join()
        samples = clients.lap()[1]
        lost = sum(
            lost_of(Path(data, "recordings", name), samples, bed, count - lags[bed]) for bed, name in enumerate(names)
        )
    waveforms_ms = np.percentile(delays_ms, [50, 99, 100], method="higher")
    alarms_ms = np.percentile(alarm_delays_ms, [50, 99], method="higher")
    band_passes = cores / bed_count * HOUR_S / band_pass_s(samples)
    return Outcome(bed_count, seconds, lost, *waveforms_ms, *alarms_ms, cores, band_passes, megabytes, stolen_percent)


def band_pass_s(samples):
    """Over an hour of them."""
    hour = np.tile(np.array(samples.T, dtype=float, order="C"), HOUR_S // clients.LAP_S)
    sections = signal.butter(4, (1, 40), "bandpass", fs=clients.RATE_HZ, output="sos")
    return least_processor_s(lambda: signal.sosfilt(sections, hour), rounds=4)[0]


def watched(server, seconds, started_at):
    """The delays of waveforms and alarms in ms, infinite for what never came, and the server's cores and megabytes."""
    beds, main = server.get("/api/beds"), psutil.Process(server.process.pid)
    processes = [main, *main.children(recursive=True)]
    ward_screen = {bed["id"]: [bed["traces"][0]["id"]] for bed in beds}
    bed_screens = [{bed["id"]: [trace["id"] for trace in bed["traces"]]} for bed in beds[:BED_SCREENS]]
    screens = [*[ward_screen] * WARD_SCREENS, *bed_screens]
    first_s = round(time.time() - min(started_at.values())) + SETTLE_S
    for process in processes:
        process.cpu_percent()
    url = f"ws{server.url.removeprefix('http')}ws"
    delays_s, alarm_delays_s = clients.watch_all(url, screens, (first_s, first_s + seconds), started_at)
    cores = sum(process.cpu_percent() for process in processes) / 100
    missing = round(sum(map(len, screens)) * seconds * DISPLAY_RATE_HZ) - len(delays_s)
    delays_ms = 1000 * np.append(delays_s, np.full(missing, np.inf, np.float32))
    return delays_ms, 1000 * alarm_delays_s, cores, sum(process.memory_info().rss for process in processes) / 1e6


def lost_of(folder, samples, bed, count):
    [stay] = folder.iterdir()
    with open_recording(stay) as recording:
        recorded = np.column_stack(recording.read(0, count / clients.RATE_HZ).samples)
    return int((recorded != clients.sent(samples, bed, 0, count)).sum())


def search(bed_count, seconds, is_apart):
    """Doubles the beds until they no longer hold, and then halves the difference."""
    most, too_many = 0, None
    while too_many is None or too_many - most > SEARCH_STEP:
        yield (outcome := measure(bed_count, seconds, is_apart))
        most, too_many = (bed_count, too_many) if outcome.holds else (most, bed_count)
        bed_count = 2 * most if too_many is None else (most + too_many) // 2
    print(f"\nThe most that held: {most} beds.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beds", type=int, default=96)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--apart", action="store_true", help="start the beds at different moments, as in a real ward")
    parser.add_argument("--search", action="store_true", help="for the most beds that hold, starting from --beds")
    asked = parser.parse_args()
    confine_lsl()
    delays = "Waveforms, median | 99% | Longest | Alarms, median | 99%"
    print(
        f"| Beds | Seconds | Samples lost | {delays} | Server's cores | Band-passes a bed | Memory | Stolen | Holds |"
    )
    print("|---" * 13 + "|")
    ward = asked.beds, asked.seconds, asked.apart
    for outcome in search(*ward) if asked.search else [measure(*ward)]:
        print(outcome.row(), flush=True)
    sys.exit(0 if asked.search or (outcome.holds and outcome.band_passes <= MOST_BAND_PASSES) else 1)


if __name__ == "__main__":
    main()
