import re

import numpy as np
import pytest
from scipy import signal as dsp

import ecgweb
from ecgweb.errors import InputError
from ecgweb.filters.coefficients import Coefficients
from ecgweb.filters.families import FAMILIES
from ecgweb.filters.linear import Iir, Linear
from ecgweb.filters.quantization.rounding import rounded
from ecgweb.filters.response import gain_db, rejection_db
from tests.pipeline import designed, samples

LINEAR = [name for name in FAMILIES if isinstance(designed(500, filter=name), Linear)]


@pytest.mark.parametrize(("fs_hz", "q", "removed_db"), [(500, 30, 50), (3000, 50, 14)])
def test_a_notch_in_q15_is_iirnotch_with_14_fractional_bits(fs_hz, q, removed_db):
    design = designed(fs_hz, q=q, edges="centered", word="q15")
    section = np.rint(np.concatenate(dsp.iirnotch(60, q, fs=fs_hz)) * 2**14) / 2**14
    assert design.sos.tolist() == [section.tolist()]
    assert rejection_db(design, 60) == pytest.approx(removed_db, abs=0.6)
    assert rejection_db(design.exact, 60) == 120
    assert rejection_db(design, design.features_hz[0][0]) == 120
    assert "14 fractional bits (post-shift 1)" in dict(design.report())["Word"]


@pytest.mark.parametrize("family", LINEAR)
@pytest.mark.parametrize(("word", "error"), [("float", 1e-4), ("q31", 1e-5), ("q15", 0.1)])
def test_every_linear_family_is_rounded_to_what_its_word_can_hold(family, word, error):
    values = {"filter": family, "lowpass": 100, "phase": "zero"}
    design, exact = designed(500, word=word, **values), designed(500, **values)
    held = np.concatenate([np.ravel(each) for each in vars(Coefficients.of(design)).values()])
    if word == "float":
        assert np.array_equal(held, held.astype(np.float32))
    else:
        assert not (held * 2 ** int(word[1:]) % 1).any()
    signal = samples("mitdb-100", 3)[0]
    assert 0 < np.abs(design.apply(signal) - exact.apply(signal)).max() < error
    assert np.array_equal(design.exact.apply(signal), exact.apply(signal))
    assert exact.exact is None


def test_a_high_pass_in_q15_still_blocks_an_offset():
    design = designed(500, filter="none", highpass=0.5, word="q15")
    assert (design.sos[0, :3] * 2**14).tolist() == [16311, -32622, 16311]
    assert abs(dsp.sosfilt(design.sos, np.ones(20_000))[-1]) < 1e-9


@pytest.mark.parametrize(("phase", "fall_db"), [("causal", -3.01), ("zero", -6.02)])
@pytest.mark.parametrize(
    ("fs_hz", "label", "values"),
    [(500, "High-pass", {"highpass": 0.5}), (3000, "Low-pass", {"lowpass": 25})],
)
def test_the_report_gives_the_cutoff_that_was_built(fs_hz, label, values, phase, fall_db):
    design = designed(fs_hz, filter="none", word="q15", phase=phase, **values)
    built_hz = float(re.search(r"at (\S+) Hz once rounded", dict(design.report())[label])[1])
    assert gain_db(design, np.array([built_hz]))[0] == pytest.approx(fall_db, abs=0.02)
    assert built_hz != pytest.approx(*values.values(), rel=0.01)


def test_a_familys_figures_are_marked_where_rounding_has_changed_them():
    report = dict(designed(3000, q=50, edges="centered", word="q15").report())
    assert report["−3 dB edges"] == "59.4–60.6 Hz, before rounding"
    assert report["−3 dB once rounded"] == "at 59.14, 60.38 Hz"
    unharmed = dict(designed(500, highpass=0.5, word="q15").report())
    assert unharmed["−3 dB edges"] == "57–63 Hz"


def test_the_score_follows_the_word():
    values = {"resample": 3000, "q": 50, "edges": "centered", "duration": 5, "hum": 50}
    exact, short = (ecgweb.score("mitdb-100", word=word, **values) for word in ("double", "q15"))
    assert short.residual_energy > 2 * exact.residual_energy
    assert any("Rounding to Q15 changes the gain" in note for note in short.notes)


@pytest.mark.parametrize(
    ("fs_hz", "values", "fault", "remedy"),
    [
        (1000, {"highpass": 0.05, "word": "q15"}, "is not stable", "q31"),
        (10_000, {"highpass": 0.01, "word": "q31"}, "is not stable", "double"),
        (10_000, {"lowpass": 12, "lowpass_order": 2, "word": "q15"}, "passes nothing", "q31"),
    ],
)
def test_a_design_that_rounding_ruins_is_refused_with_a_word_that_works(
    fs_hz, values, fault, remedy
):
    with pytest.raises(InputError, match=f"{fault} at {fs_hz} Hz. Set the word to {remedy},") as no:
        designed(fs_hz, **values)
    assert no.value.setting == "word"
    assert designed(fs_hz, **values | {"word": remedy}).remedies == ()
    assert designed(fs_hz, **values | no.value.remedy.changes).remedies == ()


def test_a_coefficient_too_large_for_the_word_is_refused():
    loud = Iir(fs_hz=500, sos=np.array([[9000.0, 0, 0, 1, -0.5, 0]]))
    with pytest.raises(InputError, match="has a coefficient too large"):
        rounded(loud, "q15")


@pytest.mark.parametrize("word", ["q15", "q31"])
def test_a_filter_that_amplifies_warns_of_overflow(word):
    boosting = designed(3000, filter="fir-notch", centers="10,12", q=1, word=word)
    assert "up to 3.81 times" in boosting.notes[0]
    assert "can overflow on an input of ±1.3 mV" in boosting.notes[1]
    assert designed(500, word=word).notes == ()


def test_the_tracker_says_that_it_has_nothing_to_round():
    assert "word was ignored" in designed(500, filter="hum-tracker", word="q15").notes[-1]
    assert designed(500, filter="hum-tracker", lowpass=40, word="q15").stages.word == "q15"


def test_the_word_is_recorded_only_when_it_rounds():
    assert "word" not in ecgweb.design(500)["settings"]
    assert ecgweb.design(500, word="q31")["settings"]["word"] == "q31"
