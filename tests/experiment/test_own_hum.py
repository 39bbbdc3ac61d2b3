"""A record's own hum is interference, like any that is added."""

from operator import attrgetter

import numpy as np
import pytest
from scipy import signal as dsp

import ecgweb
from ecgweb.formatting import decibels
from ecgweb.reporting.cards import read
from ecgweb.reporting.remedies import remedies
from ecgweb.reporting.summary import summary
from tests.pipeline import experiment, samples, sine

BUNDLED = [
    "rat-model",
    "rat-model-anesthetized",
    "mitdb-100",
    "mitdb-208",
    "plux-rest",
    "plux-50hz",
]
ANIMALS = ["rat-uaem", "mouse", "rabbit", "dog", "human"]
HUMAN, FS_HZ = samples("plux-rest", 20)


@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("record", [*BUNDLED, *ANIMALS])
def test_hum_written_into_a_record_scores_as_hum_added_to_it(record, mains_hz, request):
    if record in ANIMALS:
        record = request.getfixturevalue("outside_data") / "records" / "check" / f"{record}.hea"
    signal, fs_hz = samples(record, 15)
    common = {"fs": fs_hz, "unit": "mV", "preprocess": "none", "mains": mains_hz}
    random = np.random.default_rng([mains_hz, signal.size])
    for seed in range(2):
        q, size, offset_hz = random.uniform((2, 15, -0.2), (30, 150, 0.2))
        notch = common | {"q": q, "centers": mains_hz}
        added = experiment(signal, hum=size, hum_offset=offset_hz, seed=seed, **notch)
        written = experiment(added.input, **notch)
        # A small hum that the record had before counts in the one ε, and not in the other.
        floors = {"residual_energy": 5e-4 + 1.5 * added.reference.hum_share, "delay_ms": 0.03}
        for measure, floor in (
            floors | {"beat.r_height_change": 0.003, "beat.ringing": 0.003}
        ).items():
            expected = pytest.approx(attrgetter(measure)(added), rel=0.15, abs=floor)
            assert attrgetter(measure)(written) == expected, measure


@pytest.mark.parametrize(
    "disturbance",
    [sine(50, FS_HZ, 20), 5 * sine(0.23, FS_HZ, 20), np.linspace(-20, 20, HUMAN.size), 1e4],
    ids=["hum", "breathing", "drift", "offset"],
)
@pytest.mark.parametrize(
    "values", [{"centers": 50}, {"filter": "butter-lowpass", "passband": 30, "stopband": 45}]
)
def test_neither_hum_drift_nor_an_offset_moves_the_delay(disturbance, values):
    plain, disturbed = (
        experiment(signal, fs=FS_HZ, preprocess="none", **values).delay_ms
        for signal in (HUMAN, HUMAN + disturbance)
    )
    assert disturbed == pytest.approx(plain, abs=0.02)


def test_hum_removed_is_over_all_the_lines_that_the_record_has():
    hum = 0.2 * sine(50, FS_HZ, 20) + 0.1 * sine(150, FS_HZ, 20)
    score = ecgweb.score(HUMAN + hum, fs=FS_HZ, mains=50, edges="centered", preprocess="none")
    assert score.hum_removed_db == pytest.approx(10 * np.log10(0.05 / 0.01), abs=0.2)
    assert score.hum_rejection_db > 100


def test_added_hum_that_misses_the_notch_is_not_called_removed():
    value, detail = read(experiment("rat-model", q=50, hum=50, hum_offset=2.4), "rejection")
    assert (value, detail) == ("0.3 dB", "of the added hum")


@pytest.mark.parametrize("q", [2, 10, 50])
def test_without_hum_the_card_leads_with_the_worst_case_on_a_healthy_grid(q):
    sos = dsp.butter(1, (60 - 30 / q, 60 + 30 / q), "bandstop", fs=3000, output="sos")
    worst_db = -20 * np.log10(np.abs(dsp.freqz_sos(sos, [59.8, 60.2], fs=3000)[1]).max())
    shown = read(experiment("rat-model", q=q), "rejection")
    assert shown == (decibels(worst_db), "at worst, 60 ± 0.2 Hz")


def test_a_filter_that_removes_nothing_leaves_the_hum_in_the_score():
    hum = 0.3 * sine(50, FS_HZ, 20)
    result = experiment(HUMAN + hum, fs=FS_HZ, centers=400, preprocess="none")
    assert result.residual_energy == pytest.approx(hum.var() / HUMAN[1000:-1000].var(), rel=0.02)
    assert "does nothing against the record's 50 Hz hum" in summary(result)


def test_a_small_hum_stays_in_the_score_as_plain_scipy_has_it_and_the_card_says_so():
    signal, fs_hz = samples("mitdb-100", 30)
    x = (signal - signal.mean())[360:-360]
    sos = dsp.butter(1, (57, 63), "bandstop", fs=fs_hz, output="sos")
    y = dsp.sosfiltfilt(sos, signal - signal.mean())[360:-360]
    result = experiment("mitdb-100", phase="zero", preprocess="none")
    assert result.residual_energy == pytest.approx(np.sum((y - x) ** 2) / x.var() / x.size)
    at_60_hz = 2 * np.abs(np.mean(x * np.exp(2j * np.pi * 60 * np.arange(x.size) / fs_hz)))
    assert result.own_hum_energy == pytest.approx(at_60_hz**2 / 2 / x.var(), rel=0.25)
    assert read(result, "score")[1].endswith("of it is the record's own hum")


@pytest.mark.parametrize(
    ("record", "values", "released"),
    [
        ("rat-model", {}, 0.127898),
        ("rat-model", {"q": 1}, 0.533132),
        ("mitdb-100", {}, 0.00220523),
        ("mitdb-100", {"delay": "peak"}, 0.00222352),
        ("mitdb-100", {"hum": 50, "muscle": 5}, 0.233357),
        ("mitdb-208", {"filter": "fir-notch"}, 0.00116415),
        ("plux-rest", {"q": 2, "order": 8}, 0.0346675),
        ("plux-50hz", {"q": 50, "centers": "50,100"}, 0.00103296),
    ],
)
def test_a_link_of_version_0_1_keeps_its_score(record, values, released):
    assert experiment(record, **values).residual_energy == pytest.approx(released, rel=1e-3)


def test_the_tracker_finds_the_mains_and_is_judged_on_a_known_hum():
    score = ecgweb.score(HUMAN + sine(50, FS_HZ, 20), fs=FS_HZ, filter="hum-tracker")
    assert np.std((score.output - score.reference)[1000:-1000]) < 0.001
    assert 1e-10 < score.distortion <= score.residual_energy < 1e-3
    assert any("judged on a known hum" in note for note in score.notes)
    assert any("taken as 50 Hz" in note for note in score.notes)


def test_a_tracker_on_the_wrong_mains_is_not_flattered():
    result = experiment(HUMAN + sine(50, FS_HZ, 20), fs=FS_HZ, filter="hum-tracker")
    assert result.residual_energy > 10
    assert result.hum_removed_db < 0.1
    assert remedies(result)[0].changes == {"mains": "50"}


@pytest.mark.parametrize(
    ("record", "values", "changes"),
    [
        ("plux-50hz", {"centers": "60,120,180"}, {"mains": "50", "centers": "50,100,150"}),
        ("plux-50hz", {"mains": 50}, {"centers": "50"}),
        ("rat-model", {"centers": 50}, {"mains": "50"}),
    ],
)
def test_a_mismatch_comes_with_the_change_that_mends_it(record, values, changes):
    assert [each.changes for each in remedies(experiment(record, **values))] == [changes]
    assert remedies(experiment(record, **values | changes)) == []


def test_a_hum_too_small_to_see_is_no_mismatch():
    assert experiment("plux-rest").reference.hum.mains_hz == 50
    assert remedies(experiment("plux-rest")) == []


def test_the_hum_of_a_long_excerpt_is_split_off_throughout():
    signal, fs_hz = samples("mitdb-100", 250)
    hum = 0.3 * sine(60.1, fs_hz, 250) * (np.arange(signal.size) > 130 * fs_hz)
    x = experiment(signal + hum, fs=fs_hz, duration=250, preprocess="none").reference.signal
    assert np.std((x - signal)[round(140 * fs_hz) :]) < 0.015


def test_the_sound_cards_best_filter_is_called_harmless_by_every_card(outside_data):
    result = experiment(outside_data / "files/wav-sound-card/ecg.wav", filter="hum-tracker")
    assert result.residual_energy < 1e-3
    assert abs(result.beat.r_height_change) < 0.01
    assert result.beat.ringing < 0.01 * result.reference.hum.amplitude
