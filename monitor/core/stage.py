"""One step of the pipeline: what it is given, and what it adds to."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from acquisition.frames import Frame
from acquisition.recording import Instruction
from algorithms.ecg.beats import Beat
from algorithms.oximetry.pleth import PlethPulse, PlethStatus
from algorithms.pressure.pulses import LineStatus
from algorithms.vitals.rate import EcgState
from monitor.core.alarms.limits import Limits
from monitor.core.results import Json, Reading, Results


class ChannelPresence(NamedTuple):
    known_s: float
    channel: int
    present: bool


@dataclass(kw_only=True)
class Findings(Results):
    """What the stages so far have found in one frame. A stage reads it, and adds its own results."""

    limits: Limits
    instructions: Sequence[Instruction] = ()  # they hold from the frame's start; a stage skips those not meant for it
    after_gap: bool = False
    failed: Collection[str] = ()  # the earlier analyses that gave nothing for this frame, because of an error
    standing: Collection[tuple[str, str]] = ()  # the names and channels of the alarms at the frame's start
    kept_before: Mapping[str, Json] = field(default_factory=dict)
    dead_channels: Collection[int] = ()  # at the frame's start; `presence` has the changes since
    presence: list[ChannelPresence] = field(default_factory=list)
    ecg_states: list[EcgState] = field(default_factory=list)  # at the frame's start, and each change since
    line: list[LineStatus] = field(default_factory=list)
    pleth: list[PlethPulse | PlethStatus] = field(default_factory=list)  # only if it is the subject's own
    trace: list[Beat] = field(default_factory=list)  # the readings of a heart-rate trace
    rated_s: list[float] = field(default_factory=list)  # the moments at which a heart rate, or its absence, was known

    def heartbeats(self, *, from_ecg: bool) -> list[Beat]:
        """The ECG's beats, or else the pulses or a trace's readings as beats. Their timing differs too much to mix."""
        if from_ecg:
            return self.beats
        return self.trace or [Beat(pulse.time_s, pulse.known_s, pulse.interval_ms) for pulse in self.pulses]

    def stands(self, name: str, at_s: float, channel: str = "") -> bool:
        """Whether that alarm of an earlier analysis stands at a moment of this frame."""
        for alarm in reversed(self.alarms):
            if alarm.name == name and alarm.channel == channel and alarm.changed_s <= at_s:
                return alarm.cleared_s is None
        return (name, channel) in self.standing

    def show(self, reading: Reading) -> None:
        """Put a further number on the screen, if this frame brings any."""
        if self.vitals:
            self.vitals = self.vitals._replace(readings=(*self.vitals.readings, reading))

    def last_kept(self, name: str) -> Json | None:
        return self.kept.get(name) or self.kept_before.get(name)


class Stage(Protocol):
    """Feeds algorithms from a frame and from what earlier stages found, and names their results.

    A stage keeps the algorithms' promises: however the signal is cut into frames, it adds the same findings, each
    in the frame that holds its `known_s`. A frame may be empty. A stage survives a deep copy, for seeking.
    """

    def process(self, frame: Frame, findings: Findings) -> None: ...
