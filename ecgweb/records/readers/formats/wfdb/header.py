"""A WFDB header. wfdb's own loader drops the µ of µV, and fails on any date but its own."""

import datetime
import math
import re
from dataclasses import dataclass
from pathlib import Path

from ecgweb.errors import InputError
from ecgweb.records.dates import date_of, time_of
from ecgweb.records.limits import require_few_channels
from ecgweb.records.readers.decoding import open_text
from ecgweb.records.readers.parsed import quoted_name, refuse_if_damaged
from ecgweb.records.subject import Subject
from ecgweb.settings.declaring import quoted

# Stands for a segment that is all gap, or a signal that has no file.
NULL_NAME = "~"
_LONGEST_HEADER = 4_000_000
# The format's defaults.
_RATE_HZ, _GAIN, _UNIT = 250.0, 200.0, "mV"
# All that follows the file's name. Any of the fields after the format may end the line.
_SIGNAL = re.compile(
    r"(?P<format>\d+)(x(?P<per_frame>\d+))?(:(?P<skew>\d+))?(\+(?P<offset>\d+))?"
    r"(\s+(?P<gain>[-+]?[\d.]+([eE][-+]?\d+)?)(\((?P<baseline>-?[\d.]+)\))?(/(?P<unit>\S*))?)?"
    r"(?P<numbers>(\s+[-+]?\d+(?!\S)){0,5})(\s+(?P<name>.*))?"
)


@dataclass(frozen=True, kw_only=True)
class Signal:
    """One signal line of a header."""

    file_name: str
    format: str
    per_frame: int
    skew: int
    offset: int
    gain: float
    calibrated: bool
    baseline: float
    first_value: int
    unit: str
    name: str


@dataclass(frozen=True, kw_only=True)
class Header:
    """Either signals, or the names and lengths of segments that have headers of their own."""

    lines: tuple[str, ...]
    frame_rate_hz: float
    # 0 where the header leaves it to the size of the signal file.
    n_frames: int
    signals: tuple[Signal, ...]
    segments: tuple[tuple[str, int], ...]
    subject: Subject
    start_date: datetime.date | None
    start_time: datetime.time | None


def read_header(path: Path) -> Header:
    """Parse a header of signals or of segments, or refuse it with the cause."""
    with open_text(path) as file:
        filled = [*filter(None, map(str.strip, file.read(_LONGEST_HEADER).split("\n")))]
    lines = [line for line in filled if not line.startswith("#")]
    comments = [line for line in filled if line.startswith("#")]
    with refuse_if_damaged(path, "a WFDB header"):
        name, n_signals, *rest = lines[0].split()
        n_segments = int(name.partition("/")[2] or 0)
        require_few_channels(int(n_signals))
        listed = lines[1 : 1 + (n_segments or int(n_signals))]
        if len(listed) < (n_segments or int(n_signals)):
            raise InputError(
                f"{quoted_name(path)} is truncated: it lists {len(listed)} of its "
                f"{n_segments or n_signals} signals or segments. Copy it again."
            )
        frame_rate_hz = float(re.split("[/(]", rest[0])[0]) if rest else _RATE_HZ
        if not 0 < frame_rate_hz < math.inf:
            raise InputError(
                f"{quoted_name(path)} gives a rate of {frame_rate_hz:g} Hz. "
                "Correct the third field of its first line."
            )
        start = " ".join(rest[2:])
        return Header(
            lines=(lines[0], *listed),
            frame_rate_hz=frame_rate_hz,
            n_frames=_count(rest[1]) if len(rest) > 1 else 0,
            signals=() if n_segments else tuple(map(_signal, listed)),
            segments=tuple(map(_segment, listed)) if n_segments else (),
            subject=Subject.stated_in("\n".join(comments)),
            start_date=date_of(start, day_first=True),
            # The hours may be left out.
            start_time=time_of(start) or time_of(f"0:{start}"),
        )


def sibling_file(header: Path, name: str) -> Path:
    """Return a file that a header names. Windows, where many were made, ignores letter case."""
    path = header.with_name(name)
    if path.is_file():
        return path
    for other in header.parent.iterdir():
        if other.name.casefold() == name.casefold() and other.is_file():
            return other
    raise InputError(
        f"{quoted_name(header)} needs {quoted(name)}, which is missing. "
        "Choose all the record's files together, or one zip of them."
    )


def _count(text: str) -> int:
    if int(text) < 0:
        raise ValueError("A length cannot be negative.")
    return int(text)


def _plain_name(name: str) -> str:
    if re.search(r"[/\\:]", name) or not name.strip("."):
        raise InputError(
            f"The header names the file {quoted(re.split(r'[/:]', name)[-1])} by a path. "
            "A record's files must lie beside its header, and be named without a folder."
        )
    return name


def _segment(line: str) -> tuple[str, int]:
    name, n_frames = line.split()[:2]
    return _plain_name(name), _count(n_frames)


def _signal(line: str) -> Signal:
    file_name, rest = line.split(maxsplit=1)
    _plain_name(file_name)
    found = _SIGNAL.fullmatch(rest)
    if found is None or not math.isfinite(gain := float(found["gain"] or 0)):
        raise ValueError("This is no signal's line.")
    # The converter's bits and zero, the first value, a checksum and a block size.
    numbers = [int(number) for number in found["numbers"].split()]
    zero = numbers[1] if len(numbers) > 1 else 0
    return Signal(
        file_name=file_name,
        format=found["format"],
        per_frame=int(found["per_frame"] or 1) or 1,
        skew=int(found["skew"] or 0),
        offset=int(found["offset"] or 0),
        gain=gain or _GAIN,
        calibrated=gain != 0,
        baseline=float(found["baseline"] or zero),
        first_value=numbers[2] if len(numbers) > 2 else zero,
        unit=found["unit"] or _UNIT,
        name=found["name"] or "",
    )
