import numpy as np
import pytest

from ecgweb.hum.tracker.smoothing import Smoother

smooth = Smoother(rate_hz=10, order=3, lowest_hz=0.04, highest_hz=2)
TIME_S = np.arange(300) / 10
NOISE = np.random.default_rng(0).normal(size=TIME_S.size)


def test_a_parabola_is_carried_across_values_that_have_no_weight():
    parabola = (1 + 2j) * (TIME_S - 10) ** 2 / 400
    weights = np.where(np.abs(TIME_S - 15) < 2, 0.0, 1.0)
    assert smooth(np.where(weights, parabola, 99), weights) == pytest.approx(parabola, abs=1e-3)


def test_a_clear_ripple_is_followed_but_noise_is_averaged():
    ripple, weights = np.sin(2 * np.pi * 0.5 * TIME_S), np.ones(TIME_S.size)
    assert np.std(smooth(ripple + 0.01 * NOISE, weights) - ripple) < 0.01
    assert np.std(smooth(NOISE, weights)) < 0.2
