"""All that a bed knows at one moment of signal time."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from acquisition.channels import Channel
from monitor.core.alarms.annunciator import Annunciator
from monitor.core.pipeline import Pipeline
from monitor.core.results import Json, Results, TrendValue, Vitals
from monitor.runtime.analyst.remote import RemotePipeline


@dataclass
class BedState:
    """Plain data, with no files or threads in it, so that a deep copy is a place to which a replay can return."""

    position_s: float = 0.0
    channels: Sequence[Channel] = ()
    pipeline: Pipeline | RemotePipeline | None = None
    annunciator: Annunciator = field(default_factory=Annunciator)
    vitals: Vitals | None = None
    latest_trends: dict[tuple[str, str], TrendValue] = field(default_factory=dict)
    earlier_trends: Sequence[tuple[str, str]] = ()  # of signals that the stay has had, and may lack now
    panels: dict[str, Json] = field(default_factory=dict)
    kept: dict[str, Json] = field(default_factory=dict)
    instructions_followed: int = 0

    @property
    def trend_names(self) -> set[str]:
        """Those that the bed can give, or has given in this stay."""
        return {name for name, _ in (*(self.pipeline.trends if self.pipeline else ()), *self.earlier_trends)}

    def note(self, results: Results) -> None:
        self.vitals = results.vitals or self.vitals
        for value in results.trends:
            self.latest_trends[value.name, value.channel] = value
        self.panels |= results.panels
        self.kept |= results.kept

    def present(self) -> Results:
        """What a screen that knows nothing has to be told, apart from the alarms."""
        return Results(trends=list(self.latest_trends.values()), vitals=self.vitals, panels=self.panels)
