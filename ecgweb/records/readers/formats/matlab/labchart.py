"""LabChart's MATLAB export: every channel and block end to end in one vector."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgweb.records.limits import SAMPLE_BYTES, require_few_channels, require_room
from ecgweb.records.readers.parsed import ParsedFile, RawChannel

Variables = Mapping[str, NDArray[Any]]


def is_export(variables: Variables) -> bool:
    """Tell whether these are the variables that LabChart writes."""
    return {"data", "datastart", "dataend", "samplerate", "titles"} <= variables.keys()


def parse_variables(variables: Variables, max_bytes: int) -> ParsedFile:
    """Cut each channel's blocks from the vector, and join them."""
    titles, data = variables["titles"].ravel(), variables["data"].ravel()
    require_few_channels(titles.size)

    def by_block(name: str, default: float = 0) -> NDArray[np.float64]:
        """Return one row a channel, and one column a block."""
        values = variables.get(name, np.full(variables["datastart"].shape, default))
        return values.astype(np.float64).reshape(titles.size, -1)

    # Positions count from 1, and −1 marks a block in which a channel was off.
    starts, ends = by_block("datastart").astype(int) - 1, by_block("dataend").astype(int)
    if ends.max() > data.size:
        raise ValueError("The blocks run past the data.")
    held_bytes = SAMPLE_BYTES * int(np.abs(ends - starts).sum())
    require_room(held_bytes, max_bytes)
    rates_hz, unit_numbers = by_block("samplerate"), by_block("unittextmap").astype(int)
    # Only the 16-bit export has these.
    scales, offsets = by_block("scaleunits", 1), by_block("scaleoffset")
    units = dict(enumerate(variables.get("unittext", np.empty(0)).ravel().tolist(), 1))
    channels = []
    for row, title in enumerate(titles):
        recorded = np.flatnonzero(starts[row] >= 0)
        if recorded.size == 0:
            continue
        fs_hz, unit = rates_hz[row, recorded[0]], unit_numbers[row, recorded[0]]
        alike = recorded[(rates_hz[row, recorded] == fs_hz) & (unit_numbers[row, recorded] == unit)]
        blocks = [
            (data[starts[row, i] : ends[row, i]].astype(float) + offsets[row, i]) * scales[row, i]
            for i in alike
        ]
        joined = (
            f"Of the file's {recorded.size} blocks, the {alike.size} with the first one's rate "
            "and unit were joined end to end."
        )
        channels.append(
            RawChannel.from_array(
                np.concatenate(blocks),
                name=str(title),
                fs_hz=float(fs_hz),
                unit=str(units.get(unit, "")),
                notes=(joined,) if recorded.size > 1 else (),
            )
        )
    return ParsedFile(channels=tuple(channels), held_bytes=held_bytes)
