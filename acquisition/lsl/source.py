"""A bed's live streams as one `Source`."""

import threading
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np

from acquisition.channels import Channel, ChannelOptions
from acquisition.frames import Frame, Samples
from acquisition.lsl.alignment import Aligner, Key
from acquisition.lsl.amplitudes import AmplitudeCheck
from acquisition.lsl.description import Description
from acquisition.lsl.layout import Layout, lay_out, shared_labels
from acquisition.lsl.library import load_pylsl
from acquisition.lsl.link import Link
from acquisition.lsl.markers import Marker, MarkerQueue
from acquisition.lsl.query import StreamQuery
from acquisition.lsl.rivals import RivalCheck
from acquisition.recording import Annotation
from acquisition.settling import rescale
from perimon_errors import InputError

_ONLY_MARKERS = "The bed's LSL streams carry only markers. Add a stream with signals."
_FLOAT32 = np.dtype(np.float32)


class LslSource:
    """Connects, and reconnects, in the background to the stream that each query selects.

    Time zero is the first sample. Given the `origin` of an earlier run, time goes on from that run instead, and the
    first frame starts at about now minus `origin`. It never starts before `not_before_s`.
    """

    def __init__(
        self,
        queries: Sequence[StreamQuery],
        options: ChannelOptions,
        *,
        origin: datetime | None = None,
        not_before_s: float = 0.0,
    ) -> None:
        if not queries:
            raise InputError("A bed that uses LSL needs at least one stream; `perimon lsl list` shows them.")
        self._clock = load_pylsl().local_clock
        self._options = options
        self._origin = origin
        zero_s = None if origin is None else self._clock() - (datetime.now(UTC) - origin).total_seconds()
        self._aligner = Aligner(zero_s, not_before_s)
        self._descriptions: dict[Key, Description] = {}
        self._layout = Layout()
        self._found: set[int] = set()  # the places of the queries that have had their stream
        self._shared_labels: list[str] = []
        self._markers = MarkerQueue()
        self._marks: list[Annotation] = []
        self._amplitudes = AmplitudeCheck(())
        self._rivals = RivalCheck((), ())
        self._channels: Sequence[Channel] = ()
        self._gives_float32 = True
        self._lock = threading.Lock()  # never held during a call that waits for the network
        self._links = [Link(query, self, options) for query in dict.fromkeys(queries)]
        for link in self._links:
            link.start()

    @property
    def channels(self) -> Sequence[Channel]:
        return self._channels

    @property
    def origin(self) -> datetime | None:
        """The wall time of time zero, once known."""
        return self._origin

    @property
    def gives_float32(self) -> bool:
        """Whether all values so far were sent as float32, and passed on as they were."""
        return self._gives_float32

    @property
    def layout(self) -> Layout:
        """Of the streams found so far, whether or not they have sent anything."""
        return self._layout

    @property
    def is_complete(self) -> bool:
        """Whether each query has found its stream, now or earlier."""
        return len(self._found) == len(self._links)

    @property
    def problems(self) -> list[str]:
        """Those of the warnings that are about the streams, and not about what their channels are taken for."""
        now_s = self._clock()
        problems = [problem for link in self._links if (problem := link.problem)]
        receptions = [reception for link in self._links for reception in link.receptions]
        problems += (warning for reception in receptions for warning in reception.warnings)
        with self._lock:
            if self.is_complete and not self._descriptions and not any(each.is_measuring for each in receptions):
                problems.append(_ONLY_MARKERS)
            for key, stream in self._descriptions.items():
                problems += (
                    f'The LSL stream "{stream.name}" {warning}' for warning in self._aligner.timing_warnings(key, now_s)
                )
            return problems + self._shared_labels + self._markers.warnings(now_s)

    @property
    def warnings(self) -> Sequence[str]:
        return list(
            dict.fromkeys((*self.problems, *self._layout.warnings, *self._rivals.warnings, *self._amplitudes.warnings))
        )

    def read(self) -> Frame | None:
        for link in self._links:
            link.pull()
        now_s = self._clock()
        with self._lock:
            frame, layout = self._aligner.read(now_s, complete=self.is_complete), self._layout
            if frame is None or not layout.channels:
                return None
            self._marks = self._markers.release(frame.end_s, self._time_of)
        if layout.is_rescaled:
            rescale(frame, layout.scales, layout.offsets)
            self._gives_float32 = False
        if self._rivals.given != layout.channels:
            self._rivals = RivalCheck(layout.channels, self._options.roles)
        self._rivals.note(frame)
        if self._channels != self._rivals.channels:
            self._channels, self._amplitudes = self._rivals.channels, AmplitudeCheck(self._rivals.channels)
        self._amplitudes.note(frame)
        return frame

    def take_marks(self) -> list[Annotation]:
        """The markers of the frame last read and of any gap before it, in order."""
        marks, self._marks = self._marks, []
        return marks

    def stamp_of(self, time_s: float) -> float:
        """What LSL's clock on this computer read at a recent bed time."""
        stamp_s = self._aligner.stamp_of(time_s)
        return float(self._clock()) if stamp_s is None else stamp_s

    def close(self) -> None:
        for link in self._links:
            link.stop()
        for link in self._links:
            link.join()

    def connected(self, link: Link, descriptions: Sequence[Description]) -> None:
        """For the links: a sender was found, has returned, or has proved to send other signals than it states."""
        place = self._links.index(link)
        new = {(place, outlet): description for outlet, description in enumerate(descriptions)}
        with self._lock:
            for key, description in list(self._descriptions.items()):
                if key[0] == place and description != new.get(key):
                    del self._descriptions[key]
                    self._aligner.remove(key)
            for key, description in new.items():
                self._aligner.connect(key, description.rate_hz, len(description.channels), description.speed)
            self._descriptions = dict(sorted((self._descriptions | new).items()))
            self._found.add(place)
            self._shared_labels = shared_labels(
                [stream for key, stream in self._descriptions.items() if key[0] == found] for found in self._found
            )
            streams, several = list(self._descriptions.values()), len(self._links) > 1
            self._layout = (
                lay_out(streams, self._options, several=several, complete=self.is_complete) if streams else Layout()
            )
            self._aligner.leader = list(self._descriptions)[self._layout.leader] if streams else None

    def marked(self, link: Link, markers: Sequence[Marker]) -> None:
        """For the links: markers have arrived."""
        with self._lock:
            for marker in markers:
                self._markers.add(self._links.index(link), marker)

    def received(self, link: Link, outlet: int, samples: Samples, stamps_s: Samples, now_s: float) -> None:
        """For the links: the result of a pull, which may be empty."""
        with self._lock:
            if samples.dtype != _FLOAT32:
                self._gives_float32 = False
            self._aligner.push((self._links.index(link), outlet), samples, stamps_s, now_s)
            if self._origin is None and self._aligner.zero_s is not None:
                self._origin = datetime.now(UTC) - timedelta(seconds=self._clock() - self._aligner.zero_s)

    def _time_of(self, place: int, marker: Marker) -> float:
        return self._aligner.time_of(place, marker.stamp_s, marker.arrival_s)
