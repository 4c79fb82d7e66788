"""Takes messages from the beds' threads, keeps the present state, and passes both on to clients."""

import math
import threading
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from monitor.core.alarms.annunciator import State
from monitor.runtime.messages import (
    AlarmMessage,
    BedMessage,
    BedRemovedMessage,
    Message,
    VitalsMessage,
)
from monitor.runtime.subscription import Subscription
from monitor.runtime.waveforms import Drawable

# A client this far behind is dropped; on reconnecting it gets the present state, standing alarms included.
MOST_WAITING_MESSAGES = 20_000


@dataclass
class _Board:
    """What a screen that connects now has to know of one bed."""

    bed: BedMessage
    alarms: dict[str, AlarmMessage] = field(default_factory=dict)
    present: dict[tuple[str, ...], Message] = field(default_factory=dict)

    def note(self, message: Message) -> None:
        if message.type == "vitals":
            self.present[(message.type,)] = message
        elif message.type == "trend":
            self.present[message.type, message.name, message.channel] = message
        elif message.type == "panel":
            self.present[message.type, message.name] = message
        elif message.type == "alarm" and message.state is State.ENDED:
            self.alarms.pop(message.id, None)
        elif message.type == "alarm":
            self.alarms[message.id] = message
        elif message.type == "bed":
            if message.epoch != self.bed.epoch:
                self.present.clear()
                self.alarms.clear()
            self.bed = message


class Mailbox:
    """The messages that one client has yet to be sent, as JSON. Newer vitals and panels replace older ones."""

    def __init__(self) -> None:
        self.texts: dict[Hashable, str] = {}
        self.subscription = Subscription()
        self.overflowed = False
        self.capacity = math.inf  # until it has the present state, however large that is

    def put(self, keyed_texts: Sequence[tuple[Hashable, str]]) -> None:
        for key, text in keyed_texts:
            if len(self.texts) >= self.capacity:
                self.overflowed = True
                self.texts.clear()
            if not self.overflowed:
                self.texts.pop(key, None)  # so that the newer one takes its place at the end
                self.texts[key] = text


def _keyed_text(message: Message) -> tuple[Hashable, str]:
    """A message has the key of any that it replaces."""
    key: Hashable = object()
    if message.type == "vitals":
        key = message.bed
    elif message.type == "panel":
        key = message.bed, message.name
    return key, message.model_dump_json()


class Hub:
    """Safe to use from any thread, and never waits for a client."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._boards: dict[str, _Board] = {}
        self._mailboxes: set[Mailbox] = set()
        self._drawn: Mapping[str, tuple[int, Drawable]] = {}  # replaced, never changed, since clients go through it

    def publish(self, bed_id: str, messages: Sequence[Message], waveforms: Drawable | None) -> None:
        """A bed's first message describes the bed."""
        with self._lock:
            if bed_id not in self._boards and isinstance(messages[0], BedMessage):
                self._boards[bed_id] = _Board(messages[0])
            board = self._boards[bed_id]
            for message in messages:
                board.note(message)
            self._draw(bed_id, (board.bed.epoch, waveforms) if waveforms else None)
            texts = [*map(_keyed_text, messages)] if self._mailboxes else []
            for mailbox in self._mailboxes:
                mailbox.put(texts)

    def announce(self, alarm: AlarmMessage) -> None:
        """An alarm about a bed, from someone other than the bed."""
        if alarm.bed in self._boards:
            self.publish(alarm.bed, [alarm], self._drawn.get(alarm.bed, (0, None))[1])

    def remove(self, bed_id: str) -> None:
        """Take a bed that has stopped, and its alarms, off the screens."""
        message = BedRemovedMessage(bed=bed_id)
        with self._lock:
            self._boards.pop(bed_id, None)
            self._draw(bed_id, None)
            for mailbox in self._mailboxes:
                mailbox.put([_keyed_text(message)])

    @property
    def client_count(self) -> int:
        return len(self._mailboxes)

    def beds(self) -> list[BedMessage]:
        with self._lock:
            return [board.bed for board in self._boards.values()]

    def bed(self, bed_id: str) -> BedMessage:
        with self._lock:
            return self._boards[bed_id].bed

    def present_s(self, bed_id: str) -> float:
        """The time of the bed's latest vitals, or 0."""
        with self._lock:
            vitals = self._boards[bed_id].present.get(("vitals",)) if bed_id in self._boards else None
        return vitals.time_s if isinstance(vitals, VitalsMessage) else 0.0

    def wanted_waveforms(self) -> dict[str, set[str]]:
        """By bed, the traces that any client has subscribed to."""
        wanted: dict[str, set[str]] = {}
        with self._lock:
            for mailbox in self._mailboxes:
                for bed_id, traces in mailbox.subscription.wanted.items():
                    wanted.setdefault(bed_id, set()).update(traces)
        return wanted

    def standing_alarms(self) -> dict[str, AlarmMessage]:
        with self._lock:
            return {key: alarm for board in self._boards.values() for key, alarm in board.alarms.items()}

    @contextmanager
    def mailbox(self) -> Iterator[Mailbox]:
        """It starts with the present state, and misses nothing after that."""
        mailbox = Mailbox()
        with self._lock:
            for board in self._boards.values():
                mailbox.put([*map(_keyed_text, (board.bed, *board.alarms.values(), *board.present.values()))])
            mailbox.capacity = len(mailbox.texts) + MOST_WAITING_MESSAGES
            self._mailboxes.add(mailbox)
        try:
            yield mailbox
        finally:
            with self._lock:
                self._mailboxes.remove(mailbox)

    def collect(self, mailbox: Mailbox) -> tuple[list[str], Mapping[str, tuple[int, Drawable]]]:
        """Empty the mailbox. Also gives each bed's epoch and waveforms, as of the last of those messages."""
        with self._lock:
            texts, mailbox.texts = list(mailbox.texts.values()), {}
            return texts, self._drawn

    def _draw(self, bed_id: str, drawn: tuple[int, Drawable] | None) -> None:
        if drawn != self._drawn.get(bed_id):
            others = {key: each for key, each in self._drawn.items() if key != bed_id}
            self._drawn = others | {bed_id: drawn} if drawn else others
