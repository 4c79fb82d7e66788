"""Finds the streams on the network, with one search for all the beds of a process."""

import math
import threading
import time
from typing import Any

from acquisition.lsl.library import load_pylsl
from acquisition.lsl.query import Stream

SEARCH_S = 1.0  # a shorter search misses outlets

Found = dict[Stream, Any]  # with pylsl's StreamInfo, from which an inlet is made


def find_streams(wait_s: float = SEARCH_S) -> Found:
    """Every outlet that answers within `wait_s`."""
    pylsl = load_pylsl()
    return {
        Stream(
            name=info.name(),
            type=info.type(),
            source_id=info.source_id(),
            hostname=info.hostname(),
            uid=info.uid(),
            rate_hz=info.nominal_srate(),
            channel_count=info.channel_count(),
            is_text=info.channel_format() == pylsl.cf_string,
        ): info
        for info in pylsl.resolve_streams(wait_s)
    }


class Search:
    """One search in the background, which anyone may wait for."""

    def __init__(self) -> None:
        self.done = threading.Event()
        self.found: Found = {}
        self.ended_at = math.inf
        self._waiting: list[threading.Event] = []
        # No daemon: the process must not unload liblsl under a running search.
        threading.Thread(target=self._run, name="lsl-search", daemon=False).start()

    def wake_when_done(self, event: threading.Event) -> None:
        self._waiting.append(event)
        if self.done.is_set():
            event.set()

    def _run(self) -> None:
        try:
            self.found = find_streams()
        finally:
            self.ended_at = time.monotonic()
            self.done.set()
            for event in self._waiting:
                event.set()


class Discovery:
    """Shares one search among all callers. Each search starts afresh, so a dead outlet is not remembered."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._search: Search | None = None

    def search(self, recent_s: float = 0.0) -> Search:
        """The search under way, or one that ended that recently, or a new one."""
        with self._lock:
            if self._search is None or time.monotonic() - self._search.ended_at >= recent_s:
                self._search = Search()
            return self._search


shared_discovery = Discovery()
