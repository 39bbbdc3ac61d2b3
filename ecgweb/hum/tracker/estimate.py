"""Track the hum in leads that fit in memory, and say where the result is doubtful."""

from dataclasses import replace

import numpy as np

from ecgweb.arrays import Floats, Mask, bridge_gaps, runs
from ecgweb.hum.doubtful import DoubtfulStretch, Reason, merge_stretches
from ecgweb.hum.limits import require_trackable
from ecgweb.hum.tones import Tone
from ecgweb.hum.tracker.bands import Bands
from ecgweb.hum.tracker.dead_samples import clipped_samples, dead_samples
from ecgweb.hum.tracker.fitting import Problem
from ecgweb.hum.tracker.not_hum import find_bursts, find_non_hum, find_shared_lines, shows_no_beats
from ecgweb.hum.tracker.other_tones import estimate_other_tones, tones_in
from ecgweb.hum.tracker.partition import Partition, fit_partition
from ecgweb.hum.tracker.segment import SHORTEST_SLOW_S
from ecgweb.hum.tracker.track import HumTrack

# Setting one stretch aside can bring another to light.
MOST_REFITS = 3
# Burst pacing lasts up to about this long.
LONGEST_BURST_S = 6.0


def track_hum(signal: Floats, fs_hz: float, mains_hz: float) -> HumTrack:
    """Estimate the hum within 5.5% of the mains frequency, and its harmonics.

    The estimate is neither linear nor causal. It is exactly zero if no hum can be shown.

    Parameters
    ----------
    signal : ndarray
        One lead. NaN marks a gap.
    fs_hz, mains_hz : float
        The sampling rate, and the nominal mains frequency.

    Returns
    -------
    HumTrack
        The hum to subtract, its frequency and size over time, and any doubtful stretches.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(0, 0.01, 5000)
    >>> signal = noise + 0.2 * np.sin(2 * np.pi * 50.1 * np.arange(5000) / 500)
    >>> round(float(track_hum(signal, 500, 50).frequency_hz.mean()), 1)
    50.1
    """
    return track_leads(np.asarray(signal, float)[np.newaxis], fs_hz, mains_hz)[0]


def track_leads(
    leads: Floats, fs_hz: float, mains_hz: float, *, lasting_only: bool = False
) -> tuple[HumTrack, ...]:
    """Return a track for each row. Leads with the same gaps share one phase and one set of weights.

    If `lasting_only`, a tone that comes and goes, or is off the nominal mains, is not hum.
    """
    require_trackable(fs_hz, mains_hz)
    dead = [dead_samples(lead, fs_hz) for lead in leads]
    groups: dict[bytes, list[int]] = {}
    for row, mask in enumerate(dead):
        groups.setdefault(np.packbits(mask).tobytes(), []).append(row)
    tracks: dict[int, HumTrack] = {}
    for rows in groups.values():
        found = _track_group(leads[rows], dead[rows[0]], fs_hz, mains_hz, lasting_only)
        tracks.update(zip(rows, found, strict=True))
    return tuple(tracks[row] for row in range(len(leads)))


def _track_group(
    leads: Floats, missing: Mask, fs_hz: float, mains_hz: float, lasting_only: bool
) -> list[HumTrack]:
    bands = Bands(fs_hz, mains_hz, missing.size)
    if missing.all() or bands.usable_frames(missing).sum() < SHORTEST_SLOW_S * bands.frame_rate_hz:
        return [HumTrack.of_no_hum(missing.size, fs_hz) for _ in leads]
    scaled = np.array([bridge_gaps(np.where(missing, np.nan, lead)) for lead in leads])
    scaled -= scaled.mean(axis=1, keepdims=True)
    scales = np.ptp(scaled, axis=1, keepdims=True)
    scales[scales == 0] = 1
    scaled /= scales

    partition, doubtful = _fit_hum_alone(Problem(scaled, missing, bands), lasting_only)
    partition.hum[:, missing] = 0
    return [
        _describe(partition, row, lead, float(scales[row, 0]), fs_hz, doubtful)
        for row, lead in enumerate(leads)
    ]


def _fit_hum_alone(
    given: Problem, lasting_only: bool
) -> tuple[Partition, list[tuple[slice, Reason]]]:
    """Fit, set aside each stretch whose tone is not hum, and fit again without those."""
    problem, doubtful = given, []
    set_aside = np.zeros(given.ignored.size, bool)
    partition = Partition(np.zeros(given.leads.shape))
    tones: tuple[Tone, ...] = ()
    for _ in range(MOST_REFITS):
        if problem.usable_s < SHORTEST_SLOW_S:
            partition = Partition(np.zeros(given.leads.shape))
            break
        partition, tones = _fit_beside_other_tones(problem, given.ignored)
        non_hum = list(find_non_hum(problem, partition, lasting_only=lasting_only))
        for stretch, _ in non_hum:
            set_aside[stretch] = True
            partition.hum[:, stretch] = 0
        doubtful += non_hum
        if not non_hum:
            break
        problem = replace(given, ignored=given.ignored | set_aside)
    for stretch in runs(set_aside):
        if not _lowers_power(given.leads[:, stretch], partition.hum[:, stretch]):
            partition.hum[:, stretch] = 0
    doubtful += [(stretch, Reason.FAST_CHANGE) for stretch in partition.followed]
    doubtful += [(stretch, Reason.HUM_LEFT) for stretch in partition.missed]
    doubtful += [(x, Reason.SHARED_LINES) for x in find_shared_lines(problem, partition, tones)]
    for burst in find_bursts(problem, partition):
        is_marked = any(x.start <= burst.start and burst.stop <= x.stop for x in partition.followed)
        if not is_marked and burst.stop - burst.start <= LONGEST_BURST_S * given.bands.fs_hz:
            doubtful.append((burst, Reason.BURST))
    if shows_no_beats(problem, partition):
        doubtful.append((slice(0, given.ignored.size), Reason.NO_BEATS))
    return partition, doubtful


def _fit_beside_other_tones(problem: Problem, missing: Mask) -> tuple[Partition, tuple[Tone, ...]]:
    """Return the hum and the steady tones that it leaves. Lone ones are kept out of its fit."""
    partition = fit_partition(problem, missing)
    rest = problem.leads - partition.hum
    tones = tones_in(rest, problem.ignored, problem.bands.fs_hz)
    if (lone := estimate_other_tones(rest, problem.ignored, problem.bands, tones)) is not None:
        partition = fit_partition(replace(problem, leads=problem.leads - lone), missing)
    return partition, tones


def _lowers_power(leads: Floats, hum: Floats) -> bool:
    """Return whether hum that was carried across a stretch is really there."""
    tapered = hum * np.hanning(hum.shape[1])
    return bool(2 * np.vdot(tapered, leads) > np.vdot(tapered, hum))


def _describe(
    partition: Partition,
    row: int,
    lead: Floats,
    scale: float,
    fs_hz: float,
    doubtful: list[tuple[slice, Reason]],
) -> HumTrack:
    track = HumTrack.of_no_hum(lead.size, fs_hz)
    hum = scale * partition.hum[row]
    clipped = np.flatnonzero(clipped_samples(lead) & hum.any())
    clipped_hum = hum[clipped]
    hum[clipped] = 0
    harmonics: set[int] = set()
    for piece in partition.pieces:
        model = piece.segment.model
        present = np.flatnonzero(model.envelopes[:, row].any(axis=1))
        if not (present.size and hum[piece.samples].any()):
            continue
        harmonics.update(model.harmonics[present].tolist())
        shown = slice(
            *np.searchsorted(track.time_s * fs_hz, [piece.samples.start, piece.samples.stop])
        )
        time_s = track.time_s[shown] - piece.segment.samples.start / fs_hz
        lowest = present[model.harmonics[present].argmin()]
        size = np.abs(model.envelopes[lowest, row]) * piece.segment.observed
        track.amplitude[shown] = scale * np.interp(time_s, model.knots.time_s, size)
        track.frequency_hz[shown] = np.interp(time_s, model.knots.time_s, model.frequency_hz)
    track.frequency_hz[track.amplitude == 0] = np.nan
    return replace(
        track,
        hum=hum,
        harmonics=tuple(sorted(harmonics)),
        clipped=clipped,
        clipped_hum=clipped_hum,
        doubtful=merge_stretches(
            DoubtfulStretch(stretch.start / fs_hz, stretch.stop / fs_hz, reason)
            for stretch, reason in doubtful
            if reason.was_left or hum[stretch].any()
        ),
    )
