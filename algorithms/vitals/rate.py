"""The heart rate that the bedside shows, four times a second. The method is described in docs/alarms.md."""

import math
from collections import deque
from collections.abc import Iterable
from enum import Enum, auto
from operator import attrgetter
from typing import Literal, NamedTuple

from algorithms.ecg.beats import Beat
from algorithms.oximetry.pleth import PlethPulse, PlethState, PlethStatus
from algorithms.pressure.pulses import LineState, LineStatus, Pulse
from algorithms.vitals.corroboration import EcgView, RateLimits, ecg_miscounts
from algorithms.vitals.meter import RateMeter
from algorithms.vitals.witnesses import PlethWitness, Witness

READINGS_PER_S = 4
# After a start, a gap or a lead's return, the detector is given this long to find its first beat.
LEARNING_S = 8.0
ARREST_RECOVERY_S = 3.0  # with a rate, for an asystole to be over
_LONGEST_INTERVAL_MS = 4000  # a longer one, which ends an asystole, is not counted
_ROUNDING_S = 1e-7
_USUAL_LIMITS = RateLimits()

Source = Literal["ecg", "pulse", "pleth"]


class EcgState(NamedTuple):
    """What is known of all leads together, from `known_s` on."""

    known_s: float
    is_dead: bool = False  # none carries a signal
    is_covered: bool = False  # artefact hides them all
    is_analysed: bool = True  # beats are being looked for
    is_disturbed: bool = False  # artefact is in at least one


class EcgFault(Enum):
    """Why the ECG gives no rate."""

    UNDECIDED = auto()  # it is too early to say
    LEADS_OFF = auto()
    HIDDEN = auto()
    MISSES_PULSES = auto()
    NO_RATE = auto()
    NO_RHYTHM_YET = auto()  # it has only ever held noise, breathing or a flat line


class RateReading(NamedTuple):
    time_s: float
    known_s: float
    rate_bpm: float | None  # None in asystole too
    source: Source | None  # of the rate, or of the knowledge that there is no beat
    silent_s: float | None  # in asystole, the time since the last beat
    ecg_fault: EcgFault | None
    ecg_is_dead: bool
    ecg_is_hidden: bool


Evidence = Beat | Pulse | LineStatus | PlethPulse | PlethStatus | EcgState


def reading_times_s(start_s: float, end_s: float) -> list[float]:
    """The quarter seconds from `start_s` up to, and without, `end_s`."""
    first, stop = math.ceil((start_s - _ROUNDING_S) * READINGS_PER_S), math.ceil((end_s - _ROUNDING_S) * READINGS_PER_S)
    return [count / READINGS_PER_S for count in range(first, stop)]


class RateEstimator:
    """Prefers the ECG, and takes the arterial pulse or else the pleth where its rate cannot be believed."""

    def __init__(self, *, has_ecg: bool, has_pleth: bool = False) -> None:
        self._has_ecg, self._has_pleth = has_ecg, has_pleth
        self._beats, self._view = RateMeter(), EcgView()
        self._line, self._pleth = Witness(), PlethWitness()
        self._witnesses = (self._line, self._pleth) if has_pleth else (self._line,)
        self._unseen: deque[Evidence] = deque()
        self._end_s = self._believed_beat_s = -math.inf
        self._watched_since_s = self._ecg_rate_known_s = 0.0
        self._unanalysed_until_s = -math.inf  # the absence of beats means nothing before this
        self._in_arrest = self._has_had_rhythm = False
        self._beating_since_s: float | None = None

    def process(
        self, evidence: Iterable[Evidence], start_s: float, end_s: float, limits: RateLimits = _USUAL_LIMITS
    ) -> list[RateReading]:
        """Take what became known in a span, and return its readings. A jump from the last span is a gap."""
        if start_s > self._end_s + 10 * _ROUNDING_S:
            self._restart(start_s)
        self._end_s = end_s
        self._unseen += sorted(evidence, key=attrgetter("known_s"))
        readings, unseen = [], self._unseen
        for now_s in reading_times_s(start_s, end_s):
            while unseen and unseen[0].known_s <= now_s:
                self._take(unseen.popleft())
            readings.append(self._read(now_s, limits))
        return readings

    def _restart(self, now_s: float) -> None:
        while self._unseen:
            self._take(self._unseen.popleft())
        self._beats.forget()
        for witness in self._witnesses:
            witness.pulses.forget()
            witness.is_pulseless = False
        self._watched_since_s = self._ecg_rate_known_s = now_s
        self._beating_since_s = None

    def _take(self, evidence: Evidence) -> None:
        if isinstance(evidence, Beat):
            (time_s, _, rr_ms, _), beats = evidence, self._beats
            ends_arrest = self._in_arrest and rr_ms > _LONGEST_INTERVAL_MS
            beats.add(time_s, math.nan if self._view.doubts(time_s, rr_ms, beats) or ends_arrest else rr_ms)
            self._view.note_beat(beats)
            self._has_had_rhythm = self._has_had_rhythm or beats.is_steady(time_s)
        elif isinstance(evidence, Pulse):
            self._line.add(evidence.time_s, evidence.interval_ms)
        elif isinstance(evidence, LineStatus):
            self._line.is_pulseless = evidence.state is LineState.PULSELESS
        elif isinstance(evidence, PlethPulse):
            self._pleth.add(evidence.time_s, evidence.interval_ms)
        elif isinstance(evidence, PlethStatus):
            self._pleth.is_pulseless = evidence.state is PlethState.PULSELESS
            self._pleth.has_never_pulsed = evidence.state is PlethState.NO_PULSE_YET
        else:
            self._take_ecg_state(evidence)

    def _take_ecg_state(self, state: EcgState) -> None:
        now_s, view = state.known_s, self._view
        if state.is_dead and view.dead_since_s is None:
            view.dead_since_s = now_s
        elif not state.is_dead and view.dead_since_s is not None:
            if view.leads_are_off(now_s):
                self._watched_since_s = self._ecg_rate_known_s = now_s
            view.dead_since_s = None
        view.set_covered(now_s, state.is_covered)
        view.set_disturbed(now_s, state.is_disturbed)
        if not state.is_analysed:
            self._unanalysed_until_s = math.inf
            self._beats.forget()
        elif self._unanalysed_until_s == math.inf:
            self._unanalysed_until_s, self._ecg_rate_known_s = now_s + LEARNING_S, now_s

    def _read(self, now_s: float, limits: RateLimits) -> RateReading:
        view, is_analysed = self._view, self._has_ecg and now_s >= self._unanalysed_until_s
        ecg_silent = is_analysed and self._ecg_is_silent(now_s, limits.asystole_s)
        ecg_bpm = self._ecg_rate_bpm(now_s, limits, ecg_silent)
        source: Source | None = None
        rate_bpm, silent_s = ecg_bpm, None
        if ecg_bpm is not None:
            view.missed_pulses, self._believed_beat_s = False, self._beats.last_beat_s
            source, self._unanalysed_until_s = "ecg", -math.inf
        elif witness := self._witness_of_beats(now_s, ecg_silent):
            source, rate_bpm = witness.source, witness.rate_bpm(now_s)
        elif is_analysed and self._would_show_beats(now_s):
            if ecg_silent:
                source, silent_s = "ecg", now_s - max(self._beats.last_beat_s, self._watched_since_s)
        elif witness := next((each for each in self._witnesses if each.is_pulseless), None):
            # What passes for a beat in an artefact must not keep a pulseless line from being heard.
            since_s = now_s - max(witness.pulses.last_beat_s, self._believed_beat_s, self._watched_since_s)
            if since_s >= limits.asystole_s:
                source, silent_s = witness.source, since_s
        if self._has_pleth:
            self._pleth.compare(now_s, None if source == "pleth" else rate_bpm, is_silent=ecg_silent)
        self._follow_arrest(now_s, is_beating=rate_bpm is not None, is_silent=silent_s is not None)
        fault = self._ecg_fault(now_s, ecg_bpm, ecg_silent) if self._has_ecg else None
        is_dead = view.dead_since_s is not None
        return RateReading(now_s, now_s, rate_bpm, source, silent_s, fault, is_dead, view.is_hidden(now_s))

    def _would_show_beats(self, now_s: float) -> bool:
        """An ECG that has never shown a rhythm may be off the subject. It counts if a pleth has shown none either."""
        view, is_proved = self._view, self._has_had_rhythm or self._is_all_still()
        return is_proved and view.dead_since_s is None and not (view.missed_pulses or view.is_hidden(now_s))

    def _is_all_still(self) -> bool:
        return self._pleth.has_never_pulsed and self._line.pulses.last_beat_s == -math.inf

    def _ecg_is_silent(self, now_s: float, asystole_s: float) -> bool:
        if self._beats.last_beat_s < self._watched_since_s:
            return now_s - self._watched_since_s >= max(LEARNING_S, asystole_s)
        return now_s - self._beats.last_beat_s >= asystole_s

    def _ecg_rate_bpm(self, now_s: float, limits: RateLimits, ecg_silent: bool) -> float | None:
        """The ECG's rate, if it can be believed."""
        if ecg_silent or self._view.leads_are_off(now_s):
            self._beats.forget()
        rate_bpm = self._beats.rate_bpm(now_s)
        if rate_bpm is None or (self._view.is_hidden(now_s) and not self._beats.is_regular(now_s)):
            return None
        witness = self._best_witness(now_s)
        miscounts = ecg_miscounts(now_s, self._beats, rate_bpm, witness.pulses, limits)
        return None if miscounts and witness.may_overrule(now_s, is_silent=False) else rate_bpm

    def _best_witness(self, now_s: float) -> Witness:
        return self._pleth if self._has_pleth and not self._line.pulses.is_steady(now_s) else self._line

    def _witness_of_beats(self, now_s: float, ecg_silent: bool) -> Witness | None:
        """One that shows a rate where the ECG does not."""
        witness = self._best_witness(now_s)
        if witness.rate_bpm(now_s) is None:
            return None
        if not witness.may_overrule(now_s, is_silent=ecg_silent) and self._would_show_beats(now_s):
            return None
        if ecg_silent:
            self._view.missed_pulses = witness.pulses.last_beat_s - self._beats.last_beat_s > witness.longest_lag_s
            return witness if self._view.missed_pulses else None  # otherwise it stopped when the beats did
        return witness

    def _follow_arrest(self, now_s: float, *, is_beating: bool, is_silent: bool) -> None:
        if not is_beating:
            self._in_arrest, self._beating_since_s = self._in_arrest or is_silent, None
        elif self._beating_since_s is None:
            self._beating_since_s = now_s
        elif now_s - self._beating_since_s >= ARREST_RECOVERY_S:
            self._in_arrest = False

    def _ecg_fault(self, now_s: float, ecg_bpm: float | None, ecg_silent: bool) -> EcgFault | None:
        leads_off = self._view.leads_are_off(now_s)
        if ecg_bpm is not None or (self._in_arrest and not leads_off):
            self._ecg_rate_known_s = now_s
            return None
        if leads_off:
            return EcgFault.LEADS_OFF
        if now_s < self._unanalysed_until_s:
            return EcgFault.UNDECIDED
        if ecg_silent and self._view.is_hidden(now_s):
            return EcgFault.HIDDEN
        if self._view.missed_pulses:
            return EcgFault.MISSES_PULSES
        if ecg_silent and not self._has_had_rhythm:
            return EcgFault.NO_RHYTHM_YET
        return EcgFault.NO_RATE if now_s - self._ecg_rate_known_s > LEARNING_S else EcgFault.UNDECIDED
