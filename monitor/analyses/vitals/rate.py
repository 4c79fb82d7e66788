"""The heart rate on the screen, and the alarms for asystole, rate and a lost ECG."""

import math
from collections import deque
from operator import attrgetter

from acquisition.frames import Frame
from algorithms.ecg.beats import Beat
from algorithms.oximetry.pleth import PlethPulse, PlethState, PlethStatus
from algorithms.pressure.pulses import LineState, LineStatus, Pulse
from algorithms.vitals.corroboration import RateLimits
from algorithms.vitals.meter import RateMeter
from algorithms.vitals.rate import (
    ARREST_RECOVERY_S,
    LEARNING_S,
    READINGS_PER_S,
    EcgFault,
    EcgState,
    Evidence,
    RateEstimator,
    RateReading,
    reading_times_s,
)
from monitor.analyses.vitals.settings import BRADYCARDIA, TACHYCARDIA
from monitor.analyses.vitals.sources import has_heartbeats, pleth_is_witness
from monitor.core.alarms.alarm import Alarm, Priority
from monitor.core.alarms.condition import Finding
from monitor.core.alarms.limits import Limits
from monitor.core.analysis import Context
from monitor.core.stage import Findings

HANDOVER_S = 10.0  # for which the standby stays in charge after a failure, while the fresh stage gathers beats
URGENT_AFTER_S = 15.0  # without a rate from any signal, until a lost ECG is of high priority

_ASYSTOLE_DETAILS = {
    "ecg": "No beat in the ECG",
    "pulse": "No arterial pulse, and no readable ECG",
    "pleth": "The pleth's pulses have stopped, and there is no readable ECG",
}
_SOURCE_NOTES = {"pulse": "From the arterial pulse", "pleth": "From the pleth"}
ECG_FAULTS = {
    EcgFault.LEADS_OFF: "No lead carries a signal. Check the electrodes and the cable.",
    EcgFault.HIDDEN: "Artefact hides the ECG in every lead. Check the subject, then the electrodes.",
    EcgFault.MISSES_PULSES: "The ECG shows no beats, but there is a pulse. Check the electrodes.",
    EcgFault.NO_RHYTHM_YET: "No heartbeat has been found in the ECG. Check the subject, then the electrodes.",
    EcgFault.NO_RATE: "No heart rate can be read from the ECG. Check the electrodes.",
}


def rate_stage(context: Context) -> "RateStage | None":
    return RateStage(context) if has_heartbeats(context) else None


def standby_rate_stage(context: Context) -> "StandbyRateStage | None":
    return StandbyRateStage(context) if has_heartbeats(context) else None


class _HeartAlarms:
    """Both stages check the same conditions, so an episode and its delays run on from one to the other."""

    def __init__(self, context: Context) -> None:
        self._asystole = context.condition("asystole", recovery_s=ARREST_RECOVERY_S)
        self._rate_alarms = [context.limit_alarm(limit) for limit in (BRADYCARDIA, TACHYCARDIA)]
        self.conditions = self._asystole, *(alarm.condition for alarm in self._rate_alarms)

    def check(self, now_s: float, rate_bpm: float | None, asystole: Finding | None, limits: Limits) -> list[Alarm]:
        alarms = []
        if asystole is None and rate_bpm is None:
            self._asystole.hold()  # only a heart that beats again ends an asystole; losing its signal does not
        else:
            alarms += self._asystole.update(now_s, asystole)
        for alarm in self._rate_alarms:
            alarms += alarm.condition.end(now_s) if self._asystole.active else alarm.check(now_s, rate_bpm, limits)
        return alarms


class RateStage:
    def __init__(self, context: Context) -> None:
        self._has_ecg = bool(context.wiring.ecg)
        self._estimator = RateEstimator(has_ecg=self._has_ecg, has_pleth=pleth_is_witness(context))
        self._alarms = _HeartAlarms(context)
        self._ecg_lost = context.condition("ecg_lost", onset_s=1, recovery_s=2) if self._has_ecg else None
        self._conditions = [*self._alarms.conditions, *filter(None, [self._ecg_lost])]
        self._is_at_rest = False  # once a normal reading has left them so, the normal ones after it change nothing
        self._readings_without_rate = 0
        self._in_charge_from_s = None if context.after_failure else -math.inf

    def process(self, frame: Frame, findings: Findings) -> None:
        if self._in_charge_from_s is None:
            self._in_charge_from_s = frame.start_s + HANDOVER_S
        if findings.after_gap:
            for condition in self._conditions:
                condition.hold()
        limits, latest = findings.limits, None
        rate_limits = RateLimits(limits.asystole_s, limits.rate_low_bpm, limits.rate_high_bpm)
        low_bpm, high_bpm = rate_limits.rate_low_bpm or 0.0, rate_limits.rate_high_bpm or math.inf
        for reading in self._estimator.process(_evidence(frame, findings), frame.start_s, frame.end_s, rate_limits):
            if reading.time_s < self._in_charge_from_s:
                continue
            latest, rate_bpm = reading, reading.rate_bpm
            is_normal = rate_bpm is not None and low_bpm <= rate_bpm <= high_bpm and reading.ecg_fault is None
            if not (is_normal and self._is_at_rest):
                findings.alarms += self._check(reading, limits)
                self._is_at_rest = is_normal and all(each.is_at_rest for each in self._conditions)
            if reading.source:
                findings.rated_s.append(reading.time_s)
        if findings.vitals and latest:
            rate_bpm, source, note = self._shown(latest, is_analysed="beats" not in findings.failed)
            findings.vitals = findings.vitals._replace(hr_bpm=rate_bpm, hr_source=source, hr_note=note)

    def _check(self, reading: RateReading, limits: Limits) -> list[Alarm]:
        asystole = None
        if reading.silent_s is not None:
            asystole = Finding(
                Priority.HIGH, reading.silent_s, limits.asystole_s, _ASYSTOLE_DETAILS[str(reading.source)]
            )
        alarms = self._alarms.check(reading.time_s, reading.rate_bpm, asystole, limits)
        self._readings_without_rate = 0 if reading.source else self._readings_without_rate + 1
        if self._ecg_lost and reading.ecg_fault is EcgFault.UNDECIDED:
            self._ecg_lost.hold()
        elif self._ecg_lost:
            is_urgent = self._readings_without_rate > URGENT_AFTER_S * READINGS_PER_S or (
                reading.ecg_fault is EcgFault.NO_RHYTHM_YET and not reading.source  # it may be an arrest
            )
            priority = Priority.HIGH if is_urgent else Priority.MEDIUM
            lost = Finding(priority, detail=ECG_FAULTS[reading.ecg_fault]) if reading.ecg_fault else None
            alarms += self._ecg_lost.update(reading.time_s, lost)
        return alarms

    def _shown(self, reading: RateReading, *, is_analysed: bool) -> tuple[float | None, str | None, str]:
        if reading.silent_s is not None:
            return 0.0, "ecg" if self._has_ecg else reading.source, "Asystole"
        if reading.rate_bpm is not None:
            return reading.rate_bpm, reading.source, _SOURCE_NOTES.get(str(reading.source), "")
        if self._ecg_lost is None:
            return None, None, "No pulse"
        if not is_analysed:
            return None, None, "Not analysed"
        if reading.ecg_is_hidden and not reading.ecg_is_dead:
            return None, None, "ECG unreadable"
        return None, None, "No ECG" if reading.ecg_is_dead or self._ecg_lost.active else "Finding beats"


def _evidence(frame: Frame, findings: Findings) -> list[Evidence]:
    """Leads that nobody checks are taken as sound, and a line that nobody reads as missing."""
    now_s = frame.start_s
    states = findings.ecg_states or [EcgState(now_s)]
    if "beats" in findings.failed:
        states = [state._replace(is_analysed=False) for state in states]
    line = [LineStatus(now_s, now_s, LineState.MISSING, math.nan)] if "pulses" in findings.failed else findings.line
    pleth = [PlethStatus(now_s, now_s, PlethState.MISSING)] if "pleth" in findings.failed else findings.pleth
    return [*states, *findings.beats, *findings.pulses, *line, *pleth]


class StandbyRateStage:
    """Raises asystole and rate alarms while `RateStage` is out, from the beats or else the pulses, as they come.

    It has no rule for artefact or loose leads, since such a rule may be what failed. So it errs towards alarming.
    """

    def __init__(self, context: Context) -> None:
        self._alarms = _HeartAlarms(context)
        wiring = context.wiring
        detectors = {"beats": wiring.ecg, "pulses": wiring.abp is not None}
        # The pleth needs the rules that may have failed, so it counts only where there is nothing else.
        self._detectors = {name for name, is_there in detectors.items() if is_there} or {"pleth"}
        self._meters = {"ecg": RateMeter(), "pleth" if "pleth" in self._detectors else "pulse": RateMeter()}
        self._unseen: deque[Beat | Pulse | PlethPulse] = deque()
        self._learning_until_s: float | None = None
        self._in_charge_until_s = -math.inf

    def process(self, frame: Frame, findings: Findings) -> None:
        if self._learning_until_s is None or findings.after_gap or self._detectors.issubset(findings.failed):
            self._learning_until_s = (
                frame.end_s if self._detectors.issubset(findings.failed) else frame.start_s
            ) + LEARNING_S
            self._meters = {source: RateMeter() for source in self._meters}
        if "rate" in findings.failed:
            self._in_charge_until_s = frame.end_s + HANDOVER_S
        found: list[Beat | Pulse | PlethPulse] = [*findings.beats, *findings.pulses]
        if "pleth" in self._detectors:
            found += (each for each in findings.pleth if isinstance(each, PlethPulse))
        self._unseen += sorted(found, key=attrgetter("known_s"))
        if frame.start_s < self._in_charge_until_s:
            for now_s in reading_times_s(frame.start_s, min(frame.end_s, self._in_charge_until_s)):
                self._take_until(now_s)
                self._check(now_s, self._learning_until_s, findings)
        self._take_until(frame.end_s)

    def _take_until(self, now_s: float) -> None:
        while self._unseen and self._unseen[0].known_s <= now_s:
            if isinstance(item := self._unseen.popleft(), Beat):
                self._meters["ecg"].add(item.time_s, item.rr_ms)
            else:
                self._meters["pulse" if isinstance(item, Pulse) else "pleth"].add(item.time_s, item.interval_ms)

    def _check(self, now_s: float, learning_until_s: float, findings: Findings) -> None:
        limits, meters = findings.limits, self._meters
        for meter in meters.values():
            if now_s - meter.last_beat_s >= limits.asystole_s:
                meter.forget()
        rates = ((rate_bpm, source) for source, meter in meters.items() if (rate_bpm := meter.rate_bpm(now_s)))
        rate_bpm, source = next(rates, (None, None))
        last_s = max(meter.last_beat_s for meter in meters.values())
        silent_s = now_s - max(last_s, learning_until_s - LEARNING_S)
        is_silent = silent_s >= limits.asystole_s and (last_s > -math.inf or now_s >= learning_until_s)
        asystole = Finding(Priority.HIGH, silent_s, limits.asystole_s, "No beat and no pulse") if is_silent else None
        findings.alarms += self._alarms.check(now_s, rate_bpm, asystole, limits)
        if rate_bpm or asystole:
            findings.rated_s.append(now_s)
        if findings.vitals and findings.vitals.time_s == now_s:
            note = "Asystole" if asystole else "Not checked for artefact"
            findings.vitals = findings.vitals._replace(
                hr_bpm=0.0 if asystole else rate_bpm, hr_source=source, hr_note=note
            )
