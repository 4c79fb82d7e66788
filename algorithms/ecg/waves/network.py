"""A small convolutional network that gives each point of a beat its probability of being each wave boundary.

`python -m monitor.offline.training.ecg.waves` writes its weights.
"""

import numpy as np

from algorithms.arrays import Singles
from algorithms.compiled import compiled
from algorithms.weights import Weights

BOUNDARIES = ("p_onset", "q_onset", "j", "t_end")
DILATIONS = (1, 2, 4, 8, 16, 24, 3, 1)  # how far to either side each layer looks, in rows of features


def boundary_probabilities(rows: Singles, weights: Weights) -> Singles:
    """A column for each boundary. What a column lacks of 1 is the probability that the wave is absent."""
    state = rows @ weights["entry"] + weights["entry_bias"]
    _run_layers(state, weights["look"], weights["look_bias"], weights["mix"])
    scores = np.ascontiguousarray((state @ weights["exit"] + weights["exit_bias"]).T)
    return softmax(scores.T)  # each column in one piece, which is quicker to sum


@compiled
def _run_layers(state: Singles, look: Singles, look_bias: Singles, mix: Singles) -> None:
    """Adds each layer's `activations`, mixed, to the state."""
    view, total = np.empty_like(state), np.empty_like(state)
    flat_state, flat_view, flat_total = state.reshape(-1), view.reshape(-1), total.reshape(-1)
    for layer, dilation in enumerate(DILATIONS):
        shift = min(dilation, len(state)) * state.shape[1]
        np.dot(state, look[layer, 1], total)
        for row in range(len(state)):
            for channel in range(state.shape[1]):
                total[row, channel] += look_bias[layer, channel]
        np.dot(state, look[layer, 0], view)
        _add(flat_total[shift:], flat_view)
        np.dot(state, look[layer, 2], view)
        _add(flat_total[: len(flat_total) - shift], flat_view[shift:])
        for i in range(len(flat_total)):
            flat_total[i] = max(flat_total[i], np.float32(0))
        np.dot(total, mix[layer], view)
        _add(flat_state, flat_view)


@compiled
def _add(target: Singles, values: Singles) -> None:
    for i in range(len(target)):
        target[i] += values[i]


def activations(state: Singles, weights: Weights, layer: int, shift: int) -> Singles:
    """One layer's view of each row and of the rows `shift` before and after it, as training needs it."""
    before, here, after = weights["look"][layer]
    total = state @ here + weights["look_bias"][layer]
    total[shift:] += state[:-shift] @ before
    total[:-shift] += state[shift:] @ after
    return np.asarray(np.maximum(total, 0, out=total))


def softmax(scores: Singles) -> Singles:
    """Softmax along the first axis, against a score of 0 for absence."""
    highest = np.maximum(scores.max(axis=0), 0)
    odds = np.exp(scores - highest)
    return np.asarray(odds / (odds.sum(axis=0) + np.exp(-highest)))
