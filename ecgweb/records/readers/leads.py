"""Decide which channels are ECG leads: by name where there is one, and otherwise by heartbeat."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum

import numpy as np

from ecgweb.arrays import Floats, Indices, bridge_gaps
from ecgweb.budget import check_budget
from ecgweb.hum.mains import MAINS_HZ
from ecgweb.lazy import cached_property
from ecgweb.records.limits import is_usable_rate
from ecgweb.records.names import names_ecg, names_other
from ecgweb.records.readers.parsed import RawChannel
from ecgweb.records.units import millivolts_in
from ecgweb.settings.declaring import quoted

_COUNTS = re.compile(r"(?i)\W*(n\.?u|a\.?u|ad[cu]\w*|counts?|bits?|lsb|raw|none|no.units?|)\W*")
# A channel is judged on five stretches of this length, so a day costs no more than a minute.
_PROBE_S = 12
_LONGEST_PROBE = 200_000
# For a file that gives no rate: between the 100 Hz of a watch and the 1000 Hz of a laboratory.
_TYPICAL_RATE_HZ = 360
# Noise has a kurtosis of 3 and a sine 1.5; the slope of an ECG has 5 to 25.
_LEAST_KURTOSIS = 4.5
# On, off and unknown.
_MOST_FLAG_LEVELS = 3
# With fewer levels than three bits give, a slope is all spikes, whatever was measured.
_FEWEST_LEVELS = 8
# A wide QRS ends within 0.12 s of another lead's R peak. A pulse wave has barely begun by then.
_QRS_REACH_S = 0.12
# Of a lead's slope, the share that repeats with the beat, and the share of that within the QRS.
_LEAST_REPEATING, _LEAST_IN_QRS = 0.25, 0.5
# At half its height, in seconds and as a share of the beat. A pulse wave is wider in both.
_WIDEST_QRS_S, _WIDEST_SHARE = 0.1, 0.15
# Under 30 a minute, the bursts are breaths or artefacts.
_LONGEST_INTERVAL_S = 2.0


class Verdict(Enum):
    """Why a channel is, or is not, taken for an ECG lead."""

    NAMED = "named as an ECG"
    HEARTBEAT = "shows a heartbeat"
    IN_STEP = "beats in step with another lead"
    NAMED_OTHER = "named as another signal"
    OTHER_UNIT = "not a voltage"
    TOO_SLOW = "not at an ECG's rate"
    FLAG = "a constant or a flag"
    NO_HEARTBEAT = "shows no heartbeat"

    @property
    def is_lead(self) -> bool:
        return self in (Verdict.NAMED, Verdict.HEARTBEAT, Verdict.IN_STEP)


class LeadFinder:
    """Judges the channels of one recording, each at most once and only when it is asked to."""

    def __init__(self, channels: Sequence[RawChannel], fs_hz: float | None = None) -> None:
        self.channels = channels
        # The user's rate. It says nothing of a channel until one is chosen, if their rates differ.
        self.fs_hz = fs_hz
        self._common_hz = fs_hz if len({each.fs_hz for each in channels}) == 1 else None
        self._verdicts: dict[RawChannel, Verdict] = {}

    def judge(self, channel: RawChannel) -> Verdict:
        """Answer "is this an ECG?", for a file, an array or a DataFrame alike."""
        verdict = self._on_its_own(channel)
        if verdict is Verdict.NO_HEARTBEAT and self._beats_in_step(channel):
            verdict = self._verdicts[channel] = Verdict.IN_STEP
        return verdict

    @cached_property
    def main(self) -> tuple[RawChannel, tuple[str, ...]]:
        """The lead to use when the user names none, and a note if that took a guess."""
        usable = [each for each in self.channels if self._is_fast_enough(each)] or self.channels
        if len(usable) == 1:
            return usable[0], ()
        named = [each for each in usable if names_ecg(_label(each))]
        if lead := next((each for each in named if self._on_its_own(each).is_lead), None):
            first, taken = quoted(str(named[0].name)), quoted(str(lead.name))
            return lead, () if lead is named[0] else (f"{first} looks flat, so {taken} was taken.",)
        likely = [each for each in usable if not names_other(_label(each))]
        candidates = sorted(likely or usable, key=lambda each: not millivolts_in(each.unit))
        spiky = next(filter(self._is_spiky, candidates), None)
        # Its unit is not held against it: an odd one may be a title that was misread.
        if spiky and (self._has_own_qrs(spiky) or self.judge(spiky).is_lead):
            beating: RawChannel | None = spiky
        else:
            beating = next((each for each in candidates if self._on_its_own(each).is_lead), None)
        if named and not beating:
            return named[0], ()
        lead = (
            beating
            or spiky
            or next((each for each in candidates if not self._is_flag(each)), candidates[0])
        )
        reason = "the first with sharp beats" if beating else "though none has sharp beats"
        return lead, (
            f"No channel is named as an ECG, so channel {quoted(str(lead.name))} was taken, "
            f"{reason}. Choose another if that is wrong.",
        )

    @cached_property
    def main_is_guess(self) -> bool:
        """Whether nothing speaks for the main lead: not its name, its beats, nor being alone."""
        lead, _ = self.main
        is_alone = len(self.channels) == 1 and not names_other(_label(lead))
        return not (is_alone or names_ecg(_label(lead)) or _mostly_beating(self._beats(lead)))

    def _on_its_own(self, channel: RawChannel) -> Verdict:
        if channel not in self._verdicts:
            self._verdicts[channel] = self._examine(channel)
        return self._verdicts[channel]

    def _examine(self, channel: RawChannel) -> Verdict:
        if not self._is_fast_enough(channel):
            return Verdict.TOO_SLOW
        if names_ecg(_label(channel)):
            # A lead may be off wherever it was probed, so all of it must be a flag.
            is_flag = self._is_flag(channel) and _has_few_levels(_blocks(channel))
            return Verdict.FLAG if is_flag else Verdict.NAMED
        if names_other(_label(channel)):
            return Verdict.NAMED_OTHER
        if not (millivolts_in(channel.unit) or _COUNTS.fullmatch(channel.unit or "")):
            return Verdict.OTHER_UNIT
        if self._is_flag(channel):
            return Verdict.FLAG
        return Verdict.HEARTBEAT if self._has_own_qrs(channel) else Verdict.NO_HEARTBEAT

    def _has_own_qrs(self, channel: RawChannel) -> bool:
        # A pulse wave has beats too, and a twitching muscle is spiky too. Only an ECG has a QRS.
        beats = self._beats(channel)
        return _mostly_beating(beats) and (
            self._is_spiky(channel) or self._has_qrs(channel, channel, beats)
        )

    def _is_fast_enough(self, channel: RawChannel) -> bool:
        return is_usable_rate(self._common_hz or channel.fs_hz or _TYPICAL_RATE_HZ)

    def _rate_hz(self, channel: RawChannel) -> float:
        fs_hz = self._common_hz or channel.fs_hz
        return fs_hz if fs_hz and is_usable_rate(fs_hz) else _TYPICAL_RATE_HZ

    def _probes(self, channel: RawChannel) -> Iterator[tuple[int, Floats]]:
        """Yield the start and the samples of a few short stretches from across the channel."""
        size = min(round(_PROBE_S * self._rate_hz(channel)), _LONGEST_PROBE, channel.n_samples)
        room = channel.n_samples - size
        steps = min(4, -(-room // size))
        for start in sorted({room * step // max(steps, 1) for step in range(steps + 1)}):
            check_budget()
            yield start, channel.read(start, start + size)

    def _is_flag(self, channel: RawChannel) -> bool:
        return _has_few_levels(probe for _, probe in self._probes(channel))

    def _is_spiky(self, channel: RawChannel) -> bool:
        """Tell whether the slope has a high kurtosis in most stretches, and not in one artefact."""
        # A difference over one mains period cancels most hum, and a shorter suits a rodent.
        lags = {max(1, round(self._rate_hz(channel) / hz)) for hz in (50, 60, 150)}
        scores = [
            max(_two_way_kurtosis(part[lag:] - part[:-lag]) for lag in lags)
            for _, probe in self._probes(channel)
            if np.unique(present := _present(probe)).size >= _FEWEST_LEVELS
            for part in np.array_split(present, 4)
        ]
        return bool(scores and np.median(scores) >= _LEAST_KURTOSIS)

    def _beats(self, channel: RawChannel) -> list[tuple[int, Indices]]:
        """Return the start and the R peaks, if any, of each probe that is not flat."""
        # Slow to import, and a file whose leads are named has no need of it.
        from ecgweb.analysis.beats import find_beats

        fs_hz, found = self._rate_hz(channel), []
        for start, probe in self._probes(channel):
            if not _has_few_levels(iter([probe])):
                beats = find_beats(_bridged(probe), fs_hz)
                # Without a rate, only the shape of the beats can be judged.
                is_timed = self._common_hz or channel.fs_hz
                is_slow = beats and is_timed and beats.interval > _LONGEST_INTERVAL_S * fs_hz
                found.append((start, beats.peaks[:0] if is_slow else beats.peaks))
        return found

    @cached_property
    def _reference(self) -> tuple[RawChannel, list[tuple[int, Indices]]] | None:
        """The first channel that is a lead on its own and has beats, with those beats."""
        leads = (each for each in self.channels if self._on_its_own(each).is_lead)
        found = ((lead, self._beats(lead)) for lead in leads)
        return next(((lead, beats) for lead, beats in found if _mostly_beating(beats)), None)

    def _beats_in_step(self, channel: RawChannel) -> bool:
        """Tell whether the channel has a QRS, however wide or noisy, where another lead has."""
        if self._reference is None:
            return False
        lead, beats = self._reference
        return channel.strip == lead.strip and self._has_qrs(channel, lead, beats)

    def _has_qrs(
        self, channel: RawChannel, lead: RawChannel, found: Sequence[tuple[int, Indices]]
    ) -> bool:
        """Tell whether the channel has a QRS at the beats that were found in a lead."""
        fs_hz = self._rate_hz(channel)
        scale, votes = fs_hz / self._rate_hz(lead), []
        for start, peaks in (each for each in found if each[1].size > 3):
            first, last = round(start * scale), round((start + peaks[-1]) * scale)
            if last <= channel.n_samples:
                beats = np.round(peaks * scale).astype(int)
                votes.append(_has_qrs_at(channel.read(first, last), beats, fs_hz))
        return 2 * sum(votes) > len(votes)


def _mostly_beating(found: Sequence[tuple[int, Indices]]) -> bool:
    """Tell whether there are beats in about half of the probes or more."""
    n_beating = sum(peaks.size > 1 for _, peaks in found)
    return n_beating >= max(1, len(found) // 2)


def _label(channel: RawChannel) -> str:
    return str(channel.sensor or channel.name)


def _present(samples: Floats) -> Floats:
    return samples[np.abs(samples) < 1e30]


def _bridged(samples: Floats) -> Floats:
    """Return the samples with a straight line over each gap."""
    return bridge_gaps(np.where(np.abs(samples) < 1e30, samples, np.nan))


def _blocks(channel: RawChannel) -> Iterator[Floats]:
    for start in range(0, channel.n_samples, _LONGEST_PROBE):
        check_budget()
        yield channel.read(start, min(start + _LONGEST_PROBE, channel.n_samples))


def _has_few_levels(blocks: Iterator[Floats]) -> bool:
    levels = np.empty(0)
    for block in blocks:
        levels = np.union1d(levels, _present(block))
        if levels.size > _MOST_FLAG_LEVELS:
            return False
    return True


def _two_way_kurtosis(slope: Floats) -> float:
    """Return the kurtosis of the rises or of the falls, whichever is less: a QRS has both."""
    if slope.size == 0 or (spread := slope.std()) < 1e-30:
        return 0.0
    scaled = (slope - slope.mean()) / spread
    return 2 * min(float(np.mean(np.maximum(side, 0) ** 4)) for side in (scaled, -scaled))


def _has_qrs_at(samples: Floats, beats: Indices, fs_hz: float) -> bool:
    """Tell whether the slope repeats with the beats, mostly in one narrow wave near their peaks."""
    half = int(np.median(np.diff(beats)) / 2)
    inner = beats[(beats >= half) & (beats < samples.size - half)]
    if inner.size < 3 or _has_few_levels(iter([samples])):
        return False
    slope = np.gradient(_bridged(samples))
    # A mean over one period of each mains removes the hum, and most noise.
    for mains_hz in MAINS_HZ:
        period = max(1, round(fs_hz / mains_hz))
        slope = np.convolve(slope, np.ones(period) / period, "same")
    offsets = np.arange(-half, half + 1)
    rows = slope[inner[:, np.newaxis] + offsets]
    mean_slope = rows.mean(axis=0)
    in_qrs = np.abs(offsets) <= min(_QRS_REACH_S * fs_hz, half / 2)
    # The mean of n rows of noise keeps 1/n of its power.
    chance = 1 / inner.size
    if mean_slope.var() <= (chance + _LEAST_REPEATING * (1 - chance)) * rows.var():
        return False
    beat = np.cumsum(mean_slope - mean_slope.mean())
    heights = np.abs(beat - np.median(beat))
    peak = int(np.argmax(heights * in_qrs))
    low = np.flatnonzero(heights <= heights[peak] / 2)
    width = low[low > peak].min(initial=offsets.size) - low[low < peak].max(initial=-1) - 1
    return bool(
        np.sum(mean_slope[in_qrs] ** 2) > _LEAST_IN_QRS * np.sum(mean_slope**2)
        and width <= min(_WIDEST_QRS_S * fs_hz, _WIDEST_SHARE * offsets.size)
    )
