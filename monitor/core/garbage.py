"""Spares long work most of what it costs to tidy memory."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

_OBJECTS_BETWEEN_COLLECTIONS = 20_000
_KEPT_BYTES = 30_000_000  # glibc heeds up to 32 MiB


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Analysing and compiling make thousands of objects that are soon gone. Searching them adds up to 7%."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, 2, 2)  # old garbage may hold large arrays, so it waits less
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def keep_freed_memory() -> None:
    """glibc gives back all but twice the largest block yet freed, and each frame would wait for fresh pages."""
    np.empty(_KEPT_BYTES, np.uint8)  # never touched, so it takes no room
