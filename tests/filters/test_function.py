import numpy as np
import pytest
from scipy import signal as dsp

import ecgweb
from tests.pipeline import samples

SHORT = {"duration": 8}


def notch(signal, fs):
    return dsp.lfilter(*dsp.iirnotch(60, 10, fs), signal - signal[0]) + signal[0]


@pytest.mark.parametrize("more", [{}, {"hum": 30}, {"lowpass": 100, "muscle": 5}])
def test_scipys_notch_as_a_function_scores_as_our_own_does(more):
    theirs = ecgweb.score("rat-model", filter=notch, **SHORT, **more)
    ours = ecgweb.score("rat-model", edges="centered", **SHORT, **more)
    for measure in ("residual_energy", "distortion", "ringing_uv", "worst_hum_rejection_db"):
        assert getattr(theirs, measure) == pytest.approx(getattr(ours, measure), rel=0.01), measure
    assert theirs.to_dict()["interference_energy"] is None
    assert any("treated as not linear" in note for note in theirs.notes)


def test_a_delay_of_more_than_a_beat_is_found():
    score = ecgweb.score("rat-model", filter=lambda x, fs: np.pad(x, (750, 0))[: x.size], **SHORT)
    assert score.delay_ms == pytest.approx(250)
    assert score.residual_energy < 1e-9


def test_a_function_that_does_nothing_harms_nothing_and_removes_nothing():
    score = ecgweb.score("rat-model", filter=lambda x, fs: list(x), hum=20, **SHORT)
    assert (score.distortion, score.hum_removed_db) == pytest.approx((0, 0), abs=1e-6)


def test_a_function_that_changes_its_input_in_place_harms_nothing():
    def halve(signal, fs):
        signal /= 2
        return signal

    signal, fs_hz = samples("mitdb-100", 8)
    kept = signal.copy()
    in_place, pure = (
        ecgweb.score(signal, fs=fs_hz, filter=f) for f in (halve, lambda x, fs: x / 2)
    )
    assert in_place.to_dict() == pure.to_dict()
    assert np.array_equal(in_place.reference, pure.reference)
    assert np.array_equal(signal, kept)


def test_a_function_meets_no_gap_and_always_the_excerpts_length():
    signal, fs_hz = samples("mitdb-100", 8)
    signal[1000:1100] = np.nan
    seen = set()

    def watching(given, fs):
        seen.add((given.size, fs, bool(np.isnan(given).any())))
        return notch(given, fs)

    score = ecgweb.score(signal, fs=fs_hz, filter=watching, highpass=0.5)
    assert seen == {(signal.size, fs_hz, False)}
    assert np.array_equal(np.isnan(score.output), np.isnan(signal))


@pytest.mark.parametrize(
    ("function", "fault"),
    [
        (lambda x, fs: x[1:], r"shape \(23999,\) for 24000 samples"),
        (lambda x, fs: (x, x), r"shape \(2, 24000\)"),
        (lambda x, fs: np.where(np.arange(x.size) == 7, np.nan, x), "NaN.*first at sample 7"),
        (lambda x, fs: 1 / 0, "raised ZeroDivisionError"),
        (lambda x: x, r"TypeError.*called as function\(signal, fs\)"),
        (lambda x, fs: None, "returned None"),
        (lambda x, fs: dsp.hilbert(x), "no array of real numbers"),
    ],
)
def test_a_function_that_fails_gets_a_clear_error(function, fault):
    with pytest.raises(ecgweb.InputError, match=fault) as refusal:
        ecgweb.score("rat-model", filter=function, **SHORT)
    assert refusal.value.setting == "filter"
