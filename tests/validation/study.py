"""Print what a study finds in simulated cohorts: `python -m tests.validation.study DIR [COHORT...]`."""

import csv
import subprocess
import sys
from pathlib import Path

from acquisition.formats.edf import write_edf
from acquisition.simulator import Occlusion, Scenario, Simulation, Subject
from acquisition.simulator.subject import DRAWN
from tests.support.pipeline import InMemory

EVENT_S = (1800, 3300)
GAIN_CHANGE_PER_DAY = -12.0  # far faster than in a lamb, so that hours show what takes it days
COHORTS = {"occlusion": {"controls": 0}, "gain": {"roles": ["abp"], "event_s": (0, 0)}}


def write_cohort(
    folder,
    *,
    planted,
    size=6,
    hours=4.0,
    roles=("ecg", "abp"),
    event_s=EVENT_S,
    controls=None,
    rate_hz=250,
    gain_change_per_day=GAIN_CHANGE_PER_DAY,
    gains=(DRAWN,),
    calm=False,
):
    """The table gives `size` lambs an event. If `planted`, their gain fades, and an event with a length occludes."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = ["recording,subject,group,event_start_s,event_end_s"]
    for number in range(size + (size if controls is None else controls)):
        has_effect = planted and number < size
        scenario = Scenario(
            subject=Subject(
                calm=calm,
                baroreflex_gain_change_per_day=gain_change_per_day * has_effect,
                baroreflex_gain_ms_per_mmhg=gains[number % len(gains)],
            ),
            events=(Occlusion(event_s[0], event_s[1] - event_s[0]),) if has_effect and event_s[1] > event_s[0] else (),
        )
        lamb = Simulation(scenario, seed=number, duration_s=hours * 3600, rate_hz=rate_hz, roles=roles)
        if not (folder / f"{number}.edf").exists():
            write_edf(read_once(lamb), folder / f"{number}.edf")
        group = "planted,{},{}".format(*event_s) if number < size else "control,,"
        lines.append(f"{number}.edf,lamb {number},{group}")
    (folder / "subjects.csv").write_text("\n".join(lines), encoding="utf-8")
    return folder / "subjects.csv"


def read_once(simulation):
    """The writer of EDF reads its source twice."""
    recording = InMemory.copy_of(simulation)
    recording.name, recording.annotations = simulation.name, simulation.annotations
    return recording


def table(out, name, /, **wanted):
    with (out / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return [row for row in csv.DictReader(file) if wanted.items() <= row.items()]


def main(folder, names):
    for name in names or COHORTS:
        subjects, out = write_cohort(folder / name, planted=True, **COHORTS[name]), folder / name / "out"
        print(f"\n{name}", flush=True)
        subprocess.run([sys.executable, "-m", "monitor", "study", subjects, "--out", out, "--jobs", "1"], check=True)
        for row in table(out, "markers"):
            if row["name"] in ("hr_bpm", "hrv_bpm", "hrv_5_min_bpm", "combined_score"):
                print(row["name"], *(f"{key} {row[key][:9]}" for key in ("basis", "down", "mcc", "auc")))
        for row in table(out, "change_per_day", name="brs_gain_ms_per_mmhg"):
            print("Gain:", *(f"{key} {row[key][:20]}" for key in ("group", "change_per_day", "low", "high", "q")))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
