"""The ST shift and the QRS width, on beats whose true change is known and on a real ECG."""

import numpy as np
import pytest
from scipy import signal as dsp

import ecgweb
from ecgweb.experiment.beat_changes import BeatChanges
from ecgweb.reporting.cards import read
from ecgweb.reporting.notes import notes
from ecgweb.reporting.summary import summary
from tests.pipeline import experiment, samples, sine

PLAIN = {"unit": "mV", "preprocess": "none", "filter": "none"}
HUMAN, FS_HZ = samples("plux-rest", 30)


def beats(fs_hz, scale=1.0, r_sd_s=0.010, st_mv=0.0):
    """Return P, R and T waves, and a plateau over the ST segment; `scale` shrinks the time."""
    since_s = (np.arange(round(16 * scale * fs_hz)) / fs_hz / scale) % 0.8 - 0.3
    waves = ((0.15, -0.17, 0.02), (1.0, 0, r_sd_s), (0.3, 0.3, 0.04))
    signal = sum(size * np.exp(-(((since_s - at) / sd) ** 2) / 2) for size, at, sd in waves)
    return signal + st_mv * (np.tanh((since_s - 0.05) / 0.01) - np.tanh((since_s - 0.2) / 0.01)) / 2


def harm(before, after, fs_hz, species="human"):
    reference = experiment(before, fs=fs_hz, species=species, **PLAIN).reference
    return BeatChanges(reference, after, moves_baseline=True)


@pytest.mark.parametrize("st_mv", [-0.1, 0.0, 0.025])
@pytest.mark.parametrize(
    ("fs_hz", "scale", "species"), [(257, 1, "human"), (1000, 1, "human"), (3000, 0.2, "rat")]
)
def test_a_known_st_shift_is_found_through_wander(fs_hz, scale, species, st_mv):
    after = beats(fs_hz, scale, st_mv=st_mv) + 3 + 0.5 * sine(0.05 / scale, fs_hz, 16 * scale)
    shift = harm(beats(fs_hz, scale), after, fs_hz, species).st_shift
    assert shift == pytest.approx(st_mv, abs=0.003)


@pytest.mark.parametrize("fs_hz", [257, 1000])
@pytest.mark.parametrize("r_sd_s", [0.008, 0.010, 0.014])
def test_a_known_change_in_qrs_width_is_found(fs_hz, r_sd_s):
    found = harm(beats(fs_hz), beats(fs_hz, r_sd_s=r_sd_s), fs_hz)
    # The R wave is a Gaussian, which is taken to reach two standard deviations to each side.
    assert found.average[0].steep_s == pytest.approx((-0.020, 0.020), abs=0.002)
    assert found.qrs_width_change_s == pytest.approx(4 * (r_sd_s - 0.010), rel=0.1, abs=1e-6)


def by_numpy(before, after):
    """Return the median ST shift in µV and the change in QRS width in ms, a sample being 1 ms."""
    peaks, _ = dsp.find_peaks(before - np.median(before), 0.6 * np.ptp(before) / 2, distance=400)
    around = peaks[(peaks > 1000) & (peaks < before.size - 1000), np.newaxis] + np.arange(-80, 121)
    levels, widths = [], []
    for signal in (before, after):
        beat = np.median(signal[around] - signal[around[:, :21]].mean(axis=1)[:, None], axis=0)
        slope = np.abs(np.diff(beat[10:191]))
        gathered = np.cumsum((slope - 0.15 * slope.max()).clip(0))
        levels.append(1000 * beat[180:].mean())
        widths.append(np.ptp(np.interp([0.025, 0.975], gathered / gathered[-1], np.arange(180))))
    return levels[1] - levels[0], widths[1] - widths[0]


@pytest.mark.parametrize(("phase", "expected_uv"), [("causal", -16), ("zero", 0)])
def test_a_causal_monitor_high_pass_fakes_an_st_shift_on_a_real_ecg(phase, expected_uv):
    sos, x = dsp.butter(2, 0.5, "highpass", fs=FS_HZ, output="sos"), HUMAN - HUMAN.mean()
    y = dsp.sosfilt(sos, x) if phase == "causal" else dsp.sosfiltfilt(sos, x)
    score = ecgweb.score("plux-rest", highpass=0.5, phase=phase, filter="none", preprocess="none")
    assert score.st_shift_uv == pytest.approx(by_numpy(x, y)[0], abs=2.5)
    assert score.st_shift_uv == pytest.approx(expected_uv, abs=2)


def test_a_low_pass_widens_a_real_qrs_as_numpy_has_it():
    y = dsp.sosfiltfilt(dsp.butter(4, 20, fs=FS_HZ, output="sos"), HUMAN)
    score = ecgweb.score("plux-rest", lowpass=20, phase="zero", filter="none", preprocess="none")
    assert 5 < score.qrs_width_change_ms == pytest.approx(by_numpy(HUMAN, y)[1], abs=1)


def test_a_notchs_faint_ringing_is_not_taken_for_a_wider_qrs():
    assert abs(ecgweb.score("plux-rest", mains=50, preprocess="none").qrs_width_change_ms) < 4


def test_removed_wander_is_no_harm_and_is_said_to_lie_below_the_cutoff():
    wandering = HUMAN + sine(0.15, FS_HZ, 30)
    result = experiment(wandering, fs=FS_HZ, highpass=0.5, phase="zero", **PLAIN)
    assert result.residual_energy > 0.9
    assert result.below_cutoff_energy == pytest.approx(result.residual_energy, rel=0.01)
    assert read(result, "score")[1] == "100% of it lies below 0.5 Hz"
    steady = experiment(HUMAN, fs=FS_HZ, highpass=0.5, phase="zero", **PLAIN)
    assert result.harm == pytest.approx(steady.harm, abs=0.001)
    assert "almost untouched" in summary(result)


def test_a_slow_high_pass_is_said_not_to_have_settled():
    slow, quick = (notes(experiment(HUMAN, fs=FS_HZ, highpass=hz, **PLAIN)) for hz in (0.05, 1))
    assert "has not settled" in slow[0]
    assert not any("settled" in note for note in quick)


def test_a_lost_sample_in_every_beat_does_not_hide_the_st_shift():
    holed = HUMAN.copy()
    holed[::331] = np.nan
    whole, gappy = (experiment(x, fs=FS_HZ, highpass=0.5, **PLAIN).beat for x in (HUMAN, holed))
    assert gappy.st_shift == pytest.approx(whole.st_shift, abs=0.001)


@pytest.mark.parametrize("record", ["plux-rest", "mitdb-100", "rat-model"])
@pytest.mark.parametrize(
    ("settings", "oscillates"),
    [
        ({"q": 10}, True),
        ({"q": 50, "phase": "zero"}, True),
        ({"filter": "none", "highpass": 0.5}, False),
        ({"filter": "none", "highpass": 2}, False),
        ({"filter": "none", "highpass": 2, "phase": "zero"}, False),
    ],
)
def test_a_notch_rings_and_a_high_pass_only_sags(record, settings, oscillates):
    assert experiment(record, **settings).beat.oscillates is oscillates


def test_the_st_shift_is_the_change_in_the_tables_st_level():
    beat = experiment("mitdb-100", highpass=0.5).beat
    assert beat.st_shift == beat.measured.after.st_level - beat.measured.before.st_level != 0
