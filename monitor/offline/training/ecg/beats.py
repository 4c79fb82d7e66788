"""Trains the beat detector's network: `python -m monitor.offline.training.ecg.beats`. Needs scikit-learn.

A peak's features depend on the decisions before it. So each round runs the detector with the network of the round
before, and adds the peaks that it met, those after a mistake included, to the training set.
"""

import math
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Flags, Floats
from algorithms.ecg.beats import Beat, BeatSettings
from algorithms.ecg.qrs.decisions import track
from algorithms.ecg.qrs.detections import TIME_S
from algorithms.ecg.qrs.features import Features
from algorithms.ecg.qrs.lead import LeadDetector
from algorithms.ecg.qrs.network import INPUTS, UNITS
from algorithms.weights import Weights
from monitor.analyses.catalogue import load_profile
from monitor.offline.training.ecg.beat_examples import random_excerpt
from monitor.offline.training.ecg.datasets import Labelled, load_set, read_mit, within
from monitor.offline.training.ecg.model_file import parse_options, write_model
from monitor.offline.training.ecg.scoring import Score, score, total

EXCERPTS_BY_ROUND = (200, 700, 2600)
SHARE_BY_SET = {"mitdb": 0.8, "adfecgdb": 0.12, "picsdb": 0.08}
FOLDS = 3
NOISE_RECORD = "118e00"
NOTE = "Minutes of adult, fetal scalp and preterm ECG, altered in rhythm, shape, gain and noise. No lamb."


def initial_weights() -> dict[str, NDArray[Any]]:
    """A rule to start from: a beat is about as high as the others, and has no higher rival."""
    hidden, output = np.zeros((INPUTS + 1, UNITS)), np.zeros(UNITS + 1)
    hidden[Features._fields.index("height"), 0] = -5
    hidden[Features._fields.index("rival_height"), 1] = 15
    output[[0, 1, UNITS]] = -1, -1, 4
    return {"hidden": hidden, "output": output}


def electrode_noise(folder: Path) -> Floats:
    """What was added to the stress test's second lead; the first, which is scored, has other noise."""
    clean, noisy = read_mit(folder / "mitdb/118.hea"), read_mit(folder / f"nstdb/{NOISE_RECORD}.hea")
    spans_s = [(start_s + 1, start_s + 119) for start_s in range(300, 1700, 240)]
    noise = (noisy.ecg_mv[1] - clean.ecg_mv[1])[within(np.arange(clean.ecg_mv.shape[1]) / clean.rate_hz, spans_s)]
    return np.asarray((noise - noise.mean()) / noise.std())


def examples(excerpt: Labelled, settings: BeatSettings, weights: Weights) -> tuple[Floats, Flags]:
    """The features of each peak that the network classified, and whether that peak is the nearest to a true beat."""
    detector = LeadDetector(excerpt.rate_hz, settings, weights)
    samples_mv, taken, features_by_peak = np.ascontiguousarray(excerpt.ecg_mv[0]), 0, {}
    classified, inputs = detector.record["last_classified"], detector.record["network"]["inputs"][0]
    while taken < len(samples_mv):
        taken, _ = track(detector.record, samples_mv, 0, taken, True)
        features_by_peak[classified[0]] = inputs.astype(np.float32)
    features_by_peak.pop(0, None)
    peaks_s = np.array([detector.time_s(peak) for peak in features_by_peak])
    is_beat = np.zeros(len(peaks_s), np.bool_)
    if len(peaks_s):
        distance_s = np.abs(peaks_s - excerpt.beats_s[:, None])
        is_beat[distance_s.argmin(axis=1)[distance_s.min(axis=1) < 1.2 * settings.qrs_width_ms / 1000]] = True
    scored = ~within(peaks_s, excerpt.unscored_s)
    return np.reshape(list(features_by_peak.values()), (-1, INPUTS))[scored], is_beat[scored]


def train(records_by_set: Mapping[str, Sequence[Labelled]], noise: Floats, budget: float) -> Weights:
    from sklearn.neural_network import MLPClassifier

    rng, weights, training_set = np.random.default_rng(1), initial_weights(), []
    for count in EXCERPTS_BY_ROUND:
        for name in rng.choice(list(SHARE_BY_SET), math.ceil(budget * count), p=list(SHARE_BY_SET.values())):
            source = records_by_set[name][int(rng.integers(len(records_by_set[name])))]
            training_set.append(examples(*random_excerpt(rng, source, noise), weights))
        features, is_beat = (np.concatenate(part) for part in zip(*training_set, strict=True))
        features = features.astype(np.float32)
        mean, spread = features.mean(axis=0), features.std(axis=0)
        model = MLPClassifier([UNITS], alpha=0.02, batch_size=1024, random_state=1, warm_start=True)
        for learning_rate, epochs in ((0.01, 8), (0.002, 3), (0.0004, 2)):
            with warnings.catch_warnings(action="ignore"):  # that so few epochs do not converge
                model.set_params(learning_rate_init=learning_rate, max_iter=epochs)
                model.fit((features - mean) / spread, is_beat)
        hidden = model.coefs_[0] / spread[:, None]
        layers = {
            "hidden": np.vstack([hidden, model.intercepts_[0] - mean @ hidden]),
            "output": np.append(model.coefs_[1], model.intercepts_[1]),
        }
        weights = {name: np.round(layer.astype(float), 4) for name, layer in layers.items()}
        print(f"{len(is_beat)} peaks, {is_beat.mean():.0%} beats, loss {model.loss_:.4f}", flush=True)
    return weights


def subject(record: Labelled) -> str:
    """The stress test is made from record 118, and one infant gave several excerpts."""
    return record.name.partition("_")[0].partition("e0")[0].partition("e1")[0]


def score_with(weights: Weights, record: Labelled) -> Score:
    """Of the first lead."""
    detector = LeadDetector(record.rate_hz, load_profile(record.profile).beats, weights)
    times_s = detector.process(record.ecg_mv[0].copy(), 0)[:, TIME_S]
    return score(record, [Beat(time_s, time_s, np.nan) for time_s in times_s])


def cross_validate(records_by_set: Mapping[str, Sequence[Labelled]], noise: Floats, budget: float) -> None:
    """Score each record with a network that has not met its subject."""
    scores: dict[str, list[Score]] = {name: [] for name in records_by_set}
    subjects = [sorted({subject(record) for record in records_by_set[name]}) for name in SHARE_BY_SET]
    for fold in range(FOLDS):
        left_out = {name for of_set in subjects for name in of_set[fold::FOLDS]}
        kept = {name: [r for r in records if subject(r) not in left_out] for name, records in records_by_set.items()}
        weights = train(kept, noise, budget)
        for name, records in records_by_set.items():
            for record in (record for record in records if subject(record) in left_out):
                scores[name].append(score_with(weights, record))
                print(record.name, scores[name][-1], flush=True)
    for name, of_set in scores.items():
        print(f"{name}, subjects left out of training: F1 {total(of_set).f1:.2f}")


def main(arguments: Sequence[str] | None = None) -> None:
    sets = (*SHARE_BY_SET, "nstdb")
    options = parse_options("beats", sets, arguments)
    records_by_set = {name: list(load_set(options.data, name)) for name in sets}
    noise = electrode_noise(options.data)
    if options.cross_validate:
        cross_validate(records_by_set, noise, options.budget)
    else:
        names = {name: [record.name for record in records_by_set[name]] for name in SHARE_BY_SET}
        weights = train(records_by_set, noise, options.budget)
        write_model(options.out, "beats", weights, NOTE, {**names, "nstdb": [NOISE_RECORD]}, options.budget)


if __name__ == "__main__":
    main()
