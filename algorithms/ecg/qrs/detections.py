"""Beats on their way from the leads to the caller are rows of numbers, which compiled code can read and write."""

import numpy as np

COLUMNS = 6
(
    TIME_S,
    KNOWN_SAMPLE,
    INTACT_SINCE_S,  # the lead would have seen any beat since then
    CORRELATION,  # with the template
    CONFIDENCE,
    LEAD,
) = range(COLUMNS)

NO_DETECTIONS = np.empty((0, COLUMNS))
