"""Tells the beats of the sinus rhythm from missed, false and ectopic ones."""

import numpy as np

from algorithms.arrays import Flags, Floats
from algorithms.autonomic.medians import running_median

ODD_SHARE = 0.2  # this far from its neighbours, an interval is never taken as the rhythm's own


def outlying_intervals(intervals_ms: Floats, share: float = ODD_SHARE, each_side: int = 5) -> Flags:
    """Those further than `share` from their neighbours' median, and the pause after each early beat."""
    excess = intervals_ms / running_median(intervals_ms, each_side) - 1
    odd: Flags = np.abs(excess) > share
    odd[1:] |= excess[:-1] < -share
    return odd


def outlier_share(values: Floats) -> float:
    """How far off a value must be to stand out. In a very steady series far less than 20% would spoil a spectrum."""
    least_share, usual_steps = 0.06, 8
    if len(values) < 2:
        return ODD_SHARE
    step_share = float(np.median(np.abs(np.diff(values)) / values[1:]))
    return min(max(usual_steps * step_share, least_share), ODD_SHARE)
