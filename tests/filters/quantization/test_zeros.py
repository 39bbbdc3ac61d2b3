import math

import numpy as np
import pytest
from scipy import signal as dsp

from ecgweb.filters.linear import Fir, Iir
from ecgweb.filters.quantization.rounding import rounded
from ecgweb.filters.quantization.zeros import round_to_floats, round_to_integers

# Factors with a zero at 0 Hz, at Nyquist, and at both.
FACTORS = {(1,): [1, -1], (-1,): [1, 1], (1, -1): [1, 0, -1]}


def gain_at(z, values):
    return math.fsum(values * float(z) ** np.arange(len(values)))


@pytest.mark.parametrize("zeros", FACTORS)
@pytest.mark.parametrize("mirror", [0, 1, -1])
def test_any_taps_keep_their_zeros_and_their_symmetry(zeros, mirror):
    chance = np.random.default_rng(0)
    for size in chance.integers(2, 60, 100):
        rest = chance.normal(0, 10 ** chance.uniform(-1, 4), size)
        values = np.convolve(rest + mirror * rest[::-1], FACTORS[zeros])
        whole, single = round_to_integers(values), round_to_floats(values)
        assert [gain_at(z, each) for z in zeros for each in (whole, single)] == [0, 0] * len(zeros)
        assert not (whole % 1).any()
        assert np.abs(whole - values).max() < 1.5
        assert np.array_equal(single, single.astype(np.float32))
        assert np.abs(single - values).max() < 2e-7 * np.abs(values).max()
        if mirror:
            assert np.array_equal(np.abs(whole), np.abs(whole[::-1]))


def test_taps_without_such_a_zero_are_rounded_to_the_nearest():
    values = np.random.default_rng(0).normal(0, 1000, 40)
    assert np.array_equal(round_to_integers(values), np.rint(values))
    assert np.array_equal(round_to_floats(values), values.astype(np.float32))


def test_a_tie_does_not_take_a_pair_of_zeros_off_the_unit_circle():
    b0, _, b2 = round_to_integers(np.array([1000.5 - 1e-12, -900.2, 1000.5 + 1e-12]))
    assert b0 == b2


def test_padding_stays_zero():
    assert round_to_integers(np.array([10.4, 10.4, -20.8, 0])).tolist()[-1] == 0


@pytest.mark.parametrize("word", ["q15", "q31", "float"])
@pytest.mark.parametrize(("kind", "z"), [("highpass", 1), ("lowpass", -1), ("bandpass", 1)])
def test_each_section_of_a_butterworth_keeps_its_zeros_on_the_unit_circle(kind, z, word):
    for low_hz in np.geomspace(3, 60, 7):
        band_hz = [low_hz, 100] if kind == "bandpass" else low_hz
        sos = dsp.butter(3, band_hz, kind, fs=250, output="sos")
        design = rounded(Iir(fs_hz=250, sos=sos), word)
        assert math.prod(gain_at(z, section[:3]) for section in design.sos) == 0
        for b0, b1, b2 in design.sos[:, :3]:
            assert (abs(b1), abs(b2)) in [(2 * b0, b0), (b0, 0), (0, b0)]


@pytest.mark.parametrize("word", ["q15", "q31", "float"])
def test_an_fir_that_subtracts_a_moving_mean_still_blocks_an_offset(word):
    taps = np.append(1.0, np.zeros(299)) - 1 / 300
    assert gain_at(1, rounded(Fir(fs_hz=500, taps=taps), word).taps) == 0
