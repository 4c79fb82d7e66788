"""Array types shared by the algorithms."""

from itertools import repeat
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_FLOAT = np.dtype(np.float64)

Named = TypeVar("Named", bound=tuple[Any, ...])


def as_named(kind: type[Named], rows: Floats) -> list[Named]:
    """A named tuple from each row, in a third of the time that calling its class takes."""
    return list(map(tuple.__new__, repeat(kind), rows.tolist()))


def is_plain(samples: Floats) -> bool:
    """Whether it has the one type and layout for which loops are compiled."""
    return samples.dtype == _FLOAT and samples.flags.carray


def plain(samples: Floats) -> Floats:
    """A copy only if it has to be."""
    return samples if is_plain(samples) else np.array(samples, dtype=np.float64, order="C")
