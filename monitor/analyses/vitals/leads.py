"""The alarms for electrodes that have come off."""

from collections.abc import Sequence
from functools import partial

from monitor.analyses.vitals.quality_panel import ChannelGrade
from monitor.core.alarms.alarm import Alarm, Priority
from monitor.core.alarms.condition import Finding
from monitor.core.analysis import Context
from monitor.core.stage import ChannelPresence

_LEAD_OFF = Finding(
    Priority.LOW, detail="This lead carries no usable signal; the others are used. Check its electrode."
)
_ALL_OFF = Finding(Priority.MEDIUM, detail="No lead carries a usable signal. Check the electrodes and the cable.")

UNREADABLE_FOR_S = 15.0  # handling the subject passes sooner; a loose electrode does not
_REDISCOVERY_S = UNREADABLE_FOR_S + 5


class LeadAlarms:
    """The leads of one kind. While any is left, a lost one is of low priority; the loss of all is one alarm."""

    def __init__(self, context: Context, leads: Sequence[int], alarm_for_all: str | None = None) -> None:
        condition = partial(context.condition, recovery_s=3, rediscovery_s=_REDISCOVERY_S)
        labels = {lead: context.wiring.channels[lead].label for lead in leads}
        self._conditions = {lead: condition("lead_off", channel=label, onset_s=3) for lead, label in labels.items()}
        self._all_lost = condition(alarm_for_all, onset_s=2) if alarm_for_all and leads else None
        self._dead: set[int] = set()
        self._unreadable_since_s: dict[int, float] = {}
        # Either of those, or not yet cleared.
        self._watched = {lead for lead, each in self._conditions.items() if each.active}

    @property
    def is_at_rest(self) -> bool:
        return not self._watched and (self._all_lost is None or self._all_lost.is_at_rest)

    def take(self, change: ChannelPresence | ChannelGrade) -> None:
        lead = change.channel
        if lead not in self._conditions:
            return
        self._watched.add(lead)
        if isinstance(change, ChannelPresence):
            (self._dead.discard if change.present else self._dead.add)(lead)
        elif change.readable:
            self._unreadable_since_s.pop(lead, None)
        else:
            self._unreadable_since_s.setdefault(lead, change.known_s)

    def check(self, now_s: float) -> list[Alarm]:
        if not self._watched:
            return self._all_lost.update(now_s, None) if self._all_lost else []
        lost = self._dead | {
            lead for lead, since_s in self._unreadable_since_s.items() if now_s - since_s >= UNREADABLE_FOR_S
        }
        all_lost = len(lost) == len(self._conditions)
        alarms = self._all_lost.update(now_s, _ALL_OFF if all_lost else None) if self._all_lost else []
        for channel in sorted(self._watched):
            condition = self._conditions[channel]
            alarms += condition.update(now_s, _LEAD_OFF if channel in lost and not all_lost else None)
            if channel not in self._dead and channel not in self._unreadable_since_s and not condition.active:
                self._watched.remove(channel)
        return alarms
