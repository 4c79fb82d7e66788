"""Checks of what a caller gives an algorithm. Each raises `ArgumentError` with the cause and the remedy."""

import math
from collections.abc import Sequence
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, is_plain, plain
from perimon_errors import ArgumentError


def require_within(name: str, value: float, lowest: float, highest: float) -> None:
    if not lowest <= _number(name, value) <= highest:
        raise ArgumentError(f"{name} must be between {lowest:g} and {highest:g}, not {float(value):g}")


def require_positive(name: str, value: float) -> None:
    if not 0 < _number(name, value) < math.inf:
        raise ArgumentError(f"{name} must be a number above 0, not {float(value):g}")


def require_rate(signal: str, rate_hz: float, lowest_hz: float) -> None:
    if not lowest_hz <= _number("rate_hz", rate_hz) < math.inf:
        raise ArgumentError(
            f"{signal} must be sampled at {lowest_hz:g} Hz or more, not {float(rate_hz):g} Hz. "
            "Give rate_hz in samples a second, or record at a higher rate."
        )


def require_leads(leads: int) -> None:
    if not isinstance(leads, Integral) or leads < 1:
        raise ArgumentError(f"there must be at least one lead, not {leads!r}. Give leads as the number of ECG rows.")


def require_settings(settings: object, kind: type) -> None:
    if not isinstance(settings, kind):
        raise ArgumentError(
            f"settings must be a {kind.__name__}, not {type(settings).__name__}. Pass {kind.__name__}(name=value)."
        )


def as_rows(name: str, samples: ArrayLike, *row_counts: int) -> Floats:
    """The samples as float64, a row for each channel. A plain series is one row, and masked samples become NaN."""
    values = _as_floats(name, samples)
    rows = values[np.newaxis] if values.ndim == 1 else values
    if rows.ndim == 2 and len(rows) in row_counts:
        return rows
    shapes = " or ".join(f"({count}, n)" for count in row_counts)
    if values.ndim == 2 and values.shape[1] in row_counts:
        remedy = f"Time must run along the rows: pass {name}.T."
    else:
        remedy = "Pass one row of samples for each channel."
    raise ArgumentError(f"{name} must have shape {shapes}, not {values.shape}. {remedy}")


def as_plain_rows(name: str, samples: ArrayLike, *row_counts: int) -> Sequence[Floats]:
    """As `as_rows`, for one who takes a row at a time. Rows that come in a list are not copied into one array."""
    if isinstance(samples, list) and len(samples) in row_counts:
        for row in samples:
            if not (type(row) is np.ndarray and row.ndim == 1 and is_plain(row) and len(row) == len(samples[0])):
                break
        else:
            return samples
    rows = plain(as_rows(name, samples, *row_counts))
    return [rows[index] for index in range(len(rows))]  # iterating over an array ends in a slow exception


def first_sample(start_sample: int | None, next_sample: int) -> int:
    """The number of a chunk's first sample. It may skip ahead, which makes a gap, but never go back."""
    if start_sample is None:
        return next_sample
    if not next_sample <= _number("start_sample", start_sample) < math.inf:
        raise ArgumentError(
            f"start_sample must be {next_sample} or later, not {start_sample}. "
            "Pass the chunks in order, and use a new detector for each recording."
        )
    return int(start_sample)


def _number(name: str, value: object) -> float:
    if type(value) is int:  # as with every chunk, for which the general test is slow
        return float(value)
    if isinstance(value, np.ndarray) and value.ndim == 0:  # as a number comes out of a MAT or NPZ file
        value = value.item()
    if not isinstance(value, Real):
        raise ArgumentError(f"{name} must be a number, not {value!r:.40}")
    return float(value)


def _as_floats(name: str, samples: ArrayLike) -> Floats:
    remedy = "Pass an array of real numbers, with NaN for missing samples."
    try:
        values = np.asarray(samples)
        if values.dtype.kind in "fiubO":
            values = values.astype(np.float64, copy=False)
    except (TypeError, ValueError):
        raise ArgumentError(f"{name} holds something that is no number, or rows of unequal length. {remedy}") from None
    if values.dtype != np.float64:
        held = "text" if values.dtype.kind in "SUT" else f"values of type {values.dtype}"
        raise ArgumentError(f"{name} holds {held}. {remedy}")
    return np.where(np.ma.getmaskarray(samples), np.nan, values) if isinstance(samples, np.ma.MaskedArray) else values
