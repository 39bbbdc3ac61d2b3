"""ISHNE Holter files: a fixed header, then 16-bit frames, which stay on disk."""

import binascii
import struct
from functools import partial
from pathlib import Path

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.records.dates import date_of, time_of
from ecgweb.records.readers.parsed import (
    ParsedFile,
    RawChannel,
    early_end_notes,
    refuse_if_damaged,
    truncation_error,
)
from ecgweb.records.timeline import Timeline

_HEADER_BYTES, _MOST_LEADS = 522, 12
# Offsets into the header.
_CHECKSUM, _SIZES, _DATE, _TIME, _LEADS, _RESOLUTIONS, _RATE = 8, 10, 138, 150, 156, 206, 272
# The patient, the recorder, and the maker's own notes.
_PERSONAL = (slice(28, 138), slice(232, 272), slice(274, _HEADER_BYTES))
_NAMES = dict(enumerate("X Y Z I II III aVR aVL aVF V1 V2 V3 V4 V5 V6 ES AS AI".split(), 2))  # noqa: SIM905
_LEAD_FAULT = -32768
_PIECE_FRAMES = 1 << 17
_KIND = "an ISHNE Holter file"


def read(path: Path, max_bytes: int) -> ParsedFile:
    """Read the header, and return leads that read their samples on demand."""
    with path.open("rb") as file:
        header, size = file.read(_HEADER_BYTES), path.stat().st_size
    with refuse_if_damaged(path, _KIND):
        _, stated, _, offset = struct.unpack_from("<4i", header, _SIZES)
        n_leads, *codes = struct.unpack_from("<13h", header, _LEADS)
        steps_nv = struct.unpack_from("<12h", header, _RESOLUTIONS)
        (fs_hz,) = struct.unpack_from("<h", header, _RATE)
        if not (0 < n_leads <= _MOST_LEADS and fs_hz > 0 and offset >= _HEADER_BYTES):
            raise ValueError("This is no ISHNE header.")
    held = (size - offset) // (2 * n_leads)
    if held < 1:
        raise truncation_error(path, size, offset + 2 * n_leads * max(stated, 1))
    # Some makers count the samples of all the leads together, and some leave the count out.
    promised = held if stated <= 0 or stated == held * n_leads else stated
    notes = early_end_notes(path, held / fs_hz, promised / fs_hz)
    if held > promised + fs_hz:
        notes = (
            f"The header counts {promised:,} samples a lead, but the file holds {held:,}. "
            "All were read.",
        )
        promised = held
    day, month, year = struct.unpack_from("<3h", header, _DATE)
    return ParsedFile(
        channels=tuple(
            RawChannel(
                name=_NAMES.get(codes[index], f"ECG {index + 1}"),
                n_samples=min(held, promised),
                read=partial(_samples, path, offset, n_leads, index, max(step_nv, 0) or 1),
                fs_hz=float(fs_hz),
                unit="nV" if step_nv > 0 else None,
                sensor="ECG",
                resolution=max(step_nv, 1),
                notes=("The header gives no scale, so the values are raw counts.",)
                if step_nv < 1
                else (),
            )
            for index, step_nv in enumerate(steps_nv[:n_leads])
        ),
        timeline=Timeline(
            start_date=date_of(f"{year}-{month}-{day}"),
            start_time=time_of(":".join(map(str, struct.unpack_from("<3H", header, _TIME)))),
        ),
        notes=notes,
        anonymise=partial(_anonymise, path, header, offset),
    )


def _samples(
    path: Path, offset: int, n_leads: int, index: int, step: float, start: int, stop: int
) -> Floats:
    samples = np.empty(stop - start)
    with refuse_if_damaged(path, _KIND), path.open("rb") as file:
        file.seek(offset + 2 * n_leads * start)
        for done in range(0, samples.size, _PIECE_FRAMES):
            piece = samples[done : done + _PIECE_FRAMES]
            frames = np.frombuffer(file.read(2 * n_leads * piece.size), "<i2")
            piece[:] = frames.reshape(piece.size, n_leads)[:, index]
    samples[samples == _LEAD_FAULT] = np.nan
    samples *= step
    return samples


def _anonymise(path: Path, header: bytes, offset: int) -> list[Path]:
    # A block of free text lies between the header and the samples.
    blanked = bytearray(header.ljust(offset, b"\0"))
    for field in _PERSONAL:
        blanked[field] = bytes(field.stop - field.start)
    struct.pack_into("<H", blanked, _CHECKSUM, binascii.crc_hqx(blanked[_SIZES:], 0xFFFF))
    with path.open("r+b") as file:
        file.write(blanked)
    return [path]
