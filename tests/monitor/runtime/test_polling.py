import math

import numpy as np
import pytest

from acquisition import Frame
from monitor.runtime.polling import PLAIN_REST_S, Polling

SECONDS = 60


def polled(chunk_s, *, speed=1.0, is_watched=True, latency_s=lambda _now: 0.003):
    """How often a second it asks, and how long each quarter second's sample lies there until it is fetched."""
    polling, now, end_s, count, waits_s = Polling(), 0.0371, 0.0, 0, []
    while now < SECONDS:
        count, frame = count + 1, None
        if (sent_s := math.floor((now - latency_s(now)) * speed / chunk_s) * chunk_s) > end_s:
            frame = Frame(end_s, sent_s, ())
            for check_s in np.arange(math.ceil(end_s * 4), sent_s * 4) / 4:
                waits_s.append(now - latency_s(now) - (check_s // chunk_s + 1) * chunk_s / speed)
            end_s = sent_s
        now += polling.rest_s(frame, now, is_watched=is_watched) + 0.0005
    return count / SECONDS, np.array(waits_s[8:])


@pytest.mark.parametrize(("is_watched", "per_s"), [(True, 8), (False, 4)])
@pytest.mark.parametrize("chunk_s", [1 / 1024, 1 / 128, 1 / 64])
def test_short_chunks_are_fetched_seldom_and_just_in_time(chunk_s, is_watched, per_s):
    asked_per_s, waits_s = polled(chunk_s, is_watched=is_watched)
    assert asked_per_s == pytest.approx(per_s, abs=0.2)
    assert waits_s.max() < 0.045


@pytest.mark.parametrize("is_watched", [True, False])
@pytest.mark.parametrize(
    "sender",
    [
        {"chunk_s": 1 / 32},
        {"chunk_s": 7 / 64},
        {"chunk_s": 1 / 4},
        {"chunk_s": 1.0},
        {"chunk_s": 1 / 64, "speed": 0.5},
        {"chunk_s": 1 / 64, "speed": 1.002},
        {"chunk_s": 1 / 64, "speed": 10.0},
        {"chunk_s": 1 / 64, "latency_s": lambda now: 0.4 if now > 20 else 0.003},
    ],
)
def test_no_sender_s_samples_wait_long_or_are_asked_for_often(sender, is_watched):
    asked_per_s, waits_s = polled(**sender, is_watched=is_watched)
    assert asked_per_s < 16
    assert waits_s.max() < PLAIN_REST_S + 0.001
