"""Tasks in processes of their own. Unlike in the standard library's pools, one that dies takes no other with it."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import wait
from typing import Any, TypeVar

from monitor.core.processes import Child

Task = TypeVar("Task")
Result = TypeVar("Result")
OnShare = Callable[[float], None]

_TIDYING_S = 3.0
_REPORTED_SHARE = 0.002


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a task that raised, or whose process died."""

    cause: str


def in_workers(
    work: Callable[[Task, OnShare], Result], tasks: Sequence[Task], count: int, on_progress: OnShare
) -> Generator[Result | Lost, None, None]:
    """The results in order. `work` reports the share that it has done, and `on_progress` gets the sum of those.

    The others start on their tasks once the first has made progress. By then it has compiled what they need.
    """
    waiting = deque(enumerate(tasks))
    shares = [0.0] * len(tasks)
    results: dict[int, Result | Lost] = {}
    workers: list[_Worker] = []
    allowed = 1
    try:
        for wanted in range(len(tasks)):
            while wanted not in results:
                busy = sum(worker.task is not None for worker in workers)
                while len(workers) < min(count, busy + len(waiting)):
                    workers.append(_Worker(work))
                for worker in [worker for worker in workers if worker.task is None][: allowed - busy]:
                    if waiting:
                        worker.give(*waiting.popleft())
                for index, message in _news(workers):
                    if isinstance(message, _Share):
                        shares[index], allowed = message.done, count
                    else:
                        shares[index], results[index] = 1.0, message
                on_progress(sum(shares))
            yield results.pop(wanted)
    finally:
        for worker in workers:
            worker.pipe.close()
        for worker in workers:
            worker.end(0 if worker.task is None else _TIDYING_S)


@dataclass(frozen=True)
class _Share:
    done: float


class _Worker(Child):
    def __init__(self, work: Callable[..., object]) -> None:
        super().__init__(partial(_serve, work))
        self.task: int | None = None

    def give(self, index: int, task: object) -> None:
        self.task = index
        with suppress(OSError):  # that it has died shows when it is listened to
            self.pipe.send(task)


def _news(workers: list[_Worker]) -> Iterator[tuple[int, Any]]:
    """Waits for messages about tasks, and takes the dead out of the list."""
    ready = wait([worker.pipe for worker in workers if worker.task is not None])
    for worker in list(workers):
        if worker.task is not None and worker.pipe in ready:
            index = worker.task
            try:
                message = worker.pipe.recv()
            except (EOFError, OSError):
                workers.remove(worker)
                message = Lost(f"its process stopped with code {worker.end(_TIDYING_S)}")
            if not isinstance(message, _Share):
                worker.task = None
            yield index, message


def _serve(work: Callable[[Any, OnShare], object], pipe: Any) -> None:
    while True:
        pipe.send(_attempt(work, pipe.recv(), pipe))


def _attempt(work: Callable[[Any, OnShare], object], task: object, pipe: Any) -> object:
    reported = -1.0

    def on_share(done: float) -> None:
        nonlocal reported
        with suppress(OSError):
            if not pipe.poll():  # all that can arrive during a task is the closing of the pipe
                if done >= reported + _REPORTED_SHARE:
                    reported = done
                    pipe.send(_Share(done))
                return
        raise SystemExit

    try:
        return work(task, on_share)
    except Exception as error:
        return Lost(f"{type(error).__name__}: {error}")
