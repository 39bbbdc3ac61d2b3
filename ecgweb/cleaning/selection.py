"""Open the channels that the settings name, to filter or clean them whole."""

from collections.abc import Callable
from dataclasses import replace

from ecgweb.errors import InputError
from ecgweb.experiment.settings import Source
from ecgweb.experiment.source import open_source
from ecgweb.records.channel import Channel, Recording
from ecgweb.records.names import split_channels

ALL = "all"
# Filtering takes time and scratch space for a pause as it does for samples. This much is a night
# at 1000 Hz, and is allowed however short the recording.
_MOST_PAUSED_SAMPLES = 50_000_000
_MOST_PAUSED_SHARE = 0.95


def select(
    source: Source, *, carry_others: bool = False, opener: Callable[[Source], Channel] = open_source
) -> Recording:
    """Open the leads that the source's `channel` names: one, several, or all."""
    try:
        leads = open_leads(source, opener)
    except InputError as error:
        if (error.setting, source.channel) != ("channel", ALL):
            raise
        selection = opener(replace(source, channel=None)).recording()
    else:
        selection = Recording.among_others(*leads) if carry_others else Recording.alone(*leads)
    _require_mostly_recorded(selection.leads[0])
    return selection


def open_leads(source: Source, opener: Callable[[Source], Channel] = open_source) -> list[Channel]:
    """Open the one channel of this name or, failing that, each that its commas separate."""
    try:
        return [opener(source)]
    except InputError as error:
        if error.setting != "channel" or "," not in (source.channel or ""):
            raise
    names = split_channels(opener(replace(source, channel=None)).all_names, source.channel or "")
    return [opener(replace(source, channel=name)) for name in names]


def _require_mostly_recorded(lead: Channel) -> None:
    if runs := lead.timeline.runs():
        recorded_s = sum(duration_s for _, duration_s in runs)
        paused = lead.n_samples - recorded_s * (lead.fs_hz or 0)
        if paused > max(_MOST_PAUSED_SAMPLES, _MOST_PAUSED_SHARE * lead.n_samples):
            raise InputError(
                f"This recording has {recorded_s:,.0f} s of signal, and pauses that come to "
                f"{paused:,.0f} samples. The limit is {_MOST_PAUSED_SAMPLES:,}. Save each part "
                "as a file of its own."
            )
