"""The waveforms that one client wants, how far it has got in each, and their form on the wire."""

import json
import math
import struct
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from pydantic_core import to_json

from monitor.runtime.waveforms import Drawable, Piece

_NEWS_KEPT = 512  # a few steps of a large ward


class _Progress(NamedTuple):
    epoch: int
    next_values: tuple[tuple[str, int], ...]  # by trace
    last_beat_s: float = -math.inf
    revision: int | None = None


class Subscription:
    def __init__(self) -> None:
        self.wanted: Mapping[str, Sequence[str]] = {}
        self._progress: dict[str, _Progress] = {}

    def replace(self, wanted: Mapping[str, Sequence[str]]) -> None:
        """Traces that were wanted before go on where they were; the others start with their history."""
        self.wanted = wanted
        self._progress = {bed_id: progress for bed_id, progress in self._progress.items() if bed_id in wanted}
        for bed_id, progress in self._progress.items():
            starts = dict(progress.next_values)
            next_values = tuple((trace, starts.get(trace, 0)) for trace in dict.fromkeys(wanted[bed_id]))
            if not starts.keys() >= set(wanted[bed_id]):
                progress = _Progress(progress.epoch, ())
            self._progress[bed_id] = progress._replace(next_values=next_values)

    def news(self, beds: Mapping[str, tuple[int, Drawable]]) -> tuple[list[str], list[bytes]]:
        """The `beats` messages as JSON, and the binary waveform messages."""
        texts, packets = [], []
        for bed_id, traces in self.wanted.items():
            if not (traces and (drawn := beds.get(bed_id))):
                continue
            (epoch, waveforms), progress = drawn, self._progress.get(bed_id)
            if progress is None or progress.epoch != epoch:
                progress = _Progress(epoch, tuple((trace, 0) for trace in dict.fromkeys(traces)))
            if progress.revision != waveforms.revision:
                self._progress[bed_id], text, packet = _news(bed_id, waveforms, waveforms.revision, progress)
                if text:
                    texts.append(text)
                if packet:
                    packets.append(packet)
        return texts, packets


@lru_cache(maxsize=_NEWS_KEPT)
def _news(bed_id: str, waveforms: Drawable, revision: int, progress: _Progress) -> tuple[_Progress, str, bytes]:
    """Screens that show the same traces are at the same place in them, so one thinning serves them all."""
    text, last_beat_s, next_values, pieces = "", progress.last_beat_s, dict(progress.next_values), {}
    if times_s := waveforms.beats_after(last_beat_s):
        text, last_beat_s = to_json({"type": "beats", "bed": bed_id, "times_s": times_s}).decode(), times_s[-1]
    for trace, start in progress.next_values:
        if piece := waveforms.read(trace, start):
            next_values[trace], pieces[trace] = piece.start + len(piece.values), piece
    packet = _packet(bed_id, progress.epoch, pieces) if pieces else b""
    return _Progress(progress.epoch, tuple(next_values.items()), last_beat_s, revision), text, packet


@np.errstate(over="ignore")
def _packet(bed_id: str, epoch: int, pieces: Mapping[str, Piece]) -> bytes:
    traces = [
        {"id": trace, "rate_hz": piece.rate_hz, "start": piece.start, "count": len(piece.values)}
        for trace, piece in pieces.items()
    ]
    header = to_json({"bed": bed_id, "epoch": epoch, "traces": traces})
    header += b" " * (-len(header) % 4)  # a Float32Array has to start on a multiple of four
    values = np.concatenate([piece.values for piece in pieces.values()], dtype="<f4")
    return struct.pack("<I", len(header)) + header + values.tobytes()


def unpack(packet: bytes) -> tuple[str, int, dict[str, Piece]]:
    """A packet's bed, epoch, and pieces by trace."""
    [length] = struct.unpack_from("<I", packet)
    header, values = json.loads(packet[4 : 4 + length]), np.frombuffer(packet, "<f4", offset=4 + length)
    parts = np.split(values.astype(np.float64), np.cumsum([trace["count"] for trace in header["traces"]])[:-1])
    traces = zip(header["traces"], parts, strict=True)
    return header["bed"], header["epoch"], {t["id"]: Piece(t["rate_hz"], t["start"], part) for t, part in traces}
