"""Writes frames to a recording's pieces as they come."""

import os
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime
from itertools import accumulate, chain, pairwise
from pathlib import Path

import numpy as np

from acquisition.channels import Channel
from acquisition.formats.perimon.piece import BLOCK_S, SAMPLE, SUFFIX, Piece, closing, pieces_in
from acquisition.frames import Frame

PIECE_S = 3600.0
SYNC_EVERY_BLOCKS = 2
_REST_AFTER_SYNC_S = 0.015  # so a large ward's recordings take turns, and leave the processor to its beds

# Waiting for the disk is left to a thread of its own, so that a slow disk holds up no alarm.
_syncer = ThreadPoolExecutor(1, "sync")


@np.errstate(over="ignore")
def as_stored(frame: Frame) -> Frame:
    """The frame as it will be read back."""
    stored = np.concatenate(frame.samples, dtype=SAMPLE).astype(np.float64)
    edges = pairwise(accumulate(map(len, frame.samples), initial=0))
    return Frame(frame.start_s, frame.end_s, tuple([stored[first:end] for first, end in edges]))


class RecordingWriter:
    """Starts a new piece every hour, at a gap or a change of channels, and after an OSError, which it passes on."""

    def __init__(self, folder: Path, piece_s: float = PIECE_S) -> None:
        self._folder, self._piece_blocks = folder, round(piece_s / BLOCK_S)
        self._open: _OpenPiece | None = None

    def write(self, frame: Frame, channels: Sequence[Channel], clock_origin: datetime | None) -> None:
        if self._open and (self._open.end_s != frame.start_s or self._open.piece.channels != channels):
            self.close()
        try:
            while frame.end_s > frame.start_s:
                self._open = self._open or _OpenPiece(
                    Piece(self._next_path(), channels, frame.start_s, 0, clock_origin)
                )
                cut_s = min(frame.end_s, full_s := self._open.piece.block_edge_s(self._piece_blocks))
                if cut_s < full_s:
                    self._open.append(frame)
                    return
                self._open.append(frame.part(frame.start_s, cut_s, channels))
                frame = frame.part(cut_s, frame.end_s, channels)
                self.close()
        except OSError:
            if self._open:
                self._open.abandon()
            self._open = None
            raise

    def close(self) -> None:
        piece, self._open = self._open, None
        if piece:
            piece.close()

    def _next_path(self) -> Path:
        self._folder.mkdir(parents=True, exist_ok=True)
        numbers = (int(path.stem) for path in pieces_in(self._folder) if path.stem.isdecimal())
        return self._folder / f"{max(numbers, default=0) + 1:06d}{SUFFIX}"


class _OpenPiece:
    def __init__(self, piece: Piece) -> None:
        self.piece, self.end_s = piece, piece.start_s
        self._blocks = 0
        self._unwritten: list[Frame] = []
        self._syncing: Future[None] | None = None
        self._file = piece.path.open("xb")
        self._file.write(piece.opening())

    def append(self, frame: Frame) -> None:
        self._unwritten.append(frame)
        self.end_s = frame.end_s
        blocks_before = self._blocks
        while (edge_s := self.piece.block_edge_s(self._blocks + 1)) <= self.end_s:
            self._write_until(edge_s)
            self._blocks += 1
        if self._blocks > blocks_before:
            self._file.flush()
        if self._blocks // SYNC_EVERY_BLOCKS > blocks_before // SYNC_EVERY_BLOCKS:
            self._sync()

    def close(self) -> None:
        with self._file:
            if self._unwritten:
                self._write_until(self.end_s)
            self._file.write(closing(self.end_s))
            self._file.flush()
            _syncer.submit(_sync_and_close, os.dup(self._file.fileno()))

    def abandon(self) -> None:
        with suppress(OSError):
            self._file.close()

    @np.errstate(over="ignore")
    def _write_until(self, edge_s: float) -> None:
        """The edge lies in the last frame."""
        (*whole, last), channels = self._unwritten, self.piece.channels
        parts = [frame.samples for frame in (*whole, last.part(last.start_s, edge_s, channels))]
        self._file.write(np.concatenate([*chain(*zip(*parts, strict=True))], dtype=SAMPLE).data)
        self._unwritten = [last.part(edge_s, last.end_s, channels)]

    def _sync(self) -> None:
        if self._syncing is None or self._syncing.done():
            finished, self._syncing = self._syncing, _syncer.submit(_sync_and_rest, os.dup(self._file.fileno()))
            if finished:
                finished.result()  # a failing disk may say so only here


def _sync_and_rest(descriptor: int) -> None:
    _sync_and_close(descriptor)
    time.sleep(_REST_AFTER_SYNC_S)


def _sync_and_close(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
