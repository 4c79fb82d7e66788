"""What all beds have in common: the thread, the way from a frame to the screens, and failure."""

import logging
import math
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any

from acquisition.frames import Frame
from acquisition.recording import Instruction
from algorithms.ecg.beats import Beat
from monitor.core.alarms.alarm import ANALYSIS_FAILED, BED_ALARMS, NOTICES, Alarm, Priority
from monitor.core.alarms.annunciator import Acknowledgement, ActiveAlarm, AlarmPresentation, Silences
from monitor.core.alarms.condition import Finding
from monitor.core.calibration import CALIBRATION, calibrated
from monitor.core.catalogue import catalogue_of
from monitor.core.results import Results, Vitals
from monitor.runtime.bed_state import BedState
from monitor.runtime.description import BedSetup as BedSetup
from monitor.runtime.description import Describer
from monitor.runtime.log_writer import LogWriter
from monitor.runtime.logbook import Logbook
from monitor.runtime.messages import BedMessage, BedStatus, PlaybackInfo, SignalInfo
from monitor.runtime.outbox import Outbox, Screens
from monitor.runtime.own_alarms import OwnAlarms
from monitor.runtime.pace import ALARM_AFTER_S, BEHIND, Pace
from monitor.runtime.stays import History
from monitor.runtime.waveforms import Waveforms
from monitor.storage.alarms import alarm_id
from monitor.storage.database import wall_time
from monitor.storage.runs import Run, Subject, with_built_in
from perimon_errors import InputError

logger = logging.getLogger(__name__)

STEP_S = 0.08  # most of a step's cost is the same however few samples it takes
RESTART_AFTER_S = 2.0
SOUND_AFTER_S = 10.0  # without another failure; a bed that keeps failing is then one alarm
_SUBJECT_FIELDS = tuple(Subject.model_fields)


class Bed(ABC):
    """It holds `lock` for one step at a time, and never waits for storage. See also `actions.py`."""

    def __init__(
        self,
        setup: BedSetup,
        logbook: Logbook,
        writer: LogWriter,
        screens: Screens,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.setup, self.logbook, self.clock, self._writer = setup, logbook, clock, writer
        self.state = BedState(position_s=logbook.run.reached_s, kept=dict(logbook.run.kept))
        self.silences = Silences()
        if (
            by_plugins := logbook.run.declared | catalogue_of(setup.profile).declared_by_plugins
        ) != logbook.run.declared:
            logbook.amend(declared=by_plugins)
        self.declared = with_built_in(by_plugins)
        self.outbox = Outbox(setup.id, self.declared, screens)
        self.lock = threading.RLock()
        self.acting = threading.RLock()  # held throughout a person's action, which may wait for the disk
        self.stepped_at = clock()
        self.pace = Pace()
        self.on_results: Callable[[Results], None] = lambda _results: None  # must not block
        self._describer = Describer(setup)
        self._stall: ActiveAlarm | None = None  # raised in this bed's name while its thread hung
        self._is_on_screens = False  # until then, they could not place an alarm of it
        self._waveforms: Waveforms | None = None
        self._own_alarms = OwnAlarms()
        self._notices: deque[tuple[str, str]] = deque()
        self._failure, self._failed_at = "", 0.0
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name=f"bed {setup.id}", daemon=True)

    @property
    def run(self) -> Run:
        return self.logbook.run

    @property
    def position_s(self) -> float:
        return self.state.position_s

    @property
    def now_s(self) -> float:
        """The subject's present, which the analysis may be behind."""
        return self.position_s

    @property
    def is_stopped(self) -> bool:
        return self._stopping.is_set()

    @property
    def awaited(self) -> Future[Any] | None:
        return None

    def start(self) -> None:
        self.publish()
        self._set_going()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join()
        with self.acting, self.lock:
            self._close()
            self.logbook.finish()
        self._writer.wake()

    def step(self) -> float:
        """Take in what is due and tell the screens. Returns how long to rest.

        If it leaves something `awaited`, it has only begun, and the call after that has come ends it.
        """
        with self.lock:
            try:
                rest_s = 0.0 if self._advance() else STEP_S
                if self.awaited:
                    return rest_s
                if self._failure and self.state.pipeline and self.clock() - self._failed_at > SOUND_AFTER_S:
                    self._failure = ""
            except Exception as error:  # whatever it was, this bed must say so and the others must go on
                self._fail(error)
                rest_s = RESTART_AFTER_S
            self._set_own_alarm("bed_failed", self._failure)
            self._adopt_stall()
            self._set_own_alarm("falling_behind", BEHIND if self.pace.is_behind else "")
            while self._notices:
                self._set_own_alarm(*self._notices.popleft())
            self._save()
            cause = self.logbook.failure
            self._set_own_alarm("not_saving", cause and f"The database cannot be written ({cause}). Check the disk.")
            self._save()
            self.publish()
            self.stepped_at = self.clock()
            return rest_s

    def notify(self, name: str, detail: str) -> None:
        """Raise one of the `NOTICES`. Safe from any thread."""
        self._notices.append((name, detail))

    def restore(self, history: History) -> None:
        """Put back the alarms that stood when the server stopped. One that was acknowledged reminds at once."""
        self.state.earlier_trends = history.trends
        if history.trends:
            self._blank_vitals("")  # which tells the charts where the stay has got to
        for stored in history.standing:
            covered, given = stored.acknowledged_priority, None
            if covered and stored.acknowledged_at:
                given = Acknowledgement(self.position_s, covered, stored.acknowledged_at, -math.inf)
            self.state.annunciator.report(ActiveAlarm(stored.id, stored.alarm, stored.raised_at, given))
        for alarm, at in history.unsaved:
            self.state.annunciator.report(self._active_alarm(alarm, at))
        self._own_alarms.last_raised_s = dict(history.last_raised_s)
        for _, alarm, *_ in self.state.annunciator.standing.values():
            if self.declared.alarm(alarm.name) in BED_ALARMS and alarm.cleared_s is None:
                self._own_alarms.standing[alarm.name, alarm.channel] = alarm

    def wait_for_journal(self) -> None:  # noqa: B027 - only a live bed has one
        """Until the instructions so far are in the recording."""

    def publish(self) -> None:
        now, alarms = self.clock(), self.state.annunciator.standing if self._in_sight else {}
        standing = {key: (active, self.presentation(active, now)) for key, active in alarms.items()}
        self.outbox.send(self._describe(now), standing, self._drawn)
        self._is_on_screens = True

    def presentation(self, active: ActiveAlarm, now: float) -> AlarmPresentation:
        return self.silences.presentation(active, now)

    def alarm_if_stalled(self) -> None:
        """For another thread. The bed logs the alarm, and in time clears it, if it ever goes on."""
        now = self.clock()
        is_known = self._stall or "falling_behind" in self._own_alarms
        if now - self.stepped_at > ALARM_AFTER_S and self._is_on_screens and not is_known and not self.is_stopped:
            alarm = Alarm(name="falling_behind", priority=Priority.MEDIUM, raised_s=self.position_s, detail=BEHIND)
            self._stall = active = ActiveAlarm(alarm_id(self.run.id, alarm), alarm, wall_time())
            self.outbox.send_at_once(active, self.silences.presentation(active, now))

    def acknowledge(self, key: str, acknowledgement: Acknowledgement) -> None:
        name = self.state.annunciator.standing[key].alarm.name
        self.outbox.add_ended(self.state.annunciator.acknowledge(key, acknowledgement))
        if self.declared.alarm(name) in NOTICES:
            self._set_own_alarm(name, "")

    def refusal(self, instruction_name: str) -> str | None:
        """Why the bed cannot follow that instruction just now."""
        return None if self.state.pipeline else "The bed has no signal yet. Try again once it is running."

    @abstractmethod
    def follow(self, instruction: Instruction) -> None:
        """Apply it at the present moment, and see to it that the same holds when that moment is analysed again."""

    @abstractmethod
    def _advance(self) -> bool:
        """Process what is due; True if more is waiting."""

    @abstractmethod
    def _close(self) -> None: ...

    @abstractmethod
    def _status(self) -> tuple[BedStatus, str]: ...

    def _signals(self) -> list[SignalInfo]:
        return []

    def _warnings(self) -> Sequence[str]:
        return ()

    def _playback(self) -> PlaybackInfo | None:
        return None

    @property
    def _in_sight(self) -> bool:
        return True

    @property
    def _drawn(self) -> Waveforms | None:
        return None if self.pace.is_shedding else self._waveforms

    @property
    def _is_recording(self) -> bool:
        return False

    def _save(self) -> None:
        if not self.logbook.is_saved:
            saves_in_batches = self.setup.kind == "lsl" or not self._in_sight
            may_wait = saves_in_batches and (self.logbook.failure or not self.logbook.is_urgent)
            self._writer.wake(is_urgent=not may_wait)

    def _set_going(self) -> None:
        self._thread.start()

    def _run(self) -> None:
        rest_s = 0.0
        # Even with more waiting, rest for an instant: the lock is not fair, and a request may be waiting for it.
        while not self._stopping.wait(max(rest_s, 0.001)):
            rest_s = self.step()
            self.pace.note(0.0, self.stepped_at)  # a replay that cannot keep up just plays slower

    def _adopt_stall(self) -> None:
        if stall := self._stall:
            self.pace.note_stall(self.clock())
            standing = self._own_alarms.standing.setdefault((stall.alarm.name, ""), stall.alarm)
            if standing is stall.alarm:
                self._take(Results(alarms=[stall.alarm]))
            elif standing.episode != stall.alarm.episode:  # both raised it at once
                self.outbox.add_ended([stall])
            self._stall = None

    def _process(self, frame: Frame, instructions: Sequence[Instruction]) -> Results:
        assert self.state.pipeline
        return self._show(frame, instructions, self.state.pipeline.process(frame, instructions))

    def _show(self, frame: Frame, instructions: Sequence[Instruction], results: Results) -> Results:
        self.state.position_s = frame.end_s
        self._draw(frame, instructions, results.beats)
        self._take(results)
        return results

    def _draw(self, frame: Frame, instructions: Sequence[Instruction] = (), beats: Sequence[Beat] = ()) -> None:
        assert self._waveforms
        if kept := self.state.kept.get(CALIBRATION):
            instructions = [Instruction(-math.inf, CALIBRATION, kept), *instructions]
        self._waveforms.write(calibrated(frame, self.state.channels, instructions) if instructions else frame, beats)

    def _take(self, results: Results) -> None:
        at, shown = wall_time() if results.alarms else "", self._in_sight
        self.state.note(results)
        self.logbook.add(results, at, self.position_s)
        for alarm in results.alarms:
            ended = self.state.annunciator.report(self._active_alarm(alarm, at))
            if shown:
                self.outbox.add_ended(ended)
                change = "cleared" if alarm.cleared_s is not None else "escalated" if alarm.escalated_s else "raised"
                fields = {"bed": self.setup.id, "alarm": alarm.name, "priority": alarm.priority, "change": change}
                logger.info("Bed %s: %s %s", self.setup.id, alarm.name, change, extra=fields)
                if alarm.name == ANALYSIS_FAILED.name and change == "raised":
                    logger.error("Bed %s: %s", self.setup.id, alarm.detail)
        if shown:
            self.outbox.add(results)
            self.on_results(results)

    def _active_alarm(self, alarm: Alarm, at: str) -> ActiveAlarm:
        return ActiveAlarm(alarm_id(self.run.id, alarm), alarm, at)

    def _pipeline_alarms(self) -> list[Alarm]:
        """The conditions that stand, other than the bed's own."""
        alarms = (active.alarm for active in self.state.annunciator.standing.values())
        return [
            alarm for alarm in alarms if alarm.cleared_s is None and self.declared.alarm(alarm.name) not in BED_ALARMS
        ]

    def _blank_vitals(self, note: str) -> None:
        self._take(Results(vitals=Vitals(self.position_s, hr_note=note, pressure_note=note)))

    def _set_own_alarm(
        self, name: str, detail: str, priority: Priority = Priority.MEDIUM, *, channel: str = "", now_s: float = 0.0
    ) -> None:
        """Raise it if there is a detail to give, and clear it if not: at `now_s`, if the analysis is not that far."""
        if not (detail or self._own_alarms.standing):
            return
        finding = Finding(priority, detail=detail) if detail else None
        if alarm := self._own_alarms.update((name, channel), finding, max(self.position_s, now_s)):
            self._take(Results(alarms=[alarm]))

    def _fail(self, error: Exception) -> None:
        expected = isinstance(error, InputError)
        failure = str(error) if expected else f"{type(error).__name__}: {error}. The bed restarts by itself."
        if failure != self._failure:
            logger.error("Bed %s: %s", self.setup.id, failure, exc_info=None if expected else error)
        self._failure, self._failed_at = failure, self.clock()
        self.state.pipeline = None
        self._blank_vitals("Not monitored")

    def _describe(self, now: float) -> BedMessage:
        pipeline = self.state.pipeline
        status, detail = ("failed", self._failure) if self._failure and pipeline is None else self._status()
        return self._describer.describe(
            self.state,
            run=self.run.id,
            **{key: None if status == "vacant" else getattr(self.run, key) for key in _SUBJECT_FIELDS},
            status=status,
            status_detail=detail,
            epoch=self.outbox.epoch,
            clock_origin=self.run.clock_origin.isoformat() if self.run.clock_origin else None,
            traces=self._waveforms.traces if self._waveforms else [],
            montages=self._waveforms.montages if self._waveforms else {},
            signals=self._signals(),
            audio_paused_s=math.ceil(max(0.0, self.silences.audio_paused_until - now)),
            suspended_s=math.ceil(max(0.0, self.silences.suspended_until - now)),
            recording=self._is_recording,
            playback=self._playback(),
            warnings=[*self._warnings(), *(pipeline.warnings if pipeline else ()), *self.pace.warnings],
        )
