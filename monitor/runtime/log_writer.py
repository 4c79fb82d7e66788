"""Writes the logbooks of all beds, in a thread of its own, and sees to it that a failing database loses no alarm."""

import logging
import math
import sqlite3
import threading
import time
from collections.abc import Callable

from monitor.runtime.logbook import Logbook
from monitor.storage.database import cause_of, error_code
from monitor.storage.resilient import WardDatabase
from monitor.storage.unsaved import UnsavedFile
from monitor.storage.worker import Worker

logger = logging.getLogger(__name__)

RETRY_AFTER_S = 2.0
CHECK_EVERY_S = 10.0  # or a hundred times as long as a check takes
_CATCHING_UP_S = 0.5
# Unless anything is urgent, a large ward's logbooks take turns, since a write costs much the same whatever it holds.
_FEWEST_A_ROUND, _MOST_ROUNDS = 8, 5


class LogWriter:
    """What a live bed cannot save goes to a file beside the database, so that it outlives a stop or a crash too."""

    def __init__(self, database: WardDatabase, clock: Callable[[], float] = time.monotonic) -> None:
        self._database, self._clock = database, clock
        self._files: dict[Logbook, UnsavedFile | None] = {}
        self._lock = threading.Lock()
        self._round_over = threading.Condition()
        self._replacements = len(database.replacements)
        self._retry_at = self._check_at = 0.0
        self._wants_all = False
        self._writer = Worker("writer of the log", self._write_all, RETRY_AFTER_S / 2)
        self._checker = Worker("check of the database", self._check, RETRY_AFTER_S / 2)

    @property
    def logbooks(self) -> list[Logbook]:
        with self._lock:
            return list(self._files)

    @property
    def problem(self) -> str:
        """Also of a bed that has gone, or of a server that has none."""
        cause = next(filter(None, (logbook.failure for logbook in self.logbooks)), "")
        return (
            f"The database cannot be written ({cause or 'it is not open'})."
            if cause or not self._database.is_open
            else ""
        )

    def start(self) -> None:
        self._writer.start()
        self._checker.start()

    def add(self, logbook: Logbook) -> Logbook:
        """It is let go once it is closed and saved. A replay has no file, since it can be played again."""
        with self._lock:
            is_stay = logbook.run.kind == "lsl"
            self._files[logbook] = UnsavedFile(self._database.path.parent, logbook.run.id) if is_stay else None
        return logbook

    def release(self, logbook: Logbook) -> None:
        """Its run is another server's business now, and so is its file."""
        with self._lock:
            self._files.pop(logbook, None)

    def wake(self, *, is_urgent: bool = True) -> None:
        self._wants_all |= is_urgent
        self._writer.wake(is_urgent=is_urgent)

    def catch_up(self) -> None:
        """For a reader, who has to find what the screens have been told. It waits only for a database that works."""
        marks = {logbook: logbook.added for logbook in self.logbooks if not logbook.is_saved}
        if marks:
            self.wake()
            with self._round_over:
                self._round_over.wait_for(
                    lambda: all(each.saved >= mark or each.failure for each, mark in marks.items()), _CATCHING_UP_S
                )

    def close(self) -> None:
        """Says what is left unsaved."""
        self._check_at = float("inf")
        self._checker.close()
        self._retry_at, self._wants_all = 0.0, True
        self._writer.close()
        with self._lock:
            left = dict(self._files)
        for logbook, file in left.items():
            unsaved, bed = logbook.unsaved(), logbook.run.bed
            if unsaved is None:
                logger.error("Bed %s: its last trends could not be saved (%s)", bed, logbook.failure)
            elif file and file.write(unsaved):
                logger.error(
                    "Bed %s: the database cannot be written (%s). The next start logs its alarms.", bed, logbook.failure
                )
            else:
                logger.error(
                    "Bed %s: the database cannot be written (%s). Its last results are lost.", bed, logbook.failure
                )
                for alarm, at in unsaved.reports:
                    change = "stood" if alarm.cleared_s is None else "ended"
                    logger.error("Bed %s, not logged: %s (%s) %s at %s", bed, alarm.name, alarm.priority, change, at)

    def _write_all(self) -> None:
        with self._lock:
            files = dict(self._files)
        if self._replacements != len(self._database.replacements):
            self._replacements, self._retry_at = len(self._database.replacements), 0.0
            for logbook in files:
                logbook.write_again()
        if self._clock() >= self._retry_at:
            self._save(self._due(list(files)))
        for logbook, file in files.items():
            if logbook.is_closed and logbook.is_saved:
                self.release(logbook)
                if file is None or any(other.run.id == logbook.run.id for other in self.logbooks):
                    continue  # another logbook of the same stay has the file
                if logbook.run.ended_at:
                    file.delete()
                else:
                    file.write(None)  # the stay goes on, and its next start may find the disk full
            elif file:
                file.write(logbook.unsaved() if logbook.failure or self._clock() < self._retry_at else None)
        with self._round_over:
            self._round_over.notify_all()

    def _due(self, logbooks: list[Logbook]) -> list[Logbook]:
        wants_all, self._wants_all = self._wants_all, False
        if wants_all or any(logbook.failure or logbook.is_urgent for logbook in logbooks):
            return logbooks
        count = max(_FEWEST_A_ROUND, math.ceil(len(logbooks) / _MOST_ROUNDS))
        return sorted(logbooks, key=lambda logbook: logbook.waiting_since or math.inf)[:count]

    def _save(self, logbooks: list[Logbook]) -> None:
        locked = ""
        try:
            if not self._database.is_open:
                with self._database.writing():
                    pass
        except sqlite3.Error as error:
            locked, self._retry_at = cause_of(error), self._clock() + RETRY_AFTER_S
        for logbook in logbooks:
            if locked:  # each would wait for it in turn
                logbook.note_failure(locked if logbook.failure or not logbook.is_saved else "")
                continue
            try:
                logbook.save()
            except Exception as error:  # whatever it was, the bed has to say so
                logbook.note_failure(cause_of(error))
                locked = cause_of(error) if error_code(error) == sqlite3.SQLITE_BUSY else ""
                self._retry_at = self._clock() + RETRY_AFTER_S

    def _check(self) -> None:
        if self._database.is_suspect or self._clock() >= self._check_at:
            began = self._clock()
            self._database.check()
            self._check_at = self._clock() + max(CHECK_EVERY_S, 100 * (self._clock() - began))
