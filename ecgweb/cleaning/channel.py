"""Filter one lead of any length in chunks: no excerpt, preprocessing or interference."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from ecgweb.analysis.delay import SINC_REACH, advance
from ecgweb.arrays import Floats
from ecgweb.cleaning.hum_report import HumReport, hum_report
from ecgweb.errors import InputError
from ecgweb.experiment.alignment import apply_with_tail, linear_part, measure_delay
from ecgweb.experiment.reference import Reference, representative_excerpt
from ecgweb.experiment.result import BADLY_DISTORTED, run
from ecgweb.experiment.settings import Settings
from ecgweb.experiment.source import CHUNK_SAMPLES, read_chunks, read_samples, require_rate
from ecgweb.filters.cascade import AdaptiveCascade
from ecgweb.filters.chunked import filter_in_chunks
from ecgweb.filters.design import Adaptive, Design
from ecgweb.filters.linear import Linear
from ecgweb.formatting import epsilon
from ecgweb.hum.cleaning import clean_lead
from ecgweb.hum.meter import LineMeter
from ecgweb.hum.tracker.stream import Reader
from ecgweb.records.channel import Channel

_LONGEST_MEMORY = 4_000_000


@dataclass(frozen=True)
class FilteredChunks:
    """A whole lead on its way through a filter. The chunks can be read once."""

    chunks: Iterator[Floats]
    delay_ms: float
    notes: tuple[str, ...]
    # To be called after the last chunk.
    hum: Callable[[], HumReport]


def filter_channel(
    channel: Channel,
    settings: Settings,
    chunk: int = CHUNK_SAMPLES,
    *,
    delay_ms: float | None = None,
    thorough: bool = False,
) -> FilteredChunks:
    """Return the lead filtered, with its own delay or the given one removed and the gaps kept.

    If `thorough`, any line that the tracker leaves is notched.
    """
    fs_hz, n_samples = require_rate(channel), channel.n_samples
    design = settings.design(fs_hz)
    design.require_length(n_samples)
    read = partial(read_samples, channel, settings.excerpt)
    stretch = representative_excerpt(channel, settings.excerpt)
    tracker = design.adaptive if isinstance(design, AdaptiveCascade) else design
    cleaning = None
    if not isinstance(tracker, Adaptive):
        chunks: Iterator[Floats] = read_chunks(channel, settings.excerpt, chunk)
    elif thorough:
        chunks = cleaning = clean_lead(read, n_samples, fs_hz, settings.method.mains)
    else:
        chunks = tracker.stream(read, n_samples)
    delay = 0.0
    if linear := linear_part(design):
        if delay_ms is None:
            delay = _delay(settings.method.delay, linear, stretch)
        else:
            delay = round(delay_ms * fs_hz / 1000, 9)
        chunks = _apply_linear(chunks, linear, delay, n_samples, chunk)
    if cleaning and not linear:
        meters = cleaning.meters
    else:
        meters = LineMeter(fs_hz), LineMeter(fs_hz)
        chunks = _metered(chunks, read, *meters)
    return FilteredChunks(
        chunks=chunks,
        delay_ms=1000 * delay / fs_hz,
        notes=(*design.notes, *_harm_notes(settings, design, stretch)),
        hum=lambda: hum_report(
            *meters,
            settings.method.mains,
            least=stretch.noticeable_amplitude if stretch else 0,
            cleaning=cleaning.report() if cleaning else None,
        ),
    )


def _apply_linear(
    chunks: Iterable[Floats], design: Linear, delay: float, n_samples: int, chunk: int
) -> Iterator[Floats]:
    if min(design.memory, n_samples) > _LONGEST_MEMORY:
        raise InputError(
            f"This filter rings for {design.memory / design.fs_hz:.0f} s, and a long record allows "
            f"{_LONGEST_MEMORY / design.fs_hz:.0f} s. Choose a wider or lower-order filter.",
            setting="filter",
        )
    # Each piece is filtered with enough of its neighbours that it cannot tell it was cut.
    margin = design.memory + math.ceil(abs(delay)) + SINC_REACH

    def lined_up(piece: Floats) -> Floats:
        return advance(apply_with_tail(design, piece, delay), delay)

    return filter_in_chunks(chunks, lined_up, margin, chunk)


def _harm_notes(settings: Settings, design: Design, stretch: Reference | None) -> list[str]:
    if not (stretch and stretch.beats):
        return ["No heartbeat was found, but the record was filtered all the same."]
    if linear_part(design) and settings.method.delay != "none":
        # A filter may be longer than the stretch, and yet fit the record.
        with suppress(InputError):
            if (distortion := run(settings, stretch, design).harm) >= BADLY_DISTORTED:
                return [
                    f"This filter badly distorts the ECG (ε {epsilon(distortion)}). Against hum, "
                    "use clean; or ask sweep for the gentlest notch that is enough."
                ]
    return []


def _metered(
    chunks: Iterator[Floats], read: Reader, before: LineMeter, after: LineMeter
) -> Iterator[Floats]:
    done = 0
    for chunk in chunks:
        before.add(read(done, done + chunk.size))
        after.add(chunk)
        done += chunk.size
        yield chunk


def _delay(method: str, design: Design, stretch: Reference | None) -> float:
    if stretch is None:
        return 0.0 if method == "none" else design.exact_delay or 0.0
    return measure_delay(method, design, stretch, stretch.signal)[0]
