"""Earlier states of a replay, so that a seek need not start from the first sample."""

from copy import deepcopy
from typing import Generic, TypeVar

from monitor.runtime.bed_state import BedState

FIRST_SPACING_S = 120.0
SPACING_IN_PASSING_S = 1200.0  # a copy takes as long as the analysis of half a minute
_NEAR_S = 300.0
MOST_CHECKPOINTS = 64


State = TypeVar("State", bound=BedState)


class Checkpoints(Generic[State]):
    """Evenly spread over what has been played; as that grows they move apart, so their number is bounded."""

    def __init__(self, start: State) -> None:
        self._states = [deepcopy(start)]
        self._spacing_s = FIRST_SPACING_S

    def offer(self, state: State, bound_for_s: float = 0.0) -> None:
        """A seek keeps few until it is near where it is bound for, which is where the user will go back and forth."""
        least_s = SPACING_IN_PASSING_S if bound_for_s - state.position_s > _NEAR_S else 0.0
        if state.position_s >= self._states[-1].position_s + max(self._spacing_s, least_s):
            self._states.append(deepcopy(state))
            while len(self._states) > MOST_CHECKPOINTS:
                self._spread()

    def _spread(self) -> None:
        self._spacing_s *= 2
        self._states, later = self._states[:1], self._states[1:]
        for state in later:
            if state.position_s >= self._states[-1].position_s + self._spacing_s:
                self._states.append(state)

    def drop_after(self, time_s: float) -> None:
        self._states = [state for state in self._states if state.position_s <= time_s]

    def before(self, time_s: float) -> State:
        """A copy of the last one at or before that time, or of the start."""
        earlier = [state for state in self._states if state.position_s <= time_s]
        return deepcopy(earlier[-1] if earlier else self._states[0])
