"""Systolic, diastolic and mean arterial pressure, pulse by pulse and without an ECG.

docs/methods/pressure.md gives the source of the method, the departures from it and its accuracy.
"""

import math
from typing import NamedTuple

from numpy.typing import ArrayLike

from algorithms.checks import as_plain_rows, first_sample, require_rate, require_settings
from algorithms.pressure.line import LineClassifier, LineState, LineStatus
from algorithms.pressure.rhythm import Rhythm
from algorithms.pressure.scan import Wave
from algorithms.pressure.settings import PulseSettings
from algorithms.pressure.waves import WaveFinder

__all__ = ["LineState", "LineStatus", "Pulse", "PulseDetector", "PulseSettings"]

MIN_RATE_HZ = 20.0
MAX_DELAY_S = 0.75
"""No result is known later than this after its `time_s`: half the filter's span and the longest fall, rounded up."""

_FETAL_LAMB = PulseSettings()


class Pulse(NamedTuple):
    """One arterial pulse. Its pressures are NaN if the line is damped, moved or clipped, or lacks its reference."""

    time_s: float  # of the systolic peak
    known_s: float
    sbp_mmhg: float
    dbp_mmhg: float  # at the foot of this pulse
    map_mmhg: float  # the time average from the pulse before to this one; NaN if the interval is
    interval_ms: float  # from the upstroke before; NaN across a gap or an artefact


class PulseDetector:
    """Finds arterial pulses at 30 to 300 bpm without an ECG, and gives the state of the line twice a second.

    It departs from section 5.2.2 of Zwanenburg's thesis on the baroreflex in ways that docs/methods/pressure.md lists.

    Args:
        rate_hz: The sampling rate: 20 Hz or more. Under 50 Hz systole is less exact, so the monitor asks for that.
        settings: The subject's range of pressures and rates. The default fits a fetal lamb.

    Raises:
        InputError: If an argument is wrong. It is a `ValueError` too.

    Example:
        >>> import numpy as np
        >>> time_s = np.arange(2500) / 250
        >>> pressure_mmhg = 30 + 16 * np.exp(-0.5 * ((time_s % 0.4 - 0.2) / 0.05) ** 2)
        >>> results = PulseDetector(rate_hz=250).process(pressure_mmhg)
        >>> pulse = [result for result in results if isinstance(result, Pulse)][-1]
        >>> round(pulse.sbp_mmhg), round(pulse.dbp_mmhg), round(pulse.interval_ms)
        (46, 30, 400)
    """

    def __init__(self, rate_hz: float, settings: PulseSettings = _FETAL_LAMB) -> None:
        require_rate("pressure", rate_hz, MIN_RATE_HZ)
        require_settings(settings, PulseSettings)
        self._rate_hz = rate_hz
        self._settings = settings
        self._next_sample = 0
        self._after_gap = False
        self._finder = WaveFinder(rate_hz, settings, first_sample=0)
        self._rhythm = Rhythm(settings)
        self._line = LineClassifier(settings, self._rhythm)

    def process(self, pressure_mmhg: ArrayLike, start_sample: int | None = None) -> list[Pulse | LineStatus]:
        """Take the next samples and return what they make known.

        Args:
            pressure_mmhg: In mmHg. Shape (n,) for a pressure that needs no correction, or (2, n) for the arterial and
                the amniotic pressure, of which the difference is taken. NaN marks missing samples.
            start_sample: The number of the first sample, which lies at `start_sample / rate_hz` seconds. Skipping
                ahead makes a gap.

        Returns:
            Pulses and line states in order of `known_s`. They are the same however the signal is cut into chunks.

        Raises:
            InputError: If the pressure is not numbers of that shape, or `start_sample` goes back.
        """
        rows = as_plain_rows("pressure_mmhg", pressure_mmhg, 1, 2)
        arterial, amniotic = rows[0], rows[1] if len(rows) == 2 else None
        if (start := first_sample(start_sample, self._next_sample)) > self._next_sample:
            self._skip_to(start)
        results: list[Pulse | LineStatus] = []
        if self._after_gap and len(arterial):
            # Said at once, or a stream that breaks twice a second would never get a status.
            now_s = self._next_sample / self._rate_hz
            results.append(LineStatus(now_s, now_s, LineState.MISSING, math.nan))
            self._after_gap = False
        self._next_sample += len(arterial)
        for found in self._finder.find(arterial, amniotic):
            if not isinstance(found, Wave):
                results.append(self._line.classify(found))
            elif self._rhythm.accepts(found):
                results.append(self._measure(found, self._rhythm.before))
        return results

    def _skip_to(self, sample: int) -> None:
        self._next_sample, self._after_gap = sample, True
        self._finder = WaveFinder(self._rate_hz, self._settings, first_sample=sample)
        self._line.interrupt(sample / self._rate_hz)

    def _measure(self, wave: Wave, before: Wave | None) -> Pulse:
        interval_s = map_mmhg = math.nan
        if before is not None:
            interval_s = wave.onset_s - before.onset_s
            map_mmhg = (wave.area_mmhg_s - before.area_mmhg_s) / interval_s
        if not self._line.validate(wave, map_mmhg, interval_s):
            return Pulse(wave.peak_s, wave.known_s, math.nan, math.nan, math.nan, 1000 * interval_s)
        return Pulse(wave.peak_s, wave.known_s, wave.peak_mmhg, wave.foot_mmhg, map_mmhg, 1000 * interval_s)
