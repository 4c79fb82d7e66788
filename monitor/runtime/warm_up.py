"""Has every kernel compiled, or loaded from disk, before a bed needs it."""

import atexit
import gc
import logging
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.core import event

from acquisition.frames import Frame
from acquisition.simulator import Simulation
from algorithms.compiled import KERNELS, is_kept_on_disk
from monitor.analyses.built_in import BUILT_IN
from monitor.core.garbage import collecting_seldom
from monitor.core.pipeline import Pipeline
from perimon_errors import InputError

logger = logging.getLogger(__name__)

PREPARING = "Preparing the analysis, which can take a minute after an installation. Alarms begin when it is ready."
_REHEARSED_S = 32.0  # enough for an averaged beat and several epochs of EEG
_REHEARSED_LABOUR_S = 250.0  # enough for a PRSA curve


def rehearse() -> None:
    """A test holds that nothing is left to compile after this."""
    lamb = Simulation(duration_s=_REHEARSED_S, rate_hz=1000)
    for subject in (lamb, Simulation("labour", duration_s=_REHEARSED_LABOUR_S, rate_hz=100)):
        pipeline = Pipeline(subject.channels, BUILT_IN.profile(subject.scenario.profile))
        for frame in subject.frames(subject.duration_s / 4):
            pipeline.process(frame)
        flat = tuple(np.zeros(round(channel.rate_hz)) for channel in subject.channels)
        pipeline.process(Frame(subject.duration_s, subject.duration_s + 1, flat))


@collecting_seldom()
def compile_all(on_share: Callable[[float], None]) -> None:
    """Raises `InputError` if the result cannot be kept for later starts."""
    with event.install_listener("numba:compile", _Counter(on_share)):
        rehearse()
    if not all(map(is_kept_on_disk, KERNELS)):
        raise InputError(
            "The compiled analysis cannot be stored, so each start would compile it again. "
            "Set NUMBA_CACHE_DIR to a folder that this user can write to."
        )


class _Counter(event.Listener):
    def __init__(self, on_share: Callable[[float], None]) -> None:
        self._on_share = on_share

    def on_start(self, _event: Any) -> None:
        pass

    def on_end(self, _event: Any) -> None:
        self._on_share(sum(kernel.is_compiled for kernel in KERNELS) / len(KERNELS))


class WarmUp(event.Listener):
    """Rehearses in a thread of its own, so that beds meanwhile record, answer, and say what they are waiting for."""

    def __init__(self) -> None:
        self.is_under_way = False
        self._abandoned = False
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=self._run, name="warm-up", daemon=True)

    def start(self) -> None:
        """Only the first call does anything."""
        with self._lock:
            if self._thread.ident is None:
                self.is_under_way = True
                event.register("numba:run_pass", self)  # type: ignore[no-untyped-call]
                atexit.register(self._abandon)
                self._thread.start()

    def wait(self) -> None:
        if self.is_under_way:
            self._thread.join()

    def on_start(self, _event: Any) -> None:
        """Numba calls this before each pass of its compiler."""
        if self._abandoned and threading.current_thread() is self._thread:
            raise SystemExit

    def on_end(self, _event: Any) -> None:
        pass

    def _run(self) -> None:
        try:
            rehearse()
            gc.freeze()  # a full collection would go through all that is loaded by now, and stop every bed meanwhile
        except Exception:  # a bed that meets the same fault will alarm
            logger.exception("Preparing the analysis failed")
        finally:
            self.is_under_way = False

    def _abandon(self) -> None:
        """The process would crash if it unloaded the compiler in mid-work."""
        self._abandoned = True
        self._thread.join()


warm_up = WarmUp()  # one, since compiled code belongs to the whole process
