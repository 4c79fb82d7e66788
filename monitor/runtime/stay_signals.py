"""A stay remembers its signals. One that it has had and no longer gets is an alarm, until a person takes it off."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from acquisition.channels import Channel, ChannelOptions, Role
from acquisition.frames import Frame
from acquisition.roles import guess_role
from monitor.analyses.vitals.sources import HEART_ROLES
from monitor.core.alarms.alarm import Priority
from monitor.core.alarms.condition import Finding
from monitor.core.results import Json
from monitor.core.settings import SettingError, Settings, validated
from monitor.core.wiring import LOWEST_RATE_HZ
from monitor.runtime.messages import SignalInfo, SignalState

_NAMES = {
    Role.ECG: "ECG",
    Role.ABP: "Arterial pressure",
    Role.AMNIOTIC: "Amniotic pressure",
    Role.RESP: "Breathing",
    Role.EEG: "EEG",
    Role.FHR: "Heart-rate trace",
    Role.UC: "Contractions",
    Role.PLETH: "Pleth",
    Role.SPO2: "SpO₂",
    Role.OTHER: "Other channels",
}


class _Kept(Settings):
    """A stored format."""

    version: Literal[1] = 1
    labels: dict[Role, list[str]] = Field(default_factory=dict)
    # One that was taken off while its samples still came stays off until it is put back.
    taken_off: dict[Role, Literal["until_it_returns", "until_put_back"]] = Field(default_factory=dict)
    channels_off: dict[str, Role] = Field(default_factory=dict)  # by label, of signals whose other channels are on


class StaySignals:
    """Signals count by role and number, so a lead that returns under another name of its role is not missed."""

    def __init__(self, kept: Json, heart_roles: frozenset[Role] = HEART_ROLES) -> None:
        self.revision = 0  # changes when a frame has changed what is known of them
        self._heart_roles = heart_roles
        stored = _Kept()
        with suppress(SettingError):  # kept by a later release
            stored = validated(_Kept, kept)
        self._had, self._taken_off = dict(stored.labels), dict(stored.taken_off)
        self._channels_off = dict(stored.channels_off)
        self._present: dict[Role, list[str]] | None = None  # None until the first samples
        self._lacks_stream = False  # one has never been found, and it may be the one with the heart's signal
        self._latest: tuple[Frame, Sequence[Channel]] | None = None
        self._is_silent = False  # the latest frame is old

    @property
    def kept(self) -> Json:
        return _Kept(labels=self._had, taken_off=self._taken_off, channels_off=self._channels_off).model_dump(
            mode="json"
        )

    @property
    def is_known(self) -> bool:
        return self._present is not None

    @property
    def awaited(self) -> list[Role]:
        missing = [role for role in self._had if self._missing(role) is not None]
        return [*missing, Role.ECG] if self._lacks_stream and Role.ECG not in missing else missing

    def analysed(self, frame: Frame, channels: Sequence[Channel]) -> Sequence[Channel]:
        """Take note of the next frame's channels, and return them without the roles that are taken off."""
        if self._latest is None or self._latest[1] != channels:
            self._present = usable_labels(self._without_channels_off(channels))
            self.revision += 1
            self._forget_passed_over(channels)
            self.expect(self._present)
        self._latest, self._is_silent = (frame, channels), False
        if not (self._taken_off or self._channels_off):
            return channels
        for role, until in list(self._taken_off.items()):
            if until == "until_it_returns" and self._flows(role):
                self.revision += 1
                self.put_back(role)
        on = self._without_channels_off(channels)
        return tuple(replace(channel, role=None) if channel.role in self._taken_off else channel for channel in on)

    def note_silence(self) -> None:
        self._is_silent = True

    def expect(self, labels: dict[Role, list[str]]) -> None:
        for role, own in labels.items():
            if role not in self._taken_off and len(own) >= len(self._had.get(role, ())):
                self._had[role] = own

    def intend(self, options: ChannelOptions, channels: Sequence[Channel], *, is_complete: bool) -> None:
        self.expect({role: [] for role in intended_roles(options, channels)})
        is_settled = self._heart_roles & {*self._had, *self._taken_off} or Role.ECG in options.roles
        self._lacks_stream = not is_complete and not is_settled

    def refusal(self, role: Role, label: str | None, monitored: Collection[Role]) -> str | None:
        """Why it, or one of its channels, cannot be taken off. `monitored` are the roles of which a bed needs one."""
        if role not in (*self._had, *self._taken_off, *self.awaited):
            return f"This stay has had no {role} signal. Choose one of {', '.join(self._had) or 'its signals'}."
        if label is None:
            is_last = not any(other in monitored for other in self._had if other != role)
            return "The bed would monitor nothing without it. Discharge the subject instead." if is_last else None
        if label not in self._channel_states(role):
            return f'{name_of(role)} has no channel "{label}" now. Open Signals again.'
        if not set((self._present or {}).get(role, ())) - {label}:
            return f"No other channel of it is arriving. Untick {name_of(role)} as a whole instead."
        return None

    def take_off(self, role: Role, label: str | None = None) -> None:
        if label is not None:
            self._had[role] = [other for other in self._had[role] if other != label]
            if self._present and label in self._present[role]:
                self._present[role] = [other for other in self._present[role] if other != label]
                self._channels_off[label] = role
        elif self._had.pop(role, None) is not None or role in self.awaited:
            self._lacks_stream = False
            self._taken_off[role] = "until_put_back" if self._flows(role) else "until_it_returns"

    def put_back(self, role: Role, label: str | None = None) -> None:
        if label is not None:
            if self._channels_off.pop(label, None) and self._latest:
                self._present = usable_labels(self._without_channels_off(self._latest[1]))
                self.expect(self._present)
        elif self._taken_off.pop(role, None):
            self._had[role] = (self._present or {}).get(role, [])

    def findings(self) -> Iterator[tuple[Role, Finding]]:
        present = set(self._present or ()) - set(self._taken_off)
        for role in self.awaited:
            if role not in self._had:
                detail = "A stream has not been found, and no other gives a heart rate. Check its sender."
                yield role, Finding(Priority.MEDIUM, detail=detail)
                continue
            labels = ", ".join(self._missing(role) or ())
            what = f"{name_of(role)} ({labels})" if labels else name_of(role)
            is_last = role in self._heart_roles and not present & self._heart_roles
            priority = Priority.LOW if role in present else Priority.HIGH if is_last else Priority.MEDIUM
            remedy = "Check its sender, label and unit, or mark it as taken off under Signals."
            yield (
                role,
                Finding(priority, detail=f"{what} is not arriving{', so there is no heart rate' * is_last}. {remedy}"),
            )

    def described(self) -> list[SignalInfo]:
        states: dict[Role, SignalState] = dict.fromkeys(self._taken_off, "taken_off")
        for role in (*self.awaited, *self._had):
            is_partly = role in (self._present or ())
            states[role] = "present" if self._missing(role) is None else "partly_missing" if is_partly else "missing"
        return [
            SignalInfo(
                role=role,
                name=name_of(role),
                state=states[role],
                channels=self._channel_states(role),
                gives_heart_rate=role in self._heart_roles,
            )
            for role in Role
            if role in states
        ]

    @property
    def warnings(self) -> list[str]:
        arriving = (name_of(role) for role, until in self._taken_off.items() if until == "until_put_back")
        leads = (f'"{label}"' for label, role in self._channels_off.items() if role not in self._taken_off)
        return [f"{name} is marked as taken off, and is not monitored." for name in (*arriving, *leads)]

    def _without_channels_off(self, channels: Sequence[Channel]) -> list[Channel]:
        return [replace(each, role=None) if each.label in self._channels_off else each for each in channels]

    def _channel_states(self, role: Role) -> dict[str, SignalState]:
        if role in self._taken_off:
            return {}
        missing = self._missing(role) or ()
        states: dict[str, SignalState] = {
            label: "missing" if label in missing else "present" for label in self._had.get(role, ())
        }
        states |= {label: "taken_off" for label, own in self._channels_off.items() if own is role}
        return states

    def _forget_passed_over(self, channels: Sequence[Channel]) -> None:
        """A channel that still arrives, but has lost its role to a better one, is not missed."""
        for before in self._latest[1] if self._latest else ():
            if before.role and before.role in (self._present or ()) and replace(before, role=None) in channels:
                had = self._had.get(before.role, [])
                had[:] = [label for label in had if label != before.label]

    def _missing(self, role: Role) -> list[str] | None:
        """None if nothing of that role is. The labels of one that has never come are not known."""
        if self._present is None:
            return None
        present, had = self._present.get(role, []), self._had.get(role, [])
        return None if present and len(present) >= len(had) else [label for label in had if label not in present]

    def _flows(self, role: Role) -> bool:
        frame, channels = self._latest or (None, ())
        return not self._is_silent and any(
            each.role is role and frame and np.isfinite(frame.samples[index]).any()
            for index, each in enumerate(channels)
        )


def name_of(role: Role) -> str:
    return _NAMES.get(role, role.value)


def usable_labels(channels: Sequence[Channel]) -> dict[Role, list[str]]:
    labels: dict[Role, list[str]] = {}
    for channel in channels:
        if channel.role and channel.rate_hz >= LOWEST_RATE_HZ.get(channel.role, 0):
            labels.setdefault(channel.role, []).append(channel.label)
    return labels


def intended_roles(options: ChannelOptions, channels: Sequence[Channel]) -> set[Role]:
    """What a bed was meant to have, though it may never have come, going by its set-up and its labels."""
    roles = {role for role, labels in options.roles.items() if labels} | {each.role for each in channels if each.role}
    if roles & HEART_ROLES:
        return roles
    guesses = {guess_role(channel.label, "") for channel in channels}  # a wrong unit costs a channel its role
    return roles | {role for role in HEART_ROLES if role in guesses and role not in options.roles}
