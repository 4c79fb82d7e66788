"""When a live bed next asks its source for samples."""

import math

from acquisition.frames import Frame
from algorithms.vitals.rate import READINGS_PER_S

GRID_S = 1 / READINGS_PER_S  # on which alarms are checked
CHUNK_S = 0.025  # for about so long, a sample waits at the sender for more
PLAIN_REST_S = 0.08
_PLAIN_FOR_S = 1.0


class Polling:
    """Asks just after the samples should have passed the next moment of the grid, so that no alarm waits for a step.

    A sender that sends seldom, or faster than the clock, cannot be foreseen, and is asked at a plain pace.
    """

    def __init__(self) -> None:
        self._plain_until = -math.inf

    def rest_s(self, frame: Frame | None, now: float, *, is_watched: bool) -> float:
        """After getting that frame. Waveforms that somebody watches are fetched twice as often."""
        if frame is None:
            self._plain_until = now + _PLAIN_FOR_S
        if frame is None or frame.end_s - frame.start_s > 1.5 * GRID_S:
            return PLAIN_REST_S
        rest_s = -frame.end_s % (GRID_S / 2 if is_watched else GRID_S) + CHUNK_S
        return min(rest_s, PLAIN_REST_S) if now < self._plain_until else rest_s
