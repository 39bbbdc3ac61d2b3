"""The advice, followed as a user would: from `sweep` to `filter`, and checked by SciPy."""

import json

import numpy as np
import pytest
from scipy import signal as dsp

from ecgweb.cli import main
from tests.pipeline import samples, sine

HUMMING = {
    "files/wav-sound-card/ecg.wav": 60,
    "files/acq-biopac/r42_test.acq": 50,
    "more-files/scope-hum-50hz/ekg.csv": 50,
    "more-files/arduino-ad8232-hum-only/data_ecg_2.csv": 60,
    "more-files/arduino-jittery-seconds/EKG.csv": 50,
    "more-files/mat-openbci-hum/data_2013-11-04_20-06-24_ECG_HomebrewElectrodes.mat": 60,
}


@pytest.fixture
def ask(capsys):
    def asked(*words):
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return asked


@pytest.fixture
def follow(ask, tmp_path):
    def followed(record, recommendation):
        settings = recommendation["settings"].items()
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in settings]
        ask("filter", record, tmp_path / "out.hea", "--force", *flags)
        return samples(tmp_path / "out.hea")[0]

    return followed


def saved(tmp_path, signal, fs_hz):
    path = tmp_path / "in.csv"
    rows = np.column_stack([np.arange(signal.size) / fs_hz, signal])
    np.savetxt(path, rows, delimiter=",", header="time (s),ECG (mV)", comments="")
    return path


def hum_and_noise(signal, fs_hz, mains_hz):
    """Return the power above the spectrum beside the lines, and that of the spectrum there."""
    hz, power = dsp.welch(signal, fs_hz, nperseg=min(signal.size, round(4 * fs_hz)))
    above = beneath = 0
    for line_hz in np.arange(mains_hz, min(fs_hz / 2 - 2, 9 * mains_hz), mains_hz):
        on, beside = np.abs(hz - line_hz) <= 1, np.abs(np.abs(hz - line_hz) - 5) < 3
        floor = np.median(power[beside]) * on.sum()
        above, beneath = above + max(power[on].sum() - floor, 0), beneath + floor
    return above, beneath


@pytest.mark.parametrize("path", HUMMING, ids=lambda path: path.split("/")[1])
def test_each_recommendation_removes_what_it_promised_of_real_hum(outside_data, ask, follow, path):
    advice = ask("sweep", outside_data / path)
    assert advice["mains_hz"] == HUMMING[path]
    signal, fs_hz = samples(outside_data / path)
    before, noise = hum_and_noise(signal, fs_hz, HUMMING[path])
    made = [each for each in advice["recommendations"] if each["settings"]]
    assert made
    for each in made:
        after, _ = hum_and_noise(follow(outside_data / path, each), fs_hz, HUMMING[path])
        promised = before * 10 ** ((3 - each["result"]["hum_removed_db"]) / 10)
        assert after <= max(promised, noise), each["title"]


def test_every_line_of_a_rats_hum_is_covered_and_the_ends_count(ask, follow, tmp_path):
    rat, fs_hz = samples("rat-model", 10)
    hum = sum(size * sine(hz, fs_hz, 10) for hz, size in {50: 0.2, 150: 0.1, 250: 0.06}.items())
    path = saved(tmp_path, rat + hum, fs_hz)
    advice = ask("sweep", path)
    assert advice["mains_hz"] == 50
    notches = advice["recommendations"][1:3]
    for notch in notches:
        assert notch["settings"]["centers"] == "50,150,250"
        with_hum = follow(path, notch)
        left = with_hum - follow(saved(tmp_path / "..", rat, fs_hz), notch)
        assert 20 * np.log10(hum.std() / left.std()) >= 20 - 0.1
    assert abs(notches[-1]["result"]["delay_ms"]) <= 50


def test_the_causal_advice_may_be_later_if_that_is_allowed(ask):
    prompt, patient = (
        ask("sweep", "mitdb-100", "--max-delay", limit)["recommendations"][2]["result"]
        for limit in (50, 10_000)
    )
    assert prompt["delay_ms"] <= 50 < patient["delay_ms"]
    assert patient["distortion_energy"] < prompt["distortion_energy"]


def test_small_hum_is_never_worth_leaving_in(ask):
    advice = ask("sweep", "mitdb-100", "--duration", "15")
    assert all(each["result"]["hum_removed_db"] >= 20 for each in advice["recommendations"])
    assert advice["recommendations"][0]["result"]["distortion_energy"] < 1e-4


def test_without_hum_the_first_words_are_that_no_filter_is_needed(capsys):
    assert main(["sweep", "rat-model", "--duration", "4"]) == 0
    text = capsys.readouterr().out
    assert text.startswith("No hum was found in this record, so no filter is needed.")
    assert text.index("Best causal notch") < text.index("Distortion")


def test_hum_that_comes_only_after_the_excerpt_is_advised_on(ask, tmp_path):
    ecg, fs_hz = samples("rat-model-anesthetized", 12)
    hum = 0.2 * sine(50, fs_hz, 12) * (np.arange(ecg.size) > 6 * fs_hz)
    advice = ask("sweep", saved(tmp_path, (ecg + hum)[::3], fs_hz / 3), "--duration", "4")
    assert advice["advice"] == "To remove 20 dB within 0.2 Hz of 50 Hz, from 0 to 12 s:"
