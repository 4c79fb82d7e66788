"""Real newborns' seizures on the review screen."""

import csv
import re
from datetime import datetime

import numpy as np
import pytest
from playwright.sync_api import expect

from acquisition import open_recording
from acquisition.formats.edf import write_edf
from monitor import load_profile
from monitor.offline.review.waveforms import read_waveforms
from tests.support.browser import ink
from tests.support.pipeline import InMemory
from tests.support.server import run_perimon, serving
from tests.web.scripted_ward import bed

CLIP_S = 30
NIGHT = (53, 5, 60, 53, 60, 53, 50, 60)  # clips end to end; 5 is a seizure on the left, and 50 one on the right
MISSED_AT_S = 135

# By derivation, at the default settings in a lane of 300 pixels, as on a laptop: its usual height in rows, and
# whether it is called off scale.
HEIGHTS = """async (json) => {
    const [{ filteredEeg }, { layOutPage }, { ordinaryUv }] = await Promise.all(
        ["past-page", "page", "sensitivity"].map((name) => import(`./eeg/${name}.js`)));
    const rows = JSON.parse(json).map((waveform) => filteredEeg(waveform, [0, 30]));
    const plot = { right: 950, top: 0, bottom: 300, rem: 14, mm: 96 / 25.4 };
    const { lines, rowPx, uvPerPx } = layOutPage(rows, ordinaryUv(rows.map((row) => row.usualUv)), plot);
    return Object.fromEntries(lines.map((line) => [line.label, [line.usualUv / uvPerPx / rowPx, line.note]]));
}"""


def clip(public_data, record):
    with open_recording(public_data / f"helsinki/{record}.edf") as recording:
        return InMemory.copy_of(recording)


def site_of(channel):
    return channel.label.split()[1].split("-")[0]


def heights(page, recording):
    eeg = [each for each in read_waveforms(recording, load_profile("term"), (0, CLIP_S), 2, "") if each.role == "eeg"]
    return page.evaluate(HEIGHTS, f"[{','.join(each.model_dump_json() for each in eeg)}]")


def test_the_default_gain_shows_every_named_derivation_even_with_three_more_bad_electrodes(page, ward, public_data):
    ward.open(bed("a"))
    with (public_data / "helsinki/labels.csv").open() as file:
        named = {row["record"]: row["seizure_channels"].split() for row in csv.DictReader(file)}
    named = {record: labels for record, labels in named.items() if labels}
    assert len(named) == 16
    noise = np.random.default_rng(1)
    for record, labels in named.items():
        recording = clip(public_data, record)
        as_recorded = heights(page, recording)
        # They touch 7 of the 18 derivations, and in eeg50 more are bad already.
        for channel, samples in zip(recording.channels, recording.samples, strict=True):
            if site_of(channel) in ("Fp1", "O2", "Cz"):
                samples += noise.normal(0, 500, len(samples))
        spoilt = heights(page, recording)
        sound = [label for label in labels if not re.search("Fp1|O2|Cz", label)]
        for found, wanted in ((as_recorded, labels), (spoilt, sound)):
            shown = {label: found[label] for label in wanted}
            assert all(0.6 < rows < 6 and not note for rows, note in shown.values()), (record, shown)
        assert spoilt["Cz-Pz"][1] == "Off scale"


@pytest.fixture
def night(public_data, tmp_path):
    clips = [clip(public_data, f"eeg{number}") for number in NIGHT]
    by_site = [dict(zip(map(site_of, each.channels), each.samples, strict=True)) for each in clips]
    channels = [channel for channel in clips[0].channels if channel.role == "eeg"]
    joined = [np.concatenate([each[site_of(channel)] for each in by_site]) for channel in channels]
    recording = InMemory(channels, joined)
    recording.started_at = datetime.fromisoformat("2026-03-01T03:00:00")
    write_edf(recording, tmp_path / "night.edf")
    assert (
        run_perimon("analyze", tmp_path / "night.edf", "--profile", "term", "--out", tmp_path / "out").returncode == 0
    )
    with serving("review", tmp_path / "out", data=tmp_path / "data") as server:
        yield server


def legend(page):
    expect(page.locator(".review [aria-busy=true]:visible")).to_have_count(0)
    return page.locator("[data-panel=waves] canvas").get_attribute("aria-description")


def test_a_mornings_review_of_seizures_ends_in_the_printed_report(page, night):
    page.goto(f"{night.url}#/review")
    page.get_by_label("Type").select_option(label="Seizure")
    expect(page.locator(".review-list header")).to_contain_text("2 alarms")

    # The later one, beside two bad electrodes: the alarm's derivation is marked, and they are set aside.
    strongest = page.locator(".alarm-card .why").inner_text().split()[-1]
    assert f"{strongest} (alarm)" in legend(page)
    waves = page.locator("[data-panel=waves] canvas")
    expect(waves).to_have_attribute("aria-description", re.compile(r"F3-C3 \(Off scale\)"))
    page.get_by_text("Derivations").click()
    for label in ("Fp1-F3", "F3-C3"):
        page.get_by_label(label).uncheck()
    page.get_by_label("Sensitivity").select_option(label="20 µV/mm")
    page.get_by_role("combobox", name="Paper speed").select_option(label="15 mm/s")
    page.get_by_label("Low-pass").select_option(label="30 Hz")
    assert "20 µV/mm · 15 mm/s · 0.5–30 Hz · notch 50, 60 Hz · 2 hidden" in legend(page)

    page.get_by_role("button", name="Calipers").click()
    calipers, mm = page.locator(".calipers"), 96 / 25.4
    calipers.drag_to(
        calipers, source_position={"x": 300, "y": 60}, target_position={"x": 300 + 30 * mm, "y": 60 + 10 * mm}
    )
    span, _, height = page.locator(".caliper-reading").inner_text().split(" · ")
    assert (float(span.removesuffix(" s")), float(height.removesuffix(" µV"))) == pytest.approx((2, 200), rel=0.03)
    page.keyboard.press("Escape")
    page.get_by_label("Note").fill("Right temporal, 5 Hz")
    page.get_by_role("button", name="True").click()

    # The earlier one, in a second montage too.
    expect(page.locator(".review-list header")).to_contain_text("1 reviewed")
    page.get_by_label("Montage").select_option(label="Neonatal")
    assert legend(page).startswith("EEG: Fp1-T3, T3-O1, Fp2-T4")
    assert legend(page).count("(alarm)") == 1
    page.get_by_label("Montage").select_option(label="As analysed")
    page.get_by_role("button", name="True").click()
    expect(page.locator(".review-list header")).to_contain_text("2 reviewed")

    # The aEEG and the spectrogram of the night; a click on either opens the raw EEG.
    page.get_by_role("combobox", name="Paper speed").select_option(label="Auto")
    page.get_by_label("Width").select_option(label="All")
    legend(page)
    aeeg, spectrogram = (page.locator(f"[data-panel={name}] canvas") for name in ("aeeg", "spectrogram"))
    assert min(ink(aeeg)["columns"], ink(spectrogram)["columns"]) > 0.75
    margins_px = {"left": 73, "both": 81}
    at = {"x": margins_px["left"] + (aeeg.bounding_box()["width"] - margins_px["both"]) * MISSED_AT_S / 240, "y": 20}
    aeeg.click(position=at)
    expect(page.locator(".chart-readout:visible")).to_contain_text(re.compile(r"C3-P3 [\d.–]+ µVC4-P4 [\d.–]+ µV"))
    expect(page.locator(".viewer-place")).to_have_text(re.compile(r"1 Mar 2026 03:0(1:59|2:0[01])"))
    page.keyboard.press("m")
    page.get_by_role("button", name="Mark as missed").click()
    expect(page.locator("dialog")).to_have_count(0)

    page.keyboard.press("e")
    page.get_by_role("button", name="Whole run").click()
    page.get_by_role("button", name="Report of the stay").click()
    report = page.locator(".report")
    expect(report).to_have_attribute("aria-busy", "false")
    page.get_by_label("High-pass", exact=True).select_option(label="1 Hz")
    page.emulate_media(media="print")
    expect(page.get_by_role("group", name="EEG settings")).to_be_hidden()
    for words in ("Right temporal, 5 Hz", "Missed events"):
        expect(report).to_contain_text(words)
    expect(report.locator(".burden")).to_be_visible()
    expect(report.get_by_role("img", name="aEEG", exact=True)).to_contain_text("Right C4-P4")
    strips = report.get_by_role("img", name=re.compile(r"Signals at Seizure\."))
    expect(strips).to_have_count(2)
    for words in (f"▶ {strongest}", "20 µV/mm", "1–30 Hz", "2 hidden", "negative up"):
        expect(strips.last).to_contain_text(words)
    assert page.pdf(format="A4").startswith(b"%PDF")
