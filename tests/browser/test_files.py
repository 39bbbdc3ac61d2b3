import io
import json
import zipfile

import numpy as np
import pytest
import wfdb
from playwright.sync_api import expect

import ecgweb
from ecgweb.paths import BUNDLED_DATA_DIR
from tests.pipeline import samples, sine
from tests.servers import dashboard, free_port

HOSTILE = "<img src=x onerror=alert(1)>"


def table(name="rateless.csv", heading="ECG (mV)"):
    signal, _ = samples("plux-rest", 12)
    text = "\n".join([heading, *map(repr, signal.tolist())])
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def humming(record, seconds, lines_mv):
    """Return a record's start, that with steady lines added, and its rate."""
    signal, fs_hz = samples(record, seconds)
    return signal, signal + sum(mv * sine(hz, fs_hz, seconds) for hz, mv in lines_mv.items()), fs_hz


def as_csv(fs_hz, **leads):
    rows = np.column_stack([np.arange(len(leads["II"])) / fs_hz, *leads.values()])
    text = io.StringIO()
    heading = ",".join(["time (s)", *(f"{lead} (mV)" for lead in leads)])
    np.savetxt(text, rows, "%.7f", ",", header=heading, comments="")
    return text.getvalue()


def saved_leads(download):
    with zipfile.ZipFile(download.path()) as archive:
        (name,) = [each for each in archive.namelist() if each.endswith(".csv")]
        return np.loadtxt(io.BytesIO(archive.read(name)), delimiter=",", skiprows=1).T[1:]


def line_mv(signal, hz, fs_hz):
    return 2 * abs(np.mean(signal * np.exp(2j * np.pi * hz * np.arange(signal.size) / fs_hz)))


def drop(lab, text, name):
    lab.page.evaluate(
        """([text, name]) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], name));
            document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
        }""",
        [text, name],
    )
    expect(lab.page.locator("#record")).to_have_text(name)
    return lab.settle()


def listed(lab):
    lab.page.click("#record")
    expect(lab.page.get_by_role("option").first).to_be_visible()
    labels = lab.page.get_by_role("option").all_inner_texts()
    lab.page.keyboard.press("Escape")
    return labels


def test_a_csv_with_no_rate_is_asked_for_it_then_filtered_and_downloaded(lab):
    assert "deleted after 2 h" in lab.open().text("#sidebar")
    lab.open_files(table())
    expect(lab.page.locator("[data-setting=fs] .problem")).to_contain_text("Give its sampling rate")
    lab.type("fs", "1000").type("q", "5")
    signal, _ = samples("plux-rest", 12)
    assert lab.score == pytest.approx(
        ecgweb.score(signal, fs=1000, q=5, preprocess="none").residual_energy
    )
    assert "1000 Hz, from your setting" in lab.text("#record-facts")

    with zipfile.ZipFile(lab.download("The whole record", "CSV").path()) as archive:
        saved = np.loadtxt(
            io.BytesIO(archive.read("rateless-iir-notch.csv")), delimiter=",", skiprows=1
        )
        settings = json.loads(archive.read("rateless-iir-notch.json"))["settings"]
    np.testing.assert_allclose(saved[:, 1], ecgweb.filter_signal(signal, fs=1000, q=5), atol=1e-8)
    assert settings["q"] == "5"


def test_a_header_with_its_signal_file_opens_survives_a_reload_and_is_deleted(lab, tmp_path):
    lab.open().open_files(*(BUNDLED_DATA_DIR / f"mitdb-100.{end}" for end in ("hea", "dat")))
    lab.choose("channel", "V5").page.reload()
    expected = ecgweb.score("mitdb-100", channel="V5", preprocess="none")
    assert lab.score == pytest.approx(expected.residual_energy)
    expect(lab.page.locator("#record")).to_have_text("mitdb-100.hea")
    expect(lab.reveal("channel").locator("#channel")).to_have_text("V5")
    with zipfile.ZipFile(lab.download("The excerpt", "WFDB").path()) as archive:
        archive.extractall(tmp_path)
    saved = wfdb.rdrecord(next(tmp_path.glob("*.hea")).with_suffix(""))
    np.testing.assert_allclose(saved.p_signal[:, 0], expected.output, atol=1e-4)
    assert "upload-" not in " ".join(saved.comments)

    lab.page.click("#delete-upload")
    expect(lab.page.locator("#record")).to_have_text("Rat (simulated)")
    assert "mitdb-100.hea" not in listed(lab.settle())
    lab.page.go_back()
    expect(lab.page.locator("#message")).to_contain_text("has expired, or was deleted")


@pytest.mark.slow
def test_another_browser_can_follow_the_link_but_not_list_or_delete(lab, visit, hosted_url):
    lab.open().open_files(table(f"{HOSTILE}.csv", "<b>ECG</b>")).type("fs", "1000")
    assert f"{HOSTILE}.csv" in listed(lab)
    assert "<b>ECG</b>" in lab.text("#record-facts")
    assert lab.page.locator("img[src=x], b").count() == 0

    other = visit(hosted_url).open()
    assert f"{HOSTILE}.csv" not in listed(other)
    assert other.open(lab.page.url.removeprefix(lab.url)).score == lab.score
    expect(other.page.locator("#record")).to_have_text(f"{HOSTILE}.csv")
    expect(other.page.locator("#delete-upload")).to_be_hidden()


def test_an_oversize_or_wrong_file_gets_a_message_and_the_record_stays(lab, tmp_path):
    score = lab.open("/?record=plux-rest").score
    large = tmp_path / "large.csv"
    large.write_bytes(b"1\n" * 13_000_000)
    lab.upload(large)
    expect(lab.page.locator("#file-problem")).to_contain_text("more than the 25 MB")
    lab.upload(BUNDLED_DATA_DIR / "mitdb-100.hea")
    expect(lab.page.locator("#file-problem")).to_contain_text("mitdb-100.dat")
    lab.excuse("status of 400")
    assert (lab.query, lab.score) == ({"record": "plux-rest"}, score)


@pytest.mark.slow
def test_run_locally_it_takes_a_dropped_file_and_says_when_the_server_is_away(visit, tmp_path):
    port = free_port()
    with dashboard(tmp_path, port) as server:
        lab = visit(server.url).open()
        drop(lab, "Sampling rate: 1000 Hz\n" + table()["buffer"].decode(), "dropped.csv")
        lab.page.click("#show-fetch")
        expect(lab.page.locator("#fetch-form")).to_contain_text("no licence")
        lab.page.fill("#fetch-name", "../x")
        lab.page.locator("#fetch-form").get_by_role("button", name="Download").click()
        expect(lab.page.locator("#file-problem")).to_contain_text("../x")
    lab.page.fill("#q-box", "3")
    expect(lab.page.locator("#offline")).to_contain_text("cannot be reached")
    with dashboard(tmp_path, port):
        expect(lab.page.locator("#offline")).to_be_empty()
        signal, _ = samples("plux-rest", 12)
        assert lab.score == pytest.approx(
            ecgweb.score(signal, fs=1000, q=3, preprocess="none").residual_energy
        )
    lab.excuse("Failed to load resource")
    lab.excuse("the server did not respond")


@pytest.mark.slow
def test_the_best_notch_gives_a_download_as_clean_as_the_screen(lab):
    lines_mv = {50: 0.3, 150: 0.2, 250: 0.15}
    clean, noisy, fs_hz = humming("rat-model", 10, lines_mv)
    drop(lab.open("/tradeoff?duration=10"), as_csv(fs_hz, II=noisy), "rat-harmonics.csv")
    assert lab.query.items() >= {("mains", "50"), ("centers", "50"), ("preprocess", "none")}
    lab.press("Apply: Best notch").page.get_by_role("link", name="Explore").click()
    expect(lab.page.locator("#score")).not_to_be_empty()
    time_s, drawn = map(np.array, lab.curve("overlay", "Filtered"))
    (saved,) = saved_leads(lab.download("The whole record", "CSV"))
    assert np.ptp(saved[np.rint(time_s * fs_hz).astype(int)] - drawn) < 0.002
    for hz, added_mv in lines_mv.items():
        assert line_mv(saved - clean, hz, fs_hz) < added_mv / 10


def test_the_download_menu_leads_to_cleaning_without_explores_stages(lab):
    clean, noisy, fs_hz = humming("plux-rest", 12, {50: 0.2})
    drop(lab.open("/?lowpass=20"), as_csv(fs_hz, II=noisy, V1=-noisy / 2), "two-leads.csv")
    lab.page.click("#download > summary")
    lab.page.get_by_role("link", name="Clean this recording").click()
    with lab.page.expect_download() as download:
        lab.page.click("#download-clean")
    assert list(lab.query) == ["record"]
    np.testing.assert_allclose(saved_leads(download.value), [clean, -clean / 2], atol=0.01)


@pytest.mark.slow
def test_an_upload_says_who_refused_it_and_waits_its_turn(lab):
    busy = {"status": 503, "headers": {"Retry-After": "1"}, "json": {"message": "Please wait."}}
    replies = [
        lambda route: route.fulfill(status=413, body="<h1>Request Entity Too Large</h1>"),
        lambda route: route.fulfill(**busy),
        lambda route: route.abort(),
    ]
    lab.open().page.route("**/api/uploads", lambda route: replies.pop(0)(route), times=3)
    lab.upload(table())
    expect(lab.page.locator("#file-problem")).to_contain_text("A proxy in front of this server")
    lab.upload(table())
    expect(lab.page.locator("#file-status")).to_have_text("Please wait.")
    lab.wait_for("preprocess", "none").upload(table())
    expect(lab.page.locator("#toast")).to_contain_text("already in your list")
    assert (replies, lab.text("#file-status")) == ([], "")
    lab.excuse("Failed to load resource")
