import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from scipy import signal as dsp

from ecgweb.errors import InputError
from ecgweb.filters.response import gain_db, rejection_db
from tests.pipeline import designed, measured_gain


@pytest.mark.parametrize(
    ("q", "expected_db"), [(1, 12.3), (2, 18.2), (5, 26.1), (10, 32.1), (20, 38.1), (50, 46.1)]
)
def test_rejection_at_60_hz_is_that_of_plain_scipy(q, expected_db):
    assert rejection_db(designed(3000, q=q), 60) == pytest.approx(expected_db, abs=0.05)


@pytest.mark.parametrize("order", [2, 4, 6, 8])
def test_the_edges_are_3_db_down_at_every_order(order):
    design = designed(513.625, q=5, order=order)
    assert design.order == order
    assert gain_db(design, np.array([54.0, 66.0])) == pytest.approx(-3.0103, abs=1e-3)


def test_the_papers_edges_put_the_null_at_52_hz_at_q_of_1():
    design = designed(3000, q=1)
    null_hz = float(dict(design.report())["Null"].removesuffix(" Hz"))
    assert round(null_hz) == 52
    assert measured_gain(design, null_hz, seconds=2) < 1e-3


@given(st.floats(200, 20_000), st.floats(1, 100))
def test_a_centred_notch_is_scipys_iirnotch(fs_hz, q):
    (section,) = designed(fs_hz, q=q, edges="centered").sos
    assert section == pytest.approx(np.concatenate(dsp.iirnotch(60, q, fs_hz)), abs=1e-9)


@settings(max_examples=150)
@given(
    fs_hz=st.floats(1, 6).map(lambda power: 10**power),
    q=st.floats(1, 100),
    shares=st.lists(st.floats(0, 0.55) | st.floats(0.33, 0.5), min_size=1, max_size=8),
    order=st.sampled_from([2, 4, 6, 8]),
    edges=st.sampled_from(["paper", "centered"]),
)
def test_every_design_that_is_accepted_is_stable(fs_hz, q, shares, order, edges):
    centers = [min(max(share * fs_hz, 1), 100_000) for share in shares]
    try:
        design = designed(fs_hz, q=q, centers=centers, order=order, edges=edges)
    except InputError:
        # Hypothesis fails the test if nearly every example is rejected.
        reject()
    # Jury's test, which needs no roots.
    a1, a2 = design.sos[:, 4], design.sos[:, 5]
    assert (np.abs(a2) < 1).all()
    assert (np.abs(a1) < 1 + a2).all()
    noise = np.random.default_rng(0).normal(size=2000)
    noise[0] = 0
    assert np.linalg.norm(design.apply(noise)) <= 1.001 * np.linalg.norm(noise)


def test_a_bank_that_blows_up_as_one_polynomial_is_sound_in_sections():
    design = designed(3000, q=50, order=8, centers="60,120,180")
    assert np.abs(np.roots(dsp.sos2tf(design.sos)[1])).max() > 1
    assert measured_gain(design, 10) == pytest.approx(1)
    assert measured_gain(design, 120) < 1e-3
