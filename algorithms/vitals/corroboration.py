"""When the ECG is not believed. Each rule needs positive evidence, so that doubt alone silences nothing."""

import math
from typing import NamedTuple

from algorithms.vitals.meter import RateMeter

# Ratios between the two rates.
DISAGREEING = 1.15
FAR_APART = 1.5
ERRATIC_SPREAD = 1.6  # the longest recent interval over the shortest

LEADS_OFF_AFTER_S = 1.0  # a slow and very clean ECG is flat between its beats
RECOVERY_S = 2.5  # from the end of an artefact until beats would have been found again
SEEN_THROUGH_S = 5.0
# For so long after an artefact has begun in one lead, so many sudden long intervals in a row are doubted.
DOUBTING_S, MOST_DOUBTED, SUDDEN_RATIO = 15.0, 2, 1.5


class RateLimits(NamedTuple):
    """The alarm limits that the choice between ECG and pulse depends on. None is off."""

    asystole_s: float = 4.0
    rate_low_bpm: float | None = None
    rate_high_bpm: float | None = None


def ecg_miscounts(now_s: float, beats: RateMeter, ecg_bpm: float, pulses: RateMeter, limits: RateLimits) -> bool:
    """Whether the pulse proves that the ECG's rate is wrong."""
    if ecg_bpm / DISAGREEING < pulses.latest_bpm() < ecg_bpm * DISAGREEING:
        return False  # spares the rest nearly always
    pulse_bpm = pulses.rate_bpm(now_s)
    if pulse_bpm is None or not pulses.is_steady(now_s):
        return False
    regular = pulses.is_regular(now_s)
    if pulse_bpm > ecg_bpm:
        # Every pulse takes a beat, so the ECG is missing some.
        slowest_bpm = min(pulse_bpm, 60 / pulses.extremes_s(now_s)[1])
        return slowest_bpm > ecg_bpm * (DISAGREEING if regular else FAR_APART)
    if not regular or ecg_bpm < DISAGREEING * pulse_bpm:
        return False
    # A racing heart may well drop pulses, but an erratic one gives no regular pulse: the ECG counts spikes or T waves.
    shortest_s, longest_s = beats.extremes_s(beats.last_beat_s)
    if longest_s > ERRATIC_SPREAD * shortest_s:
        return True
    # Nor may a bradycardia hide behind P waves or pacing spikes that come at a normal rate.
    is_slow = pulse_bpm < (limits.rate_low_bpm or 0)
    return is_slow and FAR_APART * pulse_bpm < ecg_bpm < (limits.rate_high_bpm or math.inf)


class EcgView:
    """Whether the ECG would show the heart's beats, so that their absence means something."""

    def __init__(self) -> None:
        self.dead_since_s: float | None = None
        self.missed_pulses = False  # it has been silent while the pulse went on, and has shown no rate since
        self._hidden_from_s = self._hidden_until_s = -math.inf
        self._seen_through = False
        self._disturbed_from_s = self._disturbed_until_s = -math.inf
        self._doubted = 0

    def leads_are_off(self, now_s: float) -> bool:
        return self.dead_since_s is not None and now_s - self.dead_since_s >= LEADS_OFF_AFTER_S

    def set_covered(self, now_s: float, covered: bool) -> None:
        if not covered:
            self._hidden_until_s = min(self._hidden_until_s, now_s + RECOVERY_S)
            return
        if now_s >= self._hidden_until_s:
            self._hidden_from_s, self._seen_through = now_s, False
        self._hidden_until_s = math.inf

    def set_disturbed(self, now_s: float, disturbed: bool) -> None:
        if disturbed and now_s >= self._disturbed_until_s:
            self._disturbed_from_s = now_s
        self._disturbed_until_s = math.inf if disturbed else min(self._disturbed_until_s, now_s + RECOVERY_S)

    def doubts(self, time_s: float, interval_ms: float, beats: RateMeter) -> bool:
        """Whether an interval may span lost beats. Leads share electrodes, so an artefact in one touches them all."""
        is_disturbed = time_s < self._disturbed_until_s and time_s < self._disturbed_from_s + DOUBTING_S
        is_sudden = is_disturbed and interval_ms > SUDDEN_RATIO * 1000 * beats.extremes_s(beats.last_beat_s)[1]
        self._doubted = self._doubted + 1 if is_sudden else 0
        return 0 < self._doubted <= MOST_DOUBTED

    def note_beat(self, beats: RateMeter) -> None:
        """An artefact through which a regular rhythm has been followed does not explain why that rhythm stops."""
        time_s = beats.last_beat_s
        if self._hidden_from_s + SEEN_THROUGH_S < time_s < self._hidden_until_s:
            self._seen_through = beats.is_regular(time_s)

    def is_hidden(self, now_s: float) -> bool:
        """Whether artefact covers every lead, or has only just gone."""
        return now_s < self._hidden_until_s and not self._seen_through
