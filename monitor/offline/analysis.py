"""A whole recording through the pipeline, at full speed."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from acquisition.channels import Channel
from acquisition.frames import Frame
from acquisition.recording import Instruction, Recording
from monitor.core.alarms.alarm import ANALYSIS_FAILED, Alarm
from monitor.core.instructions import mark_changes_in
from monitor.core.results import MARK_CHANNEL, Event, Results
from monitor.storage.script import Script, marks_after_the_end

_SAMPLES_AT_ONCE = 1_500_000  # of all channels together
_LONGEST_CHUNK_MIN = 3


class Analyser:
    """How far the analysis of a recording has got. It holds no file, so it can be put aside and taken up again."""

    def __init__(self, recording: Recording, script: Script) -> None:
        self.position_s = 0.0
        self._pipeline, self._followed = script.pipeline(), 0
        self._withdrawn = Counter((c.old.text, c.old.start_s) for c in mark_changes_in(recording.journal) if c.old)

    def go_on(self, recording: Recording, script: Script, chunk_s: float) -> Iterator[tuple[float, Results]]:
        for frame in recording.frames(chunk_s, self.position_s):
            due = script.due(self._followed, frame.end_s)
            self._followed += len(due)
            yield self._process(frame, due)
        if late := marks_after_the_end(recording):
            yield self._process(Frame.empty(recording.duration_s, recording.channels), late)

    def _process(self, frame: Frame, instructions: Sequence[Instruction]) -> tuple[float, Results]:
        results = self._pipeline.process(frame, instructions)
        results.events, self.position_s = list(filter(self._stands, results.events)), frame.end_s
        return frame.end_s, results

    def _stands(self, event: Event) -> bool:
        if event.channel != MARK_CHANNEL or not self._withdrawn[key := (event.name, event.start_s)]:
            return True
        self._withdrawn[key] -= 1
        return False


def analyse(recording: Recording, script: Script, chunk_s: float = 60.0) -> Iterator[tuple[float, Results]]:
    """For each frame, its end and its results. A mark that is corrected later is given only as withdrawn."""
    return Analyser(recording, script).go_on(recording, script, chunk_s)


def usual_chunk_s(channels: Sequence[Channel]) -> float:
    """Longer frames spread the stages' fixed cost, but take memory, and an analysis that fails loses a whole one."""
    minutes = _SAMPLES_AT_ONCE // max(60 * sum(channel.rate_hz for channel in channels), 1)
    return 60.0 * min(max(minutes, 1), _LONGEST_CHUNK_MIN)


def failure_warnings(alarms: Iterable[Alarm]) -> list[str]:
    first: dict[str, Alarm] = {}
    for alarm in alarms:
        if alarm.name == ANALYSIS_FAILED.name:
            first.setdefault(alarm.channel, alarm)
    return [
        f"At {alarm.raised_s:.0f} s: {alarm.detail} Its results have gaps where `{alarm.name}` stands among the alarms."
        for alarm in first.values()
    ]
