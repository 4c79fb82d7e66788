"""The decision on each peak of one lead."""

from typing import Annotated

from algorithms.arrays import Floats
from algorithms.compiled import compiled
from algorithms.ecg.qrs.detections import COLUMNS, CONFIDENCE, CORRELATION, INTACT_SINCE_S, KNOWN_SAMPLE, LEAD, TIME_S
from algorithms.ecg.qrs.features import Features, extract_features, unstretched
from algorithms.ecg.qrs.learning import SHORTEST_RR_S, learn
from algorithms.ecg.qrs.network import Network, qrs_probability
from algorithms.ecg.qrs.peaks import (
    OWN_WIDTHS,
    SMALLEST_ENVELOPE_MV,
    Outline,
    align,
    cut_shape,
    interpolated_peak,
    is_peak,
    next_peak,
    outline_of,
)
from algorithms.ecg.qrs.records import Records
from algorithms.ecg.qrs.rules import (
    CLOSE_SHAPE,
    continues_rhythm,
    could_hide_beat,
    extend_lock,
    is_confirmed,
    is_locked,
    is_ruled_out,
)
from algorithms.ecg.qrs.state import (
    HIGH_PROBABILITY,
    SAME_SHAPE,
    UPDATE_WEIGHT,
    LeadState,
    update_p_template,
    update_rhythm,
    update_template,
)
from algorithms.ecg.qrs.traces import LONG_AGO, Traces, advance, slot

LOWEST_HEIGHT = 0.1  # of the usual beat's; nothing lower is a beat unless it is learned afresh
RELEARNING_HEIGHT = 2.0
CLEAN_BACKGROUND = 0.25  # the background ratio up to which the signal counts as clean
LIKELY, PLAUSIBLE = 0.5, 0.2  # the probability that makes a beat, and that does for a sizeable peak in clean signal
SIZEABLE = -1.2  # as a logarithm: 0.3 of the usual height, which few P waves reach
OVERDUE_RR = 1.5
OVERDUE_S = 0.9
MOST_FOUND = 128
MOST_FOUND_AT_ONCE = 32  # a learning stretch full of the shortest intervals


class Lead:
    """All the state of one lead."""

    traces: Traces
    state: LeadState
    network: Network
    look_ahead: int
    origin_s: float  # when a complex occurred whose envelope peaks at position 0
    step_s: float
    number: int  # among the leads
    known_sample: int
    found_count: int
    found: Annotated[Floats, (MOST_FOUND, COLUMNS)]
    last_classified: int


@compiled
def track(
    record: Records, samples_mv: Floats, start_sample: int, taken: int, stop_at_candidates: bool
) -> tuple[int, int]:
    """Go on from sample `taken` until the chunk ends or `found` fills; return the samples taken and beats found.

    `stop_at_candidates` also stops it after each peak that the network classified, for training to read.
    """
    lead = record[0]
    traces = lead.traces
    lead.found_count = 0
    while taken < len(samples_mv) and lead.found_count < MOST_FOUND - MOST_FOUND_AT_ONCE:
        # The envelope is ahead of the decisions, so it shows how far it can be taken before the next one is due.
        stop = traces.count - round(OWN_WIDTHS * traces.width)
        peak = next_peak(traces, max(traces.count - lead.look_ahead, 1), stop, _lowest_mv(lead, stop))
        until = min(peak + 1, stop) + lead.look_ahead
        taken = advance(traces, samples_mv, taken, until)
        if peak < stop and traces.count == until:
            lead.known_sample = start_sample + taken - 1
            _consider(lead, peak)
            if stop_at_candidates and lead.last_classified == peak:
                break
    return taken, lead.found_count


@compiled
def _lowest_mv(lead: Lead, stop: int) -> float:
    """A height under which `_consider` would do nothing with a peak before `stop`, which spares most of them."""
    state = lead.state
    is_on_time = state.learned and stop - state.last_beat < OVERDUE_S * lead.traces.rate_hz
    return max(SMALLEST_ENVELOPE_MV, 0.99 * LOWEST_HEIGHT * state.height_mv if is_on_time else 0.0)


@compiled
def _consider(lead: Lead, peak: int) -> None:
    state, traces = lead.state, lead.traces
    if state.learned and _classify(lead, peak):
        return
    much_higher = traces.envelope[slot(peak)] > RELEARNING_HEIGHT * state.height_mv
    if not much_higher and peak - state.last_beat < OVERDUE_S * traces.rate_hz:
        return
    first = learn(state, traces, peak, LONG_AGO if much_higher else state.last_beat + traces.width)
    if first < 0:
        return
    resume = int(max(first, state.last_reported + SHORTEST_RR_S * traces.rate_hz))
    state.intact_since = resume - traces.width
    state.last_beat = state.last_typical_beat = min(first - state.usual_rr, state.intact_since - 1)
    state.last_confirmed_beat, state.last_artefact = peak, LONG_AGO
    state.locked_until = peak + 1
    for earlier in range(resume, peak + 1):
        if is_peak(traces, earlier):
            _classify(lead, earlier)


@compiled
def _classify(lead: Lead, peak: int) -> bool:
    """Report the peak if it is a beat."""
    state, traces = lead.state, lead.traces
    height = traces.envelope[slot(peak)] / state.height_mv
    if height < LOWEST_HEIGHT or peak - state.last_reported < SHORTEST_RR_S * traces.rate_hz:
        return False
    outline, aligned = outline_of(traces, peak), align(traces, peak, state.template)
    cut_shape(traces, aligned, state.shape)
    features = extract_features(state, traces, peak, outline)
    probability = 0.0
    if not is_ruled_out(state, traces, peak, outline, features):
        probability = qrs_probability(lead.network, features)
        lead.last_classified = peak
        if continues_rhythm(state, peak, features):
            extend_lock(state, traces, peak)
    confirmed = is_confirmed(state, traces, peak, features, probability)
    if not confirmed and (probability < _least_probability(features) or not is_locked(state, peak)):
        if could_hide_beat(outline, features, state):
            state.last_artefact = peak
        return False
    _accept(lead, peak, aligned, outline, features, probability, confirmed)
    return True


@compiled
def _least_probability(features: Features) -> float:
    """In clean signal a doubtful peak is far more often a complex of an unknown kind than an artefact."""
    return PLAUSIBLE if features.far_background < CLEAN_BACKGROUND and features.height > SIZEABLE else LIKELY


@compiled
def _accept(
    lead: Lead, peak: int, aligned: float, outline: Outline, features: Features, probability: float, confirmed: bool
) -> None:
    """Report a beat. The templates follow only a probability over 0.9, near a confirmed beat."""
    state, traces = lead.state, lead.traces
    top, fit, recent_fit = (
        interpolated_peak(traces, peak),
        unstretched(features.template_correlation),
        unstretched(features.recent_correlation),
    )
    position = aligned if fit > SAME_SHAPE else top
    cleanness = 1 - max(0.0, features.far_background - CLEAN_BACKGROUND)
    _report(lead, peak, position, fit, probability * max(fit, recent_fit) ** 2 * cleanness)
    if confirmed:
        state.last_confirmed_beat = position
        extend_lock(state, traces, peak)
    update_rhythm(state, traces, position, confirmed and features.far_background < CLEAN_BACKGROUND)
    state.shape_consistency += UPDATE_WEIGHT * (max(fit, recent_fit) - state.shape_consistency)
    state.last_height_mv, state.last_probability = outline.height_mv, probability
    if probability > HIGH_PROBABILITY and (confirmed or position - state.last_confirmed_beat < 2.5 * state.usual_rr):
        update_template(state, traces, outline, aligned, top)
        if fit > SAME_SHAPE:
            state.last_typical_beat = position
            update_p_template(state, traces, peak)


@compiled
def _report(lead: Lead, peak: int, position: float, correlation: float, confidence: float) -> None:
    """An interval is void if samples are missing from it, or if it is long and something could have hidden a beat.

    A flat stretch counts only in the first long interval: a slow, clean ECG in coarse steps has one in each.
    """
    state, traces = lead.state, lead.traces
    if traces.last_missing > state.last_beat:
        state.intact_since = max(state.intact_since, min(traces.last_missing, traces.last_dead[slot(peak)]))
    was_long = state.last_rr > OVERDUE_RR * state.clean_rr and correlation > CLOSE_SHAPE
    hidden = state.last_artefact if was_long else max(state.last_artefact, traces.last_dead[slot(peak)])
    if hidden > state.last_beat and position - state.last_beat > OVERDUE_RR * state.usual_rr:
        state.intact_since = max(state.intact_since, hidden)
    row = lead.found[lead.found_count]
    row[TIME_S], row[KNOWN_SAMPLE] = lead.origin_s + position * lead.step_s, lead.known_sample
    row[INTACT_SINCE_S] = lead.origin_s + state.intact_since * lead.step_s
    row[CORRELATION], row[CONFIDENCE], row[LEAD] = correlation, confidence, lead.number
    lead.found_count += 1
    state.last_reported = position
