"""A bed whose only heart signal is a heart-rate trace: its number, trend and alarms."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from acquisition.channels import Role
from acquisition.frames import Frame, sample_index
from algorithms.autonomic.medians import trailing_medians
from algorithms.autonomic.trace import TRACE_HZ, RateTrace
from algorithms.blocks import BLOCK_BEATS, LONGEST_BREAK_S, trimmed_mean
from algorithms.ecg.beats import Beat
from algorithms.labour.artefact import ArtefactFilter, Doubt, without_doubted
from monitor.analyses.vitals.settings import BRADYCARDIA, TACHYCARDIA
from monitor.core.alarms.alarm import Priority
from monitor.core.alarms.condition import Finding
from monitor.core.alarms.persistence import Persistence
from monitor.core.analysis import Context
from monitor.core.results import TrendValue
from monitor.core.stage import Findings

AVERAGED_READINGS = 4 * TRACE_HZ
FEWEST_READINGS = TRACE_HZ
_READING_MS = 1000 / TRACE_HZ
_NUMBER_LASTS_S = (AVERAGED_READINGS - FEWEST_READINGS) / TRACE_HZ
_DOUBT_SHARE = 0.3  # of the rate alarms' delay: for so long, a doubted rate counts neither for nor against them
_LONG_WAIT_S = 60.0
_SIGNAL_BACK_S = 10.0  # a shorter glimpse does not start the wait for `fhr_lost` afresh
_LOST = Finding(Priority.MEDIUM, detail="The trace shows no heart rate. Check the fetus, then the transducer.")
_LOST_WHILE_LOW = Finding(Priority.MEDIUM, detail="The trace was lost during a low rate. Check the fetus.")
_NOTES = {
    Doubt.HALVED: "May be halved",
    Doubt.DOUBLED: "May be doubled",
    Doubt.MATERNAL: "May be the mother's",
    Doubt.LEAP: "May be artefact",
}


def trace_stage(context: Context) -> "TraceStage | None":
    """An ECG or an arterial line is the better source."""
    return None if context.wiring.ecg or context.wiring.abp is not None else TraceStage(context)


class TraceStage:
    """The number is the median of the last 4 s. While it is missing, a rate alarm stays as it is.

    A doubted rate is kept from all measures. It is still shown, with a note, and soon counts towards a rate alarm,
    since a fall that lasts needs a look whatever it is.
    """

    def __init__(self, context: Context) -> None:
        [(self._channel, channel)] = context.channels(Role.FHR).items()
        self._rate_hz = channel.rate_hz
        self._trace, self._artefact = RateTrace(channel.rate_hz), ArtefactFilter()
        self._series, self._doubted = context.trend("hr_bpm"), context.trend("fhr_doubted_bpm")
        self._rate_alarms = [context.limit_alarm(replace(limit, recovery_s=5)) for limit in (BRADYCARDIA, TACHYCARDIA)]
        self._lost, self._loss = context.condition("fhr_lost"), Persistence(_SIGNAL_BACK_S)
        self._conditions = (*(alarm.condition for alarm in self._rate_alarms), self._lost)
        self._rate_bpm: float | None = None
        self._is_at_rest = False
        self._was_low, self._note, self._doubted_s = False, "", 0.0
        self._recent_bpm = [math.nan] * (AVERAGED_READINGS - 1)
        self._block_ms: list[float] = []
        self._block_beats, self._block_end_s = 0.0, -math.inf

    def process(self, frame: Frame, findings: Findings) -> None:
        if findings.after_gap:
            self._restart()
        if readings := self._trace.process(frame.samples[self._channel], sample_index(frame.start_s, self._rate_hz)):
            believed, doubts = readings, {}
            if doubted := self._artefact.process(readings):
                believed, doubts = without_doubted(readings, doubted), {each.time_s: each.doubt for each in doubted}
                findings.trends += [
                    self._doubted.at(time_s, known_s, rate_bpm)
                    for time_s, known_s, rate_bpm, _ in doubted
                    if time_s % 1 == 0
                ]
            self._watch(believed, self._numbers_bpm(readings), doubts, findings)
            findings.trace += believed
            findings.trends += self._trends(believed)
        if findings.vitals and self._rate_bpm is not None:
            findings.vitals = findings.vitals._replace(hr_bpm=self._rate_bpm, hr_source="fhr", hr_note=self._note)
        elif findings.vitals:
            findings.vitals = findings.vitals._replace(hr_note="No signal")

    def _restart(self) -> None:
        self._rate_bpm = None
        self._recent_bpm = [math.nan] * (AVERAGED_READINGS - 1)
        for condition in self._conditions:
            condition.hold()

    def _numbers_bpm(self, readings: Sequence[Beat]) -> list[float]:
        """The number on the screen after each reading, or NaN."""
        rates_bpm = self._recent_bpm + [60_000 / reading.rr_ms for reading in readings]
        self._recent_bpm = rates_bpm[len(readings) :]
        numbers_bpm: list[float] = trailing_medians(np.array(rates_bpm), AVERAGED_READINGS, FEWEST_READINGS).tolist()
        return numbers_bpm

    def _watch(
        self, believed: Sequence[Beat], numbers_bpm: Sequence[float], doubts: Mapping[float, Doubt], findings: Findings
    ) -> None:
        """Once a normal reading has left every condition at rest, the normal ones after it have nothing to change."""
        low_bpm, high_bpm = findings.limits.rate_low_bpm or 0.0, findings.limits.rate_high_bpm or math.inf
        for (time_s, known_s, rr_ms, _), number_bpm in zip(believed, numbers_bpm, strict=True):
            is_normal = rr_ms > 0 and low_bpm <= number_bpm <= high_bpm
            self._rate_bpm = number_bpm if number_bpm > 0 else None
            if is_normal and self._is_at_rest:
                findings.rated_s.append(known_s)
            else:
                self._check(known_s, rr_ms > 0, doubts.get(time_s), findings)
                self._is_at_rest = (
                    is_normal and self._loss.is_at_rest and all(each.is_at_rest for each in self._conditions)
                )

    def _check(self, now_s: float, is_believed: bool, doubt: Doubt | None, findings: Findings) -> None:
        limits, rate_bpm, has_signal = findings.limits, self._rate_bpm, is_believed or doubt is not None
        if rate_bpm is not None and has_signal:
            self._note = _NOTES[doubt] if doubt else ""
            self._was_low = is_believed and rate_bpm < (limits.rate_low_bpm or 0)
        self._check_loss(now_s, findings)
        if has_signal:
            self._doubted_s = self._doubted_s + 1 / TRACE_HZ if doubt else 0.0
        # Otherwise one stray second amid signal loss would last long enough to raise an alarm.
        if rate_bpm is None or (has_signal and not 0 < self._doubted_s < _DOUBT_SHARE * limits.rate_delay_s):
            for alarm in self._rate_alarms:
                findings.alarms += alarm.check(now_s, rate_bpm, limits)

    def _check_loss(self, now_s: float, findings: Findings) -> None:
        """Doppler traces drop out all the time. A long wait is halved for one that was last seen under the limit."""
        lost_s = _NUMBER_LASTS_S + self._loss.lasted_s(now_s, self._rate_bpm is None)
        patience_s = findings.limits.trace_lost_s
        wait_s = patience_s / 2 if self._was_low and patience_s >= _LONG_WAIT_S else patience_s
        if self._rate_bpm is None and (lost_s >= wait_s or self._lost.alarm):
            findings.alarms += self._lost.update(now_s, _LOST_WHILE_LOW if self._was_low else _LOST)
            return
        findings.rated_s.append(now_s)  # a loss that is being waited out is no silence
        if self._lost.alarm:
            self._lost.recovery_s = max(patience_s / 4, 5)
            findings.alarms += self._lost.update(now_s, None)

    def _trends(self, believed: Sequence[Beat]) -> list[TrendValue]:
        """A value for each stretch in which the heart beat 30 times."""
        trends = []
        for time_s, known_s, rr_ms, _ in believed:
            if not rr_ms > 0:
                continue
            if time_s - self._block_end_s > LONGEST_BREAK_S:
                self._block_ms, self._block_beats = [], 0.0
            self._block_ms.append(rr_ms)
            self._block_beats += _READING_MS / rr_ms
            self._block_end_s = time_s
            if self._block_beats >= BLOCK_BEATS:
                trends.append(self._series.at(time_s, known_s, 60_000 / trimmed_mean(self._block_ms)))
                self._block_ms, self._block_beats = [], 0.0
        return trends
