"""The room on the disk that all beds' recordings share, and how long they are kept."""

import logging
import shutil
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from pydantic import Field

from acquisition.formats.perimon.piece import SUFFIX
from monitor.core.settings import Settings
from monitor.storage.runs import Run
from monitor.storage.worker import CLOSING_PATIENCE_S, Worker

logger = logging.getLogger(__name__)

CHECK_EVERY_S = 5.0
EXPIRE_EVERY_S = 600.0
_WRITE_EVERY_S = 0.1
_GB = 1e9
# With this margin a disk that hovers at a threshold is one alarm, and no string of tiny pieces.
_RECOVERY_MARGIN = 1.1


class RecordingSettings(Settings):
    enabled: bool = True
    keep_days: float | None = Field(default=None, ge=1)  # by default nothing is deleted
    warn_hours: float = Field(default=24.0, ge=0)  # of recording that there is still room for
    reserve_gb: float = Field(default=0.25, ge=0)  # left free, so that alarms can still be logged


class Storage:
    """Looks at the disk from a thread of its own, since even asking a failing disk can take long."""

    def __init__(self, data_folder: Path, settings: RecordingSettings) -> None:
        self.settings = settings
        self.folder = data_folder / "recordings"
        self.free_bytes: int | None = None
        self.full = ""  # why nothing may be recorded
        self.warning = ""
        self.demands: dict[Path, float] = {}  # bytes a second, by recording
        self._jobs: deque[Callable[[], None]] = deque()
        self._writer = Worker("writer of recordings", self._do_jobs, _WRITE_EVERY_S)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="storage", daemon=True)

    def folder_of(self, run: Run) -> Path:
        """The subject's name stays out of it: it is free text, and may identify someone."""
        return self.folder / run.bed / f"{datetime.fromisoformat(run.started_at):%Y%m%d-%H%M%S}-{run.id[:8]}"

    def start(self) -> None:
        self.check()
        self._thread.start()
        self._writer.start()

    def close(self) -> None:
        self._stopping.set()
        self._writer.close()
        if self._thread.is_alive():
            self._thread.join(CLOSING_PATIENCE_S)

    def submit(self, job: Callable[[], None], *, is_urgent: bool = True) -> None:
        """Jobs are done in order, in a thread that all recordings share."""
        self._jobs.append(job)
        self._writer.wake(is_urgent=is_urgent)

    def check(self) -> None:
        try:
            self.free_bytes = shutil.disk_usage(self.folder if self.folder.exists() else self.folder.parent).free
        except OSError:
            return  # the writers will meet the same fault, and report it
        settings, free_gb = self.settings, self.free_bytes / _GB
        is_full = free_gb <= settings.reserve_gb * (_RECOVERY_MARGIN if self.full else 1)
        self.full = f"The disk is full ({free_gb:.2f} GB left). Monitoring goes on. Make room." if is_full else ""
        gb_per_h = sum(self.demands.copy().values()) * 3600 / _GB
        wanted_h = settings.warn_hours * (_RECOVERY_MARGIN if self.warning else 1)
        is_low = not is_full and free_gb - settings.reserve_gb < gb_per_h * wanted_h
        self.warning = f"The disk has room for less than {settings.warn_hours:g} hours. Make room." if is_low else ""

    def expire(self, now: float) -> None:
        """Delete the pieces that were last written more than `keep_days` before that POSIX time."""
        if self.settings.keep_days is None:
            return
        for piece in self.folder.glob(f"*/*/*{SUFFIX}"):
            with suppress(OSError):  # on Windows, while someone reads it; it is tried again
                if piece.stat().st_mtime < now - self.settings.keep_days * 86_400:
                    piece.unlink()
                    logger.info("Deleted %s, which was older than keep_days", piece)

    def _do_jobs(self) -> None:
        while self._jobs:
            self._jobs.popleft()()

    def _run(self) -> None:
        expired_at = -EXPIRE_EVERY_S
        while not self._stopping.wait(CHECK_EVERY_S):
            if time.monotonic() - expired_at >= EXPIRE_EVERY_S:
                self.expire(time.time())
                expired_at = time.monotonic()
            self.check()
