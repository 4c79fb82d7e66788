"""The features of a candidate peak. All are relative, so gain and species do not matter.

The network was fitted to exactly these fields: train it again after changing any.
"""

import math
from typing import NamedTuple

from algorithms.compiled import compiled
from algorithms.ecg.qrs.peaks import OWN_WIDTHS, Outline, align, background_ratio, correlation, cut_shape, highest
from algorithms.ecg.qrs.state import RECENT_BEATS, LeadState, p_correlation
from algorithms.ecg.qrs.traces import SHAPE_POINTS, Traces, slot

LOOK_AHEAD_WIDTHS = 3.7
RIVAL_WIDTHS = 2.6  # a rival's whole shape must lie within the look-ahead
NEGLIGIBLE_RIVAL = 0.3


class Features(NamedTuple):
    """Ratios are logarithms. The rival is the highest point of the envelope 0.9 to 2.6 QRS widths later."""

    # The peak against the usual beat.
    height: float
    size: float
    sharpness: float
    template_correlation: float
    signed_correlation: float
    # Against the most similar of the recent beats, and against the last.
    recent_correlation: float
    recent_height: float
    last_height: float
    # Against the P waves.
    p_height: float
    p_correlation: float
    # The wave by itself.
    own_sharpness: float
    slowness: float
    step: float
    # Its surroundings.
    height_before: float
    rival_height: float
    rival_correlation: float
    rival_timing: float
    height_beyond_rival: float
    near_background: float
    far_background: float
    # Its timing.
    rr_in_widths: float
    rr_to_usual: float
    rr_to_last: float
    two_rr_to_usual: float
    typical_rr_to_usual: float
    rr_deviation: float
    rr_to_clean: float
    phase: float  # how far from a whole number of clean intervals after the last typical beat
    rival_phase: float
    # The recent rhythm.
    usual_rr_in_widths: float
    irregularity: float
    clean_irregularity: float
    shape_consistency: float
    last_probability: float


@compiled
def extract_features(state: LeadState, traces: Traces, peak: int, outline: Outline) -> Features:
    """The features of a peak whose shape is in `state.shape`."""
    height_mv, wait = outline.height_mv, peak - state.last_beat
    fit = correlation(state.shape, state.template)
    recent_correlation, recent_height_mv = _closest_recent_beat(state)
    rival = highest(traces, peak, OWN_WIDTHS + 0.2, RIVAL_WIDTHS)
    rival_mv = traces.envelope[slot(rival)]
    rival_correlation = 0.0
    if rival_mv > NEGLIGIBLE_RIVAL * height_mv and rival > peak + round((OWN_WIDTHS + 0.2) * traces.width):
        cut_shape(traces, align(traces, rival, state.template), state.other_shape)
        rival_correlation = abs(correlation(state.other_shape, state.template))
    before_mv = traces.envelope[slot(highest(traces, peak, -4.5, -OWN_WIDTHS - 0.2))]
    beyond_mv = traces.envelope[slot(highest(traces, peak, RIVAL_WIDTHS, LOOK_AHEAD_WIDTHS))]
    rr_to_usual = _ratio(wait, state.usual_rr, 1.5)
    return Features(
        height=_ratio(height_mv, state.height_mv, 2.5),
        size=_ratio(outline.size_mv, state.size_mv, 2.5),
        sharpness=_ratio(outline.sharpness, state.sharpness, 1.5),
        template_correlation=_stretched(abs(fit)),
        signed_correlation=fit,
        recent_correlation=_stretched(recent_correlation),
        recent_height=abs(_ratio(height_mv, recent_height_mv, 2.5)),
        last_height=_ratio(height_mv, state.last_height_mv, 2.5),
        p_height=_ratio(height_mv, state.p_height_mv + 0.02 * state.height_mv, 2.5),
        p_correlation=p_correlation(state, traces, peak),
        own_sharpness=_ratio(outline.sharpness, 1.0, 1.5),
        slowness=_ratio(outline.size_mv, 4 * height_mv, 2.5),
        step=outline.step,
        height_before=_ratio(before_mv, height_mv, 2.5),
        rival_height=_ratio(rival_mv, height_mv, 2.5),
        rival_correlation=_stretched(rival_correlation),
        rival_timing=abs(_ratio(rival - state.last_beat, state.usual_rr, 1.5)),
        height_beyond_rival=_ratio(beyond_mv, height_mv, 2.5),
        near_background=background_ratio(traces, peak, -2.5, 2.5),
        far_background=background_ratio(traces, peak, -14.0, -2.5),
        rr_in_widths=_ratio(wait, 5 * traces.width, 1.5),
        rr_to_usual=rr_to_usual,
        rr_to_last=abs(_ratio(wait, state.last_rr, 1.5)),
        two_rr_to_usual=abs(_ratio(wait + state.last_rr, state.usual_rr, 1.5)),
        typical_rr_to_usual=_ratio(peak - state.last_typical_beat, state.usual_rr, 2.5),
        rr_deviation=min(abs(rr_to_usual) / (state.irregularity + 0.03), 8.0) / 4,
        rr_to_clean=_ratio(wait, state.clean_rr, 1.5),
        phase=_phase(state, peak),
        rival_phase=_phase(state, rival),
        usual_rr_in_widths=_ratio(state.usual_rr, 8 * traces.width, 1.5),
        irregularity=4 * state.irregularity,
        clean_irregularity=_ratio(state.clean_irregularity + 0.01, 0.1, 2.5),
        shape_consistency=_stretched(state.shape_consistency),
        last_probability=state.last_probability,
    )


@compiled
def _closest_recent_beat(state: LeadState) -> tuple[float, float]:
    for recent in range(RECENT_BEATS):  # the processor takes several at once
        fit = 0.0
        for point in range(SHAPE_POINTS):
            fit += state.shape[point] * state.recent_shapes[point, recent]
        state.recent_fits[recent] = fit
    best, height_mv = -1.0, state.height_mv
    for recent in range(RECENT_BEATS):
        if state.recent_fits[recent] > best:
            best, height_mv = state.recent_fits[recent], state.recent_heights_mv[recent]
    return best, height_mv


@compiled
def _phase(state: LeadState, position: int) -> float:
    cycles = min((position - state.last_typical_beat) / state.clean_rr, 5.25)  # by then the phase is lost
    return math.sqrt(abs(cycles - max(1, round(cycles))))


@compiled
def _ratio(value: float, reference: float, limit: float) -> float:
    return max(-limit, min(limit, math.log(max(value / reference, 1e-9))))


@compiled
def _stretched(correlation: float) -> float:
    """Still from 0 to 1, but with room between 0.9 and 1, where correlations tell most."""
    return 1 - math.sqrt(max(0.0, min(1.0, 1 - correlation)))


@compiled
def unstretched(value: float) -> float:
    """The plain correlation behind a stretched one in `Features`."""
    return 1 - (1 - value) ** 2
