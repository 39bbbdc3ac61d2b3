"""Where a word cannot hold a design, that is said, and whatever is offered works."""

import numpy as np
import pytest
from scipy import signal as dsp

import ecgweb
from ecgweb.errors import InputError
from ecgweb.filters.quantization.stored import FRACTION_BITS
from tests.filters.export.designs import by_scipy, simulated
from tests.pipeline import designed, samples


def error_on_a_real_ecg_uv(design, seconds=20):
    """Return how far the integer filter strays from the exact one, on an ECG it has not met."""
    ecg, fs_hz = samples("mitdb-100", seconds)
    ecg_mv = dsp.resample(ecg - ecg.mean(), round(ecg.size * design.fs_hz / fs_hz))
    step_mv = 5 / 2 ** FRACTION_BITS[design.word]
    output_mv = step_mv * simulated(design, np.rint(ecg_mv / step_mv))
    return 1000 * np.abs(output_mv - by_scipy(design.exact, ecg_mv)).max()


def test_a_slow_high_pass_in_q15_is_offered_the_first_order_and_then_q31():
    values = {"highpass": 0.5, "word": "q15"}
    first, second = designed(500, **values).remedies
    assert first.warning.startswith("Q15 cannot hold this filter at 500 Hz")
    assert (first.label, first.changes) == ("Use order 1", {"highpass_order": "1"})
    assert (second.label, second.changes) == ("Use Q31", {"word": "q31"})
    assert error_on_a_real_ecg_uv(designed(500, **values)) > 1000
    assert error_on_a_real_ecg_uv(designed(500, **values | first.changes)) < 15
    assert ecgweb.design(500, **values)["remedies"][0]["changes"] == first.changes


@pytest.mark.parametrize("seed", range(16))
def test_every_offer_works_on_a_real_ecg(seed):
    chance = np.random.default_rng(seed)
    fs_hz = round(10 ** chance.uniform(2.7, 3.3))
    values = {
        "word": "q15",
        "highpass": 10 ** chance.uniform(-1.5, -0.2),
        "highpass_order": int(chance.choice([2, 4])),
        "lowpass": chance.uniform(20, 150),
        "lowpass_order": int(chance.choice([2, 4, 8])),
    }
    try:
        remedies = designed(fs_hz, **values).remedies
    except InputError as refusal:
        remedies = [refusal.remedy]
    assert remedies
    for remedy in remedies:
        mended = designed(fs_hz, **values | remedy.changes)
        assert mended.remedies == ()
        if mended.word in FRACTION_BITS:
            assert error_on_a_real_ecg_uv(mended) < 35


def test_a_misplaced_null_is_reason_enough():
    (remedy,) = designed(2500, q=100, edges="centered", word="q15").remedies
    assert "out by up to 2" in remedy.warning
    assert "and the gain by" in remedy.warning


def test_an_offset_that_builds_up_after_the_trial_has_ended_is_counted():
    design = designed(2000, filter="none", highpass=0.05, word="q31")
    assert "20 µV at most" in dict(design.report())["Error of the arithmetic"]
    assert "out by up to 48 µV" in design.remedies[0].warning
    assert error_on_a_real_ecg_uv(design, seconds=40) == pytest.approx(48, rel=0.1)


def test_a_word_that_holds_the_design_offers_nothing():
    assert designed(500, q=30, word="q15").remedies == ()
    assert designed(500, highpass=0.5, word="q31").remedies == ()


def test_the_stages_around_an_adaptive_filter_get_the_same_offer():
    design = designed(500, filter="hum-tracker", highpass=0.5, word="q15")
    assert design.remedies[0].changes == {"highpass_order": "1"}
