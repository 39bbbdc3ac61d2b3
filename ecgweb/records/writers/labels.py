"""Names, units and text as each format can hold them."""

import re
from collections import Counter
from collections.abc import Sequence

from ecgweb.records.channel import Channel
from ecgweb.records.names import names_ecg
from ecgweb.records.units import millivolts_in, unit_in_name
from ecgweb.records.writers.description import name_of, plain_ascii, unit_of
from ecgweb.settings.declaring import quoted

_MOST_NAMED = 16


def written_name(channel: Channel) -> str:
    """Return the channel's name, with any voltage in it changed to that of the values."""
    name, unit = name_of(channel), unit_of(channel)
    stated = unit_in_name(name)
    if stated and unit and millivolts_in(stated) not in (None, millivolts_in(unit)):
        before, _, after = name.rpartition(stated)
        return before + unit + after
    return name


def with_unit(name: str, unit: str | None) -> str:
    """Return a column's heading, which gives the unit once."""
    if not unit or re.search(rf"[(\[]\s*{re.escape(unit)}\s*[)\]]", name):
        return name
    stated = unit_in_name(name)
    is_stated = stated == unit or (millivolts_in(stated) or 0) == millivolts_in(unit)
    return name if is_stated else f"{name} ({unit})"


def ascii_names(channels: Sequence[Channel], width: int) -> list[str]:
    """Return a distinct name for each channel, in at most so many letters of ASCII."""
    names = [_ascii_name(channel, width) for channel in channels]
    starts = Counter(name[:width] for name in names)
    labels: dict[str, None] = {}
    for name in names:
        # Names that begin alike are told apart by their ends.
        tail = width // 2 - 1
        is_ambiguous = len(name) > width and starts[name[:width]] > 1
        stem = f"{name[: width - tail - 1]}~{name[-tail:]}" if is_ambiguous else name[:width]
        label, number = stem.strip(), 1
        while label in labels:
            number += 1
            label = f"{stem[: width - len(str(number)) - 2].strip()} #{number}"
        labels[label] = None
    return list(labels)


def renaming_notes(kind: str, channels: Sequence[Channel], labels: Sequence[str]) -> list[str]:
    """Return a note on the channels whose labels are not their names."""
    changes = [
        f"{quoted(written_name(channel))} is {quoted(label)}"
        for channel, label in zip(channels, labels, strict=True)
        if label != written_name(channel)
    ]
    if not changes:
        return []
    more = f", and {len(changes) - _MOST_NAMED} more" if len(changes) > _MOST_NAMED else ""
    return [f"{kind} holds only short names in ASCII, so {', '.join(changes[:_MOST_NAMED])}{more}."]


def _ascii_name(channel: Channel, width: int) -> str:
    original = written_name(channel)
    name = plain_ascii(original).replace("DF Annotations", "DF signal") or "channel"
    # 心电 is spelled XinDian, which no program would take for an ECG.
    if names_ecg(original) and not names_ecg(name):
        name = f"ECG {name}"
    # The unit has a field of its own.
    if len(name) > width and millivolts_in(unit_in_name(name)):
        name = re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", name) or name
    return f"ECG {name}" if names_ecg(name) and not names_ecg(name[:width]) else name
