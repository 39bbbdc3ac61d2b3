"""DICOM waveforms, through pydicom. Nothing about the patient is looked at."""

import io
import re
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pydicom
from pydicom import Dataset
from pydicom.uid import DeflatedExplicitVRLittleEndian

from ecgweb.errors import InputError
from ecgweb.records.dates import compact_moment
from ecgweb.records.limits import require_few_channels, require_room
from ecgweb.records.readers.gaps import align_strips
from ecgweb.records.readers.parsed import ParsedFile, RawChannel, quoted_name, refuse_if_damaged
from ecgweb.records.readers.unpacked_size import require_room_for_streams
from ecgweb.records.timeline import Timeline
from ecgweb.records.units import millivolts_in

_TAGS = ["WaveformSequence", "Modality", "AcquisitionDateTime", "ContentDate", "ContentTime"]
_UNITS = "ChannelSensitivityUnitsSequence"
_INTEGERS = {"SB": "i1", "UB": "u1", "SS": "i2", "US": "u2", "SL": "i4", "UL": "u4"}
_FILTERS = {"HP": "FilterLowFrequency", "LP": "FilterHighFrequency", "N": "NotchFilterFrequency"}
_ONE_BEAT = re.compile(r"(?i)median|averag|represent|template")
_LONGEST_BEAT_S = 2
# The memory that pydicom takes for each byte of a file, and for each item of a sequence.
_COPIES, _ITEM_BYTES = 4, 2000
_ITEM = re.compile(rb"\xfe\xff\x00\xe0|\xff\xfe\xe0\x00")


def read(path: Path, max_bytes: int) -> ParsedFile:
    """Read the leads of the rhythm strip into memory."""
    # pydicom warns of values that break the standard, and quotes them.
    with refuse_if_damaged(path, "a DICOM file"), warnings.catch_warnings(action="ignore"):
        dataset = _parsed(path, max_bytes)
        groups = _rhythm_groups(path, dataset)
        require_few_channels(sum(group.NumberOfWaveformChannels for group in groups))
        strips = [
            (_number(group, "MultiplexGroupTimeOffset") / 1000, channel)
            for group in groups
            for channel in _channels(dataset, group)
        ]
        content = f"{dataset.get('ContentDate', '')}{dataset.get('ContentTime', '')}"
        start = compact_moment(str(dataset.get("AcquisitionDateTime") or content))
        left_out = len(dataset.WaveformSequence) > len(groups)
        return ParsedFile(
            channels=tuple(align_strips(strips, start)),
            timeline=Timeline.starting(start),
            notes=("The rhythm strip was read, and not the file's median beat.",)
            if left_out
            else (),
            held_bytes=sum(len(group.WaveformData) for group in groups),
        )


def _parsed(path: Path, max_bytes: int) -> Dataset:
    require_room(_COPIES * path.stat().st_size, max_bytes)
    # From memory, where a damaged length cannot make a read allocate more than there is.
    content = body = path.read_bytes()
    if DeflatedExplicitVRLittleEndian.encode() in content[:2000]:
        # The stream follows the group that names it, whose own length is its first value.
        offset = 144 + int.from_bytes(content[140:144], "little")
        span = (offset, len(content) - offset)
        require_room_for_streams(io.BytesIO(content), [span], max_bytes, copies=_COPIES, bare=True)
        body = zlib.decompress(content[offset:], -zlib.MAX_WBITS)
    require_room(_ITEM_BYTES * sum(1 for _ in _ITEM.finditer(body)), max_bytes)
    dataset = pydicom.dcmread(io.BytesIO(content), force=True, specific_tags=[*_TAGS])
    if not dataset.get("WaveformSequence"):
        raise InputError(
            f"{quoted_name(path)} is a DICOM file without a waveform: it holds a picture or a "
            "report, or is truncated. Export the ECG as a DICOM waveform, HL7 aECG or CSV."
        )
    return dataset


def _rhythm_groups(path: Path, dataset: Dataset) -> list[Dataset]:
    """Return the groups of channels that are not one averaged beat, which some leave unlabelled."""
    groups = list(dataset.WaveformSequence)
    lengths_s = [each.NumberOfWaveformSamples / float(each.SamplingFrequency) for each in groups]
    rhythms = [
        group
        for group, length_s in zip(groups, lengths_s, strict=True)
        if not _ONE_BEAT.search(str(group.get("MultiplexGroupLabel", "")))
        and length_s >= min(_LONGEST_BEAT_S, max(lengths_s))
    ]
    if not rhythms:
        raise InputError(f"{quoted_name(path)} holds only a median beat. Export the rhythm strip.")
    return rhythms


def _channels(dataset: Dataset, group: Dataset) -> Iterator[RawChannel]:
    order = ">" if dataset.original_encoding[1] is False else "<"
    kind = np.dtype(order + _INTEGERS[group.WaveformSampleInterpretation])
    shape = (group.NumberOfWaveformSamples, group.NumberOfWaveformChannels)
    definitions = group.ChannelDefinitionSequence
    if 8 * kind.itemsize != group.WaveformBitsAllocated or len(definitions) != shape[1]:
        raise ValueError("The group contradicts itself.")
    frames = np.frombuffer(group.WaveformData, kind, shape[0] * shape[1]).reshape(shape)
    padding = np.frombuffer(group.get("WaveformPaddingValue") or b"", kind)[:1]
    for digits, definition in zip(frames.T, definitions, strict=True):
        step = _number(definition, "ChannelSensitivity")
        # The code is UCUM's, or a maker's own with the unit in words beside it.
        spellings = [_code(definition, _UNITS, key) for key in ("CodeValue", "CodeMeaning")]
        unit = next(filter(millivolts_in, spellings), spellings[0]) if step else ""
        step = (step or 1) * (_number(definition, "ChannelSensitivityCorrectionFactor") or 1)
        cutoffs = {key: _number(definition, keyword) for key, keyword in _FILTERS.items()}
        yield RawChannel.from_digital(
            digits,
            step,
            _number(definition, "ChannelBaseline"),
            missing=padding,
            name=_code(definition, "ChannelSourceSequence", "CodeMeaning")
            or str(definition.get("ChannelLabel") or ""),
            fs_hz=float(group.SamplingFrequency),
            unit=unit or None,
            sensor="ECG" if dataset.get("Modality") == "ECG" and millivolts_in(unit) else "",
            prefilter=" ".join(f"{key}:{hz:g}Hz" for key, hz in cutoffs.items() if hz),
        )


def _number(item: Dataset, keyword: str) -> float:
    return float(item.get(keyword) or 0)


def _code(item: Dataset, sequence: str, keyword: str) -> str:
    return next((str(code.get(keyword) or "") for code in item.get(sequence) or ()), "")
