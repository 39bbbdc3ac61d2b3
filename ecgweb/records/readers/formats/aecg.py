"""HL7 annotated ECG. Any other XML is refused here, by the name of its root."""

import datetime
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from ecgweb.budget import check_budget
from ecgweb.errors import InputError
from ecgweb.records.dates import compact_moment
from ecgweb.records.limits import require_few_channels, require_room
from ecgweb.records.readers import unsupported
from ecgweb.records.readers.decoding import open_text
from ecgweb.records.readers.gaps import align_strips
from ecgweb.records.readers.parsed import ParsedFile, RawChannel, quoted_name, refuse_if_damaged
from ecgweb.records.timeline import Timeline
from ecgweb.records.units import millivolts_in, seconds_in

# The memory that a byte of digits takes as text and as samples, and that an element takes.
_COPIES, _ELEMENT_BYTES = 6, 600
_KIND = "an HL7 aECG file"


def read(path: Path, max_bytes: int) -> ParsedFile:
    """Read the leads of the first rhythm strip into memory."""
    with refuse_if_damaged(path, _KIND):
        root = _parsed(path, max_bytes)
        # A median beat is mostly derived from a series, and so lies deeper than these.
        rhythms = [
            series
            for series in root.iterfind("{*}component/{*}series")
            if _attribute(series, "code", "code") != "REPRESENTATIVE_BEAT"
        ]
        if not rhythms:
            raise InputError(
                f"{quoted_name(path)} holds no rhythm strip. Export it again with one."
            )
        start = compact_moment(_attribute(rhythms[0], "effectiveTime/{*}low"))
        start = start or compact_moment(_attribute(root, "effectiveTime/*"))
        sets = rhythms[0].findall("{*}component/{*}sequenceSet")
        require_few_channels(len(rhythms[0].findall("*/*/*/{*}sequence")) - len(sets))
        heads = (compact_moment(_attribute(each, "component/*/{*}value/{*}head")) for each in sets)
        start = min(filter(None, heads), default=start)
        strips = [strip for each in sets for strip in _strips(each, start)]
        notes = [f"The first of the file's {len(rhythms)} rhythm strips was read."]
        return ParsedFile(
            channels=tuple(align_strips(strips, start)),
            timeline=Timeline.starting(start),
            notes=tuple(notes * (len(rhythms) > 1)),
            held_bytes=sum(8 * channel.n_samples for _, channel in strips),
        )


def _parsed(path: Path, max_bytes: int) -> Element:
    with open_text(path) as file:
        try:
            elements = (element for _, element in ElementTree.iterparse(file, events=["start"]))
            root: Element = next(elements)
        except DefusedXmlException:
            raise InputError(
                f"{quoted_name(path)} declares XML entities, which are never expanded. Export it "
                "again without them."
            ) from None
        except ParseError:
            raise unsupported.UnsupportedFormatError(path, *unsupported.OTHER_XML) from None
        name = root.tag.rpartition("}")[2].casefold()
        if name != "annotatedecg":
            raise unsupported.UnsupportedFormatError(
                path, *unsupported.BY_XML_ROOT.get(name, unsupported.OTHER_XML)
            )
        held_bytes = _COPIES * path.stat().st_size
        require_room(held_bytes, max_bytes)
        for count, _ in enumerate(elements):
            require_room(held_bytes + count * _ELEMENT_BYTES, max_bytes)
    return root


def _strips(group: Element, start: datetime.datetime | None) -> Iterator[tuple[float, RawChannel]]:
    """Yield each lead of a set, with the seconds from the start at which the set begins."""
    sequences = group.findall("{*}component/{*}sequence")
    (clock,) = (each for each in sequences if _attribute(each, "code", "code").startswith("TIME_"))
    fs_hz = 1 / _seconds(clock, "increment")
    # An increment is rounded: 0.002777778 s means 360 Hz.
    fs_hz = float(round(fs_hz) if abs(round(fs_hz) / fs_hz - 1) < 2e-4 else f"{fs_hz:.9g}")
    if _attribute(clock, "code", "code") == "TIME_RELATIVE":
        late_s = _seconds(clock, "head")
    else:
        head = compact_moment(_attribute(clock, "value/{*}head"))
        late_s = (head - start).total_seconds() if head and start else 0.0
    for sequence in sequences:
        if sequence is not clock:
            check_budget()
            yield late_s, _channel(sequence, fs_hz)


def _channel(sequence: Element, fs_hz: float) -> RawChannel:
    words = re.finditer(r"[^\s,]+", sequence.findtext("{*}value/{*}digits", ""))
    digits = np.fromiter((float(word[0]) for word in words), np.float64)
    unit, origin_unit = (
        _attribute(sequence, f"value/{{*}}{n}", "unit") for n in ("scale", "origin")
    )
    origin = float(_attribute(sequence, "value/{*}origin") or 0)
    origin *= (millivolts_in(origin_unit or unit) or 1) / (millivolts_in(unit) or 1)
    step = float(_attribute(sequence, "value/{*}scale"))
    name = _attribute(sequence, "code", "code")
    return RawChannel.from_digital(digits, step, origin, name=name, fs_hz=fs_hz, unit=unit or None)


def _seconds(clock: Element, name: str) -> float:
    unit_s = seconds_in(_attribute(clock, f"value/{{*}}{name}", "unit") or "s")
    if unit_s is None:
        raise ValueError("This is no unit of time.")
    return unit_s * float(_attribute(clock, f"value/{{*}}{name}") or 0)


def _attribute(parent: Element, path: str, name: str = "value") -> str:
    """Return an attribute of the first element on a path, in any namespace, or nothing."""
    element = parent.find("{*}" + path)
    return "" if element is None else element.get(name, "")
