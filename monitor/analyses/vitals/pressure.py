"""The pressure on the screen, and the alarms for its limits and for a line that cannot be read."""

import math
from collections import deque
from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple

from acquisition.channels import Role
from acquisition.frames import Frame, sample_index
from algorithms.pressure.pulses import LineState, LineStatus, Pulse
from algorithms.vitals.rate import reading_times_s
from monitor.analyses.vitals.settings import HYPERTENSION, HYPOTENSION
from monitor.core.alarms.alarm import Alarm, Priority
from monitor.core.alarms.condition import Finding
from monitor.core.alarms.limits import Limits
from monitor.core.analysis import Context
from monitor.core.results import Vitals
from monitor.core.stage import Findings

AVERAGED_S = 4.0
KEPT = "arterial_line"  # that it has had a pulse in this stay
# A line that has had a pulse and now reads the air may be bleeding. Zeroing it takes less time.
OPEN_UNDER_MMHG, OPEN_FOR_S = 8.0, 10.0
_OPEN = Finding(Priority.HIGH, detail="The line reads about 0 mmHg and has no pulse. Check it for bleeding at once.")
_SBP, _DBP, _MAP = map(attrgetter, ("sbp_mmhg", "dbp_mmhg", "map_mmhg"))


class _Fault(NamedTuple):
    note: str
    detail: str
    tolerated_s: float


# Flushing and taking blood are routine, so they get time to pass.
FAULTS = {
    LineState.MISSING: _Fault("No signal", "The arterial channel carries no signal. Check the transducer's cable.", 3),
    LineState.NO_REFERENCE: _Fault("No amniotic pressure", "There is no amniotic pressure to correct with.", 3),
    LineState.PULSELESS: _Fault("No pulse", "The line shows no pulse. Check the subject, then the stopcock.", 10),
    LineState.DAMPED: _Fault("Damped line", "The trace is damped. Check the line for a clot or a bubble.", 60),
    LineState.ARTEFACT: _Fault("Flush or artefact", "The pressure has been unreadable. Check the line.", 60),
    LineState.LEARNING: _Fault("Finding pulses", "No steady pulse can be found. Check the line.", 30),
}


class PressureStage:
    def __init__(self, context: Context) -> None:
        self._unseen: deque[Pulse | LineStatus] = deque()
        self._pulses: deque[Pulse] = deque(maxlen=24)
        self._status = LineStatus(0.0, 0.0, LineState.LEARNING, math.nan)
        self._fault: _Fault | None = FAULTS[LineState.LEARNING]  # of that status
        self._sound_s = 0.0  # when the line was last pulsatile
        self._hypotension, self._hypertension = context.limit_alarm(HYPOTENSION), context.limit_alarm(HYPERTENSION)
        self._lost = context.condition("pressure_lost", recovery_s=3)
        self._disconnected = context.condition("line_disconnected", onset_s=OPEN_FOR_S, recovery_s=3)
        self._conditions = self._hypotension.condition, self._hypertension.condition, self._lost, self._disconnected
        self._is_at_rest = False  # once a normal reading has left them so, the normal ones after it change nothing
        [(self._channel, channel)] = context.channels(Role.ABP).items()
        self._rate_hz, self._last_mmhg = channel.rate_hz, math.nan
        self._is_running = self._has_had_pulse = False

    @property
    def _is_pulseless(self) -> bool:
        return self._status.state is LineState.PULSELESS

    def process(self, frame: Frame, findings: Findings) -> None:
        if findings.after_gap or not self._is_running:
            self._restart(frame.start_s)
        self._is_running = "pulses" not in findings.failed
        found: list[Pulse | LineStatus] = [*findings.pulses, *findings.line]
        self._unseen += sorted(found, key=attrgetter("known_s"))
        self._has_had_pulse = self._has_had_pulse or findings.last_kept(KEPT) is not None
        samples, first = frame.samples[self._channel], sample_index(frame.start_s, self._rate_hz)
        low_mmhg, high_mmhg = findings.limits.map_low_mmhg or -math.inf, findings.limits.map_high_mmhg or math.inf
        mean_mmhg = None
        for now_s in reading_times_s(frame.start_s, frame.end_s) if self._is_running else ():
            self._take_until(now_s)
            mean_mmhg, before = self._mean_mmhg(), sample_index(now_s, self._rate_hz) - first
            reads_air = (samples.item(before - 1) if before else self._last_mmhg) < OPEN_UNDER_MMHG
            is_normal = mean_mmhg is not None and low_mmhg <= mean_mmhg <= high_mmhg and not (self._fault or reads_air)
            if is_normal and self._is_at_rest:
                self._sound_s = now_s
                continue
            in_asystole = findings.stands("asystole", now_s)
            findings.alarms += self._check_connection(now_s, reads_air and not in_asystole, findings)
            findings.alarms += self._check(now_s, mean_mmhg, findings.limits, in_asystole)
            self._is_at_rest = is_normal and all(each.is_at_rest for each in self._conditions)
        self._last_mmhg = samples.item(-1) if len(samples) else self._last_mmhg
        if findings.vitals:
            findings.vitals = self._shown(findings.vitals, mean_mmhg)

    def _restart(self, now_s: float) -> None:
        self._unseen.clear()
        self._pulses.clear()
        self._status, self._sound_s = LineStatus(now_s, now_s, LineState.LEARNING, math.nan), now_s
        self._fault = FAULTS[LineState.LEARNING]
        for condition in (self._hypotension.condition, self._hypertension.condition, self._lost):
            condition.hold()

    def _take_until(self, now_s: float) -> None:
        unseen, pulses = self._unseen, self._pulses
        while unseen and unseen[0].known_s <= now_s:
            if isinstance(found := unseen.popleft(), LineStatus):
                self._status, self._fault = found, FAULTS.get(found.state)
            elif not math.isnan(found.sbp_mmhg + found.dbp_mmhg + found.map_mmhg):
                pulses.append(found)
        while pulses and pulses[0].known_s < now_s - AVERAGED_S:
            pulses.popleft()

    def _check_connection(self, now_s: float, is_open: bool, findings: Findings) -> list[Alarm]:
        is_pulsatile = self._status.state is LineState.PULSATILE
        if is_pulsatile and not self._has_had_pulse:
            self._has_had_pulse, findings.kept[KEPT] = True, {"version": 1}
        if is_open and self._has_had_pulse:
            return self._disconnected.update(now_s, _OPEN)
        if is_pulsatile or self._status.state is LineState.DAMPED:
            return self._disconnected.update(now_s, None)
        self._disconnected.hold()
        return []

    def _check(self, now_s: float, mean_mmhg: float | None, limits: Limits, in_asystole: bool) -> list[Alarm]:
        alarms = self._check_line(now_s, in_asystole)
        mean_mmhg = None if in_asystole else mean_mmhg
        alarms += self._hypotension.check(now_s, mean_mmhg, limits)
        # A blocked line also reads high and has no pulse; a low reading is believed, since it may be true.
        return alarms + self._hypertension.check(now_s, None if self._is_pulseless else mean_mmhg, limits)

    def _mean_mmhg(self) -> float | None:
        if self._fault or not self._pulses:
            return None if math.isnan(self._status.mean_mmhg) else self._status.mean_mmhg
        return self._mean_of(_MAP)

    def _mean_of(self, pressure_mmhg: Callable[[Pulse], float]) -> float:
        return sum(map(pressure_mmhg, self._pulses)) / len(self._pulses)

    def _shown(self, vitals: Vitals, mean_mmhg: float | None) -> Vitals:
        if not self._is_running:
            return vitals._replace(pressure_note="Not analysed")
        if self._fault or not self._pulses:
            return vitals._replace(map_mmhg=mean_mmhg, pressure_note=(self._fault or FAULTS[LineState.LEARNING]).note)
        return vitals._replace(sbp_mmhg=self._mean_of(_SBP), dbp_mmhg=self._mean_of(_DBP), map_mmhg=mean_mmhg)

    def _check_line(self, now_s: float, in_asystole: bool) -> list[Alarm]:
        fault = self._fault
        if fault is None or (self._is_pulseless and in_asystole):
            self._sound_s = now_s
            return self._lost.update(now_s, None)
        if now_s - self._sound_s < fault.tolerated_s or self._disconnected.active:
            self._lost.hold()
            return []
        return self._lost.update(now_s, Finding(Priority.MEDIUM, detail=fault.detail))
