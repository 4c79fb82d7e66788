"""A thread that waits for the disk, so that beds need not."""

import logging
import threading
from collections.abc import Callable

logger = logging.getLogger(__name__)

CLOSING_PATIENCE_S = 10.0


class Worker:
    """Runs `work` when woken, and every `interval_s`. Before `start`, waking runs it in the caller's own thread."""

    def __init__(self, name: str, work: Callable[[], None], interval_s: float | None = None) -> None:
        self._work, self._interval_s = work, interval_s
        self._woken, self._is_closing = threading.Event(), False
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wake(self, *, is_urgent: bool = True) -> None:
        """What is not urgent waits for the next interval, since a change of threads costs more than a small write."""
        if self._thread.ident is None:
            self._work()
        elif is_urgent:
            self._woken.set()

    def close(self) -> None:
        """After one more round, unless the disk hangs."""
        self._is_closing = True
        self.wake()
        if self._thread.is_alive():
            self._thread.join(CLOSING_PATIENCE_S)

    def _run(self) -> None:
        is_last = False
        while not is_last:
            self._woken.wait(self._interval_s)
            self._woken.clear()
            is_last = self._is_closing
            try:
                self._work()
            except Exception:  # the beds alarm for what is left undone
                logger.exception("The %s failed", self._thread.name)
