"""Read an EDF, EDF+ or BDF file as far as its records are whole."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import MAXYEAR, MINYEAR, timedelta
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from acquisition.channels import Channel
from acquisition.formats.blocks import BlockFile, Bytes
from acquisition.formats.edf.annotations import parse_annotations
from acquisition.formats.edf.header import MISSING_DIGITAL, Signal, is_edf, read_header
from acquisition.formats.edf.timeline import Onsets, Stretch, find_stretches
from acquisition.formats.format import Format
from acquisition.formats.frame_builder import FrameBuilder
from acquisition.formats.reader import ZEROS_AT_THE_END, Reader, check_limits, damaged, reading
from acquisition.frames import Frame, Samples, sample_index
from acquisition.recording import Annotation
from perimon_errors import InputError

_SECONDS_A_DAY = 86_400


class EdfReader(Reader):
    def __init__(self, path: Path) -> None:
        self._header = header = read_header(path)
        stored = [signal for signal in header.signals if signal.samples_per_record]
        self._signals = [signal for signal in stored if not signal.holds_annotations]
        if not self._signals:
            raise InputError(f"{path} holds no signals, at most annotations. Open the recording that it belongs to.")
        if header.record_s is None or header.record_s <= 0:
            raise damaged(path, "its EDF header states no duration for a record")
        self.name, self.format_name, self._record_s = path.name, header.format_name, header.record_s
        self.channels = [Channel(s.label, s.unit, s.samples_per_record / self._record_s) for s in self._signals]
        self.unreadable = {index for index, signal in enumerate(self._signals) if signal.calibration is None}
        self._file = BlockFile.measure(
            path, header.size_bytes, header.sample_bytes, [s.samples_per_record for s in stored]
        )
        runs = list(zip(stored, self._file.runs, strict=True))
        self._runs = [run for signal, run in runs if not signal.holds_annotations]
        self._annotation_runs = [run for signal, run in runs if signal.holds_annotations]
        # Some recorders pad a finished file with zeros. Those of EDF+ still stamp each record.
        measured = self._file
        if self._annotation_runs or header.stated_records != measured.whole_blocks:
            self._file = measured.without_zeros_at_the_end()
        check_limits(path, self.channels, self._file.whole_blocks * self._record_s)
        self.warnings: list[str] = [*([] if self._file is measured else [ZEROS_AT_THE_END]), *self._header_warnings()]
        self._first_onset_s, self._stretches = self._read_timeline()
        self.duration_s = self._end_s(self._stretches[-1])
        check_limits(path, self.channels, self.duration_s)
        between = ((self._end_s(before), after.start_s) for before, after in pairwise(self._stretches))
        self.gaps = [(start_s, end_s) for start_s, end_s in between if end_s > start_s]
        if (
            header.started_at
            and abs(self._first_onset_s) < _SECONDS_A_DAY
            and MINYEAR < header.started_at.year < MAXYEAR
        ):
            self.started_at = header.started_at + timedelta(seconds=self._first_onset_s)

    @cached_property
    def annotations(self) -> Sequence[Annotation]:  # type: ignore[override]
        found = []
        with reading(self._file.path) as file:
            for stretch in self._stretches if self._annotation_runs else ():
                shift_s = stretch.start_s - stretch.stamped_s - self._first_onset_s
                for record in stretch.records:
                    for run in self._annotation_runs:
                        file.seek(self._file.position(record, run))
                        for note in parse_annotations(file.read(run.samples * self._file.sample_bytes)):
                            found.append(note._replace(start_s=note.start_s + shift_s))
        return sorted(found, key=lambda note: note.start_s)

    def sample_count(self, channel: int) -> int:
        return self._file.whole_blocks * self._runs[channel].samples

    def read(self, start_s: float, end_s: float) -> Frame:
        builder = FrameBuilder(self.channels, start_s, end_s)
        first = bisect_left(self._stretches, start_s, key=self._end_s)
        for stretch in self._stretches[first : bisect_right(self._stretches, end_s, key=lambda s: s.start_s)]:
            self._read_stretch(stretch, builder)
        return builder.frame()

    def _read_stretch(self, stretch: Stretch, builder: FrameBuilder) -> None:
        wanted, places = [], []
        for index, (channel, run) in enumerate(zip(self.channels, self._runs, strict=True)):
            origin = sample_index(stretch.start_s, channel.rate_hz)
            span = builder.wanted(index, origin, len(stretch.records) * run.samples)
            earlier = stretch.records.start * run.samples
            wanted.append((run, range(earlier + span.start, earlier + span.stop)))
            places.append(origin + span.start)
        for index, raw in enumerate(self._file.read(wanted)):
            builder.place(index, places[index], _physical(raw, self._signals[index], self._file.sample_bytes))

    def _end_s(self, stretch: Stretch) -> float:
        return stretch.start_s + len(stretch.records) * self._record_s

    def _read_timeline(self) -> tuple[float, list[Stretch]]:
        """The onset of the first record, and the stretches counted from it."""
        count = self._file.whole_blocks
        unbroken = [Stretch(0.0, range(count), 0.0)]
        if not self._annotation_runs:
            return 0.0, unbroken
        with reading(self._file.path) as file:
            onsets = Onsets(file, self._file, self._annotation_runs[0], self._record_s)
            first_s = onsets.at(0)
            if not self.format_name.endswith("+D"):
                if abs(onsets.excess_s(0, count - 1)) > self._record_s and not onsets.some_are_missing:
                    self.warnings.append("The file is marked as continuous and read so, but its time stamps jump.")
                return first_s, unbroken
            tolerance_s = 0.5 / max(channel.rate_hz for channel in self.channels)
            stretches = find_stretches(onsets, count, self._record_s, tolerance_s)
        if onsets.some_are_missing:
            self.warnings.append("Some records have no time stamp; each is taken to follow the one before it.")
        if stretches[-1].start_s - stretches[-1].stamped_s > tolerance_s:
            self.warnings.append("The time stamps step back; the records are read one after the other there.")
        return first_s, stretches

    def _header_warnings(self) -> Iterator[str]:
        header, file = self._header, self._file
        whole = f"The {file.whole_blocks} whole records ({file.whole_blocks * self._record_s:g} s) are read."
        if file.spare_bytes:
            yield f"The file ends within a record, so it was probably cut off. {whole}"
        elif header.stated_records != file.whole_blocks:
            stated = "no number of" if header.stated_records is None else header.stated_records
            yield f"The header states {stated} records. {whole}"
        if header.start_is_broken:
            yield "The start date or time cannot be read, so the time of day is unknown."
        for signal in header.signals:
            if not signal.samples_per_record:
                yield f'"{signal.label}" has no samples and is left out.'
            elif signal.calibration is None and not signal.holds_annotations:
                yield f'"{signal.label}" has equal or unreadable limits, so it has no scale and is read as missing.'


def _physical(raw: Bytes, signal: Signal, sample_bytes: int) -> Samples:
    if signal.calibration is None:
        return np.full(len(raw) // sample_bytes, np.nan)
    if sample_bytes == 2:
        digital = raw.view("<i2")
    else:
        widened = np.zeros((len(raw) // 3, 4), np.uint8)
        widened[:, 1:] = raw.reshape(-1, 3)
        digital = widened.view("<i4").ravel() >> 8  # the shift carries the sign down
    values = digital.astype(np.float64)
    if signal.calibration.offset:
        values += signal.calibration.offset
    values *= signal.calibration.gain
    if signal.marks_missing:
        values[digital == MISSING_DIGITAL] = np.nan
    return values


EDF = Format("EDF, EDF+, BDF", is_edf, lambda path, _options: EdfReader(path))
