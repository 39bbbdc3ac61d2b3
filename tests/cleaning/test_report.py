"""What `clean` says is what it did. The truth is known here."""

import json
import shlex
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import ecgweb
from ecgweb.cleaning.defaults import cleaning_job
from ecgweb.cleaning.recording import filter_recording, in_memory, save_filtered
from ecgweb.cli import main
from ecgweb.errors import FilterWarning
from ecgweb.experiment.settings import Settings
from ecgweb.experiment.source import open_array
from ecgweb.records.channel import Recording
from ecgweb.records.simulated import RATS, simulate
from tests.hum.scenarios import (
    HEARTS,
    REAL_ANIMALS,
    heart,
    pulses,
    scenario,
    tachycardia,
    unreported_error,
)
from tests.hum.signals import simulated
from tests.records.samples import table

pytestmark = pytest.mark.filterwarnings("ignore::ecgweb.errors.FilterWarning")

FS_HZ = 1000
ECG = simulated("rabbit", FS_HZ, 12)
TIME_S = np.arange(ECG.size) / FS_HZ


def tone(hz, size=0.2, time_s=TIME_S):
    return size * np.sin(2 * np.pi * hz * time_s + 1)


def clean(signal, fs_hz=FS_HZ, **settings):
    output, report = ecgweb.clean(signal, fs=fs_hz, unit="mV", report=True, **settings)
    return output, report, report["channels"][0]


def figures(items, *keys):
    return np.array([[each[key] for key in keys] for each in items])


@pytest.mark.parametrize("seed", range(42))
def test_every_visible_error_is_reported_and_ordinary_hum_raises_no_doubt(seed, request):
    name = HEARTS[seed % len(HEARTS)]
    folder = request.getfixturevalue("outside_data") if name in REAL_ANIMALS else None
    ecg, fs_hz = heart(name, folder)
    case = scenario(ecg, fs_hz, seed)
    output, _, channel = clean(case.given, fs_hz)
    assert not unreported_error(case, output, channel).any(), case.label
    if case.event == "none":
        assert (channel["doubtful"], channel["other_tones"]) == ([], []), case.label
    removed = case.given - output
    assert channel["removed_rms"] == pytest.approx(np.sqrt(np.nanmean(removed**2)))
    assert channel["removed_peak"] == pytest.approx(np.nanmax(np.abs(removed)))


def test_what_the_stages_take_is_counted_as_removed_but_not_as_hum():
    given = ECG + tone(50) + tone(0.1, 1)
    output, _, channel = clean(given, highpass=0.5)
    assert channel["removed_rms"] == pytest.approx(np.sqrt(np.mean((given - output) ** 2)))
    assert figures(channel["lines"], "hz", "before")[0] == pytest.approx([50, 0.2], rel=0.01)


def test_hum_on_a_harmonic_of_a_regular_heart_is_reported_at_its_own_size():
    ecg = simulate(replace(RATS["rat-model"], beats_per_min=360, jitter_ms=0), FS_HZ, 12)
    _, report, channel = clean(ecg + tone(60, 0.05))
    assert figures(channel["lines"], "before", "after")[0] == pytest.approx([0.05, 0], abs=0.005)
    assert report["notes"] == []


def test_hum_off_the_nominal_mains_is_reported_at_its_own_frequency():
    _, report, channel = clean(ECG + tone(47))
    assert figures(channel["lines"], "hz", "before").ravel() == pytest.approx([47, 0.2], rel=0.01)
    assert "47.0 Hz mains interference was" in report["methods"]


def test_both_mains_go_unless_one_is_named():
    given = ECG + tone(50) + tone(60, 0.1)
    _, report, channel = clean(given)
    assert figures(channel["lines"], "before").ravel() == pytest.approx([0.2, 0.1], rel=0.02)
    assert "50 Hz and 60 Hz mains" in report["methods"]
    (left,) = clean(given, mains=50)[2]["other_tones"]
    assert "60 Hz mains" in left["explanation"]


@pytest.mark.parametrize("hz", [16.7, 55, 400, 499.5])
def test_another_tone_is_left_and_named_with_a_command_that_removes_it(hz, tmp_path, monkeypatch):
    output, report, channel = clean(ECG + tone(hz))
    assert_array_equal(output, ECG + tone(hz))
    (left,) = channel["other_tones"]
    assert left["hz"] == pytest.approx(hz, abs=0.3)
    assert left["size"] == pytest.approx(0.2, rel=0.05 if hz < 499 else 0.5)
    assert channel["doubtful"] == []
    assert "No mains interference was found" not in report["methods"]
    assert any(left["command"] in note for note in report["notes"])
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text(table(output))
    words = shlex.split(left["command"].replace("IN OUT", "in.csv out.csv --fs 1000"))
    assert main(words[1:]) == 0
    filtered = np.loadtxt("out.csv", delimiter=",", skiprows=1)[:, 1]
    assert np.std((filtered - ECG)[2000:-2000]) < 0.1 * np.std(tone(hz))


def test_a_tone_is_named_beside_a_larger_one():
    channel = clean(ECG + tone(75, 1) + tone(83, 0.05) + tone(91, 0.5))[2]
    assert figures(channel["other_tones"], "hz").ravel() == pytest.approx([75, 83, 91], abs=0.1)
    assert not any(each["train_hz"] for each in channel["other_tones"])


def test_a_faint_tone_where_a_harmonic_would_fold_is_left_and_named():
    ecg, time_s = simulated("dog", 200, 60), np.arange(12_000) / 200
    given = ecg + tone(21.3, 0.03, time_s) * (time_s < 30)
    output, _, channel = clean(given, 200)
    assert_array_equal(output, given)
    assert figures(channel["other_tones"], "hz").ravel() == pytest.approx([21.3], abs=0.1)


def test_a_train_of_pulses_is_named_once():
    notes = clean(ECG + pulses(TIME_S, 25, 3))[1]["notes"]
    assert sum("train of pulses or fast beats at 25.0 Hz" in note for note in notes) == 1
    assert not any("A tone of" in note for note in notes)


@pytest.mark.parametrize(("rate_hz", "shares"), [(25, True), (20, False)])
def test_a_train_is_not_said_to_be_left_whole_if_it_lost_a_line_with_the_hum(rate_hz, shares):
    notes = clean(ECG + pulses(TIME_S, rate_hz, 1) + tone(50, 0.8))[1]["notes"]
    (note,) = (each for each in notes if "train of pulses or fast beats at" in each)
    assert ("but for the lines that it shares with the hum" in note) == shares


def test_hum_that_a_rate_of_100_hz_has_folded_is_named_truly():
    given = simulated("dog", 100, 20) + tone(60, 0.2, np.arange(2000) / 100)
    (left,) = clean(given, 100)[2]["other_tones"]
    assert left["hz"] == pytest.approx(40, abs=0.05)
    assert "where 60 Hz mains hum appears" in left["explanation"]


def test_a_logger_that_ran_slow_is_told_its_likely_rates():
    given = simulated("dog", 463, 12) + tone(50, 0.2, np.arange(12 * 463) / 463)
    (left,) = clean(given, 500)[2]["other_tones"]
    assert "463 or 556 Hz" in left["explanation"]


def test_clipping_is_said():
    _, report, channel = clean(given := np.minimum(ECG + tone(50), 0.5))
    assert channel["clipped_samples"] == np.count_nonzero(given == 0.5)
    assert "clipped" in report["notes"][0]


def test_a_tachycardia_survives_clean_and_filter_and_both_warn():
    given = np.where(np.abs(TIME_S - 6) < 2, tachycardia(TIME_S, 48, 0.3), ECG)
    for function, settings in (
        (ecgweb.clean, {}),
        (ecgweb.filter_signal, {"filter": "hum-tracker"}),
    ):
        with pytest.warns(FilterWarning) as caught:
            assert_array_equal(function(given, fs=FS_HZ, **settings), given)
        assert any("may be a tachycardia" in str(each.message) for each in caught)
    channel = clean(given)[2]
    assert channel["uncleaned_s"] == figures(channel["doubtful"], "start_s", "end_s").tolist()


LONG_S = np.arange(250 * 250) / 250
LONG = simulated("dog", 250, 250) + tone(50, np.where(LONG_S < 200, 0.1, 0.3), LONG_S)


def long_job(**values):
    lead = open_array(LONG, Settings.of(fs=250).excerpt)
    return cleaning_job(Recording.alone(lead), {"fs": 250, **values})


def test_a_window_and_the_whole_report_the_recordings_times():
    for job, n_samples in ((long_job(), LONG.size), (long_job().window(190, 210), 5000)):
        lead = filter_recording(job, in_memory).lead
        (stretch,) = lead.hum.doubtful
        assert 198 < stretch.start_s < 200 < stretch.end_s < 202
        assert lead.after.read(0, 10**6).size == n_samples


def test_progress_adds_up_and_a_cancelled_job_leaves_nothing(tmp_path):
    steps, job = [], long_job(highpass=0.5)
    filter_recording(replace(job, advance=steps.append), in_memory)
    assert sum(steps) == job.total_samples

    def cancel(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        save_filtered(replace(job, advance=cancel), tmp_path / "out.csv")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("inputs", [["a.npy"], ["a.npy", "missing.npy", "b.npy"]])
def test_any_number_of_jobs_gives_the_same_files(inputs, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.save("a.npy", np.column_stack([LONG, LONG[::-1]]))
    np.save("b.npy", LONG[:5000])
    reports = []
    for jobs in "12":
        status = main(
            ["clean", *inputs, jobs, "--fs=250", "--format=wfdb", f"--jobs={jobs}", "--json"]
        )
        assert status == (2 if inputs[1:] else 0)
        reports.append([x.get("channels") for x in json.loads(capsys.readouterr().out)["results"]])
    assert reports[0] == reports[1]
    one, two = ({x.name: x.read_bytes() for x in (tmp_path / jobs).iterdir()} for jobs in "12")
    assert one == two
    assert "a.dat" in one


def test_no_jobs_is_refused(capsys):
    assert main(["clean", "mitdb-100", "out.csv", "--jobs=0"]) == 2
    assert "whole number from 1" in capsys.readouterr().err
