"""One run's results on their way to the database. A bed only leaves them here, and never waits."""

import sqlite3
import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from algorithms.ecg.beats import Beat
from monitor.core.results import Event, Results, TrendValue
from monitor.storage.alarms import end_stay, save_alarm
from monitor.storage.beats import save_beats
from monitor.storage.database import Database, wall_time
from monitor.storage.runs import Run, add_run, log, select_runs, update_run
from monitor.storage.trends import forget_from, save_events, save_trends
from monitor.storage.unsaved import Entry, Report, Unsaved

SYNC_EVERY_S = 10.0  # for trends and events alone; all else goes to the disk at once
STALLED_AFTER_S = 10.0
MOST_WAITING = 400_000  # trend values, events and beats: about a day's. Alarms are few, and never dropped.
_MOST_REMEMBERED = 5000  # reports of alarms, to write again should the database be replaced


class _Found(NamedTuple):
    trends: Sequence[TrendValue]
    events: Sequence[Event]
    beats: Sequence[Beat]

    @property
    def size(self) -> int:
        return len(self.trends) + len(self.events) + len(self.beats)


class _Forget(NamedTuple):
    from_s: float


class Logbook:
    def __init__(self, database: Database, run: Run, profile_json: str, *, is_stored: bool = False) -> None:
        self.run = run
        self.waiting_values = 0
        self.added = self.saved = 0  # how many items, of any kind
        self.is_closed = False  # nothing more will be added
        self._database, self._profile_json = database, profile_json
        self._saved_run, self._reached_s = run if is_stored else None, run.reached_s
        self._waiting: list[Report | Entry | _Found | _Forget] = []
        self._saved_reports: deque[Report] = deque(maxlen=_MOST_REMEMBERED)
        self._failure = ""
        self.waiting_since: float | None = None
        self._sync_at = 0.0
        self._lock = threading.RLock()  # never held while the disk is waited for
        self._writing = threading.RLock()

    @property
    def failure(self) -> str:
        """Why what waits is not being written."""
        since = self.waiting_since
        is_stalled = since is not None and time.monotonic() - since > STALLED_AFTER_S
        return self._failure or ("it does not answer" if is_stalled else "")

    @property
    def is_saved(self) -> bool:
        return not self._waiting and self.run is self._saved_run

    @property
    def is_urgent(self) -> bool:
        """Whether more than trends and events is waiting."""
        with self._lock:
            return self.run is not self._saved_run or not all(isinstance(item, _Found) for item in self._waiting)

    def amend(self, **changes: Any) -> None:
        with self._lock:
            self.run = replace(self.run, **changes)

    def add(self, results: Results, at: str, position_s: float) -> None:
        with self._lock:
            self._reached_s = max(self._reached_s, position_s)
            if results.alarms:
                self._append(Report(alarm, at) for alarm in results.alarms)
            found = _Found(results.trends, results.events, results.beats)
            if (size := found.size) and self.waiting_values < MOST_WAITING:
                self._append([found])
                self.waiting_values += size
            if results.kept:
                self.amend(kept={**self.run.kept, **results.kept})

    def note(self, action: str, time_s: float, user: str | None = None, detail: str = "") -> None:
        """An entry of the log that may wait."""
        self._append([Entry(action, time_s, wall_time(), user, detail)])

    def forget_from(self, time_s: float) -> None:
        self._append([_Forget(time_s)])

    def end(self) -> None:
        """The stay is over, and the alarms that stand end with it."""
        self.amend(ended_at=self.run.ended_at or wall_time())

    def take_over(self, unsaved: Unsaved) -> None:
        self._append([*unsaved.entries, *unsaved.reports])

    def remember(self, reports: Iterable[Report]) -> None:
        """Alarms that are in the database already."""
        self._saved_reports += reports

    def write_again(self) -> None:
        """Into a database that has taken the place of a damaged one."""
        with self._writing, self._lock:
            self._waiting[:0], self._saved_run = self._saved_reports, None
            self._saved_reports.clear()

    def unsaved(self) -> Unsaved | None:
        """All that must not be lost."""
        with self._lock:
            reports = [item for item in self._waiting if isinstance(item, Report)]
            entries = [item for item in self._waiting if isinstance(item, Entry)]
            if not reports and not entries and self.run is self._saved_run:
                return None
            reached_s = max([self.run.reached_s, *(report.alarm.changed_s for report in reports)])
            run = replace(self.run, reached_s=reached_s)
        return Unsaved(run=run, profile=self._profile_json, reports=reports, entries=entries)

    def unsaved_alarms(self) -> list[Report]:
        with self._lock:
            return [item for item in self._waiting if isinstance(item, Report)]

    def note_failure(self, cause: str) -> None:
        self._failure = cause

    def save(self) -> None:
        """Raises sqlite3.Error, and then keeps what waits."""
        with self._writing:
            matters = self.is_urgent
            if not self.is_saved or self._failure:
                with self.transaction(durable=matters or time.monotonic() >= self._sync_at):
                    pass

    @contextmanager
    def transaction(self, *, durable: bool = True) -> Iterator[sqlite3.Connection]:
        """Writes what waits first, so that an action on an alarm finds it there. Not for the bed's thread."""
        with self._writing:
            with self._database.writing(durable=durable) as connection:
                with self._lock:
                    run, items, reached_s, added = self.run, list(self._waiting), self._reached_s, self.added
                self._write(connection, replace(run, reached_s=reached_s), items, is_changed=run is not self._saved_run)
                yield connection
            with self._lock:
                del self._waiting[: len(items)]
                self.waiting_values -= sum(item.size for item in items if isinstance(item, _Found))
                self._saved_reports += (item for item in items if isinstance(item, Report))
                self._saved_run, self._failure, self.saved = run, "", added
                self.waiting_since = time.monotonic() if self._waiting else None
            if durable:
                self._sync_at = time.monotonic() + SYNC_EVERY_S

    def finish(self) -> None:
        """The bed has stopped, and how far it got has to be stored too."""
        with self._lock:
            if self._reached_s > self.run.reached_s:
                self.amend(reached_s=self._reached_s)
            self.is_closed = True

    def _append(self, items: Iterable[Report | Entry | _Found | _Forget]) -> None:
        with self._lock:
            before = len(self._waiting)
            self._waiting += items
            self.added += len(self._waiting) - before
            if self._waiting and self.waiting_since is None:
                self.waiting_since = time.monotonic()

    def _write(
        self,
        connection: sqlite3.Connection,
        run: Run,
        items: Sequence[Report | Entry | _Found | _Forget],
        *,
        is_changed: bool,
    ) -> None:
        if is_changed and add_run(connection, replace(run, ended_at=None), self._profile_json) and run.kind == "lsl":
            earlier = "bed = ? AND kind = 'lsl' AND ended_at IS NULL AND id != ?"
            for other in [] if run.ended_at else select_runs(connection, earlier, run.bed, run.id):
                end_stay(connection, other.id, other.reached_s)
        trends, events, beats = list[TrendValue](), list[Event](), list[Beat]()
        for item in (*items, None):
            if isinstance(item, Report):
                save_alarm(connection, run.id, item.alarm, item.at)
            elif isinstance(item, Entry):
                log(connection, run.id, item.time_s, item.action, at=item.at, user=item.user, detail=item.detail)
            elif isinstance(item, _Found):
                trends += item.trends
                events += item.events
                beats += item.beats
            else:
                save_trends(connection, run.id, trends)
                save_events(connection, run.id, events)
                save_beats(connection, run.id, beats)
                trends, events, beats = [], [], []
                if item:
                    forget_from(connection, run.id, item.from_s)
        if is_changed:
            update_run(connection, replace(run, ended_at=None))
        else:
            connection.execute("UPDATE runs SET reached_s = max(reached_s, ?) WHERE id = ?", (run.reached_s, run.id))
        if run.ended_at:
            end_stay(connection, run.id, run.reached_s)
