"""Print the alarms in CTU-UHB's labours, and what foretells acidaemia there: `python -m tests.validation.labour`."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from acquisition import Role, open_recording
from algorithms.autonomic.decelerations import DecelerationDetector
from algorithms.autonomic.prsa import capacities, prepare
from algorithms.autonomic.trace import TRACE_HZ, RateTrace
from algorithms.labour.artefact import ArtefactFilter, without_doubted
from monitor.analyses.catalogue import load_profile
from tests.support.commands import public_folder
from tests.support.pipeline import analysed, episodes, trend

ACIDAEMIC_UNDER_PH, WELL_FROM_PH = 7.05, 7.2
HOUR_S = 3600
TS = (1, 4, 10, 20, 50)


def cord_ph(header):
    return float(re.search(r"#\s*pH\s+(\S+)", header.read_text())[1])


def believed_readings(header):
    recording = open_recording(header)
    index = [channel.role for channel in recording.channels].index(Role.FHR)
    readings = RateTrace(recording.channels[index].rate_hz).process(
        recording.read(0, recording.duration_s).samples[index]
    )
    return without_doubted(readings, ArtefactFilter().process(readings))


def last_hour_dc_ms(readings, decelerations):
    """For each T, of the whole hour and then of its stable stretches."""
    times_s, _, rr_ms, _ = np.array(readings).T
    hour = prepare(times_s, rr_ms, sample_s=1 / TRACE_HZ).between(times_s[-1] - HOUR_S, times_s[-1])
    stable = hour.without_decelerations((each.start_s, each.time_s) for each in decelerations)
    return np.concatenate([capacities(series, TS).deceleration_ms for series in (hour, stable)])


def auc_with_interval(cases, controls, draws=10_000):
    """The chance that a case lies above a control, and its 95% interval from resampling each group."""
    above = (cases[:, np.newaxis] > controls) + (cases[:, np.newaxis] == controls) / 2
    rng = np.random.default_rng(0)
    rows, columns = (rng.multinomial(count, np.full(count, 1 / count), draws) / count for count in above.shape)
    return above.mean(), *np.percentile(np.sum(rows @ above * columns, axis=1), [2.5, 97.5])


class Labour(NamedTuple):
    ph: float
    hours: float
    alarms: list
    score: float


def monitored(header):
    with open_recording(header) as recording:
        results = analysed(recording, "fetal-human", chunk_s=3600)
    scores = [-np.inf, *trend(results, "acidaemia_score")[1]]
    return Labour(cord_ph(header), recording.duration_s / HOUR_S, episodes(results), scores[-1])


def set_aside(headers):
    """Every third of each outcome. The alarms' rules were not tuned on these."""
    outcomes = {
        header: np.searchsorted([ACIDAEMIC_UNDER_PH, WELL_FROM_PH], cord_ph(header), "right") for header in headers
    }
    return [header for outcome in range(3) for header in [each for each in headers if outcomes[each] == outcome][2::3]]


def by_outcome(labours):
    """Those that ended well, and the acidaemic ones."""
    return [each for each in labours if each.ph >= WELL_FROM_PH], [
        each for each in labours if each.ph < ACIDAEMIC_UNDER_PH
    ]


def alarms_an_hour(labours):
    hours = sum(labour.hours for labour in labours)
    counts = Counter(alarm.name for labour in labours for alarm in labour.alarms)
    return {name: count / hours for name, count in counts.most_common()}


def with_red(labours):
    return sum(any(alarm.priority == "high" for alarm in labour.alarms) for labour in labours)


def score_auc(labours):
    scores, is_case = (
        np.array([each.score for each in labours]),
        np.array([each.ph < ACIDAEMIC_UNDER_PH for each in labours]),
    )
    return auc_with_interval(scores[is_case], scores[~is_case])


def print_alarms(headers):
    labours = {header: monitored(header) for header in headers}
    for title, chosen in (("All", headers), ("Set aside", set_aside(headers))):
        well, acidaemic = by_outcome(group := [labours[header] for header in chosen])
        rates = alarms_an_hour(well)
        print(f"{title}: {sum(rates.values()):.2f} an hour,", {name: round(rate, 2) for name, rate in rates.items()})
        print(f"  red in {with_red(well)} of {len(well)}, and in {with_red(acidaemic)} of {len(acidaemic)} acidaemic")
        print("  AUC of the score {:.2f} ({:.2f} to {:.2f})".format(*score_auc(group)))


def print_capacities(headers):
    profile = load_profile("fetal-human")
    ph, dc_ms, decelerations = [], [], []
    for header in headers:
        readings = believed_readings(header)
        found = DecelerationDetector(profile.autonomic.decelerations).process(readings)
        ph.append(cord_ph(header))
        dc_ms.append(last_hour_dc_ms(readings, found))
        decelerations += found
    is_case = np.array(ph) < ACIDAEMIC_UNDER_PH
    print("| DC of | T | Acidaemic, others | Medians, ms | AUC | 95% interval |\n|---|---|---|---|---|---|")
    labels = [f"{part} | {t}" for part in ("Whole hour", "Stable stretches") for t in TS]
    for label, values in zip(labels, np.transpose(dc_ms), strict=True):
        cases, controls = (values[group & np.isfinite(values)] for group in (is_case, ~is_case))
        auc, low, high = auc_with_interval(cases, controls)
        groups = f"{len(cases)}, {len(controls)} | {np.median(cases):.2f}, {np.median(controls):.2f}"
        print(f"| {label} | {groups} | {auc:.2f} | {low:.2f} to {high:.2f} |")
    taus_s = np.array([(each.onset_tau_s, each.recovery_tau_s) for each in decelerations])
    print(f"{len(taus_s)} decelerations; time constants of onset and recovery fitted in", np.isfinite(taus_s).sum(0))


def main():
    headers = sorted(public_folder().glob("ctu-uhb/*.hea"))
    print_alarms(headers)
    print_capacities(headers)


if __name__ == "__main__":
    main()
