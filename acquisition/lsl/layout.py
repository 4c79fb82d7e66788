"""The channels of a bed, from the descriptions of its streams and the user's options."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from acquisition.channels import Channel, ChannelOptions, Role
from acquisition.lsl.description import Description
from acquisition.settling import settle_channels, without_absent_channels
from perimon_errors import InputError

_ONLY_A_NUMBER = re.compile(r"(?:ch|chan|channel)?[\s_-]*\d+", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    channels: tuple[Channel, ...] = ()  # none if the options leave nothing to monitor
    scales: tuple[float, ...] = ()
    offsets: tuple[float, ...] = ()
    warnings: tuple[str, ...] = ()
    leader: int = 0  # the stream with the first ECG, or else the first
    stated: tuple[Channel, ...] = ()  # the same channels as their senders describe them

    @cached_property
    def is_rescaled(self) -> bool:
        return any(scale != 1 for scale in self.scales) or any(self.offsets)


def lay_out(
    streams: Sequence[Description], options: ChannelOptions, *, several: bool = False, complete: bool = True
) -> Layout:
    """Settle the streams' channels as one set.

    `several` says that the bed has several queries, and `complete` that each has found its stream. A label in the
    options that no stream has does not stop the other signals from being monitored.
    """
    owners = [place for place, stream in enumerate(streams) for _ in stream.channels]
    stated = [channel for stream in streams for channel in _labelled(stream, several)]
    source_name = "LSL " + " + ".join(dict.fromkeys(f'"{stream.name}"' for stream in streams))
    problems: tuple[str, ...] = ()
    try:
        settled = settle_channels(stated, options, source_name)
    except InputError as error:
        problems = (str(error),) if complete else ()  # the label may be one of a stream that is still to come
        try:
            settled = settle_channels(stated, without_absent_channels(options, stated), source_name)
        except InputError as other_error:
            return Layout(warnings=(str(other_error),))
    channels = tuple(
        # Where `lsl send` gave a channel no role, only the user does.
        replace(channel, role=None)
        if streams[owner].speed is not None and before.role is None and channel.role not in options.roles
        else channel
        for channel, before, owner in zip(settled.channels, stated, owners, strict=True)
    )
    if problems and not any(channel.role for channel in channels):
        return Layout(warnings=problems)
    leader = next((owner for channel, owner in zip(channels, owners, strict=True) if channel.role is Role.ECG), 0)
    return Layout(channels, settled.scales, settled.offsets, problems + settled.warnings, leader, tuple(stated))


def _labelled(stream: Description, several: bool) -> list[Channel]:
    # A bare "1" or "Ch1" would mean one stream's channel or another's, depending on which senders are running.
    labels = (channel.label or str(number) for number, channel in enumerate(stream.channels, 1))
    return [
        replace(channel, label=f"{stream.name} {label}" if several and _ONLY_A_NUMBER.fullmatch(label) else label)
        for channel, label in zip(stream.channels, labels, strict=True)
    ]


def shared_labels(by_query: Iterable[Sequence[Description]]) -> list[str]:
    """A warning if the streams of different queries use one label."""
    counts = Counter(
        label
        for streams in by_query
        for label in dict.fromkeys(channel.label for stream in streams for channel in _labelled(stream, several=True))
    )
    return [
        f'Several of the LSL streams have a channel "{label}". Until the first of them has appeared, the next one\'s '
        "is taken for it, with its role and unit. Give the channels different labels in the senders."
        for label, count in counts.items()
        if count > 1
    ][:1]
