"""A bed's latest samples, from which each screen takes what it has not seen yet."""

import math
import threading
from bisect import bisect
from collections import deque
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, Protocol

import numpy as np

from acquisition.channels import Channel, Role
from acquisition.frames import Frame, Samples, sample_index
from algorithms.ecg.beats import Beat
from algorithms.thinning import eeg_group, extremes_in_order, group_means
from monitor.analyses.traces import Trace, montages_of, traces_of
from monitor.core.profile import Profile
from monitor.runtime.messages import TraceInfo

HISTORY_S = 20.0
DISPLAY_RATE_HZ = 250.0  # about the pixels that a second takes on a wide screen
MOST_BEATS = 128  # 20 s at over 360 bpm
_WATCHED_FOR_S = 2.0


class Piece(NamedTuple):
    """Value `i` lies at `(start + i) / rate_hz`."""

    rate_hz: float
    start: int
    values: Samples


class Drawable(Protocol):
    """What a screen's subscription needs of a bed's waveforms."""

    revision: int  # changes when there is something new

    def __hash__(self) -> int: ...

    def beats_after(self, time_s: float) -> list[float]: ...

    def read(self, trace_id: str, start: int) -> Piece | None: ...


class Waveforms:
    """Written by the bed's thread and read by the server's. Nothing queues: a slow reader finds old samples gone."""

    def __init__(self, channels: Sequence[Channel], profile: Profile) -> None:
        self._channels = tuple(channels)
        usual, montages = traces_of(channels, profile), montages_of(channels, profile)
        ids = {trace: str(number) for number, trace in enumerate(dict.fromkeys(chain(usual, *montages.values())))}
        self._traces = {key: trace for trace, key in ids.items()}
        self._frames: deque[Frame] = deque()
        self._beat_times_s: list[float] = []
        self._lock = threading.Lock()
        self.end_s, self.revision = 0.0, 0
        self._read_at_s = -math.inf

        def described(trace: Trace) -> TraceInfo:
            channel = channels[trace.channel]
            return TraceInfo(
                id=ids[trace], label=trace.label, role=str(channel.role), unit=channel.unit, side=trace.side
            )

        self.traces = [*map(described, usual)]
        self.montages = {name: [*map(described, traces)] for name, traces in montages.items()}

    @property
    def is_watched(self) -> bool:
        return self.end_s - self._read_at_s < _WATCHED_FOR_S

    def write(self, frame: Frame, beats: Sequence[Beat]) -> None:
        """Samples that were written ahead of their analysis may be given again, with their beats."""
        with self._lock:
            if is_new := frame.end_s > self.end_s:
                if frame.start_s < self.end_s:
                    frame = frame.part(self.end_s, frame.end_s, self._channels)
                self._frames.append(frame)
                self.end_s = frame.end_s
                while self._frames[0].end_s <= self.end_s - HISTORY_S:
                    self._frames.popleft()
            if beats:
                self._beat_times_s += [beat.time_s for beat in beats]
                del self._beat_times_s[:-MOST_BEATS]
            self.revision += is_new or bool(beats)

    def beats_after(self, time_s: float) -> list[float]:
        with self._lock:
            return self._beat_times_s[bisect(self._beat_times_s, max(time_s, self.end_s - HISTORY_S)) :]

    def read(self, trace_id: str, start: int) -> Piece | None:
        """The trace from its value `start` on, or from the oldest that is held; None if there is nothing new."""
        trace = self._traces.get(trace_id)
        if trace is None:
            return None
        rate_hz = self._channels[trace.channel].rate_hz
        # Each group of samples becomes two values, its extremes.
        group = round(2 * rate_hz / DISPLAY_RATE_HZ)
        group, values_per_group = (group, 2) if group > 2 else (1, 1)
        if is_eeg := self._channels[trace.channel].role is Role.EEG:
            group, values_per_group = eeg_group(rate_hz), 1
        with self._lock:
            self._read_at_s, end = self.end_s, sample_index(self.end_s, rate_hz)
            oldest = max(0, end - math.ceil(HISTORY_S * rate_hz))
            first, last = max(start // values_per_group, -(-oldest // group)), end // group
            if first >= last:
                return None
            samples = self._samples(trace.channel, first * group, last * group)
            if self._channels[trace.channel].role is Role.FHR:
                samples[samples <= 0] = np.nan  # a recorder writes 0 for signal loss
            if trace.minus is not None:
                with np.errstate(invalid="ignore"):
                    samples -= self._samples(trace.minus, first * group, last * group)
        values = samples if group == 1 else (group_means if is_eeg else extremes_in_order)(samples, group)
        return Piece(rate_hz * values_per_group / group, first * values_per_group, values)

    def _samples(self, channel: int, start: int, end: int) -> Samples:
        """Frames are kept as they came, since most of their samples are never asked for."""
        samples, rate_hz = np.empty(end - start), self._channels[channel].rate_hz
        samples.fill(np.nan)
        for frame in reversed(self._frames):
            origin, own = sample_index(frame.start_s, rate_hz), frame.samples[channel]
            if (first := max(start, origin)) < (stop := min(end, origin + len(own))):
                samples[first - start : stop - start] = own[first - origin : stop - origin]
            if origin <= start:
                break
        return samples
