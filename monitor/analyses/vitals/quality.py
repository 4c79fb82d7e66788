"""Finds the ECG leads and EEG channels that have gone dead or are disturbed."""

from collections import deque
from operator import attrgetter

from acquisition.frames import Frame, sample_index
from algorithms.pressure.pulses import LineStatus
from algorithms.quality.grading import ECG_MV, EEG_UV, Quality, QualityGrader
from algorithms.quality.presence import PresenceDetector
from algorithms.vitals.rate import EcgState, reading_times_s
from monitor.analyses.vitals.leads import LeadAlarms
from monitor.analyses.vitals.quality_panel import TREND_EVERY_S, ChannelGrade, QualityPanel
from monitor.core.analysis import Context
from monitor.core.stage import ChannelPresence, Findings

Change = ChannelPresence | ChannelGrade | LineStatus


class QualityStage:
    """Each frame starts with the whole state, so a later stage that was restarted has missed nothing."""

    def __init__(self, context: Context) -> None:
        wiring = context.wiring
        self._graders = [
            (index, rate_hz, PresenceDetector(rate_hz), QualityGrader(rate_hz, settings))
            for indices, settings in ((wiring.ecg, ECG_MV), (wiring.eeg, EEG_UV))
            for index in indices
            for rate_hz in [wiring.channels[index].rate_hz]
        ]
        self._ecg = wiring.ecg
        self._lead_alarms = LeadAlarms(context, wiring.ecg), LeadAlarms(context, wiring.eeg, "eeg_lost")
        self._panel = QualityPanel(context)
        self._dead: frozenset[int] = frozenset()
        self._grades: dict[int, ChannelGrade] = {}
        self._ecg_state = EcgState(0.0)
        self._unseen: deque[Change] = deque()
        self._started = False

    def process(self, frame: Frame, findings: Findings) -> None:
        if findings.after_gap or not self._started:
            self._started = True
            self._take_until(frame.start_s)
            self._panel.restart(frame.start_s)
        findings.dead_channels = self._dead
        findings.ecg_states.append(EcgState(frame.start_s, *self._ecg_state[1:]))
        changes = self._changes(frame)
        for change in changes:
            self._publish(change, findings)
        self._unseen += sorted([*changes, *findings.line], key=attrgetter("known_s"))
        times_s = reading_times_s(frame.start_s, frame.end_s)
        if len(times_s) > 1 and self._is_at_rest():
            times_s = [*(now_s for now_s in times_s[:-1] if now_s % TREND_EVERY_S == 0), times_s[-1]]
        for now_s in times_s:
            self._take_until(now_s)
            for alarms in self._lead_alarms:
                findings.alarms += alarms.check(now_s)
            if now_s % TREND_EVERY_S == 0:
                findings.trends += self._panel.close_span(now_s)
        if times_s and (content := self._panel.changed_content()):
            findings.panels["quality"] = content

    def _is_at_rest(self) -> bool:
        """Whether no lead's alarm can change, so that only the trends need attention."""
        no_lead_changes = all(isinstance(change, LineStatus) for change in self._unseen)
        return no_lead_changes and all(alarms.is_at_rest for alarms in self._lead_alarms)

    def _changes(self, frame: Frame) -> list[ChannelPresence | ChannelGrade]:
        presence: list[ChannelPresence] = []
        grades: list[ChannelGrade] = []
        for index, rate_hz, detector, grader in self._graders:
            samples, start = frame.samples[index], sample_index(frame.start_s, rate_hz)
            if found := detector.process(samples, start):
                presence += (ChannelPresence(one.known_s, index, one.present) for one in found)
            if graded := grader.process(samples, start):
                grades += (ChannelGrade(one.known_s, index, one.quality, one.readable) for one in graded)
        changes: list[ChannelPresence | ChannelGrade] = [*presence, *grades]
        return sorted(changes, key=attrgetter("known_s")) if changes else changes

    def _publish(self, change: ChannelPresence | ChannelGrade, findings: Findings) -> None:
        if isinstance(change, ChannelPresence):
            findings.presence.append(change)
            self._dead = self._dead - {change.channel} if change.present else self._dead | {change.channel}
        else:
            self._grades[change.channel] = change
        if change.channel in self._ecg:
            grades = [self._grades.get(lead, ChannelGrade(0.0, lead)) for lead in self._ecg]
            # Leads that are all merely flat hide nothing.
            is_covered = not any(one.readable for one in grades) and not all(one.is_flat for one in grades)
            is_disturbed = any(one.quality in (Quality.NOISY, Quality.SATURATED) for one in grades)
            is_dead = self._dead.issuperset(self._ecg)
            self._ecg_state = EcgState(change.known_s, is_dead, is_covered, is_disturbed=is_disturbed)
            findings.ecg_states.append(self._ecg_state)

    def _take_until(self, now_s: float) -> None:
        while self._unseen and self._unseen[0].known_s <= now_s:
            change = self._unseen.popleft()
            if isinstance(change, LineStatus):
                self._panel.add_status(change)
                continue
            for alarms in self._lead_alarms:
                alarms.take(change)
            if isinstance(change, ChannelGrade):
                self._panel.add_grade(change)
