"""The pipeline's door: frames are checked, put into their roles' units, and searched for gaps."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from acquisition.channels import Channel, Role
from acquisition.frames import Frame, Samples, sample_index
from acquisition.units import ROLE_UNITS, parse_unit
from monitor.core.alarms.alarm import Alarm, Priority
from monitor.core.results import Event, Results
from perimon_errors import ArgumentError

NO_DATA_AFTER_S = 2.0
ROUNDING_S = 1e-6
_FLOAT = np.dtype(np.float64)


class Intake:
    """Channels from Perimon's own sources pass unchanged. A program's may be in any unit of the right kind."""

    def __init__(self, channels: Sequence[Channel]) -> None:
        settled = [_settled(channel) for channel in channels]
        self.channels = tuple(channel for channel, _ in settled)
        self._scales = tuple(scale for _, scale in settled)

    def admit(self, frame: Frame) -> Frame:
        if not -math.inf < frame.start_s <= frame.end_s < math.inf:
            raise ArgumentError(
                f"A frame runs from {frame.start_s} s to {frame.end_s} s. Give its start, then its end."
            )
        if len(frame.samples) != len(self.channels):
            raise ArgumentError(
                f"A frame has {len(frame.samples)} arrays for {len(self.channels)} channels. Give one for each."
            )
        if self._is_ready(frame):
            return frame
        parts = zip(self.channels, frame.samples, self._scales, strict=True)
        return Frame(frame.start_s, frame.end_s, tuple(_converted(frame, *part) for part in parts))

    def _is_ready(self, frame: Frame) -> bool:
        """As the frames of Perimon's own sources are."""
        rate_hz, shape = None, (0,)
        for channel, samples, scale in zip(self.channels, frame.samples, self._scales, strict=True):
            if channel.role and channel.rate_hz != rate_hz:
                rate_hz = channel.rate_hz
                shape = (sample_index(frame.end_s, rate_hz) - sample_index(frame.start_s, rate_hz),)
            if type(samples) is not np.ndarray or samples.dtype is not _FLOAT or scale != 1:
                return False
            if channel.role and samples.shape != shape:
                return False
        return type(frame.samples) is tuple


def _settled(channel: Channel) -> tuple[Channel, float]:
    """A unit that is not stated, or not known, is taken to be the role's own."""
    if not 0 < channel.rate_hz < math.inf and channel.role:
        raise ArgumentError(f"Channel {channel.label!r} has a rate of {channel.rate_hz}. Give its rate in Hz.")
    if channel.role and channel.role not in tuple(Role):
        raise ArgumentError(f"Channel {channel.label!r} has the role {channel.role!r}. Use one of {', '.join(Role)}.")
    stated = parse_unit(channel.unit or "")
    if stated is None or channel.role is None or channel.role not in ROLE_UNITS:
        return channel, 1.0
    wanted = ROLE_UNITS[channel.role]
    if stated.quantity is not wanted.quantity:
        raise ArgumentError(
            f"Channel {channel.label!r} is in {channel.unit}, which cannot be converted to the {wanted.symbol} of "
            f"{channel.role}. Calibrate it first, or give it no role."
        )
    return replace(channel, unit=wanted.symbol), stated.size / wanted.size


def _converted(frame: Frame, channel: Channel, given: Samples, scale: float) -> Samples:
    if type(given) is np.ndarray and given.dtype == np.float64:
        samples = given
    else:
        try:
            samples = np.ma.filled(np.ma.asarray(given, dtype=np.float64), np.nan)
        except (TypeError, ValueError):
            if not channel.role:
                return given
            raise ArgumentError(
                f"Channel {channel.label!r} holds something other than numbers. Use NaN for gaps."
            ) from None
    if channel.role:
        count = sample_index(frame.end_s, channel.rate_hz) - sample_index(frame.start_s, channel.rate_hz)
        if samples.shape != (count,):
            raise ArgumentError(
                f"Channel {channel.label!r} needs {count} samples from {frame.start_s:g} to {frame.end_s:g} s at "
                f"{channel.rate_hz:g} Hz, and has an array of shape {samples.shape}. "
                "Mend the frame's times, or fill it up with NaN."
            )
    return samples if scale == 1 else samples * scale


def note_gap(start_s: float, end_s: float, results: Results) -> bool:
    """Whether there is any time between one frame's end and the next one's start."""
    if end_s < start_s - ROUNDING_S:
        raise ArgumentError(f"Expected a frame from {start_s} s on, and got one from {end_s} s. Give frames in order.")
    if is_gap := end_s > start_s + ROUNDING_S:
        results.events.append(Event("gap", "", start_s, end_s, end_s))
    if end_s - start_s >= NO_DATA_AFTER_S:
        # A live bed has raised this by the wall clock already, as the same episode.
        results.alarms.append(Alarm(name="no_data", priority=Priority.MEDIUM, raised_s=start_s, cleared_s=end_s))
    return is_gap
