"""Puts a bed's streams on one time axis. Knows neither LSL nor a clock: every call is told the time.

The bed's time is the sample count of the pacer, which is the leading stream or, while that is silent, the first that
is not. The pacer fixes the offset from stamps to bed time, and the other streams slip single samples to keep to it.
"""

import math

import numpy as np

from acquisition.frames import Frame, Samples, sample_index
from acquisition.lsl.stamps import Dejitterer, Run
from acquisition.lsl.track import Track
from acquisition.stamps import OLDEST_MARKER_S, OTHER_CLOCK, OTHER_CLOCK_S

Key = tuple[int, int]  # the query's place among the bed's, and the outlet's among the query's

_WAIT_S = 1.5  # for a silent stream, before the others go on without it
_LONGEST_LAG_S = 5.0  # for a stream that sends, but old samples
_NO_PAUSE_S = 0.25
_TOO_FAR_TO_SLIP_S = 0.5
_NOTABLE_RATE_ERROR = 0.001
_NOTE_KEPT_S = 60.0


def silence_timeout_s(rate_hz: float) -> float:
    """How long a stream may send nothing before it counts as silent."""
    return _WAIT_S + 1 / rate_hz


class Aligner:
    """Chunks with stamps go in and frames come out, their channels in the order of the streams' keys."""

    def __init__(self, zero_s: float | None = None, not_before_s: float = 0.0) -> None:
        """`zero_s` is the clock's reading at the bed's time zero; without it, the first sample is at `not_before_s`."""
        self.zero_s = zero_s
        self.leader: Key | None = None
        self._tracks: dict[Key, Track] = {}
        self._read_to_s = not_before_s
        self._offset_s: float | None = None  # bed time minus stamp
        self._paced = (0.0, 0.0)  # how far the pacer had come, and when
        self._woke_s = -math.inf  # when a silence of all streams last ended
        self._overflowed_s: dict[Key, float] = {}
        self._out_of_step_s: dict[Key, float] = {}

    def connect(self, key: Key, rate_hz: float, channel_count: int, speed: float | None = None) -> None:
        """Begin a connection. A sender that states its `speed` stamps in signal time, and exactly."""
        if key not in self._tracks:
            self._tracks[key] = Track(rate_hz, channel_count, speed or 1.0)
            self._tracks = dict(sorted(self._tracks.items()))
        track = self._tracks[key]
        track.reader, track.newly_connected = Dejitterer(rate_hz, exact=speed is not None), True

    def remove(self, key: Key) -> None:
        del self._tracks[key]

    def push(self, key: Key, samples: Samples, stamps_s: Samples, now_s: float) -> None:
        """Take a chunk, one sample a row. Push empty chunks too: they let samples that were held back go on."""
        track = self._tracks[key]
        if len(stamps_s):
            if not (_is_live(track, now_s) or any(_is_live(other, now_s) for other in self._tracks.values())):
                self._woke_s = now_s
            track.heard_s = now_s
        for run in track.reader.push(samples, stamps_s, now_s):
            self._write(key, run, now_s)

    def read(self, now_s: float, *, complete: bool = True) -> Frame | None:
        """The next stretch that all live streams have delivered. Unless `complete`, more streams are expected."""
        waking = now_s - self._woke_s < _WAIT_S  # streams that start together never arrive quite together
        tracks = self._tracks.values()
        spans_s: list[tuple[float, float]] = []
        for track in tracks:
            spans_s += track.spans_s()
        if not spans_s or (waking and not complete):
            return None
        spans_s.sort()
        start_s = end_s = max(spans_s[0][0], self._read_to_s)
        for first_s, last_s in spans_s:
            if first_s <= end_s:
                end_s = max(end_s, last_s)
        if len(tracks) > 1:
            end_s = min(end_s, self._all_delivered_to_s(now_s, waking=waking))
        if end_s <= start_s:
            return None
        self._read_to_s = end_s
        channels: list[Samples] = []
        for track in tracks:
            channels += track.read(start_s, end_s)
        return Frame(start_s, end_s, tuple(channels))

    def time_of(self, query: int, stamp_s: float, arrival_s: float) -> float:
        """The bed's time of a marker: by its stamp if that can be right, else by its arrival."""
        offset_s = self._offset_s or 0.0
        if own := next((track for key, track in self._tracks.items() if key[0] == query), None):
            shifts_s = [own.shift_s] if math.isfinite(stamp_s) else []  # `lsl send` stamps both in the recording's time
        else:
            shifts_s = [0.0, *(track.shift_s for track in self._tracks.values())]
            shifts_s = [each for each in shifts_s if -OLDEST_MARKER_S <= stamp_s + each - arrival_s <= OTHER_CLOCK_S]
        return (stamp_s + shifts_s[0] if shifts_s else arrival_s) + offset_s

    def stamp_of(self, time_s: float) -> float | None:
        """The clock's reading at a recent bed time; None before the first sample."""
        return None if self._offset_s is None else time_s - self._offset_s

    def timing_warnings(self, key: Key, now_s: float) -> list[str]:
        """Warnings about a stream's timing, each to follow the stream's name."""
        track, timing_warnings = self._tracks[key], []
        true_hz = track.reader.true_rate_hz
        if abs(true_hz / track.rate_hz - 1) > _NOTABLE_RATE_ERROR:
            timing_warnings.append(
                f"states {track.rate_hz:g} Hz but delivers {true_hz:.4g} Hz. Intervals and rates are computed with the "
                "stated rate; correct it in the sender."
            )
        if track.shift_s and any(other.shift_s != track.shift_s for other in self._tracks.values()):
            timing_warnings.append(OTHER_CLOCK)
        if now_s - self._overflowed_s.get(key, -math.inf) < _NOTE_KEPT_S:
            timing_warnings.append("came faster than it was analysed, which left a gap. Take load off this computer.")
        if now_s - self._out_of_step_s.get(key, -math.inf) < _NOTE_KEPT_S:
            timing_warnings.append("fell out of step with the bed's other streams and lost samples. Check its sender.")
        return timing_warnings

    def _all_delivered_to_s(self, now_s: float, *, waking: bool) -> float:
        end_s, newest_s = math.inf, max(track.end_s for track in self._tracks.values())
        for track in self._tracks.values():
            if _is_live(track, now_s) and not track.newly_connected:
                end_s = min(end_s, max(track.end_s, newest_s - _LONGEST_LAG_S * max(track.speed, 1.0)))
            elif waking or _is_live(track, now_s):
                end_s = min(end_s, track.end_s)
        return end_s

    def _write(self, key: Key, run: Run, now_s: float) -> None:
        track, samples = self._tracks[key], run.samples
        if self._offset_s is None:
            self._offset_s = self._first_offset_s(track, run)
        elif run.follows_break:
            self._resume(track, run, self._offset_s)
        paces = key == self._pacer(now_s)
        if not (paces or run.follows_break):
            samples = self._follow(key, run, run.end_s + track.shift_s + self._offset_s, now_s)
        unread = sample_index(self._read_to_s, track.rate_hz)
        if track.next_index < unread:
            if not run.follows_break:
                self._out_of_step_s[key] = now_s
            late_count = min(unread - track.next_index, len(samples))
            track.next_index, samples = track.next_index + late_count, samples[late_count:]
        if track.write(samples):
            self._overflowed_s[key] = now_s
        track.newly_connected = False
        if paces:
            self._offset_s = track.end_s - (run.end_s + track.shift_s)
            self._paced = (track.end_s + run.age_s - len(run.samples) / track.rate_hz, track.heard_s)

    def _follow(self, key: Key, run: Run, due_end_s: float, now_s: float) -> Samples:
        """The samples to write so that the run ends at `due_end_s`."""
        track = self._tracks[key]
        behind = round(due_end_s * track.rate_hz) - len(run.samples) - track.next_index
        if abs(behind) <= _TOO_FAR_TO_SLIP_S * track.rate_hz + 2:  # rounding alone makes a sample or two
            return track.slip(run, due_end_s)
        self._out_of_step_s[key] = now_s
        track.skip_to(track.next_index + max(behind, 0))
        return run.samples if behind > 0 else np.full_like(run.samples[-behind:], np.nan, dtype=np.float64)

    def _pacer(self, now_s: float) -> Key | None:
        if self.leader in self._tracks and _is_live(self._tracks[self.leader], now_s):
            return self.leader
        return next((key for key, track in self._tracks.items() if _is_live(track, now_s)), None)

    def _first_offset_s(self, track: Track, run: Run) -> float:
        arrival_s = track.heard_s - run.age_s
        if abs(run.start_s - arrival_s) > OTHER_CLOCK_S * max(track.speed, 1.0):
            track.shift_s = arrival_s - run.start_s
        first_s = run.start_s + track.shift_s
        if self.zero_s is None:
            self.zero_s = first_s - self._read_to_s
        track.skip_to(sample_index(max(first_s - self.zero_s, self._read_to_s), track.rate_hz))
        self._paced = (track.end_s + run.age_s, track.heard_s)
        return track.end_s - first_s

    def _resume(self, track: Track, run: Run, offset_s: float) -> None:
        """Place a run that follows a break: by its stamps if they can be right, else by its time of arrival."""
        paced_to_s, paced_at_s = self._paced
        waited_s, speed = max(0.0, track.heard_s - paced_at_s), max(track.speed, 1.0)
        arrival_s = paced_to_s + waited_s - run.age_s
        own_end_s = track.end_s if track.next_index else -math.inf
        # Old stamps on an old connection are a backlog; on a new one they are another clock.
        earliest_s = max(own_end_s, arrival_s - OTHER_CLOCK_S * speed) if track.newly_connected else own_end_s
        latest_s = paced_to_s + (waited_s + OTHER_CLOCK_S) * speed
        # Streams from one sender leap together, so another stream's shift may be the right one.
        shifts_s = (0.0, track.shift_s, *(other.shift_s for other in self._tracks.values()))
        shift_s = next((shift for shift in shifts_s if earliest_s <= run.start_s + shift + offset_s <= latest_s), None)
        if shift_s is None:
            shift_s = (arrival_s if arrival_s > own_end_s + _NO_PAUSE_S else own_end_s) - run.start_s - offset_s
        index = round((run.start_s + shift_s + offset_s) * track.rate_hz)
        track.shift_s = shift_s
        track.skip_to(max(index, track.next_index + 1) if track.next_index else index)  # a break always shows


def _is_live(track: Track, now_s: float) -> bool:
    return now_s - track.heard_s < silence_timeout_s(track.rate_hz)
