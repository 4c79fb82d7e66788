"""Records one live bed. Whatever goes wrong here stops the recording, and never the monitoring."""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from acquisition.channels import Channel
from acquisition.formats.perimon.journal import append_instruction
from acquisition.formats.perimon.piece import SAMPLE, Piece, pieces_in, read_piece
from acquisition.formats.perimon.writer import RecordingWriter
from acquisition.frames import Frame
from acquisition.recording import Instruction
from monitor.storage.database import cause_of
from monitor.storage.disk import Storage
from monitor.storage.worker import CLOSING_PATIENCE_S
from perimon_errors import InputError

RETRY_AFTER_S = 10.0
STALLED_AFTER_S = 10.0
MOST_WAITING_VALUES = 2**22  # 32 MB; beyond it samples go unrecorded
_URGENT_FROM_S = 0.3  # of unwritten signal, which a crash would cost
_STALLED = "The disk does not answer. Monitoring goes on. Check the disk."


class Recorder:
    """The bed's thread only hands things over. What waits for the disk is done in the storage's thread."""

    def __init__(self, storage: Storage, folder: Path, clock: Callable[[], float] = time.monotonic) -> None:
        self._storage, self._folder, self._clock = storage, folder, clock
        self._enabled = storage.settings.enabled
        self._writer = RecordingWriter(folder)
        self._unwritten: list[Instruction] = []
        self._waiting_since: deque[float] = deque()  # for each frame that is handed over, and not yet written
        self._values_given = self._values_done = 0  # each is changed by one thread only
        self._done_to_s = 0.0
        self._channels: Sequence[Channel] = ()
        self._failure, self._retry_at = "", 0.0

    @property
    def failure(self) -> str:
        with suppress(IndexError):
            if self._clock() - self._waiting_since[0] > STALLED_AFTER_S:
                return _STALLED
        return self._failure

    @property
    def is_recording(self) -> bool:
        return self._folder in self._storage.demands and not self.failure

    @property
    def disk_warning(self) -> str:
        return self._storage.warning if self._enabled else ""

    def last_piece(self) -> Piece | None:
        """Of the recording that an earlier start of the server left."""
        with suppress(OSError, InputError):
            for path in reversed(pieces_in(self._folder)):
                with suppress(InputError):
                    return read_piece(path)
        return None

    def write(self, frame: Frame, channels: Sequence[Channel], clock_origin: datetime | None) -> None:
        if self._enabled and self._values_given - self._values_done < MOST_WAITING_VALUES:
            if channels is not self._channels:
                self._channels = channels
                self._storage.demands[self._folder] = SAMPLE.itemsize * sum(channel.rate_hz for channel in channels)
            self._values_given += (size := sum(map(len, frame.samples)))
            self._waiting_since.append(self._clock())
            is_urgent = frame.end_s - self._done_to_s > _URGENT_FROM_S
            self._storage.submit(partial(self._write, frame, size, channels, clock_origin), is_urgent=is_urgent)

    def note(self, instructions: Sequence[Instruction]) -> None:
        """They are never dropped, since all later samples are to be read in their light."""
        if self._enabled:
            self._storage.submit(partial(self._note, instructions))

    def wait(self, patience_s: float) -> None:
        """Until what has been handed over is written. Not for the bed's thread."""
        done = threading.Event()
        self._storage.submit(done.set)
        done.wait(patience_s)

    def close(self) -> None:
        self._storage.demands.pop(self._folder, None)
        self._storage.submit(self._close)
        self.wait(CLOSING_PATIENCE_S)

    def _write(self, frame: Frame, size: int, channels: Sequence[Channel], clock_origin: datetime | None) -> None:
        try:
            if self._storage.full:
                self._failure = self._storage.full
                self._writer.close()
            elif self._clock() >= self._retry_at:
                self._write_journal()
                self._writer.write(frame, channels, clock_origin)
                self._failure = ""
        except Exception as error:
            self._fail(error)
        finally:
            self._values_done += size
            self._done_to_s = frame.end_s
            self._waiting_since.popleft()

    def _note(self, instructions: Sequence[Instruction]) -> None:
        self._unwritten += instructions
        try:
            self._write_journal()
        except Exception as error:
            self._fail(error)

    def _close(self) -> None:
        self._note(())
        with suppress(OSError):
            self._writer.close()

    def _write_journal(self) -> None:
        while self._unwritten:
            self._folder.mkdir(parents=True, exist_ok=True)
            append_instruction(self._folder, self._unwritten[0])
            del self._unwritten[0]

    def _fail(self, error: Exception) -> None:
        self._failure = f"{self._folder} cannot be written ({cause_of(error)}). Monitoring goes on. Check the disk."
        self._retry_at = self._clock() + RETRY_AFTER_S
