"""What can be learnt of a whole record from a few stretches of it."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from ecgweb.analysis.measures import energy
from ecgweb.analysis.preprocessing import without_drift
from ecgweb.errors import InputError
from ecgweb.experiment.excerpt_choice import sample_segments
from ecgweb.experiment.mains import OwnMains, mains_of
from ecgweb.experiment.reference import MAX_SAMPLES, _unprocessed
from ecgweb.experiment.settings import Excerpt
from ecgweb.experiment.source import read_chunks, require_rate
from ecgweb.hum.detection import find_hum
from ecgweb.hum.meter import LineMeter
from ecgweb.records.channel import Channel

# Hum that adds up to this share of a stretch, over those looked at, settles the mains.
_ENOUGH_HUM = 0.01


def recording_mains(leads: Iterable[Channel], excerpt: Excerpt) -> OwnMains:
    leads = list(leads)
    shares: dict[int, float] = {}
    for mains_hz, share in (found for lead in leads for found in _hums(lead, excerpt)):
        shares[mains_hz] = shares.get(mains_hz, 0) + min(share, _ENOUGH_HUM / 2)
        if shares[mains_hz] >= _ENOUGH_HUM:
            break
    shares = shares or _line_power(leads, excerpt)
    return mains_of(max(shares, key=shares.__getitem__, default=None), leads[0].mains_hz)


def _hums(channel: Channel, excerpt: Excerpt) -> Iterator[tuple[int, float]]:
    with suppress(InputError):
        for stretch in sample_segments(channel, _unprocessed(excerpt), MAX_SAMPLES):
            if found := find_hum(np.where(stretch.missing, np.nan, stretch.signal), stretch.fs_hz):
                whole = energy(without_drift(stretch.signal, stretch.fs_hz))
                yield found.mains_hz, energy(found.track.hum) / whole


def _line_power(leads: Iterable[Channel], excerpt: Excerpt) -> dict[int, float]:
    """Look at the spectrum of every sample, for hum that comes only between the stretches."""
    power: dict[int, float] = {}
    for lead in leads:
        meter = LineMeter(require_rate(lead))
        for chunk in read_chunks(lead, excerpt):
            meter.add(chunk)
        for mains_hz in (60, 50):
            for line in meter.lines(mains_hz):
                power[mains_hz] = power.get(mains_hz, 0) + line.amplitude**2
    return power
