import numpy as np
import pytest
from scipy import signal as dsp

import ecgweb
from ecgweb.errors import InputError
from tests.pipeline import designed, measured_gain


@pytest.mark.parametrize("length", [2, 7, 50, 128])
def test_it_equals_scipys_lfilter(length):
    signal = np.append(0, np.random.default_rng(length).standard_normal(999))
    design = designed(977, filter="moving-average", length=length)
    assert design.apply(signal) == pytest.approx(dsp.lfilter(np.ones(length), length, signal))
    assert design.exact_delay == (length - 1) / 2


@pytest.mark.parametrize(("fs_hz", "mains_hz"), [(3000, 60), (1000, 50), (360, 60)])
def test_by_default_it_has_a_null_on_every_harmonic(fs_hz, mains_hz):
    design = designed(fs_hz, filter="moving-average", mains=mains_hz)
    assert max(measured_gain(design, k * mains_hz, 2) for k in (1, 2)) < 1e-9
    assert design.notes == ()


def test_where_the_rate_is_no_multiple_of_the_mains_it_says_where_the_null_is():
    design = designed(500, filter="moving-average")
    assert "the first null is at 62.5 Hz. Resample to 480 Hz" in design.notes[0]
    assert measured_gain(design, 62.5) < 1e-9 < 0.04 < measured_gain(design, 60)


def test_a_rate_too_low_for_one_cycle_is_refused():
    with pytest.raises(InputError, match="Give a length") as refusal:
        designed(80, filter="moving-average")
    assert refusal.value.setting == "length"


def test_it_flattens_a_real_rats_qrs_and_spares_most_of_a_humans(real_rat):
    rat, human = (ecgweb.score(each, filter="moving-average") for each in (real_rat, "mitdb-100"))
    assert rat.r_height_change_percent < -50 < -25 < human.r_height_change_percent
