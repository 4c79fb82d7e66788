"""The acidaemia score: how far the heart rate has lain below its own recent level, on average and of late.

A fetus slows its heart while it lacks oxygen, so the area of its decelerations is a measure of the debt. This is that
area for each minute of signal, with no detector to go wrong. A debt is repaid, so older minutes count less.
"""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from algorithms.arrays import Floats

LEVEL_S = 1200
FADING_S = 1800  # the time constant of a minute's weight
FEWEST_S = 500  # of weighted signal, which 10 unbroken minutes give


class AcidaemiaScore:
    def __init__(self) -> None:
        self._minutes: deque[tuple[float, Floats]] = deque()  # each one's end and rates
        self._area_bpm_s = self._signal_s = 0.0

    def after_minute(self, end_s: float, rates_bpm: Sequence[float]) -> float:
        """Give the rate of each second that had one. Returns the score in bpm, or NaN while there is too little."""
        minutes = self._minutes
        kept_share = math.exp((minutes[-1][0] - end_s) / FADING_S) if minutes else 0.0
        minutes.append((end_s, latest_bpm := np.array(rates_bpm)))
        while minutes[0][0] <= end_s - LEVEL_S:
            minutes.popleft()
        ranked_bpm = np.sort(np.concatenate([rates for _, rates in minutes]))
        level_bpm = (ranked_bpm[(len(ranked_bpm) - 1) // 2] + ranked_bpm[len(ranked_bpm) // 2]) / 2
        self._area_bpm_s = kept_share * self._area_bpm_s + float(np.maximum(level_bpm - latest_bpm, 0).sum())
        self._signal_s = kept_share * self._signal_s + len(rates_bpm)
        return self._area_bpm_s / self._signal_s if self._signal_s >= FEWEST_S else math.nan
