"""Array types shared by the algorithms."""

from itertools import repeat
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

Named = TypeVar("Named", bound=tuple[Any, ...])


def as_named(kind: type[Named], rows: Floats) -> list[Named]:
    """A named tuple from each row, in a third of the time that calling its class takes."""
    return list(map(tuple.__new__, repeat(kind), rows.tolist()))


def plain(samples: Floats) -> Floats:
    """The one type and layout for which loops are compiled. It is a copy only if it has to be."""
    if samples.dtype == np.float64 and samples.flags.carray:
        return samples
    return np.array(samples, dtype=np.float64, order="C")
