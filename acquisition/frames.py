"""The piece of signal that every source hands on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from acquisition.channels import Channel

Samples = NDArray[np.float64]

# Far below any sample interval and far above rounding error, so that 0.1 + 0.2 s is sample 300 at 1000 Hz.
_TOLERANCE_S = 1e-7


def sample_index(time_s: float, rate_hz: float) -> int:
    """The first sample at or after `time_s`."""
    return math.ceil((time_s - _TOLERANCE_S) * rate_hz)


def sample_indices(times_s: Samples, rate_hz: float) -> NDArray[np.int64]:
    """`sample_index` for many times at once."""
    return np.ceil((times_s - _TOLERANCE_S) * rate_hz).astype(np.int64)


@dataclass(frozen=True)
class Frame:
    """All channels of a source from `start_s` up to, and without, `end_s`.

    `samples[c]` runs from `sample_index(start_s, rate)` to `sample_index(end_s, rate)` at channel `c`'s own rate,
    with NaN where that channel has no value. A frame that starts later than the last one ended follows a gap.
    """

    start_s: float
    end_s: float
    samples: tuple[Samples, ...]

    @classmethod
    def empty(cls, time_s: float, channels: Sequence[Channel]) -> "Frame":
        return cls(time_s, time_s, tuple(np.empty(0) for _ in channels))

    def part(self, start_s: float, end_s: float, channels: Sequence[Channel]) -> "Frame":
        """A view of a span within this frame."""
        parts, rate_hz, within = [], None, slice(0)
        for channel, samples in zip(channels, self.samples, strict=True):
            if channel.rate_hz != rate_hz:
                origin = sample_index(self.start_s, rate_hz := channel.rate_hz)
                within = slice(sample_index(start_s, rate_hz) - origin, sample_index(end_s, rate_hz) - origin)
            parts.append(samples[within])
        return Frame(start_s, end_s, tuple(parts))
