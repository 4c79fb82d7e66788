"""Causal detection of heartbeats in one or more ECG leads. The method is described in docs/methods/beats.md."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, as_named
from algorithms.checks import as_plain_rows, first_sample, require_leads, require_rate, require_settings
from algorithms.compiled import compiled
from algorithms.ecg.qrs.detections import CORRELATION, INTACT_SINCE_S, KNOWN_SAMPLE, TIME_S
from algorithms.ecg.qrs.fusion import Fusion
from algorithms.ecg.qrs.lead import LeadDetector
from algorithms.ecg.qrs.settings import BeatSettings

__all__ = ["Beat", "BeatDetector", "BeatSettings"]

LOWEST_RATE_HZ = 100.0
_FETAL_LAMB = BeatSettings()


class Beat(NamedTuple):
    """One heartbeat.

    Attributes:
        time_s: The middle of the QRS complex.
        known_s: The time of the sample that made the beat known.
        rr_ms: The time since the beat before; NaN if a beat could have been lost in between.
        quality: The correlation with the QRS template, from 0 to 1. Noise and ectopic beats both lower it.
    """

    time_s: float
    known_s: float
    rr_ms: float
    quality: float = 1.0


class BeatDetector:
    """Finds heartbeats at 30 to 300 bpm in one or more ECG leads, without look-ahead beyond about five QRS widths.

    The detector first learns the QRS shape from three or more beats, and reports those together once it has. It does
    so again if the shape changes. It departs from the R-peak detector in Zwanenburg's thesis on the baroreflex
    (section 5.2.1) in ways that docs/methods/beats.md lists.

    Args:
        rate_hz: The sampling rate: 100 Hz or more. Accuracy is tested from 125 to 2000 Hz.
        leads: How many rows the ECG has.
        settings: The subject's QRS width and largest P wave. The default fits a fetal lamb.

    Raises:
        InputError: If an argument is wrong. It is a `ValueError` too.

    Example:
        >>> import numpy as np
        >>> time_s = np.arange(10_000) / 1000
        >>> ecg_mv = np.exp(-0.5 * ((time_s % 0.4 - 0.2) / 0.005) ** 2) + 0.01 * np.sin(7 * time_s)
        >>> beats = BeatDetector(rate_hz=1000).process(ecg_mv)
        >>> round(60_000 / beats[-1].rr_ms)
        150
    """

    def __init__(self, rate_hz: float, leads: int = 1, settings: BeatSettings = _FETAL_LAMB) -> None:
        require_rate("ECG", rate_hz, LOWEST_RATE_HZ)
        require_leads(leads)
        require_settings(settings, BeatSettings)
        self._rate_hz = float(rate_hz)
        self._leads = [LeadDetector(self._rate_hz, settings, number=number) for number in range(leads)]
        self._fusion = Fusion(leads, rate_hz, settings.qrs_width_ms) if leads > 1 else None
        self._next_sample = 0
        self._last_beat_s = -math.inf

    def process(self, ecg_mv: ArrayLike, start_sample: int | None = None) -> list[Beat]:
        """Take the next samples and return the beats that they make known.

        Args:
            ecg_mv: In mV, of shape (leads, n), or (n,) for one lead. NaN marks missing samples.
            start_sample: The number of the first sample, which lies at `start_sample / rate_hz` seconds. Skipping
                ahead makes a gap.

        Returns:
            The beats in order of time. They are the same however the ECG is cut into chunks.

        Raises:
            InputError: If the ECG is not numbers of that shape, or `start_sample` goes back.
        """
        rows = as_plain_rows("ecg_mv", ecg_mv, len(self._leads))
        start = first_sample(start_sample, self._next_sample)
        if not len(rows[0]):
            return []
        before_gap = self._cross_gap(start) if start > self._next_sample else []
        self._next_sample = start + len(rows[0])
        by_lead = [lead.process(rows[index], start) for index, lead in enumerate(self._leads)]
        detections = self._fusion.process(by_lead, self._next_sample) if self._fusion else by_lead[0]
        return before_gap + self._beats(detections)

    def _cross_gap(self, start_sample: int) -> list[Beat]:
        for lead in self._leads:
            lead.restart(start_sample)
        return self._beats(self._fusion.settle_all(start_sample)) if self._fusion else []

    def _beats(self, detections: Floats) -> list[Beat]:
        if not len(detections):
            return []
        rows, all_have_intervals = _beat_rows(detections, self._last_beat_s, self._rate_hz)
        beats = as_named(Beat, rows)
        if not all_have_intervals:  # tuples with NaN are equal only if it is the same object
            beats = [beat._replace(rr_ms=math.nan) if math.isnan(beat.rr_ms) else beat for beat in beats]
        self._last_beat_s = beats[-1].time_s
        return beats


@compiled
def _beat_rows(detections: Floats, last_s: float, rate_hz: float) -> tuple[Floats, bool]:
    """The fields of a `Beat` for each, and whether all have an interval."""
    rows, all_have_intervals = np.empty((len(detections), 4)), True
    for i in range(len(rows)):
        time_s, has_interval = detections[i, TIME_S], last_s >= detections[i, INTACT_SINCE_S]
        rows[i, 0], rows[i, 1] = time_s, detections[i, KNOWN_SAMPLE] / rate_hz
        rows[i, 2], rows[i, 3] = 1000 * (time_s - last_s) if has_interval else math.nan, detections[i, CORRELATION]
        last_s, all_have_intervals = time_s, all_have_intervals and has_interval
    return rows, all_have_intervals
