import numpy as np
import pytest
from scipy import signal as dsp

from ecgweb.filters import response
from ecgweb.levels import DEEPEST_DB
from ecgweb.sampling import alias_hz
from tests.pipeline import designed


def test_the_grid_finds_every_notch_that_512_even_points_step_over():
    design = designed(3000, q=100, centers="60,120,180")
    assert response.gain_db(design, np.linspace(0, 1500, 512)).min() > -10
    grid_hz = response.frequency_grid_hz(design, 1500)
    deep_hz = grid_hz[response.gain_db(design, grid_hz) < -80]
    assert set(np.round(deep_hz)) == {60, 120, 180}


def test_group_delay_and_phase_agree_with_scipy():
    design, frequencies_hz = designed(360, filter="ellip-lowpass"), np.linspace(1, 140, 30)
    b, a = dsp.sos2tf(design.sos)
    expected_ms = dsp.group_delay((b, a), frequencies_hz, fs=360)[1] / 360 * 1000
    assert response.group_delay_ms(design, frequencies_hz) == pytest.approx(expected_ms, rel=1e-4)
    expected_deg = np.angle(dsp.freqz(b, a, frequencies_hz, fs=360)[1], deg=True)
    assert response.phase_deg(design, frequencies_hz) == pytest.approx(expected_deg, abs=1e-3)


def test_a_symmetric_filters_phase_falls_in_a_line_with_its_delay():
    design, frequencies_hz = designed(192, filter="savgol"), np.array([5.0, 40.0])
    assert response.phase_deg(design, frequencies_hz) == pytest.approx(
        -360 * frequencies_hz * 5 / 192
    )
    assert response.group_delay_ms(design, frequencies_hz) == pytest.approx(5000 / 192)


def test_the_impulse_response_of_an_fir_filter_is_its_taps():
    design = designed(192, filter="savgol")
    first, values = response.impulse_response(design)
    assert first == 0
    assert values == pytest.approx(design.taps)


def test_a_zero_phase_impulse_response_rings_before_as_it_does_after():
    first, values = response.impulse_response(designed(360, phase="zero"))
    assert first == -(values.size // 2)
    assert values == pytest.approx(values[::-1], abs=1e-4)


def test_the_worst_rejection_at_q_of_10_is_at_the_3_db_edges_of_57_and_63_hz():
    assert response.rejection_db(designed(3000), 60, stray_hz=3) == pytest.approx(3.0103, abs=1e-3)


def test_an_exact_null_is_reported_as_a_finite_depth():
    assert response.rejection_db(designed(360, edges="centered"), 60) == DEEPEST_DB


@pytest.mark.parametrize(("hz", "folded_hz"), [(150, 150), (210, 150), (360, 0), (700, 20)])
def test_the_response_above_nyquist_is_that_at_the_alias(hz, folded_hz):
    assert alias_hz(hz, 360) == folded_hz
    above, below = response.gain_db(
        designed(360, filter="ellip-lowpass"), np.array([hz, folded_hz])
    )
    assert above == pytest.approx(below)


def test_the_step_response_of_a_first_order_high_pass_decays_as_its_rc_circuit_does():
    first, step = response.step_response(
        designed(500, filter="none", highpass=0.5, highpass_order=1)
    )
    time_s = (first + np.arange(step.size)) / 500
    assert step == pytest.approx(np.exp(-np.pi * time_s) * (time_s >= 0), abs=0.004)
    assert step[-1] < 0.01


def test_a_zero_phase_step_response_is_antisymmetric_about_the_step():
    first, step = response.step_response(designed(500, filter="none", highpass=0.5, phase="zero"))
    assert step[:-first] == pytest.approx(-step[-first : -2 * first][::-1], abs=1e-8)
    assert step[-first] == pytest.approx(0.5, abs=0.01)


def test_a_high_pass_does_not_crowd_a_notch_out_of_the_impulse_response():
    alone, staged = (
        response.impulse_response(designed(500, highpass=hz))[1] for hz in (None, 0.05)
    )
    assert staged == pytest.approx(alone, abs=0.001)
