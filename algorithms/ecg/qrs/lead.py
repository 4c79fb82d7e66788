"""Single-lead beat detection: the Python interface to the compiled code."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.ecg.qrs.decisions import Lead, track
from algorithms.ecg.qrs.detections import NO_DETECTIONS
from algorithms.ecg.qrs.features import LOOK_AHEAD_WIDTHS
from algorithms.ecg.qrs.network import new_network
from algorithms.ecg.qrs.records import new_records
from algorithms.ecg.qrs.settings import BeatSettings
from algorithms.ecg.qrs.traces import FLAT_S, LONG_AGO, new_traces
from algorithms.weights import Weights, shipped_weights


class LeadDetector:
    """Finds the beats of one lead, independently of the others."""

    def __init__(self, rate_hz: float, settings: BeatSettings, weights: Weights | None = None, number: int = 0) -> None:
        self._rate_hz, self._qrs_width_ms = rate_hz, settings.qrs_width_ms
        self.record = new_records(Lead)
        self.record["number"] = number
        self.record["network"] = new_network(weights or shipped_weights("beats"))
        self.record["state"]["largest_p_mv"] = settings.largest_p_mv
        self.restart(0)

    def restart(self, sample: int) -> None:
        """Begin again after a gap. The templates are kept, or P waves could be learned as QRS complexes."""
        self.record["traces"] = new_traces(self._rate_hz, self._qrs_width_ms)
        traces, state = self.record["traces"][0], self.record["state"]
        for position in (
            "last_beat",
            "last_reported",
            "last_typical_beat",
            "last_confirmed_beat",
            "locked_until",
            "last_in_step",
            "last_artefact",
        ):
            state[position] = LONG_AGO
        state["intact_since"] = 0.0
        width, decimation = float(traces["width"]), int(traces["decimation"])
        self.record["look_ahead"] = round(max(LOOK_AHEAD_WIDTHS * width, FLAT_S * traces["rate_hz"] + width)) + 1
        step_s = self.record["step_s"] = decimation / self._rate_hz
        self.record["origin_s"] = (sample + (decimation - 1) / 2) / self._rate_hz - float(traces["delay"]) * step_s

    def time_s(self, position: float) -> float:
        """When the complex occurred whose envelope peaks at a working position."""
        return float(self.record["origin_s"][0] + position * self.record["step_s"][0])

    def process(self, samples_mv: Floats, start_sample: int) -> Floats:
        """The detections that these samples make known."""
        found, taken = [], 0
        while taken < len(samples_mv):
            taken, count = track(self.record, samples_mv, start_sample, taken, False)
            if count:
                found.append(self.record["found"][0, :count].copy())
        return np.concatenate(found) if len(found) > 1 else found[0] if found else NO_DETECTIONS
