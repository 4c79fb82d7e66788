"""Averaged beats as the screen draws them."""

import json
import math
from collections import Counter, deque
from typing import NamedTuple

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
        "uv": [uv if math.isfinite(uv) else None for uv in (1000 * beat.waveform_mv).round(1).tolist()],
        "marks_ms": {mark: round(at_ms, 1) for mark, at_ms in marks_ms.items() if math.isfinite(at_ms)},
    }


class _Template(NamedTuple):
    time_s: float
    hr_bpm: float
    basis: str
    lacks_t_end: bool
    text: str  # a string, which the copies that a replay keeps for seeking can share


class TemplateHistory:
    """A beat a minute, so that a baseline taken from the past has a beat too."""

    def __init__(self) -> None:
        self._templates: deque[_Template] = deque(maxlen=MOST_TEMPLATES)

    def offer(self, beat: AveragedBeat) -> None:
        if beat.basis and (not self._templates or beat.time_s - self._templates[-1].time_s >= TEMPLATE_EVERY_S):
            text = json.dumps(picture(beat), separators=(",", ":"))
            self._templates.append(_Template(beat.time_s, beat.hr_bpm, beat.basis, math.isnan(beat.qt_ms), text))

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
        beat: Json = json.loads(best.text)
        return beat
