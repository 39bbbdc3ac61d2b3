"""The start and annotations of an EDF file. edfio would load all the samples to find them."""

import contextlib
import datetime
import re
from functools import partial

from ecgweb.records.dates import date_of, time_of
from ecgweb.records.readers.formats.edf.data_records import (
    KIND,
    RECORDING,
    START,
    DataRecords,
    decode_text,
)
from ecgweb.records.readers.parsed import refuse_if_damaged
from ecgweb.records.timeline import GAP_TEXT, Event, Timeline

# EDF+ gives the year in full here.
STARTDATE = re.compile(rb"Startdate (\d\d-[A-Za-z]{3}-\d{4})")
# The earliest date that the header can hold, which stands for none.
_NO_DATE = datetime.date(1985, 1, 1)
# An onset, perhaps a duration, and one text or several.
_ENTRY = re.compile(rb"([-+]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?)?)?\x14(.*)", re.S)


def timeline_of(records: DataRecords, exact_records_per_s: float | None) -> Timeline:
    """Return the start, events and pauses. Only a file of our own has an exact rate."""
    field = re.sub(rb"\D", b" ", records.header[START])
    date, time = _date(records, field[:8].split()), time_of(b":".join(field[8:].split()).decode())
    if date is None and time == datetime.time():
        time = None
    origin_s = 0.0
    # The header gives whole seconds, and the first record's own time the rest.
    with contextlib.suppress(IndexError, ValueError, OverflowError):
        stamp_s = records.stamp_s(0)
        start = datetime.datetime.combine(date or _NO_DATE, time or datetime.time())
        start += datetime.timedelta(seconds=stamp_s)
        date, time, origin_s = date and start.date(), time and start.time(), stamp_s
    speed = exact_records_per_s * records.duration_s if exact_records_per_s else 1.0
    return Timeline(
        start_date=date,
        start_time=time,
        events=partial(_events, records, origin_s, is_own=bool(exact_records_per_s)),
        runs=partial(_runs, records, speed),
    )


def _runs(records: DataRecords, speed: float) -> list[tuple[float, float]]:
    with refuse_if_damaged(records.path, KIND):
        return [(onset_s / speed, duration_s / speed) for onset_s, duration_s in records.runs()]


def _date(records: DataRecords, numbers: list[bytes]) -> datetime.date | None:
    if (stated := STARTDATE.match(records.header[RECORDING])) and (
        date := date_of(stated[1].decode())
    ):
        return date
    try:
        day, month, year = map(int, numbers)
        date = datetime.date(year + (1900 if year >= 85 else 2000), month, day)
    except ValueError:
        return None
    return None if date == _NO_DATE else date


def _events(records: DataRecords, origin_s: float, *, is_own: bool) -> list[Event]:
    with refuse_if_damaged(records.path, KIND):
        events = [
            Event(
                round(float(onset) - origin_s, 9), float(span) if span else None, decode_text(text)
            )
            for content in records.annotation_bytes()
            for entry in map(_ENTRY.match, content.rstrip(b"\0").split(b"\0"))
            if entry
            for onset, span, texts in [entry.groups()]
            for text in texts.split(b"\x14")
            # In a file of our own, the gaps are read as gaps.
            if text and not (is_own and text.startswith(GAP_TEXT.encode()))
        ]
    return sorted(events, key=lambda event: event.onset_s)
