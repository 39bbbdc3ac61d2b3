"""Open one channel of a recording, whatever its format."""

import hashlib
from functools import partial
from pathlib import Path

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.errors import InputError
from ecgweb.records import limits
from ecgweb.records.channel import Channel, Recording, merged_notes
from ecgweb.records.readers import choice, memo
from ecgweb.records.readers.parsed import RawChannel
from ecgweb.records.units import millivolts_in
from ecgweb.settings.declaring import quoted


def open_channel(
    path: Path, *, channel: str | None = None, fs_hz: float | None = None, unit: str | None = None
) -> Channel:
    """Open a channel, by default the ECG lead; the options override what the file says.

    Opening an unchanged file again costs only a look at its size and date.
    """
    opened = memo.opened(path)
    channels = opened.recording.channels
    chosen, why = opened.lead if channel is None else (choice.find(channels, channel), ())
    _require_usable(chosen.fs_hz if fs_hz is None else fs_hz)
    if unit and millivolts_in(unit) is None:
        raise InputError(f"The unit cannot be {quoted(unit)}. Give V, mV or uV.", setting="unit")
    overrides = _overrides(chosen, fs_hz, unit)
    timeline = opened.recording.timeline
    if fs_hz and chosen.fs_hz:
        timeline = timeline.retimed(fs_hz / chosen.fs_hz)

    def open_recording() -> Recording:
        leads, doubts = opened.leads
        records = {
            each: record_of(each, unit if each is chosen or each in leads else None)
            for each in channels
        }
        own = merged_notes([(str(each.name), each.notes) for each in channels])
        notes = (*opened.recording.notes, *doubts, *own, *overrides)
        return Recording(tuple(records.values()), tuple(records[each] for each in leads), notes)

    def record_of(each: RawChannel, unit: str | None, *notes: str) -> Channel:
        rate_hz = each.fs_hz
        if fs_hz and each.fs_hz == chosen.fs_hz:
            rate_hz = fs_hz
        elif fs_hz and each.fs_hz and chosen.fs_hz:
            # One clock drives them all, so a correction to it holds for every channel.
            rate_hz = each.fs_hz * fs_hz / chosen.fs_hz
        scale = millivolts_in(unit or each.unit)
        subject = opened.recording.subject
        identity = repr((opened.digest, each.name, rate_hz, scale))
        return Channel(
            record_name=path.stem,
            digest=hashlib.sha256(identity.encode()).hexdigest(),
            fs_hz=rate_hz,
            fs_source=("your setting" if fs_hz else each.fs_source) if rate_hz else None,
            n_samples=each.n_samples,
            name=each.name,
            all_names=tuple(other.name for other in channels),
            units="mV" if scale else None,
            read=partial(_samples, each, scale or 1),
            species=subject.species,
            mains_hz=subject.mains_hz,
            simulated=subject.simulated,
            notes=notes or each.notes,
            other_unit=None if scale else each.unit or None,
            resolution=each.resolution and each.resolution * (scale or 1),
            prefilter=each.prefilter,
            transducer=each.transducer,
            timeline=timeline,
            open_recording=open_recording,
        )

    return record_of(chosen, unit, *opened.recording.notes, *why, *chosen.notes, *overrides)


def _samples(channel: RawChannel, scale: float, start: int, stop: int) -> Floats:
    start, stop = max(start, 0), min(stop, channel.n_samples)
    if stop <= start:
        return np.empty(0)
    with np.errstate(over="ignore", invalid="ignore"):
        samples = channel.read(start, stop)
        samples *= scale
    samples[np.isinf(samples)] = np.nan
    return samples


def _require_usable(fs_hz: float | None) -> None:
    if fs_hz is not None and not limits.is_usable_rate(fs_hz):
        raise InputError(
            f"This channel's rate is {fs_hz:g} Hz, and it must be from {limits.LOWEST_RATE_HZ} to "
            f"{limits.HIGHEST_RATE_HZ:,} Hz. Choose another channel, or give the true rate (fs).",
            setting="fs",
        )


def _overrides(channel: RawChannel, fs_hz: float | None, unit: str | None) -> list[str]:
    notes = []
    if fs_hz and channel.fs_hz and abs(fs_hz / channel.fs_hz - 1) > 0.01:
        notes.append(
            f"Your rate of {fs_hz:g} Hz replaces {channel.fs_hz:g} Hz from {channel.fs_source}."
        )
    stated = millivolts_in(channel.unit)
    if unit and stated and stated != millivolts_in(unit):
        notes.append(f"Your unit, {unit}, replaces the file's {quoted(channel.unit or '')}.")
    return notes
