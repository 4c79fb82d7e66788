"""For delays of minutes, which a signal that keeps dropping out would otherwise start afresh for ever."""

import math

LONGEST_BREAK_S = 30.0
SEEN_SHARE = 0.75  # of its length, for which a finding has to have been there
_LONGEST_STEP_S = 1.0  # between two checks of an unbroken signal


class Persistence:
    """How long a finding has lasted, through breaks in the signal and recoveries shorter than `recovery_s`."""

    def __init__(self, recovery_s: float) -> None:
        self._recovery_s = recovery_s
        self._start_s: float | None = None
        self._checked_s = -math.inf
        self._found_s = self._well_s = 0.0

    @property
    def is_at_rest(self) -> bool:
        return self._start_s is None

    def lasted_s(self, now_s: float, is_found: bool) -> float:
        """Call it only at moments that can be judged. It is 0 while there is no finding."""
        if self._start_s is None and not is_found:
            return 0.0
        step_s, self._checked_s = now_s - self._checked_s, now_s
        if step_s > LONGEST_BREAK_S:
            self._start_s = None
        elif step_s > _LONGEST_STEP_S:
            step_s = _LONGEST_STEP_S
        if not is_found:
            self._well_s += step_s
            if self._well_s >= self._recovery_s:
                self._start_s = None
            return 0.0
        self._well_s = 0.0
        if self._start_s is None:
            self._start_s, self._found_s = now_s, 0.0
        else:
            self._found_s += step_s
        return min(now_s - self._start_s, self._found_s / SEEN_SHARE)
