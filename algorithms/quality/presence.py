"""Whether a channel carries any signal at all."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats
from algorithms.compiled import compiled

DEAD_AFTER_S = 1.0
# A lead that flips between the amplifier's rails changes value too, but only now and then.
CHANGES_TO_REVIVE = 10


class PresenceChange(NamedTuple):
    """From `time_s` on, the channel does or does not carry signal."""

    time_s: float
    known_s: float
    present: bool


class PresenceDetector:
    """Reports when a channel goes dead and when it returns; it is taken as present at first.

    A live amplifier always has noise, so a value that never changes is as missing as NaN: a rail, or a recorder's
    filler. Going dead is known `DEAD_AFTER_S` late. Valid at any rate.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._dead_limit = max(2, round(DEAD_AFTER_S * rate_hz))
        self._next_sample = 0
        self._present, self._last_value = True, math.nan
        self._dead_samples = 0  # in a row, up to now
        self._changes = 0  # since the channel was last dead for long

    def process(self, samples: Floats, start_sample: int | None = None) -> list[PresenceChange]:
        """Take the next samples; a `start_sample` beyond the expected one means a gap."""
        if start_sample is not None and start_sample != self._next_sample:
            self._next_sample, self._last_value, self._dead_samples, self._changes = start_sample, math.nan, 0, 0
        changes, used = [], self._skip(samples)
        while used < len(samples):
            was_present, rest = self._present, np.ascontiguousarray(samples[used:], dtype=np.float64)
            count, self._present, self._last_value, self._dead_samples, self._changes = _run_until_change(
                rest, self._dead_limit, self._present, self._last_value, self._dead_samples, self._changes
            )
            used += count
            if self._present != was_present:
                known = self._next_sample + used - 1
                began = known - self._dead_limit + 1 if was_present else known
                changes.append(PresenceChange(began / self._rate_hz, known / self._rate_hz, not was_present))
        self._next_sample += used
        return changes

    def _skip(self, samples: Floats) -> int:
        """How many need no closer look, since the signal still moves just before it could count as dead."""
        used, length = 0, len(samples) if self._present else 0
        while (end := min(length, used + self._dead_limit - self._dead_samples)) > used + 1:
            value = samples.item(end - 1)
            if not 0 < abs(value - samples.item(end - 2)) < math.inf:
                break
            used, self._last_value, self._dead_samples = end, float(value), 0
        return used


@compiled
def _run_until_change(
    samples: Floats, dead_limit: int, present: bool, last_value: float, dead_samples: int, changes: int
) -> tuple[int, bool, float, int, int]:
    """How many samples were used, and the tally after them."""
    for index in range(len(samples)):
        value = samples[index]
        if math.isfinite(value) and value != last_value:
            last_value, dead_samples, changes = value, 0, changes + 1
            if not present and changes >= CHANGES_TO_REVIVE:
                return index + 1, True, last_value, dead_samples, changes
        else:
            dead_samples += 1
            if dead_samples >= dead_limit:
                changes = 0
                if present:
                    return index + 1, False, last_value, dead_samples, changes
    return len(samples), present, last_value, dead_samples, changes
