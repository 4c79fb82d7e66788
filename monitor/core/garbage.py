"""Spares long work most of Python's searches for garbage."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 20_000


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Analysing and compiling make thousands of objects that are soon gone. Searching them takes up to 7% longer."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
