"""A run's samples through the bedside's own pipeline again, under the limits that it had and under others."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path

from acquisition.frames import Frame
from acquisition.recording import Instruction, Recording
from monitor.analyses.catalogue import ProfileChoice
from monitor.core.alarms.alarm import ANALYSIS_FAILED, Alarm
from monitor.core.analysis import Analysis
from monitor.core.instructions import LIMITS, RESTART
from monitor.core.pipeline import BedsidePipeline
from monitor.core.processes import yield_processor
from monitor.core.results import Json
from monitor.core.settings import flattened
from monitor.offline.workers import OnShare
from monitor.storage.script import Script
from perimon_errors import InputError

CHUNK_S = 60.0
LEAD_IN_S = 3600.0  # before a span, so that detectors and a labour's baseline have learned
MOST_ALARMS = 20_000  # under either set of limits; a trial ends early rather than hold more


@dataclass(frozen=True, kw_only=True)
class Task:
    """All that a process of its own needs."""

    open_recording: Callable[[], Recording]
    plugins: tuple[Path, ...]
    profile: Json | None  # None for a live bed's recording, which has its own
    instructions: Sequence[Instruction]  # given during a replay, and so not in the recording
    span_s: tuple[float, float]
    changes: Json  # of limits; they hold throughout, and the others are as they were at each moment


@dataclass(frozen=True, kw_only=True)
class Rerun:
    control: Sequence[Alarm] = ()  # under the limits that were in force
    tried: Sequence[Alarm] = ()
    names: frozenset[str] = frozenset()  # of the alarms that rest on limits
    end_s: float = 0.0
    analysed_s: float = 0.0  # of the span; the rest of it has no samples
    is_cut_short: bool = False
    limits_varied: bool = False
    failures: Sequence[str] = ()  # the labels of analyses that raised an error
    problem: str = ""  # why there is nothing else


class _LimitsPipeline(BedsidePipeline):
    """An analysis sees only those before it, so the ones after the last that has limits cannot matter."""

    def _to_run(self, suited: Sequence[Analysis]) -> Sequence[Analysis]:
        return suited[: max((index + 1 for index, each in enumerate(suited) if each.has_limits), default=0)]


@dataclass
class _Arm:
    pipeline: _LimitsPipeline
    instructions: Sequence[Instruction]
    followed: int = 0
    alarms: dict[tuple[float, str, str], Alarm] = field(default_factory=dict)

    def process(self, frame: Frame) -> None:
        due = bisect_left(self.instructions, frame.end_s, self.followed, key=attrgetter("time_s"))
        results, self.followed = self.pipeline.process(frame, self.instructions[self.followed : due]), due
        self.alarms |= {alarm.episode: alarm for alarm in results.alarms}


def rerun_in_background(task: Task, on_share: OnShare) -> Rerun:
    """For a worker process, which from then on gives way to live beds."""
    yield_processor()
    try:
        return rerun(task, on_share)
    except InputError as error:
        return Rerun(problem=str(error))


def rerun(task: Task, on_share: OnShare) -> Rerun:
    analyses = ProfileChoice(plugins=task.plugins).catalogue.analyses  # first, since a plug-in may bring the format
    (start_s, end_s), analysed_s = task.span_s, 0.0
    with task.open_recording() as recording:
        script = Script(recording, _choice(recording, task))
        given = sorted([*script.instructions, *task.instructions], key=attrgetter("time_s"))
        arms = [
            _Arm(_LimitsPipeline(recording.channels, script.profile), instructions)
            for instructions in (given, list(_overruled(given, task.changes)))[: 2 if task.changes else 1]
        ]
        end_s, is_cut_short = min(end_s, recording.duration_s), False
        for frame in recording.frames(CHUNK_S, max(0.0, start_s - LEAD_IN_S), end_s):
            for arm in arms:
                arm.process(frame)
            analysed_s += max(0.0, frame.end_s - max(frame.start_s, start_s))
            on_share(max(0.0, frame.end_s - start_s) / max(end_s - start_s, CHUNK_S))
            if is_cut_short := any(len(arm.alarms) > MOST_ALARMS for arm in arms):
                end_s = frame.end_s
                break
    names = frozenset(name for analysis in analyses if analysis.has_limits for name in analysis.alarm_names)
    failed = {channel for arm in arms for _, name, channel in arm.alarms if name == ANALYSIS_FAILED.name}
    control, tried = ([alarm for alarm in arm.alarms.values() if alarm.name in names] for arm in (arms[0], arms[-1]))
    return Rerun(
        control=control,
        tried=tried,
        names=names,
        end_s=end_s,
        analysed_s=analysed_s,
        is_cut_short=is_cut_short,
        limits_varied=_limits_varied(given, start_s),
        failures=[analysis.label for analysis in analyses if analysis.name in failed],
    )


def _choice(recording: Recording, task: Task) -> ProfileChoice:
    """What gives the run's profile with the least overruling, since that also overrules a recording's journal."""
    as_recorded = ProfileChoice(plugins=task.plugins)
    if task.profile is None:
        return as_recorded
    used, base = as_recorded.catalogue.stored_profile(task.profile), Script(recording, as_recorded).profile
    name = None if used.name == base.name else used.name
    usual = dict(flattened((as_recorded.catalogue.profile(name) if name else base).model_dump()))
    differing = {key: value for key, value in flattened(used.model_dump()) if value != usual.get(key)}
    return ProfileChoice(name, differing, task.plugins)


def _overruled(instructions: Sequence[Instruction], changes: Json) -> Iterator[Instruction]:
    yield Instruction(0.0, LIMITS, changes)
    for each in instructions:
        yield each._replace(values={**each.values, **changes}) if each.name == LIMITS else each
        if each.name == RESTART:  # which goes back to the profile's
            yield Instruction(each.time_s, LIMITS, changes)


def _limits_varied(instructions: Sequence[Instruction], start_s: float) -> bool:
    given = [each for each in instructions if each.name == LIMITS]
    first: Json = next((each.values for each in reversed(given) if each.time_s <= start_s), {})
    return any(each.values != first for each in given if each.time_s > start_s)
