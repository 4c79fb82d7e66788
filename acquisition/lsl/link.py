"""Keeps one query connected, in a thread of its own."""

import logging
import math
import threading
import time
from collections.abc import Sequence
from typing import Protocol

from acquisition.channels import ChannelOptions
from acquisition.frames import Samples
from acquisition.lsl.connection import Connection
from acquisition.lsl.description import Description
from acquisition.lsl.discovery import Found, Search, shared_discovery
from acquisition.lsl.library import load_pylsl
from acquisition.lsl.markers import Marker
from acquisition.lsl.query import StreamQuery, refusal, select
from acquisition.lsl.reception import Reception
from perimon_errors import InputError

_POLL_S = 0.04
# Once a reader pulls and wakes the link for any news. Also while it is late, since busy links would make it later.
_ATTENDED_POLL_S = 1.0
_SEARCH_AGAIN_S = 10.0  # while all is well, to notice a second match

_log = logging.getLogger(__name__)


class Receiver(Protocol):
    """Called from the link's thread, or from the one that calls `pull`."""

    def connected(self, link: "Link", descriptions: Sequence[Description]) -> None: ...

    def received(self, link: "Link", outlet: int, samples: Samples, stamps_s: Samples, now_s: float) -> None: ...

    def marked(self, link: "Link", markers: Sequence[Marker]) -> None: ...


class Link:
    """Searches, connects, pulls and, when the stream is lost or silent, searches again."""

    def __init__(self, query: StreamQuery, receiver: Receiver, options: ChannelOptions) -> None:
        self.problem: str | None = None  # until the first search has ended, nothing is wrong
        self._query, self._options = query, options
        self._receiver = receiver
        self._clock = load_pylsl().local_clock
        self._connection: Connection | None = None
        self._search: Search | None = None
        self._searched_s = -math.inf
        self._rival: str | None = None
        self._pulling = threading.Lock()
        self._pull_error: Exception | None = None
        self._attended_at = -math.inf  # when the reader last pulled
        self._is_stopping = False
        self._woken = threading.Event()
        self._thread = threading.Thread(target=self._run, name="lsl-link", daemon=True)

    @property
    def receptions(self) -> Sequence[Reception]:
        connection = self._connection
        return connection.receptions if connection else ()

    def start(self) -> None:
        self._woken.set()
        self._thread.start()

    def stop(self) -> None:
        self._is_stopping = True
        self._woken.set()

    def join(self) -> None:
        self._thread.join()

    def pull(self) -> None:
        """Pull from the bed's own thread, so that it gets the newest samples. Never blocks, and never raises."""
        if self._pull_error is None and self._pulling.acquire(blocking=False):
            problem = self.problem
            try:
                self._pull()
                self._attended_at = time.monotonic()
            except Exception as error:
                self._pull_error = error
            finally:
                self._pulling.release()
            if self._pull_error or self.problem != problem:
                self._woken.set()

    def _run(self) -> None:
        while self._rest():
            try:
                if self._pull_error:
                    raise self._pull_error
                if time.monotonic() - self._attended_at > _ATTENDED_POLL_S / 2:
                    with self._pulling:
                        self._pull()
                self._look()
            except Exception as error:  # a dead thread would leave the bed without signal for good
                self._disconnect()
                self.problem = self._explained(error)
                time.sleep(_POLL_S)
                self._woken.set()  # to search at once
        self._disconnect()

    def _rest(self) -> bool:
        """Returns whether to go on."""
        if not self._is_stopping:
            self._woken.wait(_POLL_S if self._attended_at == -math.inf else _ATTENDED_POLL_S)
            self._woken.clear()
        return not self._is_stopping

    def _explained(self, error: Exception) -> str:
        # pylsl reports a lost or mute sender as a RuntimeError, and what it cannot do as one of a special kind.
        if isinstance(error, RuntimeError) and not isinstance(error, NotImplementedError):
            return f"Lost the LSL stream with {self._query}; looking for it. Check its sender and network."
        _log.error("Receiving the LSL stream with %s failed", self._query, exc_info=error)
        return f"The LSL stream with {self._query} is there but cannot be read ({error}). Have it sent as float32."

    def _disconnect(self) -> None:
        with self._pulling:
            self._connection = self._pull_error = None

    def _pull(self) -> None:
        if self._connection is None:
            return
        now_s = self._clock()
        signals, chunks = self._connection.signals, self._connection.pull_signals(now_s)
        if self._connection.signals != signals:
            self._receiver.connected(self, self._connection.signals)
            self.problem = self._rival
        # Pulled last and handed on first, so that a marker is there when the samples of its moment are read.
        if markers := self._connection.pull_markers(now_s):
            self._receiver.marked(self, markers)
        for outlet, (samples, stamps_s) in enumerate(chunks):
            self._receiver.received(self, outlet, samples, stamps_s, now_s)
        if self._connection.heard_s == now_s:
            self.problem = self._rival
        elif self._connection.is_silent(now_s) and self.problem == self._rival:
            self.problem = self._silence()

    def _look(self) -> None:
        now_s = self._clock()
        if self._search and self._search.done.is_set():
            found, self._search, self._searched_s = self._search.found, None, now_s
            if self._is_in_need(now_s):
                self._connect(found)
            else:
                self._note_rival(found)
                self._check_on_markers(found)
        in_need = self._is_in_need(now_s)
        if self._search is None and (in_need or now_s - self._searched_s > _SEARCH_AGAIN_S):
            self._search = shared_discovery.search(0.0 if in_need else _SEARCH_AGAIN_S / 2)
            self._search.wake_when_done(self._woken)

    def _is_in_need(self, now_s: float) -> bool:
        return self._connection is None or self._connection.is_silent(now_s) or self._connection.was_unreachable

    def _connect(self, found: Found) -> None:
        old = self._connection
        if old and any(stream not in found for stream in old.streams):
            old.was_unreachable = True  # after a network fault, a connection can be dead without saying so
        try:
            streams = select(self._query, list(found))
        except InputError as error:
            self.problem = str(error)
            return
        if reason := next(filter(None, map(refusal, streams)), None):
            self.problem = f"The LSL stream {streams[0]} cannot be monitored: {reason}. Choose another stream."
        elif old and old.streams == streams and not old.was_unreachable:
            self.problem = self._silence()
        else:
            connection = Connection(streams, found, self._options)
            with self._pulling:
                self._connection, self._pull_error = connection, None
                self._receiver.connected(self, connection.signals)
                self.problem = self._rival = None

    def _note_rival(self, found: Found) -> None:
        ours = self._connection.streams if self._connection else ()
        rival = next((stream for stream in found if self._query.matches(stream) and stream not in ours), None)
        warning = (
            f"A second LSL stream has {self._query}: {rival}. The first stays connected, but after a break neither "
            "would be taken. Stop one, or add a property that tells them apart."
        )
        self._rival = warning if rival else None

    def _check_on_markers(self, found: Found) -> None:
        """A marker stream may be silent for hours, so only discovery can tell that it has gone."""
        if (connection := self._connection) and not connection.signals:
            connection.was_unreachable = any(stream not in found for stream in connection.streams)
            self.problem = self._rival

    def _silence(self) -> str:
        return f"The LSL stream with {self._query} is there but sends nothing. Start or check its sender."
