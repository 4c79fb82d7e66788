"""What the second process does: it holds pipelines, and answers requests about them in order."""

import gc
import signal
import traceback
from collections.abc import Callable, Sequence
from dataclasses import fields
from itertools import accumulate, pairwise
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from acquisition.channels import Channel
from acquisition.frames import Frame
from acquisition.recording import Instruction
from monitor.core.calibration import PressureLines
from monitor.core.pipeline import BedsidePipeline
from monitor.core.profile import Profile
from monitor.core.results import Results
from monitor.runtime.warm_up import rehearse
from perimon_errors import InputError

_results_of = attrgetter(*(field.name for field in fields(Results)))  # without what stages tell each other


class PackedFrame(NamedTuple):
    """Pickles far sooner than an array for each channel."""

    start_s: float
    end_s: float
    counts: Sequence[int]
    values: bytes

    @classmethod
    def of(cls, frame: Frame) -> "PackedFrame":
        values = np.concatenate(frame.samples, dtype=np.float64).tobytes()
        return cls(frame.start_s, frame.end_s, [*map(len, frame.samples)], values)

    def unpacked(self) -> Frame:
        values = np.frombuffer(self.values).copy()  # kernels are compiled for arrays that can be written to
        edges = pairwise(accumulate(self.counts, initial=0))
        return Frame(self.start_s, self.end_s, tuple([values[first:end] for first, end in edges]))


class Outline(NamedTuple):
    """What a bed has to know of its pipeline between frames."""

    trends: Sequence[tuple[str, str]]
    warnings: Sequence[str]
    may_alarm_any_moment: bool

    @classmethod
    def of(cls, pipeline: BedsidePipeline) -> "Outline":
        return cls(pipeline.trends, pipeline.warnings, pipeline.may_alarm_any_moment)


class Desk:
    def __init__(self) -> None:
        self._pipelines: dict[int, BedsidePipeline] = {}
        self._told: dict[int, Outline] = {}

    def prepare(self) -> None:
        rehearse()
        gc.freeze()

    def start(self, number: int, channels: Sequence[Channel], profile: Profile) -> Outline:
        self._pipelines[number] = pipeline = BedsidePipeline(channels, profile)
        self._told[number] = Outline.of(pipeline)
        return self._told[number]

    def process(
        self, number: int, frame: PackedFrame, instructions: Sequence[Instruction]
    ) -> tuple[Results, Outline | None]:
        """The outline is only given when it has changed."""
        pipeline = self._pipelines[number]
        results = Results(*_results_of(pipeline.process(frame.unpacked(), instructions)))
        if (outline := Outline.of(pipeline)) == self._told[number]:
            return results, None
        self._told[number] = outline
        return results, outline

    def pressure_lines(self, number: int) -> PressureLines:
        return self._pipelines[number].pressure_lines

    def drop(self, number: int) -> None:
        del self._pipelines[number], self._told[number]


def serve(pipe: Any) -> None:
    """A request is a method of `Desk` and its arguments. They come several at a time, and so go the answers."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a server that is told to stop still has its last samples analysed
    desk = Desk()
    while True:
        pipe.send([_answer(getattr(desk, method), arguments) for method, arguments in pipe.recv()])


def _answer(method: Callable[..., object], arguments: Sequence[object]) -> object:
    """An error is an answer too, in a form that is sure to survive pickling."""
    try:
        return method(*arguments)
    except InputError as error:
        return InputError(str(error))
    except Exception as error:
        plain = RuntimeError(f"{type(error).__name__}: {error}")
        plain.add_note(traceback.format_exc())
        return plain
