"""A bed fed by live streams."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from datetime import UTC, datetime
from operator import attrgetter
from typing import NamedTuple, Protocol

from acquisition.channels import Channel, ChannelOptions, Role
from acquisition.formats.perimon.writer import as_stored
from acquisition.frames import Frame
from acquisition.recording import Annotation, Instruction
from acquisition.source import Source
from monitor.analyses.vitals.sources import heart_roles
from monitor.core.alarms.alarm import Priority
from monitor.core.calibration import CALIBRATION
from monitor.core.catalogue import catalogue_of
from monitor.core.instructions import CORRECTION, LIMITS, MARK, SIGNALS, restart_instruction
from monitor.core.intake import NO_DATA_AFTER_S
from monitor.core.pipeline import BedsidePipeline
from monitor.core.results import Results
from monitor.runtime.analyst.analysts import Analyst
from monitor.runtime.analyst.remote import Answer, RemotePipeline
from monitor.runtime.backlog import Arrival, Backlog
from monitor.runtime.bed import BedSetup
from monitor.runtime.log_writer import LogWriter
from monitor.runtime.logbook import Logbook
from monitor.runtime.messages import BedStatus, SignalInfo
from monitor.runtime.outbox import Screens
from monitor.runtime.stay_signals import StaySignals
from monitor.runtime.stepper import ReceivingBed
from monitor.runtime.warm_up import PREPARING
from monitor.runtime.waveforms import Waveforms
from monitor.storage.recorder import Recorder

JOURNAL_PATIENCE_S = 2.0
LONGEST_PREPARATION_S = 180.0
CONNECTING_S = 6.0  # finding a stream and opening it takes a few seconds
LONGEST_REST_S = 0.3  # between steps, and for samples that wait for more
STALE_AFTER_S = 1.0  # of samples that wait, until the numbers must not pass for present ones


class LiveSource(Source, Protocol):
    @property
    def origin(self) -> datetime | None:
        """The wall time of signal time zero, once there is one."""

    @property
    def is_complete(self) -> bool:
        """Whether every stream has been found, now or earlier."""

    @property
    def gives_float32(self) -> bool:
        """Whether its values need no rounding to be recorded."""

    def take_marks(self) -> Sequence[Annotation]:
        """Those that lie in the frame last read, or in a gap before it."""


class _Submitted(NamedTuple):
    pipeline: RemotePipeline
    frame: Frame
    instructions: Sequence[Instruction]
    answer: Answer


class LiveBed(ReceivingBed):
    """Samples are recorded and drawn as they come, and analysed in a later step, when alarms are next checked.

    Without samples signal time stands still, so their absence is timed by the wall clock.
    """

    def __init__(
        self,
        setup: BedSetup,
        source: LiveSource,
        options: ChannelOptions,
        recorder: Recorder,
        logbook: Logbook,
        writer: LogWriter,
        screens: Screens,
        clock: Callable[[], float] = time.monotonic,
        analyst: Analyst | None = None,
    ) -> None:
        super().__init__(setup, logbook, writer, screens, clock)
        self._source, self._options, self._recorder = source, options, recorder
        self._overdue_at, self._ready_by = clock() + CONNECTING_S, clock() + LONGEST_PREPARATION_S
        since_s = (datetime.now(UTC) - origin).total_seconds() if (origin := self.run.clock_origin) else 0.0
        # What the clock read at signal time zero, going by the latest samples.
        self._zero_at = clock() - max(since_s, self.position_s)
        self._backlog, self._is_catching_up, self._analyse_by = Backlog(), False, -math.inf
        self._source_error: Exception | None = None
        self._analyst = analyst or Analyst()
        self._submitted: _Submitted | None = None
        self.signals = StaySignals(self.state.kept.get(SIGNALS, {}), heart_roles(setup.profile))
        self._signals_due_at = clock() + CONNECTING_S  # the streams come one by one
        self._signal_infos = self.signals.described()
        self._signals_checked: object = None  # what they were last checked against
        self._is_restart_due = False

    @property
    def now_s(self) -> float:
        return max(self.clock() - self._zero_at, self.position_s) if self._is_behind else self.position_s

    @property
    def awaited(self) -> Answer | None:
        return self._submitted.answer if self._submitted else None

    @property
    def is_analysed_elsewhere(self) -> bool:
        return isinstance(self.state.pipeline, RemotePipeline)

    @property
    def is_step_due(self) -> bool:
        return self._is_analysis_due or self.clock() - self.stepped_at > LONGEST_REST_S

    @property
    def _is_analysis_due(self) -> bool:
        return self._backlog.is_due or (bool(self._backlog) and self.may_alarm_any_moment)

    @property
    def _is_behind(self) -> bool:
        return self._is_catching_up or "no_data" in self._own_alarms

    def receive(self) -> Frame | None:
        """They are recorded and drawn. An error is left to the next step."""
        with self.lock:
            try:
                if not (self.is_stopped or self._source_error) and (frame := self._source.read()) is not None:
                    # Rounded, so that the recording, analysed later, gives the same results.
                    self._receive(frame if self._source.gives_float32 else as_stored(frame))
                    return frame
            except Exception as error:
                self._source_error = error
            return None

    def refusal(self, instruction_name: str) -> str | None:
        if instruction_name == CALIBRATION and self._is_behind:
            return "The bed has no present samples to go by. Try again once it is running."
        return None if instruction_name in (LIMITS, SIGNALS) else super().refusal(instruction_name)

    def follow(self, instruction: Instruction) -> None:
        if self._submitted:  # the present moves on with it
            self._fetch(self._submitted)
            instruction = instruction._replace(time_s=self.position_s)
        if self.state.pipeline is None:
            self._take(Results(kept={instruction.name: instruction.values}))
        else:
            if instruction.name in (MARK, CORRECTION):
                instruction = instruction._replace(time_s=self.now_s)
            self._recorder.note([instruction])
            self._process(Frame.empty(self.position_s, self.state.channels), [instruction])

    def wait_for_journal(self) -> None:
        self._recorder.wait(JOURNAL_PATIENCE_S)

    def set_signal(self, role: Role, label: str | None, *, taken_off: bool) -> None:
        """Taking one off also ends the alarms that were waiting for it, which takes a restart of the pipeline."""
        (self.signals.take_off if taken_off else self.signals.put_back)(role, label)
        self._is_restart_due = True
        self.check_signals()

    def check_signals(self) -> None:
        """Keep what has changed in them, and alarm for those that are missing."""
        source, signals = self._source, self.signals
        if signals.is_known:
            signals.intend(self._options, source.channels, is_complete=source.is_complete)
        self._keep_signals()
        missing = {str(role): finding for role, finding in signals.findings()}
        for role, finding in missing.items():
            self._set_own_alarm("signal_missing", finding.detail, finding.priority, channel=role)
        states = {info.role: info.state for info in self._signal_infos}
        for role in self._own_alarms.channels_of("signal_missing"):
            if role not in missing and (signals.is_known or states.get(role) == "taken_off"):
                self._set_own_alarm("signal_missing", "", channel=role)

    def _check_changed_signals(self) -> None:
        self._signals_due_at = self.clock() + 1
        facts = self._source.channels, self._source.is_complete, self.signals.revision
        if facts != self._signals_checked:
            self.check_signals()
            self._signals_checked = facts

    def _keep_signals(self) -> None:
        self._signal_infos = self.signals.described()
        if self._signal_infos and (kept := self.signals.kept) != self.state.kept.get(SIGNALS):
            self._take(Results(kept={SIGNALS: kept}))

    def _advance(self) -> bool:
        is_ready = self.is_analysed_elsewhere or self._analyst.is_ready()
        if not self._submitted:
            self._check_source()
            if is_ready and self._backlog and (self._is_analysis_due or self.clock() >= self._analyse_by):
                self._analyse(*self._backlog.take())
            elif not is_ready and self.clock() > self._ready_by:
                self.pace.note_stall(self.clock())
        if self._submitted:
            if not self._submitted.answer.done():
                return False
            self._fetch(self._submitted)
        self._set_own_alarm("not_recording", self._recorder.failure)
        self._set_own_alarm("disk_low", self._recorder.disk_warning, Priority.LOW)
        self._is_catching_up = self._backlog.is_longer_than(STALE_AFTER_S if is_ready else 0)
        return is_ready and self._backlog.is_due

    def _check_source(self) -> None:
        if error := self._source_error:
            self._source_error = None
            raise error
        if self.clock() >= self._overdue_at and not self._backlog:
            self._miss_samples()
        self._set_own_alarm("not_monitored", "")
        if self.clock() >= self._signals_due_at:
            self._check_changed_signals()

    def _miss_samples(self) -> None:
        if "no_data" not in self._own_alarms:
            self._set_own_alarm("no_data", "No samples are arriving. Check the sender and the network.")
            self._blank_vitals("No data")
        self.signals.note_silence()
        profile, now_s = self.setup.profile, self.clock() - self._zero_at
        for analysis in catalogue_of(profile).analyses:
            if analysis.overdue and (overdue := analysis.overdue(self.state.kept, profile, now_s)):
                self._set_own_alarm("no_data", f"No samples are arriving. {overdue}", Priority.HIGH)

    def _receive(self, frame: Frame) -> None:
        if self.run.clock_origin != self._source.origin:
            self.logbook.amend(clock_origin=self._source.origin)
        # The samples come first: if the analysis fails on them, they are all the more worth having.
        self._recorder.write(frame, self._source.channels, self._source.origin)
        channels, now = self.signals.analysed(frame, self._source.channels), self.clock()
        if self._waveforms and channels == self.state.channels and self._waveforms.end_s >= self._backlog.end_s:
            self._draw(frame)
        self._backlog.add(Arrival(frame, channels, self._source.take_marks()))
        self._analyse_by, self._overdue_at = now + LONGEST_REST_S, now + NO_DATA_AFTER_S
        self._zero_at = now - frame.end_s
        self._set_own_alarm("no_data", "", now_s=frame.start_s)

    def _analyse(self, frame: Frame, channels: Sequence[Channel], marks: Sequence[Annotation]) -> None:
        after_s, self.state.position_s = self.position_s, frame.start_s
        instructions = [
            Instruction(start_s, MARK, {"text": text, "duration_s": duration_s}) for start_s, duration_s, text in marks
        ]
        if self.state.pipeline is None or self.state.channels != channels or self._is_restart_due:
            self.state.position_s = frame.end_s  # should the start fail, these samples are past all the same
            restart = self._start_pipeline(channels, frame.start_s, after_s or None)
            instructions = sorted([*restart, *instructions], key=attrgetter("time_s"))  # as a later analysis has them
        if instructions:
            self._recorder.note(instructions)
        if isinstance(pipeline := self.state.pipeline, RemotePipeline):
            self._submitted = _Submitted(pipeline, frame, instructions, pipeline.submit(frame, instructions))
            if self._waveforms and self._waveforms.end_s < frame.end_s:  # so that later samples can be drawn at once
                self._draw(frame, instructions)
        else:
            self._process(frame, instructions)

    def _fetch(self, submitted: _Submitted) -> None:
        self._submitted = None
        self._show(submitted.frame, submitted.instructions, submitted.pipeline.fetch(submitted.answer))

    def _show(self, frame: Frame, instructions: Sequence[Instruction], results: Results) -> Results:
        assert isinstance(self.state.pipeline, (BedsidePipeline, RemotePipeline))
        self.may_alarm_any_moment = self.state.pipeline.may_alarm_any_moment
        return super()._show(frame, instructions, results)

    def _start_pipeline(self, channels: Sequence[Channel], now_s: float, after_s: float | None) -> list[Instruction]:
        """Returns what it has to be told in order to carry on from the one before."""
        state, self._is_restart_due = self.state, False
        self._keep_signals()
        state.pipeline = self._analyst.start_pipeline(channels, self.setup.profile)
        if state.channels != channels:
            state.earlier_trends = tuple(dict.fromkeys((*state.earlier_trends, *state.latest_trends)))
            state.channels, state.latest_trends, state.panels = channels, {}, {}
            self._waveforms = Waveforms(channels, self.setup.profile)
            self.outbox.begin_epoch()
        restart = restart_instruction(
            now_s, after_s, channels, self.setup.profile, self._pipeline_alarms(), self.signals.awaited
        )
        return [restart, *(Instruction(now_s, name, values) for name, values in state.kept.items())]

    def _close(self) -> None:
        self._end_step()
        if self._backlog and self.state.pipeline:  # what is recorded is analysed
            self._analyse_by = -math.inf
            self.step()
            self._end_step()
        self._source.close()
        self._recorder.close()

    def _end_step(self) -> None:
        if answer := self.awaited:
            wait([answer])
            self.step()

    def _warnings(self) -> Sequence[str]:
        return (*self._source.warnings, *self.signals.warnings)

    def _signals(self) -> list[SignalInfo]:
        return self._signal_infos

    @property
    def _is_recording(self) -> bool:
        return self._recorder.is_recording

    def _status(self) -> tuple[BedStatus, str]:
        if "no_data" in self._own_alarms:
            return "waiting", next(iter(self._source.warnings), "No samples are arriving.")
        if self._is_catching_up:
            return "starting", f"{PREPARING} No sample is lost."
        return ("running", "") if self.state.pipeline else ("starting", "Looking for the streams.")
