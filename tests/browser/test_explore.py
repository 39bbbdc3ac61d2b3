import json
import subprocess
import sys

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import signal as dsp

import ecgweb
from ecgweb.filters.export import export
from ecgweb.filters.families import FAMILIES
from ecgweb.settings.kinds import write
from tests.pipeline import designed

THUMB = "#q [role=slider]"
RESIDUAL_REACH = "graph.layout.yaxis2.range[1]"


def score(record="rat-model", **settings):
    return pytest.approx(ecgweb.score(record, **settings).residual_energy, rel=1e-9)


def assert_overlay_shows(lab, **settings):
    expected = ecgweb.score("rat-model", **settings)
    time_s, drawn = map(np.array, lab.curve("overlay", "Filtered"))
    samples = np.rint(time_s * expected.fs_hz).astype(int)
    np.testing.assert_allclose(drawn, expected.output[samples], atol=1e-4)


def test_the_first_screen_holds_all_three_plots_and_the_commands_score(lab):
    lab.open()
    command = [sys.executable, "-m", "ecgweb", "score", "rat-model", "--json"]
    printed = json.loads(subprocess.check_output(command))
    assert lab.score == pytest.approx(printed["residual_energy"], rel=1e-12)
    for selector in ("#score", "#trace", "#overlay", "#response"):
        expect(lab.page.locator(selector)).to_be_in_viewport(ratio=1)
    assert min(lab.height("trace"), lab.height("overlay")) >= 140
    assert lab.height("response") >= 190
    assert lab.page.evaluate("document.documentElement.scrollHeight") == 768
    assert lab.text("#message") == ""
    assert "simulated" in lab.text("#record")
    assert lab.query == {}


def test_a_drag_updates_as_it_goes_and_ends_where_it_was_released(lab):
    lab.open()
    first_score, axes = lab.score, lab.plot("overlay", "graph.layout.yaxis.range")
    first_reach = lab.plot("overlay", RESIDUAL_REACH)
    x, y = lab.centre(THUMB)
    lab.page.mouse.move(x, y)
    lab.page.mouse.down()
    lab.page.mouse.move(x + 40, y, steps=10)
    expect(lab.page.locator("#score")).not_to_have_attribute("data-value", repr(first_score))
    lab.page.mouse.move(x - 70, y, steps=30)
    assert lab.plot("overlay", RESIDUAL_REACH) == first_reach
    assert max(lab.curve("overlay", "Residual")[1]) > first_reach
    lab.page.mouse.up()
    lab.page.wait_for_timeout(400)
    q = lab.page.input_value("#q-box")
    lab.wait_for("q", q)
    assert float(q) == pytest.approx(
        10 ** float(lab.page.get_attribute(THUMB, "aria-valuenow")), 0.02
    )
    assert float(q) < 4
    assert lab.score == score(q=q)
    assert_overlay_shows(lab, q=q)
    assert lab.plot("overlay", "graph.layout.yaxis.range") == axes
    assert max(lab.curve("overlay", "Residual")[1]) < lab.plot("overlay", RESIDUAL_REACH)


def test_a_line_drawn_in_haste_lies_where_plotly_then_draws_it(lab):
    lab.open().page.evaluate(
        """() => {
            const paths = document.querySelectorAll("#overlay .scatterlayer .js-line");
            window.drawn = [];
            new MutationObserver(() => drawn.push(paths[2].getAttribute("d")))
                .observe(paths[2], {attributeFilter: ["d"]});
        }"""
    )
    lab.page.focus(THUMB)
    lab.page.keyboard.press("PageUp")
    lab.page.wait_for_function("() => drawn.length === 2")
    ours, plotlys = (
        np.array([pair.split(",") for pair in path[1:].split("L")], float).T
        for path in lab.page.evaluate("drawn")
    )
    assert ours.shape[1] > plotlys.shape[1] > 50
    inside = (plotlys[0] >= ours[0, 0]) & (plotlys[0] <= ours[0, -1])
    np.testing.assert_allclose(np.interp(plotlys[0], *ours)[inside], plotlys[1, inside], atol=0.1)


def test_without_plotlys_internals_the_lines_move_by_its_public_call(lab):
    lab.open().page.evaluate(
        """() => {
            const graph = document.querySelector("#overlay .js-plotly-plot");
            const search = graph.querySelectorAll.bind(graph);
            graph.querySelectorAll = css => css.endsWith(" .js-line") ? [] : search(css);
            const paths = () => document.querySelectorAll("#overlay .scatterlayer .js-line");
            window.drawn = [paths()[2].getAttribute("d")];
            new MutationObserver(() => drawn.push(paths()[2].getAttribute("d")))
                .observe(paths()[2], {attributeFilter: ["d"]});
        }"""
    )
    lab.page.focus(THUMB)
    lab.page.keyboard.press("PageUp")
    lab.wait_for("q", "15.8").page.wait_for_timeout(500)
    before, after = lab.page.evaluate("drawn")
    # Plotly leaves out the points that lie on a straight stretch, and we do not.
    assert before != after
    assert 50 < after.count("L") < len(lab.curve("overlay", "Residual")[0]) - 100
    assert_overlay_shows(lab, q=15.8)


def test_a_change_of_q_is_one_request(lab):
    lab.open().page.focus(THUMB)
    requests = []
    lab.page.on("request", listener := lambda request: requests.append(request.url))
    lab.page.keyboard.press("ArrowRight")
    lab.wait_for("q", "10.5").page.wait_for_timeout(400)
    lab.page.remove_listener("request", listener)
    assert len(requests) == 1


def test_a_slow_reply_never_overwrites_a_newer_one(lab):
    lab.open()
    held = lab.hold("explore")
    lab.page.focus(THUMB)
    for _ in range(6):
        lab.page.keyboard.press("ArrowRight")
        lab.page.wait_for_timeout(60)
    lab.page.wait_for_function("() => location.search === '?q=13.2'")
    assert len(held) == 1
    lab.release()
    assert lab.score == score(q=13.2)


def test_the_box_follows_the_slider_there_and_back_and_back_undoes_it(lab):
    lab.open().page.focus(THUMB)
    for key, q in (("ArrowRight", "10.5"), ("ArrowLeft", "10"), ("PageUp", "15.8")):
        lab.page.keyboard.press(key)
        expect(lab.page.locator("#q-box")).to_have_value(q)
    lab.wait_for("q", "15.8")
    # A slow machine may have made each key a step of its own.
    while "q" in lab.query:
        lab.page.go_back()
    lab.wait_for("q", None).page.wait_for_timeout(400)
    assert (lab.query, lab.page.input_value("#q-box"), lab.score) == ({}, "10", score())


def test_typing_q_moves_the_slider_and_keeps_every_digit(lab):
    lab.open().type("q", "31.623")
    expect(lab.page.locator(THUMB)).to_have_attribute("aria-valuetext", "31.623")
    assert float(lab.page.get_attribute(THUMB, "aria-valuenow")) == pytest.approx(1.5, abs=0.01)
    lab.page.wait_for_timeout(400)
    assert lab.score == score(q=31.623)


def test_switching_record_and_family_and_typing_centres_survives_a_reload(lab):
    lab.open().choose("record", "Human at rest (PLUX)").choose("filter", "FIR notch")
    lab.type("centers", "50, 100").type("taps", "501")
    expected = score("plux-rest", filter="fir-notch", centers=(50, 100), mains=50, taps=501)
    assert lab.score == expected
    assert np.diff(lab.plot("trace", "graph.layout.xaxis.range")) == pytest.approx(3)
    address = lab.query
    lab.page.reload()
    assert lab.score == expected
    assert lab.page.input_value("#centers") == "50, 100"
    assert lab.text("#filter") == "FIR notch"
    assert lab.query == address


def test_one_click_sets_the_mains_and_its_harmonics(lab):
    lab.open().press("50 Hz").press("with harmonics")
    expect(lab.page.locator("#centers")).to_have_value("50,100,150")
    assert lab.score == score(centers=(50, 100, 150), mains=50)
    assert "at worst, 50 ± 0.2 Hz" in lab.text("#rejection-detail")


@pytest.mark.slow
def test_every_family_shows_its_own_controls_plots_and_score(lab):
    lab.open("/?filter=fir-notch&taps=101&hum=20").reveal("phase")
    for name, family in reversed(FAMILIES.items()):
        lab.choose("filter", family.label)
        shown = lab.page.locator("#family-controls [data-setting], #family-more [data-setting]")
        expect(shown).to_have_count(len(family.declared()))
        for setting in family.declared():
            expect(lab.page.locator(f"[data-setting={setting}]")).to_be_attached()
        assert lab.score == score(filter=name, hum=20)
        assert_overlay_shows(lab, filter=name, hum=20)
        assert lab.plot("response", "graph.querySelectorAll('.js-line').length") > 0
        assert lab.text("#problem") == ""


def test_each_view_of_the_response_is_drawn(lab):
    lab.open("/?record=mitdb-100&filter=fuzzy&tone=20&tone_frequency=700")
    for label, curve in {
        "Phase": "Phase",
        "Group delay": "Group delay",
        "Impulse": "Impulse response",
        "Step": "Step response",
        "Spectrum": "Filtered",
        "Poles and zeros": "Zeros",
        "Rules": "Edge",
        "Fit": "Prototype taps",
        "Compared": "Plain sinc",
        "Aliasing": "Lands at 20 Hz",
    }.items():
        assert lab.press(label).curve("response", curve)[0]
    assert "Modelled on IEC 60601-2-27" in lab.press("Checks").text("#report")


def test_one_click_puts_the_savitzky_golay_null_on_the_mains(lab):
    lab.open("/?record=mitdb-100&filter=savgol").press("Null on 60 Hz")
    assert lab.query["resample"] == "192"
    assert "60.00 Hz" in lab.text("#report")


def test_zoom_is_linked_survives_a_new_filter_and_leaves_the_score_alone(lab):
    first_score = lab.open().score
    lab.drag(lab.position("trace", 1.2, 0.5), lab.position("trace", 1.3, 0.5))
    lab.page.wait_for_function("() => location.search.includes('zoom')")
    zoomed = lab.plot("overlay", "graph.layout.xaxis.range")
    assert zoomed == pytest.approx([1.2, 1.3], abs=0.002)
    assert lab.score == first_score
    lab.choose("filter", "FIR notch").type("q", "2")
    assert lab.plot("trace", "graph.layout.xaxis.range") == pytest.approx(zoomed)
    assert np.diff(lab.curve("overlay", "Filtered")[0]) == pytest.approx(1 / 3000)
    lab.page.mouse.dblclick(*lab.centre("#trace"), delay=30)
    lab.wait_for("zoom", None)
    assert np.diff(lab.plot("overlay", "graph.layout.xaxis.range")) == pytest.approx(0.5)


def test_hover_and_a_saved_image_show_the_present_data(lab):
    def saved_lines():
        svg = lab.download("Figure as SVG", "Overlay").path().read_text()
        assert f"Filter: IIR notch; Q {lab.page.input_value('#q-box')}; centres 60 Hz" in svg
        assert 'width="1280" height="720"' in svg
        return [part[:300] for part in svg.split('class="js-line"')[1:4]]

    lab.open()
    before = saved_lines()
    lab.type("q", "1")
    after = saved_lines()
    assert [old == new for old, new in zip(before, after, strict=True)] == [True, False, False]
    time_s, drawn = lab.curve("trace", "Filtered")
    top = int(np.argmax(drawn))
    lab.page.mouse.move(*lab.position("trace", time_s[top], drawn[top]))
    label = lab.page.locator("#trace .hovertext text.nums").text_content()
    assert float(label.split(", ")[1]) == pytest.approx(drawn[top], abs=0.03)
    assert lab.download("Figure as PNG", "Response").path().read_bytes()[:4] == b"\x89PNG"


def test_the_timeline_takes_the_excerpt_along(lab):
    lab.open("/?record=mitdb-208")
    lab.page.wait_for_timeout(300)
    lab.page.mouse.click(*lab.centre("#navigator .dash-slider-track"))
    lab.wait_for("start", "135")
    assert lab.plot("trace", "graph.layout.xaxis.range[0]") == pytest.approx(148, abs=2)
    assert lab.score == score("mitdb-208", start=135)


def test_a_bad_value_is_explained_beside_its_control_and_keeps_the_plots(lab):
    good = lab.open().curve("trace", "Filtered")
    lab.type("q", "0")
    assert "from 1 to 100" in lab.text("[data-setting=q] .problem")
    assert "“0”" in lab.text("#message")
    assert lab.curve("trace", "Filtered") == good
    expect(lab.page.locator("#page")).to_have_attribute("data-stale", "settings")
    lab.type("q", "5")
    expect(lab.page.locator(".problem, [data-stale]")).to_have_count(0)
    assert lab.score == score(q=5)


def test_a_mangled_link_explains_itself_as_text_and_still_draws(lab):
    lab.open("/?record=mitdb-100&start=<img src=x>&q=5&%ZZ")
    expect(lab.page.locator("[data-setting=start] .problem")).to_be_visible()
    assert "<img src=x>" in lab.text("#message")
    assert lab.score == score("mitdb-100", q=5)
    lab.press("Reset")
    assert (lab.query, lab.text("#problem")) == ({"record": "mitdb-100"}, "")


def test_back_and_forward_step_through_changes_and_pages(lab):
    lab.open().type("q", "3").choose("filter", "Savitzky-Golay")
    lab.page.get_by_role("link", name="Trade-off").click()
    expect(lab.page.locator("#advice .choice")).to_have_count(4)
    assert lab.query == {"q": "3", "filter": "savgol"}
    lab.page.go_back()
    expect(lab.page.locator("#degree")).to_be_visible()
    lab.page.go_back()
    expect(lab.page.locator("#q-box")).to_have_value("3")
    assert lab.score == score(q=3)
    lab.page.go_back()
    expect(lab.page.locator("#q-box")).to_have_value("10")
    expect(lab.page.locator(THUMB)).to_have_attribute("aria-valuenow", "1")
    lab.page.go_forward()
    assert lab.wait_for("q", "3").score == score(q=3)


def test_pin_keeps_a_trace_and_its_score_to_compare(lab):
    pinned_curve = lab.open().curve("overlay", "Filtered")
    pinned_score = lab.text("#score")
    lab.press("Pin").type("q", "2")
    assert lab.curve("overlay", "Pinned") == pinned_curve
    assert pinned_score in lab.text("#pinned")
    assert "q 10" in lab.text("#pinned")
    assert lab.press("Unpin").plot("overlay", "graph.data.length") == 3


def test_copy_link_copies_the_present_settings(visit, hosted_url):
    lab = visit(hosted_url, permissions=["clipboard-read", "clipboard-write"]).open().type("q", "7")
    lab.page.click("#copy-link")
    expect(lab.page.locator("#toast")).to_contain_text("copied")
    assert lab.page.evaluate("navigator.clipboard.readText()") == f"{hosted_url}/?q=7"


def test_coefficients_download_as_they_were_designed(lab):
    saved = lab.open("/?q=4&order=4").download("Coefficients", "JSON")
    assert json.loads(saved.path().read_text())["sos"] == ecgweb.design(3000, q=4, order=4)["sos"]


def test_a_click_straight_after_typing_acts_on_what_was_typed(lab):
    lab.open().page.fill("#centers", "55")
    lab.page.get_by_role("button", name="with harmonics").click()
    lab.wait_for("centers", "55,110,165").page.fill("#q-box", "25")
    lab.page.click(".reset")
    lab.page.wait_for_timeout(800)
    assert (lab.query, lab.page.input_value("#q-box")) == ({}, "10")


def test_the_pan_tool_stays_chosen(lab):
    lab.open().page.hover("#trace")
    lab.page.locator("#trace").get_by_role("button", name="Pan").click()
    first_s = lab.plot("trace", "graph.layout.xaxis.range[0]")
    for _ in range(2):
        lab.drag(
            lab.position("trace", first_s + 0.4, 0.5), lab.position("trace", first_s + 0.3, 0.5)
        )
        lab.page.wait_for_timeout(300)
    left, right = lab.plot("overlay", "graph.layout.xaxis.range")
    assert (left, right - left) == pytest.approx((first_s + 0.2, 0.5), abs=0.02)


def test_a_preset_and_its_sliders_show_the_st_shift_on_the_beat(lab):
    lab.open("/?record=plux-rest&duration=10").reveal("highpass")
    lab.press("Monitor: 0.5 to 40 Hz").press("Beat").page.focus("#highpass [role=slider]")
    lab.page.keyboard.press("Home")
    stages = {"duration": 10, "highpass": 0.01, "lowpass": 42}
    assert lab.wait_for("highpass", "0.01").score == score("plux-rest", **stages)
    assert f"ST {lab.text('#st_shift-value')}" in lab.text("#overlay")
    assert lab.plot("response", "graph.layout.xaxis.type") == "log"
    lab.press("Both off")
    expect(lab.page.locator(".measure:visible")).to_have_count(5)
    expect(lab.page.locator("#lowpass [role=slider]")).to_have_attribute("aria-valuetext", "off")


def test_numbers_are_read_as_people_type_them(lab):
    assert lab.open().type("q", "2,5").type("centers", "60 Hz").score == score(q=2.5)
    assert float(lab.page.get_attribute(THUMB, "aria-valuenow")) == pytest.approx(0.4, abs=0.01)
    assert "read as 49 and 9 Hz" in lab.type("centers", "49,9").text("#other-reading")
    assert lab.press("Use 49.9 Hz").score == score(q=2.5, centers=49.9, mains=50)
    assert lab.text("#other-reading") == ""


def test_a_warning_is_shown_whole_notes_move_nothing_and_a_button_mends_the_mains(lab):
    place = lab.open("/?record=plux-50hz&duration=900").page.locator("#trace").bounding_box()
    warning = lab.page.get_by_text("own hum is at 50 Hz")
    expect(warning).to_be_in_viewport(ratio=1)
    assert warning.evaluate("text => text.parentNode.scrollWidth <= text.parentNode.clientWidth")
    lab.page.click("#notes")
    expect(lab.page.get_by_text("The record ends at")).to_be_in_viewport(ratio=1)
    assert lab.page.locator("#trace").bounding_box() == place
    lab.press("Use 50 Hz").type("duration", "").press("Turn it off")
    assert lab.score == score("plux-50hz", mains=50, preprocess="none")
    assert lab.text("#status") == "18 samples are clipped, so the ECG there is unknown."
    assert lab.page.locator("#trace").bounding_box() == place


def test_an_enlarged_plot_keeps_q_at_hand_and_is_in_the_link(lab):
    lab.open().press("Enlarge: The input and the filtered trace").page.reload()
    assert lab.settle().query == {"enlarge": "trace"}
    assert lab.height("trace") > 450
    expect(lab.page.locator("#overlay")).to_be_hidden()
    assert lab.type("q", "3").score == score(q=3)
    lab.page.keyboard.press("Escape")
    expect(lab.wait_for("enlarge", None).page.locator("#overlay")).to_be_in_viewport(ratio=1)


def test_a_view_chosen_just_after_a_change_keeps_all_its_plots(lab):
    lab.open().page.locator(THUMB).press("ArrowRight")
    lab.wait_for("q", "10.5")
    lab.press("Poles and zeros")
    # Plotly is told of moved lines a second after the last change.
    lab.page.wait_for_timeout(1500)
    expect(lab.page.locator("#response .subplot.x2y2 .point")).to_have_count(4)


def test_the_lines_have_moved_by_the_time_that_the_score_changes(lab):
    lab.open().page.evaluate(
        """() => {
            const line = document.querySelectorAll("#overlay .scatterlayer .js-line")[1];
            const first = line.getAttribute("d");
            window.moved = [];
            new MutationObserver(() => moved.push(line.getAttribute("d") !== first))
                .observe(document.getElementById("score"), {attributeFilter: ["data-value"]});
        }"""
    )
    lab.page.focus(THUMB)
    lab.page.keyboard.press("ArrowRight")
    assert lab.wait_for("q", "10.5").page.evaluate("moved") == [True]


def test_an_answer_for_a_page_that_was_left_disturbs_nothing(lab):
    lab.open("/?duration=5").page.focus(THUMB)
    held = lab.hold("explore")
    lab.page.keyboard.press("PageUp")
    expect(lab.page.locator("#q-box")).to_have_value("15.8")
    lab.page.get_by_role("link", name="Lessons").click()
    expect(lab.page.locator("nav [aria-current=page]")).to_have_text("Lessons")
    expect(lab.page.locator("#lessons")).to_be_visible()
    assert len(held) == 1
    lab.release()
    lab.settle().page.go_back()
    expect(lab.page.locator("nav [aria-current=page]")).to_have_text("Explore")
    expect(lab.page.locator("#score")).not_to_be_empty()
    assert (lab.score, lab.text("#offline")) == (score(q=15.8, duration=5), "")


def test_a_pasted_header_is_understood_shortened_for_the_link_and_scored(lab):
    notch = designed(500, q=20)
    lab.open("/?record=plux-rest&duration=8").choose("filter", "Your own coefficients")
    lab.page.fill("#sos", export(notch, {}, "c"))
    lab.wait_for("sos", f"sos={write(notch.sos[0].tolist())};fs=500")
    expected = ecgweb.score("plux-rest", duration=8, resample=500, q=20).residual_energy
    assert lab.score == pytest.approx(expected)
    assert "Section 1 of 1" in lab.text("#report")
    assert "resampled from 1000 Hz to 500 Hz" in lab.text("#notes")
    lab.page.reload()
    assert lab.score == pytest.approx(expected)


def test_reversed_signs_are_refused_with_a_button_that_mends_them(lab):
    lab.open("/?filter=custom&record=mitdb-100&sos=1,-1,1,1,0.95,-0.9")
    assert "not stable" in lab.text("#message")
    assert lab.press("Reverse those signs").query["sos"] == "1,-1,1,1,-0.95,0.9"
    assert "not stable" not in lab.text("#message")


def test_a_filter_too_long_for_a_link_works_and_says_so(lab):
    taps = dsp.firwin(601, 40, fs=360)
    lab.open("/?filter=custom&record=mitdb-100&duration=8").page.fill("#b", repr(taps.tolist()))
    expect(lab.page.locator("#message")).to_contain_text("too long for a link")
    expected = ecgweb.score("mitdb-100", duration=8, filter="custom", b=taps)
    assert lab.score == pytest.approx(expected.residual_energy)


def test_one_button_opens_the_record_and_rate_that_a_family_was_made_for(lab):
    lab.open("/?filter=savgol&zoom=2,2.5").press("Made for: a human at 192 Hz, with hum")
    assert lab.query.items() >= {"record": "mitdb-100", "resample": "192", "hum": "50"}.items()
    assert "zoom" not in lab.query
