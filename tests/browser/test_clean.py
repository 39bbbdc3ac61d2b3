"""The Clean page in a browser."""

import re
import subprocess
import sys
import zipfile

import numpy as np
import pytest
import wfdb
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.test_files import as_csv, drop, humming
from tests.pipeline import samples, sine

NAMES = ["I", "II", "III", "aVR", "aVL", "aVF", *(f"V{number}" for number in range(1, 7))]


def twelve_leads():
    _, noisy, fs_hz = humming("plux-rest", 8, {50: 0.15})
    gains = np.linspace(-1.1, 1.5, 12)
    leads = {name: gain * noisy[::2] for name, gain in zip(NAMES, gains, strict=True)}
    return as_csv(fs_hz / 2, **leads)


def assert_accessible(page):
    for scheme, width in (("dark", 390), ("light", 1366)):
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size({"width": width, "height": 768})
        found = Axe().run(page)
        assert found.violations_count == 0, found.generate_report()
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_twelve_leads_go_from_drop_to_the_file_of_clean_in_one_click(lab, tmp_path):
    (tmp_path / "twelve.csv").write_text(twelve_leads())
    drop(lab.open("/clean"), twelve_leads(), "twelve.csv")
    page = lab.page
    expect(page.locator("#headline")).to_contain_text("from 12 leads.")
    assert "mains" not in lab.query
    assert lab.plot("leads", "graph.data.length") == 24
    assert re.findall(r"^\w+(?= [mµ])", lab.text("#intervals tbody"), re.MULTILINE) == [
        *("PR", "QRS", "QT", "P", "R", "T", "ST")
    ]
    with page.expect_download() as download:
        page.click("#download-clean")
    command = [sys.executable, "-m", "ecgweb", "clean", "twelve.csv", "twelve-clean.csv"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    with zipfile.ZipFile(download.value.path()) as archive:
        assert archive.read("twelve-clean.csv") == (tmp_path / "twelve-clean.csv").read_bytes()
        report = archive.read("twelve-clean-report.html").decode()
    assert_accessible(page)

    printed = page.context.browser.new_page()
    printed.set_content(report)
    assert Axe().run(printed).violations_count == 0
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", printed.pdf(format=paper))) == 1
    printed.close()


def test_gestures_move_the_view_and_choose_the_lead(lab):
    page = lab.open("/clean?record=mitdb-100").page
    page.mouse.click(*lab.position("whole", 240, 3))
    page.wait_for_function("() => location.search.includes('zoom')")
    assert lab.plot("removed", "graph.layout.xaxis.range") == pytest.approx([238.5, 241.5], abs=1.5)

    left_s = lab.plot("leads", "graph.layout.xaxis.range[0]")
    zoomed = lab.query["zoom"]
    lab.drag(lab.position("leads", left_s + 1, 0), lab.position("leads", left_s + 2, 0))
    page.wait_for_function(
        "was => new URLSearchParams(location.search).get('zoom') != was", arg=zoomed
    )
    wanted = pytest.approx([left_s + 1, left_s + 2], abs=0.02)
    assert lab.plot("removed", "graph.layout.xaxis.range") == wanted

    x, y = lab.centre("#leads .nsewdrag >> nth=1")
    page.mouse.move(x, y)
    page.wait_for_function(
        "() => document.querySelector('#leads .js-plotly-plot')._hoverdata?.length"
    )
    page.mouse.click(x, y)
    lab.wait_for("channel", "V5")
    assert "V5" in lab.text("#beat-title")

    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.click("#copy-methods")
    expect(page.locator("#toast")).to_contain_text("copied")
    assert page.evaluate("navigator.clipboard.readText()") == lab.text("#methods")


def test_a_long_recording_is_previewed_and_its_job_can_be_cancelled_and_finished(lab, tmp_path):
    ecg, fs_hz = samples("plux-rest")
    signal = np.tile(ecg, 8) + 0.1 * sine(60, fs_hz, 480)
    wfdb.wrsamp("long", fs_hz, ["mV"], ["II"], signal[:, None], fmt=["16"], write_dir=str(tmp_path))
    page = lab.open("/clean").page
    lab.upload(tmp_path / "long.hea", tmp_path / "long.dat")
    expect(page.locator("#headline")).to_contain_text("Preview of 0 to 30 s")
    expect(page.locator("#download-clean")).to_be_disabled()
    page.click("#cancel-clean")
    expect(page.locator("#clean-status")).to_contain_text("Cancelled")
    page.click("#restart-clean")
    expect(page.locator("#headline")).to_have_text(re.compile(r"^Removed 60 Hz hum"))
    expect(page.locator("#methods")).to_contain_text("60 Hz mains")
    with page.expect_download() as download:
        page.click("#download-clean")
    with zipfile.ZipFile(download.value.path()) as archive:
        archive.extractall(tmp_path / "out")
    cleaned = wfdb.rdrecord(str(tmp_path / "out" / "long-clean")).p_signal[:, 0]
    assert np.std(cleaned - np.tile(ecg, 8)) < 0.003
