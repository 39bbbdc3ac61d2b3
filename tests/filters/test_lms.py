import numpy as np
import pytest
from scipy import optimize

import ecgweb
from ecgweb.errors import InputError
from tests.pipeline import designed, measured_gain, samples, sine


def widrow(signal, fs_hz, mains_hz, mu):
    """The update rule as the textbook gives it. Returns the output, and the weights."""
    weights, outputs, history = np.zeros(2), [], []
    for index, sample in enumerate(signal):
        angle = 2 * np.pi * mains_hz * index / fs_hz
        references = np.array([np.cos(angle), np.sin(angle)])
        error = sample - weights @ references
        weights = weights + 2 * mu * error * references
        outputs.append(error)
        history.append(weights)
    return np.array(outputs), np.array(history).T


@pytest.mark.parametrize(("mains_hz", "mu"), [(50, 0.002), (60, 0.05), (60, 0.4)])
def test_its_output_and_weights_equal_a_plain_loop_over_the_update_rule(mains_hz, mu):
    ecg, fs_hz = samples("mitdb-100", 5)
    signal = ecg + 0.3 * sine(mains_hz + 0.1, fs_hz, 5)
    design = designed(fs_hz, filter="lms", mains=mains_hz, mu=mu)
    output, weights = widrow(signal, fs_hz, mains_hz, mu)
    assert design.apply(signal) == pytest.approx(output, abs=1e-9)
    assert design.weights(signal) == pytest.approx(weights, abs=1e-9)


@pytest.mark.parametrize("hz", [5, 55, 59.5, 61, 200])
def test_the_loops_measured_gain_is_that_of_the_equivalent_notch(hz):
    design, tone = designed(977, filter="lms", mu=0.01), sine(hz, 977, 6)
    settled = slice(2 * 977, None)
    measured = widrow(tone, 977, 60, 0.01)[0][settled].std() / tone[settled].std()
    assert measured == pytest.approx(abs(design.response(np.array([hz]))[0]), rel=1e-3)
    assert measured == pytest.approx(measured_gain(design, hz), rel=1e-2)


def test_the_q_that_it_reports_is_that_of_its_response():
    design = designed(500, filter="lms", mu=0.02)

    def above_half_power(hz):
        return abs(design.response(np.array([hz]))[0]) ** 2 - design.gain_at_dc**2 / 2

    low, high = (optimize.brentq(above_half_power, 60, far) for far in (30, 90))
    assert dict(design.report())["Equivalent notch"].startswith(f"Q = {60 / (high - low):.3g},")


def test_its_weights_converge_on_the_hum():
    design = designed(1000, filter="lms", mains=50, highpass=0.5)
    ((cosine, of_sine),) = (s.curves for s in design.sketch_on(0.4 * sine(50, 1000, 3), 0, "mV"))
    assert (cosine.y[-1], of_sine.y[-1]) == pytest.approx((0, 0.4), abs=0.01)


def test_it_rings_on_a_real_rat_as_the_notch_of_its_q_does(real_rat):
    lms = ecgweb.score(real_rat, filter="lms", mu=0.005)
    q = 60 / designed(lms.fs_hz, filter="lms", mu=0.005).features_hz[0][1]
    notch = ecgweb.score(real_rat, q=q, edges="centered")
    assert lms.ringing_uv == pytest.approx(notch.ringing_uv, rel=0.02)


def test_a_reference_above_nyquist_is_refused():
    with pytest.raises(InputError, match="needs a sampling rate above 121"):
        designed(100, filter="lms")
