"""A bed that plays a recording or a simulation, and can be paused, sped up and moved."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from acquisition.frames import Frame
from acquisition.recording import Instruction
from acquisition.replay import LONGEST_FRAME_S, Replay
from monitor.core.alarms.alarm import Alarm
from monitor.core.alarms.annunciator import Acknowledgement, ActiveAlarm, AlarmPresentation
from monitor.core.calibration import calibrated
from monitor.core.instructions import restart_instruction
from monitor.core.results import Results
from monitor.runtime.bed import Bed, BedSetup
from monitor.runtime.checkpoints import Checkpoints
from monitor.runtime.log_writer import LogWriter
from monitor.runtime.logbook import MOST_WAITING, Logbook
from monitor.runtime.messages import BedStatus, PlaybackInfo
from monitor.runtime.outbox import Screens
from monitor.runtime.stretches import ReplayState, Stretches
from monitor.runtime.warm_up import PREPARING, warm_up
from monitor.runtime.waveforms import HISTORY_S, Waveforms
from monitor.storage.cache import Cache
from monitor.storage.database import wall_time
from monitor.storage.script import Script
from perimon_errors import InputError

FASTEST_SPEED = 10_000.0
_LOADING = "The trends of the part that was skipped are still being filled in."
_LOST = "Some earlier trends are missing, since the cache was deleted meanwhile. Start the replay anew to get them."


class _Seek(NamedTuple):
    from_s: float
    target_s: float
    frames: Iterator[Frame]
    preview: Waveforms | None


class ReplayedBed(Bed):
    """A seek skips no sample: it analyses from the last state that is known, out of sight and at full speed.

    What is shown afterwards is therefore what an unbroken run would show. Meanwhile only the waveforms are shown.
    """

    state: ReplayState

    def __init__(
        self,
        setup: BedSetup,
        replay: Replay,
        script: Script,
        logbook: Logbook,
        writer: LogWriter,
        screens: Screens,
        clock: Callable[[], float] = time.monotonic,
        cache: Cache | None = None,
    ) -> None:
        super().__init__(setup, logbook, writer, screens, clock)
        self.replay, self._script = replay, script
        self.state = ReplayState(channels=replay.channels, pipeline=script.pipeline())
        self._stretches = Stretches(cache, script) if cache else None
        self._waveforms = Waveforms(replay.channels, setup.profile)
        self.goes_after: ReplayedBed | None = None  # simulated one by one, the first bed appears that much sooner
        self._can_go_back = setup.kind == "replay"  # a simulation never ends, and must keep nothing for that
        self._checkpoints = Checkpoints(self.state)
        self._seek: _Seek | None = None
        self._given: dict[str, Acknowledgement] = {}
        self._honoured: dict[str, Acknowledgement] = {}  # of those, the ones given before the last seek's target
        self._raised_s: dict[str, float] = {}  # by id, the alarms that the instructions as they now stand lead to

    def control(self, *, paused: bool | None = None, speed: float | None = None, seek_s: float | None = None) -> None:
        with self.lock:
            replay = self.replay
            replay.set_pace(speed=speed or replay.speed, paused=replay.paused if paused is None else paused)
            if seek_s is not None:
                self._start_seek(min(seek_s, replay.recording.duration_s))
            self.publish()

    @property
    def owes_trends(self) -> bool:
        """Whether the log still lacks the trends, events and beats of a part that a seek skipped."""
        return bool(self._stretches and self._stretches.owes_trends)

    def has_raised(self, alarm_id: str) -> bool:
        """The log also holds what was raised, further on, before the user went back and changed a limit."""
        return not self._can_go_back or alarm_id in self._raised_s

    def acknowledge(self, key: str, acknowledgement: Acknowledgement) -> None:
        if self._can_go_back:
            self._given[key] = acknowledgement
        super().acknowledge(key, acknowledgement)

    def presentation(self, active: ActiveAlarm, now: float) -> AlarmPresentation:
        """What stands at a recording's end can never clear, and calls nobody."""
        usual = super().presentation(active, now)
        return usual._replace(flashing=False, sounding=False, reminding=False) if self.replay.ended else usual

    def refusal(self, instruction_name: str) -> str | None:
        if warm_up.is_under_way:
            return PREPARING
        return "The replay is seeking. Try again once it is there." if self._seek else super().refusal(instruction_name)

    def follow(self, instruction: Instruction) -> None:
        self.logbook.forget_from(self.position_s)
        self._checkpoints.drop_after(self.position_s)
        if self._stretches:
            self._stretches.forget_from(self.position_s)
        self._raised_s = {key: time_s for key, time_s in self._raised_s.items() if time_s <= self.position_s}
        self._script.instructions.insert(self.state.instructions_followed, instruction)
        self.state.instructions_followed += 1
        self._process(Frame.empty(self.position_s, self.state.channels), [instruction])

    def _start_seek(self, target_s: float) -> None:
        # From far enough back that the screen gets a full sweep of waveform.
        checkpoint = self._checkpoints.before(target_s - HISTORY_S)
        known = (
            self.state if self.state.pipeline and checkpoint.position_s <= self.position_s <= target_s else checkpoint
        )
        cached = self._stretches and self._stretches.leap(known.position_s, target_s - HISTORY_S)
        if (start := cached or known) is not self.state:
            for name, channel in list(self._own_alarms.standing):
                self._set_own_alarm(name, "", channel=channel)
            self.state, self._waveforms = start, Waveforms(start.channels, self.setup.profile)
        self._honoured = {key: given for key, given in self._given.items() if given.time_s <= target_s}
        for key in list(self.state.annunciator.standing):
            self.state.annunciator.acknowledge(key, self._honoured.get(key))
        frames = self.replay.recording.frames(LONGEST_FRAME_S, self.position_s, target_s)
        self._seek = _Seek(self.position_s, target_s, frames, self._preview(target_s) if self._can_go_back else None)
        if cached and cached.trail:
            self._take(Results(alarms=cached.trail.alarms, kept=cached.kept))
        self.outbox.begin_epoch()

    def _preview(self, target_s: float) -> Waveforms:
        preview = Waveforms(self.replay.channels, self.setup.profile)
        with suppress(InputError, OSError):  # the analysis will meet that too, and say so
            for frame in self.replay.recording.frames(HISTORY_S, max(target_s - HISTORY_S, 0.0), target_s):
                preview.write(calibrated(frame, self.replay.channels, self._script.instructions), [])
        return preview

    def _advance(self) -> bool:
        if warm_up.is_under_way or (self.goes_after and self.goes_after._is_seeking_soundly):
            return False
        if self.logbook.waiting_values > MOST_WAITING / 4 and not self.logbook.failure:
            self._writer.wake()
            return False  # it plays faster than its trends can be written
        if not self._seek and self._stretches and self.owes_trends:
            self.logbook.add(self._stretches.next_owed(), wall_time(), self.position_s)
        frame = next(self._seek.frames, None) if self._seek else self.replay.read()
        if frame is not None:
            for part in self._stretches.parts(frame, self.state) if self._stretches else [frame]:
                self._play(part)
            return self._seek is not None or frame.end_s - frame.start_s >= LONGEST_FRAME_S - 1e-6
        if self._seek:
            self.replay.move_to(self._seek.target_s)
            if self.setup.kind == "simulation":  # its history ends now, however long that took to make
                self.logbook.amend(clock_origin=datetime.now(UTC) - timedelta(seconds=self.position_s))
                self.state.annunciator.drop_latched()  # nobody was there to see them
            self._seek = None
            self.outbox.begin_epoch()
            self.outbox.add(self.state.present())
        return False

    @property
    def _is_seeking_soundly(self) -> bool:
        return self._seek is not None and not self._failure and not self.is_stopped

    def _play(self, frame: Frame) -> None:
        state, now_s, restart = self.state, frame.start_s, []
        if state.pipeline is None:
            state.pipeline, state.trail = self._script.pipeline(), None
            restart.append(
                restart_instruction(
                    now_s, state.position_s, state.channels, self.setup.profile, self._pipeline_alarms()
                )
            )
            restart += (Instruction(now_s, name, values) for name, values in state.kept.items())
        due = self._script.due(state.instructions_followed, frame.end_s)
        state.instructions_followed += len(due)
        self._process(frame, [*restart, *due])
        if self._can_go_back and not self._own_alarms.standing:
            self._checkpoints.offer(state, self._seek.target_s if self._seek else 0.0)

    def _process(self, frame: Frame, instructions: Sequence[Instruction]) -> Results:
        results = super()._process(frame, instructions)
        if self._stretches:
            self._stretches.note(results, self.state)
        return results

    def _active_alarm(self, alarm: Alarm, at: str) -> ActiveAlarm:
        active = super()._active_alarm(alarm, at)
        if self._can_go_back:
            self._raised_s[active.id] = alarm.raised_s
        return active._replace(acknowledgement=self._honoured.get(active.id))

    def _close(self) -> None:
        if self._stretches:
            self.logbook.add(self._stretches.give_up(), wall_time(), self.position_s)
        self.replay.close()

    def _warnings(self) -> Sequence[str]:
        stretches = self._stretches
        own = [_LOADING] * stretches.owes_trends + [_LOST] * stretches.has_lost_some if stretches else []
        return (*self.replay.warnings, *self._script.warnings, *own)

    @property
    def _drawn(self) -> Waveforms | None:
        return self._seek.preview if self._seek and not self._failure else super()._drawn

    @property
    def _in_sight(self) -> bool:
        return self._seek is None or bool(self._failure)

    def _status(self) -> tuple[BedStatus, str]:
        if warm_up.is_under_way and not (self._seek and self._can_go_back):
            return "starting", PREPARING
        if self._seek:
            return ("seeking", "") if self.setup.kind == "replay" else ("starting", "Simulating the bed's history.")
        if self.replay.ended:
            return "ended", "The recording has ended."
        return "paused" if self.replay.paused else "running", ""

    def _playback(self) -> PlaybackInfo | None:
        if self.setup.kind != "replay":
            return None
        replay, seek = self.replay, self._seek
        progress = round((self.position_s - seek.from_s) / max(seek.target_s - seek.from_s, 1e-9), 2) if seek else None
        return PlaybackInfo(
            duration_s=replay.recording.duration_s,
            speed=replay.speed,
            paused=replay.paused,
            seek_progress=progress,
            seek_s=seek.target_s if seek else None,
        )
