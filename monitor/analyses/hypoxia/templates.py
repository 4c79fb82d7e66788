"""Averaged beats as the screen draws them."""

import json
import math
from collections import Counter, deque
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats
from algorithms.ecg.waves.tracker import AveragedBeat
from monitor.core.results import Json

MARKS = ("p_onset", "q_onset", "r", "s", "j", "t_peak", "t_end")
TEMPLATE_EVERY_S = 55.0  # a little under the shortest span that a baseline can be taken from
MOST_TEMPLATES = 400  # over six hours


def picture(beat: AveragedBeat) -> Json:
    """Without `uv` if the average was dropped."""
    facts = {"time_s": beat.time_s, "hr_bpm": beat.hr_bpm, "basis": beat.basis}
    if not beat.basis:
        return facts
    marks_ms = {mark: getattr(beat, f"{mark}_ms") for mark in MARKS}
    return facts | {
        "start_ms": beat.waveform_start_ms,
        "step_ms": 1000 / beat.waveform_rate_hz,
        "uv": _drawn(1000 * beat.waveform_mv),
        "marks_ms": {mark: round(at_ms, 1) for mark, at_ms in marks_ms.items() if math.isfinite(at_ms)},
    }


def _drawn(waveform_uv: Floats) -> list[float | None]:
    return [uv if math.isfinite(uv) else None for uv in waveform_uv.round(1).tolist()]


class _Template(NamedTuple):
    time_s: float
    hr_bpm: float
    basis: str
    lacks_t_end: bool
    # The picture, in forms that the copies which a replay keeps for seeking can share:
    text: str  # without its waveform, whose numbers take long to spell
    waveform_uv: bytes


class TemplateHistory:
    """A beat a minute, so that a baseline taken from the past has a beat too."""

    def __init__(self) -> None:
        self._templates: deque[_Template] = deque(maxlen=MOST_TEMPLATES)

    def offer(self, beat: AveragedBeat) -> None:
        if beat.basis and (not self._templates or beat.time_s - self._templates[-1].time_s >= TEMPLATE_EVERY_S):
            text = json.dumps(picture(beat._replace(waveform_mv=np.empty(0))), separators=(",", ":"))
            waveform_uv = (1000 * beat.waveform_mv).round(1).astype(np.float32).tobytes()
            facts = beat.time_s, beat.hr_bpm, beat.basis, math.isnan(beat.qt_ms)
            self._templates.append(_Template(*facts, text, waveform_uv))

    def typical(self, start_s: float, end_s: float, hr_bpm: float) -> Json | None:
        """Of the span's beats in its commonest basis, the one nearest to that rate."""
        templates = [template for template in self._templates if start_s <= template.time_s <= end_s]
        if not templates:
            return None
        bases = Counter(template.basis for template in templates)
        best = min(
            templates,
            key=lambda template: (-bases[template.basis], template.lacks_t_end, abs(template.hr_bpm - hr_bpm)),
        )
        return {**json.loads(best.text), "uv": _drawn(np.frombuffer(best.waveform_uv, np.float32).astype(np.float64))}
