"""The Clean page's callbacks and downloads."""

import io
import json
import re
import zipfile
from dataclasses import replace

import numpy as np
import pytest

import ecgweb
from ecgweb.cleaning.recording import filter_recording
from ecgweb.hum.doubtful import DoubtfulStretch, Reason
from ecgweb.web.state import cleaning
from tests.pipeline import samples, sine
from tests.servers import wait_until
from tests.web.asking import CALLBACKS, call, dependencies, points, read, send, shown

ECG, FS_HZ = samples("plux-rest", 48)
ECG, FS_HZ = ECG[::4], FS_HZ / 4


def table(seconds=12, names=("I", "II"), hum_mv=0.2, tone_hz=50):
    ecg = ECG[: round(seconds * FS_HZ)]
    hum = hum_mv * sine(tone_hz, FS_HZ, seconds)
    columns = [np.arange(ecg.size) / FS_HZ, *(ecg + hum / k for k in range(1, len(names) + 1))]
    text = io.StringIO()
    header = ",".join(["time (s)", *(f"{name} (mV)" for name in names)])
    np.savetxt(text, np.column_stack(columns), "%.4f", ",", header=header, comments="")
    return text.getvalue().encode()


def clean_page(client, **query):
    parts, problem = shown(client, "clean", **query)
    assert problem is None
    return parts


def words(parts, name):
    return json.dumps(parts[f"{name}.children"], ensure_ascii=False)


def files_of(client, record, more=""):
    with client.get(f"/api/download/cleaned?record={record}{more}") as reply:
        assert reply.status_code == 200, reply.text
        archive = zipfile.ZipFile(io.BytesIO(reply.data))
    return {name: archive.read(name) for name in archive.namelist()}


def follow(client, record, cause):
    """Return the job's panel after a tick or a click."""
    asked = call(dependencies(client), "clean-answer", {"query": f"record={record}"})
    reply = client.post(CALLBACKS, json=asked | {"changedPropIds": [cause]})
    return read(reply.json)[0]


@pytest.fixture
def long_record(monkeypatch):
    """Make 48 s count as long."""
    monkeypatch.setattr(cleaning, "_SHORT_SAMPLES", 3000)
    return table(48, names=["II"])


def test_the_page_says_what_was_removed_and_draws_it(client):
    parts = clean_page(client, record=send(client, table()).json["record"])
    said = re.search(
        r"Removed 50 Hz hum of up to (\d+) µV from 2 leads\.", words(parts, "headline")
    )
    assert int(said[1]) == pytest.approx(np.abs(200 * sine(50, FS_HZ, 1)).max(), abs=10)
    _, _, before, after = parts["leads.figure"]["data"]
    time_s, cleaned = points(after)
    own = ECG[np.rint(time_s * FS_HZ).astype(int)]
    assert np.abs(cleaned - own).max() < 0.01 < 0.09 < np.abs(points(before)[1] - own).max()
    removed_uv = points(parts["removed.figure"]["data"][0])[1]
    assert removed_uv.std() == pytest.approx(200 / np.sqrt(2), rel=0.03)


@pytest.mark.parametrize(
    ("more", "name", "settings"),
    [
        ("", "mine-clean.csv", {}),
        # Neither the lead in detail nor a setting of Explore's changes the file.
        ("&channel=1&filter=fir-notch&q=3&preprocess=paper&phase=causal", "mine-clean.csv", {}),
        ("&format=edf&highpass=0.5&mains=50", "mine-clean.edf", {"highpass": 0.5, "mains": 50}),
    ],
)
@pytest.mark.filterwarnings("ignore::ecgweb.FilterWarning")
def test_the_download_is_the_file_that_clean_writes(client, tmp_path, more, name, settings):
    (tmp_path / "mine.csv").write_bytes(table())
    ecgweb.clean(tmp_path / "mine.csv", tmp_path / name, **settings)
    files = files_of(client, send(client, table()).json["record"], more)
    assert files[name] == (tmp_path / name).read_bytes()
    assert b"Removed 50 Hz hum" in files["mine-clean-report.html"]


def test_a_low_pass_shows_its_harm_in_the_table(client):
    parts = clean_page(client, record="rat-model", lowpass=60)
    assert "Applied a 60 Hz low-pass." in words(parts, "headline")
    assert "The height of R changed by −" in words(parts, "interval-verdict")
    assert '"Mark"' in words(parts, "intervals")


def test_a_tone_that_is_left_is_told_in_the_pages_words(client):
    record = send(client, table(names=["II"], tone_hz=35)).json["record"]
    said = words(clean_page(client, record=record), "remedies")
    assert "at 35.0 Hz was left" in said
    assert "centers=35" in said
    assert "--" not in said


def test_each_doubtful_stretch_is_marked_and_has_a_button(client, monkeypatch):
    def doubting(job, sink):
        result = filter_recording(job, sink)
        doubtful = tuple(DoubtfulStretch(at, at + 1, Reason.FAST_CHANGE) for at in (3, 8))
        channels = [replace(x, hum=replace(x.hum, doubtful=doubtful)) for x in result.channels]
        return replace(result, channels=tuple(channels))

    monkeypatch.setattr(cleaning, "filter_recording", doubting)
    parts = clean_page(client, record=send(client, table()).json["record"])
    assert "2 stretches need a look." in words(parts, "headline")
    assert parts["whole.figure"]["data"][-1]["customdata"] == [3.5, 8.5]
    assert "zoom=6.5,10.5" in words(parts, "doubtful")


def test_a_leads_name_stays_text(client):
    record = send(client, table(names=["ECG <b>x", "II"])).json["record"]
    assert "<b>x" not in json.dumps(clean_page(client, record=record)["leads.figure"]["layout"])
    with client.get(f"/api/download/report?record={record}") as reply:
        assert "ECG &lt;b&gt;x" in reply.text
        assert "<b>x" not in reply.text


@pytest.mark.parametrize(
    ("query", "setting"),
    [
        ({"lowpass": "9000"}, "lowpass"),
        ({"mains": "55"}, "mains"),
        ({"format": "doc"}, "format"),
        ({"channel": "V9"}, "channel"),
        ({"zoom": "soon"}, "zoom"),
    ],
)
def test_a_bad_setting_is_named(client, query, setting):
    assert shown(client, "clean", record="plux-rest", **query)[1]["setting"] == setting


@pytest.mark.parametrize(
    ("zoom", "span"), [("-5,-3", [0, 2]), ("99,98", [11, 12]), ("0,99", [0, 12])]
)
def test_a_zoom_is_moved_into_the_recording(client, zoom, span):
    parts = clean_page(client, record=send(client, table()).json["record"], zoom=zoom)
    assert parts["leads.figure"]["layout"]["xaxis"]["range"] == span


def test_a_long_recording_is_previewed_and_then_cleaned_for_its_browser_alone(
    instance, long_record, tmp_path
):
    first, second = instance(hosted=True), instance(hosted=True)
    record = send(first, long_record).json["record"]
    assert "Preview of 0 to 12 s" in words(clean_page(first, record=record), "headline")
    late = clean_page(first, record=record, zoom="40,42")["leads.figure"]["data"][1]
    assert np.abs(points(late)[1][:500] - ECG[10_000:10_500]).max() < 0.01

    assert follow(first, record, "clean-tick.n_intervals")["download-clean.disabled"]
    wait_until(lambda: follow(first, record, "clean-answer.data")["clean-tick.disabled"])
    assert "Preview" in words(clean_page(second, record=record), "headline")
    second.set_cookie("ecgweb_browser", first.get_cookie("ecgweb_browser").value)
    assert "Preview" not in words(clean_page(second, record=record), "headline")
    (kept,) = tmp_path.glob("first/cache/jobs/*/file")
    with second.get(f"/api/download/cleaned?record={record}") as reply:
        assert reply.data == kept.read_bytes()

    first.delete(f"/api/uploads/{record}")
    assert not kept.parent.exists()


def test_a_hosted_server_previews_what_is_too_long_for_it(hosted, long_record, monkeypatch):
    monkeypatch.setattr(cleaning, "HOSTED_RECORD_SAMPLES", 5000)
    record = send(hosted, long_record).json["record"]
    assert "Removed 50 Hz" in words(clean_page(hosted, record=record), "headline")
    panel = follow(hosted, record, "clean-tick.n_intervals")
    assert "at most 5,000" in panel["clean-status.children"]
    assert panel["download-clean.disabled"]
    assert hosted.get(f"/api/download/cleaned?record={record}").status_code == 400


def test_explore_offers_the_page_for_hum_and_passes_on_no_filter(client):
    record = send(client, table()).json["record"]
    offer = shown(client, record=record, highpass=1, mains=60)[0]["clean-offer.children"]
    assert offer["props"]["href"] == f"/clean?record={record}"
    assert shown(client)[0]["clean-offer.children"] is None


def test_only_a_hosted_job_has_a_budget(instance):
    budgets_s = [
        instance(hosted=hosted, request_seconds=2).application.extensions["ecgweb jobs"].budget_s
        for hosted in (True, False)
    ]
    assert budgets_s == [12, np.inf]


def test_leads_with_long_standard_names_are_labelled_by_their_usual_ones(client):
    usual = ["I", "II", "III", "aVR", "aVL", "aVF"]
    text = table(names=[f"Lead {name}" for name in usual]).replace(b"I (mV)", b"I (Einthoven)")
    figure = clean_page(client, record=send(client, text).json["record"])["leads.figure"]
    labels = [each["text"].partition("<br>")[0] for each in figure["layout"]["annotations"]]
    assert labels == ["<b>I</b>", *usual[1:]]
