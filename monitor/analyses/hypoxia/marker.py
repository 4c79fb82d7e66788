"""One marker against its baseline and thresholds."""

import math

from algorithms.hypoxia.changes import RateMinute, SlidingMinute, side_crossed
from algorithms.hypoxia.combined import COMBINED
from algorithms.hypoxia.markers import RATE, RISES
from monitor.analyses.hypoxia.baseline import Baseline
from monitor.analyses.hypoxia.blocks import Block, Reading
from monitor.analyses.hypoxia.settings import Threshold
from monitor.analyses.hypoxia.spells import Spell
from monitor.analyses.hypoxia.trailing import T_QRS
from monitor.analyses.hypoxia.trends import MARKER_TRENDS, change_name, minute_name
from monitor.core.results import Event, Json, TrendValue

HYSTERESIS = 0.75  # a crossing lasts until the change is back within this share of the threshold
NEAR_SHARE = 0.5  # of the threshold
FORGOTTEN_AFTER_S = 300.0  # without a value. Waves fade in deep hypoxia, which must not look like recovery at once.
NEWS_BPM = 4.0  # a change of the rate's minute that is reported at once
WITHOUT_BASELINE = (*RISES, COMBINED)


class MarkerMonitor:
    def __init__(self, name: str, threshold: Threshold) -> None:
        self.name, self.threshold = name, threshold
        self.value, self.time_s = math.nan, -math.inf  # of the last minute that had one
        self.baseline = 0.0 if name in WITHOUT_BASELINE else math.nan
        self.side: str | None = None  # of the threshold that it is beyond
        self._minute, self._basis = SlidingMinute(name), ""
        self._minute_name, self._change_name = minute_name(name), change_name(name)
        self._crossing = Spell(name)

    @property
    def change(self) -> float:
        return self.value - self.baseline

    @property
    def limit(self) -> float:
        """The value at which the standing crossing began."""
        step: float = getattr(self.threshold, str(self.side))
        return self.baseline + step

    @property
    def has_lasted(self) -> bool:
        """Whether the standing crossing has been measured for as long as its delay asks."""
        return max(self.time_s - self._crossing.start_s, 0.0) >= self.threshold.delay_s

    @property
    def is_near(self) -> bool:
        """Whether it might cross its threshold with one of the next beats, or has done so."""
        return self._is_near(self.value)

    def _is_near(self, value: float) -> bool:
        return bool(side_crossed((value - self.baseline) / NEAR_SHARE, self.threshold.up, self.threshold.down))

    def add(self, block: Block, baseline: Baseline) -> list[TrendValue]:
        """Take a block that has this marker."""
        if self.name == T_QRS and block.basis != self._basis:
            self._minute, self._basis, self.value = SlidingMinute(self.name), block.basis, math.nan
        value = self._minute.add(block.time_s, block.duration_s, block.values[self.name])
        return self._report(value, block.time_s, block.known_s, baseline)

    def _report(self, value: float, time_s: float, known_s: float, baseline: Baseline) -> list[TrendValue]:
        if math.isnan(value):
            return []
        self.value, self.time_s = value, time_s
        self.compare_with(baseline)
        trends = [TrendValue(time_s, known_s, self._minute_name, "", value)]
        if self.name not in RISES and not math.isnan(change := self.change):
            trends.append(TrendValue(time_s, known_s, self._change_name, "", change))
        return trends

    def change_at(self, time_s: float) -> float:
        return self.change if time_s - self.time_s < FORGOTTEN_AFTER_S else math.nan

    def compare_with(self, baseline: Baseline) -> None:
        if self.name not in WITHOUT_BASELINE:
            is_other_lead = bool(self._basis and baseline.basis) and self._basis != baseline.basis
            self.baseline = math.nan if is_other_lead else baseline.values.get(self.name, math.nan)

    def judge(self, time_s: float, known_s: float) -> list[Event]:
        change, up, down = self.change_at(time_s), self.threshold.up, self.threshold.down
        if self.side is None or side_crossed(change / HYSTERESIS, up, down) != self.side:
            self.side = side_crossed(change, up, down)
        return self._crossing.update(self.side and f"marker_{self.side}", time_s, known_s)

    def in_words(self) -> str:
        """Of a standing crossing, such as "Heart rate 104 bpm (baseline 179)"."""
        trend = MARKER_TRENDS[self.name]
        value, baseline = (f"{number:.{trend.decimals}f}".replace("-", "−") for number in (self.value, self.baseline))
        words = f"{trend.label} {value} {trend.unit}".strip()
        return words if self.name in WITHOUT_BASELINE else f"{words} (baseline {baseline})"

    def described(self) -> Json:
        numbers = {"time_s": self.time_s, "value": self.value, "baseline": self.baseline}
        known = {key: number if math.isfinite(number) else None for key, number in numbers.items()}
        kind = {"side": self.side, "is_rise": self.name in WITHOUT_BASELINE}
        return {"name": self.name, **known, **kind, **vars(self.threshold)}


class RateMonitor(MarkerMonitor):
    """Its minute comes from readings, so that a fast fall need not wait for the end of a block."""

    def __init__(self, threshold: Threshold) -> None:
        super().__init__(RATE, threshold)
        self._readings, self._latest_bpm = RateMinute(), math.nan

    @property
    def is_near(self) -> bool:
        """A median can leap, but only towards the readings that come in."""
        return super().is_near or self._is_near(self._latest_bpm)

    def read(self, reading: Reading) -> None:
        self._latest_bpm = reading.rate_bpm
        self._readings.add(reading.time_s, reading.duration_s, reading.rate_bpm)

    def has_moved(self, time_s: float) -> bool:
        """Whatever the thresholds, so that a study can tell from the stored minutes what others would have done."""
        return abs(self._readings.at(time_s) - self.value) >= NEWS_BPM

    def add(self, block: Block | Reading, baseline: Baseline) -> list[TrendValue]:
        return self._report(self._readings.at(block.time_s), block.time_s, block.known_s, baseline)
