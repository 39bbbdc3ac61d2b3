"""What is to be written: the channels, and the settings that produced them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from anyascii import anyascii

from ecgweb.records.channel import Channel
from ecgweb.records.units import millivolts_in
from ecgweb.settings.declaring import printable, quoted_list

# Raised whenever a reader would have to treat the written files differently.
FORMAT_VERSION = 1
# By their power of ten in mV.
_VOLTAGES = {3: "V", 0: "mV", -3: "uV", -6: "nV"}
_SPELLINGS = str.maketrans(
    {"µ": "u", "μ": "u", "−": "-", "°": "deg", "ε": "epsilon", "“": '"', "”": '"'}
)


@dataclass(frozen=True, kw_only=True)
class Description:
    """All that a writer needs: the channels, and how they were made."""

    channels: tuple[Channel, ...]
    # One of them. It gives the subject and the timeline, and the rate where only one can be held.
    lead: Channel
    settings: Mapping[str, str]
    comments: tuple[str, ...] = ()
    # Where the first sample lies in the record that it was cut from.
    start_s: float = 0.0

    def facts(self) -> list[str]:
        """Return what a binary format's header has no field for, as ASCII `key: value` lines."""
        lines = [f"ecgweb format: {FORMAT_VERSION}", *self.lead.subject.written(": ")]
        if self.start_s:
            lines.append(f"start_s: {self.start_s}")
        lines += [f"setting {key}: {value}" for key, value in self.settings.items()]
        return [plain_ascii(line) for line in lines]


def in_file_unit(channel: Channel) -> Channel:
    """Return a channel that is carried over with its values as the input has them, not in mV."""
    scale = millivolts_in(channel.file_unit)
    if not (channel.carried_over and channel.units and scale) or scale == 1:
        return channel
    return replace(
        channel,
        units=None,
        file_unit=_VOLTAGES[round(math.log10(scale))],
        resolution=channel.resolution and channel.resolution / scale,
        read=lambda start, stop: channel.read(start, stop) / scale,
    )


def name_of(channel: Channel) -> str:
    """Return the channel's name as text, such as `channel 0` where it has none."""
    return channel.name if isinstance(channel.name, str) else f"channel {channel.name}"


def unit_of(channel: Channel) -> str | None:
    """Return the unit of the values that the channel reads, voltage or not."""
    return channel.units or channel.file_unit


def listed(channels: Iterable[Channel]) -> str:
    """Return the channels' names in quotes, for a note."""
    return quoted_list([name_of(channel) for channel in channels])


def one_line(text: str) -> str:
    """Return the text without line breaks or other control characters."""
    return printable(text).strip()


def plain_ascii(text: str) -> str:
    """Return the text as one line of printable ASCII, so that it cannot break out of a field."""
    spelled = text.translate(_SPELLINGS)
    return one_line(spelled if spelled.isascii() else anyascii(spelled))
