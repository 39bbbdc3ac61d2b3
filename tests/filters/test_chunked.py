import numpy as np
import pytest

from ecgweb.arrays import bridge_gaps
from ecgweb.filters.chunked import filter_in_chunks


def smooth(signal):
    return np.convolve(np.pad(signal, 10, mode="edge"), np.arange(21.0), "valid")


@pytest.mark.parametrize("seed", range(40))
def test_pieces_join_into_what_one_pass_gives_whatever_the_gaps(seed):
    random = np.random.default_rng(seed)
    signal = random.normal(size=random.integers(1, 400))
    for start in random.integers(-50, signal.size, seed % 5):
        signal[max(start, 0) : max(start + random.integers(150), 0)] = np.nan
    chunks = np.split(signal, np.sort(random.integers(0, signal.size, 6)))
    joined = np.concatenate(list(filter_in_chunks(chunks, smooth, 10, int(random.integers(1, 60)))))
    expected = np.where(np.isnan(signal), np.nan, smooth(bridge_gaps(signal)))
    np.testing.assert_allclose(joined, expected, atol=1e-10)
