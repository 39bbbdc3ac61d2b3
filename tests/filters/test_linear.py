import numpy as np
import pytest
from scipy import signal as dsp

from ecgweb.errors import InputError
from ecgweb.filters.families import FAMILIES
from ecgweb.filters.linear import Iir, Linear
from tests.pipeline import designed, measured_gain

LINEAR = [name for name in FAMILIES if isinstance(designed(500, filter=name), Linear)]
families = pytest.mark.parametrize("family", LINEAR)
phases = pytest.mark.parametrize("phase", ["causal", "zero"])
NOISE = np.random.default_rng(0).normal(size=6000)


# The LMS canceller starts from weights of zero, as Widrow's loop does, and so it rings.
@pytest.mark.parametrize("family", [name for name in LINEAR if name != "lms"])
@phases
def test_a_large_offset_does_not_ring_at_the_edges(family, phase):
    assert np.ptp(designed(513.625, filter=family, phase=phase).apply(np.full(600, 1e4))) < 1e-8


@families
@phases
def test_the_response_is_what_a_sine_meets(family, phase):
    design = designed(500, filter=family, phase=phase)
    assert np.abs(design.response(np.array([58.0]))) == pytest.approx(measured_gain(design, 58))


@families
def test_one_missing_sample_does_not_spread(family):
    design, holed = designed(500, filter=family), NOISE.copy()
    holed[100] = np.nan
    assert np.isfinite(design.apply(holed)).all()
    settled = 101 + design.memory
    assert settled < NOISE.size
    assert np.allclose(design.apply(holed)[settled:], design.apply(NOISE)[settled:])


def test_zero_phase_is_scipys_forward_and_backward_filter():
    design = designed(500, phase="zero")
    assert np.allclose(
        design.apply(NOISE)[1000:-1000], dsp.sosfiltfilt(design.sos, NOISE)[1000:-1000]
    )


def test_the_unstable_filter_that_iirnotch_gives_without_a_word_is_refused():
    section = np.concatenate(dsp.iirnotch(170, 0.9, fs=360))
    with pytest.raises(InputError, match="not stable at 360 Hz"):
        Iir(fs_hz=360, sos=section[np.newaxis])


def test_a_signal_shorter_than_the_filter_is_refused_with_a_length_that_works():
    design = designed(2001, filter="fir-notch")
    with pytest.raises(InputError, match=r"257 samples long, and the signal only 200.* 0\.13 s"):
        design.require_length(200)
    design.require_length(round(0.13 * 2001))


def test_a_notch_has_its_zeros_on_the_unit_circle_at_its_centre():
    zeros, poles = designed(360, edges="centered").zeros_and_poles()
    assert np.sort_complex(zeros) == pytest.approx(np.exp([-1j * np.pi / 3, 1j * np.pi / 3]))
    assert np.abs(poles).max() < 1
