import numpy as np
import pytest
from scipy import linalg

from ecgweb.errors import InputError
from ecgweb.filters.fuzzy import fit_taps, windowed_sinc
from tests.pipeline import designed


def fuzzy(fs_hz=250, **values):
    return designed(fs_hz, filter="fuzzy", **values)


def test_the_prototypes_have_the_published_values():
    qrs, p_and_t = windowed_sinc(37 / 250), windowed_sinc(10 / 250)
    assert [*qrs[10:12], qrs.min()] == pytest.approx([0.2960, 0.2500, -0.0363], abs=5e-5)
    assert p_and_t[10:12] == pytest.approx([0.0800, 0.0776], abs=5e-5)


@pytest.mark.parametrize("n_taps", [3, 5])
@pytest.mark.parametrize("cutoff_hz", [2, 10, 23.3, 37, 60])
def test_the_fit_is_the_least_squares_solution_found_another_way(cutoff_hz, n_taps):
    rules, lobe = n_taps // 2 + 1, min(125 / cutoff_hz, 11)
    n = np.array([distance for distance in range(11) if distance < lobe])
    target = (
        np.array(
            [
                np.sin(2 * np.pi * cutoff_hz / 250 * k) / (np.pi * k) if k else cutoff_hz / 125
                for k in n
            ]
        )
        * np.cos(np.pi * n / 22) ** 2
    )
    position = np.minimum(n * rules / lobe, rules - 1)
    triangles = np.maximum(0, 1 - np.abs(position[:, np.newaxis] - np.arange(rules)))
    centroids = linalg.lstsq(triangles, target)[0]
    taps = np.concatenate([centroids[:0:-1], centroids])
    assert fuzzy(cutoff=cutoff_hz, taps=n_taps).taps == pytest.approx(taps / taps.sum())


@pytest.mark.parametrize("n_taps", [3, 5])
def test_the_fit_is_a_low_pass_at_every_allowed_cutoff(n_taps):
    highest = (1 - 1e-12) / (n_taps - 1)
    for cutoff in [*np.geomspace(0.5 / 1e6, highest, 100), *np.linspace(0.01, highest, 500)]:
        gain = np.abs(np.fft.rfft(fit_taps(cutoff, n_taps), 64))
        assert gain[0] == pytest.approx(1)
        assert gain.max() <= 1 + 1e-9, cutoff
        assert gain[-1] < 1, cutoff


@pytest.mark.parametrize(
    ("preset", "from_centre", "factor"),
    [
        ("qrs-d3", (0.2316, 0.1007), 2.3),
        ("qrs-d5", (0.3275, 0.1884, -0.0141), 1.5),
        ("pt-d3", (0.0771, 0.0369), 6.6),
    ],
)
def test_a_preset_is_the_published_taps_times_the_published_factor(preset, from_centre, factor):
    design, printed = fuzzy(preset=preset), np.array(from_centre[:0:-1] + from_centre)
    scale = design.taps / printed
    assert scale == pytest.approx(scale[0])
    # The paper gives each factor to one decimal.
    assert scale[0] == pytest.approx(factor, abs=0.05)
    assert design.taps.sum() == pytest.approx(1)
    assert dict(design.report())["Type"].startswith("Published")
    assert design.notes == ()


def test_a_preset_at_another_rate_says_what_cutoff_it_has_there():
    assert "74 Hz, not 37 Hz" in fuzzy(500, preset="qrs-d3").notes[0]


@pytest.mark.parametrize(("n_taps", "limit_hz"), [(3, 125), (5, 62.5)])
def test_a_cutoff_that_the_rate_cannot_carry_is_refused(n_taps, limit_hz):
    with pytest.raises(InputError, match=f"Choose a cutoff below {limit_hz} Hz"):
        fuzzy(cutoff=limit_hz, taps=n_taps)


def test_the_memberships_drawn_sum_to_one():
    assert sum(curve.y for curve in fuzzy(taps=5).sketch()[0].curves) == pytest.approx(1)
