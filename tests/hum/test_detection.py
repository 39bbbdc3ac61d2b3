import numpy as np
import pytest

from ecgweb.hum.detection import find_hum
from tests.hum.signals import SIMULATED, hum_for, recorded, simulated


@pytest.mark.parametrize(("name", "mains_hz"), [("mitdb-100", 60), ("plux-50hz", 50)])
def test_the_faint_hum_of_a_real_record_is_found(name, mains_hz):
    hum = find_hum(*recorded(name))
    assert hum.mains_hz == mains_hz
    assert hum.frequency_hz == pytest.approx(mains_hz, abs=0.1)
    assert 8.5 < 1000 * hum.amplitude < 10.5


@pytest.mark.parametrize("name", ["rat-model", "rat-model-anesthetized"])
def test_the_simulated_rats_have_no_hum(name):
    assert find_hum(*recorded(name)) is None


@pytest.mark.parametrize("duration_s", [1, 3, 10])
def test_noise_and_simulated_animals_have_no_hum_however_short(duration_s):
    signals = [np.random.default_rng(0).normal(size=30_000), *map(simulated, SIMULATED)]
    assert [find_hum(signal[: 1000 * duration_s], 1000) for signal in signals] == [None] * 4


def test_the_larger_of_two_hums_is_reported():
    ecg = simulated("dog")
    both = hum_for(ecg, 1000, 60, percent=5) + hum_for(ecg, 1000, 50, percent=20, off=0.01)
    hum = find_hum(ecg + both, 1000)
    assert hum.frequency_hz == pytest.approx(50.5, abs=0.02)
    assert hum.amplitude == pytest.approx(0.1 * np.ptp(ecg), rel=0.02)


def test_only_a_mains_that_the_rate_can_carry_is_sought():
    ecg = simulated("dog", 110)
    assert find_hum(ecg + hum_for(ecg, 110, 50), 110).mains_hz == 50
    assert find_hum(ecg, 80) is None
