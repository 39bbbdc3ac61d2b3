"""BIOPAC AcqKnowledge files, through bioread."""

import logging
from pathlib import Path

import bioread

from ecgweb.records.limits import SAMPLE_BYTES, require_few_channels, require_room
from ecgweb.records.readers.parsed import (
    ParsedFile,
    RawChannel,
    refuse_if_damaged,
    truncation_error,
)
from ecgweb.records.readers.unpacked_size import require_room_for_streams
from ecgweb.records.timeline import Event, Timeline

# It prints its complaints about markers and journals, which the samples do not need.
logging.getLogger("bioread").disabled = True


def read(path: Path, max_bytes: int) -> ParsedFile:
    """Read all channels into memory, with the markers as events."""
    with refuse_if_damaged(path, "a BIOPAC .acq file"), path.open("rb") as file:
        headers = bioread.reader_for_streaming(file)
        listed = headers.datafile.channels
        require_few_channels(len(listed))
        held_bytes = SAMPLE_BYTES * sum(abs(channel.point_count) for channel in listed)
        require_room(held_bytes, max_bytes)
        spans = [
            (header.compressed_data_offset, header.compressed_data_len)
            for header in headers.channel_compression_headers
        ]
        promised = max([headers.data_start_offset + headers.data_length, *map(sum, spans)])
        if (size := path.stat().st_size) < promised:
            raise truncation_error(path, size, promised)
        require_room_for_streams(file, spans, max_bytes)
        file.seek(0)
        content = bioread.read(file)
        markers = content.event_markers or ()
        # The date, in UTC, stands only in the marker that begins the first segment.
        start = next((each.date_created_utc for each in markers if each.time_index == 0), None)
        events = tuple(
            Event(float(marker.time_index), None, str(marker.text or marker.type))
            for marker in markers
        )
        return ParsedFile(
            channels=tuple(
                RawChannel.from_array(
                    channel.data,
                    name=channel.name,
                    fs_hz=float(f"{channel.samples_per_second:.12g}"),
                    unit=channel.units,
                    resolution=abs(float(channel.raw_scale_factor))
                    if channel.dtype.kind == "i"
                    else None,
                )
                for channel in content.channels
            ),
            timeline=Timeline.starting(start, lambda: events),
            held_bytes=held_bytes,
        )
