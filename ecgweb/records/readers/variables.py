"""Find the signals, rate, names and units among the named arrays of a MATLAB or NumPy file."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgweb.errors import InputError
from ecgweb.records.limits import MAX_CHANNELS, SAMPLE_BYTES, require_few_channels, require_room
from ecgweb.records.names import names_ecg, names_time
from ecgweb.records.readers.columns import Column, sort_columns
from ecgweb.records.readers.parsed import ParsedFile
from ecgweb.records.roles import ColumnRole, Role
from ecgweb.records.subject import Subject
from ecgweb.records.units import seconds_in

Variables = Mapping[str, NDArray[Any]]
# These match the last part of a name, in small letters and without underscores.
_SAMPLING = r"fs|fsamp(le)?|(s|samp|sample|sampling)(rate|freq|frequency)"
_RATE = rf"(?:{_SAMPLING}|s[rf]|rate|freq|frequency)(hz)?"
_INTERVAL = r"dt|ts|isi|(sampl(e|ing))?interval|sampl(e|ing)period"
_LABELS = r"desc|labels?|titles|leads|channels|(sig|signal|ch|chan|channel|lead)(names?|labels)"
_UNITS = r"(sig|signal|data|ecg)?units?"
_NUMERIC, _TEXT = "iuf", "US"
# Anything much shorter than the longest array is a list of beats or settings.
_SHORTEST_SHARE = 0.02


def parse_variables(variables: Variables, max_bytes: int) -> ParsedFile:
    """Return the channels among a file's named arrays, with their rates, names and units."""
    signals = signals_in(variables)
    require_few_channels(sum(len(rows) for rows in signals.values()))
    require_room(SAMPLE_BYTES * sum(rows.size for rows in signals.values()), max_bytes)
    # Arrays of one length and rate form a table, in which one may be the time of the others.
    tables: dict[tuple[int, float | None], list[Column]] = defaultdict(list)
    for name, rows in signals.items():
        table = tables[rows.shape[1], _rate_hz(variables, name, signals)]
        table += _columns(variables, name, rows, alone=len(signals) == 1)
    stated = (
        f"{name}: {text}"
        for name, array in variables.items()
        if array.dtype.kind in _TEXT
        for text in _texts(array)[:1]
    )
    longest_first = sorted(tables.items(), key=lambda item: -item[0][0])
    found = [sort_columns(columns, fs_hz) for (_, fs_hz), columns in longest_first]
    unused = [
        ColumnRole(name, Role.LEFT_OUT, "too short for a signal, or not a vector or matrix")
        for name, array in variables.items()
        if array.dtype.kind in _NUMERIC and array.size > 1 and name not in signals
    ]
    return ParsedFile(
        channels=tuple(channel for each in found for channel in each.channels.values()),
        other_columns=(
            *(x for each in found for x in each.others.values()),
            *unused[:MAX_CHANNELS],
        ),
        subject=Subject.stated_in("\n".join(stated)),
        held_bytes=sum(rows.nbytes for rows in signals.values()),
    )


def signals_in(variables: Variables) -> dict[str, NDArray[Any]]:
    """Return the arrays that may be signals, with one row a channel."""
    numeric = {
        name: array.squeeze()
        for name, array in variables.items()
        if array.dtype.kind in _NUMERIC and array.size > 1
    }
    flat = {
        name: np.atleast_2d(array.T if array.shape[0] > array.shape[-1] else array)
        for name, array in numeric.items()
        if array.ndim <= 2
    }
    largest = max(numeric.values(), key=np.size, default=np.empty(0))
    if largest.ndim > 2 and not any(map(names_ecg, flat)):
        raise InputError(
            f"The samples have the shape {largest.shape}. "
            "Save one recording, as a vector or as a matrix of samples by channels."
        )
    longest = max((rows.shape[1] for rows in flat.values()), default=0)
    shortest = min(longest, max(_SHORTEST_SHARE * longest, 65))
    return {name: rows for name, rows in flat.items() if rows.shape[1] >= shortest}


def is_time_variable(name: str) -> bool:
    """Tell whether a variable is named as a time, whatever its struct is called."""
    return names_time(name.rpartition(".")[2])


def _find_arrays(variables: Variables, signal: str, pattern: str, kinds: str) -> list[NDArray[Any]]:
    """Return the arrays with such a name, those in the signal's own struct first."""
    names = [
        name
        for name, array in variables.items()
        if array.dtype.kind in kinds and array.size and re.fullmatch(pattern, _plain(name))
    ]
    scopes = {name: name.rpartition(".")[0] for name in names}
    names.sort(key=lambda name: -len(scopes[name]) * signal.startswith(f"{scopes[name]}."))
    return [variables[name] for name in names]


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.rpartition(".")[2].casefold())


def _names_sampling(name: str) -> bool:
    """Tell `ecgfilt_fs` or `rawSampleRate` from `heart_rate`, `notch_freq` or `n_coeffs`."""
    words = [
        word.lower()
        for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name.rpartition(".")[2])
    ]
    return any(re.fullmatch(_SAMPLING, each) for each in (*words, *map("".join, pairwise(words))))


def _rate_hz(variables: Variables, signal: str, signals: Collection[str]) -> float | None:
    """Return the rate named for this signal, else a general one, else the only other there is."""
    others = [name for name in signals if name != signal and not is_time_variable(name)]
    # What lies within another signal, or in its struct alone, describes that one.
    theirs = {scope for name in others for scope in (name, name.rpartition(".")[0]) if scope}
    theirs = {scope for scope in theirs if not f"{signal}.".startswith(f"{scope}.")}
    usable = {k: v for k, v in variables.items() if k.rpartition(".")[0] not in theirs}

    def numbers(pattern: str) -> list[float]:
        arrays = _find_arrays(usable, signal, pattern, _NUMERIC)
        single = (float(each.flat[0]) for each in arrays if each.min() == each.max())
        return [value for value in single if 0 < value < np.inf]

    def named_for(*names: str) -> str:
        whose = "|".join(re.escape(_plain(name)) for name in names)
        return rf"({whose})({_RATE})|({_RATE})({whose})"

    own = numbers(named_for(signal, *(["ecg"] if names_ecg(signal) else []))) or numbers(_RATE)
    if own or not (intervals := numbers(_INTERVAL)):
        loose = [
            re.escape(_plain(name))
            for name in usable
            if _names_sampling(name) and not re.fullmatch(named_for(*others), _plain(name))
        ]
        found = own[:1] or numbers(named_for("ecg")) or numbers("|".join(loose) or "(?!)")
        return found[0] if len(set(found)) == 1 else None
    interval = intervals[0]
    units = [_texts(each)[0] for each in _find_arrays(variables, signal, "isiunits?", _TEXT)]
    interval_s = interval * (seconds_in(units[0] if units else None) or 1)
    # An interval that long is in some unit that the file does not give.
    return float(f"{1 / interval_s:.9g}") if interval_s <= 0.1 else None


def _columns(variables: Variables, name: str, rows: NDArray[Any], alone: bool) -> Iterator[Column]:
    def listed(pattern: str, kinds: str, sizes: Sequence[int]) -> NDArray[Any] | None:
        arrays = _find_arrays(variables, name, pattern, kinds)
        fitting = (np.resize(each, len(rows)) for each in arrays if each.size in sizes)
        return next(fitting, None)

    labels = listed(_LABELS, _TEXT, [len(rows)]) if alone or len(rows) > 1 else None
    if labels is None:
        labels = _struct_field(variables, name, "name|label", len(rows))
    units = _struct_field(variables, name, "units?", len(rows))
    if units is None:
        units = listed(_UNITS, _TEXT, [len(rows), 1])
    # A WFDB header kept as a struct: the samples are still counts.
    gains = listed("(adc)?gain", _NUMERIC, [len(rows)])
    zeros = listed("adczero|baseline", _NUMERIC, [len(rows)])
    for index, values in enumerate(rows):
        label: str | int = index if alone or not name else f"{name}[{index}]"
        if len(rows) == 1 and name:
            label = name
        alias = str(label) if isinstance(label, str) else ""
        if labels is not None:
            label = _texts(labels)[index]
        if gains is not None and zeros is not None and gains[index]:
            values = (values.astype(np.float64) - zeros[index]) / gains[index]
        yield Column(
            label, values, unit=None if units is None else _texts(units)[index], alias=alias
        )


def _struct_field(
    variables: Variables, signal: str, pattern: str, n_rows: int
) -> NDArray[Any] | None:
    """Return a text for each row of a signal, from structs that describe one channel each."""
    for name, array in variables.items():
        struct, _, field = name.rpartition(".")
        if struct and array.dtype.kind in _TEXT and re.fullmatch(pattern, field.casefold()):
            # `ch{2}.name` beside `ch{2}.data`, or `Channels.name` for the columns of `Data`.
            is_own = struct.endswith("}") and struct == signal.rpartition(".")[0]
            if array.size == n_rows and (is_own or n_rows > 1):
                return array.ravel()
            # `ch.name` beside `ch.data{2}`, from an array of structs.
            cell = re.fullmatch(rf"{re.escape(struct)}\.\w+\{{(\d+)\}}", signal)
            if cell and n_rows == 1 and int(cell[1]) <= array.size:
                return array.ravel()[int(cell[1]) - 1 :][:1]
    return None


def _texts(array: NDArray[Any]) -> list[str]:
    items = array.ravel()[:1000].tolist()
    return [(each.decode("latin-1") if isinstance(each, bytes) else each).strip() for each in items]
