"""Headers that follow a program's own scheme. Each function returns None for any other."""

import json
import re
from collections.abc import Sequence

from ecgweb.records.readers.formats.text.cells import split
from ecgweb.records.readers.formats.text.heading import Heading, find_heading
from ecgweb.records.readers.formats.text.layout import Layout, is_biopac
from ecgweb.records.readers.formats.text.preamble import stated_rate_hz


def device_heading(lines: Sequence[str], layout: Layout) -> Heading | None:
    """Return the heading of a known program's export, or None."""
    headings = (read(lines, layout) for read in (_opensignals, _labchart, _openbci, _biopac))
    return next(filter(None, headings), None)


def _opensignals(lines: Sequence[str], layout: Layout) -> Heading | None:
    """Read OpenSignals' line of JSON, which describes each device's columns in turn."""
    text = next((line for line in lines if re.match(r"#\s*\{", line)), "")
    names: list[str] = []
    sensors: list[str] = []
    try:
        for device in json.loads(text.strip("# \t\n,;")).values():
            sensor_of = dict(zip(device["label"], device["sensor"], strict=False))
            names += map(str, device["column"])
            sensors += (str(sensor_of.get(name, "digital")) for name in device["column"])
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None
    return Heading(names=tuple(names), sensors=tuple(sensors), fs_hz=stated_rate_hz([text]))


def _labchart(lines: Sequence[str], layout: Layout) -> Heading | None:
    """Read LabChart's lines of `Key=` and one value a channel. Times and dates have none."""
    rows = [split(line, layout.separator) for line in lines]
    fields = {row[0].casefold(): row[1:] for row in rows if row and row[0].endswith("=")}
    titles = fields.get("channeltitle=", [])
    while titles and not titles[-1]:
        titles.pop()
    if not titles:
        return None
    # A unit of * means that the values are as recorded, in the unit of the range.
    units = [span.rpartition(" ")[2] for span in fields.get("range=", [])]
    units += [""] * len(titles)
    for index, unit in enumerate(fields.get("unitname=", [])[: len(titles)]):
        units[index] = units[index] if unit in ("*", "") else unit
    untitled = max(0, layout.filled[-1] + 1 - len(titles))
    return Heading(
        names=(*(["time"] if untitled else []), *titles),
        units=(*(["s"] if untitled else []), *units),
        fs_hz=stated_rate_hz(lines),
    )


def _openbci(lines: Sequence[str], layout: Layout) -> Heading | None:
    """Read OpenBCI's header. Its values are in µV, and before version 5 have no names."""
    text = "".join(lines).casefold()
    if "%openbci" not in text:
        return None
    names = find_heading(lines, layout).names if "sample index" in text else ()
    if not names:
        stated = re.search(r"number of channels\D{1,5}(\d{1,2})", text)
        # After the index and the electrodes come three axes of acceleration.
        count = (
            int(stated[1])
            if stated
            else max(n for n in (4, 8, 16) if n < max(len(layout.kinds), 5))
        )
        electrodes = (f"EXG Channel {index}" for index in range(count))
        names = ("Sample Index", *electrodes, *(f"Aux {i}" for i in range(len(layout.kinds))))
    units = tuple("uV" if name.casefold().startswith("exg") else "" for name in names)
    sensors = tuple("" if unit else "aux" for unit in units)
    return Heading(names=names, units=units, sensors=sensors, fs_hz=stated_rate_hz(lines))


def _biopac(lines: Sequence[str], layout: Layout) -> Heading | None:
    """Read BIOPAC's header: after `2 channels`, a line for each name and each unit."""
    texts = [line.strip(' \t\n,;"') for line in lines]
    for place, text in enumerate(texts[:10]):
        if (found := re.fullmatch(r"(?i)(\d{1,3}) channels?", text)) and is_biopac(lines):
            count, described = int(found[1]), texts[place + 1 :]
            untitled = layout.filled[-1] + 1 - count
            if untitled not in (0, 1) or len(described) < 2 * count:
                return None
            # The time column, if there is one, is headed by its unit.
            sockets = next(filter(None, described[2 * count :]), "")
            time_unit = re.split(r"[\s,;]", sockets)[0]
            return Heading(
                names=(*(["time"] if untitled else []), *described[: 2 * count : 2]),
                units=(*([time_unit] if untitled else []), *described[1 : 2 * count : 2]),
                fs_hz=stated_rate_hz(lines),
            )
    return None
