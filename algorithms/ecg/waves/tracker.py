"""The averaged beat of every 30, with its waves marked. The method is described in docs/methods/waves.md."""

import math
from collections.abc import Sequence
from operator import attrgetter
from statistics import fmean

import numpy as np
from numpy.typing import ArrayLike

from algorithms.blocks import Blocks, trimmed_mean
from algorithms.checks import as_plain_rows, first_sample, require_leads, require_rate, require_settings
from algorithms.ecg.beats import LOWEST_RATE_HZ, Beat
from algorithms.ecg.waves.amplitudes import measure_amplitudes
from algorithms.ecg.waves.averaged_beat import AveragedBeat
from algorithms.ecg.waves.averaging import Cycle, LeadAverage, average_leads, cycle_of
from algorithms.ecg.waves.boundaries import Boundaries, find_boundaries
from algorithms.ecg.waves.grid import WIDTH
from algorithms.ecg.waves.history import History
from algorithms.ecg.waves.jumps import JumpGate
from algorithms.ecg.waves.leads import cleanest, projection
from algorithms.ecg.waves.settings import WaveSettings
from algorithms.ecg.waves.single_beats import pr_departures
from algorithms.weights import Weights, shipped_weights
from perimon_errors import ArgumentError

__all__ = ["AveragedBeat", "WaveSettings", "WaveTracker"]

_LARGEST_PR_JUMP, _LARGEST_QT_JUMP = 0.25, 0.1  # as shares of the recent values
_FETAL_LAMB = WaveSettings()
_NEIGHBOURS = 5
_MOST_DEPARTURE = 0.2  # from the neighbours' median; beyond it a beat was missed, false or ectopic
_LEAST_REGULAR_SHARE = 2 / 3


class WaveTracker:
    """Averages every 30 beats and measures PR, QT and T/QRS, as soon as the last of them is known.

    Args:
        rate_hz: The sampling rate: 100 Hz or more. Accuracy is tested from 125 to 2000 Hz.
        leads: How many rows the ECG has. Intervals are measured on all that are clean.
        settings: What the subject's ECG is like.
        limb_leads: The rows of leads I and II, if there are such, to project on -aVF.
        weights: Of the network that marks the boundaries, in place of the shipped ones.
    """

    def __init__(
        self,
        rate_hz: float,
        leads: int = 1,
        settings: WaveSettings = _FETAL_LAMB,
        limb_leads: tuple[int, int] | None = None,
        *,
        weights: Weights | None = None,
    ) -> None:
        require_rate("ECG", rate_hz, LOWEST_RATE_HZ)
        require_leads(leads)
        require_settings(settings, WaveSettings)
        if limb_leads is not None and len(set(limb_leads) & set(range(leads))) != 2:
            raise ArgumentError(f"limb_leads must be two different rows from 0 to {leads - 1}, not {limb_leads}")
        self._rate_hz, self._leads, self._settings, self._limb_leads = rate_hz, leads, settings, limb_leads
        self._weights = weights or shipped_weights("waves")
        self._grid_hz = 1000 * WIDTH / settings.qrs_width_ms
        self._history = History(rate_hz, leads, self._grid_hz)
        self._blocks = Blocks[Beat]()
        self._pr_gate, self._qt_gate = JumpGate(_LARGEST_PR_JUMP), JumpGate(_LARGEST_QT_JUMP)

    def process(self, ecg_mv: ArrayLike, beats: Sequence[Beat], start_sample: int | None = None) -> list[AveragedBeat]:
        """Take the next samples with the beats that `BeatDetector` returned for them.

        Args:
            ecg_mv: Shape (leads, n), or (n,) for one lead. NaN marks missing samples.
            beats: Those without an interval are not counted.
            start_sample: The number of the first sample. Skipping ahead makes a gap.
        """
        rows, history = as_plain_rows("ecg_mv", ecg_mv, self._leads), self._history
        start = first_sample(start_sample, history.next_sample)
        if len(rows[0]):
            history.skip_to(start)
        averages, stored = [], 0
        for block in self._blocks.completed_by(beat for beat in beats if not math.isnan(beat.rr_ms)):
            # A block sees the ECG up to the moment at which it is known, however long the piece is.
            known = max(round(block[-1].known_s * self._rate_hz) + 1 - start, stored)
            history.extend([row[stored:known] for row in rows])
            averages.append(self._without_jumps(self._average(block)))
            stored = known
        history.extend([row[stored:] for row in rows] if stored else rows)
        return averages

    def _average(self, block: list[Beat]) -> AveragedBeat:
        times_s, rr_ms = np.array([beat.time_s for beat in block]), [beat.rr_ms for beat in block]
        typical_ms, last = trimmed_mean(rr_ms), block[-1]
        result = AveragedBeat(
            block[0].time_s, last.time_s, last.known_s, 60_000 / typical_ms, _variability_bpm(rr_ms), typical_ms
        )
        cycle = cycle_of(times_s, np.array(rr_ms), self._grid_hz)
        averages = average_leads(self._history, times_s, cycle)
        passed = {row: lead for row, lead in averages.items() if lead.snr >= self._settings.lowest_snr}
        if not passed:
            return result._replace(snr=max((lead.snr for lead in averages.values()), default=math.nan))
        return self._with_waves(result, passed, cycle)

    def _with_waves(self, result: AveragedBeat, leads: dict[int, LeadAverage], cycle: Cycle) -> AveragedBeat:
        def in_ms(place: float) -> float:
            return float(1000 * (place - cycle.centre) / self._grid_hz)

        shown, clean = projection(leads, self._limb_leads), cleanest(leads).values()
        result = result._replace(
            snr=shown.snr,
            waveform_mv=shown.mean_mv,
            waveform_start_ms=in_ms(0),
            waveform_rate_hz=self._grid_hz,
            basis=shown.basis,
        )
        means_mv, noise_mv = np.array([lead.mean_mv for lead in clean]), np.array([lead.noise_mv for lead in clean])
        bounds = find_boundaries(means_mv, noise_mv, cycle.centre, cycle.length, self._weights)
        if math.isnan(bounds.q_onset):
            return result
        q_onset = int(bounds.q_onset)
        waveform_mv = shown.mean_mv - fmean(shown.mean_mv[max(q_onset - 2, 0) : q_onset + 1].tolist())
        # T/QRS must not rest on an end that may yet be withheld.
        tops = measure_amplitudes(
            waveform_mv, shown.noise_mv, bounds._replace(t_end=math.nan) if bounds.t_is_low else bounds
        )
        if not math.isnan(bounds.p_onset):
            result = self._with_single_beats(result, max(clean, key=attrgetter("snr")), bounds)
        return result._replace(
            waveform_mv=waveform_mv,
            p_onset_ms=in_ms(bounds.p_onset),
            q_onset_ms=in_ms(bounds.q_onset),
            r_ms=in_ms(tops.r),
            s_ms=in_ms(tops.s),
            j_ms=in_ms(bounds.j),
            t_peak_ms=in_ms(tops.t_peak),
            t_end_ms=in_ms(bounds.t_end),
            pr_ms=in_ms(bounds.q_onset) - in_ms(bounds.p_onset),
            qt_ms=in_ms(bounds.t_end) - in_ms(bounds.q_onset),
            t_qrs_ratio=tops.t_qrs_ratio,
            st_biphasic=tops.st_biphasic,
            t_is_low=bounds.t_is_low,
        )

    def _with_single_beats(self, result: AveragedBeat, lead: LeadAverage, bounds: Boundaries) -> AveragedBeat:
        prs = bounds.q_onset - bounds.p_onset + pr_departures(lead, bounds)
        if not len(prs):
            return result
        rr_ms = 1000 * lead.intervals / self._grid_hz
        regular = np.abs(rr_ms / result.rr_ms - 1) <= _MOST_DEPARTURE
        return result._replace(single_pr_ms=1000 * prs[regular] / self._grid_hz, single_hr_bpm=60_000 / rr_ms[regular])

    def _without_jumps(self, result: AveragedBeat) -> AveragedBeat:
        if not self._pr_gate.admits(result.pr_ms, result.rr_ms, result.time_s):
            result = result._replace(
                p_onset_ms=math.nan, pr_ms=math.nan, single_pr_ms=np.empty(0), single_hr_bpm=np.empty(0)
            )
        if not self._qt_gate.admits(result.qt_ms, result.rr_ms, result.time_s, is_doubtful=result.t_is_low):
            result = result._replace(t_end_ms=math.nan, qt_ms=math.nan)
        return result


def _variability_bpm(rr_ms: list[float]) -> float:
    """The SD of the rates of the intervals that are like their neighbours; NaN if too few are."""
    half = _NEIGHBOURS // 2
    medians_ms = [sorted(rr_ms[first : first + _NEIGHBOURS])[half] for first in range(len(rr_ms) - 2 * half)]
    pairs = zip(rr_ms, half * medians_ms[:1] + medians_ms + half * medians_ms[-1:], strict=True)
    rates_bpm = [60_000 / own_ms for own_ms, local_ms in pairs if abs(own_ms - local_ms) <= _MOST_DEPARTURE * local_ms]
    if len(rates_bpm) < _LEAST_REGULAR_SHARE * len(rr_ms):
        return math.nan
    count = len(rates_bpm)
    return math.dist(rates_bpm, count * [sum(rates_bpm) / count]) / math.sqrt(count - 1)
