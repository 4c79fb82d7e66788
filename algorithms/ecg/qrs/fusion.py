"""One series of beats from the detections in several leads."""

import math

import numpy as np

from algorithms.arrays import Floats
from algorithms.compiled import compiled
from algorithms.ecg.qrs.detections import (
    COLUMNS,
    CONFIDENCE,
    CORRELATION,
    INTACT_SINCE_S,
    KNOWN_SAMPLE,
    LEAD,
    NO_DETECTIONS,
    TIME_S,
)
from algorithms.ecg.qrs.learning import SHORTEST_RR_S
from algorithms.ecg.qrs.records import Records, new_records

SAME_BEAT_S = 0.9 * SHORTEST_RR_S
SUFFICIENT_CONFIDENCE = 0.8  # for a beat, whatever the other leads detected
MARGIN = 0.1
UPDATE_WEIGHT = 0.15
OFFSET_WEIGHT = 0.02
FADING_S = 10.0
WELL_TIMED = 0.8  # the correlation from which a lead's timing comes from its template


class Voter:
    """A lead's running confidence and time offset."""

    confidence: float
    last_seen_s: float
    offset_s: float  # by which it sees beats later than they are reported
    comparisons: int


class Fusion:
    """Accepts a beat from two leads, or from one whose confidence is over 0.8 or within 0.1 of the best other's."""

    def __init__(self, leads: int, rate_hz: float, qrs_width_ms: float) -> None:
        self._voters = new_records(Voter, leads)
        self._voters["confidence"], self._voters["last_seen_s"] = 0.9, -math.inf
        self._wait_samples = math.ceil(0.7 * qrs_width_ms / 1000 * rate_hz)
        self._waiting = NO_DETECTIONS
        self._last_s = -math.inf

    def process(self, detections_by_lead: list[Floats], end_sample: float) -> Floats:
        """Take what each lead has seen before `end_sample`, and return the beats whose wait is over."""
        if not (len(self._waiting) or any(map(len, detections_by_lead))):
            return NO_DETECTIONS
        votes = np.concatenate((self._waiting, *detections_by_lead))
        votes = votes.take(votes[:, KNOWN_SAMPLE].argsort(kind="stable"), axis=0)
        beats = np.empty(votes.shape)
        count, settled, self._last_s = _settle(
            self._voters, votes, self._wait_samples, float(end_sample), self._last_s, beats
        )
        self._waiting = votes[settled:]
        return beats[:count]

    def settle_all(self, known_sample: int) -> Floats:
        """Stop waiting, because a gap has come."""
        beats = self.process([], math.inf)
        beats[:, KNOWN_SAMPLE] = known_sample
        return beats


@compiled
def _settle(
    voters: Records, detections: Floats, wait_samples: int, end_sample: float, last_s: float, beats: Floats
) -> tuple[int, int, float]:
    """Fills `beats`. Returns their number, how many detections from the first on are settled, and the new `last_s`."""
    count = settled = 0
    while settled < len(detections) and detections[settled, KNOWN_SAMPLE] + wait_samples < end_sample:
        due = detections[settled, KNOWN_SAMPLE] + wait_samples
        start_s, votes = _earliest_beat(detections[settled:], due)
        if start_s > last_s + SAME_BEAT_S and (len(votes) > 1 or _suffices(voters, votes[0])):
            _combine(voters, votes, beats[count])
            last_s, beats[count, KNOWN_SAMPLE] = beats[count, TIME_S], due
            count += 1
        for row in range(len(votes)):
            voter = voters[int(votes[row, LEAD])]
            voter.confidence += UPDATE_WEIGHT * (votes[row, CONFIDENCE] - voter.confidence)
            voter.last_seen_s = votes[row, TIME_S]
        settled += len(votes)
    return count, settled, last_s


@compiled
def _earliest_beat(waiting: Floats, due: float) -> tuple[float, Floats]:
    """The first time among what is known by `due`, and the votes for that beat, which are moved to the front."""
    known, count, start_s = 0, 0, math.inf
    while known < len(waiting) and waiting[known, KNOWN_SAMPLE] <= due:
        known, start_s = known + 1, min(start_s, waiting[known, TIME_S])
    for vote in range(known):
        if waiting[vote, TIME_S] < start_s + SAME_BEAT_S:
            for row in range(vote, count, -1):
                for column in range(COLUMNS):
                    waiting[row - 1, column], waiting[row, column] = waiting[row, column], waiting[row - 1, column]
            count += 1
    return start_s, waiting[:count]


@compiled
def _suffices(voters: Records, vote: Floats) -> bool:
    """Another lead's confidence decays by e every 10 s without a detection, since it may have come off."""
    lead, best_other = int(vote[LEAD]), -math.inf
    for other in range(len(voters)):
        if other != lead:
            silent_s = max(vote[TIME_S] - voters[other].last_seen_s, 0.0)
            best_other = max(best_other, voters[other].confidence * math.exp(-silent_s / FADING_S))
    return bool((voters[lead].confidence + vote[CONFIDENCE]) / 2 > min(SUFFICIENT_CONFIDENCE, best_other - MARGIN))


@compiled
def _combine(voters: Records, votes: Floats, beat: Floats) -> None:
    best, intact_since_s = 0, math.inf
    for row in range(len(votes)):
        intact_since_s = min(intact_since_s, votes[row, INTACT_SINCE_S])
        if _weight(votes[row, CORRELATION]) > _weight(votes[best, CORRELATION]):
            best = row
    for column in range(COLUMNS):
        beat[column] = votes[best, column]
    beat[TIME_S], beat[INTACT_SINCE_S] = _time_s(voters, votes, best), intact_since_s
    _update_offsets(voters, votes, beat[TIME_S])


@compiled
def _time_s(voters: Records, votes: Floats, best: int) -> float:
    """Each lead's own offset is taken out, so that the time stays put when leads come and go."""
    best_s, weights, lags_s = votes[best, TIME_S], 0.0, 0.0
    for row in range(len(votes)):
        voter, correlation = voters[int(votes[row, LEAD])], votes[row, CORRELATION]
        if voter.comparisons and correlation > WELL_TIMED:
            weights += _weight(correlation)
            lags_s += _weight(correlation) * (votes[row, TIME_S] - best_s - voter.offset_s)
    return float(best_s + lags_s / weights if weights else best_s - voters[int(votes[best, LEAD])].offset_s)


@compiled
def _update_offsets(voters: Records, votes: Floats, time_s: float) -> None:
    """They are also centred, slowly, or the beat times could wander away from all the leads together."""
    for row in range(len(votes)):
        if votes[row, CORRELATION] > WELL_TIMED:
            voter = voters[int(votes[row, LEAD])]
            voter.comparisons += 1
            voter.offset_s += max(1 / voter.comparisons, OFFSET_WEIGHT) * (votes[row, TIME_S] - voter.offset_s - time_s)
    total_s = 0.0
    for lead in range(len(voters)):
        total_s += voters[lead].offset_s
    for lead in range(len(voters)):
        voters[lead].offset_s -= OFFSET_WEIGHT**2 * total_s / len(voters)


@compiled
def _weight(correlation: float) -> float:
    """What a complex does not share with its template is noise, and noise is what blurs its time."""
    return 1 / (1.005 - correlation) ** 2
