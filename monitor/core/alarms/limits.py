"""Alarm limits: their declaration, their values in a profile, and the alarms that they raise."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from monitor.core.alarms.alarm import Alarm, Priority
from monitor.core.alarms.condition import Condition, Finding
from monitor.core.settings import Settings

HYSTERESIS = 0.03  # to clear, a value has to come back inside its limit by this share of it


@dataclass(frozen=True)
class Limit:
    """A limit on a trend. It yields the setting `limits.KEY`, a field in the limits dialog, and a physiological alarm.

    Attributes:
        key: The setting's name, which ends in its unit.
        trend: The name of the trend.
        side: Whether values below it or above it alarm.
        value: For all profiles, or by profile. None, or a profile that is left out, is off.
        alarm: The name of the alarm.
        label: The alarm on the screen; by default the trend's label and the side.
        delay_s: How long the trend must be past the limit, or the key of the setting in `limits` that says so.
        recovery_s: How long it must be back inside.
        priority: Of the alarm.
        escalates: Whether the priority becomes high from `limits.severe_percent` past the limit.
        scale: What that percentage, and the 3% by which a value must be back inside, are of; by default the limit.
        prolonged_s: The key of a setting in `limits`. Where that is not off, the priority becomes high by time instead,
            and the delays run on through breaks in the signal.
        allowed: The setting must lie above the first and at most at the second; by default within the trend's range.
    """

    key: str
    trend: str
    side: Literal["low", "high"]
    value: float | Mapping[str, float] | None = None
    _: KW_ONLY
    alarm: str
    label: str = ""
    delay_s: float | str = 0.0
    recovery_s: float = 0.0
    priority: Priority = Priority.MEDIUM
    escalates: bool = False
    scale: float | None = None
    prolonged_s: str = ""
    allowed: tuple[float, float] | None = None

    def value_in(self, profile_name: str) -> float | None:
        return self.value.get(profile_name) if isinstance(self.value, Mapping) else self.value


class Limits(Settings):
    """The settings that can be changed at the bedside. A catalogue adds a field for each limit that it has."""

    _pairs: ClassVar[Sequence[tuple[str, str]]] = ()  # the keys of a trend's low and high limits

    severe_percent: float = Field(default=20.0, gt=0, lt=100, title="High priority from, % past a limit")

    @model_validator(mode="after")
    def _low_is_below_high(self) -> Self:
        for low_key, high_key in self._pairs:
            low, high = getattr(self, low_key), getattr(self, high_key)
            if low is not None and high is not None and low >= high:
                raise ValueError(f"{low_key} ({low:g}) should be below {high_key} ({high:g})")
        return self

    if TYPE_CHECKING:

        def __getattr__(self, key: str) -> Any: ...


class LimitAlarm:
    """Checks values against one limit. Like a condition, it returns the alarm in a list if that has changed."""

    def __init__(self, limit: Limit, condition: Condition) -> None:
        self.limit, self.condition = limit, condition
        self._sign = 1 if limit.side == "high" else -1

    def check(self, now_s: float, value: float | None, limits: Limits) -> list[Alarm]:
        """Without a value the alarm stays as it is, unless the limit is off."""
        limit, condition = self.limit, self.condition
        if (level := getattr(limits, limit.key)) is None:
            return condition.end(now_s)
        if value is None:
            condition.hold()
            return []
        excess = self._sign * (value - level) / (limit.scale or abs(level) or 1)
        is_past = excess > (-HYSTERESIS if condition.alarm and level else 0)
        prolonged_s = getattr(limits, limit.prolonged_s) if limit.prolonged_s else None
        lasted_s = 0.0 if prolonged_s is None else condition.persistence.lasted_s(now_s, is_past)
        if not is_past:
            return condition.update(now_s, None)
        delay_s = getattr(limits, limit.delay_s) if isinstance(limit.delay_s, str) else limit.delay_s
        condition.onset_s = delay_s if prolonged_s is None else 0
        priority, detail = limit.priority, ""
        if prolonged_s is not None:
            if lasted_s < delay_s and not condition.alarm:
                return condition.update(now_s, None)
            if lasted_s >= prolonged_s:
                priority, detail = Priority.HIGH, f"Past the limit for {prolonged_s:g} s"
        elif limit.escalates and 100 * excess >= limits.severe_percent:
            priority = Priority.HIGH
            detail = "Far past the limit" if limit.scale else f"Over {limits.severe_percent:g}% past the limit"
        return condition.update(now_s, Finding(Priority(priority), value, level, detail))
