"""Beds without their threads: a test takes each step, on a clock of its own."""

import json
from concurrent.futures import wait

from acquisition import ChannelOptions
from acquisition.replay import Replay
from monitor.analyses.catalogue import ProfileChoice
from monitor.runtime.bed import BedSetup
from monitor.runtime.hub import Hub
from monitor.runtime.live import LiveBed
from monitor.runtime.log_writer import LogWriter
from monitor.runtime.replayed import ReplayedBed
from monitor.runtime.stays import Stay, Stays
from monitor.storage.disk import RecordingSettings, Storage
from monitor.storage.recorder import Recorder
from monitor.storage.runs import Run, add_run
from monitor.storage.script import Script
from tests.support.clock import Clock


class FedSource:
    """A live source that gives the frames that a test puts in."""

    warnings = ()
    origin = None
    is_complete = True
    gives_float32 = False

    def __init__(self, channels):
        self.channels, self.frames, self.marks = channels, [], []

    def take_marks(self):
        marks, self.marks = self.marks, []
        return marks

    def read(self):
        frame = self.frames.pop(0) if self.frames else None
        if isinstance(frame, Exception):
            raise frame
        return frame

    def close(self):
        pass


def step(bed):
    if isinstance(bed, LiveBed):
        bed.receive()
    bed.step()
    if bed.awaited:
        wait([bed.awaited])
        bed.step()


class Bench:
    def __init__(
        self,
        database,
        recording,
        kind="replay",
        profile=None,
        recording_settings=None,
        plugins=(),
        cache=None,
        analyst=None,
        settings=None,
    ):
        self.clock, self.hub, self.recording, self.database = Clock(), Hub(), recording, database
        self._analyst = analyst
        script = Script(recording, ProfileChoice(profile, settings or {}, tuple(plugins)))
        self.setup = BedSetup("bed", "Bed", kind, "source", script.profile)
        run = Run(bed="bed", kind=kind, source="source", profile_name=script.profile.name)
        with database.writing() as connection:
            add_run(connection, run, script.profile)
        self.writer = LogWriter(database, self.clock)
        if kind == "lsl":
            self.storage = Storage(database.path.parent, recording_settings or RecordingSettings(enabled=False))
            self.folder = self.storage.folder_of(run)
            self._start_live(Stay(self._logbook(run)))
        else:
            replay = Replay(recording, clock=self.clock)
            self.bed = ReplayedBed(
                self.setup, replay, script, self._logbook(run), self.writer, self.hub, self.clock, cache
            )
        step(self.bed)

    def restart(self):
        """As the server does with a live bed."""
        self.bed.stop()
        self._start_live(Stays(self.database, self.writer).resume(self.setup))
        step(self.bed)

    def _logbook(self, run):
        return Stays(self.database, self.writer).logbook_of(run, self.setup.profile, is_stored=True)

    def _start_live(self, stay):
        self.source, recorder = FedSource(self.recording.channels), Recorder(self.storage, self.folder, self.clock)
        self.bed = LiveBed(
            self.setup,
            self.source,
            ChannelOptions(),
            recorder,
            stay.logbook,
            self.writer,
            self.hub,
            self.clock,
            self._analyst,
        )
        self.bed.restore(stay.history)

    def play(self, seconds, step_s=0.5):
        for _ in range(round(seconds / step_s)):
            self.clock.now += step_s
            step(self.bed)

    def feed(self, start_s, end_s):
        for frame in self.recording.frames(0.5, start_s, end_s):
            self.source.frames.append(frame)
            self.play(0.5)

    def seek(self, time_s):
        self.bed.control(seek_s=time_s)
        while self.described.status == "seeking":
            step(self.bed)
        step(self.bed)

    @property
    def described(self):
        return self.hub.beds()[0]

    def standing(self):
        return sorted((alarm.name, alarm.state) for alarm in self.hub.standing_alarms().values())

    def present(self, message_type):
        """What a screen that connects now is told."""
        with self.hub.mailbox() as mailbox:
            texts, _ = self.hub.collect(mailbox)
        return [message for message in map(json.loads, texts) if message["type"] == message_type]

    def findings(self):
        """The stored alarms and trends."""
        with self.database.reading() as connection:
            queries = (
                "SELECT name, raised_s, cleared_s FROM alarms WHERE run = ? ORDER BY 1, 2",
                "SELECT name, channel, time_s, value FROM trend_values JOIN series ON id = series WHERE run = ? "
                "ORDER BY 1, 2, 3",
            )
            return [list(map(tuple, connection.execute(query, [self.bed.run.id]))) for query in queries]

    def waveforms(self):
        with self.hub.mailbox() as mailbox:
            return self.hub.collect(mailbox)[1]["bed"][1]
