import csv

import pytest
from playwright.sync_api import expect

import ecgweb


def test_a_click_on_a_point_adopts_it_and_explore_agrees(lab):
    lab.open("/tradeoff?duration=10")
    qs, scores = lab.curve("q-plot", "FIR notch")
    plotted = scores[qs.index(30)]
    lab.page.mouse.click(*lab.position("q-plot", 30, plotted * 0.95), delay=150)
    lab.wait_for("q", "30")
    assert lab.query["filter"] == "fir-notch"
    expect(lab.page.locator("#q-box")).to_have_value("30")
    for plot in ("#rat-plot", "#human-plot", "#q-plot"):
        expect(lab.page.locator(plot)).to_be_in_viewport(ratio=1)
    assert "off the scale" in lab.text("#q-plot")
    assert lab.curve("q-plot", "Yours") == [[30], [pytest.approx(plotted)]]
    lab.page.get_by_role("link", name="Explore").click()
    expect(lab.page.locator("#score")).not_to_be_empty()
    assert lab.score == pytest.approx(plotted)


def test_an_applied_recommendation_reaches_the_goal(lab):
    lab.open("/tradeoff?duration=10").type("rejection", "30").press("±5%, as in the paper")
    lab.press("Apply: Best notch")
    settings = {name: lab.query[name] for name in lab.query.keys() - {"rejection", "tolerance"}}
    assert ecgweb.score("rat-model", **settings).worst_hum_rejection_db >= 30
    assert "✓ Applied" in lab.text("#advice")
    assert lab.press("Apply: Least distortion").query["filter"] == "hum-tracker"
    lab.page.wait_for_timeout(400)
    assert lab.page.locator("#q-plot .scatterlayer .js-line").count() == 6


def test_the_strips_follow_their_qs_and_the_rat_suffers_more(lab):
    lab.open("/tradeoff?duration=10").type("strips", "2,40")
    names = lab.plot("strips-plot", "graph.data.map(trace => trace.name.split(':')[0])")
    assert names == ["Original", "Q = 40", "Q = 2"]
    rat, human = (float(lab.text(f"#{name}-title").split()[-4]) for name in ("rat", "human"))
    assert rat > 20 * human


def test_the_sweep_downloads_as_it_is_drawn(lab):
    lab.open("/tradeoff?duration=10")
    with lab.page.expect_download() as download:
        lab.page.get_by_role("button", name="Sweep as CSV").click()
    rows = csv.DictReader(download.value.path().read_text().splitlines())
    saved = [float(row["residual_energy"]) for row in rows if row["curve"] == "IIR bank"]
    assert saved == lab.curve("q-plot", "IIR bank")[1]


def test_a_cold_sweep_shows_progress(lab):
    lab.open("/tradeoff?duration=10")
    lab.hold("sweep")
    lab.page.fill("#tolerance", "1")
    expect(lab.page.locator("#sweeping")).to_be_visible()
    lab.release()
    expect(lab.page.locator("#sweeping")).to_be_hidden()
