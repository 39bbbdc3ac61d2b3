"""Read the annotation files beside a WFDB header. `wfdb.rdann` hangs on some comments."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np

from ecgweb.records.timeline import Event

# The letter of each code from 0, and a blank where the format defines none.
_LETTERS = ' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r'
_COMMENT, _SKIP, _TEXT = 22, 59, 63
_OTHER_FILES = re.compile(r"(?i)hea|dat|mat|[eb]df|csv|txt|json|xws|zip|gz|png|pdf|xml|wav|np[yz]")
_LARGEST_BYTES = 20_000_000


def annotation_paths(header: Path, signal_files: Collection[Path]) -> list[Path]:
    """Return the files that have the record's name, and annotations for content."""
    return [
        path
        for path in sorted(header.parent.iterdir())
        if path.stem.casefold() == header.stem.casefold()
        and re.fullmatch(r"\.\w+", path.suffix, re.ASCII)
        and not _OTHER_FILES.fullmatch(path.suffix[1:])
        and path not in signal_files
        and _holds_annotations(path)
    ]


def annotation_files(header: Path, signal_files: Collection[Path]) -> dict[str, bytes]:
    """Return the content of each annotation file, by its extension."""
    return {path.suffix[1:]: path.read_bytes() for path in annotation_paths(header, signal_files)}


def events(header: Path, signal_files: Collection[Path], frame_hz: float) -> list[Event]:
    """Return the annotations of all the files: a comment's text, or else a letter and any text."""
    found = []
    for content in annotation_files(header, signal_files).values():
        ticks_hz, letters, defining = frame_hz, dict(enumerate(_LETTERS)), False
        for tick, code, text in _annotations(content):
            if tick == 0 and code == _COMMENT and (defining or text.startswith("## ")):
                # The file describes itself in comments at its very start.
                if stated := re.match(r"## time resolution: ([1-9]\d*\.?\d*)", text):
                    ticks_hz = float(stated[1])
                elif defined := re.match(r"([0-9]+) (\S+)", text):
                    letters[int(defined[1])] = defined[2]
                else:
                    defining = text == "## annotation type definitions"
            elif code:
                letter = letters.get(code, "").strip() or f"[{code}]"
                is_comment = text and letter in ('"', "#")
                found.append(
                    Event(tick / ticks_hz, None, text if is_comment else f"{letter} {text}".strip())
                )
    return sorted(found, key=lambda event: event.onset_s)


def _holds_annotations(path: Path) -> bool:
    try:
        small = path.is_file() and path.stat().st_size <= _LARGEST_BYTES
        return small and sum(1 for _ in _annotations(path.read_bytes())) > 0
    except (OSError, ValueError, IndexError):
        return False


def _annotations(content: bytes) -> Iterator[tuple[int, int, str]]:
    """Yield each one's time, code and text. A word is a code of 6 bits over a number of 10."""
    words = np.frombuffer(content, "<u2").astype(np.uint16).data
    place = tick = 0
    pending: tuple[int, int, str] | None = None
    while words[place]:
        code, number = divmod(words[place], 1 << 10)
        place += 1
        if code == _SKIP:
            tick += ((words[place] << 16 | words[place + 1]) ^ 2**31) - 2**31
            place += 2
        elif code == _TEXT:
            text = content[2 * place : 2 * place + number].partition(b"\0")[0]
            pending = pending and (pending[0], pending[1], text.decode("latin-1"))
            place += (number + 1) // 2
        elif code < _SKIP:
            if pending:
                yield pending
            tick += number
            pending = (tick, code, "")
    if content[2 * place :].strip(b"\0"):
        raise ValueError("Only padding may follow the end.")
    if pending:
        yield pending
