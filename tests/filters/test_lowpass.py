import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from scipy import signal as dsp

from ecgweb.errors import InputError
from ecgweb.filters.lowpass import rule_edges_hz
from ecgweb.filters.response import gain_db
from tests.pipeline import designed, experiment

PUBLISHED_ORDERS = {
    "butter-lowpass": [9, 9, 16, 19, 21],
    "cheby-lowpass": [5, 5, 8, 9, 9],
    "ellip-lowpass": [4, 4, 5, 5, 6],
}
families = pytest.mark.parametrize("family", PUBLISHED_ORDERS)


@families
def test_orders_are_the_published_ones(family):
    designs = [designed(360, filter=family)] + [
        designed(fs_hz, filter=family, passband=150, stopband=200)
        for fs_hz in (500, 750, 1000, 1500)
    ]
    assert [design.order for design in designs] == PUBLISHED_ORDERS[family]


def test_the_elliptic_coefficients_at_360_hz_are_the_published_ones():
    b, a = dsp.sos2tf(designed(360, filter="ellip-lowpass").sos)
    assert b == pytest.approx([0.22876, 0.79321, 1.13821, 0.79321, 0.22876], abs=1e-4)
    assert a == pytest.approx([1, 0.911861, 0.981075, 0.232546, 0.093506], abs=1e-4)


@pytest.mark.parametrize(
    ("fs_hz", "edges_hz"),
    [(360, (108, 144)), (500, (150, 200)), (750, (200, 275)), (1200, (250, 350))],
)
def test_edges_follow_the_papers_rule(fs_hz, edges_hz):
    assert rule_edges_hz(fs_hz) == edges_hz
    assert designed(fs_hz, filter="cheby-lowpass").notes == ()


def test_above_1200_hz_a_note_says_that_the_rule_has_ended():
    assert "rule ends at 1200 Hz" in designed(3000, filter="cheby-lowpass").notes[0]


@settings(max_examples=150)
@given(
    family=st.sampled_from(list(PUBLISHED_ORDERS)),
    fs_hz=st.floats(1, 6).map(lambda power: 10**power),
    share=st.floats(-6, -0.3).map(lambda power: 10**power),
    spread=st.floats(-5, 1).map(lambda power: 1 + 10**power),
    ripple=st.floats(0.001, 6),
    attenuation=st.floats(10, 119),
)
def test_every_design_that_is_accepted_meets_its_edges(
    family, fs_hz, share, spread, ripple, attenuation
):
    pass_hz = max(0.5, share * fs_hz)
    limits = {"ripple": ripple, "attenuation": attenuation}
    try:
        design = designed(
            fs_hz, filter=family, passband=pass_hz, stopband=pass_hz * spread, **limits
        )
    except InputError:
        # Hypothesis fails the test if nearly every example is rejected.
        reject()
    passed = gain_db(design, np.linspace(0, pass_hz, 50))
    assert -ripple - 0.01 <= passed.min() <= passed.max() <= 0.01
    assert gain_db(design, np.geomspace(pass_hz * spread, fs_hz / 2, 50)).max() < 0.01 - attenuation
    assert np.abs(design.sos[:, 5]).max() < 1


@families
@pytest.mark.parametrize(("tone_hz", "least", "most"), [(150, 0, 0.01), (700, 0.98, 1.001)])
def test_a_150_hz_tone_is_removed_and_a_700_hz_tone_passes(family, tone_hz, least, most):
    result = experiment("mitdb-100", duration=60, filter=family, tone=20, tone_frequency=tone_hz)
    assert least <= result.interference_left <= most


@pytest.mark.parametrize(
    ("edges", "remedy"),
    [
        ({"stopband": 180}, "Choose an edge below 180 Hz"),
        ({"passband": 150}, "Put the stop-band edge above"),
        ({"passband": 100, "stopband": 101}, "the limit is 48. Move the edges apart"),
    ],
)
def test_edges_that_cannot_be_met_are_refused_with_the_remedy(edges, remedy):
    with pytest.raises(InputError, match=remedy):
        designed(360, filter="butter-lowpass", **edges)
