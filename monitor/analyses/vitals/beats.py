"""Beats from the ECG leads, and the heart-rate trend."""

import math

from acquisition.frames import Frame, sample_index
from algorithms.blocks import Blocks, trimmed_mean
from algorithms.ecg.beats import Beat, BeatDetector
from monitor.analyses.vitals.settings import BEATS
from monitor.core.analysis import Context
from monitor.core.stage import Findings


class BeatStage:
    def __init__(self, context: Context) -> None:
        wiring = context.wiring
        self._leads = wiring.ecg
        self._rate_hz = wiring.channels[wiring.ecg[0]].rate_hz
        self._detector = BeatDetector(self._rate_hz, len(self._leads), BEATS.of(context.profile))
        self._rate = context.trend("hr_bpm")
        self._blocks = Blocks[Beat]()

    def process(self, frame: Frame, findings: Findings) -> None:
        ecg_mv = [frame.samples[lead] for lead in self._leads]
        findings.beats = self._detector.process(ecg_mv, sample_index(frame.start_s, self._rate_hz))
        for block in self._blocks.completed_by(beat for beat in findings.beats if not math.isnan(beat.rr_ms)):
            rate_bpm = 60_000 / trimmed_mean([beat.rr_ms for beat in block])
            findings.trends.append(self._rate.at(block[-1].time_s, block[-1].known_s, rate_bpm))
