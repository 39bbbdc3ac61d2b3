"""Estimate the steady tones that are not hum, so that the hum can be fitted without them.

Such a tone fills the quiet between the beats, which is where the hum is measured.
"""

import numpy as np

from ecgweb.arrays import Floats, Mask
from ecgweb.hum.limits import SEARCH_FRACTION
from ecgweb.hum.meter import meter_of
from ecgweb.hum.tones import Tone, find_tones
from ecgweb.hum.tracker.bands import Bands
from ecgweb.hum.tracker.knots import Curve
from ecgweb.hum.tracker.smoothing import running_mean

# Two running means of this length follow a tone that drifts a little, and shut out hum 3 Hz away.
SPAN_S = 1.0


def tones_in(leads: Floats, missing: Mask, fs_hz: float) -> tuple[Tone, ...]:
    """Return the steady tones in the sum of the leads."""
    spectrum = meter_of(np.where(missing, np.nan, leads.sum(axis=0)), fs_hz).spectrum()
    return find_tones(spectrum) if spectrum else ()


def estimate_other_tones(
    leads: Floats, missing: Mask, bands: Bands, tones: tuple[Tone, ...]
) -> Floats | None:
    """Return the sum of the lone tones in each lead, or None. The estimate is linear in a lead."""
    # A train's lines are the evidence that a line at the mains is not hum.
    if any(tone.train_hz for tone in tones):
        return None
    hum_hz, reach_hz = bands.places_hz(bands.harmonics), SEARCH_FRACTION * bands.carrier_hz
    lone_hz = [x.frequency_hz for x in tones if np.abs(hum_hz - x.frequency_hz).min() > reach_hz]
    if not lone_hz:
        return None

    def smooth(values: Curve) -> Curve:
        size = round(SPAN_S * bands.fs_hz) | 1
        return running_mean(running_mean(values, size), size)

    present = (~missing).astype(float)
    # Dividing by the share that is present keeps the size right at a gap or an end.
    gain = 2 * present / np.maximum(smooth(present), 1e-9)
    total = np.zeros(leads.shape)
    for hz in lone_hz:
        rotation = np.exp(2j * np.pi * hz / bands.fs_hz * np.arange(missing.size))
        total += gain * (smooth(leads * present * rotation.conj()) * rotation).real
    return total
