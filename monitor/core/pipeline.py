"""Runs the analyses, and follows instructions."""

from collections.abc import Iterable, Sequence
from operator import attrgetter

from acquisition.channels import Channel
from acquisition.frames import Frame
from acquisition.recording import Instruction
from algorithms.vitals.rate import reading_times_s
from monitor.core.alarms.alarm import Alarm, Priority
from monitor.core.alarms.standing import StandingAlarms
from monitor.core.analysis import Analysis
from monitor.core.calibration import CALIBRATION, Calibration, PressureLines
from monitor.core.catalogue import catalogue_of
from monitor.core.instructions import (
    CORRECTION,
    LIMITS,
    MARK,
    RESTART,
    Restart,
    limits_in_force,
    mark_changes_in,
    split_at,
)
from monitor.core.intake import ROUNDING_S, Intake, note_gap
from monitor.core.isolation import IsolatedAnalysis
from monitor.core.profile import Profile
from monitor.core.results import MARK_CHANNEL, WITHDRAWN_CHANNEL, Event, Json, Results, Vitals
from monitor.core.settings import validated
from monitor.core.stage import Findings
from monitor.core.wiring import Wiring
from perimon_errors import InputError

TAKEOVER_S = 10.0  # for a standby to show a heart rate, before the failure that it covers becomes of high priority
_TREND_ORDER = attrgetter("known_s", "name", "channel", "time_s")


class Pipeline:
    """Analyses whatever signals are present. It knows no clock but the samples' own.

    The results do not depend on how the signal is cut into frames. An analysis that raises is restarted alone, under
    the alarm `analysis_failed`; it loses the frame in which it did.

    Raises:
        InputError: If there is nothing to monitor, a channel's unit does not suit its role, or an analysis cannot use
            its settings.
    """

    def __init__(self, channels: Sequence[Channel], profile: Profile) -> None:
        self._intake = Intake(channels)
        self.pressure_lines = PressureLines(self._intake.channels)
        self._end_s: float | None = None
        self._rate_shown_s: float | None = None
        self._trends: tuple[object, Sequence[tuple[str, str]]] = None, ()  # with what they were made from
        self._start_afresh(self._intake.channels, profile, ())
        self._refuse_bad_settings()

    @property
    def trends(self) -> Sequence[tuple[str, str]]:
        """The name and channel of each trend that these channels can give."""
        if self._trends[0] != (series := [each.series for each in self._analyses]):
            self._trends = series, [(name, channel) for own in series for name, channel in own]
        return self._trends[1]

    def process(self, frame: Frame, instructions: Sequence[Instruction] = ()) -> Results:
        """Take the next frame, with any instructions that fall due by its end, and return what has become known.

        Raises:
            InputError: If the frame lacks a channel or samples, or starts before the last one ended.
        """
        frame = self._intake.admit(frame)
        if not instructions:
            return self._run(frame, ())
        results = Results()
        for part, due in split_at(instructions, frame, self._intake.channels):
            results.extend(self._run(part, due))
        return results

    def _refuse_bad_settings(self) -> None:
        for each in self._analyses:
            if each.refusal:
                raise InputError(each.refusal)

    def _to_run(self, suited: Sequence[Analysis]) -> Sequence[Analysis]:
        return suited

    def _start_afresh(self, channels: Sequence[Channel], profile: Profile, carried: Iterable[Alarm]) -> None:
        wiring = Wiring(channels)
        suited = [analysis for analysis in catalogue_of(profile).analyses if analysis.suits(wiring, profile)]
        if not any(analysis.roles for analysis in suited):
            raise InputError(_nothing_to_monitor(wiring))
        self._standing, self._analyses = StandingAlarms(carried), list[IsolatedAnalysis]()
        for analysis in self._to_run(suited):
            earlier = [series for each in self._analyses for series in each.series]
            if (isolated := IsolatedAnalysis(analysis, wiring, profile, self._standing, earlier)).has_work:
                self._analyses.append(isolated)
        self._profile, self._limits, self._kept = profile, profile.limits, dict[str, Json]()
        self.warnings: Sequence[str] = tuple(wiring.warnings)

    def _run(self, frame: Frame, instructions: Sequence[Instruction]) -> Results:
        findings = Findings(limits=self._limits, instructions=instructions)
        for instruction in instructions:
            self._follow(instruction, frame.start_s, findings)
        if self._end_s is not None:
            findings.after_gap = note_gap(self._end_s, frame.start_s, findings)
        self._end_s, frame = frame.end_s, self.pressure_lines.process(frame)
        findings.standing, findings.kept_before = tuple(self._standing.alarms), self._kept
        if times_s := reading_times_s(frame.start_s, frame.end_s):
            findings.vitals = Vitals(times_s[-1])
        for each in self._analyses:
            each.process(frame, findings)
            if each.is_down:
                findings.failed = (*findings.failed, each.analysis.name)
        self._kept = self._kept | findings.kept if findings.kept else self._kept
        self._report_failures(frame, findings)
        findings.trends.sort(key=_TREND_ORDER)
        findings.events.sort(key=_event_order)
        findings.alarms.sort(key=attrgetter("changed_s"))
        return findings

    def _report_failures(self, frame: Frame, findings: Findings) -> None:
        if self._rate_shown_s is None or findings.after_gap:
            self._rate_shown_s = frame.start_s
        if findings.vitals and findings.vitals.hr_bpm is not None:
            self._rate_shown_s = frame.end_s
        for each in self._analyses:
            if each.is_alarming:
                findings.alarms += (reports := each.report(frame, self._priority_of_failure(each, frame.end_s)))
                self._standing.note(reports)

    def _priority_of_failure(self, failed: IsolatedAnalysis, now_s: float) -> Priority:
        has_standby = any(each.analysis.name == failed.analysis.standby and not each.is_down for each in self._analyses)
        is_covered = has_standby and now_s - (self._rate_shown_s or 0.0) < TAKEOVER_S
        return Priority.HIGH if failed.analysis.gives_heart_rate and not is_covered else Priority.MEDIUM

    def _follow(self, instruction: Instruction, now_s: float, findings: Findings) -> None:
        time_s, name, values = instruction
        if name in (MARK, CORRECTION):
            [change] = mark_changes_in([instruction])
            marks = (change.old, WITHDRAWN_CHANNEL), (change.new, MARK_CHANNEL)
            findings.events += (Event(m.text, channel, m.start_s, m.end_s, now_s) for m, channel in marks if m)
        elif name == CALIBRATION:
            self.pressure_lines.follow(calibration := validated(Calibration, values))
            findings.kept[CALIBRATION] = {**values, "note": ""}
            if calibration.note:
                findings.events.append(Event(calibration.note, CALIBRATION, time_s, time_s, now_s))
        elif name == LIMITS:
            self._limits, findings.kept[LIMITS] = limits_in_force(self._profile, values), values
        elif name == RESTART:
            findings.alarms += self._restart(validated(Restart, values), now_s, is_now=time_s > now_s - ROUNDING_S)
        elif any(name in each.analysis.kept for each in self._analyses):
            self._kept = self._kept | {name: values}
        findings.limits = self._limits

    def _restart(self, restart: Restart, now_s: float, *, is_now: bool) -> list[Alarm]:
        """Returns the alarms that it ends. If it lies before the first sample at hand, only its settings matter."""
        was_running = self._end_s is not None
        carried = list(self._standing.alarms.values()) if was_running else restart.alarms if is_now else []
        profile = catalogue_of(self._profile).stored_profile(restart.profile)
        self._start_afresh(restart.channels_then(self._intake.channels), profile, carried)
        if is_now and restart.after_s is not None:
            self._end_s = min(restart.after_s, now_s)
        # Losing a signal ends no alarm, and neither does an analysis that cannot be built.
        waiting = [each for each in catalogue_of(profile).analyses if set(each.roles) & set(restart.awaited)]
        waiting += (each.analysis for each in self._analyses if each.is_down)
        return self._standing.end_unclaimed(now_s, {name for each in waiting for name in each.alarm_names})


class BedsidePipeline(Pipeline):
    """For a live bed, which has to monitor what it can: an analysis that cannot use its settings only alarms."""

    @property
    def may_alarm_any_moment(self) -> bool:
        """Otherwise alarms are only raised at the moments of `reading_times_s`, and frames can wait for those."""
        return any(each.may_alarm_any_moment for each in self._analyses)

    def _refuse_bad_settings(self) -> None:
        pass


def _event_order(event: Event) -> tuple[float, str, str, float]:
    """A mark and its withdrawal stay in the order in which they were given."""
    channel = MARK_CHANNEL if event.channel == WITHDRAWN_CHANNEL else event.channel
    return event.known_s, event.name, channel, event.start_s


def _nothing_to_monitor(wiring: Wiring) -> str:
    if wiring.warnings:
        return f"there is nothing to monitor. {wiring.warnings[0]}"
    if wiring.resp is not None:
        return "there is nothing to monitor, since a fetus's breathing is not. Give --profile preterm, term or adult."
    if not wiring.channels:
        return "there is nothing to monitor, since it holds no signals. Choose the file that has the samples."
    labels = ", ".join(repr(channel.label) for channel in wiring.channels[:12])
    return (
        f"there is nothing to monitor: no channel is known as ECG, pressure, EEG or another signal to monitor. It has "
        f"{labels}. Give one a role, with --channel ecg=LABEL or under `channels` in a ward file."
    )
