"""Detected beats and measured intervals against the reference marks, for cross-validation and the manual."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Flags, Floats
from algorithms.ecg.beats import Beat, BeatDetector
from algorithms.ecg.waves.tracker import AveragedBeat, WaveTracker
from algorithms.weights import Weights
from monitor.analyses.catalogue import load_profile
from monitor.offline.training.ecg.datasets import QT_RATE_HZ, Labelled, Marked, median, within

SETTLING_S = 10.0
PROFILE_BY_SPEED = {1: "adult", 2.5: "fetal-sheep"}  # 2.5 times faster, an adult has a lamb's rate, PR and QT
TOLERANCES_MS = {"PR": 20, "QT": 30}  # at speed 1


class Score(NamedTuple):
    found: int
    missed: int
    false: int

    @property
    def f1(self) -> float:
        return 200 * self.found / max(2 * self.found + self.missed + self.false, 1)


def total(scores: Iterable[Score]) -> Score:
    return Score(*np.sum(list(scores), axis=0).tolist())


def pair(reference_s: Floats, detected_s: Floats, tolerance_s: float) -> tuple[Flags, Flags]:
    """Which reference beats and which detections have a partner; none has two."""
    found, true = np.zeros(len(reference_s), bool), np.zeros(len(detected_s), bool)
    candidates = np.searchsorted(detected_s, np.asarray(reference_s) - tolerance_s).tolist()
    free = 0
    for index, (time_s, candidate) in enumerate(zip(reference_s, candidates, strict=True)):
        candidate = max(candidate, free)
        if candidate < len(detected_s) and detected_s[candidate] <= time_s + tolerance_s:
            found[index] = true[candidate] = True
            free = candidate + 1
    return found, true


def score(record: Labelled, beats: Iterable[Beat], from_s: float = SETTLING_S) -> Score:
    """Counts from `from_s` to a second before the end."""
    detected_s = np.array([beat.time_s for beat in beats])
    found, true = pair(record.beats_s, detected_s, record.tolerance_s)
    unscored_s = [*record.unscored_s, (-np.inf, from_s), (record.duration_s - 1, np.inf)]
    found, true = found[~within(record.beats_s, unscored_s)], true[~within(detected_s, unscored_s)]
    return Score(int(found.sum()), int((~found).sum()), int((~true).sum()))


def averages_of(
    ecg_mv: Floats,
    rate_hz: float,
    profile_name: str = "fetal-sheep",
    limb_leads: tuple[int, int] | None = None,
    weights: Weights | None = None,
) -> list[AveragedBeat]:
    profile = load_profile(profile_name)
    beats = BeatDetector(rate_hz, len(ecg_mv), profile.beats).process(ecg_mv)
    return WaveTracker(rate_hz, len(ecg_mv), profile.waves, limb_leads, weights=weights).process(ecg_mv, beats)


def measures(averages: Iterable[AveragedBeat]) -> Floats:
    """A row for each average: PR, QT and T/QRS."""
    return np.array([(average.pr_ms, average.qt_ms, average.t_qrs_ratio) for average in averages]).reshape(-1, 3)


def expert_errors_ms(record: Marked, speed: float, weights: Weights | None = None) -> Floats:
    """Median PR and QT from the first marked beat on, less the experts': NaN without theirs, inf without ours."""
    averages = averages_of(record.ecg_mv, QT_RATE_HZ * speed, PROFILE_BY_SPEED[speed], weights=weights)
    found = measures(average for average in averages if average.time_s >= record.beats_s[0] / speed)
    return np.nan_to_num([median(column) for column in found.T[:2]], nan=np.inf) - record.intervals_ms() / speed


def share_within(errors_ms: Floats, tolerance_ms: float) -> float:
    """Of the records that the experts marked. One for which we give no value counts as outside the tolerance."""
    return float(np.mean(np.abs(errors_ms[~np.isnan(errors_ms)]) <= tolerance_ms))


def print_expert_errors(errors_by_speed: Mapping[float, Sequence[Floats]]) -> None:
    print("| Speed | Interval | Records | Given | Mean error, ms | SD, ms | Tolerance, ms | Within it |")
    print("|---" * 8 + "|")
    for speed, errors_ms in errors_by_speed.items():
        for (name, tolerance_ms), column in zip(TOLERANCES_MS.items(), np.transpose(errors_ms), strict=True):
            given, count = column[np.isfinite(column)], np.sum(~np.isnan(column))
            share = share_within(column, tolerance_ms / speed)
            figures = f"{given.mean():.1f} | {given.std():.1f} | {tolerance_ms / speed:g} | {share:.0%}"
            print(f"| {speed} | {name} | {count} | {len(given)} | {figures} |")
