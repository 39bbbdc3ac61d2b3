import numpy as np
import pytest

from ecgweb.errors import InputError
from ecgweb.reporting.notes import notes
from tests.pipeline import experiment, samples


def test_the_excerpt_is_the_segment_asked_for_less_its_mean():
    segment = samples("mitdb-100", 15)[0][3600:]
    reference = experiment("mitdb-100", start=10, duration=5, preprocess="none").reference
    assert np.allclose(reference.recorded, segment - segment.mean())
    assert (reference.start_s, reference.end_s) == (10, 15)


def test_unsigned_samples_do_not_wrap():
    counts = np.round(200 * samples("mitdb-100", 6)[0] + 1024)
    unsigned, floats = (experiment(counts.astype(kind), fs=360) for kind in (np.uint16, float))
    assert unsigned.residual_energy == floats.residual_energy


def test_a_rate_that_is_not_whole_scores_as_its_neighbour_does():
    odd, even = (experiment("plux-rest", duration=10, resample=hz) for hz in (513.625, 514))
    assert odd.reference.fs_hz == pytest.approx(513.625, abs=0.01)
    assert odd.residual_energy == pytest.approx(even.residual_energy, rel=0.01)


def test_a_gap_survives_resampling_at_its_own_time():
    signal, fs_hz = samples("mitdb-100", 6)
    signal[720:1080] = np.nan
    gaps = experiment(signal, fs=fs_hz, resample=1000).reference.gaps
    assert np.array_equal(gaps, np.arange(2000, 3000))


@pytest.mark.parametrize(("record", "species"), [("rat-model", "rat"), ("plux-rest", "human")])
def test_an_unnamed_species_is_guessed_and_said_to_be(record, species):
    signal, fs_hz = samples(record, 6)
    assert f"The species, {species}, was guessed" in notes(experiment(signal, fs=fs_hz))[-1]


@pytest.mark.parametrize(
    ("values", "note"),
    [
        ({"resample": 192}, "low-pass was skipped"),
        ({"start": 295}, "so the excerpt is 5 s long"),
        ({"resample": 100, "centers": 20}, "60 Hz hum aliases to 40 Hz"),
    ],
)
def test_what_could_not_be_done_as_asked_is_noted(values, note):
    assert note in " ".join(notes(experiment("mitdb-100", **values)))


@pytest.mark.parametrize(
    ("record", "values", "message"),
    [
        ("mitdb-100", {"start": 400}, "start at 400 s: the record ends at 300 s.* below 299.9 s"),
        ("mitdb-100", {"duration": 300, "resample": 50_000}, "duration of at most 40 s"),
        ("mitdb-100", {"duration": 0.5, "filter": "fir-notch"}, "take at least 0.72 s"),
        (np.full(2000, 0.1), {"fs": 360}, "a flat line"),
        (np.full(2000, 0.1), {"fs": 360, "resample": 500}, "a flat line"),
        (np.full(2000, np.nan), {"fs": 360}, "one gap"),
        (np.arange(5.0), {"fs": 360}, "5 samples, and scoring needs at least 20"),
        (np.arange(500.0) * 1e200, {"fs": 360}, "Rescale it"),
        (np.arange(500.0), {}, "Give its sampling rate"),
    ],
)
def test_an_excerpt_that_cannot_be_scored_is_refused_with_the_remedy(record, values, message):
    with pytest.raises(InputError, match=message):
        experiment(record, **values)


def test_a_long_excerpt_that_opens_with_a_long_gap_is_scored():
    signal, fs_hz = samples("mitdb-100", 150)
    signal[: 130 * 360] = np.nan
    assert 0 < experiment(signal, fs=fs_hz, duration=150).residual_energy < 0.01


@pytest.mark.parametrize("leads_off", [np.nan, 0.0])
def test_a_record_that_starts_with_its_leads_off_is_scored_from_where_the_signal_begins(leads_off):
    signal, fs_hz = samples("mitdb-100", 120)
    signal[: 70 * 360] = leads_off
    reference = experiment(signal, fs=fs_hz).reference
    assert reference.start_s == pytest.approx(70, abs=0.05)
    assert "There is no signal before" in " ".join(reference.notes)
    with pytest.raises(InputError, match="nothing to score"):
        experiment(signal, fs=fs_hz, start=10)


def test_a_record_opens_after_the_artefact_that_comes_before_its_heartbeat():
    signal, fs_hz = samples("mitdb-100", 120)
    signal[: 58 * 360] = np.cumsum(np.random.default_rng(0).normal(size=58 * 360))
    reference = experiment(signal, fs=fs_hz).reference
    assert (reference.start_s, bool(reference.beats)) == (60, True)
    assert "so the excerpt starts at 60 s" in " ".join(reference.notes)
    assert experiment(signal, fs=fs_hz, start=1).reference.start_s == 1


def test_the_real_holter_opens_on_its_heartbeat(outside_data):
    reference = experiment(outside_data / "files/edf-plus-holter/example.edf").reference
    assert reference.start_s >= 110
    assert 60 < reference.beats.per_minute(reference.fs_hz) < 140
