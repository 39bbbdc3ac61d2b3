import json

import numpy as np
import pytest
from scipy import signal as dsp

import ecgweb
from ecgweb.cli import main
from ecgweb.errors import InputError
from ecgweb.experiment.settings import Settings
from ecgweb.filters.export import FORMATS, export
from ecgweb.filters.families import FAMILIES
from ecgweb.filters.linear import Linear
from tests.pipeline import designed, experiment, samples

NOISE = np.append(0, np.random.default_rng(3).standard_normal(2000))
NOTCH = dict(zip("ba", dsp.iirnotch(60, 10, fs=500), strict=True))
LINEAR = [name for name in FAMILIES if isinstance(designed(500, filter=name), Linear)]


def custom(fs_hz=500, **values):
    return designed(fs_hz, filter="custom", **values)


@pytest.mark.parametrize(
    ("b", "a"),
    [
        dsp.iirnotch(50, 30, fs=500),
        dsp.butter(5, 40, fs=500),
        dsp.iircomb(50, 30, fs=500),
        ([0, 0, 0, 2, 1], [4, -2]),
        ([3, -1, 0.5, 0.2], [2]),
        ([0.5], [1]),
    ],
)
def test_b_and_a_run_as_scipys_lfilter(b, a):
    assert custom(b=b, a=a).apply(NOISE) == pytest.approx(dsp.lfilter(b, a, NOISE), abs=1e-9)


def test_sections_run_as_scipys_sosfilt_whatever_their_a0():
    sos = dsp.ellip(8, 0.1, 60, (1, 40), "bandpass", fs=500, output="sos")
    assert custom(sos=3 * sos).apply(NOISE) == pytest.approx(dsp.sosfilt(sos, NOISE), abs=1e-9)


def test_the_delay_of_taps_that_are_not_symmetric_is_measured_and_not_assumed():
    taps = dsp.minimum_phase(dsp.firwin(101, 100, fs=360), half=False)
    score = ecgweb.score("mitdb-100", filter="custom", b=taps, duration=8)
    expected_ms = dsp.group_delay((taps, 1), [15], fs=360)[1][0] / 0.36
    assert score.delay_ms == pytest.approx(expected_ms, rel=0.1)
    assert score.residual_energy < 0.01


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("family", LINEAR)
def test_a_familys_export_pasted_back_gives_the_same_score(family, form):
    # A pasted canceller starts from a steady state, and the real one from weights of zero.
    own = experiment(
        "mitdb-100", filter=family, duration=8, **{"mu": 0.03} if family == "lms" else {}
    )
    text = export(own.design, own.settings.filter_written(), form)
    pasted = experiment("mitdb-100", filter="custom", sos=text, duration=8)
    assert pasted.residual_energy == pytest.approx(own.residual_energy, rel=1e-4, abs=1e-12)


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("word", ["double", "float", "q31", "q15"])
def test_a_rounded_cascade_with_lopsided_taps_comes_back_with_its_response(word, form):
    settings = Settings.of(filter="custom", b=[0.6, 0.3, -0.1], lowpass=100, word=word)
    design = settings.design(500)
    pasted = custom(b=export(design, settings.filter_written(), form))
    hz = np.linspace(0, 250, 50)
    assert pasted.response(hz) == pytest.approx(design.response(hz), abs=1e-6)


def test_the_record_is_resampled_to_the_rate_of_the_design_and_that_is_said():
    theirs = ecgweb.score("rat-model", filter="custom", design_fs=500, duration=6, **NOTCH)
    ours = ecgweb.score("rat-model", resample=500, edges="centered", duration=6)
    assert theirs.residual_energy == pytest.approx(ours.residual_energy)
    assert any("resampled from 3000 Hz to 500 Hz" in note for note in theirs.notes)


def test_an_export_brings_its_own_rate():
    text = export(designed(500), {}, "json")
    assert ecgweb.score("rat-model", filter="custom", sos=text, duration=4).fs_hz == 500


def test_a_whole_record_is_filtered_only_at_the_rate_of_the_design():
    signal, _ = samples("mitdb-100", 6)
    with pytest.raises(InputError, match="made for 500 Hz, not for 360 Hz"):
        ecgweb.filter_signal(signal, fs=360, filter="custom", design_fs=500, **NOTCH)
    sos = designed(360).sos
    output = ecgweb.filter_signal(signal, fs=360, filter="custom", sos=sos, design_fs=360)
    assert output == pytest.approx(ecgweb.filter_signal(signal, fs=360))


def test_it_is_shown_as_understood_with_its_notch():
    report = ecgweb.design(500, filter="custom", **NOTCH)["report"]
    assert report["a, as read"] == ", ".join(f"{x:.10g}" for x in NOTCH["a"])
    assert report["First dips"] == "60 Hz"
    assert custom(**NOTCH).features_hz[0] == pytest.approx((60, 6), rel=0.01)


def test_a_pasted_high_pass_gets_the_checks_of_one(capsys):
    b, a = (",".join(map(repr, x.tolist())) for x in dsp.butter(1, 0.5, "highpass", fs=1000))
    assert main(["design", "--fs", "1000", "--filter", "custom", "--b", b, "--a", a, "--json"]) == 0
    offset = json.loads(capsys.readouterr().out)["checks"][-2]
    assert (round(offset["measured"]), offset["passed"]) == (808, False)


def test_a_flag_may_begin_with_a_minus_sign(capsys):
    assert (
        main(["design", "--fs", "500", "--filter", "custom", "--b", "-.1,1.2,-.1", "--json"]) == 0
    )
    assert json.loads(capsys.readouterr().out)["taps"] == [-0.1, 1.2, -0.1]


HIGHPASS = dsp.butter(2, 0.05, "highpass", fs=1000)
BANDPASS = dsp.butter(8, (0.5, 40), "bandpass", fs=1000)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"b": HIGHPASS[0].round(4), "a": HIGHPASS[1].round(4)}, "too few digits"),
        ({"b": BANDPASS[0], "a": BANDPASS[1]}, "Order 16 is high for b and a"),
        ({"sos": [*NOTCH["b"], *-NOTCH["a"][1:]]}, "CMSIS-DSP's signs"),
        ({"b": [1], "a": [1, 0, 4]}, "size 2.000000 at 250 Hz.* swapped"),
    ],
)
def test_an_unstable_filter_is_refused_with_its_pole_and_the_likely_cause(values, cause):
    with pytest.raises(InputError, match=f"not stable: it has a pole of .*{cause}"):
        custom(1000, **values)


def test_the_remedy_for_reversed_signs_gives_the_filter_that_was_meant():
    with pytest.raises(InputError) as refusal:
        custom(sos=[*NOTCH["b"], *-NOTCH["a"][1:]])
    assert custom(**refusal.value.remedy.changes).sos == pytest.approx(custom(**NOTCH).sos)


def test_coefficients_with_few_digits_get_a_note():
    rounded = {name: values.round(4) for name, values in NOTCH.items()}
    assert ["six digits" in " ".join(custom(**v).notes) for v in (rounded, NOTCH)] == [True, False]


@pytest.mark.parametrize(
    ("values", "fault"),
    [
        ({"b": np.ones(4002)}, "4002 taps, and the limit is 4001"),
        ({"sos": [[1, 0, 0, 1, 0, 0]] * 65}, "65 sections, and the limit is 64"),
        ({"b": np.ones(200), "a": [1, 0.5]}, "order 199, and the limit is 128"),
        ({"b": [1], "sos": [1, 0, 0, 1, 0, 0]}, "not both"),
        ({"b": "b = 1\na = 2", "a": [1]}, "Both b and a give a"),
        ({"a": [1, 0.5]}, "no numerator"),
        ({"b": [0, 0]}, "Every number in b is 0"),
        ({"b": [1], "a": [0, 1]}, "starts with 0"),
        ({"b": [1e200]}, "highest gain"),
    ],
)
def test_a_filter_that_cannot_run_is_refused_with_the_limit(values, fault):
    with pytest.raises(InputError, match=fault):
        custom(**values)
