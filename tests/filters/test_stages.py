import numpy as np
import pytest
from scipy import signal as dsp

import ecgweb
from ecgweb.analysis.standards import IEC, run_checks
from ecgweb.cleaning.channel import filter_channel
from ecgweb.errors import InputError
from ecgweb.experiment.settings import Settings
from ecgweb.experiment.source import open_array
from ecgweb.filters.cascade import in_series
from ecgweb.filters.linear import Fir, Iir
from ecgweb.filters.stages import Stages
from ecgweb.settings.declaring import RATE
from tests.pipeline import designed, measured_gain, samples, sine

phases = pytest.mark.parametrize("phase", ["causal", "zero"])
DIAGNOSTIC, MONITOR, OFF = Stages.declared()["highpass"].shortcuts


@pytest.mark.parametrize("seed", range(24))
def test_the_cascades_response_is_the_product_of_scipys(seed):
    chance = np.random.default_rng(seed)
    fs_hz = 10 ** chance.uniform(2.3, 4)
    low_hz, high_hz = 10 ** chance.uniform(-2, 0.5), chance.uniform(10, 0.49 * fs_hz)
    low_order, high_order = int(chance.choice([1, 2, 4])), int(chance.choice([1, 2, 4, 8]))
    family, phase = ("none", "iir-notch", "fir-notch")[seed % 3], ("causal", "zero")[seed % 2]
    values = {"highpass": low_hz, "highpass_order": low_order, "filter": family, "phase": phase}
    values |= {"lowpass": high_hz, "lowpass_order": high_order}
    grid_hz = np.geomspace(0.003, 0.499 * fs_hz, 200)

    def of(sos):
        return dsp.freqz_sos(sos, grid_hz, fs=fs_hz)[1]

    expected = of(dsp.butter(low_order, low_hz, "high", fs=fs_hz, output="sos"))
    expected *= of(dsp.butter(high_order, high_hz, fs=fs_hz, output="sos"))
    if family == "iir-notch":
        expected *= of(dsp.butter(1, (57, 63), "bandstop", fs=fs_hz, output="sos"))
    if family == "fir-notch":
        expected *= dsp.freqz(dsp.firwin(257, (57, 63), fs=fs_hz), 1, grid_hz, fs=fs_hz)[1]
    else:
        assert np.abs(of(ecgweb.design(fs_hz, **values)["sos"]) - expected).max() < 1e-6
    expected = np.abs(expected) ** 2 if phase == "zero" else expected
    assert np.abs(designed(fs_hz, **values).response(grid_hz) - expected).max() < 1e-6


@pytest.mark.parametrize("order", [1, 2, 4])
def test_a_slow_stage_at_10_khz_does_to_a_sine_what_the_analogue_filter_does(order):
    design = designed(10_000, filter="none", highpass=0.05, highpass_order=order)
    analogue = dsp.freqs(*dsp.butter(order, 0.05, "high", analog=True), [0.05])[1][0]
    time_s = np.arange(1_600_000) / 10_000
    error = design.apply(300 + sine(0.05, 10_000, 160)) - np.imag(
        analogue * np.exp(2j * np.pi * 0.05 * time_s)
    )
    assert np.abs(error[-200_000:]).max() < 1e-5


@phases
@pytest.mark.parametrize("cutoff_hz", [0.05, 0.5])
@pytest.mark.parametrize("hum_mv", [0, 1])
def test_a_short_signal_from_r_peak_to_r_peak_comes_out_as_it_does_in_mid_record(
    phase, cutoff_hz, hum_mv
):
    signal, fs_hz = samples("plux-rest", 10)
    first, last = (at + int(np.argmax(signal[at : at + 1200])) for at in (2000, 6000))
    # Whole beats, repeated, stand for a long and steady recording around the short one.
    beats = signal[first:last] - np.linspace(signal[first], signal[last], last - first)
    steady = np.tile(beats, 61)
    steady += hum_mv * np.cos(2 * np.pi * 50 * (np.arange(steady.size) - 30 * beats.size) / fs_hz)
    short = slice(30 * beats.size, 31 * beats.size)
    design = designed(fs_hz, filter="none", highpass=cutoff_hz, phase=phase)
    error_mv = np.abs(design.apply(steady[short]) - design.apply(steady)[short]).max()
    assert error_mv < 0.1 * np.ptp(beats)
    held_mv = np.abs(design.apply_steady_state(steady[short]) - design.apply(steady)[short]).max()
    assert held_mv > 5 * error_mv


@phases
@pytest.mark.parametrize("family", ["iir-notch", "fir-notch"])
def test_a_whole_record_through_a_slow_stage_has_no_seams(family, phase):
    signal = np.tile(samples("mitdb-100", 60)[0], 8) + 3 * sine(0.004, 360, 480) + 50
    signal[70_000:71_000] = np.nan
    settings = Settings.of(
        fs=360, filter=family, highpass=0.05, lowpass=40, phase=phase, delay="none"
    )
    chunks = list(filter_channel(open_array(signal, settings.excerpt), settings, 1000).chunks)
    at_once = np.where(np.isnan(signal), np.nan, settings.design(360).apply(signal))
    assert len(chunks) > 3
    np.testing.assert_allclose(np.concatenate(chunks), at_once, atol=1e-7)


@phases
def test_the_trackers_stream_goes_through_the_stages_as_one_signal(phase):
    signal = np.tile(samples("mitdb-100", 50)[0], 3) + 0.3 * sine(60, 360, 150)
    design = designed(360, filter="hum-tracker", highpass=0.05, lowpass=40, phase=phase)
    tracked, staged = (
        np.concatenate(list(each.stream(lambda a, b: signal[a:b], signal.size)))
        for each in (design.adaptive, design)
    )
    stages = designed(360, filter="none", highpass=0.05, lowpass=40, phase=phase)
    assert np.abs(staged - stages.apply(tracked)).max() < 1e-9
    assert {"Type", "High-pass", "Low-pass", "Runs", "Stages run"} <= set(dict(design.report()))


@pytest.mark.parametrize(
    ("fs_hz", "values", "setting", "words"),
    [
        (250, {"lowpass": 150}, "lowpass", "above 300 Hz; this record has 250 Hz.*below 125 Hz"),
        (300, {"lowpass": 150}, "lowpass", "or turn it off"),
        (250, {"highpass": 125}, "highpass", "below 125 Hz"),
        (500, {"highpass": 40, "lowpass": 40}, "highpass", "Put the high-pass below 40 Hz"),
        (100, {"highpass": 45, "filter": "ellip-lowpass"}, "highpass", "Lower the high-pass"),
        (1e6, {"highpass": 0.05, "filter": "none"}, "highpass", "at least 0.1 Hz"),
    ],
)
def test_cutoffs_that_cannot_work_are_refused_with_the_remedy(fs_hz, values, setting, words):
    with pytest.raises(InputError, match=words) as refusal:
        designed(fs_hz, **values)
    assert refusal.value.setting == setting


def test_a_preset_drops_a_stage_that_the_rate_cannot_carry_and_says_so():
    assert Stages.read(DIAGNOSTIC.changes({RATE: 250})) == Stages(0.05, 1)
    assert "160 Hz low-pass was dropped" in DIAGNOSTIC.note({RATE: 250})
    assert Stages.read(DIAGNOSTIC.changes({RATE: 360})) == Stages(0.05, 1, 160)
    assert Stages.read(MONITOR.changes({RATE: 250})) == Stages(0.5, 2, 42)
    assert "at 42 Hz, so that 40 Hz loses under 3 dB" in MONITOR.note({RATE: 250})
    assert Stages.read(OFF.changes({})) == Stages(highpass="off", lowpass="Off") == Stages()


@pytest.mark.parametrize("fs_hz", [500, 3000, 10_000])
@pytest.mark.parametrize("notch", [{"filter": "none"}, {"centers": 50}, {"centers": "60,120,180"}])
def test_each_preset_passes_the_checks_of_its_band(fs_hz, notch):
    monitor, diagnostic = (
        run_checks(designed(fs_hz, **notch, **preset.changes({RATE: fs_hz})))
        for preset in (MONITOR, DIAGNOSTIC)
    )
    assert [check.passed for check in monitor if check.source == IEC] == [True, True]
    assert [check.passed for check in diagnostic if check.name.startswith("Gain")] == [True, True]


def test_only_a_stage_that_is_on_is_written_beside_the_output():
    plain = Settings.of().filter_written()
    assert not set(plain) & set(Stages.declared())
    settings = Settings.of(highpass=0.5, lowpass_order=8)
    assert settings.filter_written() == plain | {"highpass": "0.5", "highpass_order": "2"}
    assert "lowpass_order was ignored" in settings.notes_on({})[0]


def test_no_filter_changes_nothing_and_adds_nothing_to_the_stages():
    signal, fs_hz = samples("mitdb-100", 3)
    assert np.array_equal(designed(fs_hz, filter="none").apply(signal), signal)
    assert designed(fs_hz, filter="none", highpass=1, highpass_order=1, lowpass=40).order == 5


@pytest.mark.parametrize("zero_phase", [False, True])
@pytest.mark.parametrize("taps", [[0.5], [1.0, -0.3]])
@pytest.mark.parametrize("stages", [Stages(), Stages(highpass=1, lowpass=40)])
def test_a_family_may_give_both_sections_and_taps_or_a_plain_gain(stages, taps, zero_phase):
    sections = Iir(fs_hz=500, sos=dsp.butter(2, 100, fs=500, output="sos"))
    own = in_series(sections, Fir(fs_hz=500, taps=np.array(taps)))
    design = stages.around(own, zero_phase=zero_phase)
    alone = stages.around(designed(500, filter="none"))
    once = abs((own.response(np.array([20.0])) * alone.response(np.array([20.0])))[0])
    assert measured_gain(design, 20) == pytest.approx(once**2 if zero_phase else once, rel=1e-3)
