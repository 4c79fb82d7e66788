"""A lead's templates and running rhythm, and how each beat updates them."""

import math
from typing import Annotated

from algorithms.arrays import Floats
from algorithms.compiled import compiled
from algorithms.ecg.qrs.peaks import (
    Outline,
    correlation,
    cut_shape,
    highest,
    interpolated_peak,
    normalise,
)
from algorithms.ecg.qrs.traces import SHAPE_POINTS, Traces, slot

RECENT_BEATS = 8
SAME_SHAPE = 0.8  # the correlation from which a complex counts as one of the template's kind
HIGH_PROBABILITY = 0.9  # the probability from which a beat updates the templates
UPDATE_WEIGHT = 0.12  # the share by which one beat moves a running value
STEADY = 0.05  # two intervals this close are no accident
RECENTRING = 0.1
LONGEST_USUAL_RR_S = 2.5
P_WAVE_WIDTHS = (-3.2, -1.1)


class LeadState:
    """Only beats change it, never time: however long a pause lasts, the detector grows no more sensitive."""

    learned: bool
    template: Annotated[Floats, SHAPE_POINTS]
    height_mv: float
    size_mv: float
    sharpness: float
    recent_shapes: Annotated[Floats, (SHAPE_POINTS, RECENT_BEATS)]  # ectopic kinds too
    recent_heights_mv: Annotated[Floats, RECENT_BEATS]
    recent_count: int
    shape_consistency: float  # running correlation of the beats with those before them
    p_template: Annotated[Floats, SHAPE_POINTS]  # of the wave before the beats, which may go on without them
    p_height_mv: float
    largest_p_mv: float  # the setting

    # Positions and intervals, in working samples.
    last_beat: float
    last_reported: float  # as last_beat, which learning sets to a supposed beat before the run
    last_typical_beat: float
    last_confirmed_beat: float
    locked_until: float
    last_in_step: float
    in_step: int
    last_rr: float
    usual_rr: float
    irregularity: float
    clean_rr: float  # these two follow clean signal only, so that false beats cannot make a rhythm of their own
    clean_irregularity: float
    last_height_mv: float
    last_probability: float
    last_artefact: float  # an artefact that could hide a beat
    intact_since: float  # no interval may begin before this

    shape: Annotated[Floats, SHAPE_POINTS]  # of the current peak
    recent_fits: Annotated[Floats, RECENT_BEATS]  # its correlations
    other_shape: Annotated[Floats, SHAPE_POINTS]


@compiled
def start_from(state: LeadState, outline: Outline, usual_rr: float) -> None:
    """Forget the old complexes and take the current peak as the template."""
    state.learned = True
    for point in range(SHAPE_POINTS):
        state.template[point], state.p_template[point] = state.shape[point], 0.0
    state.height_mv, state.size_mv, state.sharpness = outline.height_mv, outline.size_mv, outline.sharpness
    for _ in range(RECENT_BEATS):
        _keep_shape(state, outline)
    state.p_height_mv = 0.0
    state.usual_rr = state.clean_rr = state.last_rr = usual_rr
    state.shape_consistency, state.irregularity, state.clean_irregularity = 0.95, 0.1, 0.1
    state.last_height_mv, state.last_probability = outline.height_mv, 1.0


@compiled
def update_rhythm(state: LeadState, traces: Traces, position: float, clean: bool) -> None:
    """Note the time of a beat; `clean` says that it is confirmed and the signal around it clean."""
    rr = position - state.last_beat
    if rr < LONGEST_USUAL_RR_S * traces.rate_hz:
        deviation = max(-0.7, min(0.7, math.log(rr / state.usual_rr)))
        state.irregularity += UPDATE_WEIGHT * (abs(deviation) - state.irregularity)
        state.usual_rr *= math.exp(1.5 * UPDATE_WEIGHT * deviation)
        if clean or abs(math.log(rr / state.last_rr)) < STEADY:
            deviation = max(-0.7, min(0.7, math.log(rr / state.clean_rr)))
            state.clean_rr *= math.exp(UPDATE_WEIGHT * deviation)
            if clean:
                state.clean_irregularity += UPDATE_WEIGHT * (abs(deviation) - state.clean_irregularity)
        state.last_rr = rr
    state.last_beat = position


@compiled
def update_template(state: LeadState, traces: Traces, outline: Outline, position: float, top: float) -> None:
    """Update the shape and size from a beat at `position`, whose envelope peaks at `top`."""
    fit = correlation(state.shape, state.template)
    _keep_shape(state, outline)
    share = UPDATE_WEIGHT if abs(fit) > SAME_SHAPE else UPDATE_WEIGHT / 4
    state.height_mv *= (outline.height_mv / state.height_mv) ** share
    state.size_mv *= (outline.size_mv / state.size_mv) ** share
    state.sharpness += share * (outline.sharpness - state.sharpness)
    # Leaning towards the envelope's top keeps the template from creeping along the complex over the days.
    cut_shape(traces, position + RECENTRING * (top - position), state.shape)
    keep = share - 1 if fit < -SAME_SHAPE else 1 - share  # an inverted lead turns the template over
    for point in range(SHAPE_POINTS):
        state.template[point] = keep * state.template[point] + share * state.shape[point]
    normalise(state.template)


@compiled
def update_p_template(state: LeadState, traces: Traces, peak: int) -> None:
    """Update the P template from the wave before a typical beat."""
    wave = highest(traces, peak, P_WAVE_WIDTHS[0], P_WAVE_WIDTHS[1])
    height_mv = traces.envelope[slot(wave)]
    if height_mv > 0.6 * state.height_mv:
        return
    share = UPDATE_WEIGHT if state.p_height_mv else 1.0
    state.p_height_mv = state.p_height_mv ** (1 - share) * height_mv**share
    cut_shape(traces, interpolated_peak(traces, wave), state.other_shape)
    for point in range(SHAPE_POINTS):
        state.p_template[point] += share * (state.other_shape[point] - state.p_template[point])


@compiled
def p_correlation(state: LeadState, traces: Traces, peak: int) -> float:
    """A peak's correlation with the P template. That is a plain mean, so this stays low if P has no one shape."""
    cut_shape(traces, interpolated_peak(traces, peak), state.other_shape)
    return correlation(state.other_shape, state.p_template)


@compiled
def _keep_shape(state: LeadState, outline: Outline) -> None:
    oldest = state.recent_count % RECENT_BEATS
    for point in range(SHAPE_POINTS):
        state.recent_shapes[point, oldest] = state.shape[point]
    state.recent_heights_mv[oldest] = outline.height_mv
    state.recent_count += 1
