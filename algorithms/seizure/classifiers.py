"""Trained classifiers as plain numbers. Each takes rows of scaled features and gives the log-odds of a seizure.

They multiply and sum instead of taking matrix products, whose last bits depend on the number of rows.
"""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, plain
from algorithms.compiled import compiled
from algorithms.vectors import dot


@dataclass(frozen=True)
class Network:
    """One hidden layer of rectifiers."""

    hidden_weights: Floats  # by unit and feature
    hidden_biases: Floats
    output_weights: Floats
    output_bias: float

    def log_odds(self, rows: Floats) -> Floats:
        layers = map(plain, (self.hidden_weights, self.hidden_biases, self.output_weights))
        return _rectified_sums(plain(rows), *layers) + self.output_bias


@compiled
def _rectified_sums(rows: Floats, weights: Floats, biases: Floats, output_weights: Floats) -> Floats:
    sums = np.zeros(len(rows))
    for row in range(len(rows)):
        for unit in range(len(weights)):
            activity = dot(rows[row], weights[unit]) + biases[unit]
            sums[row] += 0.0 if activity < 0 else activity * output_weights[unit]  # NaN stays NaN
    return sums


@dataclass(frozen=True)
class SupportVectorMachine:
    """A radial basis function kernel, and Platt's sigmoid on the decision value."""

    support_vectors: Floats
    coefficients: Floats
    intercept: float
    gamma: float
    platt_slope: float
    platt_offset: float

    def log_odds(self, rows: Floats) -> Floats:
        distances = np.zeros((len(rows), len(self.support_vectors)))
        for ours, theirs in zip(rows.T, self.support_vectors.T, strict=True):
            distances += (ours[:, None] - theirs) ** 2
        decision = (np.exp(-self.gamma * distances) * self.coefficients).sum(axis=1) + self.intercept
        return np.asarray(self.platt_slope * decision + self.platt_offset)
