import json
from dataclasses import dataclass
from functools import partial
from operator import attrgetter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecgweb.errors import InputError
from ecgweb.experiment.result import run
from ecgweb.experiment.settings import Settings
from ecgweb.filters.design import Design
from ecgweb.filters.families import FAMILIES
from ecgweb.reporting.notes import notes
from ecgweb.reporting.serialization import result_to_dict
from tests.pipeline import experiment, load, samples, sine

rates = st.sampled_from([250, 360, 513.625, 1000, 3000])
notches = st.fixed_dictionaries(
    {
        "filter": st.sampled_from(["iir-notch", "fir-notch"]),
        "q": st.floats(1, 100),
        "centers": st.lists(st.floats(20, 80), min_size=1, max_size=3),
        "delay": st.sampled_from(["auto", "peak", "xcorr", "none"]),
        "phase": st.sampled_from(["causal", "zero"]),
    }
)


@dataclass(frozen=True, kw_only=True, eq=False)
class PureDelay(Design):
    """A delay by the Fourier shift theorem, which the pipeline is not told."""

    late: float
    exact_delay = None

    def apply(self, signal):
        turns = np.fft.rfftfreq(signal.size) * self.late
        return np.fft.irfft(np.fft.rfft(signal) * np.exp(-2j * np.pi * turns), signal.size)


@settings(max_examples=25)
@given(rates, notches, st.floats(-9, 9), st.sampled_from([1, -1]), st.floats(-1e4, 1e4))
def test_the_score_ignores_scale_sign_and_offset(fs_hz, values, power, sign, offset):
    signal, _ = samples("mitdb-100", 8)
    plain, changed = (
        experiment(given, fs=fs_hz, species="human", **values).residual_energy
        for given in (signal, sign * 10**power * (signal + offset))
    )
    assert changed == pytest.approx(plain, rel=1e-5)


@pytest.mark.parametrize("method", ["auto", "xcorr", "peak"])
@settings(max_examples=20)
@given(st.sampled_from(["rat-model", "mitdb-100"]), rates, st.floats(0, 25))
def test_a_pure_delay_scores_near_0(method, record, fs_hz, delay_ms):
    chosen = Settings.of(record=record, duration=6, resample=max(fs_hz, 360), delay=method)
    reference = load(chosen.excerpt)
    design = PureDelay(fs_hz=reference.fs_hz, late=delay_ms / 1000 * reference.fs_hz)
    result = run(chosen, reference, design)
    assert result.residual_energy < 1e-7
    assert result.delay_ms == pytest.approx(delay_ms, abs=0.05)


def test_the_score_of_a_sine_is_its_lost_amplitude_squared():
    # At a notch's −3 dB edge, filtering both ways halves the amplitude.
    result = experiment(sine(57, 1000, 10), fs=1000, preprocess="none", phase="zero")
    assert result.residual_energy == pytest.approx(0.25, rel=1e-4)
    assert (result.beat.r_height_change, result.beat.ringing) == (None, None)


def test_an_iir_notch_is_not_shifted_by_its_mean_group_delay():
    result = experiment("rat-model")
    assert abs(result.delay_ms) < 0.5
    assert result.residual_energy == pytest.approx(0.123, rel=0.1)


@pytest.mark.parametrize("method", ["auto", "peak", "xcorr"])
def test_a_delay_of_several_beats_is_found_by_every_method(method):
    result = experiment("rat-model", filter="fir-notch", taps=3001, delay=method)
    assert result.delay_ms == pytest.approx(500, abs=0.1)


def test_a_delay_that_is_not_removed_counts_as_error():
    result = experiment("rat-model", filter="fir-notch", delay="none")
    assert result.delay_ms == 0
    assert result.residual_energy > 1


def test_an_inverted_lead_has_the_same_measures():
    signal, fs_hz = samples("rat-model", 6)
    upright, inverted = (experiment(sign * signal, fs=fs_hz, delay="peak") for sign in (1, -1))
    assert upright.beat.r_height_change < -0.05
    for measure in ("delay_ms", "beat.r_height_change", "beat.ringing"):
        assert attrgetter(measure)(inverted) == pytest.approx(attrgetter(measure)(upright))


def test_interference_changes_neither_the_reference_nor_the_delay_and_its_share_adds_up():
    clean, noisy = experiment("rat-model"), experiment("rat-model", hum=50, muscle=10)
    assert noisy.reference is clean.reference
    assert noisy.delay_ms == clean.delay_ms
    assert noisy.distortion == clean.residual_energy
    assert noisy.distortion + noisy.interference_energy == pytest.approx(
        noisy.residual_energy, rel=0.02
    )


def test_added_hum_is_sized_against_the_ecgs_peak_to_peak():
    result = experiment("rat-model", hum=50)
    added = result.input - result.reference.signal
    assert np.ptp(added) == pytest.approx(0.5 * np.ptp(result.reference.signal), rel=0.005)


@pytest.mark.parametrize("family", FAMILIES)
def test_gaps_stay_gaps_and_are_left_out_of_the_score(family):
    signal, fs_hz = samples("mitdb-100", 20)
    whole = experiment(signal, fs=fs_hz, filter=family)
    signal[[0, 1000, -1]] = np.nan, np.inf, np.nan
    signal[3100:3200] = np.nan
    holed = experiment(signal, fs=fs_hz, filter=family)
    assert np.array_equal(np.isnan(holed.aligned), ~np.isfinite(signal))
    assert holed.residual_energy == pytest.approx(whole.residual_energy, rel=0.1)
    assert any(note.startswith("4 gaps") for note in notes(holed))
    json.dumps(result_to_dict(holed), allow_nan=False)


def awkward_signals():
    ecg, _ = samples("mitdb-100", 5)
    place = np.arange(ecg.size)
    return {
        "twenty samples": ecg[:20],
        "every other sample missing": np.where(place % 2, ecg, np.nan),
        "two samples present": np.where((place == 900) | (place == 950), ecg, np.nan),
        "one spike": 1.0 * (place == 900),
        "one step": 1.0 * (place > 900),
        "at nyquist": (-1.0) ** place,
        "rounding on an offset": 1e15 + ecg,
        "huge": 1e300 * ecg,
        "large": 1e29 * ecg,
        "small": 1e-29 * ecg,
        "tiny": 1e-300 * ecg,
        "tiny after a spike": np.where(place, 1e-300 * ecg, 1),
    }


UNSCORABLE = {
    "huge": "largest value",
    "tiny": "largest value",
    "tiny after a spike": "flat line",
    # At a lower rate, each sample touches a gap.
    ("every other sample missing", "savgol"): "one gap",
    ("two samples present", "savgol"): "one gap",
    ("twenty samples", "savgol"): "needs at least",
}


@pytest.mark.parametrize("name", awkward_signals())
@pytest.mark.parametrize(
    "values",
    [
        {"delay": "peak", "hum": 1000},
        {"filter": "savgol", "resample": 192, "preprocess": "none", "muscle": 10},
        {"filter": "ellip-lowpass", "phase": "zero", "delay": "xcorr", "preprocess": "none"},
        {"filter": "hum-tracker"},
    ],
    ids=lambda values: values.get("filter", "iir-notch"),
)
def test_an_awkward_signal_gives_finite_figures_unless_it_cannot_be_scored(name, values):
    run = partial(experiment, awkward_signals()[name], fs=360, unit="mV", **values)
    if refused := UNSCORABLE.get(name) or UNSCORABLE.get((name, values.get("filter"))):
        with pytest.raises(InputError, match=refused):
            run()
    else:
        json.dumps(result_to_dict(run()), allow_nan=False)
