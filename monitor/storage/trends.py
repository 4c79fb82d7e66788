"""Trends and events in the database."""

import math
import sqlite3
from collections import defaultdict
from collections.abc import Sequence

from monitor.core.results import MARK_CHANNEL, WITHDRAWN_CHANNEL, Event, TrendValue

# Each is a multiple of the one before. With these, no span up to a week takes over 10,000 rows of a 4-s trend.
SUMMARY_WIDTHS_S = (64, 512)
BEATS = "(beats)"  # the name of the one series that is no trend

_SERIES = "(SELECT id FROM series WHERE run = :run AND name = :name AND channel = :channel)"
_VALUES = "SELECT time_s, known_s, value FROM trend_values WHERE series = :series"
_SUMMARY = "SELECT time_s, known_s, value FROM trend_extremes WHERE series = :series AND width_s = :summary"


def save_trends(connection: sqlite3.Connection, run_id: str, values: Sequence[TrendValue]) -> None:
    by_series = defaultdict(list)
    for value in values:
        by_series[value.name, value.channel].append((value.time_s, value.known_s, value.value))
    for (name, channel), rows in by_series.items():
        _summarise(connection, save_values(connection, run_id, name, channel, rows), min(rows)[0], max(rows)[0])


def save_values(
    connection: sqlite3.Connection, run_id: str, name: str, channel: str, rows: Sequence[tuple[float, float, float]]
) -> int:
    """Returns the series' id. A value that a replay finds a second time is stored once."""
    key = {"run": run_id, "name": name, "channel": channel}
    [series] = connection.execute(f"SELECT {_SERIES}", key).fetchone()
    if series is None:
        series = connection.execute(
            "INSERT INTO series (run, name, channel) VALUES (:run, :name, :channel)", key
        ).lastrowid
    connection.executemany("INSERT OR REPLACE INTO trend_values VALUES (?, ?, ?, ?)", ((series, *row) for row in rows))
    return int(series)


def _summarise(connection: sqlite3.Connection, series: int, first_s: float, last_s: float) -> None:
    """Bring the extremes up to date with the values between those times; each width follows from the one before."""
    within = "time_s >= :origin AND time_s < :end"
    for finer_s, width_s in zip((0, *SUMMARY_WIDTHS_S), SUMMARY_WIDTHS_S, strict=False):
        span = {"origin": first_s // width_s * width_s, "end": (last_s // width_s + 1) * width_s}
        asked = {"series": series, "summary": finer_s, "width": width_s, **span}
        extremes = _extremes(f"{_SUMMARY if finer_s else _VALUES} AND {within}")
        connection.execute(
            f"DELETE FROM trend_extremes WHERE (series, width_s) = (:series, :width) AND {within}", asked
        )
        connection.execute(f"INSERT INTO trend_extremes SELECT :series, :width, * FROM ({extremes})", asked)


def _extremes(rows: str, offset: str = "time_s - :origin") -> str:
    """A query for the lowest and the highest of those rows in each stretch of `:width` from `:origin`."""
    # Beside min() or max(), SQLite gives the other columns of the very row that has that value.
    by_stretch = f"FROM ({rows}) GROUP BY CAST(({offset}) / :width AS INTEGER)"
    return f"SELECT time_s, known_s, min(value) {by_stretch} UNION SELECT time_s, known_s, max(value) {by_stretch}"


def save_events(connection: sqlite3.Connection, run_id: str, events: Sequence[Event]) -> None:
    """In order, since a withdrawn mark takes the place of the one that stood."""
    for event in events:
        if event.channel == WITHDRAWN_CHANNEL:
            stood = run_id, event.name, event.start_s, MARK_CHANNEL
            connection.execute("DELETE FROM events WHERE (run, name, start_s, channel) = (?, ?, ?, ?)", stood)
        connection.execute("INSERT OR REPLACE INTO events VALUES (?, ?, ?, ?, ?, ?)", (run_id, *event))


def forget_from(connection: sqlite3.Connection, run_id: str, time_s: float) -> None:
    """Drop what a replay had found ahead of its present, when an instruction may change that."""
    for [series] in connection.execute("SELECT id FROM series WHERE run = ? AND name != ?", (run_id, BEATS)).fetchall():
        ahead, asked = "FROM trend_values WHERE series = ? AND known_s >= ?", (series, time_s)
        first_s, last_s = connection.execute(f"SELECT min(time_s), max(time_s) {ahead}", asked).fetchone()
        if first_s is not None:
            connection.execute(f"DELETE {ahead}", asked)
            _summarise(connection, series, first_s, last_s)
    connection.execute("DELETE FROM events WHERE run = ? AND known_s > ?", (run_id, time_s))


def read_events(
    connection: sqlite3.Connection,
    run_id: str,
    *,
    name: str | None,
    channel: str | None,
    span_s: tuple[float, float],
    known_by_s: float,
    limit: int,
) -> list[Event]:
    """The latest that touch the span, in order of their starts. Withdrawn marks have to be asked for."""
    rows = connection.execute(
        "SELECT name, channel, start_s, end_s, known_s FROM events WHERE run = ? AND name = coalesce(?, name) "
        "AND channel = coalesce(?, nullif(channel, ?)) AND end_s >= ? AND start_s <= ? AND known_s <= ? "
        "ORDER BY start_s DESC LIMIT ?",
        (run_id, name, channel, WITHDRAWN_CHANNEL, *span_s, known_by_s, limit),
    )
    return [Event(*row) for row in rows][::-1]


def read_trend(
    connection: sqlite3.Connection,
    run_id: str,
    name: str,
    channel: str,
    *,
    span_s: tuple[float, float],
    known_by_s: float,
    most_points: int,
) -> tuple[list[tuple[float, float]], float]:
    """Times and values in order, and the width of the stretches to which they were thinned, or 0.

    Thinning keeps the lowest and the highest value of each stretch, so that no spike is lost.
    """
    start_s, end_s = span_s
    [series] = connection.execute(f"SELECT {_SERIES}", {"run": run_id, "name": name, "channel": channel}).fetchone()
    asked = {"series": series, "start": start_s, "end": end_s, "known": known_by_s}
    rows = f"{_VALUES} AND time_s BETWEEN :start AND :end AND known_s <= :known"
    [count] = connection.execute(f"SELECT count(*) FROM ({rows} LIMIT {most_points + 1:d})", asked).fetchone()
    if count <= most_points:
        return [(time_s, value) for time_s, _, value in connection.execute(f"{rows} ORDER BY time_s", asked)], 0.0
    summary_s, origin_s, width_s = _stretches(start_s, end_s, most_points // 2)
    query, widest_s = _extremes(rows), width_s
    if summary_s:
        # A summary is no use where the span cuts through it, nor near the present, where it may hold what is unknown.
        first_s = min(math.ceil(start_s / summary_s) * summary_s, end_s)
        last_s = max(min(end_s, known_by_s - summary_s) // summary_s * summary_s, first_s)
        asked |= {"summary": summary_s, "first": first_s, "last": last_s}
        parts = (
            f"{_VALUES} AND time_s >= :start AND time_s < :first",
            f"{_SUMMARY} AND time_s >= :first AND time_s < :last",
            f"{_VALUES} AND time_s BETWEEN :last AND :end",
        )
        rows = " UNION ALL ".join(f"{part} AND known_s <= :known" for part in parts)
        # Each stretch takes whole summaries, so some are a little wider than others.
        query = _extremes(rows, "CAST((time_s - :origin) / :summary AS INTEGER) * :summary")
        widest_s = math.ceil(width_s / summary_s) * summary_s
    extremes = connection.execute(f"{query} ORDER BY 1", {**asked, "origin": origin_s, "width": width_s})
    return [(time_s, value) for time_s, _, value in extremes], widest_s


def _stretches(start_s: float, end_s: float, most: int) -> tuple[int, float, float]:
    """The width of the summary that serves, or 0, and the origin and the width of that many stretches."""
    summary_s = max((width_s for width_s in SUMMARY_WIDTHS_S if width_s <= (end_s - start_s) / most), default=0)
    origin_s = start_s // summary_s * summary_s if summary_s else start_s
    return summary_s, origin_s, max(end_s - origin_s, 1e-3) / most * (1 + 1e-9)  # the end is in the last stretch


def stored_series(connection: sqlite3.Connection, run_id: str) -> list[tuple[str, str]]:
    """The name and channel of each trend that the run has."""
    rows = connection.execute(
        "SELECT name, channel FROM series WHERE run = ? AND name != ? ORDER BY id", (run_id, BEATS)
    )
    return [(name, channel) for name, channel in rows]


def read_values(
    connection: sqlite3.Connection, run_id: str, name: str, channel: str, span_s: tuple[float, float], limit: int
) -> list[TrendValue]:
    """The first ones in the span, unthinned."""
    rows = connection.execute(
        f"SELECT time_s, known_s, value FROM trend_values WHERE series = {_SERIES} "
        "AND time_s BETWEEN :start AND :end ORDER BY time_s LIMIT :limit",
        {"run": run_id, "name": name, "channel": channel, "start": span_s[0], "end": span_s[1], "limit": limit},
    )
    return [TrendValue(time_s, known_s, name, channel, value) for time_s, known_s, value in rows]


def read_times(connection: sqlite3.Connection, run_id: str, name: str, span_s: tuple[float, float]) -> list[float]:
    """Those at which any channel of the trend has a value."""
    rows = connection.execute(
        "SELECT DISTINCT time_s FROM trend_values WHERE series IN (SELECT id FROM series WHERE run = ? AND name = ?) "
        "AND time_s BETWEEN ? AND ?",
        (run_id, name, *span_s),
    )
    return [time_s for [time_s] in rows]


def nearest_value_s(connection: sqlite3.Connection, run_id: str, time_s: float, *, is_later: bool) -> float | None:
    """The time of the run's first trend value after that time, or of its last up to it."""
    pick, side = ("min", ">") if is_later else ("max", "<=")
    of_series = f"SELECT {pick}(time_s) FROM trend_values WHERE series = series.id AND time_s {side} ?"
    [found_s] = connection.execute(
        f"SELECT {pick}(({of_series})) FROM series WHERE run = ?", (time_s, run_id)
    ).fetchone()
    return None if found_s is None else float(found_s)


def read_means(
    connection: sqlite3.Connection,
    run_id: str,
    name: str,
    channel: str,
    span_s: tuple[float, float],
    grid_s: tuple[float, float],
) -> dict[int, float]:
    """By its number, the mean in each step of a grid (origin, width). The span is without its start."""
    (start_s, end_s), (origin_s, width_s) = span_s, grid_s
    rows = connection.execute(
        "SELECT CAST((time_s - :origin) / :width AS INTEGER), avg(value) FROM trend_values "
        f"WHERE series = {_SERIES} AND time_s > :start AND time_s <= :end GROUP BY 1",
        {"run": run_id, "name": name, "channel": channel, "start": start_s, "end": end_s}
        | {"origin": origin_s, "width": width_s},
    )
    return dict(rows.fetchall())


def read_range(
    connection: sqlite3.Connection, run_id: str, name: str, channel: str, span_s: tuple[float, float]
) -> tuple[tuple[float, float], float, tuple[float, float]] | None:
    """The lowest value with its time, the median, and the highest with its time."""
    rows = f"FROM trend_values WHERE series = {_SERIES} AND time_s BETWEEN :start AND :end"
    asked = {"run": run_id, "name": name, "channel": channel, "start": span_s[0], "end": span_s[1]}
    [count] = connection.execute(f"SELECT count(*) {rows}", asked).fetchone()
    if not count:
        return None
    lowest, highest = (
        connection.execute(f"SELECT {pick}(value), time_s {rows}", asked).fetchone() for pick in ("min", "max")
    )
    middle = f"SELECT value {rows} ORDER BY value LIMIT {2 - count % 2:d} OFFSET {(count - 1) // 2:d}"
    [median] = connection.execute(f"SELECT avg(value) FROM ({middle})", asked).fetchone()
    return tuple(lowest), median, tuple(highest)
