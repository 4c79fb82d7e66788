"""Trends are taken over blocks of 30 beats."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Generic, Protocol, TypeVar

BLOCK_BEATS = 30
# A block may bridge a brief artefact, but its value must not be of two different times.
LONGEST_BREAK_S = 10.0
LONGEST_SPACING_S = 75.0  # between the blocks of a very slow heart
TRIMMED_SHARE = 0.15  # at either end


class Timed(Protocol):
    @property
    def time_s(self) -> float: ...


Item = TypeVar("Item", bound=Timed)


class Blocks(Generic[Item]):
    """Gathers beats or pulses into consecutive blocks."""

    def __init__(self, size: int = BLOCK_BEATS) -> None:
        self._size = size
        self._items: list[Item] = []

    def completed_by(self, items: Iterable[Item]) -> Iterator[list[Item]]:
        last_s = self._items[-1].time_s if self._items else math.inf
        for item in items:
            time_s = item.time_s
            if time_s - last_s > LONGEST_BREAK_S:
                self._items = []
            self._items.append(item)
            last_s = time_s
            if len(self._items) == self._size:
                block, self._items = self._items, []
                yield block


def trimmed_mean(values: Sequence[float]) -> float:
    """The mean of the middle 70%, which a missed or false beat does not move."""
    cut = int(TRIMMED_SHARE * len(values))
    middle = sorted(values)[cut : len(values) - cut]
    return sum(middle) / len(middle)
