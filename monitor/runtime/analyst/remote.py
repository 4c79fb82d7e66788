"""A pipeline in the second process, as its bed sees it."""

import weakref
from collections.abc import Sequence
from concurrent.futures import Future
from itertools import count

from acquisition.channels import Channel
from acquisition.frames import Frame
from acquisition.recording import Instruction
from monitor.core.calibration import PressureLines
from monitor.core.profile import Profile
from monitor.core.results import Results
from monitor.runtime.analyst.courier import Courier
from monitor.runtime.analyst.desk import Outline, PackedFrame

Answer = Future[tuple[Results, Outline | None]]
_numbers = count()


class RemotePipeline:
    """A `BedsidePipeline` whose results can be fetched later."""

    def __init__(self, courier: Courier, channels: Sequence[Channel], profile: Profile) -> None:
        self._courier, self._number = courier, next(_numbers)
        outline: Outline = courier.ask("start", self._number, channels, profile).result()
        self.trends, self.warnings, self.may_alarm_any_moment = outline
        weakref.finalize(self, courier.ask, "drop", self._number).atexit = False

    @property
    def pressure_lines(self) -> PressureLines:
        """A copy."""
        lines: PressureLines = self._courier.ask("pressure_lines", self._number).result()
        return lines

    def process(self, frame: Frame, instructions: Sequence[Instruction] = ()) -> Results:
        return self.fetch(self.submit(frame, instructions))

    def submit(self, frame: Frame, instructions: Sequence[Instruction]) -> Answer:
        return self._courier.ask("process", self._number, PackedFrame.of(frame), instructions)

    def fetch(self, answer: Answer) -> Results:
        """Waits for it, and raises what the pipeline raised."""
        results, outline = answer.result()
        if outline:
            self.trends, self.warnings, self.may_alarm_any_moment = outline
        return results
