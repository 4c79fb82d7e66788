"""From raw samples to the three traces in which complexes are sought, at a working rate near 250 Hz."""

import math
from functools import lru_cache
from typing import Annotated

import numpy as np

from algorithms.arrays import Floats
from algorithms.compiled import compiled
from algorithms.ecg.qrs.records import Records, new_records
from algorithms.filter_design import butterworth_section, notch_section
from algorithms.filters import IirFilter

KEPT = 2048  # working samples: over 5 s at the highest working rate, 390 Hz
WORKING_RATE_HZ = 260.0
MAINS_HZ = (50.0, 60.0)
NOTCH_Q = 4.0  # wide enough for a drifting mains frequency, and to ring for less than a lamb's QRS
BAND_PER_WIDTH = (0.6, 3.0)  # cycles per QRS width: 17-86 Hz for a lamb, 7-33 Hz for an adult
SMOOTHING_WIDTHS = 0.17
SHAPE_POINTS = 24  # at most, in the shape that is cut around a peak
SHAPE_WIDTHS = 2.0
FLAT_S = 0.1  # longer than the clipped top of a complex
LARGEST_MV = 1e6  # beyond this a sample is garbage, and could overflow the filters
LONG_AGO = -1e12
_NOT_DENORMAL = 1e-12  # added where a filter would otherwise decay into numbers that are slow to compute with

_Memory = tuple[float, float]


class Traces:
    """Positions count working samples since the last gap. Position p is stored at index p % KEPT."""

    decimation: int
    rate_hz: float
    width: float  # of a normal QRS, in working samples
    sections: Annotated[Floats, (4, 6)]  # two notches, low-pass, high-pass
    smoothing: float
    delay: float  # from the middle of a complex to the top of its envelope
    shape_offset: int  # of a shape's first point from its peak
    shape_stride: int
    shape_points: int

    memory: Annotated[Floats, (4, 2)]
    power: Annotated[Floats, 3]
    started: bool
    first_mv: float
    held_mv: float
    unchanged: int  # input samples
    block_sum: float
    block_size: int
    block_missing: bool
    count: int
    last_missing: float

    clean: Annotated[Floats, KEPT]  # without mains and high frequencies
    band: Annotated[Floats, KEPT]  # also without baseline, and most of P and T
    envelope: Annotated[Floats, KEPT]  # running RMS of the band
    last_dead: Annotated[Floats, KEPT]  # the latest position, as of each, that was missing or flat
    fits: Annotated[Floats, 48]  # of a template around the peak in hand; the widest QRS at the highest rate takes 33


def new_traces(rate_hz: float, qrs_width_ms: float) -> Records:
    """Empty traces with their filters."""
    return _designed(rate_hz, qrs_width_ms).copy()


@lru_cache(maxsize=16)
def _designed(input_rate_hz: float, qrs_width_ms: float) -> Records:
    decimation = max(1, round(input_rate_hz / WORKING_RATE_HZ))
    rate_hz = input_rate_hz / decimation
    width = qrs_width_ms / 1000 * rate_hz
    low_hz, high_hz = (cycles * 1000 / qrs_width_ms for cycles in BAND_PER_WIDTH)
    # At the lowest rates mains folds back below the Nyquist frequency.
    notches_hz = [min(mains_hz, rate_hz - mains_hz, 0.495 * rate_hz) for mains_hz in MAINS_HZ]
    sections = np.vstack(
        [
            *(notch_section(rate_hz, notch_hz, NOTCH_Q) for notch_hz in notches_hz),
            butterworth_section(rate_hz, min(high_hz, 0.33 * rate_hz)),
            butterworth_section(rate_hz, low_hz, high_pass=True),
        ]
    )
    smoothing = 1 - math.exp(-1 / (SMOOTHING_WIDTHS * width))
    traces = new_records(Traces)
    traces["decimation"], traces["rate_hz"], traces["width"] = decimation, rate_hz, width
    traces["sections"], traces["smoothing"], traces["delay"] = sections, smoothing, _delay(sections, smoothing, width)
    span = SHAPE_WIDTHS * width
    stride = traces["shape_stride"] = math.ceil(span / SHAPE_POINTS)
    traces["shape_offset"], traces["shape_points"] = -round(0.7 * traces["delay"][0] + span / 2), round(span / stride)
    traces["last_missing"] = traces["last_dead"] = LONG_AGO
    return traces


def _delay(sections: Floats, smoothing: float, width: float) -> float:
    """Measured on a bell-shaped R wave."""
    positions = np.arange(-round(3 * width), round(3 * width))
    band = IirFilter(sections).apply(np.exp(-0.5 * (positions / (width / 8)) ** 2))
    power = IirFilter(np.array(3 * [[smoothing, 0, 0, 1, smoothing - 1, 0]])).apply(band**2)
    top = int(np.argmax(power))
    before, at, after = power[top - 1 : top + 2]
    return float(positions[top] + 0.5 * (before - after) / (before - 2 * at + after))


@compiled
def slot(position: int) -> int:
    """Where a position is stored."""
    return position & (KEPT - 1)


@compiled
def advance(traces: Traces, samples_mv: Floats, taken: int, until: int) -> int:
    """Take samples from index `taken` on until the traces hold `until` positions; return the new `taken`.

    Each step has a loop of its own: in one long chain the processor could not work on several samples at once.
    """
    first = traces.count
    taken = _average_down(traces, samples_mv, taken, until)
    _filter(traces, first)
    _envelop(traces, first)
    return taken


@compiled
def _average_down(traces: Traces, samples_mv: Floats, taken: int, until: int) -> int:
    """Leaves the means of blocks in `clean`. The last value is held over missing samples."""
    count, size, total, is_missing = traces.count, traces.block_size, traces.block_sum, traces.block_missing
    started, first_mv, held_mv, unchanged = traces.started, traces.first_mv, traces.held_mv, traces.unchanged
    decimation, last_dead = traces.decimation, traces.last_dead[slot(count - 1)]
    most_unchanged = int(FLAT_S * traces.rate_hz * decimation)
    stop = min(len(samples_mv), taken + (until - count) * decimation - size)
    for index in range(taken, stop):
        sample_mv = samples_mv[np.uint64(index)]  # unsigned, which spares the check for a negative index
        if not abs(sample_mv) < LARGEST_MV:
            is_missing = True
        elif started:
            unchanged, held_mv = unchanged + 1 if sample_mv == held_mv else 0, sample_mv
        else:
            started, first_mv, held_mv = True, sample_mv, sample_mv
        total += held_mv - first_mv  # so that an electrode's offset is no step
        size += 1
        if size == decimation:
            if is_missing:
                traces.last_missing = count
            if is_missing or unchanged > most_unchanged:
                last_dead = count
            traces.clean[slot(count)], traces.last_dead[slot(count)] = total / decimation, last_dead
            count, size, total, is_missing = count + 1, 0, 0.0, False
    traces.count, traces.block_size, traces.block_sum, traces.block_missing = count, size, total, is_missing
    traces.started, traces.first_mv, traces.held_mv, traces.unchanged = started, first_mv, held_mv, unchanged
    return stop


@compiled
def _filter(traces: Traces, first: int) -> None:
    terms, memory = traces.sections, traces.memory
    notch, other_notch = (memory[0, 0], memory[0, 1]), (memory[1, 0], memory[1, 1])
    low_pass, high_pass = (memory[2, 0], memory[2, 1]), (memory[3, 0], memory[3, 1])
    for position in range(first, traces.count):
        here = slot(position)
        value, notch = _section(terms[0], notch, traces.clean[here] + _NOT_DENORMAL)
        value, other_notch = _section(terms[1], other_notch, value)
        value, low_pass = _section(terms[2], low_pass, value)
        traces.clean[here] = value
        traces.band[here], high_pass = _section(terms[3], high_pass, value + _NOT_DENORMAL * (here & 1))
    for section, kept in enumerate((notch, other_notch, low_pass, high_pass)):
        memory[section, 0], memory[section, 1] = kept


@compiled
def _section(terms: Floats, memory: _Memory, value: float) -> tuple[float, _Memory]:
    """One step of a second-order section, in SciPy's layout."""
    output = terms[0] * value + memory[0]
    sooner, later = terms[1] * value - terms[4] * output, terms[2] * value - terms[5] * output
    return output, (sooner + memory[1], later)


@compiled
def _envelop(traces: Traces, first: int) -> None:
    smoothing, once, twice, thrice = traces.smoothing, traces.power[0], traces.power[1], traces.power[2]
    for position in range(first, traces.count):
        once += smoothing * (traces.band[slot(position)] ** 2 - once)
        twice += smoothing * (once - twice)
        thrice += smoothing * (twice - thrice)
        traces.envelope[slot(position)] = math.sqrt(thrice) + _NOT_DENORMAL
    traces.power[0], traces.power[1], traces.power[2] = once, twice, thrice
