"""Prepare the reference x: the clean ECG that a filter's output is compared with."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ecgweb.analysis import preprocessing
from ecgweb.analysis.beats import Beats, find_beats, r_width_s
from ecgweb.analysis.delay import Correlator
from ecgweb.analysis.interference import Interference
from ecgweb.analysis.measures import energy, power_spectrum
from ecgweb.analysis.species import SPECIES, Guess, Species, guess_species
from ecgweb.arrays import Floats, Indices, Mask, bridge_gaps, runs
from ecgweb.errors import InputError
from ecgweb.experiment.excerpt_choice import choose_segment
from ecgweb.experiment.settings import DEFAULT_DURATION_S, Excerpt
from ecgweb.experiment.source import open_source, require_rate
from ecgweb.hum.own_hum import OwnHum, split_off_hum
from ecgweb.lazy import cached_property
from ecgweb.records.channel import Channel

MAX_SAMPLES = 2_000_000
# Hum below this share of the record's energy is left in the signal that ε is measured against, so
# that the paper's figure can be checked with plain SciPy.
SMALL_HUM_SHARE = 0.01
# Under this share of the heartbeat's energy, hum cannot be seen on a trace.
_NOTICEABLE_SHARE = 0.0002
# A record `wanders` if its energy is this many times that of its heartbeat alone.
_WANDER_ENERGY_RATIO = 4


@dataclass(frozen=True, kw_only=True, eq=False)
class Reference:
    """A preprocessed excerpt, with its hum, beats, species and spectrum. No filter affects it."""

    # x: the ECG without its own hum.
    signal: Floats
    hum: OwnHum | None
    # That hum's share of the record's energy.
    hum_share: float
    # The indices of the missing samples.
    gaps: Indices
    fs_hz: float
    # The rate before any resampling.
    recorded_fs_hz: float
    start_s: float
    units: str | None
    simulated: bool
    stated_mains_hz: float | None
    species: Species
    # How the species was decided, in words.
    species_source: str
    # Only the beats in the scored span.
    beats: Beats
    scored: slice
    # The energy of x over the scored span, without baseline wander.
    heartbeat_energy: float
    # Frequencies in Hz, and power in dB relative to the peak.
    spectrum: tuple[Floats, Floats]
    correlator: Correlator
    notes: tuple[str, ...]

    @property
    def end_s(self) -> float:
        return self.start_s + self.signal.size / self.fs_hz

    @cached_property
    def recorded(self) -> Floats:
        """The excerpt with its own hum."""
        return self.signal + self.hum.signal if self.hum else self.signal

    @property
    def has_small_hum(self) -> bool:
        """Whether the record has hum, but under `SMALL_HUM_SHARE` of its energy."""
        return self.hum is not None and self.hum_share < SMALL_HUM_SHARE

    @property
    def has_large_hum(self) -> bool:
        return self.hum is not None and not self.has_small_hum

    @property
    def scored_against(self) -> Floats:
        """The signal that ε is measured against: x, plus the record's own hum if that is small."""
        return self.recorded if self.has_small_hum else self.signal

    @cached_property
    def energy(self) -> float:
        """The denominator of ε: Σ(x − mean)² over the scored span."""
        scored = self.scored_against[self.scored]
        return energy(scored - np.nanmean(scored))

    @cached_property
    def low(self) -> float:
        """The lowest value of `scored_against`."""
        return float(np.nanmin(self.scored_against))

    @cached_property
    def high(self) -> float:
        """The highest value of `scored_against`."""
        return float(np.nanmax(self.scored_against))

    @property
    def wanders(self) -> bool:
        """Whether baseline wander has far more energy than the heartbeat."""
        return self.energy > _WANDER_ENERGY_RATIO * self.heartbeat_energy

    @property
    def noticeable_energy(self) -> float:
        """The least energy of hum that can be seen on the trace."""
        return _NOTICEABLE_SHARE * self.heartbeat_energy

    @property
    def noticeable_amplitude(self) -> float:
        """The amplitude of a sine that has `noticeable_energy`."""
        return math.sqrt(2 * self.noticeable_energy / self.signal[self.scored].size)

    @cached_property
    def noticeable_hum(self) -> OwnHum | None:
        """The record's own hum, if there is enough of it to matter."""
        enough = self.hum and energy(self.hum.signal[self.scored]) > self.noticeable_energy
        return self.hum if enough else None

    def scaled_interference(
        self, interference: Interference, mains_hz: float, extra: int = 0
    ) -> Floats:
        """Return the interference scaled to this ECG's peak-to-peak, `extra` samples longer."""
        unit_sized = interference.generate(self.signal.size + extra, self.fs_hz, mains_hz)
        return (self.high - self.low) * unit_sized

    def with_gaps(self, signal: Floats) -> Floats:
        """Return the signal with NaN wherever the record has a gap."""
        if self.gaps.size:
            signal = signal.copy()
            signal[self.gaps] = np.nan
        return signal

    def share_of_energy(self, error: Floats) -> float:
        """Return Σ error² / Σ(x − mean)² over the scored span."""
        return energy(error[self.scored]) / self.energy


# `load_reference`, or a cached version of it. Studies take one, to use the dashboard's cache.
Loader = Callable[[Excerpt], Reference]


def load_reference(excerpt: Excerpt) -> Reference:
    """Open the excerpt's record and prepare its reference, with no cache."""
    return prepare(open_source(excerpt), excerpt)


def prepare(channel: Channel, excerpt: Excerpt, max_samples: int = MAX_SAMPLES) -> Reference:
    """Cut and resample the excerpt, split off its hum, preprocess both, and find the beats."""
    segment, beats = choose_segment(channel, excerpt, max_samples)
    signal, missing, fs_hz, scored = segment.signal, segment.missing, segment.fs_hz, segment.scored
    recorded = np.where(missing, np.nan, signal)
    # Separate the hum before the low-pass weakens its harmonics. Preprocessing is linear, so the
    # two parts still add up to the record afterwards.
    if hum := split_off_hum(
        recorded, fs_hz, segment.start_s, keep_rails=excerpt.preprocess == "none"
    ):
        signal = bridge_gaps(np.where(missing, np.nan, signal - hum.signal))
        beats = find_beats(signal, fs_hz)
    guess, species_source = _choose_species(channel, excerpt, signal, beats, fs_hz)
    if excerpt.preprocess == "paper":
        signal = _preprocessed(signal, missing, fs_hz, guess.species)
        if hum:
            hum = replace(hum, signal=_preprocessed(hum.signal, missing, fs_hz, guess.species))
        beats = find_beats(signal, fs_hz) if beats else beats
    scored_peaks = beats.peaks[(beats.peaks >= scored.start) & (beats.peaks < scored.stop)]
    with_gaps = np.where(missing, np.nan, signal)
    with_gaps.flags.writeable = False
    heartbeat = preprocessing.without_drift(signal, fs_hz)
    notes = [*channel.notes, *segment.notes]
    if hum:
        notes += hum.notes
    notes += _notes(excerpt, fs_hz, missing, scored_peaks.size, guess, species_source)
    return Reference(
        signal=with_gaps,
        hum=hum,
        hum_share=_hum_share(hum.signal[scored], with_gaps[scored]) if hum else 0.0,
        gaps=np.flatnonzero(missing),
        fs_hz=fs_hz,
        recorded_fs_hz=require_rate(channel),
        start_s=segment.start_s,
        units=channel.units,
        simulated=channel.simulated,
        stated_mains_hz=channel.mains_hz,
        species=guess.species,
        species_source=species_source,
        beats=Beats(scored_peaks, beats.polarity),
        scored=scored,
        heartbeat_energy=energy(heartbeat[scored]),
        spectrum=power_spectrum(signal, fs_hz),
        correlator=Correlator.for_ecg(signal, heartbeat, scored.start),
        notes=tuple(notes),
    )


def _preprocessed(signal: Floats, missing: Mask, fs_hz: float, species: Species) -> Floats:
    signal = preprocessing.preprocess(signal, fs_hz, species.highpass_hz)
    return signal - float(signal[~missing].mean())


def _hum_share(hum: Floats, ecg: Floats) -> float:
    """Return the hum's share of the energy of hum and ECG together."""
    return energy(hum) / (energy(hum) + energy(ecg - np.nanmean(ecg)))


def _choose_species(
    channel: Channel, excerpt: Excerpt, signal: Floats, beats: Beats, fs_hz: float
) -> tuple[Guess, str]:
    """Return the species and its source: the setting, else the file, else a guess."""
    if excerpt.species:
        return Guess(SPECIES[excerpt.species]), "your setting"
    if (stated := (channel.species or "").casefold()) in SPECIES:
        return Guess(SPECIES[stated]), "from the file"
    if not beats:
        return Guess(SPECIES["human"]), "assumed"
    guess = guess_species(beats.per_minute(fs_hz), r_width_s(signal, beats, fs_hz))
    doubt = f", though {guess.doubt}" if guess.doubt else ""
    return guess, f"guessed from the heart rate and the QRS width{doubt}"


def _notes(
    excerpt: Excerpt, fs_hz: float, missing: Mask, n_beats: int, guess: Guess, source: str
) -> list[str]:
    notes = []
    if source.startswith(("guessed", "assumed")):
        notes.append(f"The species, {guess.species.name}, was {source}. Set it if that is wrong.")
    if excerpt.preprocess == "paper" and not preprocessing.can_apply_lowpass(fs_hz):
        notes.append(f"The 100 Hz preprocessing low-pass was skipped: the rate is {fs_hz:g} Hz.")
    if missing.any():
        count = len(runs(missing))
        notes.append(
            f"{count} {'gap' if count == 1 else 'gaps'} of {missing.sum() / fs_hz:.3g} s in all "
            f"{'is' if count == 1 else 'are'} kept, and left out of the score."
        )
    if n_beats < 2:
        notes.append("No heartbeat was found, so nothing is measured on the beat.")
    return notes


def representative_excerpt(channel: Channel, excerpt: Excerpt) -> Reference | None:
    """Return an unprocessed excerpt, preferably with a heartbeat, or None if none is usable."""
    try:
        return prepare(channel, unprocessed(excerpt))
    except InputError:
        return None


def unprocessed(excerpt: Excerpt) -> Excerpt:
    """Return an excerpt of the usual length, with no start, resampling or preprocessing."""
    return replace(excerpt, start=0, duration=DEFAULT_DURATION_S, resample=None, preprocess="none")
