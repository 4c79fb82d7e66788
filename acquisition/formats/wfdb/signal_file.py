"""One signal file of a WFDB record: the signals that it interleaves, frame by frame."""

from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acquisition.formats.reader import damaged, reading
from acquisition.formats.wfdb.header import Signal
from acquisition.frames import Samples
from acquisition.text import printable
from perimon_errors import InputError

_SAMPLE_BYTES = {
    **dict.fromkeys(("8", "80"), Fraction(1)),
    **dict.fromkeys(("310", "311"), Fraction(4, 3)),
    **dict.fromkeys(("16", "61", "160"), Fraction(2)),
    "212": Fraction(3, 2),
    "24": Fraction(3),
    "32": Fraction(4),
}
_FLAC = ("508", "516", "524")
_DIFFERENCES = "8"
_AHEAD_FRAMES = 4096
_SUMMED_FRAMES = 100_000
_MAX_SKEW_FRAMES = 100_000
_DECODING_ERRORS = (ValueError, LookupError, OSError, OverflowError, RuntimeError)


class SignalFile:
    def __init__(self, path: Path, signals: Sequence[Signal], stated_frames: int | None) -> None:
        # Below the library, fsspec would take "::" for a chain of URLs. An absolute path is no URL otherwise.
        self._path, self._signals, self._storage = path.absolute(), signals, signals[0].storage
        if "::" in str(self._path):
            raise InputError(f'{path} cannot be read from a path with "::" in it. Rename the folder.')
        if not path.is_file():
            raise InputError(f"{path} is missing. Put this WFDB signal file beside its header.")
        if self._storage not in (*_SAMPLE_BYTES, *_FLAC):
            raise damaged(path, f"its header gives the unknown WFDB storage format {self._storage}")
        if max(signal.skew for signal in signals) > _MAX_SKEW_FRAMES:
            raise damaged(path, f"its header gives a skew of more than {_MAX_SKEW_FRAMES} frames")
        self.frames = self._count_frames() if stated_frames is None else min(stated_frames, self._count_frames())
        if self._storage in _FLAC:
            self.frames = self._decodable_frames()
        self._values_before = [[signal.initial_value for signal in signals]]  # one row every _SUMMED_FRAMES
        self._ahead: tuple[range, list[NDArray[Any]]] = range(0), []

    def read(self, frames: range) -> list[Samples]:
        """Physical values of each signal, NaN where the file marks a sample as invalid."""
        from acquisition.formats.wfdb import library

        # Skew is applied here, since the library fails where two signals of a file differ in it.
        stored_frames = range(frames.start, min(frames.stop + max(s.skew for s in self._signals), self.frames))
        try:
            digital = self._digital(stored_frames)
        except _DECODING_ERRORS as error:
            raise damaged(self._path, f"its samples cannot be decoded ({printable(str(error))})") from error
        invalid, physical = library.invalid_value(self._storage), []
        for signal, stored in zip(self._signals, digital, strict=True):
            count = len(frames) * signal.samples_per_frame
            values = stored[signal.skew * signal.samples_per_frame :][:count].astype(np.float64)
            if len(values) < count:
                values = np.pad(values, (0, count - len(values)), constant_values=np.nan)
            if invalid is not None:
                values[values == invalid] = np.nan
            values -= signal.baseline
            values /= signal.gain
            physical.append(values)
        return physical

    def _digital(self, frames: range) -> list[NDArray[Any]]:
        """A call of the library costs as much as thousands of frames, so a short read takes what follows too."""
        decode = self._sum_differences if self._storage == _DIFFERENCES else self._decode
        if not 0 < len(frames) < _AHEAD_FRAMES or self._storage in _FLAC:  # there, damage ahead would fail this read
            return decode(frames)
        held, decoded = self._ahead
        if frames.start < held.start or frames.stop > held.stop:
            held = range(frames.start, min(frames.start + _AHEAD_FRAMES, self.frames))
            self._ahead = held, (decoded := decode(held))
        first, stop = frames.start - held.start, frames.stop - held.start
        per_frame = (signal.samples_per_frame for signal in self._signals)
        return [values[first * count : stop * count] for values, count in zip(decoded, per_frame, strict=True)]

    def _decode(self, frames: range, initial_values: Sequence[int] | None = None) -> list[NDArray[Any]]:
        from acquisition.formats.wfdb import library

        decoded: list[NDArray[Any]] = library.decode_signals(
            file_name=self._path.name,
            dir_name=str(self._path.parent),
            pn_dir=None,
            fmt=self._storage,
            n_sig=len(self._signals),
            sig_len=self.frames,
            byte_offset=self._signals[0].byte_offset,
            samps_per_frame=[signal.samples_per_frame for signal in self._signals],
            skew=[0] * len(self._signals),
            init_value=initial_values,
            sampfrom=frames.start,
            sampto=frames.stop,
        )
        return decoded

    def _sum_differences(self, frames: range) -> list[NDArray[Any]]:
        """A value is the sum of all bytes before it, so start from the nearest place where that sum is known."""
        place = frames.start // _SUMMED_FRAMES
        known = list(self._values_before)
        while len(known) <= place:
            summed = self._decode(range((len(known) - 1) * _SUMMED_FRAMES, len(known) * _SUMMED_FRAMES), known[-1])
            known.append([int(values[-1]) for values in summed])
        self._values_before = known
        skipped = frames.start % _SUMMED_FRAMES
        decoded = self._decode(range(frames.start - skipped, frames.stop), known[place])
        return [values[skipped * s.samples_per_frame :] for s, values in zip(self._signals, decoded, strict=True)]

    def _count_frames(self) -> int:
        first = self._signals[0]
        with reading(self._path) as file:
            if self._storage not in _FLAC:
                frame_bytes = _SAMPLE_BYTES[self._storage] * sum(signal.samples_per_frame for signal in self._signals)
                size_bytes = max(self._path.stat().st_size - first.byte_offset, 0)
                if self._storage == "310":
                    size_bytes -= size_bytes % 2  # it packs its samples into 16-bit words
                return size_bytes // frame_bytes
            import soundfile  # type: ignore[import-untyped, unused-ignore]

            try:
                return max(int(soundfile.info(file).frames) - first.byte_offset, 0) // first.samples_per_frame
            except RuntimeError as error:
                raise damaged(self._path, "it is not the FLAC file that its header announces") from error

    def _decodable_frames(self) -> int:
        """A FLAC file that was cut still states its full length, so find by bisection where it really ends."""
        good, bad, trial = 0, self.frames + 1, self.frames
        while bad - good > 1:
            try:
                self._decode(range(trial - 1, trial))
                good = trial
            except _DECODING_ERRORS:
                bad = trial
            trial = (good + bad) // 2
        return good
