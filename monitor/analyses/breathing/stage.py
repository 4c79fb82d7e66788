"""The breathing rate on the screen, and the alarms for apnoea, rate and a lost signal."""

from acquisition.channels import Role
from acquisition.frames import Frame, sample_index
from algorithms.breathing.meter import LOWEST_RATE_HZ, BreathMeter, BreathReading, BreathState
from algorithms.ecg.beats import Beat
from algorithms.oximetry.pleth import PlethPulse
from monitor.analyses.breathing.settings import APNOEA, BREATHS, FAST_BREATHING, SLOW_BREATHING
from monitor.core.alarms.alarm import Alarm, Priority
from monitor.core.alarms.condition import Finding
from monitor.core.analysis import Context
from monitor.core.results import Reading
from monitor.core.stage import Findings

TREND_EVERY_S = 10
# The notes on the screen, the alarm's text, and for how many seconds it is borne. Learning takes five breaths.
_FAULTS = {
    BreathState.MISSING: ("No signal", "The channel is missing or flat. Check the subject, then the sensor.", 5),
    BreathState.LEARNING: ("Finding breaths", "No breathing has been found. Check the subject, then the sensor.", 25),
}
_CONSEQUENCES = ("asystole", "bradycardia", "desaturation")
_NOTABLE_PAUSE_S = 2.0


def breathing_stage(context: Context) -> "BreathingStage | None":
    """A channel that is too slow for this still serves the variability's HF band."""
    [channel] = context.channels(Role.RESP).values()
    is_alone = all(each.role in (None, Role.RESP) for each in context.wiring.channels)  # then it is refused
    return BreathingStage(context) if is_alone or channel.rate_hz >= LOWEST_RATE_HZ else None


class BreathingStage:
    def __init__(self, context: Context) -> None:
        [(self._channel, channel)] = context.channels(Role.RESP).items()
        self._rate_hz, self._meter = channel.rate_hz, BreathMeter(channel.rate_hz, BREATHS.of(context.profile))
        self._has_ecg, self._has_line = bool(context.wiring.ecg), context.wiring.abp is not None
        self._rate, self._pause = context.trend("resp_rate_per_min"), context.trend("breath_pause_s")
        self._apnoea = context.condition(APNOEA.alarm)
        self._rate_alarms = [context.limit_alarm(limit) for limit in (SLOW_BREATHING, FAST_BREATHING)]
        self._lost = context.condition("resp_lost", recovery_s=3)
        self._latest = BreathReading(0.0, 0.0, BreathState.LEARNING)
        self._longest_pause_s = 0.0

    @property
    def is_alarm_near(self) -> bool:
        """Its readings do not fall on the quarter seconds."""
        delayed = self._lost, *(alarm.condition for alarm in self._rate_alarms)
        is_pausing = (self._latest.pause_s or 0.0) >= _NOTABLE_PAUSE_S and not self._apnoea.active
        return is_pausing or not all(condition.is_at_rest or condition.active for condition in delayed)

    def process(self, frame: Frame, findings: Findings) -> None:
        if findings.after_gap:
            self._latest = BreathReading(frame.start_s, frame.start_s, BreathState.LEARNING)
            for condition in (self._lost, *(alarm.condition for alarm in self._rate_alarms)):
                condition.hold()
        start_sample = sample_index(frame.start_s, self._rate_hz)
        for reading in self._meter.process(frame.samples[self._channel], start_sample, self._heartbeats(findings)):
            self._latest = reading
            findings.alarms += self._check_signal(reading) + self._check_pause(reading, findings)
            for alarm in self._rate_alarms:
                if self._apnoea.active:
                    findings.alarms += alarm.condition.end(reading.time_s)
                else:
                    findings.alarms += alarm.check(reading.time_s, reading.rate_per_min, findings.limits)
            self._add_trends(reading, findings)
        findings.show(Reading("resp_rate_per_min", self._shown_rate(), self._note()))

    def _heartbeats(self, findings: Findings) -> list[Beat]:
        if self._has_ecg or self._has_line:
            return findings.heartbeats(from_ecg=self._has_ecg)
        return [Beat(*each) for each in findings.pleth if isinstance(each, PlethPulse)]

    def _check_signal(self, reading: BreathReading) -> list[Alarm]:
        if reading.state not in _FAULTS:
            return self._lost.update(reading.time_s, None)
        _, detail, self._lost.onset_s = _FAULTS[reading.state]
        return self._lost.update(reading.time_s, Finding(Priority.MEDIUM, detail=detail))

    def _check_pause(self, reading: BreathReading, findings: Findings) -> list[Alarm]:
        """An apnoea is over once there is a rate again: neither a gasp nor losing the signal ends it."""
        now_s, pause_s, limits = reading.time_s, reading.pause_s or 0.0, findings.limits
        if limits.apnoea_s is None:
            return self._apnoea.end(now_s)
        if pause_s >= limits.apnoea_s:
            return self._apnoea.update(now_s, Finding(APNOEA.priority, pause_s, limits.apnoea_s, "No breath"))
        for name in _CONSEQUENCES if pause_s >= limits.short_apnoea_s else ():
            if findings.stands(name, now_s):
                finding = Finding(APNOEA.priority, pause_s, limits.short_apnoea_s, f"No breath, with {name}")
                return self._apnoea.update(now_s, finding)
        return [] if reading.rate_per_min is None else self._apnoea.update(now_s, None)

    def _add_trends(self, reading: BreathReading, findings: Findings) -> None:
        self._longest_pause_s = max(self._longest_pause_s, reading.pause_s or 0.0)
        if int(reading.time_s) % TREND_EVERY_S:
            return
        if reading.pause_s is not None:
            findings.trends.append(self._pause.at(reading.time_s, reading.known_s, self._longest_pause_s))
        if (rate_per_min := self._shown_rate()) is not None:
            findings.trends.append(self._rate.at(reading.time_s, reading.known_s, rate_per_min))
        self._longest_pause_s = 0.0

    def _shown_rate(self) -> float | None:
        is_followed = self._latest.state is BreathState.FOLLOWED
        return 0.0 if self._apnoea.active and is_followed else self._latest.rate_per_min

    def _note(self) -> str:
        reading = self._latest
        if reading.state in _FAULTS:
            return _FAULTS[reading.state][0]
        if reading.rate_per_min is not None:
            return ""
        return f"No breath for {reading.pause_s:.0f} s" if (reading.pause_s or 0) >= 5 else "Counting breaths"
