"""Read a file with the reader of its format, and check what comes back."""

import dataclasses
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ecgweb.errors import InputError
from ecgweb.records import limits
from ecgweb.records.readers.parsed import ParsedFile, RawChannel, import_for_file, quoted_name
from ecgweb.records.readers.recognition import format_of
from ecgweb.settings.declaring import printable

_LONGEST_NAME = 100


def read(path: Path, max_bytes: int) -> ParsedFile:
    """Return a file's channels, taking no more than `max_bytes` to unpack them."""
    try:
        reader = import_for_file(f"{__package__}.formats.{format_of(path)}", path)
        parsed: ParsedFile = reader.read(path, max_bytes)
    except OSError as error:
        raise InputError(f"{quoted_name(path)} cannot be opened: {error.strerror}.") from error
    limits.require_few_channels(len(parsed.channels))
    longest = max((channel.n_samples for channel in parsed.channels), default=0)
    if longest < 1:
        raise InputError(f"{quoted_name(path)} holds no samples of a signal. Choose another file.")
    if longest > limits.MAX_SAMPLES:
        raise InputError(
            f"{quoted_name(path)} has {longest:,} samples a channel, and the limit is "
            f"{limits.MAX_SAMPLES:,}. Save a shorter stretch."
        )
    return dataclasses.replace(parsed, channels=with_clean_names(parsed.channels))


def with_clean_names(channels: Sequence[RawChannel]) -> tuple[RawChannel, ...]:
    """Give each channel a name of its own, on one short line."""
    seen: Counter[str | int] = Counter()
    renamed = []
    for position, channel in enumerate(channels):
        name = channel.name
        if isinstance(name, str):
            name = " ".join(printable(name).split())[:_LONGEST_NAME] or position
        seen[name] += 1
        if channel.n_samples > 0:
            unique = name if seen[name] == 1 else f"{name} #{seen[name]}"
            renamed.append(dataclasses.replace(channel, name=unique))
    return tuple(renamed)
