import re
import sys

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.pipeline import samples
from tests.servers import free_port, listening

PAGES = ["/", "/tradeoff", "/papers", "/lessons"]
ADDRESSES = [
    *PAGES,
    "/?lesson=what-q-means&step=1&answer=1&tried=1&pin=q%3D2&panel=checks&centers=60,2000",
    pytest.param("/?lesson=delay&step=4&q=0", marks=pytest.mark.slow),
    pytest.param(
        "/?record=plux-50hz&highpass=0.5&overlay=beat&enlarge=overlay&centers=49,9",
        marks=pytest.mark.slow,
    ),
]
_OFFLINE = "dev_tools_disable_version_check=True, dev_tools_hot_reload=False"
_PARTS = (".legend", ".nsewdrag")
_MOUNTED = """() => !document.querySelector(
    "details .tab-content:empty, .control [aria-haspopup]:not([aria-labelledby])")"""
_UNFOLD = "document.querySelectorAll('details').forEach(each => each.open = true)"
_SIDEWAYS = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


@pytest.mark.parametrize("address", ADDRESSES)
def test_a_page_passes_axe_in_both_themes_and_fits_a_phone(lab, address):
    page = lab.open(address).page
    page.evaluate(_UNFOLD)
    page.wait_for_function(_MOUNTED)
    backgrounds = set()
    for scheme, width in (("light", 1366), ("dark", 390)):
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size({"width": width, "height": 800})
        found = Axe().run(page)
        assert found.violations_count == 0, found.generate_report()
        assert page.evaluate(_SIDEWAYS) == 0
        backgrounds.add(page.evaluate("getComputedStyle(document.body).backgroundColor"))
    assert len(backgrounds) == 2
    assert page.title().endswith("· ECG Filter Lab")


def test_the_keyboard_alone_reaches_and_works_the_controls(lab):
    page = lab.open().page

    def tab_to(selector):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return page.evaluate("getComputedStyle(document.activeElement).outlineStyle")
        pytest.fail(f"Tab never reached {selector}")

    assert tab_to("#record") == "solid"
    expect(page.locator("#record")).to_have_accessible_name("Record Rat (simulated)")
    page.keyboard.press("Enter")
    expect(page.locator("input[value=rat-model]")).to_be_focused()
    page.keyboard.press("ArrowDown")
    expect(page.locator("input[value=rat-model-anesthetized]")).to_be_focused()
    page.keyboard.press("Enter")
    lab.wait_for("record", "rat-model-anesthetized")
    tab_to("[data-setting=q] .help")
    expect(page.get_by_role("tooltip")).to_contain_text("a higher Q makes a narrower notch")
    assert tab_to("#q [role=slider]") == "solid"
    page.keyboard.press("End")
    lab.wait_for("q", "100")
    tab_to("#views button:nth-child(2)")
    page.keyboard.press("Enter")
    lab.wait_for("view", "phase")
    expect(page.get_by_role("button", name="Phase", exact=True)).to_be_focused()


def test_a_phone_opens_on_q_and_the_trace_and_everything_explains_itself(visit, hosted_url):
    lab = visit(hosted_url, 390, 844, has_touch=True, is_mobile=True).open()
    page = lab.page
    for selector in ("#q", "#score", "#trace"):
        expect(page.locator(selector)).to_be_in_viewport(ratio=1)
    for plot in ("trace", "overlay", "response"):
        legend, area = (page.locator(f"#{plot} {part}").first.bounding_box() for part in _PARTS)
        assert legend["y"] + legend["height"] <= area["y"] + 1
    page.evaluate(_UNFOLD.replace("details", ".fold"))
    expect(page.locator("#hum")).to_be_attached()
    assert page.locator(":is(.control, .measure):not(:has(.help[data-help$='.']))").count() == 0
    page.get_by_role("button", name="About Ringing").tap()
    expect(page.get_by_role("tooltip")).to_contain_text("false wave")
    expect(page.get_by_role("tooltip")).to_be_in_viewport(ratio=1)
    page.get_by_role("tooltip").tap()
    expect(page.get_by_role("tooltip")).to_have_count(0)


@pytest.mark.slow
def test_a_value_that_no_list_offers_is_explained_and_not_dropped(lab):
    for name, words in (("record", "no record"), ("filter", "Give iir-notch"), ("channel", "ECG")):
        lab.open(f"/?{name}=nobody").page.wait_for_timeout(500)
        assert words in lab.text(f"[data-setting={name}] .problem")
        assert lab.query == {name: "nobody"}
    assert lab.choose("channel", "ECG").text("#message") == ""


def test_an_unknown_address_says_so_and_leads_back(lab):
    lab.open("/nowhere").page.get_by_role("link", name="Go to Explore").click()
    expect(lab.page.locator("#score")).not_to_be_empty()
    lab.excuse("status of 404")


@pytest.mark.slow
def test_with_dashs_debug_tools_on_no_page_shows_an_error(visit, tmp_path):
    port = free_port()
    code = f"from app import app; app.run(port={port}, debug=True, use_reloader=False, {_OFFLINE})"
    folders = {"ECGWEB_DATA_DIR": tmp_path / "data", "ECGWEB_CACHE_DIR": tmp_path / "cache"}
    with listening([sys.executable, "-c", code], port, **folders):
        lab = visit(f"http://127.0.0.1:{port}").open("/?duration=5&lesson=delay&record=rat-model")
        lab.type("q", "3").choose("filter", "FIR notch").press("Pin")
        for name in ("Trade-off", "Papers", "Lessons"):
            lab.page.get_by_role("link", name=name, exact=True).click()
            expect(lab.page).to_have_title(f"{name} · ECG Filter Lab")
            lab.settle()
        expect(lab.page.locator(".dash-debug-menu__outer")).to_be_visible()
        errors = lab.page.evaluate("store.getState().error")
        assert errors["frontEnd"] + errors["backEnd"] == []
        lab.page.close()


def test_the_opening_screen_says_what_it_shows_and_offers_hum_and_the_first_lesson(lab):
    assert "Vale-Cardoso and Guimarães" in lab.open().type("q", "3").text("#intro")
    assert lab.press("Add hum").query == {"q": "3", "hum": "50"}
    assert lab.text("#intro") == ""
    lab.open().page.get_by_role("link", name="Start lesson 1").click()
    expect(lab.page.locator("#lesson")).to_contain_text("1 of")
    assert lab.query["lesson"] == "what-q-means"


def test_one_tab_and_enter_reach_the_plots(lab):
    page = lab.open().page
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Skip to the plots")).to_be_in_viewport(ratio=1)
    page.keyboard.press("Enter")
    expect(page.locator("#trace-panel .enlarge")).to_be_focused()


def test_a_size_without_a_unit_fits_its_card(lab, tmp_path):
    path = tmp_path / "volts.csv"
    signal = samples("plux-rest", 10)[0] / 200
    np.savetxt(
        path,
        np.c_[np.arange(signal.size) / 1000, signal],
        delimiter=",",
        header="time,ECG",
        comments="",
    )
    lab.open("/?highpass=0.5").open_files(path)
    assert re.fullmatch(r"\d\.\de−\d units", lab.text("#ringing-value"))
    spills = "cards => cards.some(card => card.scrollWidth > card.clientWidth)"
    for width in (1366, 1000, 390):
        lab.page.set_viewport_size({"width": width, "height": 800})
        assert not lab.page.eval_on_selector_all(".measure", spills)
