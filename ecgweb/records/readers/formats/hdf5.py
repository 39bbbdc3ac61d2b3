"""HDF5 that is not MATLAB's: OpenSignals' layout, or a file whose signal is beyond doubt."""

import re
from collections.abc import Iterator
from pathlib import Path

from ecgweb.records.dates import date_of, time_of
from ecgweb.records.limits import require_few_channels
from ecgweb.records.names import names_ecg
from ecgweb.records.readers.columns import Column, sort_columns
from ecgweb.records.readers.loaders import load_variables
from ecgweb.records.readers.parsed import ParsedFile, refuse_if_damaged
from ecgweb.records.readers.unsupported import UnsupportedFormatError
from ecgweb.records.readers.variables import (
    Variables,
    is_time_variable,
    parse_variables,
    signals_in,
)
from ecgweb.records.timeline import Timeline

# Programs do not agree on what these mean, so the true values would be a guess.
_SCALING = re.compile(r"(?i)gain|scal(e|ing)|conversion|offset|sensitivity|lsb")


def read(path: Path, max_bytes: int) -> ParsedFile:
    """Read an OpenSignals file, or any other whose signal is unambiguous."""
    with refuse_if_damaged(path, "an HDF5 file"):
        variables = load_variables(path, max_bytes)
        rates = [name for name in variables if name.endswith(".sampling rate")]
        devices = [name.rpartition(".")[0] for name in rates]
        if devices := [each for each in devices if any(_columns(variables, each))]:
            return _opensignals(variables, devices)
    if _is_in_doubt(variables):
        raise UnsupportedFormatError(
            path,
            "HDF5 in a layout that leaves the ECG or its scale in doubt",
            "Load it with h5py in Python, and save the ECG as CSV, or as .npz with its rate `fs`.",
        )
    return parse_variables(variables, max_bytes)


def _is_in_doubt(variables: Variables) -> bool:
    """Tell whether the signal or its scale is ambiguous.

    Several arrays may be previews, epochs or stages of one signal, unless they form a table.
    """
    signals = {
        name: rows for name, rows in signals_in(variables).items() if not is_time_variable(name)
    }
    leads = [name for name in signals if names_ecg(name) or names_ecg(name.rpartition(".")[2])]
    tables = {(name.rpartition(".")[0], signals[name].shape) for name in leads}
    scaled = any(
        _SCALING.search(name.rpartition(".")[2]) and array.dtype.kind in "iuf"
        for name, array in variables.items()
    )
    return scaled or (len(signals) > 1 and len(tables) != 1)


def _opensignals(variables: Variables, devices: list[str]) -> ParsedFile:
    """Read each device's samples under `raw`. Those under `support` are previews."""
    tables = {device: list(_columns(variables, device)) for device in devices}
    require_few_channels(sum(map(len, tables.values())))
    found = [
        sort_columns(columns, float(variables[f"{device}.sampling rate"].item()))
        for device, columns in tables.items()
    ]
    return ParsedFile(
        channels=tuple(channel for each in found for channel in each.channels.values()),
        other_columns=tuple(other for each in found for other in each.others.values()),
        timeline=Timeline(
            start_date=date_of(_text(variables, f"{devices[0]}.date")),
            start_time=time_of(_text(variables, f"{devices[0]}.time")),
        ),
        held_bytes=sum(each.values.nbytes for columns in tables.values() for each in columns),
    )


def _columns(variables: Variables, device: str) -> Iterator[Column]:
    for group, pattern in (("raw", r"nSeq|channel_\d+"), ("digital", r"digital_\d+")):
        for name, array in variables.items():
            parent, _, last = name.rpartition(".")
            if parent == f"{device}.{group}" and re.fullmatch(pattern, last):
                label, sensor = (_text(variables, f"{name}.{key}") for key in ("label", "sensor"))
                yield Column(label or last, array.ravel(), sensor=sensor)


def _text(variables: Variables, name: str) -> str:
    return str(variables[name].flat[0]) if name in variables else ""
