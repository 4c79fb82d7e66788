"""The report's figures, as wide as a journal's page, in colours that colour-blind readers can tell apart."""

import io
import math
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from textwrap import fill
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from algorithms.arrays import Floats
from monitor.analyses.built_in import BUILT_IN
from monitor.core.declarations import Declarations
from monitor.offline.study.parts import Row, discoveries, label, quartiles

_WIDTH_IN = 7.2
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")  # Okabe and Ito's
_MARKS = "osD^v"
_MOST_TICKS = 5
_GREY = "#999999"
_STYLE = {
    "font.size": 7.5,
    "font.sans-serif": ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"],
    "axes.titlesize": 8,
    "axes.titley": 1.0,  # no axis is on top, and finding that out takes a quarter of the time
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 3,
    "legend.frameon": False,
    "text.parse_math": False,  # a dollar sign in a group's name is a dollar sign
    "svg.fonttype": "none",  # so that labels can be edited
    "svg.hashsalt": "perimon",
}


@contextmanager
def style() -> Iterator[None]:
    """Figures are made and saved within this."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")  # browsers do
        yield


def as_svg(figure: Figure) -> bytes:
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis) if not axis.get_label_text()):
        axis.set_label_coords(0, 0)  # or every tick is measured, again and again, to place an empty label
    file = io.BytesIO()
    figure.savefig(file, format="svg", metadata={"Date": None})
    return file.getvalue()


def roc(markers: Mapping[str, Mapping[str, tuple[Floats, Floats, Row]]]) -> Figure:
    figure, panels = _grid(list(markers), 4, 1.7, "1 − specificity", "Sensitivity")
    for axes, curves in zip(panels, markers.values(), strict=True):
        axes.plot([0, 1], [0, 1], ":", color=_GREY, linewidth=0.6)
        for number, (basis, (false_rate, true_rate, row)) in enumerate(curves.items()):
            colour = _colour(number)
            axes.plot(false_rate, true_rate, "--" if number else "-", color=colour, label=basis)
            axes.plot(1 - row["specificity"], row["sensitivity"], "o", color=colour)
            axes.text(1, 0.14 - 0.12 * number, f"AUC {row['auc']:.2f}", color=colour, ha="right")
        axes.set(xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
    return _with_legend(figure)


def detection(markers: Mapping[str, Mapping[str, Sequence[float]]], ticks_min: Sequence[int]) -> Figure:
    figure, panels = _grid(list(markers), 4, 1.35, "Minutes from the start of the event", "Events detected (%)")
    bases = _numbered(basis for curves in markers.values() for basis in curves)
    for axes, curves in zip(panels, markers.values(), strict=True):
        for number, (basis, percents) in enumerate(curves.items()):
            dashes = "--" if number else "-"
            axes.step(range(len(percents)), percents, dashes, where="post", color=_colour(bases[basis]), label=basis)
        axes.set(xticks=[0, *ticks_min], yticks=[0, 50, 100], ylim=(-5, 105))
    return _with_legend(figure)


def courses(
    summaries: Sequence[Row],
    starred: Sequence[Row],
    declared: Declarations = BUILT_IN.declared,
    x: str = "Hours from time zero",
) -> Figure:
    by_name = _grouped(summaries, "name")
    groups = _numbered(sorted(row["group"] for row in summaries))
    first_h, last_h = min(row["start_h"] for row in summaries), max(row["end_h"] for row in summaries)
    least_tick_h = (last_h - first_h) / _MOST_TICKS
    tick_h = next(
        (step_h for step_h in (0.5, 1, 2, 6, 12) if step_h >= least_tick_h), 24 * math.ceil(least_tick_h / 24)
    )
    figure, panels = _grid([label(name, declared, with_unit=True) for name in by_name], 3, 1.5, x)
    for axes, (name, rows) in zip(panels, by_name.items(), strict=True):
        axes.axvline(0, color=_GREY, linewidth=0.6, linestyle=":")
        for group, own in _grouped(rows, "group").items():
            number, width_h = groups[group], own[0]["end_h"] - own[0]["start_h"]
            aside = 0.3 * ((number + 0.5) / len(groups) - 0.5)  # so that bars do not hide each other
            times_h, low, middle, high = np.array(
                [[row[k] for k in ("start_h", "q1", "median", "q3")] for row in own]
            ).T
            after_gaps = np.flatnonzero(np.diff(times_h) > 1.5 * width_h) + 1
            times_h = times_h + (0.5 + aside) * width_h
            line = (np.insert(values, after_gaps, math.nan) for values in (times_h, middle))
            axes.plot(*line, marker=_MARKS[number % len(_MARKS)], color=_colour(number), label=_plain(group))
            axes.vlines(times_h, low, high, color=_colour(number), linewidth=0.7)
        for middle_h in {(row["start_h"] + row["end_h"]) / 2 for row in starred if row["name"] == name}:
            axes.text(middle_h, 0.93, "*", transform=axes.get_xaxis_transform(), ha="center")
        axes.set_xlim(first_h, last_h)
        axes.xaxis.set_major_locator(MultipleLocator(tick_h))
        axes.margins(y=0.15)
    return _with_legend(figure)


def effects(rows: Sequence[Row], declared: Declarations) -> Figure:
    """A row of panels for each measure, on one scale, and a column for each term."""
    by_name, terms = _grouped(rows, "name"), _numbered(row["term"] for row in rows)
    columns = len(terms) if len(terms) > 1 else 3
    titles = [fill(term[0].upper() + term[1:48], 100 // columns) for _ in by_name for term in terms]
    figure, panels = _grid(titles, columns, 1.35, "Day from the event")
    last_day = max(row["day"] for row in rows)
    for place, (name, own) in enumerate(by_name.items()):
        beside = panels[place * len(terms) : (place + 1) * len(terms)]
        beside[0].set_ylabel(fill(label(name, declared, with_unit=True), 22))
        for axes in beside:
            axes.axhline(0, color=_GREY, linewidth=0.6)
            axes.set_xlim(-0.5, last_day + 0.5)
            axes.xaxis.set_major_locator(MultipleLocator(1 + last_day // 8))
        for axes in beside[1:]:
            axes.sharey(beside[0])
            axes.tick_params(labelleft=False)
        for term, days in _grouped(own, "term").items():
            axes, colour = beside[terms[term]], _colour(terms[term])
            at, low, high = ([row[key] for row in days] for key in ("day", "low", "high"))
            axes.vlines(at, low, high, color=colour)
            for dots, face in ((days, "white"), (discoveries(days), colour)):
                axes.plot(
                    [row["day"] for row in dots], [row["estimate"] for row in dots], "o", ms=4, c=colour, mfc=face
                )
    return figure


def labour_roc(points: Sequence[Row], areas: Sequence[Row], declared: Declarations) -> Figure:
    by_name, bases = _grouped(areas, "name"), _numbered(row["basis"] for row in areas)
    curves = {name: _grouped(own, "basis") for name, own in _grouped(points, "name").items()}
    titles = [fill(label(name, declared), 30) for name in by_name]
    figure, panels = _grid(titles, 4, 1.8, "1 − specificity", "Sensitivity")
    for axes, (name, own) in zip(panels, by_name.items(), strict=True):
        axes.plot([0, 1], [0, 1], ":", color=_GREY, linewidth=0.6)
        for row in own:
            curve, number = curves[name][row["basis"]], bases[row["basis"]]
            rates = [1 - point["specificity"] for point in curve], [point["sensitivity"] for point in curve]
            axes.plot(*rates, "--" if number else "-", color=_colour(number), label=row["basis"])
            text, behind = "{auc:.2f} ({low:.2f}–{high:.2f})".format(**row), {"fc": "#ffffffd0", "lw": 0, "pad": 0.5}
            axes.text(1, 0.14 - 0.12 * number, text, color=_colour(number), ha="right", bbox=behind)
        axes.set(xticks=[0, 0.5, 1], yticks=[0, 0.5, 1], aspect="equal")
    return _with_legend(figure)


def edge_histograms(bins: Sequence[Row]) -> Figure:
    by_group = _grouped(sorted(bins, key=lambda row: row["group"]), "group")
    figure, panels = _grid([_plain(group) for group in by_group], 2, 1.7, "Spectral edge (Hz)", "Share of the time (%)")
    for axes, rows in zip(panels, by_group.values(), strict=True):
        for number, (period, own) in enumerate(_grouped(rows, "period").items()):
            sums = np.bincount([row["low_hz"] for row in own], [row["percent"] for row in own])
            axes.stairs(100 * sums / sums.sum(), color=_colour(number), linestyle="--" if number else "-", label=period)
    return _with_legend(figure)


def correlations(rows: Sequence[Row], scatters: Mapping[str, Sequence[tuple[float, float]]]) -> Figure:
    figure, panels = _grid([""] * 2 * len(scatters), 2, 2.2)
    kinds = _numbered(row["name"] for row in rows)
    for across, scatter, (outcome, points) in zip(panels[::2], panels[1::2], scatters.items(), strict=True):
        across.axhline(0, color=_GREY, linewidth=0.6)
        for kind, own in _grouped((row for row in rows if row["outcome"] == outcome), "name").items():
            colour, found = _colour(kinds[kind]), discoveries(own)
            across.plot([row["t"] for row in own], [row["rho"] for row in own], color=colour, label=label(kind))
            across.plot([row["t"] for row in found], [row["rho"] for row in found], "o", color=colour)
        across.set(xlabel="T", ylim=(-1.05, 1.05), ylabel=fill(f"Spearman's rho with {_plain(outcome).strip()}", 40))
        scatter.plot([x for x, _ in points], [y for _, y in points], "o", color=_colour(1), alpha=0.6, mew=0)
        scatter.set(xlabel=_plain(outcome), ylabel=label("prsa_dc_ms", with_unit=True))
    return _with_legend(figure)


def phases(values: Sequence[Row]) -> Figure:
    by_name, numbers = _grouped(values, "name"), _numbered(row["phase"] for row in values)
    figure, panels = _grid([label(name, with_unit=True) for name in by_name], 2, 2.2, "T")
    for axes, rows in zip(panels, by_name.values(), strict=True):
        for phase, own in _grouped(rows, "phase").items():
            by_t = dict(sorted(_grouped(own, "t").items()))
            low, middle, high = np.array([[*quartiles([r["value"] for r in at]).values()] for at in by_t.values()]).T
            axes.plot(list(by_t), middle, color=_colour(numbers[phase]), label=_plain(phase))
            axes.fill_between(list(by_t), low, high, color=_colour(numbers[phase]), alpha=0.15, linewidth=0)
    return _with_legend(figure)


def maturation(points: Mapping[str, Sequence[Row]], fits: Sequence[Row], age_name: str) -> Figure:
    figure, (axes,) = _grid([""], 1, 2.6, _plain(age_name), "Spectral edge (Hz)")
    for number, (name, own) in enumerate(points.items()):
        ages = np.array([point["age"] for point in own])
        if own:
            axes.plot(ages, [point["value"] for point in own], _MARKS[number], color=_colour(number), label=name)
        for fit in (fit for fit in fits if fit["name"] == name):
            axes.plot(np.sort(ages), fit["intercept"] + fit["slope"] * np.sort(ages), color=_colour(number))
    return _with_legend(figure)


def marked_values(rows: Sequence[Row]) -> Figure:
    by_title, groups = _grouped(rows, "title"), _numbered(sorted(row["group"] for row in rows))
    figure, panels = _grid([_plain(title) for title in by_title], 3, 1.5, "Hours from time zero")
    for axes, own in zip(panels, by_title.values(), strict=True):
        axes.axvline(0, color=_GREY, linewidth=0.6, linestyle=":")
        for points in _grouped(own, "subject").values():
            group, joins = points[0]["group"], "none" if points[0]["is_dose"] else "-"
            course = zip(*sorted((row["from_zero_h"], row["value"]) for row in points), strict=True)
            mark, colour = _MARKS[groups[group] % len(_MARKS)], _colour(groups[group])
            axes.plot(*course, marker=mark, color=colour, linestyle=joins, linewidth=0.6, label=_plain(group))
    return _with_legend(figure)


def _grid(titles: Sequence[str], columns: int, height_in: float, x: str = "", y: str = "") -> tuple[Figure, list[Axes]]:
    columns = min(columns, max(len(titles), 1))
    rows = math.ceil(len(titles) / columns)
    figure = Figure(figsize=(_WIDTH_IN, max(rows * height_in, 2) + 0.5), layout="constrained")
    for text, put in ((x, figure.supxlabel), (y, figure.supylabel)):
        if text:
            put(text, fontsize=8)
    return figure, [figure.add_subplot(rows, columns, place, title=title) for place, title in enumerate(titles, 1)]


def _with_legend(figure: Figure) -> Figure:
    handles = {name: line for axes in figure.axes for line, name in zip(*axes.get_legend_handles_labels(), strict=True)}
    shown = list(handles)[: 4 * len(_COLOURS)]
    figure.legend([handles[name] for name in shown], shown, loc="outside upper center", ncols=4)
    return figure


def _plain(text: str) -> str:
    """Users' text, short enough for a legend. The space keeps a leading underscore from hiding it."""
    return f" {text[:48]}"


def _colour(number: int) -> str:
    return _COLOURS[number % len(_COLOURS)]


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


def _grouped(rows: Iterable[Row], column: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[column]].append(row)
    return groups
