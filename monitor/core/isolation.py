"""Runs one analysis so that its failure takes only its own results with it, and says so."""

import math
import os
import traceback
from collections import deque
from collections.abc import Mapping, Sequence
from operator import attrgetter
from pathlib import Path

from acquisition.frames import Frame
from acquisition.recording import Instruction
from acquisition.text import printable
from monitor.core.alarms.alarm import ANALYSIS_FAILED, Alarm, Priority
from monitor.core.alarms.condition import Condition, Finding
from monitor.core.alarms.limits import LimitAlarm
from monitor.core.alarms.standing import StandingAlarms
from monitor.core.analysis import Analysis, Context, Series, undeclared
from monitor.core.catalogue import catalogue_of
from monitor.core.instructions import LIMITS
from monitor.core.plugin_stage import PluginStage
from monitor.core.profile import Profile
from monitor.core.stage import Findings, Stage
from monitor.core.wiring import Wiring
from perimon_errors import InputError

RETRY_AFTER_S = 1.0
# The alarm clears after a quiet time of twice the last interval between failures, so a recurring fault is one alarm.
QUIET_RANGE_S = (10.0, 1800.0)
_MOST_MISSED_INSTRUCTIONS = 100
_LONGEST_CAUSE = 300
_OWN_FOLDERS = tuple(f"{Path(__file__).parents[2] / name}{os.sep}" for name in ("acquisition", "algorithms", "monitor"))
_appended_lists = attrgetter(
    "beats", "pulses", "trends", "events", "alarms", "presence", "ecg_states", "line", "pleth", "trace", "rated_s"
)


class IsolatedAnalysis:
    """A stage that raises is dropped with all that it found in that frame, and a fresh one takes over a second later.

    The fresh one gets the standing alarms, what the analysis had kept, and the instructions that were missed meanwhile.
    """

    def __init__(
        self, analysis: Analysis, wiring: Wiring, profile: Profile, standing: StandingAlarms, earlier: Sequence[Series]
    ) -> None:
        """`earlier` are the trends of the analyses before it, on which it may have limits."""
        self.analysis = analysis
        self.series: Sequence[Series] = ()
        self.refusal = ""  # why the stage cannot be built, if that is for the user to mend
        self.is_down = False
        self._wiring, self._profile, self._standing, self._earlier = wiring, profile, standing, tuple(earlier)
        self._trend_names = frozenset(trend.name for trend in analysis.trends)
        self._stage: Stage | None = None
        self._conditions: Sequence[Condition] = ()
        self._limit_alarms: Mapping[tuple[str, str], Sequence[LimitAlarm]] = {}
        self._missed: deque[Instruction] = deque(maxlen=_MOST_MISSED_INSTRUCTIONS)
        self._alarm = standing.claim(Condition(ANALYSIS_FAILED.name, channel=analysis.name, onset_s=0, recovery_s=0))
        self._cause = ""
        self._failed_s, self._quiet_s = -math.inf, QUIET_RANGE_S[0]
        try:
            self._build()
        except Exception as error:
            self.is_down, self._cause = True, _described(error)
            self.refusal = str(error) if isinstance(error, InputError) else ""

    @property
    def has_work(self) -> bool:
        return bool(self.is_down or self._stage or self._limit_alarms or self._alarm.active)

    @property
    def is_alarming(self) -> bool:
        return self.is_down or self._alarm.active

    @property
    def may_alarm_any_moment(self) -> bool:
        """A stage of Perimon's own says so, if it ever does. A plug-in is not asked."""
        return isinstance(self._stage, PluginStage) or getattr(self._stage, "is_alarm_near", False)

    def process(self, frame: Frame, findings: Findings) -> None:
        if self.is_down and frame.start_s < self._failed_s + RETRY_AFTER_S:
            self._missed += findings.instructions
            return
        before, lengths = vars(findings).copy(), [*map(len, _appended_lists(findings))]
        panels, kept, findings.panels, findings.kept = findings.panels, findings.kept, {}, {}
        if kept:
            findings.kept_before = {**findings.kept_before, **kept}
        try:
            self._run(frame, findings)
        except Exception as error:  # whatever it was, the other analyses must go on
            vars(findings).update(before)
            for items, length in zip(_appended_lists(findings), lengths, strict=True):
                del items[length:]
            self._fail(error, frame.start_s, findings)
        else:
            if panels or kept:
                findings.panels, findings.kept = panels | findings.panels, kept | findings.kept
            findings.instructions = before["instructions"]

    def report(self, frame: Frame, priority: Priority) -> list[Alarm]:
        """Its own alarm, once all analyses have had the frame."""
        if self._failed_s == -math.inf:  # the alarm is from before a restart of the whole pipeline
            self._failed_s = frame.start_s
        if not self.is_down and frame.end_s > (quiet_from_s := self._failed_s + self._quiet_s):
            return self._alarm.end(max(quiet_from_s, frame.start_s))
        if not self._cause:
            return []
        detail = f"{self.analysis.label} stopped ({self._cause}). It restarts by itself, and the other analyses go on."
        return self._alarm.update(frame.start_s, Finding(priority, detail=detail))

    def _build(self) -> None:
        analysis = self.analysis
        context = Context(analysis, self._wiring, self._profile, self._standing, after_failure=self.is_down)
        is_plugin = analysis in catalogue_of(self._profile).plugins
        stage = (
            (PluginStage.built(context, analysis) if is_plugin else analysis.build(context)) if analysis.build else None
        )
        claimed = {condition.name for condition in context.conditions}
        unclaimed = [limit for limit in analysis.limits if limit.alarm not in claimed and (stage or not analysis.build)]
        self._limit_alarms = {
            series: alarms
            for series in (*self._earlier, *context.series)
            if (
                alarms := [
                    context.limit_alarm(limit, series.channel) for limit in unclaimed if limit.trend == series.name
                ]
            )
        }
        self._stage, self.series, self._conditions = stage, tuple(context.series), tuple(context.conditions)

    def _run(self, frame: Frame, findings: Findings) -> None:
        if self.is_down:
            self._build()
            kept = findings.kept_before
            restored = (Instruction(frame.start_s, name, kept[name]) for name in self.analysis.kept if name in kept)
            findings.instructions = [*restored, *self._missed, *findings.instructions]
        trend_count, alarm_count = len(findings.trends), len(findings.alarms)
        if self._stage:
            self._stage.process(frame, findings)
        if self._limit_alarms:
            self._check_limits(frame.start_s, findings)
        self._require_declared(findings, trend_count, alarm_count)
        if len(findings.alarms) > alarm_count:
            self._standing.note(findings.alarms[alarm_count:])
        if self.is_down:
            self._missed.clear()
            self.is_down = False

    def _check_limits(self, start_s: float, findings: Findings) -> None:
        if any(instruction.name == LIMITS for instruction in findings.instructions):
            for alarm in (alarm for alarms in self._limit_alarms.values() for alarm in alarms):
                if getattr(findings.limits, alarm.limit.key) is None:
                    findings.alarms += alarm.condition.end(start_s)
        for _, known_s, name, channel, value in findings.trends:
            for alarm in self._limit_alarms.get((name, channel), ()):
                findings.alarms += alarm.check(known_s, value, findings.limits)

    def _require_declared(self, findings: Findings, trend_count: int, alarm_count: int) -> None:
        analysis = self.analysis
        for trend in findings.trends[trend_count:]:
            if trend.name not in self._trend_names:
                raise undeclared(analysis, "trends", trend.name)
        for alarm in findings.alarms[alarm_count:]:
            if alarm.name not in analysis.alarm_names:
                raise undeclared(analysis, "alarms", alarm.name)
        for name in findings.panels:
            if name not in analysis.panels:
                raise undeclared(analysis, "panels", name)
        for name in findings.kept:
            if name not in analysis.kept:
                raise undeclared(analysis, "kept", name)

    def _fail(self, error: Exception, now_s: float, findings: Findings) -> None:
        shortest_s, longest_s = QUIET_RANGE_S
        interval_s = now_s - self._failed_s
        quiet_s = min(max(2 * interval_s, shortest_s), longest_s) if interval_s < longest_s else shortest_s
        self._quiet_s = max(quiet_s, self._quiet_s) if self._alarm.active else quiet_s
        if not self.is_down:
            findings.panels |= {name: {} for name in self.analysis.panels}  # a stale picture must not pass for current
        self.is_down, self._stage, self._failed_s, self._cause = True, None, now_s, _described(error)
        self._missed += findings.instructions
        self._standing.roll_back(self._conditions)


def _described(error: Exception) -> str:
    """With the place, which is what the author needs: in a plug-in's own file, if the error passed through one."""
    if isinstance(error, InputError):
        return printable(str(error)).removesuffix(".")[:_LONGEST_CAUSE]
    frames = traceback.extract_tb(error.__traceback__)
    written = [frame for frame in frames if "site-packages" not in frame.filename] or frames
    last = ([frame for frame in written if not frame.filename.startswith(_OWN_FOLDERS)] or written)[-1]
    cause = printable(f"{type(error).__name__}: {error}")[:_LONGEST_CAUSE]
    return f"{cause}, at {printable(Path(last.filename).name)}, line {last.lineno}"
