"""Keeps a live bed's two jobs on the rota: receiving samples, and the step that analyses them."""

import math
from abc import abstractmethod
from functools import partial

from acquisition.frames import Frame
from monitor.runtime.bed import RESTART_AFTER_S, Bed
from monitor.runtime.polling import PLAIN_REST_S, Polling
from monitor.runtime.rota import rota
from monitor.runtime.warm_up import warm_up

STEP_PATIENCE_S = 0.3  # for which a step lets the beds' samples be received first
PREPARING_REST_S = 0.75  # a busy ward would keep the interpreter from the preparation that its alarms wait for


class ReceivingBed(Bed):
    """It has no thread of its own."""

    may_alarm_any_moment = False  # and not only on the grid that `Polling` follows

    @abstractmethod
    def receive(self) -> Frame | None:
        """Take in the samples that have come, and return them. Never raises."""

    @property
    @abstractmethod
    def is_step_due(self) -> bool: ...

    @property
    @abstractmethod
    def is_analysed_elsewhere(self) -> bool:
        """Its steps are then short."""

    @property
    def is_watched(self) -> bool:
        return self._waveforms is not None and self._waveforms.is_watched

    def _set_going(self) -> None:
        rota.add(partial(_Stepper(self).poll, self.clock()))


class _Stepper:
    def __init__(self, bed: ReceivingBed) -> None:
        self._bed, self._polling = bed, Polling()
        self._next_step_from = -math.inf  # infinite while one is on the rota

    def poll(self, due_at: float) -> None:
        bed = self._bed
        frame, now = bed.receive(), bed.clock()
        if bed.is_stopped:
            return
        if now >= self._next_step_from and bed.is_step_due:
            self._add_step(due_at)
        rest_s = self._polling.rest_s(frame, now, is_watched=bed.is_watched)
        if bed.may_alarm_any_moment:
            rest_s = min(rest_s, PLAIN_REST_S)
        if warm_up.is_under_way:
            rest_s = PREPARING_REST_S
        rota.add(partial(self.poll, now + rest_s), rest_s)

    def _add_step(self, due_at: float) -> None:
        self._next_step_from = math.inf
        patience_s = 0.0 if self._bed.is_analysed_elsewhere else STEP_PATIENCE_S
        rota.add(partial(self._step, due_at), patience_s=patience_s)

    def _step(self, due_at: float) -> None:
        bed = self._bed
        with bed.lock:
            if bed.is_stopped:
                return
            rest_s = bed.step()
            if awaited := bed.awaited:
                awaited.add_done_callback(lambda _: rota.add(partial(self._step, due_at)))
                return
            bed.pace.note(bed.stepped_at - due_at, bed.stepped_at)
        if not rest_s:
            self._add_step(bed.stepped_at)
        else:  # only a bed that has failed needs its rest
            self._next_step_from = bed.stepped_at + rest_s if rest_s >= RESTART_AFTER_S else -math.inf
