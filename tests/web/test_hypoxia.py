"""The hypoxia tabs, the marks and the timer, before a real server."""

from playwright.sync_api import expect

from acquisition.formats.edf import write_edf
from acquisition.simulator import Occlusion
from tests.support.browser import ink
from tests.support.pipeline import lamb
from tests.support.server import serving
from tests.support.waiting import wait_until


def test_from_learning_through_an_occlusion_to_a_new_baseline(page, tmp_path):
    recording = lamb(Occlusion(150, 200), duration_s=300, roles=["ecg"])
    recording.annotations = []
    write_edf(recording, tmp_path / "lamb.edf")
    settings = "--set", "hypoxia.learning_s=120", "--set", "hypoxia.caveat=From <b>lambs</b>"
    with serving("replay", tmp_path / "lamb.edf", "--speed", "0.01", *settings, data=tmp_path) as server:
        bed = server.bed()["id"]

        def seek(time_s):
            server.post(f"/api/beds/{bed}/playback", paused=True, seek_s=time_s)
            server.wait_for_status("paused")

        seek(60)
        page.goto(f"{server.url}#/bed/{bed}/hypoxia")
        status, rate = page.locator(".baseline-state"), page.locator(".gauges [data-name=hr_bpm]")
        expect(status).to_contain_text("No baseline yet, so no hypoxia alarm. Learning: 4")
        expect(rate).to_contain_text("no baseline")
        expect(page.locator(".marks")).to_contain_text("No hypoxia baseline yet")
        expect(page.locator(".caveat")).to_have_text("From <b>lambs</b>")
        wait_until(lambda: ink(page.locator(".beat canvas"))["height"] > 0.3, "the averaged beat")

        seek(150)
        expect(status).to_contain_text("0 min old. Trailing")
        page.get_by_role("button", name="Occlusion").click()
        expect(page.locator(".last-mark")).to_contain_text("occlusion")
        server.post(f"/api/beds/{bed}/playback", seek_s=300)
        expect(page.locator(".timer-words")).to_have_text("Not released within the recording")
        seek(240.5)
        expect(page.locator(".timer-time")).to_have_text("1:30")
        expect(page.locator(".evidence")).to_contain_text("Heart rate")
        expect(rate).to_have_attribute("data-side", "down")
        page.get_by_role("button", name="Release").click()
        expect(page.locator(".timer-words")).to_contain_text("should rise within 20 s")
        seek(270)
        expect(page.locator(".timer-words")).to_have_text("No rise of the rate 20 s after release")
        page.get_by_label("Mark with a note").fill("<i>adrenaline</i>")
        page.keyboard.press("Enter")
        expect(page.locator(".last-mark")).to_contain_text("<i>adrenaline</i>")

        page.get_by_role("button", name="Enlarge").click()
        expect(page.locator(".trace:visible")).to_have_count(1)
        page.get_by_role("tab", name="Markers").click()
        expect(page.locator(".marker-charts .trend")).to_have_count(2)
        page.get_by_role("tab", name="Baseline").click()
        chart = page.locator(".span-picker canvas")
        for share in (0.08, 0.24):
            chart.click(position={"x": share * chart.bounding_box()["width"], "y": 40})
        page.get_by_role("button", name="Use this span").click()
        expect(status).to_contain_text("Baseline taken from")
        page.locator("input[name=hr_bpm]").fill("100")
        page.keyboard.press("Enter")
        expect(status).to_contain_text("Baseline typed in")
        assert server.get(f"/api/beds/{bed}/baseline")["values"]["hr_bpm"] == 100
        expect(status).to_contain_text("0 min old. It stays as it is")
        page.get_by_role("button", name="Learn again").click()
        expect(status).to_contain_text("Learning a new one: 0%")
        page.keyboard.press("Escape")
        expect(page.locator(".trace:visible")).to_have_count(2)


def test_a_frozen_baseline_says_when_it_has_gone_stale(page, tmp_path):
    write_edf(lamb(duration_s=800, roles=["ecg"]), tmp_path / "lamb.edf")
    settings = "--set", "hypoxia.learning_s=60", "--set", "hypoxia.stale_s=600"
    with serving("replay", tmp_path / "lamb.edf", "--speed", "0.01", *settings, data=tmp_path) as server:
        bed = server.bed()["id"]
        server.post(f"/api/beds/{bed}/playback", paused=True, seek_s=100)
        server.wait_for_status("paused")
        page.goto(f"{server.url}#/bed/{bed}/baseline")
        page.get_by_role("button", name="Freeze baseline").click()
        expect(page.locator(".baseline-state")).to_contain_text("It stays as it is")
        expect(page.get_by_role("button", name="Freeze baseline")).to_be_hidden()
        server.post(f"/api/beds/{bed}/playback", paused=True, seek_s=760)
        expect(page.locator(".baseline-state")).to_contain_text("11 min old and stale")
        expect(page.locator(".marks")).to_contain_text("Stale hypoxia baseline: 11 min old")
        warning_colour = page.locator(".baseline-state").evaluate("line => getComputedStyle(line).color")
        expect(page.locator(".marks .learning")).to_have_css("color", warning_colour)
