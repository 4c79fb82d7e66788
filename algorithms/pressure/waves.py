"""Cuts a pressure trace into waves, each a rise and a fall, and sums up every half second of it.

This is all the work that is done per sample. Whether a wave is a pulse is for `rhythm.py` to say.
"""

import numpy as np

from algorithms.arrays import Floats
from algorithms.filters import BlockMean, low_pass
from algorithms.pressure.scan import LONGEST_FALL_S, SCAN, WAVE, Stretch, Wave, scan_samples
from algorithms.pressure.settings import LONGEST_UPSTROKE_S, PulseSettings

WORKING_RATE_HZ = 200.0  # faster input is averaged down to between this and twice this
ARTERIAL_CUTOFF_HZ = 25.0
AMNIOTIC_CUTOFF_HZ = 8.0
FILTER_SPAN_S = 0.3
STRETCH_S = 0.5
SECOND_PEAK_S = 0.22  # the two systolic peaks of one pulse lie no further apart

_STRETCH_END = 1 + len(Stretch._fields)


class WaveFinder:
    """Finds the waves in one run of samples without a gap, which begins at `first_sample`."""

    def __init__(self, rate_hz: float, settings: PulseSettings, first_sample: int) -> None:
        factor = max(1, int(rate_hz // WORKING_RATE_HZ))
        working_hz = rate_hz / factor
        self._arterial_blocks, self._amniotic_blocks = BlockMean(factor), BlockMean(factor)
        self._arterial_filter = low_pass(working_hz, ARTERIAL_CUTOFF_HZ, FILTER_SPAN_S)
        self._amniotic_filter = low_pass(working_hz, AMNIOTIC_CUTOFF_HZ, FILTER_SPAN_S)
        delay = self._arterial_filter.delay_samples
        remembered = 2 ** int(np.ceil(np.log2(2 * (LONGEST_UPSTROKE_S + LONGEST_FALL_S) * working_hz)))
        self._trace = np.zeros(remembered)
        self._scan = np.zeros(1, SCAN)
        scan = self._scan[0]
        scan["rate_hz"], scan["step_s"], scan["factor"] = rate_hz, 1 / working_hz, factor
        scan["first_sample"] = first_sample
        scan["first_s"] = (first_sample + (factor - 1) / 2 - delay * factor) / rate_hz
        scan["min_rise_mmhg"] = settings.min_pulse_mmhg / 2  # smaller waves tell noise from a faint pulse
        scan["max_mmhg"] = settings.max_pressure_mmhg
        scan["span"] = scan["unbroken_from"] = 2 * delay
        scan["upstroke"] = max(2, round(settings.max_upstroke_s * working_hz))
        scan["second_peak"] = round(min(settings.max_upstroke_s / 2, SECOND_PEAK_S) * working_hz)
        scan["longest_fall"] = round(LONGEST_FALL_S * working_hz)
        scan["stretch"] = scan["stretch_end"] = round(STRETCH_S * working_hz)
        scan["lowest_mmhg"] = np.inf

    def find(self, arterial_mmhg: Floats, amniotic_mmhg: Floats | None) -> list[Wave | Stretch]:
        """The waves and stretches that these samples complete, in order."""
        arterial = self._arterial_blocks.apply(arterial_mmhg)
        if amniotic_mmhg is None:
            amniotic = smooth_amniotic = np.zeros(len(arterial))
        else:
            amniotic = self._amniotic_blocks.apply(amniotic_mmhg)
            smooth_amniotic = self._amniotic_filter.apply(amniotic)
        smooth_arterial = self._arterial_filter.apply(arterial)
        rows = scan_samples(
            self._scan, self._trace, arterial, smooth_arterial, amniotic, smooth_amniotic, amniotic_mmhg is not None
        )
        new = tuple.__new__  # in half the time of `_make`
        return [new(Wave, row[1:]) if row[0] == WAVE else new(Stretch, row[1:_STRETCH_END]) for row in rows.tolist()]
