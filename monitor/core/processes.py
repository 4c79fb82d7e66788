"""Further processes, and the cores that they share."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

_BELOW_NORMAL_PRIORITY_CLASS = 0x4000


def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def yield_processor() -> None:
    """Lower this process's priority for good: against a busy one it gets a tenth of a core at most."""
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetPriorityClass(ctypes.c_void_p(-1), _BELOW_NORMAL_PRIORITY_CLASS)  # -1: its own
    else:
        os.nice(10)


class Child:
    """A process that runs `serve` on the other end of `pipe`, until that is closed."""

    def __init__(self, serve: Callable[[Any], None]) -> None:
        context = multiprocessing.get_context("spawn")  # the only kind that Windows has
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_run, args=(serve, far_end), daemon=True)
        with far_end, _deaf_to_ctrl_c():
            self._process.start()

    def kill(self) -> None:
        """Safe while another thread waits at the pipe, which then finds it broken."""
        self._process.kill()

    def end(self, tidying_s: float = 0.0) -> int | None:
        """It has that long to stop by itself. Returns its exit code."""
        self.pipe.close()
        self._process.join(tidying_s)
        self._process.kill()
        self._process.join()
        return self._process.exitcode


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A process started meanwhile inherits this, so that it prints no traceback even while it loads."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _run(serve: Callable[[Any], None], pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    with suppress(EOFError, OSError):
        serve(pipe)
