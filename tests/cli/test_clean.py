"""`ecgweb clean`, with its files read back by wfdb, pyedflib and NumPy."""

import datetime
import json
from pathlib import Path

import numpy as np
import pyedflib
import pytest
import wfdb
from numpy.testing import assert_allclose, assert_array_equal

import ecgweb
from ecgweb.cli import main
from tests.records.samples import breathing, ecg_mv, table

FS_HZ, N_SAMPLES = 500, 5000
START = datetime.datetime(2024, 5, 17, 22, 41, 7)
LEADS = ["I", "II", "III", "aVR", "aVL", "aVF", *(f"V{n}" for n in range(1, 7))]
ECG = ecg_mv(N_SAMPLES, FS_HZ)
PHASE = 2 * np.pi * 50.1 * np.arange(N_SAMPLES) / FS_HZ
HUM = 0.3 * np.sin(PHASE) + 0.1 * np.sin(3 * PHASE)


@pytest.fixture
def ask(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def asked(*words, status=0):
        assert main([*map(str, words), "--json"]) == status
        printed = capsys.readouterr()
        return json.loads(printed.out) if printed.out else printed.err

    return asked


def save_twelve_leads(name="twelve"):
    """The last lead has no hum."""
    clean = np.column_stack([ECG * (1 - lead / 20) for lead in range(12)])
    signals = clean + np.outer(HUM, np.arange(12) < 11)
    each = {"fmt": ["16"] * 12, "adc_gain": [1000] * 12, "baseline": [0] * 12}
    wfdb.wrsamp(
        name, FS_HZ, ["mV"] * 12, LEADS, signals, base_datetime=START, comments=["Jo Doe"], **each
    )
    wfdb.wrann(name, "atr", np.array([150, 567, 4000]), ["N", "V", "+"], aux_note=["", "", "(AFIB"])
    return clean


def save_two_rates(name="two.edf", size_mv=5):
    headers = [
        {"label": "Resp", "dimension": "mmHg", "sample_frequency": 50},
        {"label": "ECG", "dimension": "mV", "sample_frequency": FS_HZ, "prefilter": "HP:0.1Hz"},
    ]
    ranges = {"physical_min": -size_mv, "physical_max": size_mv}
    ranges |= {"digital_min": -32768, "digital_max": 32767}
    with pyedflib.EdfWriter(name, 2) as file:
        file.setSignalHeaders([{"transducer": "", "prefilter": ""} | ranges | h for h in headers])
        file.setStartdatetime(START)
        file.setPatientName("Jo_Doe")
        file.setBirthdate(datetime.date(1961, 2, 3))
        file.writeSamples([breathing(500), size_mv / 5 * (ECG + HUM)])
        file.writeAnnotation(2.5, 1.5, "Dosis gegeben, 5 µg")


def read_edf(name):
    with pyedflib.EdfReader(name) as file:
        signals = [file.readSignal(index) for index in range(file.signals_in_file)]
        events = [*zip(*file.readAnnotations(), strict=True)]
        return signals, file.getSignalHeaders(), file.getStartdatetime(), events


def test_twelve_leads_come_back_clean_with_their_clock_and_annotations(ask):
    clean = save_twelve_leads()
    report = ask("clean", "twelve.hea", "out.hea")
    assert (report["mains_hz"], report["notes"]) == (50, [])
    assert [(c["name"], c["filtered"]) for c in report["channels"]] == [
        (name, name != "V6") for name in LEADS
    ]
    lines = [[*line.values()] for line in report["channels"][0]["lines"]]
    assert_allclose(lines, [[50.1, 0.3, 0], [150.3, 0.1, 0]], rtol=0.01, atol=0.003)
    assert all(words in report["methods"] for words in ("50 Hz", ecgweb.__version__))
    given, cleaned = wfdb.rdrecord("twelve"), wfdb.rdrecord("out")
    assert (cleaned.sig_name, cleaned.fs, cleaned.base_datetime) == (LEADS, FS_HZ, START)
    assert np.std(cleaned.p_signal - clean, axis=0).max() < 0.003
    assert_array_equal(cleaned.p_signal[:, -1], given.p_signal[:, -1])
    assert Path("out.atr").read_bytes() == Path("twelve.atr").read_bytes()
    assert report["methods"] in cleaned.comments
    assert "Doe" not in Path("out.hea").read_text()
    assert "causal" not in Path("out.hea").read_text()


def test_wfdb_annotations_become_edf_annotations(ask):
    clean = save_twelve_leads()
    ask("clean", "twelve.hea", "out.edf")
    signals, headers, start, events = read_edf("out.edf")
    assert ([header["label"] for header in headers], start) == (LEADS, START)
    assert np.std(np.transpose(signals) - clean, axis=0).max() < 0.003
    assert [(at, text) for at, _, text in events if at] == [
        (0.3, "N"),
        (1.134, "V"),
        (8, "+ (AFIB"),
    ]


@pytest.mark.parametrize("name", ["out.edf", "out.bdf"])
@pytest.mark.parametrize("command", [["clean"], ["filter", "--channel=all", "--mains=50"]])
def test_an_edf_keeps_its_rates_clock_and_events_and_loses_its_patient(ask, command, name):
    save_two_rates()
    report = ask(*command, "two.edf", name)
    assert [channel["filtered"] for channel in report["channels"]] == [False, True]
    (breath, _), (resp, ecg), start, events = read_edf(name)
    assert_allclose(breath, read_edf("two.edf")[0][0], atol=2e-5)
    assert (resp["sample_frequency"], resp["dimension"], resp["prefilter"]) == (50, "mmHg", "")
    assert ecg["sample_frequency"] == FS_HZ
    assert ecg["prefilter"].startswith("HP:0.1Hz N:50Hz")
    assert (start, events[-1]) == (START, (2.5, 1.5, "Dosis gegeben, 5 µg"))
    assert not any(word in Path(name).read_bytes() for word in (b"Doe", b"1961"))


def test_wfdb_holds_an_edfs_rates_and_events_too(ask):
    save_two_rates()
    notes = ask("clean", "two.edf", "out.hea")["notes"]
    record, marks = wfdb.rdrecord("out", smooth_frames=False), wfdb.rdann("out", "atr")
    assert (record.fs, record.samps_per_frame, record.units) == (50, [1, 10], ["mmHg", "mV"])
    assert_allclose(record.e_p_signal[0], read_edf("two.edf")[0][0], atol=2e-5)
    assert np.std(record.e_p_signal[1] - ECG) < 0.003
    assert (marks.sample / marks.fs, marks.aux_note) == (
        [2.5],
        ["Dosis gegeben, 5 ug (lasts 1.5 s)"],
    )
    assert any("smooth_frames" in note for note in notes)


def test_a_csv_has_a_column_a_channel_and_names_what_it_cannot_hold(ask):
    clean = save_twelve_leads()
    ask("clean", "twelve.hea", "out.csv")
    heading = Path("out.csv").read_text().partition("\n")[0]
    assert heading == ",".join(["time (s)", *(f"{lead} (mV)" for lead in LEADS)])
    assert_allclose(np.loadtxt("out.csv", delimiter=",", skiprows=1)[:, 1:], clean, atol=0.02)
    save_two_rates()
    notes = " ".join(ask("clean", "two.edf", "two.csv")["notes"])
    assert all(words in notes for words in ("Left out", "“Resp”", "events; see two.json"))
    assert json.loads(Path("two.json").read_text())["start"] == START.isoformat()


def test_a_loss_of_resolution_is_named_and_bdf_avoids_it(ask):
    save_two_rates(size_mv=500)
    assert "Write .bdf" in ask("clean", "two.edf", "out.edf")["notes"][-1]
    assert ask("clean", "two.edf", "out.bdf")["notes"] == []


def test_plain_filter_keeps_the_clock_and_events_and_names_what_it_left_out(ask):
    save_two_rates()
    assert "Left out: “Resp”" in ask("filter", "two.edf", "out.edf", "--mains=50")["notes"][-1]
    signals, _, start, events = read_edf("out.edf")
    assert (len(signals), start, events[-1][0]) == (1, START, 2.5)


def test_events_stay_on_their_samples_when_the_rate_is_corrected_or_the_frames_change(ask):
    save_two_rates()
    ask("filter", "two.edf", "fast.edf", "--fs=1000")
    assert read_edf("fast.edf")[3][-1][:2] == (1.25, 0.75)
    ask("clean", "two.edf", "framed.hea")
    wfdb.wrann("framed", "qrs", np.array([100]), ["N"])
    ask("filter", "framed.hea", "lead.hea")
    beats = wfdb.rdann("lead", "qrs")
    assert (wfdb.rdheader("lead").fs, beats.sample / beats.fs) == (FS_HZ, [2])


def test_one_bad_file_does_not_stop_the_rest(ask):
    save_twelve_leads("a")
    Path("bad.edf").write_text("not a recording")
    for name in ("b.txt", "b.csv"):
        Path(name).write_text(table(ECG + HUM))
    inputs = ("bad.edf", "a.*", "b.txt", "b.csv")
    bad, *good = ask("clean", *inputs, "out", "--fs=500", status=2)["results"]
    assert set(bad) == {"input", "error"}
    assert [Path(each["files"][0]).name for each in good] == ["a.hea", "b.csv", "b-2.csv"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["two.edf", "two.edf", "--force"], "is an input"),
        (["two.edf", "mitdb-100", "out.edf"], "into a folder"),
        (["two.edf", "out.edf", "--figure=out.gif"], ".png"),
        (["two.edf", "out.edf", "--highpass=40", "--lowpass=1"], "no band"),
    ],
)
def test_bad_input_writes_nothing(ask, words, cause):
    save_two_rates()
    assert cause in ask("clean", *words, status=2)
    assert [path.name for path in Path().iterdir()] == ["two.edf"]


def test_the_stages_run_both_ways_and_are_in_the_methods_and_the_figure(ask):
    save_two_rates()
    report = ask("clean", "two.edf", "out.edf", "--highpass=0.5", "--figure=svg")
    assert "forward and backward through a 0.5 Hz Butterworth high-pass" in report["methods"]
    assert read_edf("out.edf")[1][1]["prefilter"] == "HP:0.1Hz HP:0.5Hz N:50Hz hum-tracker"
    assert "0.5 Hz Butterworth" in Path("out.svg").read_text()


def test_the_report_goes_where_it_is_told_or_beside_each_output(ask):
    save_two_rates()
    assert ask("clean", "two.edf", "out.edf", "--report=study.html")["files"][-1] == "study.html"
    ask("clean", "two.edf", "folder", "--report")
    assert all("hum tracker" in Path(x).read_text() for x in ("study.html", "folder/two.html"))


@pytest.mark.parametrize(
    ("flags", "headline"),
    [
        (["--filter=iir-notch"], "Applied the IIR notch."),
        (["--filter=hum-canceller"], "Applied the Hum canceller (live)."),
        (["--filter=iir-notch", "--lowpass=40"], "Applied the IIR notch and a 40 Hz low-pass."),
        (["--filter=none", "--highpass=0.5"], "Applied a 0.5 Hz high-pass."),
        (["--filter=none"], "No filter was applied."),
    ],
)
def test_the_report_on_another_filter_says_what_was_applied(ask, flags, headline):
    ask("clean", "plux-50hz", "out.edf", "--report", *flags)
    assert f'<p class="headline">{headline}</p>' in Path("out.html").read_text(encoding="utf-8")


def test_the_report_on_a_notch_gives_the_height_that_it_changed(ask):
    ask("clean", "rat-model", "out.edf", "--report", "--filter=iir-notch", "--q=1")
    assert "The height of " in Path("out.html").read_text(encoding="utf-8")


def test_a_rate_too_low_for_hum_is_said_and_not_refused(ask):
    Path("slow.csv").write_text(table(ecg_mv(1000, 100)))
    report = ask("clean", "slow.csv", "out.csv", "--fs=100")
    assert not report["channels"][0]["filtered"]
    assert any("100 Hz cannot carry" in note for note in report["notes"])


def test_a_dated_file_from_another_program_comes_back_whole(ask, outside_data):
    ask("clean", outside_data / "faults/dated.edf", "out.edf")
    signals, headers, start, events = read_edf("out.edf")
    given, given_headers, _, given_events = read_edf(str(outside_data / "faults/dated.edf"))
    assert [each["label"] for each in headers] == [each["label"] for each in given_headers]
    assert (start, events[-1], np.shape(signals)) == (START, *given_events, np.shape(given))
