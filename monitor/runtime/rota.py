"""Does the work of all live beds, one job after another."""

import heapq
import logging
import threading
import time
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

logger = logging.getLogger(__name__)

LONGEST_TURN_S = 0.1
_TICK_S = 0.01  # jobs that can wait fall due together, since one straight after another finds its code in the cache


class _Job(NamedTuple):
    at: float  # when it is due, and then when its patience ends
    number: int
    patience_s: float
    work: Callable[[], None]


class Rota:
    """Threads that run Python side by side spend more on passing the interpreter around than on their work.

    So there is one worker. When a job lasts too long, a new worker goes ahead: a bed that hangs must not stop the rest.
    """

    def __init__(self) -> None:
        self._timed: list[_Job] = []
        self._due: list[_Job] = []
        self._numbers = count()
        self._worker: int | None = None  # its number; a younger one ends with the job that it has
        self._busy: set[int] = set()
        self._moved_at = 0.0  # when a job last began or ended
        self._changed = threading.Condition(threading.Lock())

    def add(self, work: Callable[[], None], after_s: float = 0.0, patience_s: float = 0.0) -> None:
        """Of the jobs that are due, the one whose patience ends first is done first."""
        at = time.monotonic() + after_s
        if after_s:
            at += -at % _TICK_S
        with self._changed:
            heapq.heappush(self._timed, _Job(at, next(self._numbers), patience_s, work))
            self._changed.notify_all()
            if self._worker is None:
                self._start_worker()
                threading.Thread(target=self._watch, name="watch on the beds' worker", daemon=True).start()

    def _start_worker(self) -> None:
        self._worker = next(self._numbers)
        threading.Thread(target=self._work, args=(self._worker,), name="live beds", daemon=True).start()

    def _watch(self) -> None:
        while True:
            time.sleep(LONGEST_TURN_S)
            with self._changed:
                if self._worker is None or not (self._timed or self._due or self._busy):
                    self._worker = None
                    self._changed.notify_all()
                    return
                # While any job ends, the computer is merely slow, and more threads would make that worse.
                if self._worker in self._busy and time.monotonic() - self._moved_at > LONGEST_TURN_S:
                    for _ in self._busy:  # doubling soon gets past many beds that hang alike
                        self._start_worker()

    def _work(self, worker: int) -> None:
        with self._changed:
            work = self._take(worker)
        while work or worker == self._worker:
            try:
                if work:
                    work()
            except Exception:  # a bed that takes no more steps is alarmed for
                logger.exception("A live bed's work failed")
            with self._changed:
                self._busy.discard(worker)
                self._moved_at = time.monotonic()
                # The older one goes on: each thread has a heap of its own, which would fill with the beds' samples.
                if self._worker is not None and worker < self._worker:
                    self._worker = worker
                    self._changed.notify_all()
                work = self._wait_for_job(worker)

    def _wait_for_job(self, worker: int) -> Callable[[], None] | None:
        while worker == self._worker:
            if work := self._take(worker):
                return work
            self._changed.wait(self._timed[0].at - time.monotonic() if self._timed else None)
        return None

    def _take(self, worker: int) -> Callable[[], None] | None:
        now = time.monotonic()
        while self._timed and self._timed[0].at <= now:
            at, number, patience_s, work = heapq.heappop(self._timed)
            heapq.heappush(self._due, _Job(at + patience_s, number, patience_s, work))
        if not self._due:
            return None
        self._busy.add(worker)
        self._moved_at = now
        return heapq.heappop(self._due).work


rota = Rota()  # one, as the interpreter is
