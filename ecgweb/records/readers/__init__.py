"""Open one channel of a recording, whatever its format."""

from pathlib import Path

from ecgweb.records.channel import Channel
from ecgweb.records.readers import cache
from ecgweb.records.readers.opening import channel_of


def open_channel(
    path: Path, *, channel: str | None = None, fs_hz: float | None = None, unit: str | None = None
) -> Channel:
    """Open a channel, by default the ECG lead; the options override what the file says.

    Opening an unchanged file again costs only a look at its size and date.
    """
    return channel_of(cache.parsed_file(path), path.stem, channel=channel, fs_hz=fs_hz, unit=unit)
