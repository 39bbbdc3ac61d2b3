"""Choose the ECG lead: by its name where it has one, and otherwise by its shape."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.errors import InputError
from ecgweb.records.limits import is_usable_rate
from ecgweb.records.readers.parsed import RawChannel
from ecgweb.records.units import millivolts_in
from ecgweb.settings.declaring import quoted, quoted_list

_ECG = re.compile(r"e[ck]g|экг|心电|心電|ele[ck]tro[ck]ardio")
_LEAD = re.compile(
    r"(lead |ml ?|d)?i{1,3}|(lead )?(av[rlf]|v ?\d?r?)|mcl ?\d?|c[cms]\d|lead( ?\w{1,3})?"
)
_OTHER = re.compile(
    r"\b(status|quality|flags?|mark\w*|events?|trig\w*|annot\w*|label|peaks?|hr|rate|bpm|rri?|ibi"
    r"|off|batt\w*|acc\w*|gyro\w*|mag|temp|temperature|resp\w*|ppg|pleth|spo|[ac]?[bv]p|art"
    r"|press\w*|flow|e[emo]g|eda|gsr|digital|aux)(\b|\d)"
)
_COUNTS = re.compile(r"(?i)\W*(n\.?u|a\.?u|ad[cu]\w*|counts?|bits?|lsb|raw|none|no.units?|)\W*")
_PROBE_S = 12
_LONGEST_PROBE = 200_000
# Noise has a kurtosis of 3 and a sine 1.5; the slope of an ECG has 5 to 25.
_LEAST_KURTOSIS = 4.5
_FEWEST_LEVELS = 8


def find(channels: Sequence[RawChannel], wanted: str) -> RawChannel:
    """Return the channel of this name, or else at this position."""
    for spelling in (str, _loosely, _lead_alone):
        for channel in channels:
            if spelling(str(channel.name)) == spelling(wanted):
                return channel
    # Where channels go by their column's number, a second numbering would only mislead.
    by_position = {str(i): each for i, each in enumerate(channels) if isinstance(each.name, str)}
    if wanted.strip() in by_position:
        return by_position[wanted.strip()]
    raise InputError(
        f"There is no channel {quoted(wanted)}. Choose one of {listed(channels)}.",
        setting="channel",
    )


def choose(channels: Sequence[RawChannel]) -> tuple[RawChannel, tuple[str, ...]]:
    """Return the first ECG lead, and a note if that took a guess."""
    usable = [each for each in channels if is_usable_rate(each.fs_hz or 100)] or channels
    if len(usable) == 1:
        return usable[0], ()
    leads = [each for each in usable if names_ecg(_label(each))]
    if leads:
        alive = (lead for lead in leads if len(leads) == 1 or not _is_dead(lead))
        lead = next(alive, leads[0])
        skipped = f"{quoted(str(leads[0].name))} looks flat, so {quoted(str(lead.name))} was taken."
        return lead, (skipped,) if lead is not leads[0] else ()
    likely = [each for each in usable if not names_other(_label(each))]
    candidates = sorted(likely or usable, key=lambda each: not millivolts_in(each.unit))
    spiky = next((each for each in candidates if _spikiness(each) >= _LEAST_KURTOSIS), None)
    lead = spiky or next((each for each in candidates if not _is_dead(each)), candidates[0])
    reason = "the first with sharp beats" if spiky else "though none has sharp beats"
    return lead, (
        f"No channel is named as an ECG, so channel {quoted(str(lead.name))} was taken, {reason}. "
        "Choose another if that is wrong.",
    )


def all_leads(
    channels: Sequence[RawChannel], first: RawChannel
) -> tuple[tuple[RawChannel, ...], tuple[str, ...]]:
    """Return the chosen lead with all the others, and notes on those that no name settled."""
    usable = [each for each in channels if is_usable_rate(each.fs_hz or 100)]
    named = [each for each in usable if names_ecg(_label(each))]
    unsure = [each for each in usable if each not in named and _may_be_lead(each)]
    taken = [each for each in unsure if _spikiness(each) >= _LEAST_KURTOSIS]
    leads = tuple(each for each in channels if each is first or each in named or each in taken)
    doubts = {
        "Not named as an ECG, but taken for one": [each for each in leads if each not in named],
        "Not taken for an ECG, having neither its name nor sharp beats": [
            each for each in unsure if each not in leads
        ],
    }
    return leads, tuple(
        f"{what}: {listed(which)}." for what, which in doubts.items() if which and len(channels) > 1
    )


def listed(channels: Sequence[RawChannel]) -> str:
    return quoted_list([str(channel.name) for channel in channels])


def _label(channel: RawChannel) -> str:
    return str(channel.sensor or channel.name)


def _may_be_lead(channel: RawChannel) -> bool:
    in_volts_or_counts = millivolts_in(channel.unit) or _COUNTS.fullmatch(channel.unit or "")
    return bool(in_volts_or_counts) and not names_other(_label(channel))


def names_other(name: str) -> bool:
    return bool(_OTHER.search(_words(name)))


def names_ecg(name: str) -> bool:
    words = _words(name)
    if _ECG.search(words):
        # An amplifier may be called "ECG/EMG"; its status and heart rate are no leads.
        return not _OTHER.search(re.sub(r"\bemg\b", "", words))
    return bool(_LEAD.fullmatch(re.sub(r" ?[(\[].*| [muμ]v$", "", words)))


def _words(name: str) -> str:
    return " ".join(re.split(r"[\s_.:/-]+", name.casefold())).strip()


def _loosely(name: str) -> str:
    return " ".join(name.casefold().split())


def _lead_alone(name: str) -> str:
    """Return `ii` for DICOM's `Lead II (Einthoven)` and HL7's `MDC_ECG_LEAD_II`."""
    return re.sub(r"^(mdc ecg )?lead (\w+)( \(.*\))?$", r"\2", _words(name))


def _likely_rate_hz(channel: RawChannel) -> float:
    return channel.fs_hz if channel.fs_hz and is_usable_rate(channel.fs_hz) else 360


def _probes(channel: RawChannel) -> Iterator[Floats]:
    """Yield a few short stretches without their gaps, from across the channel."""
    size = min(round(_PROBE_S * _likely_rate_hz(channel)), _LONGEST_PROBE, channel.n_samples)
    for start in sorted({(channel.n_samples - size) * part // 4 for part in range(5)}):
        probe = channel.read(start, start + size)
        yield probe[np.abs(probe) < 1e30]


def _is_dead(channel: RawChannel) -> bool:
    return not any(probe.size and probe.min() < probe.max() for probe in _probes(channel))


def _spikiness(channel: RawChannel) -> float:
    """Return the kurtosis of the slope in a typical stretch, so that one artefact cannot win."""
    # A difference over one mains period cancels most hum, and a shorter suits a rodent.
    lags = {max(1, round(_likely_rate_hz(channel) / hz)) for hz in (50, 60, 150)}
    scores = [
        max(_two_way_kurtosis(part[lag:] - part[:-lag]) for lag in lags)
        for probe in _probes(channel)
        if np.unique(probe).size >= _FEWEST_LEVELS
        for part in np.array_split(probe, 4)
    ]
    return float(np.median(scores)) if scores else 0.0


def _two_way_kurtosis(slope: Floats) -> float:
    """Count only the lesser of rises and falls: a QRS has both, a pulse or a step only one."""
    if slope.size == 0 or (spread := slope.std()) < 1e-30:
        return 0.0
    scaled = (slope - slope.mean()) / spread
    return 2 * min(float(np.mean(np.maximum(side, 0) ** 4)) for side in (scaled, -scaled))
