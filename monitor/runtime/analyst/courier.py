"""Takes requests to the second process, and brings the answers."""

import atexit
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from monitor.core.processes import Child
from monitor.runtime.analyst.desk import serve
from monitor.runtime.rota import rota
from monitor.runtime.warm_up import warm_up
from perimon_errors import InputError

MUTE_AFTER_S = 20.0  # the process is then ended, so that another takes its place
_MOST_AT_A_TIME = 24  # the first one's answer waits for the last's
_GATHERING_S = 0.005  # several at a time cost far less than each alone


class _Request(NamedTuple):
    method: str
    arguments: Sequence[object]
    answer: Future[Any]


class Courier:
    """Has a thread of its own, so that no bed waits at the pipe. Every request gets an answer or an error."""

    def __init__(self) -> None:
        self.failure = ""  # why the process is gone, which is for good
        self.has_been_ready = False
        self._child = Child(serve)
        self._requests: SimpleQueue[_Request | None] = SimpleQueue()
        self._asked_at: float | None = None
        self._is_mute = False
        atexit.register(self.close)  # or Python would wait for the process for ever
        threading.Thread(target=self._run, name="courier", daemon=True).start()

    def ask(self, method: str, *arguments: object) -> Future[Any]:
        """Never blocks."""
        self._requests.put(request := _Request(method, arguments, Future()))
        if self.failure:
            self._refuse_waiting()
        return request.answer

    def close(self) -> None:
        self._child.kill()
        self._requests.put(None)

    def _run(self) -> None:
        requests: list[_Request] = []
        try:
            warm_up.wait()  # or both processes would compile the same
            self._exchange([_Request("prepare", (), Future())])
            self.has_been_ready = True
            self._end_if_mute()
            while requests := self._take():
                self._asked_at = time.monotonic()
                self._exchange(requests)
                self._asked_at = None
        except (EOFError, OSError):
            pass
        finally:
            atexit.unregister(self.close)
            code = self._child.end()
            self.failure = "did not answer" if self._is_mute else f"stopped with code {code}"
            for request in requests:
                self._refuse(request)
            self._refuse_waiting()

    def _take(self) -> list[_Request]:
        taken = [self._requests.get()]
        if self._requests.qsize() < _MOST_AT_A_TIME:
            time.sleep(_GATHERING_S)
        while len(taken) < _MOST_AT_A_TIME and not self._requests.empty():
            taken.append(self._requests.get())
        if None in taken:
            self._requests.put(None)
        return [request for request in taken if request]

    def _exchange(self, requests: Sequence[_Request]) -> None:
        self._child.pipe.send([(method, arguments) for method, arguments, _ in requests])
        for request, answer in zip(requests, self._child.pipe.recv(), strict=True):
            if isinstance(answer, Exception):
                request.answer.set_exception(answer)
            else:
                request.answer.set_result(answer)

    def _end_if_mute(self) -> None:
        if (asked_at := self._asked_at) and time.monotonic() - asked_at > MUTE_AFTER_S:
            self._is_mute = True
            self._child.kill()
        elif not self.failure:
            rota.add(self._end_if_mute, MUTE_AFTER_S / 20)

    def _refuse_waiting(self) -> None:
        with suppress(Empty):
            while True:
                if request := self._requests.get_nowait():
                    self._refuse(request)

    def _refuse(self, request: _Request) -> None:
        if not request.answer.done():
            refusal = f"The process that analyses the ward {self.failure}. It restarts by itself, and so does the bed."
            request.answer.set_exception(InputError(refusal))
