"""A physiologist's whole job, before a real server: from zeroing the line to the minute table and the report."""

import csv
from datetime import datetime

import pytest
from playwright.sync_api import expect

from acquisition.formats.edf import write_edf
from acquisition.simulator import Occlusion
from tests.support.browser import checked_page, ink
from tests.support.pipeline import analysed, trend
from tests.support.server import serving
from tests.support.transducer import badly_measured
from tests.support.waiting import wait_until
from tests.web.test_bedside import MARKUP, press


def downloaded(page, name):
    with page.expect_download() as download:
        page.get_by_role("button", name=name).click()
    return list(csv.DictReader(download.value.path().read_text("utf-8").splitlines()))


def test_an_occlusion_experiment_from_zeroing_the_line_to_the_minute_table(browser, tmp_path):
    measured, true = badly_measured(Occlusion(150, 120), duration_s=400)
    measured.started_at = datetime.fromisoformat("2026-03-01T10:00:00")
    write_edf(measured, tmp_path / "lamb.edf")
    with (
        serving("replay", tmp_path / "lamb.edf", "--speed", "0.01", data=tmp_path) as server,
        checked_page(browser, ("status of 409", "status of 422")) as page,
    ):
        bed, dialog, rows = server.bed()["id"], page.locator("dialog"), page.locator(".mark-list li")

        def seek(time_s):
            server.post(f"/api/beds/{bed}/playback", paused=True, seek_s=time_s)
            server.wait_for_status("paused")
            # The page lays itself out anew, and a click meanwhile may miss. Its last number is from just before.
            wait_until(lambda: 0 < time_s - float(page.get_by_label("Position").input_value()) < 1, "the page")

        page.goto(f"{server.url}#/bed/{bed}/marks")
        seek(4)
        press(page, "Zero…")
        reading = dialog.locator(".line", has_text="Arterial").locator(".value")
        expect(reading).to_have_text("6.0")
        press(page, "Zero Arterial")
        expect(reading).to_have_text("0.0")
        seek(9)
        expect(reading).to_have_text("125.0")
        page.get_by_label("Known pressure on Arterial").fill("100")
        press(page, "Calibrate Arterial")
        expect(reading).to_have_text("100.0")
        seek(60)
        press(page, "Zero Arterial")
        expect(dialog).to_contain_text("Open the transducer to air")
        press(page, "Close")

        press(page, "Blood gas")
        dialog.get_by_label("pH", exact=True).fill("73.6")
        dialog.get_by_label("pCO2", exact=True).fill("6")
        dialog.get_by_label("Unit of pCO2").select_option("kPa")
        press(page, "Save")
        expect(dialog).to_contain_text("pH 73.6 lies outside 6 to 8")
        dialog.get_by_label("pH", exact=True).fill("7.36")
        press(page, "Save")
        expect(rows.first).to_contain_text("blood gas: pH 7.36, pCO2 6 kPa")

        seek(170.5)  # the cord was occluded 20 s ago, and nobody had a hand free
        press(page, "Occlusion")
        page.get_by_role("button", name="Correct occlusion").click()
        dialog.get_by_label("When").fill("2026-03-01T10:02:30")
        press(page, "Save")
        expect(page.locator(".timer-time")).to_have_text("0:20")
        seek(200)
        press(page, "Release")  # by mistake
        page.get_by_role("button", name="Correct release").click()
        press(page, "Withdraw")
        expect(page.locator(".timer button")).to_have_text("Release")
        seek(270)
        press(page, "Release")
        press(page, "Drug")
        dialog.get_by_label("Name of the drug").fill("adrenaline")
        dialog.get_by_label("Dose", exact=True).fill("10")
        dialog.get_by_label("Unit of the dose").select_option("µg/kg")
        press(page, "Save")
        expect(dialog).to_have_count(0)

        seek(399)
        press(page, "Earlier mark…")
        dialog.get_by_label("What happened").fill("blood gas")
        dialog.get_by_label("When").fill("2026-03-01T10:04:20")
        press(page, "Mark")
        expect(dialog).to_contain_text("It is marked")
        dialog.get_by_label("pH", exact=True).fill("7.02")
        dialog.get_by_label("Note").fill(MARKUP)
        press(page, "Save")
        expect(page.locator(".value-charts [data-name=ph]")).to_contain_text("last 7.02")
        wait_until(lambda: ink(page.locator("[data-name=ph] canvas"))["columns"] > 0.3, "the course of the pH")
        expect(rows.locator("s")).to_have_text(["release", "occlusion"])
        note = page.get_by_label("Mark with a note")
        note.fill("x" * 510)
        assert "10 over the limit" in note.evaluate("input => input.validationMessage")
        expect(note).to_have_value("x" * 510)

        press(page, "Export…")
        minutes = {int(row["from_occlusion_min"]): row for row in downloaded(page, "Minute table")}
        assert list(minutes) == list(range(-3, 5))
        assert (minutes[0]["clock_time"], minutes[0]["marks"]) == ("2026-03-01 10:02:30", "occlusion")
        assert float(minutes[1]["hr_bpm"]) < float(minutes[-1]["hr_bpm"]) - 50
        times_s, true_mmhg = trend(analysed(true, end_s=160), "map_mmhg")
        baseline_mmhg = true_mmhg[(times_s > 90) & (times_s <= 150)].mean()
        assert float(minutes[-1]["map_mmhg"]) == pytest.approx(baseline_mmhg, abs=0.3)
        assert [minutes[-2]["ph"], minutes[-2]["pco2_mmhg"], minutes[1]["ph"]] == ["7.36", "45", "7.02"]
        assert minutes[2]["dose_adrenaline_ug_per_kg"] == "10"

        chart = dialog.locator("canvas")
        chart.drag_to(chart, source_position={"x": 200, "y": 40}, target_position={"x": 400, "y": 40})
        beats_s = [float(row["time_s"]) for row in downloaded(page, "Beats")]
        assert 60 < beats_s[0] < 110 < 160 < beats_s[-1] < 220
        press(page, "Whole run")
        press(page, "Report of the stay")
        expect(page.locator(".report")).to_have_attribute("aria-busy", "false")
        expect(page.locator(".report .course")).to_have_count(2)
        expect(page.locator(".gases tbody tr")).to_have_text(["31 Mar 10:01:007.3645", "51 Mar 10:04:207.02"])
        expect(page.locator(".report-marks")).to_contain_text("Arterial zeroed: it read 6.0 mmHg")
        expect(page.locator(".report-marks")).to_contain_text(MARKUP)
