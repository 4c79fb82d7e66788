"""What a bed is, and the message that tells the screens so."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from monitor.analyses.other.limits import TREND as OTHER_TREND
from monitor.core.alarms.limits import Limits
from monitor.core.catalogue import catalogue_of
from monitor.core.declarations import LimitField
from monitor.core.instructions import LIMITS, limits_in_force
from monitor.core.limit_doubts import doubts_about
from monitor.core.profile import Profile
from monitor.core.trends import TrendKey
from monitor.runtime.bed_state import BedState
from monitor.runtime.messages import BedKind, BedMessage


@dataclass(frozen=True)
class BedSetup:
    id: str
    name: str
    kind: BedKind
    source_name: str
    profile: Profile


class Describer:
    """Builds the message anew only when something in it has changed, which few steps do."""

    def __init__(self, setup: BedSetup) -> None:
        self._setup = setup
        self._last: tuple[object, BedMessage] | None = None

    def describe(self, state: BedState, **fields: Any) -> BedMessage:
        """`fields` are those of the message that follow from neither the set-up nor the state."""
        trends, changed_limits = state.pipeline.trends if state.pipeline else (), state.kept.get(LIMITS, {})
        facts = trends, state.earlier_trends, changed_limits, fields
        if self._last is None or self._last[0] != facts:
            setup, catalogue = self._setup, catalogue_of(self._setup.profile)
            limits = limits_in_force(setup.profile, changed_limits)
            warnings = [*doubts_about(limits, setup.profile, trends=state.trend_names), *fields["warnings"]]
            message = BedMessage(
                id=setup.id,
                name=setup.name,
                profile=setup.profile.name,
                kind=setup.kind,
                source=setup.source_name,
                trends=[
                    TrendKey(name=name, channel=channel)
                    for name, channel in dict.fromkeys((*trends, *state.earlier_trends))
                ],
                limits=_by_trend(limits, catalogue.declared.limits),
                limits_changed=limits != setup.profile.limits,
                declared=catalogue.declared_by_plugins,
                **fields | {"warnings": warnings},
            )
        else:
            message = self._last[1]
        self._last = facts, message  # the very same objects compare far sooner than equal ones
        return message


def _by_trend(limits: Limits, fields: Sequence[LimitField]) -> dict[str, tuple[float | None, float | None]]:
    """Each trend's low and high limit. Of several on one side, the first that was declared."""
    levels = {(field.trend, field.side): getattr(limits, field.key) for field in reversed(fields)}
    by_trend = {field.trend: (levels.get((field.trend, "low")), levels.get((field.trend, "high"))) for field in fields}
    return by_trend | {f"{OTHER_TREND}/{each.channel}": (each.low, each.high) for each in limits.other}
