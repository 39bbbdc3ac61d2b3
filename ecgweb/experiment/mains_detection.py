"""Choose the mains of a whole recording, by asking the hum detector about a few stretches."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from ecgweb.analysis.measures import energy
from ecgweb.analysis.preprocessing import without_drift
from ecgweb.errors import InputError
from ecgweb.experiment.excerpt_choice import sample_segments
from ecgweb.experiment.mains import MainsChoice, choose_mains
from ecgweb.experiment.reference import MAX_SAMPLES, unprocessed
from ecgweb.experiment.settings import Excerpt
from ecgweb.experiment.source import read_chunks, require_rate
from ecgweb.hum.detection import find_hum
from ecgweb.hum.mains import MAINS_HZ
from ecgweb.hum.meter import LineMeter
from ecgweb.records.channel import Channel

# Hum that adds up to this share of a stretch, over those looked at, settles the mains.
_ENOUGH_HUM = 0.01


def recording_mains(leads: Iterable[Channel], excerpt: Excerpt) -> MainsChoice:
    """Return the mains of the hum in these leads, or else the one that the header states."""
    leads = list(leads)
    shares: dict[int, float] = {}
    for mains_hz, share in (found for lead in leads for found in _sampled_hums(lead, excerpt)):
        # No one stretch settles it.
        shares[mains_hz] = shares.get(mains_hz, 0) + min(share, _ENOUGH_HUM / 2)
        if shares[mains_hz] >= _ENOUGH_HUM:
            break
    if shares:
        return choose_mains(max(shares, key=shares.__getitem__), leads[0].mains_hz)
    if line_hz := _mains_with_largest_lines(leads, excerpt):
        note = f"The mains was taken as {line_hz} Hz, from a line in the record's spectrum."
        return MainsChoice(line_hz, note, is_found=True)
    return choose_mains(None, leads[0].mains_hz)


def _sampled_hums(channel: Channel, excerpt: Excerpt) -> Iterator[tuple[int, float]]:
    """Yield the mains of each sampled stretch that has hum, and the hum's share of its energy."""
    with suppress(InputError):
        for stretch in sample_segments(channel, unprocessed(excerpt), MAX_SAMPLES):
            if found := find_hum(np.where(stretch.missing, np.nan, stretch.signal), stretch.fs_hz):
                whole = energy(without_drift(stretch.signal, stretch.fs_hz))
                yield found.mains_hz, energy(found.track.hum) / whole


def _mains_with_largest_lines(leads: Iterable[Channel], excerpt: Excerpt) -> int | None:
    """Look at the spectrum of every sample, for hum that comes only between the stretches.

    This says where the tracker should look. Whether the line is hum is for the tracker to say.
    """
    power: dict[int, float] = {}
    for lead in leads:
        meter = LineMeter(require_rate(lead))
        for chunk in read_chunks(lead, excerpt):
            meter.add(chunk)
        # A line that is a multiple of both goes to the first.
        for mains_hz in sorted(MAINS_HZ, reverse=True):
            for line in meter.lines(mains_hz):
                power[mains_hz] = power.get(mains_hz, 0) + line.amplitude**2
    return max(power, key=power.__getitem__, default=None)
