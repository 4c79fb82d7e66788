import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from algorithms.autonomic.medians import running_median, trailing_medians


def with_ties_and_holes(count):
    rng = np.random.default_rng(count)
    return np.where(rng.random(count) < 0.4, np.nan, rng.integers(-5, 5, count))


@pytest.mark.parametrize("count", [1, 2, 3, 7, 500])
@pytest.mark.parametrize("each_side", [1, 2, 10])
def test_a_running_median_is_the_middle_of_each_mirrored_neighbourhood(count, each_side):
    values = with_ties_and_holes(count)
    neighbourhoods = sliding_window_view(np.pad(values, each_side, mode="reflect"), 2 * each_side + 1)
    np.testing.assert_array_equal(running_median(values, each_side), np.sort(neighbourhoods)[:, each_side])


def test_trailing_medians_leave_out_what_is_missing():
    values = with_ties_and_holes(500)
    known = [window[~np.isnan(window)] for window in sliding_window_view(values, 6)]
    expected = [np.median(window) if len(window) >= 3 else np.nan for window in known]
    np.testing.assert_array_equal(trailing_medians(values, 6, 3), expected)
