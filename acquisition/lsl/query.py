"""Which of the streams on the network a bed means. Matching is done here, so no user's text reaches LSL's XPath."""

import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

from perimon_errors import InputError

# `lsl send` needs one outlet for each rate of a recording; their source_ids say that they belong together.
_PART_ID = re.compile(r"(?P<family>perimon-[0-9a-f]{8})-\d{1,3}-of-(?P<count>\d{1,3})")
_MOST_STREAMS_NAMED = 8
_MOST_CHANNELS = 1024
_RATE_RANGE_HZ = (0.01, 100_000.0)


def part_source_id(sender: str, part: int, count: int) -> str:
    """The source_id of outlet `part` (from 1) of a sender's `count`; the same after a restart."""
    return f"perimon-{zlib.crc32(sender.encode(errors='replace')):08x}-{part}-of-{count}"


@dataclass(frozen=True, kw_only=True)
class Stream:
    """What discovery tells about an outlet."""

    name: str
    type: str
    source_id: str
    hostname: str
    uid: str  # new each time the outlet is created
    rate_hz: float  # nominal; 0 if irregular
    channel_count: int
    is_text: bool = False

    @property
    def has_markers(self) -> bool:
        """Whether it declares its samples to be events, and no signal."""
        return self.is_text or self.rate_hz == 0

    def __str__(self) -> str:
        return f'"{self.name}" (type "{self.type}", source_id "{self.source_id}", hostname "{self.hostname}")'


@dataclass(frozen=True, kw_only=True)
class StreamQuery:
    """Selects the stream that has every property given here, spelled exactly."""

    name: str | None = None
    type: str | None = None
    source_id: str | None = None
    hostname: str | None = None

    def __post_init__(self) -> None:
        if not self._given():
            raise InputError("An LSL stream needs a name, type, source_id or hostname; `perimon lsl list` shows them.")

    def __str__(self) -> str:
        return " and ".join(f'{key} "{value}"' for key, value in self._given().items())

    def matches(self, stream: Stream) -> bool:
        return self._given().items() <= vars(stream).items()

    def _given(self) -> dict[str, str]:
        return {key: value for key, value in vars(self).items() if value is not None}


def select(query: StreamQuery, streams: Sequence[Stream]) -> list[Stream]:
    """The one stream that matches, or the matching outlets of one `lsl send`. Otherwise an InputError says why not."""
    matches = sorted(filter(query.matches, streams), key=lambda stream: stream.source_id)
    if not matches:
        found = f"There are: {_name_some(streams)}" if streams else "No stream is visible at all"
        raise InputError(
            f"Waiting for an LSL stream with {query}. {found}. Start the sender, or compare with `perimon lsl list`."
        )
    families = {_family(stream) for stream in matches}
    if len(families) > 1 or len({stream.source_id for stream in matches}) < len(matches):
        raise InputError(
            f"{len(matches)} LSL streams have {query}: {_name_some(matches)}. "
            "Stop all but one, or add a property that tells them apart."
        )
    if part := _PART_ID.fullmatch(matches[0].source_id):
        visible = sum(_family(stream) in families for stream in streams)
        if visible < int(part["count"]):
            raise InputError(
                f"Only {visible} of the {part['count']} outlets of the LSL stream with {query} are visible. "
                "If this lasts, check the sender's firewall and its PortRange in lsl_api.cfg."
            )
    return matches


def refusal(stream: Stream) -> str | None:
    """Why a stream cannot be monitored, if it cannot."""
    lowest_hz, highest_hz = _RATE_RANGE_HZ
    if stream.rate_hz != 0 and not lowest_hz <= stream.rate_hz <= highest_hz:
        return f"its rate is {stream.rate_hz:g} Hz, not {lowest_hz:g} to {highest_hz:g} Hz"
    if not 1 <= stream.channel_count <= _MOST_CHANNELS:
        return f"it has {stream.channel_count} channels, not 1 to {_MOST_CHANNELS}"
    return None


def _family(stream: Stream) -> tuple[str, str]:
    part = _PART_ID.fullmatch(stream.source_id)
    return stream.hostname, part["family"] if part else stream.uid


def _name_some(streams: Sequence[Stream]) -> str:
    names = sorted(map(str, streams))
    more = len(names) - _MOST_STREAMS_NAMED
    return ", ".join(names[:_MOST_STREAMS_NAMED]) + (f" and {more} more" if more > 0 else "")
