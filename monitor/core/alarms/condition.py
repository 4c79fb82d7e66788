"""Turns a finding that comes and goes into episodes, so that one episode is one alarm."""

from dataclasses import replace
from typing import NamedTuple

from monitor.core.alarms.alarm import Alarm, Priority
from monitor.core.alarms.persistence import Persistence


class Finding(NamedTuple):
    """What is wrong at one moment."""

    priority: Priority
    value: float | None = None
    limit: float | None = None
    detail: str = ""


class Condition:
    """Raised once a finding has lasted `onset_s`, cleared once there has been none for `recovery_s`.

    An alarm that stood before a restart clears only after `rediscovery_s`, which is how long a fresh stage may take to
    find it again. Each method returns the alarm if it changed, as a list of one, and otherwise an empty list.
    """

    def __init__(
        self, name: str, *, onset_s: float, recovery_s: float, channel: str = "", rediscovery_s: float = 0
    ) -> None:
        self.name, self.channel = name, channel
        self.onset_s, self.recovery_s = onset_s, recovery_s
        self.alarm: Alarm | None = None
        self.persistence = Persistence(recovery_s)  # here, so that it runs on from a stage to its standby
        self._rediscovery_s, self._is_unconfirmed = rediscovery_s, False
        self._worse_since_s: float | None = None  # worse than the standing alarm, or than none
        self._well_since_s: float | None = None

    @property
    def active(self) -> bool:
        return self.alarm is not None

    @property
    def is_at_rest(self) -> bool:
        """No alarm stands and no delay runs, so nothing happens until there is a finding."""
        return self.alarm is None and self._worse_since_s is None and self.persistence.is_at_rest

    def update(self, now_s: float, finding: Finding | None) -> list[Alarm]:
        if finding is None:
            self._worse_since_s = None
            return self._recover(now_s) if self.alarm else []
        self._well_since_s, self._is_unconfirmed = None, False
        if self.alarm and not finding.priority.outranks(self.alarm.priority):
            self._worse_since_s = None
            return []
        if self._worse_since_s is None:
            self._worse_since_s = now_s
        if now_s - self._worse_since_s < self.onset_s:
            return []
        self._worse_since_s = None
        if self.alarm:
            self.alarm = replace(self.alarm, priority=finding.priority, escalated_s=now_s, detail=finding.detail)
        else:
            self.alarm = Alarm(name=self.name, channel=self.channel, raised_s=now_s, **finding._asdict())
        return [self.alarm]

    def resume(self, alarm: Alarm | None) -> None:
        """Go on from that alarm, for a stage that has lost its state."""
        self.alarm, self._is_unconfirmed = alarm, True
        if self._rediscovery_s:
            self._well_since_s = None

    def hold(self) -> None:
        """Nothing can be said just now: an alarm stays as it is, and the delays start afresh."""
        self._worse_since_s = self._well_since_s = None

    def end(self, now_s: float) -> list[Alarm]:
        """Clear at once, as when a worse alarm takes over."""
        self.hold()
        ended, self.alarm = self.alarm, None
        return [replace(ended, cleared_s=now_s)] if ended else []

    def _recover(self, now_s: float) -> list[Alarm]:
        if self._well_since_s is None:
            self._well_since_s = now_s
        needed_s = max(self.recovery_s, self._rediscovery_s) if self._is_unconfirmed else self.recovery_s
        return self.end(now_s) if now_s - self._well_since_s >= needed_s else []
