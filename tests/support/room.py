"""A real ward with one live bed, whose senders, clock, disk and threads are all in a test's hands."""

import sqlite3
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import cache
from unittest.mock import patch

import numpy as np

from acquisition import ChannelOptions, Frame
from acquisition.lsl import StreamQuery
from acquisition.settling import settle_channels
from acquisition.simulator import Bradycardia
from monitor import load_profile
from monitor.runtime import ward as ward_module
from monitor.runtime.bed import Bed, BedSetup
from monitor.runtime.hub import Hub
from monitor.runtime.plans import LivePlan, WardPlan
from monitor.runtime.warm_up import warm_up
from monitor.service.operations.health import health_of
from monitor.storage import database as database_module
from monitor.storage.disk import RecordingSettings
from monitor.storage.resilient import WardDatabase
from tests.support import beds
from tests.support.clock import Clock
from tests.support.pipeline import InMemory, lamb

RATE_HZ, LOOP_S, STEP_S = 125, 120, 1.0


@cache
def subject(is_slow):
    """Two ECG leads, arterial pressure and two EEG channels."""
    whole = lamb(
        *[Bradycardia(-60, 999, 110)] * is_slow, duration_s=LOOP_S, rate_hz=RATE_HZ, roles=["ecg", "abp", "eeg"]
    )
    return InMemory(whole.channels[:5], whole.read(0, LOOP_S).samples[:5])


class Senders:
    """One for each role. A state is "on", "dead", "absent", "relabelled" or "in volts"."""

    def __init__(self, clock):
        self.clock, self.is_slow = clock, False
        self.states = {"ecg": "on", "abp": "on", "eeg": "on"}

    def open(self, _queries, options, *, origin, not_before_s):
        return _Source(self, options, not_before_s)


class _Source:
    """As over LSL, a sender that has died leaves NaN, and one that was never found leaves no channels."""

    warnings, origin, channels, gives_float32 = (), None, (), False

    def __init__(self, senders, options, not_before_s):
        self._senders, self._options, self._found = senders, options, {}
        self._zero_at = senders.clock() - np.ceil(not_before_s)
        self._end_s = np.ceil(not_before_s)

    @property
    def is_complete(self):
        return len(self._found) == len(self._senders.states)

    def read(self):
        states, start_s = self._senders.states, self._end_s
        self._end_s = end_s = self._senders.clock() - self._zero_at
        self._found |= {role: state for role, state in states.items() if state != "dead"}
        if end_s <= start_s or not {"on", "relabelled", "in volts"} & set(states.values()):
            return None
        source, stated, samples = subject(self._senders.is_slow), [], []
        places = np.arange(round(start_s * RATE_HZ), round(end_s * RATE_HZ)) % (LOOP_S * RATE_HZ)
        for index, (channel, values) in enumerate(zip(source.channels, source.samples, strict=True)):
            if (found := self._found.get(channel.role, "absent")) != "absent":
                changes = {"relabelled": {"label": f"Aux {index}", "unit": ""}, "in volts": {"unit": "V"}}.get(
                    found, {}
                )
                stated.append(replace(channel, role=None, **changes))
                samples.append(values[places] + (np.nan if states[channel.role] == "dead" else 0))
        self.channels = settle_channels(stated, self._options, "").channels
        return Frame(float(start_s), float(end_s), tuple(samples))

    def take_marks(self):
        return []

    def close(self):
        pass


def live_plan(bed_id="a", stream="amplifier", profile="fetal-sheep", settings=None, options=None):
    setup = BedSetup(bed_id, bed_id, "lsl", stream, load_profile(profile, settings))
    return LivePlan(setup, [StreamQuery(name=stream)], options or ChannelOptions())


class Room:
    """Use it as a context manager. `shown` gathers the id of every alarm that a screen has been sent."""

    def __init__(self, folder, *, records=False):
        self.folder, self.clock, self.shown, self.ward = folder, Clock(), {}, None
        self.senders, self.plans = Senders(self.clock), [live_plan()]
        self._recording = RecordingSettings(enabled=records)
        self._fault, self._locker, self._patches = None, None, ExitStack()

    def __enter__(self):
        connect = database_module.Database._connect

        def connect_to_this_disk(database, *arguments, **options):
            connection = connect(database, *arguments, **options)
            connection.set_authorizer(self._authorise)
            return connection

        for target, name, value in (
            (ward_module, "LslSource", self.senders.open),
            (Bed, "start", Bed.publish),
            (warm_up, "start", lambda: None),
            (database_module, "LOCK_PATIENCE_S", 0),
            (database_module.Database, "_connect", connect_to_this_disk),
        ):
            self._patches.enter_context(patch.object(target, name, value))
        return self

    def __exit__(self, *_):
        with self._patches:
            self.set_store(None)
            if self.ward:
                self.stop()

    @property
    def bed(self):
        return next(iter(self.ward.beds.values()))

    def start(self):
        self.hub = Hub()
        publish = self.hub.publish

        def noting_alarms(bed_id, messages, waveforms):
            self.shown |= {message.id: message for message in messages if message.type == "alarm"}
            publish(bed_id, messages, waveforms)

        self.hub.publish = noting_alarms
        self.ward = ward_module.Ward(
            WardPlan("Ward", self.plans, self._recording), WardDatabase(self.folder), self.hub, self.clock
        )
        for plan in self.plans:
            self.ward.add(plan)
        self.ward.show_unattended_stays()
        self.wait(0)

    def stop(self):
        with closing(self.ward.database):
            self.ward.close()
        self.ward = None

    def kill(self):
        """Only what the system itself would let go of."""
        for claim in self.ward._claims.values():
            claim.close()
        self.ward.database.close()
        self.ward = None

    def restart(self, *plans, hard=False):
        self.kill() if hard else self.stop()
        self.plans = list(plans) or self.plans
        self.start()

    def wait(self, seconds):
        for step in range(round(seconds / STEP_S) + 1):
            self.clock.now += STEP_S * bool(step)
            self.ward.make_round()
            self.ward.writer._checker.wake()
            self.ward.writer.wake()
            for bed in self.ward.beds.values():
                beds.step(bed)

    def set_store(self, fault):
        """None, "locked" by another program, or "full"."""
        if self._locker:
            self._locker.close()
        self._fault, self._locker = fault, None
        if fault == "locked":
            self._locker = sqlite3.connect(self.folder / "perimon.sqlite", isolation_level=None)
            self._locker.execute("BEGIN IMMEDIATE")
        if self.ward and (writer := self.ward.database._writer):
            writer.set_authorizer(self._authorise)  # which has its statements checked anew

    def _authorise(self, action, *_):
        is_write = action in (sqlite3.SQLITE_INSERT, sqlite3.SQLITE_UPDATE, sqlite3.SQLITE_DELETE)
        return sqlite3.SQLITE_DENY if is_write and self._fault == "full" else sqlite3.SQLITE_OK

    def standing(self):
        """The priority of each alarm whose condition holds, by its name and any channel."""
        alarms = (alarm for alarm in self.hub.standing_alarms().values() if alarm.cleared_s is None)
        return {f"{alarm.name} {alarm.channel}".strip(): alarm.priority for alarm in alarms}

    def find(self, name):
        return next(alarm for alarm in self.hub.standing_alarms().values() if alarm.name == name)

    def health(self):
        return health_of(self.ward, self.hub, [], None).status

    def query(self, statement, *values):
        with closing(sqlite3.connect(self.folder / "perimon.sqlite")) as connection:
            return connection.execute(statement, values).fetchall()

    def unlogged(self):
        logged = {alarm_id for [alarm_id] in self.query("SELECT alarm FROM log WHERE action = 'raise'")}
        return [alarm for alarm_id, alarm in self.shown.items() if alarm_id not in logged]
