"""Peaks of the envelope, each of which may be a complex: their size, shape and exact position."""

import math
from typing import NamedTuple

from algorithms.arrays import Floats
from algorithms.compiled import compiled
from algorithms.ecg.qrs.traces import FLAT_S, KEPT, SHAPE_POINTS, Traces, slot

SMALLEST_ENVELOPE_MV = 0.001
OWN_WIDTHS = 0.7  # a peak is the highest point this far to either side
ALIGNMENT_WIDTHS = 0.3


class Outline(NamedTuple):
    """What can be said of a peak without a template."""

    height_mv: float  # of the envelope
    size_mv: float  # from the lowest to the highest point of the wave
    sharpness: float  # its mean frequency, in cycles per QRS width
    step: float  # the share of its size by which the baseline differs afterwards


@compiled
def is_peak(traces: Traces, position: int) -> bool:
    """Whether this is the highest point of the envelope in its neighbourhood."""
    return next_peak(traces, position, position + 1, SMALLEST_ENVELOPE_MV) == position


@compiled
def next_peak(traces: Traces, first: int, stop: int, lowest_mv: float) -> int:
    """The first peak of that height or more from `first` on, or else `stop`."""
    envelope = traces.envelope
    for position in range(first, stop):
        height_mv = envelope[slot(position)]
        if height_mv < lowest_mv or not envelope[slot(position - 1)] < height_mv >= envelope[slot(position + 1)]:
            continue
        if highest(traces, position, -OWN_WIDTHS, OWN_WIDTHS) == position:
            return position
    return stop


@compiled
def highest(traces: Traces, position: int, from_widths: float, to_widths: float) -> int:
    """The position of the envelope's maximum over a stretch near `position`."""
    best, best_mv = position, -1.0
    for other in range(position + round(from_widths * traces.width), position + round(to_widths * traces.width) + 1):
        if traces.envelope[slot(other)] > best_mv:
            best, best_mv = other, traces.envelope[slot(other)]
    return best


@compiled
def outline_of(traces: Traces, position: int) -> Outline:
    """Measure the wave under a peak."""
    middle, reach = position - round(traces.delay), round(traces.width)
    lowest_mv, highest_mv, power, slope_power = math.inf, -math.inf, 1e-30, 1e-30
    for other in range(middle - reach, middle + reach + 1):
        clean, band = traces.clean[slot(other)], traces.band[slot(other)]
        lowest_mv, highest_mv = min(lowest_mv, clean), max(highest_mv, clean)
        power += band * band
        slope_power += (band - traces.band[slot(other - 1)]) ** 2
    size_mv = highest_mv - lowest_mv + 1e-9
    cycles_per_sample = math.asin(min(0.5 * math.sqrt(slope_power / power), 1.0)) / math.pi
    step = abs(traces.clean[slot(middle + reach)] - traces.clean[slot(middle - reach)]) / size_mv
    return Outline(traces.envelope[slot(position)], size_mv, cycles_per_sample * traces.width, step)


@compiled
def background_ratio(traces: Traces, position: int, from_widths: float, to_widths: float) -> float:
    """The mean envelope over a stretch, as a share of the peak's; near 0 where a complex stands alone."""
    height_mv, total_mv, points = traces.envelope[slot(position)], 0.0, 0
    first, last = position + round(from_widths * traces.width), position + round(to_widths * traces.width)
    for other in range(first, last + 1, max(1, round(traces.width / 3))):
        total_mv += min(traces.envelope[slot(other)], height_mv)
        points += 1
    return float(total_mv / (points * height_mv))


@compiled
def borders_dead_signal(traces: Traces, position: int) -> bool:
    """Whether a missing or flat stretch begins or ends at the wave, whose edge it then may be."""
    last_dead = traces.last_dead[slot(position + round(FLAT_S * traces.rate_hz + 0.5 * traces.width))]
    return bool(last_dead > position - traces.delay - traces.width)


@compiled
def cut_shape(traces: Traces, position: float, shape: Floats) -> None:
    """Fill `shape` with the band around a position between samples (Catmull-Rom), scaled to unit length."""
    whole = math.floor(position)
    part, band, first = position - whole, traces.band, whole + traces.shape_offset - 1
    if traces.shape_stride == 1 and slot(first) + SHAPE_POINTS + 3 <= KEPT:  # in one piece, several points go at once
        piece = band[slot(first) :]
        for point in range(traces.shape_points):
            shape[point] = _between(piece[point], piece[point + 1], piece[point + 2], piece[point + 3], part)
    else:
        for point in range(traces.shape_points):
            at = first + point * traces.shape_stride
            shape[point] = _between(band[slot(at)], band[slot(at + 1)], band[slot(at + 2)], band[slot(at + 3)], part)
    normalise(shape)


@compiled
def _between(a: float, b: float, c: float, d: float, part: float) -> float:
    return b + 0.5 * part * (c - a + part * (2 * a - 5 * b + 4 * c - d + part * (3 * (b - c) + d - a)))


@compiled
def normalise(shape: Floats) -> None:
    """Scale to unit length."""
    scale = 1 / math.sqrt(correlation(shape, shape) + 1e-30)
    for point in range(SHAPE_POINTS):
        shape[point] *= scale


@compiled
def correlation(shape: Floats, other: Floats) -> float:
    """The correlation of two shapes of unit length."""
    total = 0.0
    for point in range(SHAPE_POINTS):
        total += shape[point] * other[point]
    return total


@compiled
def interpolated_peak(traces: Traces, position: int) -> float:
    """The top of the envelope, between samples."""
    envelope = traces.envelope
    return position + _vertex(envelope[slot(position - 1)], envelope[slot(position)], envelope[slot(position + 1)])


@compiled
def align(traces: Traces, position: int, template: Floats) -> float:
    """The position near a peak, between samples, at which the template fits best either way up."""
    reach = math.ceil(ALIGNMENT_WIDTHS * traces.width)
    fits, first = traces.fits, position - reach - 1
    for at in range(0, 2 * reach + 3, 3):
        fits[at], fits[at + 1], fits[at + 2] = _three_fits(traces, first + at, template)
    best, best_fit = reach + 1, 0.0
    for at in range(1, 2 * reach + 2):
        if abs(fits[at]) > abs(best_fit):
            best, best_fit = at, fits[at]
    sign = math.copysign(1.0, best_fit)
    return first + best + _vertex(sign * fits[best - 1], abs(best_fit), sign * fits[best + 1])


@compiled
def _three_fits(traces: Traces, position: int, template: Floats) -> tuple[float, float, float]:
    """At a position and the two after it. Three sums take no longer than one, since each waits for its last term."""
    first = second = third = 0.0
    for point in range(traces.shape_points):
        at = position + traces.shape_offset + point * traces.shape_stride
        first += template[point] * traces.band[slot(at)]
        second += template[point] * traces.band[slot(at + 1)]
        third += template[point] * traces.band[slot(at + 2)]
    return first, second, third


@compiled
def _vertex(before: float, at: float, after: float) -> float:
    """How far the top of the parabola through three points lies from the middle one."""
    bend = before - 2 * at + after
    return max(-0.5, min(0.5, 0.5 * (before - after) / bend)) if bend < 0 else 0.0
