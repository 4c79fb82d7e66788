"""Seizure probabilities, events and alarms from the EEG."""

import math
from dataclasses import replace
from pathlib import Path

from acquisition.frames import Frame, sample_index
from algorithms.seizure.detector import Probabilities, SeizureDetector
from algorithms.seizure.episodes import Episodes, Seizure
from monitor.analyses.eeg.montage import Montage
from monitor.analyses.eeg.settings import EEG
from monitor.analyses.seizure.burden import BURDEN_TRENDS, BurdenMonitor
from monitor.analyses.seizure.derivations import scalp_montage
from monitor.analyses.seizure.model_file import load_model
from monitor.analyses.seizure.settings import SEIZURE
from monitor.core.alarms.alarm import Priority
from monitor.core.alarms.condition import Finding
from monitor.core.analysis import Context
from monitor.core.results import Event, Json, TrendValue
from monitor.core.stage import Findings

_REDISCOVERY_S = 30.0


def seizure_stage(context: Context) -> "SeizureStage | None":
    montage = scalp_montage(context.wiring, EEG.of(context.profile))
    return SeizureStage(context, montage) if montage.derivations else None


class SeizureStage:
    def __init__(self, context: Context, montage: Montage) -> None:
        settings = SEIZURE.of(context.profile)
        trained = load_model(settings.model)
        point = trained.points[settings.false_detections_per_h]
        self._point = replace(point, threshold=settings.threshold or point.threshold)
        self._montage, self._settings = montage, settings
        self._model_name = Path(settings.model).name
        self._labels = [derivation.label for derivation in montage.derivations]
        self._detector = SeizureDetector(montage.rate_hz, len(self._labels), trained.model, point.smoothing_epochs)
        self._episodes = Episodes(self._point)
        self._alarm = context.condition("seizure", rediscovery_s=_REDISCOVERY_S)
        self._burden = BurdenMonitor(context, settings.burden_limit_min_per_h)
        self._panel: Json | None = None
        context.announce(("seizure_probability", label) for label in self._labels)
        context.announce((name, "") for name in BURDEN_TRENDS)

    def process(self, frame: Frame, findings: Findings) -> None:
        self._burden.follow(findings.instructions, frame.start_s)
        if self._panel is None:
            self._show(None, [], findings)
        start_sample = sample_index(frame.start_s, self._montage.rate_hz)
        epochs = self._detector.process(self._montage.signals(frame), start_sample, findings.beats)
        for epoch, state in zip(epochs, self._episodes.process(epochs), strict=True):
            self._judge(epoch, state.ongoing, state.ended, findings)

    def _judge(self, epoch: Probabilities, ongoing: Seizure | None, ended: Seizure | None, findings: Findings) -> None:
        now_s, unjudged = epoch.known_s, []
        for label, value in zip(self._labels, epoch.values, strict=True):
            if math.isnan(value):
                unjudged.append(label)
            else:
                findings.trends.append(TrendValue(epoch.time_s, now_s, "seizure_probability", label, value))
        if ended:
            findings.events.append(Event("seizure", self._labels[ended.derivation], ended.start_s, ended.end_s, now_s))
            findings.alarms += self._alarm.end(now_s)
        if ongoing:
            detail = f"Strongest in {self._labels[ongoing.derivation]}"
            finding = Finding(Priority.HIGH, ongoing.probability, self._point.threshold, detail)
            findings.alarms += self._alarm.update(now_s, finding)
        elif len(unjudged) == len(self._labels):
            self._alarm.hold()
        else:  # one that stood before a restart
            findings.alarms += self._alarm.update(now_s, None)
        self._burden.update(epoch, ongoing, findings)
        self._show(ongoing, unjudged, findings)

    def _show(self, ongoing: Seizure | None, unjudged: list[str], findings: Findings) -> None:
        panel = {
            "threshold": self._point.threshold,
            "model": self._model_name,
            "burden_limit_min_per_h": self._settings.burden_limit_min_per_h,
            "since_s": ongoing.start_s if ongoing else None,
            "unjudged": unjudged,
        }
        if panel != self._panel:
            self._panel = findings.panels["seizure"] = panel
