"""Pulses from the arterial line, and the pressure trends."""

import math
from operator import attrgetter

import numpy as np

from acquisition.channels import Role
from acquisition.frames import Frame, Samples, sample_index
from algorithms.blocks import Blocks, trimmed_mean
from algorithms.pressure.pulses import Pulse, PulseDetector
from monitor.analyses.vitals.settings import PULSES
from monitor.core.analysis import Context
from monitor.core.stage import Findings
from monitor.core.wiring import Wiring


class PulseStage:
    def __init__(self, context: Context) -> None:
        wiring = context.wiring
        [(self._arterial, channel)] = context.channels(Role.ABP).items()
        self._rate_hz = channel.rate_hz
        self._amniotic = None if wiring.amniotic is None else _HeldChannel(wiring, wiring.amniotic, self._rate_hz)
        self._detector = PulseDetector(self._rate_hz, PULSES.of(context.profile))
        self._pressure_blocks, self._rate_blocks = Blocks[Pulse](), Blocks[Pulse]()
        self._rate = None if wiring.ecg else context.trend("hr_bpm")
        self._pressures = [context.trend(name) for name in ("sbp_mmhg", "dbp_mmhg", "map_mmhg")]

    def process(self, frame: Frame, findings: Findings) -> None:
        pressure_mmhg = [frame.samples[self._arterial]]
        if self._amniotic:
            pressure_mmhg.append(self._amniotic.resampled(frame, findings.after_gap))
        for result in self._detector.process(pressure_mmhg, sample_index(frame.start_s, self._rate_hz)):
            if isinstance(result, Pulse):
                findings.pulses.append(result)
            else:
                findings.line.append(result)
        self._add_trends(findings)

    def _add_trends(self, findings: Findings) -> None:
        measured = (pulse for pulse in findings.pulses if not math.isnan(pulse.sbp_mmhg + pulse.map_mmhg))
        for block in self._pressure_blocks.completed_by(measured):
            for series in self._pressures:
                value = trimmed_mean(list(map(attrgetter(series.name), block)))
                findings.trends.append(series.at(block[-1].time_s, block[-1].known_s, value))
        if self._rate:
            timed = (pulse for pulse in findings.pulses if not math.isnan(pulse.interval_ms))
            for block in self._rate_blocks.completed_by(timed):
                rate_bpm = 60_000 / trimmed_mean([pulse.interval_ms for pulse in block])
                findings.trends.append(self._rate.at(block[-1].time_s, block[-1].known_s, rate_bpm))


class _HeldChannel:
    """A channel at another rate, each sample held until the next, since interpolating would need the future."""

    def __init__(self, wiring: Wiring, channel: int, wanted_hz: float) -> None:
        self._channel = channel
        self._own_hz, self._wanted_hz = wiring.channels[channel].rate_hz, wanted_hz
        self._last_value = math.nan

    def resampled(self, frame: Frame, after_gap: bool) -> Samples:
        samples = frame.samples[self._channel]
        if self._own_hz == self._wanted_hz:
            return samples
        held = np.concatenate(([math.nan if after_gap else self._last_value], samples))
        self._last_value = held[-1]
        wanted = np.arange(sample_index(frame.start_s, self._wanted_hz), sample_index(frame.end_s, self._wanted_hz))
        latest = (wanted * self._own_hz // self._wanted_hz).astype(np.int64)
        return held[np.clip(latest - sample_index(frame.start_s, self._own_hz) + 1, 0, len(samples))]
