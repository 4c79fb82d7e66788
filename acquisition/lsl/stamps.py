"""Tells jitter in a stream's timestamps from real breaks.

Stamping can only delay a sample, so the least late stamps show the true time. A sample that is later than jitter
explains is held back: if the stamps that follow catch up, it was part of a bunch; if they stay late, a gap began.
"""

import math
from typing import NamedTuple

import numpy as np

from acquisition.frames import Samples

_SHORTEST_GAP_S = 0.02  # above the timer tick of Windows, 15.6 ms
_LONGEST_JITTER_S = 0.5
_FIRST_JITTER_S = 0.1  # assumed until the stream has shown how steady it is
_JITTER_HALF_LIFE_S = 10.0
_CATCH_UP_S = 0.5  # how long late samples are held
_STEP_BACK_S = 1.0  # a smaller step back only corrects the clock
_FOLLOW_S = 2.0  # time constant with which a sender slower than its nominal rate is followed
_MEASURABLE_DRIFT_S = 0.25
_USUAL_COUNT = 1024  # samples in a pull, at most


class Run(NamedTuple):
    """Consecutive samples, one a row, with their times on the stamps' clock, freed from jitter."""

    samples: Samples
    start_s: float
    end_s: float  # when the next sample is due
    follows_break: bool
    age_s: float  # from the first sample to the newest that has arrived, by sample count


class Dejitterer:
    """Splits one connection's samples into runs without a break, and removes the jitter from their time stamps."""

    def __init__(self, rate_hz: float, *, exact: bool = False) -> None:
        self._rate_hz = rate_hz
        self._usual_steps_s = np.arange(_USUAL_COUNT) / rate_hz
        self._jitter_s = 0.0 if exact else _FIRST_JITTER_S
        self._due_s: float | None = None  # None after a break
        self._held: tuple[Samples, Samples] | None = None
        self._held_since_s = 0.0
        self._counted = 0
        self._counted_s = 0.0

    @property
    def true_rate_hz(self) -> float:
        """The rate by the stamps; the nominal one until the two have drifted measurably apart."""
        drift_s = self._counted_s - self._counted / self._rate_hz
        measurable = abs(drift_s) > _MEASURABLE_DRIFT_S and self._counted_s > 0
        return self._counted / self._counted_s if measurable else self._rate_hz

    def push(self, samples: Samples, stamps_s: Samples, now_s: float) -> list[Run]:
        """Take what arrived at `now_s`, which may be nothing, and give what is settled."""
        new_count = len(stamps_s)
        overdue = self._held is not None and now_s - self._held_since_s >= _CATCH_UP_S
        if self._held is None:
            self._held_since_s = now_s
        else:
            samples, stamps_s = np.concatenate((self._held[0], samples)), np.concatenate((self._held[1], stamps_s))
        runs = []
        while len(stamps_s):
            due_s = self._due_s
            if due_s is None:
                due_s = float(stamps_s[0]) if math.isfinite(stamps_s[0]) else now_s
            late_s = stamps_s - (due_s + self._steps_s(len(stamps_s)))
            count, steps_back, extremes_s = self._count_on_time(late_s)
            if count:
                runs.append(self._release(samples[:count], due_s, extremes_s, len(late_s) / self._rate_hz))
                samples, stamps_s, self._held_since_s = samples[count:], stamps_s[count:], now_s
            elif steps_back or (overdue and len(stamps_s) > new_count):
                self._due_s = None
            else:
                break
        self._held = (samples, stamps_s) if len(stamps_s) else None
        return runs

    def _steps_s(self, count: int) -> Samples:
        return self._usual_steps_s[:count] if count <= _USUAL_COUNT else np.arange(count) / self._rate_hz

    def _count_on_time(self, late_s: Samples) -> tuple[int, bool, tuple[float, float]]:
        """How many samples continue the last run, whether a step back lies ahead, and their extremes of lateness."""
        tolerance_s = max(_SHORTEST_GAP_S, 2 * self._jitter_s)
        least_s, most_s = _extremes(late_s)
        if least_s >= -_STEP_BACK_S and most_s <= tolerance_s:
            return len(late_s), False, (least_s, most_s)
        late_s[~np.isfinite(late_s)] = 0.0
        least_before_s = np.minimum.accumulate(np.concatenate(([0.0], late_s[:-1])))
        steps_back = np.flatnonzero(late_s < least_before_s - _STEP_BACK_S)
        on_time = np.flatnonzero(late_s[: steps_back[0] if len(steps_back) else None] <= tolerance_s)
        count = int(on_time[-1]) + 1 if len(on_time) else 0
        return count, len(steps_back) > 0, _extremes(late_s[: max(count, 1)])

    def _release(self, samples: Samples, due_s: float, late_s: tuple[float, float], age_s: float) -> Run:
        count, follows_break = len(samples), self._due_s is None
        duration_s = count / self._rate_hz
        least_s, most_s = late_s
        faded_s = self._jitter_s * 0.5 ** (duration_s / _JITTER_HALF_LIFE_S)
        self._jitter_s = min(max(faded_s, most_s), _LONGEST_JITTER_S)
        correction_s = least_s if least_s < 0 else least_s * min(1.0, duration_s / _FOLLOW_S)
        self._due_s = due_s + duration_s + correction_s
        if not follows_break:
            self._counted += count
            self._counted_s += duration_s + correction_s
        return Run(samples, due_s + min(least_s, 0.0), self._due_s, follows_break, age_s)


def _extremes(values: Samples) -> tuple[float, float]:
    """Both are NaN if any value is. For a few values, this is several times as fast as `min` and `max`."""
    return values.item(values.argmin()), values.item(values.argmax())
