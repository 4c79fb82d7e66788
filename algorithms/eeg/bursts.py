"""Bursts and interbursts, and what each minute holds of them."""

import math
from collections.abc import Callable
from enum import IntEnum
from itertools import compress
from operator import ne
from statistics import fmean, median
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from algorithms.arrays import Floats, Ints
from algorithms.compiled import compiled
from algorithms.eeg.seconds import DELAY_S, RATE_HZ, Seconds
from algorithms.eeg.spectra import SEGMENT_S, BandPowers, band_powers
from algorithms.eeg.windows import SOUND_SHARE, TICKS_HZ, Windows, runs_of

MINUTE_S = 60
ENVELOPE_S = 1.0
SHORTEST_BURST_S, LONGEST_BURST_S = 1.0, 20.0  # anything longer is continuous activity
SHORTEST_INTERBURST_S = 3.0
BURSTING_SHARE = 4 / 13  # of the derivations
_LATE_S = DELAY_S + ENVELOPE_S / 2 - 0.5 / TICKS_HZ


class Level(IntEnum):
    UNKNOWN = 0
    QUIET = 1
    BETWEEN = 2
    ACTIVE = 3


class Period(NamedTuple):
    """A burst or an interburst whose start and end were both seen."""

    time_s: float  # its end
    known_s: float
    start_s: float
    is_burst: bool


class BurstMinute(NamedTuple):
    time_s: float
    known_s: float
    bursts_per_min: float
    interburst_s: float | None
    interburst_percent: float
    burst_powers: BandPowers | None
    interburst_powers: BandPowers | None
    median_interburst_s: float | None = None
    shares_percent: tuple[float, ...] = ()  # of the sound time: in bursts of any length, in interbursts, and undefined


class BurstTracker:
    def __init__(self, count: int, threshold_uv: float) -> None:
        self._threshold_uv = float(threshold_uv)
        self._waves, self._levels = Windows(MINUTE_S, count, RATE_HZ), Windows(MINUTE_S, 1, TICKS_HZ)
        self._level, self._since_tick, self._start_was_seen = Level.UNKNOWN, 0, False
        self._next_second = 0
        self._this_minute: list[Period] = []
        self._carried = Level.UNKNOWN, 0  # the level in which the last minute ended, and the ticks that it had lasted

    def add(
        self, seconds: Seconds, envelopes_uv: Floats, known_s: Callable[[int], float]
    ) -> list[Period | BurstMinute]:
        if seconds.first != self._next_second:
            self._level, self._this_minute, self._carried = Level.UNKNOWN, [], (Level.UNKNOWN, 0)
        self._next_second = seconds.first + envelopes_uv.shape[1]
        levels = _levels(envelopes_uv, self._threshold_uv)
        results: list[Period | BurstMinute] = []
        done = 0
        for (end_s, wave), (_, minute_levels) in zip(
            self._waves.completed_by(seconds.first, seconds.wave_uv),
            self._levels.completed_by(seconds.first, levels[np.newaxis].astype(np.float64)),
            strict=True,
        ):
            results += self._follow(seconds.first + done, levels[done : end_s - seconds.first], known_s)
            done = end_s - seconds.first
            if np.mean(minute_levels > Level.UNKNOWN) >= SOUND_SHARE:
                results.append(self._summary(end_s, known_s(end_s), wave, minute_levels[0]))
            self._this_minute, self._carried = [], (self._level, end_s * TICKS_HZ - self._since_tick)
        return [*results, *self._follow(seconds.first + done, levels[done:], known_s)]

    def _follow(self, first: int, levels: Ints, known_s: Callable[[int], float]) -> list[Period]:
        periods, ticks = [], [self._level.value, *levels.ravel().tolist()]
        for change in compress(range(len(ticks)), map(ne, ticks, ticks[1:])):
            tick, level = first * TICKS_HZ + change, Level(ticks[change + 1])
            seen = Level.UNKNOWN not in (level, self._level)
            if seen and self._start_was_seen and _counts(self._level, (tick - self._since_tick) / TICKS_HZ):
                start_s, end_s = (round(each / TICKS_HZ - _LATE_S, 2) for each in (self._since_tick, tick))
                periods.append(Period(end_s, known_s(tick // TICKS_HZ + 1), start_s, self._level is Level.ACTIVE))
            self._level, self._since_tick, self._start_was_seen = level, tick, seen
        self._this_minute += periods
        return periods

    def _summary(self, end_s: int, known_s: float, wave_uv: Floats, levels: Floats) -> BurstMinute:
        sound_s = int(np.sum(levels > Level.UNKNOWN)) / TICKS_HZ
        bursts = sum(period.is_burst for period in self._this_minute)
        lengths_s = [period.time_s - period.start_s for period in self._this_minute if not period.is_burst]
        # One that goes on must show before it ends, or the deepest suppression would have no value.
        ongoing_s = end_s - self._since_tick / TICKS_HZ
        if self._level is Level.QUIET and ongoing_s > max(lengths_s, default=SHORTEST_INTERBURST_S):
            lengths_s.append(ongoing_s)
        burst_s = self._time_in_runs_s(levels, Level.ACTIVE, SHORTEST_BURST_S)
        quiet_s = self._time_in_runs_s(levels, Level.QUIET, SHORTEST_INTERBURST_S)
        return BurstMinute(
            float(end_s),
            known_s,
            bursts * MINUTE_S / sound_s,
            fmean(lengths_s) if lengths_s else None,
            100 * int(np.sum(levels == Level.QUIET)) / TICKS_HZ / sound_s,
            *_powers(wave_uv, levels),
            median(lengths_s) if lengths_s else None,
            tuple(100 * part_s / sound_s for part_s in (burst_s, quiet_s, sound_s - burst_s - quiet_s)),
        )

    def _time_in_runs_s(self, levels: Floats, level: Level, shortest_s: float) -> float:
        """The minute's time in runs of that level that have lasted longer than that."""
        earlier = self._carried[1] if self._carried[0] is level else 0
        runs = ((stop - start, 0 if start else earlier) for start, stop in runs_of(levels == level))
        return sum(ticks for ticks, before in runs if ticks + before > shortest_s * TICKS_HZ) / TICKS_HZ


@compiled
def _levels(envelopes_uv: Floats, threshold_uv: float) -> Ints:
    """Of two derivations both must agree; of more, a share suffices for a burst and a few may spoil the quiet."""
    rows, seconds, _ = envelopes_uv.shape
    levels = np.empty((seconds, TICKS_HZ), np.int64)
    for second in range(seconds):
        for tick in range(TICKS_HZ):
            sound = above = 0
            for row in range(rows):
                sound += math.isfinite(envelopes_uv[row, second, tick])
                above += envelopes_uv[row, second, tick] > threshold_uv
            needed = min(sound, max(2, math.ceil(BURSTING_SHARE * sound)))
            level = Level.ACTIVE if above >= needed else Level.QUIET if 2 * above < needed else Level.BETWEEN
            levels[second, tick] = (level if 2 * sound > rows else Level.UNKNOWN).value
    return levels


def _counts(level: Level, length_s: float) -> bool:
    if level is Level.ACTIVE:
        return SHORTEST_BURST_S < length_s <= LONGEST_BURST_S
    return level is Level.QUIET and length_s > SHORTEST_INTERBURST_S


def _powers(wave_uv: Floats, levels: Floats) -> tuple[BandPowers | None, BandPowers | None]:
    """A segment starts each second. It is a burst's if its middle second is active, an interburst's if all is quiet."""
    late, length = round(ENVELOPE_S / 2 * TICKS_HZ), SEGMENT_S * TICKS_HZ
    spans = sliding_window_view(levels[late:], length)[::TICKS_HZ]
    segments = sliding_window_view(wave_uv, SEGMENT_S * RATE_HZ, axis=1)[:, ::RATE_HZ][:, : len(spans)]
    middles = spans[:, (length - TICKS_HZ) // 2 : (length + TICKS_HZ) // 2]
    bursting, quiet = (middles == Level.ACTIVE).all(axis=1), (spans == Level.QUIET).all(axis=1)
    return band_powers(segments[:, bursting]), band_powers(segments[:, quiet])
