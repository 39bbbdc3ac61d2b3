"""Turn what a reader found into channels in mV, with the user's corrections applied."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.errors import InputError
from ecgweb.records import limits
from ecgweb.records.channel import Channel, Recording, merged_notes
from ecgweb.records.names import find_channel
from ecgweb.records.readers.leads import LeadFinder, Verdict
from ecgweb.records.readers.parsed import ParsedFile, RawChannel
from ecgweb.records.roles import notes_on_columns
from ecgweb.records.units import millivolts_in
from ecgweb.settings.declaring import quoted, quoted_list

# Each file's verdicts last for as long as the file is remembered.
_finders: WeakKeyDictionary[ParsedFile, LeadFinder] = WeakKeyDictionary()


def channel_of(
    parsed: ParsedFile,
    record_name: str,
    *,
    channel: str | None = None,
    fs_hz: float | None = None,
    unit: str | None = None,
) -> Channel:
    """Return the channel that is asked for, or else the main ECG lead."""
    if unit and millivolts_in(unit) is None:
        raise InputError(f"The unit cannot be {quoted(unit)}. Give V, mV or uV.", setting="unit")
    finder = _finders.get(parsed)
    if finder is None or finder.fs_hz != fs_hz:
        finder = _finders[parsed] = LeadFinder(parsed.channels, fs_hz)
    names = tuple(each.name for each in parsed.channels)
    chosen, why = finder.main if channel is None else (_find(parsed, channel), ())
    _require_usable(chosen.fs_hz if fs_hz is None else fs_hz)
    overrides = _override_notes(chosen, fs_hz, unit)

    def convert(raw: RawChannel, unit: str | None) -> Channel:
        rate_hz, scale = _corrected_rate(raw, chosen, fs_hz), millivolts_in(unit or raw.unit)
        timeline = parsed.timeline.with_start(raw.start) if raw.start else parsed.timeline
        identity = repr((parsed.digest, raw.name, rate_hz, scale))
        return Channel(
            record_name=record_name,
            digest=parsed.digest and hashlib.sha256(identity.encode()).hexdigest(),
            fs_hz=rate_hz,
            fs_source=("your setting" if fs_hz else raw.fs_source) if rate_hz else None,
            n_samples=raw.n_samples,
            name=raw.name,
            all_names=names,
            units="mV" if scale else None,
            read=partial(_read_scaled, raw, scale or 1),
            species=parsed.subject.species,
            mains_hz=parsed.subject.mains_hz,
            simulated=parsed.subject.simulated,
            notes=raw.notes,
            file_unit=unit or raw.unit or None,
            resolution=raw.resolution and raw.resolution * (scale or 1),
            prefilter=raw.prefilter,
            transducer=raw.transducer,
            timeline=timeline.retimed(fs_hz / chosen.fs_hz) if fs_hz and chosen.fs_hz else timeline,
            strip=raw.strip,
            guessed=raw is chosen and channel is None and finder.main_is_guess,
            open_recording=open_recording,
        )

    def open_recording() -> Recording:
        # A lone channel is the one to filter, whatever it looks like.
        verdicts = {raw: finder.judge(raw) for raw in parsed.channels if len(names) > 1}
        others = (raw for raw, verdict in verdicts.items() if verdict.is_lead and raw is not chosen)
        leads = {raw: convert(raw, unit) for raw in (chosen, *others)}
        if leads[chosen].fs_hz:
            # A lead whose rate is unknown cannot be filtered, and should not stop the others.
            leads = {raw: lead for raw, lead in leads.items() if lead.fs_hz}
        reasons = {raw.name: verdict.value for raw, verdict in verdicts.items()}
        if verdicts and not verdicts[chosen].is_lead:
            reasons[chosen.name] = "the likeliest channel" if channel is None else "asked for"
        own_notes = merged_notes([(str(raw.name), raw.notes) for raw in parsed.channels])
        return Recording(
            channels=tuple(
                leads.get(raw) or replace(convert(raw, None), carried_over=True)
                for raw in parsed.channels
            ),
            leads=tuple(leads.values()),
            notes=(
                *parsed.notes,
                *_guess_notes(verdicts, chosen),
                *own_notes,
                *overrides,
                *notes_on_columns(parsed.other_columns),
            ),
            reasons=reasons or {chosen.name: "the only channel"},
            other_columns=parsed.other_columns,
        )

    return replace(convert(chosen, unit), notes=(*parsed.notes, *why, *chosen.notes, *overrides))


def _find(parsed: ParsedFile, wanted: str) -> RawChannel:
    by_alias = next((raw for raw in parsed.channels if raw.alias and raw.alias == wanted), None)
    return by_alias or parsed.channels[find_channel([x.name for x in parsed.channels], wanted)]


def _corrected_rate(raw: RawChannel, chosen: RawChannel, fs_hz: float | None) -> float | None:
    if fs_hz and raw.fs_hz == chosen.fs_hz:
        return fs_hz
    if fs_hz and raw.fs_hz and chosen.fs_hz:
        # One clock drives them all, so a correction to it holds for every channel.
        return raw.fs_hz * fs_hz / chosen.fs_hz
    return raw.fs_hz


def _read_scaled(raw: RawChannel, scale: float, start: int, stop: int) -> Floats:
    start, stop = max(start, 0), min(stop, raw.n_samples)
    if stop <= start:
        return np.empty(0)
    with np.errstate(over="ignore", invalid="ignore"):
        samples = raw.read(start, stop)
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


def _override_notes(raw: RawChannel, fs_hz: float | None, unit: str | None) -> list[str]:
    notes = []
    if fs_hz and raw.fs_hz and abs(fs_hz / raw.fs_hz - 1) > 0.01:
        notes.append(f"Your rate of {fs_hz:g} Hz replaces {raw.fs_hz:g} Hz from {raw.fs_source}.")
    stated = millivolts_in(raw.unit)
    if unit and stated and stated != millivolts_in(unit):
        notes.append(f"Your unit, {unit}, replaces the file's {quoted(raw.unit or '')}.")
    return notes


def _guess_notes(verdicts: Mapping[RawChannel, Verdict], chosen: RawChannel) -> Iterator[str]:
    """Yield a note on the channels that no name or unit settled."""
    taken, passed_over = [], []
    for raw, verdict in verdicts.items():
        if verdict is not Verdict.NAMED and (verdict.is_lead or raw is chosen):
            taken.append(str(raw.name))
        elif verdict in (Verdict.NO_HEARTBEAT, Verdict.FLAG):
            passed_over.append(str(raw.name))
    if taken:
        yield f"Not named as an ECG, but taken for one: {quoted_list(taken)}."
    if passed_over:
        yield (
            f"Not taken for an ECG, showing no heartbeat: {quoted_list(passed_over)}. To choose "
            "the leads yourself, give them as channel, separated by commas."
        )
