import tracemalloc

import numpy as np
import pytest

from ecgweb import InputError
from ecgweb.hum.chunks import stream_without_hum
from ecgweb.hum.tracker.estimate import track_hum
from tests.hum.signals import CASES, hum_for, simulated

FS_HZ = 250
ECG = simulated("dog", FS_HZ, 270)
HUM = hum_for(ECG, FS_HZ, 50, **CASES["drifting"])


def streamed(signal):
    chunks = stream_without_hum(lambda start, stop: signal[start:stop], signal.size, FS_HZ, 50)
    return list(chunks)


def test_the_error_is_no_larger_at_the_joins_than_elsewhere():
    chunks = streamed(ECG + HUM)
    error = np.abs(np.concatenate(chunks) - ECG)
    joins = np.cumsum([chunk.size for chunk in chunks])[:-1]
    whole = np.abs(HUM - track_hum(ECG + HUM, FS_HZ, 50).hum)[FS_HZ:-FS_HZ]
    assert joins.size == 2
    for join in joins:
        assert error[join - 2 * FS_HZ : join + 10 * FS_HZ].max() <= whole.max() < 0.02 * HUM.max()


def test_a_gap_across_a_join_stays_a_gap():
    signal = ECG + HUM
    signal[85 * FS_HZ : 93 * FS_HZ] = np.nan
    cleaned = np.concatenate(streamed(signal))
    assert np.array_equal(np.isnan(cleaned), np.isnan(signal))
    assert np.nanmax(np.abs(cleaned - ECG)) < 0.05 * HUM.max()


@pytest.mark.parametrize("n_samples", [1, 100, 120 * FS_HZ, 120 * FS_HZ + 1])
def test_a_record_without_hum_comes_back_exactly(n_samples):
    assert np.array_equal(np.concatenate(streamed(ECG[:n_samples])), ECG[:n_samples])


def test_memory_does_not_grow_with_length():
    signal = ECG + HUM

    def read(start, stop):
        return signal.take(np.arange(start, stop), mode="wrap")

    def peak_bytes(minutes):
        tracemalloc.start()
        try:
            for _ in stream_without_hum(read, minutes * 60 * FS_HZ, FS_HZ, 50):
                pass
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak_bytes(18) < 1.2 * peak_bytes(6)


def test_a_low_rate_is_refused_before_the_first_chunk_is_asked_for():
    with pytest.raises(InputError, match="at least 104 Hz"):
        stream_without_hum(lambda start, stop: ECG[start:stop], ECG.size, 100, 50)
