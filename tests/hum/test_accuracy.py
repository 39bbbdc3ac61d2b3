"""The figures that docs/hum-tracker.md promises."""

import numpy as np
import pytest
from scipy import signal as dsp
from scipy.io import wavfile

import ecgweb
from ecgweb.hum.tracker.estimate import track_hum
from tests.hum.signals import CASES, SIMULATED, epsilon, hum_for, recorded, simulated

both_mains = pytest.mark.parametrize("mains_hz", [50, 60])


@pytest.fixture(params=["rat-model", "rat-model-anesthetized", "plux-rest", "real rat"])
def record(request):
    if request.param == "real rat":
        return str(request.getfixturevalue("real_rat"))
    return request.param


def errors_by_case(ecg, fs_hz, mains_hz):
    inputs = {name: ecg + hum_for(ecg, fs_hz, mains_hz, **case) for name, case in CASES.items()}
    return {
        name: epsilon(given - track_hum(given, fs_hz, mains_hz).hum, ecg, fs_hz)
        for name, given in inputs.items()
    }


@both_mains
def test_the_pipeline_scores_below_1e_4_in_all_four_cases(record, mains_hz):
    common = {"filter": "hum-tracker", "preprocess": "none", "mains": mains_hz}
    hum = {"hum": 25, "hum_harmonics": "20,30"}
    drifting = {"hum_drift": 0.2, "hum_swing": 30}
    for case in ({}, hum, hum | {"hum_offset": 0.04 * mains_hz}, hum | drifting):
        assert ecgweb.score(record, **common, **case).residual_energy < 1e-4, case


@both_mains
def test_independently_made_hum_leaves_below_1e_4_in_all_four_cases(record, mains_hz):
    errors = errors_by_case(*recorded(record), mains_hz)
    assert max(errors.values()) < 1e-4, errors


@both_mains
@pytest.mark.parametrize("species", SIMULATED)
def test_the_same_defaults_serve_other_simulated_species(species, mains_hz):
    errors = errors_by_case(simulated(species), 1000, mains_hz)
    assert max(errors.values()) < 1e-4, errors


def test_the_real_hum_of_a_sound_card_falls_by_25_db(outside_data):
    fs_hz, counts = wavfile.read(outside_data / "files" / "wav-sound-card" / "ecg.wav")
    given = counts.astype(float)
    cleaned = given - track_hum(given, fs_hz, 60).hum
    frequency_hz, (before, after) = dsp.welch(np.array([given, cleaned]), fs_hz, nperseg=4 * fs_hz)
    line = np.abs(frequency_hz - 60) <= 0.5
    assert 10 * np.log10(before[line].max() / after[line].max()) >= 25


@both_mains
@pytest.mark.parametrize("species", ["mouse", "rabbit", "dog"])
def test_real_animals_are_untouched_without_hum_and_near_it_with(outside_data, species, mains_hz):
    errors = errors_by_case(*recorded(outside_data / "records" / "check" / species), mains_hz)
    assert errors["none"] == 0
    assert max(errors["steady"], errors["off"]) < 1e-4, errors
    assert errors["drifting"] < 4e-4, errors
