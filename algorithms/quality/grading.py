"""How good an ECG lead or an EEG channel is. The method is described in docs/methods/quality.md."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from algorithms.arrays import Floats
from algorithms.compiled import compiled
from algorithms.quality.windows import PARTS, WINDOW_S, Window, mains_waves, measure
from perimon_errors import ArgumentError

WORKING_RATE_HZ = 200.0  # faster input is averaged down to between this and twice this
HELD_WINDOWS = 4  # a fault stands for this long, so that one that comes and goes is one fault
CONFIRMING_WINDOWS = 2  # of the last `HELD_WINDOWS`: a single one with a mild fault is passed over
SIZE_STEP = 1.01  # for each window
SETTLING_WINDOWS = 4

# As shares of the channel's usual size: what shows as a fault, and what could hide a heartbeat.
MAINS = 0.1
NOISE, BLINDING_NOISE = 0.04, 0.1
SWING, BLINDING_SWING = 1.0, 2.0
LOOSE_MAINS, LOOSE_SWING = 0.3, 0.7  # together, they are an electrode that has lost contact
RAIL = 0.5  # from the usual level; nearer to it, an unchanging value is a quiet baseline
MAINS_RESIDUE = 0.25  # of the mains: its harmonics and changes, which are no noise
# As shares of a window.
LOST, BLINDING_LOST = 0.25, 0.6


class Quality(StrEnum):
    """From best to worst."""

    GOOD = "good"
    MAINS = "mains"
    NOISY = "noisy"
    SATURATED = "saturated"
    FLAT = "flat"
    MISSING = "missing"


_QUALITIES = tuple(Quality)
_GOOD, _MAINS, _NOISY, _SATURATED, _FLAT, _MISSING = range(len(_QUALITIES))
_BLIND = 8  # added to one of those


class Grade(NamedTuple):
    """The channel's quality since about `time_s`. A readable one would show a heartbeat, if there were one."""

    time_s: float
    known_s: float
    quality: Quality
    readable: bool


@dataclass(frozen=True, kw_only=True)
class QualitySettings:
    """The bounds, in the signal's unit, within which its usual size from lowest to highest point is learned."""

    least_size: float
    most_size: float

    def __post_init__(self) -> None:
        if not 0 < self.least_size <= self.most_size < math.inf:
            raise ArgumentError(f"expected 0 < least_size <= most_size, not {self.least_size} and {self.most_size}")


ECG_MV = QualitySettings(least_size=0.25, most_size=3.0)
EEG_UV = QualitySettings(least_size=400.0, most_size=400.0)  # fixed, or a burst after a quiet spell would be noise

_HISTORY = np.dtype(
    [
        ("windows", np.int64),
        ("size", np.float64),
        ("level", np.float64),  # where the signal usually lies
        ("last_level", np.float64),
        ("spreads", np.float64, HELD_WINDOWS),
        ("faults", np.int64, HELD_WINDOWS),
    ]
)


class QualityGrader:
    """Judges each half second and reports changes; a channel is taken as good at first. Meant for 100 Hz or more."""

    def __init__(self, rate_hz: float, settings: QualitySettings = ECG_MV) -> None:
        if not 0 < rate_hz < math.inf:
            raise ArgumentError(f"expected a sampling rate above 0 Hz, not {rate_hz:g} Hz")
        factor = max(1, int(rate_hz // WORKING_RATE_HZ))
        length = max(PARTS + 2, round(WINDOW_S * rate_hz / factor))
        self._rate_hz, self._sizes = rate_hz, (float(settings.least_size), float(settings.most_size))
        self._waves = mains_waves(rate_hz / factor, length)
        self._history = np.zeros(1, _HISTORY)
        self._pending = np.zeros(length * factor)
        self._filled = self._next_sample = 0
        self._code = _GOOD

    def process(self, samples: Floats, start_sample: int | None = None) -> list[Grade]:
        """Take the next samples; a `start_sample` beyond the expected one means a gap."""
        if start_sample is not None and start_sample != self._next_sample:
            self._next_sample, self._filled = start_sample, 0
            self._history["last_level"] = math.nan
        length, first = len(self._pending), self._next_sample - self._filled
        self._next_sample += len(samples)
        wanted = length - self._filled
        if len(samples) < wanted:
            self._pending[self._filled : self._filled + len(samples)] = samples
            self._filled += len(samples)
            return []
        self._pending[self._filled :] = samples[:wanted]
        rest = np.ascontiguousarray(samples[wanted:], np.float64)
        rest = rest if rest.flags.writeable else rest.copy()  # one layout, so that it is compiled once
        codes = _grade_windows(self._history, self._pending, rest, self._waves, *self._sizes).tolist()
        self._filled = len(rest) % length
        self._pending[: self._filled] = rest[len(rest) - self._filled :]
        return self._changes(codes, first) if codes.count(self._code) < len(codes) else []

    def _changes(self, codes: list[int], first_sample: int) -> list[Grade]:
        grades, length = [], len(self._pending)
        for number, code in enumerate(codes):
            if code != self._code:
                self._code, start = code, first_sample + number * length
                times_s = start / self._rate_hz, (start + length - 1) / self._rate_hz
                grades.append(Grade(*times_s, _QUALITIES[code % _BLIND], code < _BLIND))
        return grades


@compiled
def _grade_windows(histories: Any, first: Floats, rest: Floats, waves: Floats, least: float, most: float) -> Any:
    """The code of the window `first`, and of each whole one in `rest`."""
    history, length = histories[0], len(first)
    codes, work = np.empty(1 + len(rest) // length, np.int64), np.empty(waves.shape[1])
    for number in range(len(codes)):
        window = measure(rest[(number - 1) * length : number * length] if number else first, waves, work)
        _learn(history, window, least, most)
        for age in range(HELD_WINDOWS - 1, 0, -1):
            history.faults[age] = history.faults[age - 1]
        history.faults[0] = _fault(history, window)
        history.last_level = window.late_level if window.missing_share < LOST else math.nan
        codes[number] = _standing_fault(history)
    return codes


@compiled
def _learn(history: Any, window: Window, least: float, most: float) -> None:
    """The size creeps towards the spread of the last 2 s, so that a burst of artefact hardly moves it."""
    if window.missing_share < LOST and window.pinned_share < BLINDING_LOST:
        level = (window.early_level + window.late_level) / 2
        swing = abs(window.late_level - window.early_level)
        history.spreads[history.windows % HELD_WINDOWS] = window.spread - 2 * swing  # without a steady drift
        spread = 0.0
        for age in range(HELD_WINDOWS):
            spread = max(spread, history.spreads[age])
        if not history.windows:
            history.level, history.last_level = level, math.nan
        if history.windows < SETTLING_WINDOWS:
            history.size = spread
        elif spread < history.size:
            history.size /= SIZE_STEP
        elif swing < SWING * history.size and history.faults[0] < _BLIND:
            history.size *= SIZE_STEP
        else:
            history.size *= SIZE_STEP**0.01  # in the end, a higher gain is no artefact
        history.level += (level - history.level) / 20
        history.windows += 1
    history.size = max(least, min(most, history.size))


@compiled
def _fault(history: Any, window: Window) -> int:
    size = history.size
    if window.missing_share > LOST:
        return _MISSING + _BLIND * (window.missing_share > BLINDING_LOST)
    if window.pinned_share > LOST and history.windows and abs(window.rail - history.level) > RAIL * size:
        return _SATURATED + _BLIND * (window.pinned_share > BLINDING_LOST)
    if window.is_constant:
        return _FLAT
    swing = abs(window.late_level - window.early_level)
    if not math.isnan(history.last_level):
        swing = max(swing, abs(window.early_level - history.last_level), abs(window.late_level - history.last_level))
    noise = window.noise - MAINS_RESIDUE * window.mains
    loose = window.mains > LOOSE_MAINS * size and swing > LOOSE_SWING * size
    if loose or swing > BLINDING_SWING * size or noise > BLINDING_NOISE * size:
        return _NOISY + _BLIND
    if swing > SWING * size or noise > NOISE * size:
        return _NOISY
    return _MAINS if window.mains > MAINS * size else _GOOD


@compiled
def _standing_fault(history: Any) -> int:
    """The worst that is confirmed. Flat has to be unbroken, since a slow, clean ECG can be flat between beats."""
    if history.faults[0] == _FLAT and history.faults[1] == _FLAT:
        return _FLAT + _BLIND
    worst, faulty = _GOOD, 0
    for age in range(HELD_WINDOWS):
        if history.faults[age] != _GOOD and history.faults[age] != _FLAT:
            worst, faulty = max(worst, history.faults[age]), faulty + 1
    return worst if worst >= _BLIND or faulty >= CONFIRMING_WINDOWS else _GOOD
