"""Notice samples that cannot be in the unit that they claim, such as EEG in volts labelled µV.

The bounds lie well outside what sick subjects and poor electrodes give, so a factor of 10 shows only in pressures.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from acquisition.channels import Channel, Role
from acquisition.frames import Samples
from acquisition.units import ROLE_UNITS

STRETCH_S = 10.0  # enough for several beats at any heart rate

_FEWEST_SAMPLES = 20
_LEAST_SHARE = 0.25  # of a role's channels; one odd channel in a whole cap is a loose electrode
_SWING_LIMITS = {Role.ECG: (0.008, 40.0), Role.EEG: (0.5, 10_000.0)}  # in the role's unit
_HIGHEST_LEVELS = {Role.ABP: 220.0, Role.AMNIOTIC: 150.0, Role.FHR: 400.0}
_PULSING_TOO_LOW_MMHG = (2.0, 12.0)  # an open line lies below this and a living subject above
_PULSE_SHARE = (0.2, 1.0)  # of the mean pressure; a flush or a closed tap has no pulse


class _Misscaling(NamedTuple):
    problem: str
    factor: str  # the likeliest correction


def amplitude_warnings(channels: Sequence[Channel], *stretches: Sequence[Samples]) -> list[str]:
    """Judge settled channels by one or more stretches of about `STRETCH_S`, each with an array per channel.

    A channel is reported only if every stretch in which it has any signal gives the same reason.
    """
    suspect: defaultdict[tuple[Role, _Misscaling], list[str]] = defaultdict(list)
    for index, channel in enumerate(channels):
        if channel.role is None or channel.role not in ROLE_UNITS:
            continue
        has_unit = channel.unit == ROLE_UNITS[channel.role].symbol
        present = (stretch[index][np.isfinite(stretch[index])] for stretch in stretches)
        findings = {_misscaling(channel.role, samples) for samples in present if _has_signal(samples)}
        # Without a unit, large numbers are a converter's counts and do no harm. Tiny ones pass for a flat line.
        if len(findings) == 1 and (finding := findings.pop()) and (has_unit or float(finding.factor) > 1):
            suspect[channel.role, finding].append(channel.label)
    counts = Counter(channel.role for channel in channels)
    return [
        _warning(role, finding, labels, counts[role])
        for (role, finding), labels in suspect.items()
        if len(labels) >= _LEAST_SHARE * counts[role]
    ]


def _has_signal(samples: Samples) -> bool:
    """A flat line says nothing about its unit, and neither does one that flickers between a few steps."""
    return any(len(np.unique(part)) >= _FEWEST_SAMPLES for part in (samples[: 4 * _FEWEST_SAMPLES], samples))


def _misscaling(role: Role, samples: Samples) -> _Misscaling | None:
    low, level, high = (float(value) for value in np.percentile(samples, [0.5, 50, 99.5], method="nearest"))
    swing, unit = high - low, ROLE_UNITS[role].symbol
    if role in _SWING_LIMITS:
        least, most = _SWING_LIMITS[role]
        if swing < least:
            return _Misscaling(f"swings by less than {least:g} {unit}", "1000" if swing > least / 1000 else "1e6")
        return _Misscaling(f"swings by more than {most:g} {unit}", "0.001") if swing > most else None
    if role is Role.ABP and not _PULSE_SHARE[0] * abs(level) < swing < _PULSE_SHARE[1] * abs(level):
        return None
    if level > _HIGHEST_LEVELS[role]:
        return _Misscaling(f"lies above {_HIGHEST_LEVELS[role]:g} {unit}", "0.1")
    if role is Role.ABP and level < -_PULSING_TOO_LOW_MMHG[1]:
        return _Misscaling("pulses below zero", "-1")
    if role is Role.ABP and _PULSING_TOO_LOW_MMHG[0] < level < _PULSING_TOO_LOW_MMHG[1]:
        return _Misscaling(f"pulses below {_PULSING_TOO_LOW_MMHG[1]:g} {unit}", "10")
    return None


def _warning(role: Role, finding: _Misscaling, labels: Sequence[str], role_count: int) -> str:
    names = ", ".join(f'"{label}"' for label in labels)
    key = role if len(labels) == role_count > 1 else labels[0]
    return (
        f"{names}: the signal {finding.problem}, which is unlikely for {role}. If its unit or scale is wrong, give the "
        f'true one with --unit or a factor, as in --scale "{key}={finding.factor}" (in a ward file: units, scales).'
    )
