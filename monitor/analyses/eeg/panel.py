"""What the screen needs to know of the background besides its trends."""

import math
from collections.abc import Sequence

from algorithms.eeg.aeeg import Margins, RecentMargins
from algorithms.eeg.background import BackgroundResult
from algorithms.eeg.spectra import EDGE_WINDOW_S, SpectralEdge
from algorithms.eeg.states import edge_histogram, two_states
from algorithms.eeg.synchrony import Synchrony
from algorithms.hypoxia.recent import Recent
from monitor.analyses.eeg.montage import Derivation
from monitor.core.results import Json

HISTOGRAM_S = 7200  # as long as Szeto's recordings


class BackgroundPanel:
    def __init__(self, derivations: Sequence[Derivation], shown: Sequence[int]) -> None:
        self._derivations, self._shown = derivations, shown
        self._margins: dict[int, Margins] = {}
        self._recent = [RecentMargins() for _ in derivations]
        self._typical_uv: dict[int, tuple[float, float] | None] = {}
        self._edges_hz = Recent(HISTOGRAM_S)
        self._synchrony_excluded = ""
        self.changed = True

    def note(self, result: BackgroundResult) -> None:
        if isinstance(result, Margins):
            self._margins[result.derivation] = result
            self._typical_uv[result.derivation] = self._recent[result.derivation].typical_with(result)
        elif isinstance(result, SpectralEdge) and result.derivation in self._shown:
            self._edges_hz.move_to(result.time_s)
            if math.isfinite(result.sef90_hz):
                self._edges_hz.add(result.time_s, EDGE_WINDOW_S, result.sef90_hz)
        elif isinstance(result, Synchrony):
            self._synchrony_excluded = result.excluded
        else:
            return
        self.changed = True

    def content(self) -> Json:
        self.changed = False
        counts = edge_histogram(list(self._edges_hz.values))
        states = two_states(counts)
        return {
            "derivations": [self._described(row) for row in range(len(self._derivations))],
            "shown": [self._derivations[row].label for row in self._shown],
            "edge_counts": counts,
            "states": states._asdict() if states else None,
            "synchrony_excluded": self._synchrony_excluded,
        }

    def _described(self, row: int) -> Json:
        derivation, margins = self._derivations[row], self._margins.get(row)
        background = margins.background if margins else None
        return {
            "label": derivation.label,
            "side": derivation.side,
            "time_s": margins.time_s if margins else None,
            "sound": margins is not None and math.isfinite(margins.lower_uv),
            "background": None if background is None else background.name.lower(),
            "class_margins_uv": list(self._typical_uv.get(row) or ()),
        }
