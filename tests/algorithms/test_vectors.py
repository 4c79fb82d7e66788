import itertools

import numpy as np
import pytest

from algorithms.vectors import extremes, has_flat_stretch, sorted_columns


@pytest.mark.parametrize("count", range(1, 34))
def test_columns_are_sorted_as_numpy_sorts_them(count):
    rows = np.random.default_rng(count).integers(-20, 20, (count, 301)).astype(np.float32)
    assert np.array_equal(sorted_columns(rows)[:, :301], np.sort(rows, axis=0))


@pytest.mark.parametrize("repeats", [1, 2, 3, 5, 8, 9])
def test_a_flat_stretch_is_found_wherever_it_lies(repeats):
    for steps in itertools.product("01", repeat=8):
        row = np.cumsum([0.0, *map(int, steps)])
        assert has_flat_stretch(row, repeats) == ("0" * repeats in "".join(steps))


def test_missing_samples_are_no_flat_stretch():
    assert not has_flat_stretch(np.full(10, np.nan), 3)


@pytest.mark.parametrize("length", [1, 2, 5])
def test_the_extremes_are_found_wherever_they_lie(length):
    for values in itertools.permutations(range(length)):
        assert extremes(np.array(values, dtype=np.float64)) == (0, length - 1)
