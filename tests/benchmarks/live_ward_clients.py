"""The senders and the dashboards of `live_ward`."""

import asyncio
import json
import os
import struct
import sys
import time
from array import array
from collections import defaultdict

import numpy as np
from websockets.asyncio.client import connect

from acquisition.lsl.description import write_description
from acquisition.lsl.library import load_pylsl, open_outlet
from acquisition.simulator import Simulation

RATE_HZ = 1000
CHUNK = 20  # samples
LAP_S = 120  # the signal then repeats
LAST_CALL_S = 2
CHECKS_PER_S = 4
LONGEST_LAG = 4000  # samples; an epoch of EEG ends every 4 s
BED_SHIFT = 3571  # samples between one bed's signal and the next's, so that their beats do not coincide


def lap():
    """The channels, and their samples in rows."""
    lamb = Simulation(duration_s=LAP_S, rate_hz=RATE_HZ)
    return lamb.channels, np.column_stack(lamb.read(0, LAP_S).samples).astype(np.float32)


def sent(samples, bed, first, count):
    return samples[np.arange(first + bed * BED_SHIFT, first + bed * BED_SHIFT + count) % len(samples)]


def let_threads_wait():
    """liblsl wakes an outlet's thread for each sample. If that ran at once, the senders would cost twice as much."""
    if sys.platform == "linux":
        os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))


def lags(bed_count, is_apart):
    """In samples, how much later each bed starts. If all start together, their analyses fall due together."""
    return CHUNK * np.random.default_rng(0).integers(0, LONGEST_LAG // CHUNK if is_apart else 1, bed_count)


def send(names, pipe, is_apart=False):
    """Starts once every bed listens, tells when, and when asked to stop tells how many samples the first could get."""
    let_threads_wait()
    pylsl, (channels, samples), outlets = load_pylsl(), lap(), []
    for name in names:
        info = pylsl.StreamInfo(name, "Physio", len(channels), RATE_HZ, "float32", name)
        write_description(info, channels, 1.0)
        outlets.append(open_outlet(info, max_buffered=30))
    while not all(outlet.have_consumers() for outlet in outlets):
        time.sleep(0.05)
    twice, own_lags = np.concatenate((samples, samples)), lags(len(names), is_apart).tolist()
    started_at, first_stamp_s, count = time.time(), pylsl.local_clock(), 0
    pipe.send(started_at)
    while not pipe.poll(max(0.0, started_at + (count + CHUNK) / RATE_HZ - time.time())):
        for bed, (outlet, lag) in enumerate(zip(outlets, own_lags, strict=True)):
            if count >= lag:
                first = (count - lag + bed * BED_SHIFT) % len(samples)
                outlet.push_chunk(twice[first : first + CHUNK], first_stamp_s + (count + CHUNK - 1) / RATE_HZ)
        count += CHUNK
    pipe.recv()
    pipe.send(count)
    pipe.recv()  # an outlet that closes drops what is under way


async def watch(url, wanted, span, started_at, vitals=None):
    """For each packet, when it came, and the start, the count and the rate of its first trace.

    `vitals` gets, by bed, when each of its numbers came and of which moment they were.
    """
    packets, latest_at = array("d"), max(started_at.values())  # flat, or collecting garbage would add to the delays
    async with connect(url, proxy=None, max_size=None, open_timeout=120) as socket:
        await socket.send(json.dumps({"type": "subscribe", "waveforms": wanted}))
        async for message in socket:
            now = time.time()
            if isinstance(message, bytes):
                header = json.loads(message[4 : 4 + struct.unpack_from("<I", message)[0]])
                trace = header["traces"][0]
                packets.extend((now - started_at[header["bed"]], trace["start"], trace["count"], trace["rate_hz"]))
            elif vitals is not None:
                for each in json.loads(message):
                    if each["type"] == "vitals":
                        vitals[each["bed"]].extend((now - started_at[each["bed"]], each["time_s"]))
            if now - latest_at > span[1] + LAST_CALL_S:
                break
    return np.reshape(packets, (-1, 4))


def delays_s(packets, span):
    """Of each value whose sample was taken within that span of signal time, from then until its packet came."""
    counts = packets[:, 2].astype(int)
    arrived_s, first, rate_hz = (np.repeat(packets[:, column], counts) for column in (0, 1, 3))
    taken_s = (first + np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)) / rate_hz
    return (arrived_s - taken_s)[(taken_s >= span[0]) & (taken_s < span[1])].astype(np.float32)


def alarm_delays_s(vitals, span):
    """From each moment at which a bed checks its alarms, until the numbers that it sends with them came."""
    arrived_s, times_s = np.reshape(vitals, (-1, 2)).T
    checks_s = np.arange(*span, 1 / CHECKS_PER_S)
    return np.append(arrived_s, np.inf)[np.searchsorted(times_s, checks_s)] - checks_s


def watch_all(url, subscriptions, span, started_at):
    """The delays of the waveforms, and those of the alarms at the first client. `started_at` is by bed."""
    vitals = defaultdict(lambda: array("d"))

    async def together():
        first, *others = subscriptions
        watching = (watch(url, wanted, span, started_at) for wanted in others)
        return await asyncio.gather(watch(url, first, span, started_at, vitals), *watching)

    waveforms_s = np.concatenate([delays_s(packets, span) for packets in asyncio.run(together())])
    return waveforms_s, np.concatenate([alarm_delays_s(vitals[bed], span) for bed in subscriptions[0]])
