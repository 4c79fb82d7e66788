"""The values of the last stretch of time."""

from collections import deque


class Recent:
    """Holds values for `span_s`, each with the length of signal that it stands for."""

    def __init__(self, span_s: float) -> None:
        self.values: deque[float] = deque()
        self._span_s = span_s
        self._times_s: deque[float] = deque()
        self._durations_s: deque[float] = deque()

    @property
    def covered_s(self) -> float:
        return sum(self._durations_s)

    def add(self, time_s: float, duration_s: float, value: float) -> None:
        self.move_to(time_s)
        self.values.append(value)
        self._times_s.append(time_s)
        self._durations_s.append(duration_s)

    def move_to(self, time_s: float) -> None:
        while self._times_s and self._times_s[0] <= time_s - self._span_s:
            self.values.popleft()
            self._times_s.popleft()
            self._durations_s.popleft()
