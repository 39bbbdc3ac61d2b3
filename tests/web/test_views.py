"""Each view shows its subject."""

import io
import re
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal as dsp

import ecgweb
from ecgweb.experiment.settings import Source
from ecgweb.experiment.source import open_source
from ecgweb.web.figures.overview import overview_image
from tests.web.asking import points, recording, send, shown


def figure(client, plot, name="explore", **query):
    """Return a plot's traces by name, and its layout."""
    parts, refusal = shown(client, name, **query)
    assert refusal is None
    drawn = parts[f"{plot}.figure"]
    return {trace["name"]: trace for trace in reversed(drawn["data"])}, drawn["layout"]


def at(trace, x):
    return np.interp(x, trace["x"], trace["y"])


@pytest.mark.parametrize("query", [{"q": 1}, {"record": "plux-rest", "q": 30}, {"delay": "none"}])
def test_the_residual_fills_its_axis_and_is_not_clipped(client, query):
    traces, layout = figure(client, "overlay", **query)
    assert 0.35 < np.abs(traces["Residual"]["y"]).max() / layout["yaxis2"]["range"][1] < 1


def test_the_spectrum_has_the_interference_before_and_not_after(client):
    traces, _ = figure(client, "response", record="plux-rest", hum=50, q=2, view="spectrum")
    assert at(traces["Input"], 60) == 0
    assert at(traces["Filtered"], 60) < -15
    assert at(traces["Filtered"], 5) == pytest.approx(at(traces["Input"], 5), abs=0.1)
    behind = figure(client, "response", record="plux-rest", hum=50)[0]["Spectrum"]
    assert behind["x"][np.argmax(behind["y"])] == 60


def test_the_close_up_holds_a_pole_well_apart_from_its_zero(client):
    for q in (2, 10, 100):
        traces, layout = figure(client, "response", view="poles", q=q)
        low, high = layout["xaxis2"]["range"]
        pole, zero = traces["Poles"]["x"][0], traces["Zeros"]["x"][0]
        assert low < pole < zero < high
        assert zero - pole > (high - low) / 15


def test_a_rounded_design_has_the_exact_one_dotted_beside_it(client):
    traces, _ = figure(client, "response", word="q15", q=50)
    for name, word in (("Gain", "q15"), ("Exact", "double")):
        sos = ecgweb.design(3000, q=50, word=word)["sos"]
        gain_db = 20 * np.log10(abs(dsp.freqz_sos(sos, [59.5], fs=3000)[1][0]))
        assert at(traces[name], 59.5) == pytest.approx(gain_db, abs=0.1)
    assert traces["Exact"]["line"]["dash"] == "dot"


def test_the_step_view_of_a_first_order_high_pass_decays_with_its_time_constant(client):
    stage = {"filter": "none", "highpass": 0.05, "highpass_order": 1, "record": "plux-rest"}
    time_s, step = points(figure(client, "response", view="step", **stage)[0]["Step response"])
    assert np.interp(1 / (2 * np.pi * 0.05), time_s, step) == pytest.approx(1 / np.e, abs=0.005)


def test_the_beat_is_marked_where_the_st_shift_is_measured(client):
    stage = {"filter": "none", "highpass": 0.5, "record": "plux-rest"}
    traces, layout = figure(client, "overlay", overlay="beat", **stage)
    (label,) = [each for each in layout["annotations"] if each["text"].startswith("ST")]
    drawn_uv = 1000 * np.interp(label["x"], *points(traces["Residual"]))
    assert float(label["text"].split()[1].replace("−", "-")) == pytest.approx(drawn_uv, abs=2)
    assert drawn_uv < -5


def test_a_record_without_beats_says_so_in_place_of_the_beat(client):
    noise = np.random.default_rng(1).normal(size=5000)
    record = send(client, "\n".join(map(str, noise)).encode()).json["record"]
    _, layout = figure(client, "overlay", record=record, fs=500, overlay="beat")
    assert "No heartbeat" in layout["annotations"][0]["text"]


def test_the_overview_shows_a_loud_stretch_and_leaves_a_gap_blank():
    signal = np.tile([-1.0, 1.0], 1200)
    signal[100:110] *= 10
    signal[200:210] = np.nan
    channel = open_source(Source())
    channel = replace(channel, n_samples=signal.size, read=lambda start, stop: signal[start:stop])
    bars = re.findall(r"M(\d+) (\d+)V(\d+)", overview_image(channel, 100))
    heights = {int(x): int(foot) - int(top) for x, foot, top in bars}
    assert heights[10] > 2 * heights[9] == 2 * heights[239]
    assert heights.keys() == set(range(240)) - {20}


@pytest.mark.parametrize("plot", ["trace", "overlay", "response", "human-plot", "q-plot"])
def test_a_saved_figure_names_its_record_filter_and_score_as_text(client, plot):
    record = send(client, name="a&<b>.csv").json["record"]
    query = {"record": record, "q": 4, "pin": "filter=fir-notch"}
    layout = client.get(f"/api/figure/{plot}", query_string=query).json["layout"]
    caption = layout["annotations"][-1]["text"].replace("<br>", " ")
    assert "Record: a&amp;&lt;b&gt;.csv" in caption
    assert re.search(r"IIR notch; Q 4; centres 60 Hz.*ε = 0\.0", caption)
    assert ("Pinned (dotted), on Rat (simulated): FIR" in caption) == (
        plot in ("overlay", "response")
    )
    assert (layout["width"], layout["height"]) == (1280, 720)


def test_a_cleaned_download_comes_with_its_report(client):
    record = send(client, recording()).json["record"]
    with client.get(f"/api/download/clean?record={record}") as reply:
        archive = zipfile.ZipFile(io.BytesIO(reply.data))
    assert "mine-clean.csv" in archive.namelist()
    assert ecgweb.__version__ in archive.read("report.txt").decode()


@pytest.mark.parametrize("view", ["gain", "phase", "group-delay", "impulse", "step", "poles"])
def test_a_pinned_filter_is_drawn_as_it_was_before_it_was_pinned(client, view):
    def traces(**query):
        return shown(client, duration=4, view=view, **query)[0]["response.figure"]["data"]

    (own, *_) = (
        each for each in traces(q=2) if each["name"] not in ("Spectrum", "Unit circle", "Zeros")
    )
    (pinned, *_) = (each for each in traces(q=30, pin="q=2&duration=4") if each["name"] == "Pinned")
    assert pinned["y"] == own["y"]


def test_the_close_up_shows_the_notchs_width_on_an_axis_that_holds_still(client):
    figures = [
        shown(client, duration=4, q=q, edges="centered")[0]["response.figure"] for q in (10, 60)
    ]
    assert figures[0]["layout"]["xaxis2"]["range"] == figures[1]["layout"]["xaxis2"]["range"]
    for figure, width_hz in zip(figures, (6, 1), strict=True):
        (curve,) = (trace for trace in figure["data"] if trace["name"] == "Close-up")
        inside = np.array(curve["x"])[np.array(curve["y"]) < -3]
        assert np.ptp(inside) == pytest.approx(width_hz, rel=0.2)
    assert "xaxis2" not in shown(client, filter="butter-lowpass")[0]["response.figure"]["layout"]
