"""Names what is read from a cardiotocogram."""

import math
from collections import deque
from operator import attrgetter

from acquisition.channels import Role
from acquisition.frames import Frame, sample_index
from algorithms.autonomic.decelerations import Deceleration
from algorithms.labour.accelerations import Acceleration
from algorithms.labour.contractions import Activity, Contraction, ContractionDetector, Frequency, UterineResult
from algorithms.labour.heart import WAIT_S, HeartRateReader, HeartResult, Minute, Second
from algorithms.labour.lags import LagFinder
from monitor.analyses.autonomic.settings import AUTONOMIC
from monitor.analyses.labour.prolonged import ProlongedDeceleration
from monitor.analyses.labour.settings import LABOUR
from monitor.core.analysis import Context
from monitor.core.results import Event, TrendValue
from monitor.core.stage import Findings

_OF_A_MINUTE = ("fhr_baseline_bpm", "fhr_variability_bpm", "fhr_stv_ms", "acidaemia_score")
_OF_THE_HEART = (
    "fhr_bpm",
    *_OF_A_MINUTE,
    "acceleration_height_bpm",
    "deceleration_length_s",
    "deceleration_area_beats",
)
_OF_THE_UTERUS = ("uterine_activity", "contractions_per_10min", "deceleration_lag_s")


def labour_stage(context: Context) -> "LabourStage | None":
    wiring = context.wiring
    is_labour = LABOUR.of(context.profile).from_ecg if wiring.ecg else wiring.abp is None
    return LabourStage(context) if is_labour else None


class LabourStage:
    """The event `deceleration` and its depth are given for every kind of bed, beside PRSA, by the same detector."""

    def __init__(self, context: Context) -> None:
        self._has_ecg = bool(context.wiring.ecg)
        traces = [] if self._has_ecg else context.channels(Role.FHR).values()
        wait_s = max([WAIT_S, *(1 / trace.rate_hz for trace in traces)])
        self._heart = HeartRateReader(AUTONOMIC.of(context.profile).decelerations, wait_s)
        self._uterus = [
            (index, channel.rate_hz, ContractionDetector(channel.rate_hz, LABOUR.of(context.profile).contraction_rise))
            for index, channel in context.channels(Role.UC).items()
        ]
        self._lags, self._prolonged = LagFinder(), ProlongedDeceleration(context)
        context.announce((name, "") for name in (*_OF_THE_HEART, *(_OF_THE_UTERUS if self._uterus else ())))

    def process(self, frame: Frame, findings: Findings) -> None:
        beats = findings.heartbeats(from_ecg=self._has_ecg)
        results: list[HeartResult | UterineResult] = [*self._heart.process(beats, frame.start_s, frame.end_s)]
        for index, rate_hz, detector in self._uterus:
            results += detector.process(frame.samples[index], sample_index(frame.start_s, rate_hz))
        reports = deque(sorted(findings.alarms, key=attrgetter("changed_s")))
        for result in sorted(results, key=attrgetter("known_s")):
            while reports and reports[0].changed_s <= result.known_s:
                self._prolonged.note(reports.popleft())
            findings.trends += self._take(result, findings)
        for report in reports:
            self._prolonged.note(report)

    def _take(self, result: HeartResult | UterineResult, findings: Findings) -> list[TrendValue]:
        """Returns the result's trends. Its events and alarms go into the findings."""
        time_s, known_s = result.time_s, result.known_s
        if isinstance(result, Second):
            findings.alarms += self._prolonged.check(result)
            return [TrendValue(time_s, known_s, "fhr_bpm", "", result.rate_bpm)]
        if isinstance(result, Activity):
            return [TrendValue(time_s, known_s, "uterine_activity", "", result.level)]
        trends = [
            TrendValue(time_s, known_s, name, "", value) for name, value in _measures(result) if not math.isnan(value)
        ]
        if isinstance(result, Acceleration | Contraction):
            name = "acceleration" if isinstance(result, Acceleration) else "contraction"
            findings.events.append(Event(name, "", result.start_s, time_s, known_s))
        if isinstance(result, Deceleration | Contraction) and (lag := self._lags.take(result)):
            trends.append(TrendValue(lag.time_s, lag.known_s, "deceleration_lag_s", "", lag.lag_s))
        return trends


def _measures(result: Minute | Frequency | Deceleration | Acceleration | Contraction) -> list[tuple[str, float]]:
    match result:
        case Minute():
            return [*zip(_OF_A_MINUTE, result[2:], strict=True)]
        case Frequency():
            return [("contractions_per_10min", result.per_10_min)]
        case Deceleration():
            length_s = result.time_s - result.start_s
            return [("deceleration_length_s", length_s), ("deceleration_area_beats", result.area_beats)]
        case Acceleration():
            return [("acceleration_height_bpm", result.height_bpm)]
        case Contraction():
            return []
