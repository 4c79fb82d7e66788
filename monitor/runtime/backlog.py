"""Samples of a live bed that have been recorded, and wait to be analysed."""

import math
from collections import deque
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from acquisition.channels import Channel
from acquisition.frames import Frame
from acquisition.recording import Annotation
from algorithms.vitals.rate import reading_times_s

MOST_VALUES = 2**22  # 32 MB, or nearly 9 minutes of 8 channels at 1000 Hz
LONGEST_JOINED_S = 10.0


class Arrival(NamedTuple):
    frame: Frame
    channels: Sequence[Channel]
    marks: Sequence[Annotation]


class Backlog:
    """When it is full the oldest samples go unanalysed, but their marks are kept."""

    def __init__(self) -> None:
        self._arrivals: deque[Arrival] = deque()
        self._sizes: deque[int] = deque()
        self._size = 0
        self._due_to_s = -math.inf  # the end of the last arrival that cannot wait

    def __bool__(self) -> bool:
        return bool(self._arrivals)

    @property
    def end_s(self) -> float:
        return self._arrivals[-1].frame.end_s if self._arrivals else 0.0

    @property
    def is_due(self) -> bool:
        """Whether it holds a mark, or a moment at which alarms are checked. Other samples can wait for the next."""
        return bool(self._arrivals) and self._arrivals[0].frame.start_s < self._due_to_s

    def is_longer_than(self, duration_s: float) -> bool:
        totals_s = accumulate(each.frame.end_s - each.frame.start_s for each in self._arrivals)
        return any(total_s > duration_s for total_s in totals_s)

    def add(self, arrival: Arrival) -> None:
        frame = arrival.frame
        self._arrivals.append(arrival)
        self._sizes.append(size := sum(map(len, frame.samples)))
        self._size += size
        if arrival.marks or reading_times_s(frame.start_s, frame.end_s):
            self._due_to_s = frame.end_s
        while self._size > MOST_VALUES and len(self._arrivals) > 1:
            dropped, oldest = self._pop(), self._arrivals[0]
            self._arrivals[0] = oldest._replace(marks=[*dropped.marks, *oldest.marks])
            if dropped.marks:
                self._due_to_s = max(self._due_to_s, oldest.frame.end_s)

    def take(self) -> Arrival:
        """The oldest, joined with those that follow without a break, since long frames cost far less."""
        taken = [first := self._pop()]
        while self._arrivals and taken[-1].frame.end_s - first.frame.start_s < LONGEST_JOINED_S:
            following = self._arrivals[0]
            if following.frame.start_s != taken[-1].frame.end_s or following.channels != first.channels:
                break
            taken.append(self._pop())
        if len(taken) == 1:
            return first
        frame = Frame(
            first.frame.start_s,
            taken[-1].frame.end_s,
            tuple(map(np.concatenate, zip(*[each.frame.samples for each in taken], strict=True))),
        )
        return Arrival(frame, first.channels, [mark for each in taken for mark in each.marks])

    def _pop(self) -> Arrival:
        self._size -= self._sizes.popleft()
        return self._arrivals.popleft()
