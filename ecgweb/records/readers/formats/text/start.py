"""Find when a table's first row was recorded."""

import datetime
import re
from collections.abc import Sequence

from ecgweb.records.dates import date_of, time_of
from ecgweb.records.names import names_time
from ecgweb.records.readers.columns import Column
from ecgweb.records.timeline import Timeline

# Only these keys are read, so that a birth date is never taken for the start.
_STATED = re.compile(
    r"(?i)(?:^\W*|\")"
    r"(?:(?:record(?:ed|ing)|start(?:ed)?|acquisition)[ _]?(?:date|time|start|on|at)?"
    r"|(?:excel)?date[ _/]?(?:time)?|time)\"?\s*[:=,;\t]\s*(\"[^\"]*|.*)"
)


def timeline_of(
    above: Sequence[str], first_row: Sequence[str], columns: Sequence[Column]
) -> Timeline:
    """Return the start that the first row gives, else the header, else a column of Unix times."""
    stated = [value for line in above for value in _STATED.findall(line)]
    clock = next((each.values for each in columns if each.is_time_of_day), None)
    # A clock under an hour is a stopwatch, unless it has a date. One that falls begins at the end.
    if clock is not None and clock.size > 1 and not clock[1] < clock[0]:
        cell = next((each for each in first_row if time_of(each)), "")
        if (dates := [each for each in first_row if date_of(each)]) or clock[0] >= 3600:
            stated = [cell, *dates[:1], *stated]
    date = next(filter(None, map(date_of, stated)), None)
    time = next(filter(None, map(time_of, stated)), None)
    if date is None and time is None:
        return Timeline.starting(next(filter(None, map(_unix_start, columns)), None))
    return Timeline(start_date=date, start_time=time)


def _unix_start(column: Column) -> datetime.datetime | None:
    """Return the start in UTC of times counted from 1970, in seconds or a thousandth part."""
    if names_time(str(column.name)) and column.values.size:
        for per_second in (1, 1e3, 1e6, 1e9):
            if 1e9 < (start_s := float(min(column.values[[0, -1]])) / per_second) < 2.5e9:
                return datetime.datetime.fromtimestamp(start_s, datetime.UTC)
    return None
