"""How large a recording may be. Each limit lies well above a 24-hour, 12-lead Holter."""

from ecgweb.errors import InputError

MAX_FILE_BYTES = 4_000_000_000
MAX_UNPACKED_BYTES = 4_000_000_000
MAX_ARCHIVE_FILES = 10_000
MAX_CHANNELS = 512
MAX_SAMPLES = 2_000_000_000
LOWEST_RATE_HZ = 10
HIGHEST_RATE_HZ = 1_000_000
# Samples are held as doubles.
SAMPLE_BYTES = 8


def size_text(n_bytes: float) -> str:
    """Return a size in words, such as `2.1 GB`."""
    for unit, size in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if n_bytes >= size:
            return f"{n_bytes / size:.4g} {unit}"
    return f"{n_bytes:.0f} bytes"


def require_room(n_bytes: float, max_bytes: int) -> None:
    """Refuse a file whose content takes more than `max_bytes`."""
    if n_bytes > max_bytes:
        raise InputError(
            f"This file unpacks to at least {size_text(n_bytes)}, and the limit is "
            f"{size_text(max_bytes)}. Save a shorter stretch or fewer channels."
        )


def require_few_channels(count: int) -> None:
    """Refuse a file with more than `MAX_CHANNELS` channels."""
    if count > MAX_CHANNELS:
        raise InputError(
            f"This file has {count:,} channels, and the limit is {MAX_CHANNELS}. "
            "Save only the ECG leads."
        )


def is_usable_rate(fs_hz: float) -> bool:
    """Tell whether an ECG could have been sampled at this rate."""
    return LOWEST_RATE_HZ <= fs_hz <= HIGHEST_RATE_HZ
