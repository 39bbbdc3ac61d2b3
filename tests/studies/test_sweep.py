from functools import cache

import numpy as np
import pytest
from scipy import signal as dsp

import ecgweb
from ecgweb.errors import InputError
from ecgweb.experiment.hum_target import HumTarget
from ecgweb.experiment.settings import Settings
from ecgweb.filters.response import rejection_db
from ecgweb.reporting.summary import summary
from ecgweb.reporting.sweep import setting_in_words, sweep_notes
from ecgweb.studies.advice import recommend
from ecgweb.studies.comparison import rat_and_human
from ecgweb.studies.goal import Goal
from ecgweb.studies.sweep import SWEPT_Q, Basis, sweep
from tests.pipeline import experiment, load, samples, sine


@cache
def swept(tolerance=0.2, **values):
    basis = Basis.read({"duration": 10} | values)
    return basis, sweep(basis, load(basis.iir.excerpt), tolerance)


def curve(points, name):
    return [point for point in points if point.curve == name]


def advise(goal, **values):
    basis, points = swept(goal.tolerance, **values)
    return recommend(basis, load(basis.iir.excerpt), goal, points)


def test_each_point_scores_as_its_own_settings_do():
    for point in swept(hum=20)[1][::6]:
        alone = ecgweb.score("rat-model", duration=10, hum=20, **point.changes)
        assert point.residual_energy == alone.residual_energy


def test_distortion_leaves_added_interference_out():
    clean, noisy = (curve(swept(**values)[1], "IIR bank") for values in ({}, {"hum": 20}))
    assert [point.distortion for point in noisy] == [point.residual_energy for point in clean]


def test_the_fir_notchs_worst_rejection_is_scipys():
    for point in curve(swept()[1], "FIR notch"):
        taps = dsp.firwin(257, [60 - 30 / point.q, 60 + 30 / point.q], fs=3000)
        gains = np.abs(dsp.freqz(taps, worN=np.linspace(59.8, 60.2, 41), fs=3000)[1])
        assert point.rejection_within_tolerance_db == pytest.approx(
            -20 * np.log10(gains.max()), abs=0.01
        )


def test_the_notches_sit_on_the_mains_unless_centres_are_given():
    def centers(**values):
        return [settings.family.centers for _, settings in Basis.read(values).filters()][:2]

    assert centers(mains=50) == [(50,), (50, 100, 150)]
    assert centers(centers="60,180") == [(60,), (60, 180)]


def test_only_the_fir_notchs_own_taps_reach_it():
    for family, taps in {
        "fuzzy": 257,
        "iir-notch": 257,
        "hum-tracker": 257,
        "fir-notch": 5,
    }.items():
        assert Basis.around(Settings.of(filter=family, taps=5)).fir.family.taps == taps
    assert Basis.read({"taps": 101}).fir.family.taps == 101


def test_a_low_rate_loses_the_points_that_it_cannot_carry():
    points = swept(record="mitdb-100", resample=130)[1]
    assert [point.q for point in curve(points, "IIR notch")] == [q for q in SWEPT_Q if q > 6]
    with pytest.raises(InputError, match="needs a sampling rate above"):
        swept(record="mitdb-100", resample=100)


@pytest.mark.parametrize("goal", [Goal(), Goal(rejection=30, tolerance=3)])
def test_a_recommendation_reaches_the_goal_and_beats_a_search_by_brute_force(goal):
    best, notch, causal = (choice.point for choice in advise(goal)[:3])
    assert best.changes["filter"] == "hum-tracker"
    assert causal.changes["phase"] == "causal"
    assert best.distortion < notch.distortion <= causal.distortion
    for point in (best, notch, causal):
        applied = experiment("rat-model", duration=10, **point.changes)
        assert applied.rejection_within_db(goal.tolerance) >= goal.rejection
    assert causal.delay_ms <= goal.max_delay
    trials = [
        experiment("rat-model", duration=10, q=q, order=order, edges=edges)
        for q in SWEPT_Q
        for order in (2, 4, 8)
        for edges in ("paper", "centered")
    ]
    enough = [each for each in trials if each.rejection_within_db(goal.tolerance) >= goal.rejection]
    assert causal.distortion <= 1.05 * min(each.residual_energy for each in enough)


def test_a_high_q_is_found_beyond_the_ripples_of_an_firs_stop_band(monkeypatch):
    # On paper alone: over a short record, the ends of so long a filter would decide.
    monkeypatch.setattr(HumTarget, "guaranteed_db", lambda _, design: rejection_db(design, 60, 0.2))
    known = experiment("plux-rest", duration=10, filter="fir-notch", taps=4001, q=35)
    assert known.rejection_within_db(0.2) >= 60
    patient = advise(Goal(rejection=60, max_delay=2000), record="plux-rest")[2]
    assert patient.point.distortion <= known.distortion


def test_a_goal_that_nothing_reaches_is_said_to_be_so():
    real_time = advise(Goal(rejection=100, tolerance=6), record="plux-rest")[2]
    assert (real_time.point, setting_in_words(real_time)) == (None, "None reaches it.")


def test_a_rat_and_a_human_are_compared_at_one_rate():
    present = experiment("mitdb-208", filter="fir-notch", hum=20)
    rat, human = rat_and_human(present.settings, present.reference)
    assert (rat.excerpt.record, human.excerpt.record) == ("rat-model", "mitdb-208")
    assert load(rat.excerpt).fs_hz == load(human.excerpt).fs_hz == 3000
    assert rat.family == human.family
    assert not rat.interference


def test_a_records_own_large_hum_does_not_count_as_distortion():
    signal, fs_hz = samples("plux-rest", 20)
    humming = signal + 0.2 * sine(60, fs_hz, 20)
    clean, noisy = (experiment(each, fs=fs_hz, q=5) for each in (signal, humming))
    assert noisy.reference.hum_share > 0.3
    assert noisy.distortion == pytest.approx(clean.residual_energy, rel=0.05)
    assert "barely changes" in summary(noisy)
    assert "taken apart from its ECG" in sweep_notes(noisy.reference)[0]
    basis = Basis.read({"fs": fs_hz})
    best = recommend(basis, noisy.reference, Goal(), sweep(basis, noisy.reference, 0.2))[0]
    assert setting_in_words(best) == "Hum tracker"
