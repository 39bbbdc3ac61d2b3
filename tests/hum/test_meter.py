from dataclasses import replace

import numpy as np
import pytest
from scipy import signal as dsp

from ecgweb.hum.meter import LineMeter, compare_lines, measure_lines
from ecgweb.records.simulated import RATS, simulate
from tests.hum.signals import SIMULATED, recorded, simulated


def tones(fs_hz, duration_s, amplitudes_by_hz):
    time_s = np.arange(round(duration_s * fs_hz)) / fs_hz
    return sum(size * np.cos(2 * np.pi * hz * time_s + hz) for hz, size in amplitudes_by_hz.items())


def meter_of(signal, fs_hz, n_chunks=1):
    meter = LineMeter(fs_hz)
    for chunk in np.array_split(signal, n_chunks):
        meter.add(chunk)
    return meter


@pytest.mark.parametrize("duration_s", [2, 5, 30])
def test_each_line_has_its_frequency_and_peak_size_where_it_appears(duration_s):
    hum = tones(256.3, duration_s, {60.1: 0.3, 120.2: 0.1, 180.3: 0.2})
    lines = measure_lines(simulated("dog", 256.3, duration_s) + hum + 1e4, 256.3, 60)
    assert [line.harmonic for line in lines] == [1, 2, 3]
    assert [line.frequency_hz for line in lines] == pytest.approx([60.1, 120.2, 76], abs=0.05)
    assert [line.amplitude for line in lines] == pytest.approx([0.3, 0.1, 0.2], rel=0.05)


def test_the_height_agrees_with_scipys_welch():
    signal, fs_hz = recorded("mitdb-100", 60)
    frequency_hz, power = dsp.welch(signal, fs_hz, nperseg=1440)
    distance_hz = np.abs(frequency_hz - 60)
    beside = np.median(power[(distance_hz >= 1.5) & (distance_hz <= 8)])
    expected_db = 10 * np.log10(power[distance_hz <= 0.5].max() / beside)
    assert measure_lines(signal, fs_hz, 60)[0].height_db == pytest.approx(expected_db, abs=0.2)
    assert measure_lines(signal, fs_hz, 50) == ()


def test_chunks_of_any_length_give_the_same_lines():
    signal, fs_hz = recorded("mitdb-100", 300)
    whole, chunked = (meter_of(signal, fs_hz, count).lines(60) for count in (1, 377))
    assert [line.amplitude for line in chunked] == pytest.approx([line.amplitude for line in whole])


def test_gaps_do_not_shrink_a_line():
    signal = simulated("dog", 500) + tones(500, 30, {50: 0.2})
    signal[3000:9000] = np.nan
    assert measure_lines(signal, 500, 50)[0].amplitude == pytest.approx(0.2, rel=0.03)


@pytest.mark.parametrize("duration_s", [5, 30])
@pytest.mark.parametrize(
    ("animal", "beats_per_min"),
    [(RATS["rat-model"], 300), (RATS["rat-model"], 360), (SIMULATED["mouse"], 600)],
)
def test_a_steady_hearts_comb_is_no_line(animal, beats_per_min, duration_s):
    ecg = simulate(replace(animal, beats_per_min=beats_per_min, jitter_ms=0), 1000, duration_s)
    assert measure_lines(ecg, 1000, 50) == measure_lines(ecg, 1000, 60) == ()


@pytest.mark.parametrize("signal", [np.empty(0), np.ones(99), np.ones(9999), np.full(9999, np.nan)])
def test_an_empty_brief_flat_or_missing_signal_has_no_lines(signal):
    assert measure_lines(signal, 500, 50) == ()


def test_a_comparison_tells_the_line_that_went_from_the_one_that_remains():
    ecg = simulated("dog", 500)
    before = meter_of(ecg + tones(500, 30, {50: 0.2, 150: 0.1}), 500)
    after = meter_of(ecg + tones(500, 30, {150: 0.05}), 500)
    gone, halved = compare_lines(before, after, 50)
    assert (gone.remains, halved.remains) == (False, True)
    assert gone.after.amplitude < 0.01
    assert halved.after.amplitude == pytest.approx(0.05, rel=0.02)
