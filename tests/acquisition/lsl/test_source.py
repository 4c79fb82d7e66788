"""Over real LSL. What depends on timing is in test_alignment.py."""

import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime, timedelta

import numpy as np
import pylsl
import pytest

from acquisition.channels import Channel, ChannelOptions, Role
from acquisition.frames import Frame, sample_index
from acquisition.lsl import LslSource, StreamQuery
from acquisition.lsl.library import load_pylsl
from acquisition.lsl.sender import Sender
from acquisition.recording import Annotation, Recording
from perimon_errors import InputError
from tests.support.lsl import joined, open_outlet, read_until, unique_name
from tests.support.waiting import wait_until

SECOND = np.arange(250.0)


def source_for(*names, **arguments):
    return closing(LslSource([StreamQuery(name=name) for name in names], ChannelOptions(), **arguments))


def warning_with(source, text):
    return wait_until(lambda: next((each for each in source.warnings if text in each), None), f"the warning {text!r}")


def pass_one_second(outlet, source):
    """Gives the frames, and the stamp of the last sample."""
    wait_until(outlet.have_consumers, "the source to connect")
    stamp_s = pylsl.local_clock()
    outlet.push_chunk(SECOND, stamp_s)
    return read_until(source, lambda frames: len(joined(frames, 0)) >= len(SECOND)), stamp_s


@pytest.mark.parametrize(("source_id", "later_label"), [("", "ECG"), ("amp-7", "ECG II")])
def test_a_sender_may_start_late_and_restart(source_id, later_label):
    name = f"{unique_name()} o'clock \"]"
    with source_for(name) as source:
        warning_with(source, "Waiting for an LSL stream with name")
        assert (source.read(), source.channels, source.origin) == (None, (), None)
        outlet = open_outlet(name, labels=["ECG"], unit="microvolts", source_id=source_id)
        before, first_stamp_s = pass_one_second(outlet, source)
        assert before[0].start_s == 0
        assert source.origin < datetime.now(UTC)
        assert [(each.label, each.unit, each.role) for each in source.channels] == [("ECG", "mV", Role.ECG)]
        del outlet
        warning_with(source, "Waiting for an LSL stream with name")
        outlet = open_outlet(name, labels=[later_label], unit="microvolts", source_id=source_id, channel_format="int16")
        after, second_stamp_s = pass_one_second(outlet, source)
    assert source.channels[0].label == later_label
    np.testing.assert_allclose(joined(after, 0), SECOND / 1000)
    assert after[0].start_s == pytest.approx(second_stamp_s - first_stamp_s, abs=0.1)


def test_streams_that_cannot_be_taken_are_explained_and_hold_up_no_other():
    good, twice, slow = (unique_name() for _ in range(3))
    outlets = [open_outlet(good), open_outlet(twice), open_outlet(twice, "EEG"), open_outlet(slow, rate_hz=0.001)]
    origin = datetime.now(UTC) - timedelta(hours=1)
    with source_for(twice, slow, good, origin=origin) as source:
        assert "tells them apart" in warning_with(source, f'2 LSL streams have name "{twice}"')
        assert slow in warning_with(source, "its rate is 0.001 Hz")
        assert good in warning_with(source, "sends nothing")
        frames, _ = pass_one_second(outlets[0], source)
        assert [channel.label for channel in source.channels] == [f"{good} 1"]
    assert source.origin == origin
    assert 3599 < frames[0].start_s < (datetime.now(UTC) - origin).total_seconds()


def test_of_two_streams_with_one_name_another_property_selects_the_one_that_is_not_empty():
    name = unique_name()
    empty, full = open_outlet(name, source_id="empty"), open_outlet(name, source_id="full")
    with closing(LslSource([StreamQuery(name=name, source_id="full")], ChannelOptions())) as source:
        assert source.warnings == []  # looking is no fault
        frames, _ = pass_one_second(full, source)
        assert not empty.have_consumers()
    np.testing.assert_array_equal(joined(frames, 0), SECOND)


def test_separate_streams_and_their_markers_share_one_clock():
    names = [unique_name() for _ in range(5)]
    rates_hz = (500, 125, 250)
    kinds = zip(names, ("ECG", "ABP", "EEG"), ("V", "kPa", "microvolts"), rates_hz, strict=False)
    signals = [open_outlet(name, kind, [kind], unit, rate_hz) for name, kind, unit, rate_hz in kinds]
    texts = open_outlet(names[3], "Markers", rate_hz=0, channel_format="string")
    codes = open_outlet(names[4], "Markers", rate_hz=0, channel_format="int32")
    with source_for(*names) as source:
        wait_until(lambda: source.is_complete, "all streams to be connected")
        zero_s = pylsl.local_clock()
        texts.push_sample(["occlusion " * 100_000], zero_s + 0.4)
        codes.push_sample([7], zero_s + 0.8)
        wait_until(lambda: len(source._markers._waiting) == 2, "the markers to arrive")
        for outlet, rate_hz in zip(signals, rates_hz, strict=True):
            outlet.push_chunk(np.arange(rate_hz) / rate_hz, zero_s + 1 - 1 / rate_hz)  # each value is its own time
        frames, marks = [], []

        def has_all():
            for frame in iter(source.read, None):
                frames.append(frame)
                marks.extend(source.take_marks())
            return frames and frames[-1].end_s > 0.99

        wait_until(has_all, "a second of each")
        warning_with(source, f'name "{names[0]}" is there but sends nothing')
        assert not any(name in warning for name in names[3:] for warning in source.warnings)
    assert [channel.role for channel in source.channels] == [Role.ECG, Role.ABP, Role.EEG]
    for index, (rate_hz, scale) in enumerate(zip(rates_hz, (1000, 7.50062, 1), strict=True)):
        assert joined(frames, index)[rate_hz * 4 // 5] / scale == pytest.approx(0.8, abs=0.03)
    assert [mark.start_s for mark in marks] == pytest.approx([0.4, 0.8], abs=0.03)
    assert [mark.text for mark in marks] == [("occlusion " * 10)[:99] + "…", "7"]


def test_a_marker_stream_is_found_again_after_a_restart_and_is_no_signal():
    name = unique_name()
    with source_for(name) as source:
        for _ in range(2):
            outlet = open_outlet(name, "Markers", rate_hz=0, channel_format="string")
            wait_until(outlet.have_consumers, "the source to connect")
            warning_with(source, "only markers")
            del outlet
        assert source.read() is None


class Gapped(Recording):
    name, duration_s, gaps = "gapped", 60.0, ((10.0, 50.0),)
    channels = (Channel("ECG", "mV", 250, Role.ECG),)

    def read(self, start_s, end_s):
        return Frame(start_s, end_s, (np.arange(sample_index(start_s, 250), sample_index(end_s, 250)) / 250,))


def test_a_gap_in_a_recording_that_is_sent_keeps_its_length_and_its_marks_their_place():
    name = unique_name()
    marks = [Annotation(2.5, 0.0, "Ödem"), Annotation(30.0, 0.0, "in the gap"), Annotation(55.25, 3.5, "occlusion")]
    with closing(Sender(Gapped(), name, 100, marks)) as sender, source_for(name) as source:
        sender.wait_for_receiver()
        sender.play()
        wait_until(lambda: len(source._markers._waiting) == 3, "the markers to arrive")
        frames, received = [], []
        while not frames or frames[-1].end_s < 60:
            frames.append(wait_until(source.read, "a frame"))
            received += source.take_marks()
    assert [mark._replace(start_s=round(mark.start_s, 2)) for mark in received] == marks
    assert len(joined(frames, 0)) == 20 * 250
    assert [frame.samples[0][0] for frame in frames] == [frame.start_s for frame in frames]


@pytest.mark.parametrize(
    ("channel_format", "unit", "gives_float32"),
    [("float32", "mV", True), ("double64", "mV", False), ("float32", "uV", False)],
)
def test_it_says_whether_its_values_need_rounding_to_be_recorded(channel_format, unit, gives_float32):
    outlet = open_outlet(name := unique_name(), unit=unit, channel_format=channel_format)
    with source_for(name) as source:
        wait_until(outlet.have_consumers)
        outlet.push_chunk(np.full((250, 1), 0.1))
        values = joined(read_until(source, bool), 0)
    assert source.gives_float32 == (values == values.astype(np.float32)).all() == gives_float32


def test_importing_the_package_does_not_load_liblsl():
    subprocess.run([sys.executable, "-c", "import sys, acquisition.lsl; assert 'pylsl' not in sys.modules"], check=True)


def test_a_missing_library_gives_the_remedy(monkeypatch):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    with pytest.raises(InputError, match="pip install"):
        load_pylsl.__wrapped__()


def test_settings_that_liblsl_would_silently_ignore_are_refused(monkeypatch, tmp_path):
    monkeypatch.setenv("LSLAPICFG", str(tmp_path / "missing.cfg"))
    with pytest.raises(InputError, match=r"missing\.cfg, which is not a readable file"):
        load_pylsl.__wrapped__()


def test_an_int64_stream_is_read_also_where_pylsl_refuses_to(monkeypatch):
    monkeypatch.setattr(pylsl.inlet, "fmt2pull_chunk", [*pylsl.lib.fmt2pull_chunk[: pylsl.cf_int64], unsupported])
    outlet = open_outlet(name := unique_name(), labels=["counter"], kind="Misc", channel_format="int64")
    outlet.do_push_chunk = pylsl.lib.lib.lsl_push_chunk_ltp  # which pylsl withholds on Windows too
    with source_for(name) as source:
        wait_until(outlet.have_consumers, "the source to connect")
        outlet.push_chunk(counts := np.arange(250, dtype=np.int64) - 2**40, pylsl.local_clock())
        frames = read_until(source, lambda frames: len(joined(frames, 0)) >= len(counts))
    np.testing.assert_array_equal(joined(frames, 0)[: len(counts)], counts)


def test_a_stream_that_cannot_be_read_is_not_taken_for_a_lost_sender(monkeypatch):
    monkeypatch.setattr(pylsl.StreamInlet, "pull_chunk", unsupported)
    outlet = open_outlet(name := unique_name())
    with source_for(name) as source:
        assert "not on this platform" in warning_with(source, "is there but cannot be read")
    del outlet


def unsupported(*_arguments):
    raise NotImplementedError("not on this platform")
