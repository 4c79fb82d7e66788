"""One stream's samples on the bed's grid, waiting to be read."""

import math
from collections import deque

import numpy as np

from acquisition.frames import Samples, sample_index
from acquisition.lsl.stamps import Dejitterer, Run
from acquisition.ring import RingBuffer

BUFFER_S = 30.0  # of wall time
_MOST_BUFFERED_VALUES = 2**24  # 128 MB
_SLIP_AT_S = 0.003
_SMOOTHING_S = 2.0


def buffered_samples(rate_hz: float, channel_count: int, speed: float) -> int:
    return min(math.ceil(BUFFER_S * rate_hz * max(speed, 1.0)), _MOST_BUFFERED_VALUES // channel_count)


class Track:
    """Outlives connections: a sender that returns with the same channels carries on in the same track."""

    def __init__(self, rate_hz: float, channel_count: int, speed: float) -> None:
        self.rate_hz = rate_hz
        self.channel_count = channel_count
        self.speed = speed
        self.reader = Dejitterer(rate_hz)
        self.heard_s = -math.inf  # when samples last arrived
        self.newly_connected = True
        self.shift_s = 0.0  # mends stamps that are not on the receiver's clock
        self.next_index = 0
        self._capacity = buffered_samples(rate_hz, channel_count, speed)
        self._ring = RingBuffer(self._capacity, channel_count)
        self._spans: deque[list[int]] = deque()  # first and end index of each unread stretch
        self._misalignment = 0.0  # smoothed, in samples

    @property
    def end_s(self) -> float:
        return self.next_index / self.rate_hz

    def spans_s(self) -> list[tuple[float, float]]:
        return [(first / self.rate_hz, end / self.rate_hz) for first, end in self._spans]

    def skip_to(self, index: int) -> None:
        self.next_index, self._misalignment = index, 0.0

    def write(self, samples: Samples) -> int:
        """Append samples; gives how many unread ones they displaced."""
        if not len(samples):
            return 0
        first, self.next_index = self.next_index, self.next_index + len(samples)
        self._ring.write(first, samples)
        if self._spans and self._spans[-1][1] == first:
            self._spans[-1][1] = self.next_index
        else:
            self._spans.append([first, self.next_index])
        return self.forget_before(self.next_index - self._capacity)

    def slip(self, run: Run, due_end_s: float) -> Samples:
        """The run's samples, with as few repeated or left out as keeps its end at `due_end_s`."""
        count = len(run.samples)
        misalignment = due_end_s * self.rate_hz - (self.next_index + count)
        self._misalignment += (misalignment - self._misalignment) * min(1.0, count / self.rate_hz / _SMOOTHING_S)
        excess = abs(self._misalignment) - max(1.0, _SLIP_AT_S * self.rate_hz)
        if excess <= 0:
            return run.samples
        slips = int(math.copysign(min(math.ceil(excess), count), self._misalignment))
        self._misalignment -= slips
        return run.samples[np.linspace(0, count - 1, count + slips).round().astype(np.intp)]

    def read(self, start_s: float, end_s: float) -> list[Samples]:
        """An array for each channel, NaN where nothing arrived."""
        end = sample_index(end_s, self.rate_hz)
        samples = self._ring.read(sample_index(start_s, self.rate_hz), end).T.copy()
        self.forget_before(end)
        return [samples[channel] for channel in range(self.channel_count)]  # a loop over an array ends in a slow error

    def forget_before(self, index: int) -> int:
        """Gives the number of samples forgotten."""
        count = 0
        while self._spans and self._spans[0][0] < index:
            first, end = self._spans.popleft()
            count += min(end, index) - first
            if end > index:
                self._spans.appendleft([index, end])
        return count
