"""Account for what the tracker did to a lead, chunk by chunk."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.hum.chunks import CleanedChunk, Reader, cleaned_chunks
from ecgweb.hum.doubtful import DoubtfulStretch, merge_stretches
from ecgweb.hum.limits import require_trackable
from ecgweb.hum.meter import ChangeMeter, LineChange, compare_lines
from ecgweb.hum.spectrum import COMB_RATIO, Peak, power_by_line
from ecgweb.hum.tones import Tone, ToneFinder
from ecgweb.hum.tracker.smoothing import weighted_median

Stretch = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class CleaningReport:
    """What the tracker did to one lead. Sizes are in the lead's unit, and times in seconds."""

    changed: bool
    """False if every sample came back as it was."""
    lines: tuple[LineChange, ...]
    """Each line of the hum. Its size before is made of what was subtracted and what is left."""
    fundamentals_hz: dict[float, float]
    """The mean frequency of the hum that was subtracted, by its nominal mains."""
    doubtful: tuple[DoubtfulStretch, ...]
    n_clipped: int
    """How many samples were left at the amplifier's rail, with the hum not subtracted."""
    tones: tuple[Tone, ...]
    """The steady tones that are still in the lead, at any frequency."""
    notched: tuple[Stretch, ...] = ()
    """Always empty, since nothing is notched. Released programs read it."""

    @property
    def uncleaned(self) -> tuple[Stretch, ...]:
        """The start and end of each doubtful stretch in which a tone near the mains was left."""
        return tuple((x.start_s, x.end_s) for x in self.doubtful if x.reason.was_left)


class CleaningLog:
    """Gathers one lead's report from consecutive chunks, in constant memory."""

    def __init__(self, fs_hz: float, row: int = 0) -> None:
        self.meter = ChangeMeter(fs_hz)
        self._tone_finder = ToneFinder(self.meter.after)
        self._fs_hz, self._row = fs_hz, row
        self._doubtful: list[DoubtfulStretch] = []
        self._n_clipped = 0
        self._harmonics: dict[float, set[int]] = defaultdict(set)
        # By mains: the sum of the hum's size, and of its size times its frequency.
        self._moments: dict[float, Floats] = defaultdict(lambda: np.zeros(2))

    def add(self, chunk: CleanedChunk) -> None:
        given = chunk.given[self._row]
        self.meter.add(given, chunk.cleaned[self._row])
        self._tone_finder.add(chunk.cleaned[self._row])
        tracks = {mains_hz: each[self._row] for mains_hz, each in chunk.removal.tracks.items()}
        self._n_clipped += max(int(np.sum(x.clipped < given.size)) for x in tracks.values())
        for mains_hz, track in tracks.items():
            self._doubtful += [x.shifted(chunk.start / self._fs_hz) for x in track.doubtful]
            if track.amplitude.any():
                present = track.amplitude > 0
                size = track.amplitude[present]
                # The median, since a jump in phase shows as a moment at another frequency.
                typical_hz = weighted_median(track.frequency_hz[present], size)
                self._harmonics[mains_hz].update(track.harmonics)
                self._moments[mains_hz] += size.sum(), size.sum() * typical_hz

    def report(self) -> CleaningReport:
        fundamentals_hz = {mains: float(b / a) for mains, (a, b) in self._moments.items()}
        tones = self._tone_finder.tones()
        return CleaningReport(
            changed=self.meter.removed_peak > 0,
            lines=self._lines(fundamentals_hz, tones),
            fundamentals_hz=fundamentals_hz,
            doubtful=merge_stretches(self._doubtful),
            tones=tones,
            n_clipped=self._n_clipped,
        )

    def _lines(
        self, fundamentals_hz: dict[float, float], tones: tuple[Tone, ...]
    ) -> tuple[LineChange, ...]:
        """Size each line by the spectrum of what was subtracted, which holds none of the heart."""
        meter = self.meter
        has_train = any(tone.train_hz for tone in tones)
        lines, was_subtracted = [], []
        for mains_hz, hz in fundamentals_hz.items():
            tracked = self._harmonics[mains_hz]
            for line in compare_lines(
                meter.before, meter.after, mains_hz, tracked, fundamental_hz=hz
            ):
                # A harmonic that was left is listed too, unless it may be a pulse train's.
                if line.before.harmonic in tracked or (line.remains and not has_train):
                    lines.append(line)
                    was_subtracted.append(line.before.harmonic in tracked)
        removed, left = meter.removed.spectrum(), meter.after.spectrum()
        if not (any(was_subtracted) and removed and left):
            return ()
        places_hz = np.where(was_subtracted, [line.before.frequency_hz for line in lines], np.inf)
        powers = power_by_line(removed.power, removed.frequency_hz, places_hz)
        sized = []
        for line, power in zip(lines, powers.tolist(), strict=True):
            # What stands no higher than the heart's other harmonics is not hum.
            peak = Peak(left, line.after.frequency_hz, line.after.harmonic)
            after = (
                line.after.amplitude * max(1 - COMB_RATIO * peak.comb / (peak.top or 1), 0) ** 0.5
            )
            sized.append(
                LineChange(
                    before=replace(line.before, amplitude=(power + after**2) ** 0.5),
                    after=replace(line.after, amplitude=after),
                    remains=line.after.is_prominent,
                )
            )
        return tuple(sorted(sized, key=lambda line: line.before.frequency_hz))


class LeadCleaning:
    """Iterate over this for the cleaned chunks of one lead, and then ask for its report."""

    def __init__(self, read: Reader, n_samples: int, fs_hz: float, mains_hz: float) -> None:
        require_trackable(fs_hz, mains_hz)
        self._chunks = cleaned_chunks(read, n_samples, fs_hz, mains_hz)
        self._log = CleaningLog(fs_hz)
        self.meters = self._log.meter.before, self._log.meter.after

    def __iter__(self) -> Iterator[Floats]:
        return self

    def __next__(self) -> Floats:
        chunk = next(self._chunks)
        self._log.add(chunk)
        cleaned: Floats = chunk.cleaned[0]
        return cleaned

    def report(self) -> CleaningReport:
        """Return the account of the chunks that have been taken so far."""
        return self._log.report()


def clean_lead(read: Reader, n_samples: int, fs_hz: float, mains_hz: float) -> LeadCleaning:
    """Subtract the hum from one lead of any length, and keep an account of it.

    Parameters
    ----------
    read : callable
        `read(start, stop)` returns those samples. NaN marks a gap.
    n_samples : int
        The length of the lead.
    fs_hz, mains_hz : float
        The sampling rate, and the nominal mains frequency.

    Returns
    -------
    LeadCleaning
        An iterator over the cleaned chunks, with a `report()` to call afterwards.

    Examples
    --------
    >>> lead = np.zeros(5000)
    >>> cleaning = clean_lead(lambda a, b: lead[a:b], lead.size, 500, 50)
    >>> np.concatenate(list(cleaning)).size, cleaning.report().changed
    (5000, False)
    """
    return LeadCleaning(read, n_samples, fs_hz, mains_hz)
