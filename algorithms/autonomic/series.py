"""From beats and pulses to series at 4 Hz."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats
from algorithms.autonomic.medians import running_median
from algorithms.autonomic.outliers import outlier_share, outlying_intervals
from algorithms.ecg.beats import Beat
from algorithms.pressure.pulses import Pulse

RATE_HZ = 4
BOXCAR_S = 0.5
LEAST_COVERED_SHARE = 0.9
LONGEST_HOLE_S = 5.0  # about half an LF wave; more cannot be made up
_ODD_PRESSURE_MMHG = 3.0  # a smaller step is never a spike, however low and steady the pressure


class BeatSeries(NamedTuple):
    """The valid values only. Each stands for `lengths_s` around its time."""

    times_s: Floats
    lengths_s: Floats
    values: Floats

    def within(self, start_s: float, end_s: float) -> "BeatSeries":
        inside = (self.times_s >= start_s) & (self.times_s < end_s)
        return BeatSeries(*(column[inside] for column in self))

    def covers(self, start_s: float, end_s: float) -> bool:
        _, lengths_s, _ = inside = self.within(start_s, end_s)
        if lengths_s.sum() < LEAST_COVERED_SHARE * (end_s - start_s):
            return False
        starts_s, ends_s = inside.times_s - lengths_s / 2, inside.times_s + lengths_s / 2
        return bool(np.max(np.append(starts_s, end_s) - np.append(start_s, ends_s)) <= LONGEST_HOLE_S)

    def successive_differences(self) -> Floats:
        """Between true neighbours, not across what was left out."""
        adjoining = np.diff(self.times_s) < 0.6 * (self.lengths_s[:-1] + self.lengths_s[1:])
        differences: Floats = np.diff(self.values)[adjoining]
        return differences

    def resampled(self, start_s: float, end_s: float) -> Floats:
        """Each value is held for its beat, and the steps are averaged over a boxcar. Holes are bridged by a line."""
        steps = np.maximum(np.rint(np.diff(self.times_s) / np.median(self.lengths_s)), 1)
        places = np.append(0, np.cumsum(steps))
        every_place = np.arange(places[-1] + 1)
        times_s, values = np.interp(every_place, places, self.times_s), np.interp(every_place, places, self.values)
        first_s, last_s = min(times_s[0], start_s) - BOXCAR_S, max(times_s[-1], end_s) + BOXCAR_S
        edges_s = np.concatenate(([first_s], (times_s[:-1] + times_s[1:]) / 2, [last_s]))
        area = np.append(0, np.cumsum(values * np.diff(edges_s)))
        grid_s = start_s + np.arange(round((end_s - start_s) * RATE_HZ)) / RATE_HZ
        after, before = (np.interp(grid_s + side * BOXCAR_S / 2, edges_s, area) for side in (1, -1))
        resampled: Floats = (after - before) / BOXCAR_S
        return resampled


def rr_series(beats: Sequence[Beat]) -> BeatSeries:
    """In ms, each interval dated at its middle."""
    ends_s, rr_ms = np.array([(beat.time_s, beat.rr_ms) for beat in beats if beat.rr_ms > 0]).reshape(-1, 2).T
    sound = ~outlying_intervals(rr_ms, outlier_share(rr_ms))
    lengths_s = rr_ms[sound] / 1000
    return BeatSeries(ends_s[sound] - lengths_s / 2, lengths_s, rr_ms[sound])


def systolic_series(pulses: Sequence[Pulse]) -> BeatSeries:
    """In mmHg, each dated at its peak. The pulses of ectopic beats are left out, and so are spikes."""
    rows = [(p.time_s, p.interval_ms, p.sbp_mmhg) for p in pulses if p.interval_ms > 0 and p.sbp_mmhg > 0]
    times_s, intervals_ms, sbp_mmhg = np.array(rows).reshape(-1, 3).T
    usual_mmhg = running_median(sbp_mmhg, each_side=5)
    spikes = np.abs(sbp_mmhg - usual_mmhg) > np.maximum(outlier_share(sbp_mmhg) * usual_mmhg, _ODD_PRESSURE_MMHG)
    sound = ~(outlying_intervals(intervals_ms) | spikes)
    return BeatSeries(times_s[sound], intervals_ms[sound] / 1000, sbp_mmhg[sound])
