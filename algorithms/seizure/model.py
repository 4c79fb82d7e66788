"""From cleaned epochs to smoothed probabilities, in the same way live and in training."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

import numpy as np

from algorithms.arrays import Floats
from algorithms.seizure import published, rhythm
from algorithms.seizure.classifiers import Network, SupportVectorMachine
from algorithms.seizure.templates import Template, delayed, envelope

FeatureSetName = Literal["rhythm", "published"]
Averaging = Literal["log-odds", "probability"]
LARGEST_LOG_ODDS = 4.0  # no single epoch may outweigh the others in an average
_ROWS_AT_ONCE = 128


class Model(Protocol):
    """What the detector runs. Its methods take arrays by consecutive epoch and by derivation."""

    @property
    def averaging(self) -> Averaging: ...

    @property
    def feature_count(self) -> int: ...

    @property
    def history_epochs(self) -> int:
        """How many earlier epochs' features the log-odds of one depend on."""

    def features(self, eeg_uv: Floats) -> Floats:
        """Replaces the last axis, an epoch's samples, with what is kept of them. Artefact stays NaN."""

    def log_odds(self, features: Floats, skip: int = 0) -> Floats:
        """For each epoch and derivation, but for the first `skip` epochs, which are only history."""


class FeatureSet(NamedTuple):
    names: tuple[str, ...]
    compute: Callable[[Floats], Floats]


FEATURE_SETS: Mapping[FeatureSetName, FeatureSet] = {
    "rhythm": FeatureSet(rhythm.FEATURES, rhythm.rhythm_features),
    "published": FeatureSet(published.FEATURES, published.published_features),
}


def features_of(eeg_uv: Floats, feature_set: FeatureSetName) -> Floats:
    """Replaces the last axis, an epoch's samples, with its features. Artefact stays NaN."""
    names, compute = FEATURE_SETS[feature_set]
    usable = ~np.isnan(eeg_uv[..., 0])
    if usable.size and usable.all():  # as a rule, and then nothing has to be copied
        return compute(eeg_uv.reshape(-1, eeg_uv.shape[-1])).reshape(*usable.shape, -1)
    features = np.full((*usable.shape, len(names)), np.nan)
    if usable.any():
        features[usable] = compute(eeg_uv[usable])
    return features


@dataclass(frozen=True)
class Scaling:
    centres: Floats
    spreads: Floats

    def apply(self, features: Floats) -> Floats:
        return (features - self.centres) / self.spreads


@dataclass(frozen=True)
class Trending:
    """The onset and the end template, and the scaling of their envelope."""

    templates: tuple[Template, ...]
    scaling: Scaling

    def appended_to(self, scaled: Floats) -> Floats:
        return np.concatenate([scaled, self.scaling.apply(envelope(scaled, self.templates)[..., None])], axis=-1)


@dataclass(frozen=True)
class FeatureModel:
    """A `Model` that classifies a set of features, in each derivation alone."""

    feature_set: FeatureSetName
    scaling: Scaling
    trending: Trending | None
    classifier: Network | SupportVectorMachine
    averaging: Averaging

    @property
    def feature_count(self) -> int:
        return len(self.scaling.centres)

    @property
    def history_epochs(self) -> int:
        return 2 * max(max(template.widths) for template in self.trending.templates) if self.trending else 0

    def features(self, eeg_uv: Floats) -> Floats:
        return features_of(eeg_uv, self.feature_set)

    def log_odds(self, features: Floats, skip: int = 0) -> Floats:
        scaled = self.scaling.apply(features)
        inputs = (self.trending.appended_to(scaled) if self.trending else scaled)[skip:]
        return classified(self.classifier, inputs)


def classified(classifier: Network | SupportVectorMachine, inputs: Floats) -> Floats:
    """Replaces the last axis with the log-odds."""
    rows = inputs.reshape(-1, inputs.shape[-1])
    log_odds = np.empty(len(rows))
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        log_odds[first : first + _ROWS_AT_ONCE] = classifier.log_odds(rows[first : first + _ROWS_AT_ONCE])
    return log_odds.reshape(inputs.shape[:-1])


def smoothed(log_odds: Floats, epochs: int, averaging: Averaging) -> Floats:
    """Probabilities after a trailing average; NaN for an epoch with artefact.

    As published, probabilities are averaged over the epochs that have one. Among log-odds a missing epoch counts as
    even odds, so that a lone epoch between artefacts cannot reach the threshold.
    """
    values = np.clip(log_odds, -LARGEST_LOG_ODDS, LARGEST_LOG_ODDS) if averaging == "log-odds" else logistic(log_odds)
    total, count = values.copy(), np.ones_like(values)
    for back in range(1, epochs):
        earlier = delayed(values, back)
        known = ~np.isnan(earlier)
        total += np.where(known, earlier, 0.0)
        count += known
    return logistic(total / epochs) if averaging == "log-odds" else total / count


def logistic(log_odds: Floats) -> Floats:
    return np.asarray(0.5 + 0.5 * np.tanh(log_odds / 2))
