import json
import struct

import numpy as np

from acquisition import Channel, Frame, Role
from acquisition.simulator import Asystole
from monitor import load_profile
from monitor.runtime import hub
from monitor.runtime.subscription import Subscription
from monitor.runtime.waveforms import HISTORY_S, Waveforms
from tests.support.beds import Bench
from tests.support.pipeline import lamb


def unpacked(packet):
    [length] = struct.unpack_from("<I", packet)
    assert length % 4 == 0
    return json.loads(packet[4 : 4 + length]), np.frombuffer(packet, "<f4", offset=4 + length)


def test_a_client_that_does_not_read_loses_old_vitals_and_waveforms_but_no_alarm(database):
    bench, subscription = Bench(database, lamb(Asystole(20, 8))), Subscription()
    subscription.replace({"bed": ["0"]})
    with bench.hub.mailbox() as mailbox:
        bench.play(60)
        texts, waveforms = bench.hub.collect(mailbox)
    messages = [json.loads(text) for text in texts]
    assert [message["time_s"] for message in messages if message["type"] == "vitals"] == [59.75]
    assert [message["state"] for message in messages if message.get("name") == "asystole"] == ["active", "latched"]
    _, [packet] = subscription.news(waveforms)
    assert unpacked(packet)[0]["traces"] == [{"id": "0", "rate_hz": 250, "start": 40 * 250, "count": HISTORY_S * 250}]


def test_a_mailbox_is_bounded(database, monkeypatch):
    monkeypatch.setattr(hub, "MOST_WAITING_MESSAGES", 10)
    bench = Bench(database, lamb())
    with bench.hub.mailbox() as mailbox:
        bench.play(60)
        assert (mailbox.overflowed, mailbox.texts) == (True, {})


def test_thinned_waveforms_join_up_and_keep_a_peak_of_one_sample():
    samples = np.zeros(3000)
    samples[[1001, 2002]] = 5, -7
    waveforms, subscription, received = (
        Waveforms([Channel("ECG", "mV", 1000, Role.ECG)], load_profile()),
        Subscription(),
        [],
    )
    subscription.replace({"bed": ["0", "no such trace"], "no such bed": ["0"]})
    for start in range(0, 3000, 75):
        waveforms.write(Frame(start / 1000, (start + 75) / 1000, (samples[start : start + 75],)), [])
        header, values = unpacked(subscription.news({"bed": (0, waveforms)})[1][0])
        assert (header["traces"][0]["start"], header["traces"][0]["rate_hz"]) == (len(received), 250)
        received += list(values)
    assert (len(received), max(received), min(received)) == (750, 5, -7)
    assert abs(np.argmax(received) / 250 - 1.001) < 0.008


def test_waveforms_show_a_gap_as_missing_and_know_whether_they_are_watched():
    waveforms = Waveforms([Channel("ECG", "mV", 100, Role.ECG)], load_profile())
    for start_s, end_s in (0, 1), (0, 2), (3, 4):
        waveforms.write(Frame(start_s, end_s, (np.arange(100.0 * start_s, 100 * end_s),)), [])
    assert not waveforms.is_watched
    np.testing.assert_array_equal(waveforms.read("0", 50).values, [*range(50, 200), *[np.nan] * 100, *range(300, 400)])
    assert waveforms.is_watched
