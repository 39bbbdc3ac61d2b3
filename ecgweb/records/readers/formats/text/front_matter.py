"""Read the columns' names and units from a YAML header between two `---` lines, as PhysioZoo's."""

import re
from collections.abc import Sequence

from ecgweb.records.readers.formats.text.heading import Heading, find_heading
from ecgweb.records.readers.formats.text.layout import Layout
from ecgweb.records.readers.formats.text.preamble import stated_rate_hz

_FENCE = re.compile(r"[#\s]*(---|\.\.\.)\s*")
_LIST_KEY = re.compile(r"(?i)(channels|columns|leads|signals|names|labels|datatype)\s*:\s*(.*)")
_FIELD = re.compile(r"(\w+)\s*:\s*(\"[^\"]*\"|'[^']*'|[^,}\n]*)")
# PhysioZoo's types of channel.
_SENSORS = {"electrography": "ECG", "time": "time", "peak": "peak", "interval": "rr"}


def yaml_heading(lines: Sequence[str], layout: Layout) -> Heading | None:
    """Return what the header says, or None if these lines are not YAML."""
    fences = [number for number, line in enumerate(lines) if _FENCE.fullmatch(line)]
    if not fences:
        return None
    start, end = (fences[0] + 1, fences[1]) if len(fences) > 1 else (0, fences[0])
    if start == 0 and not any(_LIST_KEY.match(line) for line in lines[:end]):
        start, end = fences[0] + 1, len(lines)
    block = [re.sub(r"^# ?|\s+#.*", "", line.rstrip()) for line in lines[start:end]]
    if not any(re.match(r"\w[\w ]*:(\s|$)", line) for line in block):
        return None
    below, entries = find_heading(lines[end + 1 :], layout), _entries(block)
    # A time column need not be listed.
    unlisted = len(layout.kinds) - len(entries)
    entries = [{}] * unlisted + entries if entries and unlisted in (0, 1) else []
    units = tuple(entry.get("unit") or entry.get("units", "") for entry in entries)
    return Heading(
        names=below.names or tuple(x.get("name") or x.get("label", "") for x in entries),
        units=below.units or (units if any(units) else ()),
        sensors=tuple(_SENSORS.get(entry.get("type", "").lower(), "") for entry in entries),
        fs_hz=stated_rate_hz(lines),
    )


def _entries(block: Sequence[str]) -> list[dict[str, str]]:
    """Return the fields of each item in the list of channels. A bare item is a name."""
    for number, line in enumerate(block):
        if key := _LIST_KEY.fullmatch(line.strip()):
            if key[2].startswith("[") and "{" not in key[2]:
                return [{"name": name.strip(" \"'")} for name in key[2].strip("[]").split(",")]
            items = re.findall(r"\{[^{}]*\}", key[2]) or _items(block[number + 1 :])
            if items:
                return [_fields(item) for item in items]
    return []


def _items(lines: Sequence[str]) -> list[str]:
    """Return the text of each item of the list with which these lines begin."""
    items: list[str] = []
    indent = None
    for line in filter(str.strip, lines):
        depth = len(line) - len(line.lstrip())
        indent = depth if indent is None else indent
        if depth == indent and line.lstrip().startswith("-"):
            items.append(line.lstrip()[1:].strip())
        elif depth > indent and items:
            items[-1] += f"\n{line}"
        else:
            break
    return items


def _fields(item: str) -> dict[str, str]:
    fields = {key.lower(): value.strip(" \"'") for key, value in _FIELD.findall(item)}
    return fields or {"name": item.strip("\"'")}
