import numpy as np
import pytest

from ecgweb.analysis.beats import find_beats, windows
from ecgweb.records.catalogue import label
from ecgweb.records.simulated import RATS, simulate
from ecgweb.reporting.serialization import result_to_dict
from tests.pipeline import experiment, samples

rats = pytest.mark.parametrize("name", RATS)


def median_beat(signal, fs_hz):
    """Return the median beat every 0.5 ms, from 70 ms before R to 80 ms after, less its mean."""
    reach = round(0.08 * fs_hz)
    beat = np.median(windows(signal, find_beats(signal, fs_hz).peaks, -reach, reach), axis=0)
    beat = np.interp(np.arange(-70, 80, 0.5), np.linspace(-80, 80, beat.size), beat)
    return beat - beat.mean()


@rats
def test_the_bundled_file_is_what_the_generator_gives(name):
    signal, fs_hz = samples(name)
    assert (fs_hz, signal.size) == (3000, 180_000)
    assert np.abs(signal - simulate(RATS[name])).max() <= 0.000051


@rats
def test_a_simulated_rat_is_called_simulated(name):
    assert "simulated" in label(name)
    assert result_to_dict(experiment(name))["simulated"]


@pytest.mark.parametrize(
    ("name", "per_minute"), [("rat-model", 355), ("rat-model-anesthetized", 285)]
)
def test_beats_vary_in_timing_and_height_about_the_stated_rate(name, per_minute):
    signal, fs_hz = samples(name)
    beats = find_beats(signal, fs_hz)
    assert beats.per_minute(fs_hz) == pytest.approx(per_minute, abs=2)
    assert 1000 * np.diff(beats.peaks).std() / fs_hz == pytest.approx(3, abs=0.5)
    assert 0.04 < signal[beats.peaks].std() / signal[beats.peaks].mean() < 0.09


def test_the_simulated_beat_is_the_real_rats_to_3_percent_of_its_energy(real_rat):
    real, model = (median_beat(*samples(record)) for record in (real_rat, "rat-model"))
    assert np.sum((model - real) ** 2) / np.sum(real**2) < 0.03


def test_the_anaesthetised_rat_has_a_wider_qrs_and_a_taller_t():
    awake, asleep = (median_beat(*samples(name)) for name in RATS)
    assert (asleep > asleep.max() / 2).sum() > (awake > awake.max() / 2).sum()
    assert asleep[165:].max() > 1.2 * awake[165:].max()
