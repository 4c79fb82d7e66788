"""The inlets of one sender."""

import contextlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from acquisition.channels import ChannelOptions
from acquisition.frames import Samples
from acquisition.lsl.alignment import silence_timeout_s
from acquisition.lsl.description import Description, read_description
from acquisition.lsl.discovery import Found
from acquisition.lsl.library import load_pylsl, open_inlet
from acquisition.lsl.markers import MOST_WAITING, Marker, read_marker
from acquisition.lsl.query import Stream
from acquisition.lsl.reception import Reception
from acquisition.lsl.track import buffered_samples
from acquisition.stamps import names_events

_PULL_S = 0.25  # of signal, at most, in one call
_ANSWER_S = 3.0
_CORRECT_EVERY_S = 2.0  # as often as liblsl measures the clock offset
_MARKERS_A_PULL = 100
_UNSTATED_RATE_HZ = 2000.0  # for which the buffer of a signal without a rate has room
_IRREGULAR_RATE_HZ = 100.0  # by which liblsl sizes the buffer of a stream without a rate


def fetch_description(info: Any) -> Description:
    """Ask the sender, without subscribing to its samples. Raises pylsl's RuntimeErrors."""
    return read_description(load_pylsl().StreamInlet(info, max_buflen=1, recover=False).info(_ANSWER_S))


def has_only_markers(stream: Stream, description: Description, options: ChannelOptions) -> bool:
    """Numbers without a rate are codes, unless their labels, their type or the user give them a role."""
    if stream.is_text or stream.rate_hz or names_events(stream.name, stream.type, description.channels):
        return stream.has_markers
    named = {label.casefold() for labels in options.roles.values() for label in labels}
    for number, channel in enumerate(description.channels, 1):
        label = channel.label or str(number)
        if channel.role or named & {label.casefold(), f"{stream.name} {label}".casefold()}:
            return False
    return True


class Connection:
    """liblsl's own recovery is off, since it misses senders without a lasting source_id."""

    def __init__(self, streams: Sequence[Stream], found: Found, options: ChannelOptions) -> None:
        self._pylsl = load_pylsl()
        self.streams = streams
        self._inlets: list[Any] = []
        self._signal_inlets: list[tuple[Any, int, Reception]] = []  # with the most samples to pull in one call
        self._marker_inlets: list[tuple[Any, list[str]]] = []  # with the channels' labels
        for stream in streams:
            self._add_inlet(stream, found[stream], options)
        self.receptions = [reception for *_, reception in self._signal_inlets]
        # They change when a stream proves to have another rate than it states, or to be no signal.
        self.signals: list[Description] = [each.signal for each in self.receptions if each.signal]
        self._correction_s = 0.0
        self._correct_clock(_ANSWER_S)
        for inlet in self._inlets:
            inlet.info(_ANSWER_S)  # without it, the first pull blocks if the outlet has died
            inlet.open_stream(_ANSWER_S)
        self.heard_s: float = self._pylsl.local_clock()
        self.was_unreachable = False

    def is_silent(self, now_s: float) -> bool:
        """Markers may be hours apart, so only a signal stream can time out."""
        return bool(self.signals) and now_s - self.heard_s > silence_timeout_s(
            max(each.rate_hz for each in self.signals)
        )

    def pull_signals(self, now_s: float) -> list[tuple[Samples, Samples]]:
        """All that each of the `signals` has delivered, with stamps on this computer's clock."""
        if now_s - self._corrected_at_s > _CORRECT_EVERY_S:
            self._correct_clock(0.0)
        chunks, signals = [], []
        for inlet, count, reception in self._signal_inlets:
            pieces = [inlet.pull_chunk(0.0, count)]
            while len(pieces[-1][1]) == count:
                pieces.append(inlet.pull_chunk(0.0, count))
            samples, stamps_s = pieces[0] if len(pieces) == 1 else map(np.concatenate, zip(*pieces, strict=True))
            if len(stamps_s):
                self.heard_s, self.was_unreachable = now_s, False
            samples, stamps_s = reception.take(samples, stamps_s, now_s)
            if reception.signal:
                chunks.append((samples, stamps_s + self._correction_s))
                signals.append(reception.signal)
        self.signals = signals
        return chunks

    def pull_markers(self, now_s: float) -> list[Marker]:
        """One call's worth: a flood overflows the inlet, and takes no time from the signals."""
        codes = [marker for reception in self.receptions for marker in reception.take_markers()]
        return [marker._replace(stamp_s=marker.stamp_s + self._correction_s) for marker in codes] + [
            read_marker(values, labels, float(stamp_s) + self._correction_s, now_s)
            for inlet, labels in self._marker_inlets
            for values, stamp_s in zip(*inlet.pull_chunk(0.0, _MARKERS_A_PULL), strict=True)
        ]

    def _add_inlet(self, stream: Stream, info: Any, options: ChannelOptions) -> None:
        description = fetch_description(info)
        speed, rate_hz = description.speed or 1.0, stream.rate_hz or _UNSTATED_RATE_HZ
        has_markers = has_only_markers(stream, description, options)
        capacity = MOST_WAITING if has_markers else buffered_samples(rate_hz, stream.channel_count, speed)
        buffer_s = math.ceil(capacity / (stream.rate_hz or _IRREGULAR_RATE_HZ))
        self._inlets.append(inlet := open_inlet(info, buffer_s))
        if has_markers:
            self._marker_inlets.append((inlet, [channel.label for channel in description.channels]))
        else:
            count = min(capacity, math.ceil(_PULL_S * rate_hz * speed) + 1)
            self._signal_inlets.append((inlet, count, Reception(description, stream.type, options.rate_hz)))

    def _correct_clock(self, timeout_s: float) -> None:
        # Done here because proc_clocksync can block a pull. Without an answer, the time of arrival has to serve.
        with contextlib.suppress(self._pylsl.util.TimeoutError):
            self._correction_s = self._inlets[0].time_correction(timeout_s)
        self._corrected_at_s: float = self._pylsl.local_clock()
