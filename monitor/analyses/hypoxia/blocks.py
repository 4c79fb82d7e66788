"""The blocks of 30 beats that the markers come from: those of the ECG, or else those of the arterial pulse."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from acquisition.frames import Frame, sample_index
from algorithms.blocks import Blocks, trimmed_mean
from algorithms.ecg.beats import Beat
from algorithms.ecg.waves.tracker import AveragedBeat, WaveSettings, WaveTracker
from algorithms.hypoxia.changes import READING_BEATS, reading_bpm
from algorithms.hypoxia.markers import MARKERS, RATE, MarkerTracker
from algorithms.pressure.pulses import Pulse
from monitor.analyses.hypoxia.settings import WAVES
from monitor.analyses.vitals.settings import BEATS
from monitor.core.analysis import Context
from monitor.core.results import TrendValue
from monitor.core.stage import Findings
from monitor.core.wiring import Wiring

# A bare number counts only after "lead" or "D": "ECG 1" and "ECG 2" may be any two leads.
_LIMB_LEAD = re.compile(r"(?:e[ck]g)?(?:(?:lead|ml|d)?(?P<roman>ii?)|(?:lead|d)(?P<number>[12]))(?:e[ck]g)?")
OVERDUE = 1.5  # a source has stopped if its last block is this many blocks' lengths ago


class Block(NamedTuple):
    start_s: float
    time_s: float
    known_s: float
    values: Mapping[str, float]  # of the markers that have one
    average: AveragedBeat | None = None  # None for pulses

    @property
    def duration_s(self) -> float:
        return self.time_s - self.start_s

    @property
    def basis(self) -> str:
        return self.average.basis if self.average else ""


class Reading(NamedTuple):
    """The rate of a few beats."""

    time_s: float
    known_s: float
    duration_s: float
    rate_bpm: float
    from_ecg: bool


class Readings:
    """Gathers the beats of one source."""

    def __init__(self, *, from_ecg: bool) -> None:
        self._from_ecg, self._beats = from_ecg, Blocks[Beat | Pulse](READING_BEATS)
        self._interval_ms = attrgetter("rr_ms" if from_ecg else "interval_ms")

    def completed_by(self, timed: Iterable[Beat | Pulse]) -> Iterator[Reading]:
        """Take those that have an interval."""
        for few in self._beats.completed_by(timed):
            intervals_ms, last = list(map(self._interval_ms, few)), few[-1]
            yield Reading(
                last.time_s, last.known_s, sum(intervals_ms) / 1000, reading_bpm(intervals_ms), self._from_ecg
            )


def limb_leads(labels: Sequence[str]) -> tuple[int, int] | None:
    """The places of leads I and II among the labels, if both are there."""
    places: dict[int, int] = {}
    for place, label in enumerate(labels):
        if lead := _LIMB_LEAD.fullmatch(re.sub(r"[\W_]", "", label.lower())):
            places.setdefault(len(lead["roman"]) if lead["roman"] else int(lead["number"]), place)
    return (places[1], places[2]) if len(places) == 2 else None


class BlockSource:
    """The rate is taken from an ECG that can be averaged, else from the pulse, else from whatever beats there are."""

    def __init__(self, context: Context) -> None:
        wiring, profile = context.wiring, context.profile
        settings = replace(WAVES.of(profile), qrs_width_ms=BEATS.of(profile).qrs_width_ms)
        self._ecg = _EcgBlocks(wiring, settings) if wiring.ecg else None
        self._pulses = Blocks[Pulse]()
        self._averaged_s = self._pulsed_s = -math.inf
        self._readings = {from_ecg: Readings(from_ecg=from_ecg) for from_ecg in (True, False)}
        self._read_s = dict.fromkeys(self._readings, -math.inf)
        self._prefers_ecg = True
        # The rate is a trend of an earlier stage.
        context.announce((name, "") for name in MARKERS if name != RATE and wiring.ecg)

    def blocks(self, frame: Frame, findings: Findings) -> list[Block | Reading]:
        """In the order in which they became known, a block after its last reading. Also adds the 30-beat trends."""
        pulses = [pulse for pulse in findings.pulses if not math.isnan(pulse.interval_ms)]
        found: list[Block | Reading] = [
            *self._readings[True].completed_by([beat for beat in findings.beats if not math.isnan(beat.rr_ms)]),
            *self._readings[False].completed_by(pulses),
            *(self._ecg.blocks(frame, findings) if self._ecg else ()),
            *self._pulse_blocks(pulses),
        ]
        found.sort(key=attrgetter("known_s"))
        return [one for one in found if (self._is_best(one) if isinstance(one, Block) else self._is_best_reading(one))]

    def _pulse_blocks(self, pulses: Iterable[Pulse]) -> Iterator[Block]:
        for block in self._pulses.completed_by(pulses):
            rate_bpm = 60_000 / trimmed_mean([pulse.interval_ms for pulse in block])
            start_s = block[0].time_s - block[0].interval_ms / 1000
            yield Block(start_s, block[-1].time_s, block[-1].known_s, {RATE: rate_bpm})

    def _is_best_reading(self, reading: Reading) -> bool:
        self._read_s[reading.from_ecg] = reading.time_s
        return self._read_s[self._prefers_ecg] < reading.time_s - OVERDUE * reading.duration_s or (
            reading.from_ecg == self._prefers_ecg
        )

    def _is_best(self, block: Block) -> bool:
        if block.average:
            self._prefers_ecg = bool(block.basis)
        overdue_s = block.time_s - OVERDUE * block.duration_s
        if block.basis:
            self._averaged_s = block.time_s
            return True
        if block.average is None:
            self._pulsed_s = block.time_s
            return self._averaged_s < overdue_s
        return self._pulsed_s < overdue_s


class _EcgBlocks:
    def __init__(self, wiring: Wiring, settings: WaveSettings) -> None:
        self._leads = wiring.ecg
        self._rate_hz = wiring.channels[wiring.ecg[0]].rate_hz
        labels = [wiring.channels[lead].label for lead in self._leads]
        self._waves = WaveTracker(self._rate_hz, len(labels), settings, limb_leads(labels))
        self._markers = MarkerTracker()

    def blocks(self, frame: Frame, findings: Findings) -> list[Block]:
        ecg_mv = [frame.samples[lead] for lead in self._leads]
        averages = self._waves.process(ecg_mv, findings.beats, sample_index(frame.start_s, self._rate_hz))
        blocks = []
        for beat, markers in zip(averages, self._markers.process(averages), strict=True):
            values = dict(markers.measured())
            blocks.append(Block(beat.start_s - beat.rr_ms / 1000, beat.time_s, beat.known_s, values, beat))
            findings.trends += (
                TrendValue(beat.time_s, beat.known_s, name, "", value) for name, value in values.items() if name != RATE
            )
        return blocks
