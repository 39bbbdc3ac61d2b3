"""Recognise a tone near the mains that is something else: a tachycardia, or a train of pulses."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.fft import rfft
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ecgweb.arrays import Floats, bridge_gaps, runs
from ecgweb.hum.doubtful import Reason
from ecgweb.hum.meter import meter_of
from ecgweb.hum.spectrum import Peak
from ecgweb.hum.tones import Tone, find_tones
from ecgweb.hum.tracker.fitting import Problem
from ecgweb.hum.tracker.partition import LONGEST_STEP_S, MARGIN_S, SHORTEST_STEADY_S, Partition
from ecgweb.hum.tracker.phase import unit_phasors
from ecgweb.hum.tracker.segment import Segment
from ecgweb.hum.tracker.smoothing import running_mean, weighted_median
from ecgweb.hum.tracker.weights import TINY_POWER, power_of

# The lines of slower trains lie close enough together to be seen as a comb, like the heart's.
SUBMULTIPLES = (2, 3)
# The first line of a train of biphasic pulses has a third of the size of its third.
LEAST_SUBMULTIPLE_SIZE = 0.25
# The peak over the rms. It takes more than three harmonics, all in phase, to reach this.
PULSE_CREST_FACTOR = 2.5
# Hum that comes and goes is close to a sine. Pulses of 25% duty have 55% in their fundamental.
LEAST_FUNDAMENTAL_SHARE = 0.7
# A tone that is this many times its size elsewhere is an episode of its own.
EPISODE_RATIO = 2.0
# A QRS is what a running mean over this long misses.
QRS_S = 0.04
# A window this long holds a beat of any heart.
LONGEST_BEAT_S = 2.0
# The beats have stopped if what is left is under this share of their size.
STOPPED_SHARE = 0.4
# Pulses or fast beats reach at least this share of the lead's range.
LEAST_PULSE_SIZE = 0.08
# The 99.5th percentile of rectified noise is 4.2 times its median. An ECG's is 10 times or more.
NOISE_PEAK_RATIO = 6.0
# A grid strays by a fifth of this.
SAME_MAINS_HZ = 1.0


def find_non_hum(
    problem: Problem, partition: Partition, *, lasting_only: bool
) -> Iterator[tuple[slice, Reason]]:
    """Yield each stretch whose fitted tone is not hum, with the unsteady stretches at its ends."""
    unsteady = [*partition.followed, *partition.missed]
    found = [(each, Reason.BEATS_STOP) for each in _episodes_without_beats(problem, partition)]
    found = found or list(_wrong_pieces(problem, partition, lasting_only))
    found = found or [
        (each, Reason.OTHER_FREQUENCY) for each in _bursts_off_pitch(problem, partition)
    ]
    for stretch, reason in found:
        margin = round(MARGIN_S * problem.bands.fs_hz)
        start, stop = (
            max(stretch.start - margin, 0),
            min(stretch.stop + margin, problem.ignored.size),
        )
        for edge in unsteady:
            is_brief = edge.stop - edge.start <= LONGEST_STEP_S * problem.bands.fs_hz
            if is_brief and edge.start <= stretch.stop and edge.stop >= stretch.start:
                start, stop = min(start, edge.start), max(stop, edge.stop)
        yield slice(start, stop), reason


def shows_no_beats(problem: Problem, partition: Partition) -> bool:
    """Return whether what is left under a large tone has no spikes in any lead, like noise."""
    size = np.sqrt(2 * np.mean(partition.hum**2, axis=1))
    # The leads have a range of 1, so a smaller tone is not most of the signal.
    if size.min() < 0.2:
        return False
    activity = _qrs_activity(problem.leads - partition.hum, problem.bands.fs_hz)
    typical, peak = np.percentile(activity[:, ~problem.ignored], [50, 99.5], axis=1)
    return bool((peak < np.minimum(NOISE_PEAK_RATIO * typical + 1e-4, size / 3)).all())


def find_bursts(problem: Problem, partition: Partition) -> list[slice]:
    """Return the stretches of a second or more in which the tone is far larger than usual."""
    if not partition.followed:
        return []
    fs_hz = problem.bands.fs_hz
    size = maximum_filter1d(np.abs(partition.hum).max(axis=0), round(MARGIN_S * fs_hz))
    is_loud = size > max(EPISODE_RATIO * np.median(size), LEAST_PULSE_SIZE)
    return [x for x in runs(is_loud) if x.stop - x.start >= SHORTEST_STEADY_S * fs_hz]


def find_shared_lines(
    problem: Problem, partition: Partition, tones: tuple[Tone, ...]
) -> list[slice]:
    """Return where a pulse train, of which these tones are left, shares lines with the hum."""
    lines_hz = [
        harmonic * piece.segment.frequency_hz
        for piece in partition.pieces
        for harmonic in piece.segment.model.harmonics.tolist()
    ]
    train = [tone for tone in tones if any(map(tone.train_has_line_at, lines_hz))]
    if not train:
        return []
    rest = np.where(problem.ignored, np.nan, (problem.leads - partition.hum).sum(axis=0))
    largest = max(train, key=lambda tone: tone.amplitude)
    fs_hz = problem.bands.fs_hz
    # The slow fit is led astray on each side too.
    margin = round(2 * MARGIN_S * fs_hz)
    return [
        slice(max(x.start - margin, 0), min(x.stop + margin, rest.size))
        for x in _stretches_with_line(rest, fs_hz, largest.frequency_hz)
    ]


def _bursts_off_pitch(problem: Problem, partition: Partition) -> Iterator[slice]:
    """Yield the bursts that one fit has taken together with a hum of another frequency."""
    hum, fs_hz = partition.hum[np.abs(partition.hum).max(axis=1).argmax()], problem.bands.fs_hz
    bursts, rest = find_bursts(problem, partition), hum.copy()
    for burst in bursts:
        rest[burst] = 0

    def pitch_hz(tone: Floats) -> float:
        return float(np.abs(rfft(tone, hum.size)).argmax() * fs_hz / hum.size)

    if bursts and np.count_nonzero(rest) > rest.size / 3:
        yield from (x for x in bursts if abs(pitch_hz(hum[x]) - pitch_hz(rest)) > SAME_MAINS_HZ)


def _wrong_pieces(
    problem: Problem, partition: Partition, lasting_only: bool
) -> Iterator[tuple[slice, Reason]]:
    """Yield the pieces that are part of a train, or at another frequency than the lasting hum."""
    fs_hz, mains_hz = problem.bands.fs_hz, problem.bands.carrier_hz
    pieces = partition.pieces
    frequencies_hz = np.array([piece.segment.frequency_hz for piece in pieces])
    lengths = np.array([np.count_nonzero(~problem.ignored[piece.samples]) for piece in pieces])
    lasts = 2 * lengths.sum() > np.count_nonzero(~problem.ignored)
    hum_hz = mains_hz
    if lasts and not lasting_only and not shows_no_beats(problem, partition):
        hum_hz = weighted_median(frequencies_hz, lengths.astype(float))
    for piece, length in zip(pieces, lengths, strict=True):
        segment, samples = piece.segment, piece.samples
        if not length:
            continue
        row = int(power_of(segment.model.envelopes[0]).sum(axis=1).argmax())
        lead = np.where(problem.ignored[samples], np.nan, problem.leads[row, samples])
        is_passing = 2 * length < lengths.sum() or not lasts
        # A brief tone's frequency is known only to about a quarter of a cycle over its length.
        tolerance_hz = SAME_MAINS_HZ + fs_hz / length / 4
        if line_hz := _submultiple_hz(lead, fs_hz, segment):
            for stretch in _stretches_with_line(lead, fs_hz, line_hz):
                start = samples.start
                yield slice(start + stretch.start, start + stretch.stop), Reason.PULSE_TRAIN
        elif _is_pulse_shaped(segment, row, is_passing):
            yield samples, Reason.PULSE_TRAIN
        elif abs(segment.frequency_hz - hum_hz) > tolerance_hz or (lasting_only and not lasts):
            yield samples, Reason.OTHER_FREQUENCY


def _submultiple_hz(lead: Floats, fs_hz: float, segment: Segment) -> float | None:
    """Return a line's frequency, if the tone is part of a train at a half or a third of it."""
    spectrum = meter_of(lead, fs_hz).spectrum()
    if spectrum is None:
        return None
    # A lone harmonic is judged by its own sub-multiples, of which the fundamental is not one.
    harmonic, fundamental_hz = int(segment.model.harmonics[0]), segment.frequency_hz
    least = LEAST_SUBMULTIPLE_SIZE**2 * Peak(spectrum, harmonic * fundamental_hz).top
    trains = [[fundamental_hz * j / m for j in range(1, m)] for m in SUBMULTIPLES]
    if harmonic > 1:
        tone_hz = harmonic * fundamental_hz
        trains += [[tone_hz * j / m for j in range(1, m)] for m in range(harmonic + 1, 8)]
    for train in trains:
        peaks = [Peak(spectrum, hz) for hz in train]
        if all(peak.top > least and peak.is_prominent for peak in peaks):
            return train[-1]
    # A mouse's own harmonics can hide a train's low lines, but not its high ones.
    lines_hz = [
        tone.frequency_hz
        for tone in find_tones(spectrum)
        if _is_between_harmonics(tone, fundamental_hz)
        and Peak(spectrum, tone.frequency_hz).top > least
    ]
    # One such line may be a stray tone.
    return lines_hz[0] if len(lines_hz) > 1 else None


def _is_between_harmonics(tone: Tone, fundamental_hz: float) -> bool:
    """Return whether a train at a sub-multiple of the fundamental has this line, and hum cannot."""
    if not (tone.train_hz and tone.train_has_line_at(fundamental_hz)):
        return False
    is_harmonic = abs(math.remainder(tone.frequency_hz, fundamental_hz)) < SAME_MAINS_HZ
    return round(fundamental_hz / tone.train_hz) in SUBMULTIPLES and not is_harmonic


def _stretches_with_line(lead: Floats, fs_hz: float, line_hz: float) -> list[slice]:
    """Return where a line is present, so that hum can still be removed before and after it."""
    baseband = np.diff(bridge_gaps(lead), prepend=0) * unit_phasors(
        -2 * np.pi * line_hz / fs_hz * np.arange(lead.size, dtype=float)
    )
    baseband[0] = 0
    size = np.abs(running_mean(baseband, round(2 * MARGIN_S * fs_hz)))
    return runs(size > size.max() / 3)


def _is_pulse_shaped(segment: Segment, row: int, is_passing: bool) -> bool:
    """Return whether one cycle of the fitted waveform is a spike, and no distorted sine."""
    harmonics, envelopes = segment.model.harmonics, segment.model.envelopes[:, row]
    lines = envelopes @ (np.abs(envelopes[0]) * segment.observed)
    lines /= np.abs(envelopes[0]) @ segment.observed + TINY_POWER
    power = power_of(lines)
    waves = np.exp(1j * np.outer(np.linspace(0, 2 * np.pi, 200), harmonics))
    # Real hum is mostly in the first two harmonics. The rest hold about half of a blunt pulse.
    if np.abs((waves @ (lines * (harmonics > 2))).real).max() < LEAST_PULSE_SIZE / 2:
        return False
    if is_passing and harmonics[0] == 1 and power[0] < LEAST_FUNDAMENTAL_SHARE * power.sum():
        return True
    # This is the waveform plus its second derivative: no fundamental, but pulses as brief.
    sharpened = (waves @ (lines * (harmonics**2 - 1))).real
    return bool(np.abs(sharpened).max() > PULSE_CREST_FACTOR * sharpened.std())


def _episodes_without_beats(problem: Problem, partition: Partition) -> Iterator[slice]:
    """Yield each stretch in which no lead has a beat, and the tone swells or jumps."""
    fs_hz = problem.bands.fs_hz
    block, window = round(QRS_S * fs_hz), round(LONGEST_BEAT_S / QRS_S)
    starts = np.arange(0, problem.ignored.size, block)
    size = np.maximum.reduceat(np.abs(partition.hum).max(axis=0), starts)
    usable = ~np.logical_or.reduceat(problem.ignored, starts)
    changes = np.zeros(size.size, bool)
    for stretch in partition.followed:
        changes[stretch.start // block : stretch.stop // block] = True
    if not (usable.any() and (changes.any() or size.max() > EPISODE_RATIO * size[usable].min())):
        return
    # A mean over one cycle cancels whatever the fit has left of the tone and its harmonics.
    cycle = round(fs_hz / problem.bands.carrier_hz)
    activity = _qrs_activity(uniform_filter1d(problem.leads - partition.hum, cycle), fs_hz)
    activity = np.maximum.reduceat(activity, starts, axis=1)
    # The beats are measured where the tone is smallest, in case an episode fills most of the time.
    calm = usable & (size <= np.percentile(size[usable], 25))
    beat = np.median(maximum_filter1d(activity[:, calm], window), axis=1, keepdims=True)
    pauses = runs(usable & (activity < STOPPED_SHARE * beat).all(axis=0))
    lengths = [pause.stop - pause.start for pause in pauses]
    # Two beats are missing. A mouse's may leave no pause of a whole block.
    usual = np.median(lengths) if len(pauses) > size.size / window else 0
    for pause, length in zip(pauses, lengths, strict=True):
        tone = np.percentile(size[pause], 75) if length > 2 * (usual + 2) else 0
        if tone > LEAST_PULSE_SIZE and (
            changes[pause].any() or tone > EPISODE_RATIO * np.median(size[calm])
        ):
            yield slice(pause.start * block, pause.stop * block)


def _qrs_activity(leads: Floats, fs_hz: float) -> Floats:
    """Return the size of the leads less their slow waves."""
    activity: Floats = np.abs(leads - uniform_filter1d(leads, round(QRS_S * fs_hz) | 1))
    return activity
