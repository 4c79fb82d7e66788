"""The CSV tables that `analyze` writes."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, Self

from monitor.core.alarms.alarm import Alarm
from monitor.core.results import Results, TrendValue
from monitor.storage.extent import Extent
from monitor.storage.replacement import Replacement

COLUMNS = {
    "beats": ("time_s", "known_s", "rr_ms"),
    "pulses": ("time_s", "known_s", "sbp_mmhg", "dbp_mmhg", "map_mmhg"),
    "trends": ("time_s", "known_s", "name", "channel", "value"),
    "events": ("name", "channel", "start_s", "end_s", "known_s"),
    "alarms": ("name", "priority", "raised_s", "cleared_s", "value", "limit", "channel", "escalated_s", "detail"),
}
# The first fields of each. This operator takes half the time of a format string.
_BEAT_LINE, _PULSE_LINE = "%.4f,%.4f,%.6g\n", "%.4f,%.4f,%.6g,%.6g,%.6g\n"


def text_cell(text: str) -> str:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


def cell_text(cell: str) -> str:
    """The text that `text_cell` was given."""
    return cell[1:] if text_cell(cell[1:]) == cell else cell


def number_cell(value: float | None) -> str:
    return "" if value is None or math.isnan(value) else f"{value:.6g}"


def time_cell(time_s: float | None) -> str:
    return "" if time_s is None else f"{time_s:.4f}"


class Written(NamedTuple):
    """What tables held at one moment."""

    extents: Mapping[str, Extent]
    row_counts: Mapping[str, int]
    alarms: Mapping[tuple[float, str, str], Alarm]


class Tables:
    """Writes results as they come. They replace older ones along with the rest of `replacement`.

    It goes on after `earlier`, if the drafts still begin with just that.
    """

    def __init__(self, folder: Path, replacement: Replacement, earlier: Written | None = None) -> None:
        self.drafts = {name: replacement.draft(folder / f"{name}.csv") for name in COLUMNS}
        if earlier and not all(extent.begins(self.drafts[name]) for name, extent in earlier.extents.items()):
            earlier = None
        self.is_continued = earlier is not None
        self._extents = dict(earlier.extents) if earlier else dict.fromkeys(COLUMNS, Extent())
        self._files = ExitStack()
        self._opened = {
            name: self._files.enter_context(draft.open("a", encoding="utf-8", newline=""))
            for name, draft in self.drafts.items()
        }
        self._writers = {name: csv.writer(file, lineterminator="\n") for name, file in self._opened.items()}
        self.alarms = dict(earlier.alarms) if earlier else {}
        self.row_counts = dict(earlier.row_counts) if earlier else dict.fromkeys(COLUMNS, 0)
        for name, columns in COLUMNS.items():
            self._opened[name].truncate(self._extents[name].size_bytes)
            if not earlier:
                self._writers[name].writerow(columns)

    def written(self) -> Written:
        for name, file in self._opened.items():
            file.flush()
            self._extents[name] = self._extents[name].grown(self.drafts[name])
        return Written(dict(self._extents), dict(self.row_counts), dict(self.alarms))

    def add(self, results: Results) -> None:
        self._write_numbers("beats", [_BEAT_LINE % beat[:3] for beat in results.beats])
        self._write_numbers("pulses", [_PULSE_LINE % pulse[:5] for pulse in results.pulses])
        self._write_lines(
            "trends",
            [
                f"{time_s:.4f},{known_s:.4f},{_series_cells(name, channel)},{number_cell(value)}\n"
                for time_s, known_s, name, channel, value in results.trends
            ],
        )
        self._write(
            "events",
            [
                (text_cell(e.name), text_cell(e.channel), *map(time_cell, (e.start_s, e.end_s, e.known_s)))
                for e in results.events
            ],
        )
        self.alarms.update((alarm.episode, alarm) for alarm in results.alarms)

    def _write_numbers(self, table: str, lines: Sequence[str]) -> None:
        self._opened[table].write("".join(lines).replace("nan", ""))
        self.row_counts[table] += len(lines)

    def _write_lines(self, table: str, lines: Sequence[str]) -> None:
        """The quick way, for the long tables."""
        self._opened[table].write("".join(lines))
        self.row_counts[table] += len(lines)

    def _write(self, table: str, rows: Sequence[Iterable[str]]) -> None:
        self._writers[table].writerows(rows)
        self.row_counts[table] += len(rows)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        with self._files:
            self._write("alarms", [alarm_row(self.alarms[episode]) for episode in sorted(self.alarms)])


@lru_cache(maxsize=4096)
def _series_cells(name: str, channel: str) -> str:
    csv.writer(line := io.StringIO(), lineterminator="\n").writerow((text_cell(name), text_cell(channel)))
    return line.getvalue()[:-1]


def trend_row(trend: TrendValue) -> tuple[str, ...]:
    texts = text_cell(trend.name), text_cell(trend.channel)
    return time_cell(trend.time_s), time_cell(trend.known_s), *texts, number_cell(trend.value)


def alarm_row(alarm: Alarm) -> tuple[str, ...]:
    return (
        text_cell(alarm.name),
        alarm.priority,
        time_cell(alarm.raised_s),
        time_cell(alarm.cleared_s),
        number_cell(alarm.value),
        number_cell(alarm.limit),
        text_cell(alarm.channel),
        time_cell(alarm.escalated_s),
        text_cell(alarm.detail),
    )
