"""When a live bed next asks its source for samples."""

import math

from acquisition.frames import Frame
from algorithms.vitals.rate import READINGS_PER_S

GRID_S = 1 / READINGS_PER_S / 2  # every other moment of it is one at which the alarms are checked
CHUNK_S = 0.02  # a sample waits at the sender for about as many more
LONGEST_RETRY_S = 0.08
_DRIFT = 0.01  # how fast the least delay of the samples may grow


class Polling:
    """Asks just when the samples should have passed the next moment of a grid, so that no alarm waits for a step."""

    def __init__(self) -> None:
        self._zero_at = math.inf  # what the clock read at signal time zero, going by the least delayed samples
        self._awaited_s = -math.inf

    def note(self, frame: Frame, now: float) -> None:
        duration_s = frame.end_s - frame.start_s
        self._zero_at = min(self._zero_at + _DRIFT * duration_s, now - frame.end_s)
        # Long frames come from a sender that is faster than the clock or sends seldom, and follow no grid.
        self._awaited_s = math.ceil(frame.end_s / GRID_S) * GRID_S if duration_s <= 2 * GRID_S else math.inf

    def rest_s(self, now: float) -> float:
        if math.isinf(self._awaited_s):
            return LONGEST_RETRY_S
        left_s = self._zero_at + self._awaited_s + CHUNK_S - now
        return left_s if left_s > 0 else min(CHUNK_S - left_s, LONGEST_RETRY_S)
