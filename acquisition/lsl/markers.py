"""Markers, from the samples of a marker stream to marks on the bed's clock."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from acquisition.recording import Annotation
from acquisition.text import decode, printable

DURATION_LABEL = "duration_s"  # a channel of that label is no part of the text
LONGEST_TEXT = 100  # characters
MOST_WAITING = 1000
# Each mark is forced to disk, so a flood would hold up the bed.
MOST_AT_ONCE = 50
MOST_PER_S = 5.0

_LONGEST_TEXT_BYTES = 4 * LONGEST_TEXT
_LONGEST_DURATION_S = 366 * 86_400.0
_NOTE_KEPT_S = 60.0


class Marker(NamedTuple):
    stamp_s: float
    arrival_s: float
    text: str
    duration_s: float = 0.0


def read_marker(values: Iterable[bytes | float], labels: Sequence[str], stamp_s: float, arrival_s: float) -> Marker:
    """From one sample, of text or of numbers. The channels of several are joined."""
    words, duration_s = [], 0.0
    for label, value in zip(labels, values, strict=True):
        word = _text(value) if isinstance(value, bytes) else f"{value:.10g}"
        if label == DURATION_LABEL:
            duration_s = _duration_s(word)
        elif word:
            words.append(word)
    text = " ".join(words)
    return Marker(stamp_s, arrival_s, text if len(text) <= LONGEST_TEXT else f"{text[: LONGEST_TEXT - 1]}…", duration_s)


class MarkerQueue:
    """Holds markers until the samples with the same time have arrived."""

    def __init__(self) -> None:
        self._waiting: list[tuple[int, Marker]] = []
        self._allowance = float(MOST_AT_ONCE)
        self._released_to_s = 0.0
        self._dropped_s = -math.inf

    def add(self, link: int, marker: Marker) -> None:
        if len(self._waiting) >= MOST_WAITING:
            self._dropped_s = marker.arrival_s
        elif marker.text:
            self._waiting.append((link, marker))

    def release(self, until_s: float, time_of: Callable[[int, Marker], float]) -> list[Annotation]:
        """Those that lie before that bed time, in order. One that comes too late for its moment gets the earliest
        that is still open, since what has been analysed must stay what a later analysis of the recording gives.
        """
        from_s, self._released_to_s = self._released_to_s, until_s
        if not self._waiting:
            self._earn(until_s - from_s)
            return []
        timed = [(max(time_of(link, marker), from_s), link, marker) for link, marker in self._waiting]
        self._waiting = [(link, marker) for time_s, link, marker in timed if time_s >= until_s]
        marks = []
        for time_s, _, marker in sorted((each for each in timed if each[0] < until_s), key=lambda each: each[0]):
            self._earn(time_s - from_s)
            from_s = time_s
            if self._allowance >= 1:
                self._allowance -= 1
                marks.append(Annotation(time_s, marker.duration_s, marker.text))
            else:
                self._dropped_s = marker.arrival_s
        self._earn(until_s - from_s)
        return marks

    def warnings(self, now_s: float) -> list[str]:
        if now_s - self._dropped_s >= _NOTE_KEPT_S:
            return []
        return [
            f"Markers were left out: a bed takes {MOST_AT_ONCE} at once and {MOST_PER_S:g} a second, and holds "
            f"{MOST_WAITING} while it has no signal. Send fewer, or take the marker stream off the bed."
        ]

    def _earn(self, passed_s: float) -> None:
        self._allowance = min(self._allowance + passed_s * MOST_PER_S, MOST_AT_ONCE)


def _text(raw: bytes) -> str:
    end = _LONGEST_TEXT_BYTES + 4
    # A cut within a UTF-8 character, which has at most four bytes, would make the text look like a code page's.
    while _LONGEST_TEXT_BYTES < end < len(raw) and raw[end] & 0xC0 == 0x80:
        end -= 1
    return printable(decode(raw[:end]))


def _duration_s(text: str) -> float:
    try:
        duration_s = float(text)
    except ValueError:
        return 0.0
    return duration_s if 0 <= duration_s <= _LONGEST_DURATION_S else 0.0
