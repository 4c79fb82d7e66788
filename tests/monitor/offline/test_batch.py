import json
import os
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
import pytest

from acquisition.channels import Channel, ChannelOptions
from acquisition.formats.edf import write_edf
from acquisition.formats.perimon.writer import RecordingWriter
from acquisition.frames import Frame, sample_index
from monitor.analyses.catalogue import ProfileChoice
from monitor.offline.analysis import usual_chunk_s
from monitor.offline.batch import Job, analyse_all
from monitor.storage.fingerprint import fingerprint
from monitor.storage.manifest import read_manifest
from tests.support.excel import files_in, open_in_excel
from tests.support.pipeline import lamb


@pytest.fixture
def job(tmp_path):
    write_edf(lamb(duration_s=12), tmp_path / "a.edf")
    return Job(tmp_path / "a.edf", ChannelOptions(rate_hz=7), ProfileChoice(), tmp_path / "out/a")


def is_kept(job, **arguments):
    (outcome,) = analyse_all([job], **arguments)
    assert outcome.error is None
    return outcome.kept


def test_whole_results_are_kept_with_their_warnings_unless_forced(job):
    (first,) = analyse_all([job])
    heard = []
    assert list(analyse_all([job], on_warning=lambda _, text: heard.append(text))) == [replace(first, kept=True)]
    assert heard == first.warnings != []
    assert not is_kept(job, force=True)


def test_results_are_made_again_after_any_change(job, monkeypatch):
    def as_an_earlier_release_wrote_it():
        path = job.folder / "analysis.json"
        path.write_text(json.dumps({k: v for k, v in json.loads(path.read_text()).items() if k != "receipt"}))

    is_kept(job)
    for change in (
        lambda: os.utime(job.path, (1, 1)),
        lambda: (job.folder / "beats.csv").write_text("time_s\n"),
        lambda: (job.folder / "alarms.csv").unlink(),
        lambda: (job.folder / "analysis.json").write_text("{"),
        lambda: monkeypatch.setattr("monitor.storage.fingerprint._program_digest", lambda: "another"),
        as_an_earlier_release_wrote_it,
    ):
        change()
        assert (is_kept(job), is_kept(job)) == (False, True)
    job = replace(job, options=ChannelOptions(scales={"ecg": -1}))
    assert not is_kept(job)
    assert not is_kept(replace(job, choice=ProfileChoice(None, {"limits.rate_low_bpm": "90"})))


@pytest.mark.parametrize("opened", ["r.hea", "r", "."])
def test_a_change_to_any_file_of_a_recording_counts(tmp_path, opened):
    (tmp_path / "r.hea").write_text("r 1 250\nsignals.dat 16 200 16 0 0 0 0 ECG\n")
    prints = set()
    for size in (2, 4):
        (tmp_path / "signals.dat").write_bytes(bytes(size))
        prints.add(fingerprint(tmp_path / opened, ChannelOptions(), ProfileChoice()))
    assert len(prints) == 2


def test_a_batch_picks_up_where_it_stopped_and_workers_write_the_same(job, tmp_path):
    is_kept(job)
    jobs = [
        replace(job, path=tmp_path / "gone.edf", folder=tmp_path / "gone"),
        job,
        replace(job, folder=tmp_path / "b"),
    ]
    progress = []
    gone, kept, fresh = analyse_all(jobs, workers=1, on_progress=progress.append)
    assert "gone.edf does not exist" in str(gone.error)
    assert (kept.kept, fresh.kept, fresh.receipt.tables) == (True, False, kept.receipt.tables)
    assert (progress, progress[-1]) == (sorted(progress), 3)


@pytest.mark.parametrize("is_opened_meanwhile", [False, True])
@pytest.mark.parametrize("name", ["trends.csv", "analysis.json"])
def test_a_table_that_is_open_in_excel_leaves_all_results_as_they_were(job, name, is_opened_meanwhile):
    def open_table(_share=0):
        if not opened:
            opened.append(excel.enter_context(open_in_excel(job.folder / name)))

    is_kept(job)
    before, opened = files_in(job.folder), []
    write_edf(lamb(duration_s=15), job.path)
    with ExitStack() as excel:
        if not is_opened_meanwhile:
            open_table()
        (outcome,) = analyse_all([job], on_progress=open_table)
    assert f"{name} cannot be written" in str(outcome.error)
    assert files_in(job.folder) == before
    assert not is_kept(job)
    assert files_in(job.folder).keys() == before.keys()
    assert files_in(job.folder) != before


def test_a_live_bed_s_recording_is_analysed_across_a_clock_that_was_set_right_by_decades(job, tmp_path):
    source, writer, leap_s = lamb(duration_s=20, roles=["ecg"]), RecordingWriter(tmp_path / "stay"), 1.77e9 + 0.123
    samples, rate_hz = source.read(0, 20).samples[0], source.channels[0].rate_hz
    for start_s in (0, leap_s):
        count = sample_index(start_s + 19, rate_hz) - sample_index(start_s, rate_hz)
        writer.write(Frame(start_s, start_s + 19, (samples[:count],)), source.channels[:1], None)
    writer.close()
    assert not is_kept(replace(job, path=tmp_path / "stay", options=ChannelOptions()))
    beats_s = np.loadtxt(job.folder / "beats.csv", delimiter=",", skiprows=1, usecols=0)
    before_s, after_s = beats_s[beats_s < leap_s], beats_s[beats_s > leap_s] - leap_s
    assert after_s[-30:] == pytest.approx(before_s[-30:], abs=0.005)
    assert read_manifest(job.folder).duration_s == leap_s + 19


@pytest.mark.parametrize(
    ("count", "rate_hz", "chunk_s"), [(1, 4, 180), (8, 1000, 180), (12, 1000, 120), (64, 5000, 60)]
)
def test_the_more_samples_a_recording_has_the_less_of_it_is_read_at_a_time(count, rate_hz, chunk_s):
    assert usual_chunk_s(count * [Channel("EEG", "uV", rate_hz)]) == chunk_s
