"""Filter one lead of any length in chunks: no excerpt, preprocessing or interference."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from ecgweb.analysis.delay import SINC_REACH, advance
from ecgweb.arrays import Floats
from ecgweb.cleaning.hum_report import HumReport, filter_report
from ecgweb.errors import InputError
from ecgweb.experiment.alignment import apply_with_tail, measure_delay
from ecgweb.experiment.reference import Reference, representative_excerpt
from ecgweb.experiment.result import BADLY_DISTORTED, run
from ecgweb.experiment.settings import Settings
from ecgweb.experiment.source import CHUNK_SAMPLES, read_chunks, read_samples, require_rate
from ecgweb.filters.cascade import adaptive_part, linear_part
from ecgweb.filters.chunked import filter_in_chunks
from ecgweb.filters.design import Adaptive, Design
from ecgweb.filters.linear import Linear
from ecgweb.filters.no_filter import NoFilter
from ecgweb.formatting import epsilon
from ecgweb.hum.chunks import Reader
from ecgweb.hum.meter import ChangeMeter
from ecgweb.records.channel import Channel

_LONGEST_MEMORY = 4_000_000


@dataclass(frozen=True)
class FilteredChunks:
    """A whole lead on its way through a filter. The chunks can be read once."""

    chunks: Iterator[Floats]
    delay_ms: float
    notes: tuple[str, ...]
    # Complete once the last chunk has been read.
    meter: ChangeMeter
    hum: Callable[[], HumReport]


def filter_channel(
    channel: Channel,
    settings: Settings,
    chunk: int = CHUNK_SAMPLES,
    *,
    delay_ms: float | None = None,
    original: Channel | None = None,
) -> FilteredChunks:
    """Return the lead filtered, with its own delay or the given one removed and the gaps kept.

    The output is measured against `original`, if the channel is the result of an earlier step.
    """
    fs_hz, n_samples = require_rate(channel), channel.n_samples
    design = settings.design(fs_hz)
    design.require_length(n_samples)
    excerpt = representative_excerpt(channel, settings.excerpt)
    adaptive = adaptive_part(design)
    if isinstance(adaptive, Adaptive):
        chunks = adaptive.stream(partial(read_samples, channel, settings.excerpt), n_samples)
    else:
        chunks = read_chunks(channel, settings.excerpt, chunk)
    delay = 0.0
    if linear := linear_part(design):
        if delay_ms is None:
            delay = _delay(settings.method.delay, linear, excerpt)
        else:
            delay = round(delay_ms * fs_hz / 1000, 9)
        chunks = _apply_linear(chunks, linear, delay, n_samples, chunk)
    meter = ChangeMeter(fs_hz)
    visible = excerpt.noticeable_amplitude if excerpt else 0
    return FilteredChunks(
        chunks=_metered(
            chunks, partial(read_samples, original or channel, settings.excerpt), meter
        ),
        delay_ms=1000 * delay / fs_hz,
        notes=(*design.notes, *_harm_notes(settings, design, excerpt)),
        meter=meter,
        hum=lambda: filter_report(meter, settings.method.mains, visible=visible),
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


def _harm_notes(settings: Settings, design: Design, excerpt: Reference | None) -> list[str]:
    if not (excerpt and excerpt.beats):
        return ["No heartbeat was found, but the record was filtered all the same."]
    if linear_part(design) and settings.method.delay != "none":
        # A filter may be longer than the excerpt, and yet fit the record.
        with suppress(InputError):
            if (distortion := run(settings, excerpt, design).harm) >= BADLY_DISTORTED:
                note = f"This filter badly distorts the ECG (ε {epsilon(distortion)})."
                if isinstance(settings.family, NoFilter):
                    return [f"{note} Choose a lower high-pass or a higher low-pass."]
                return [
                    f"{note} Against hum, use clean; or ask sweep for the gentlest notch that is "
                    "enough."
                ]
    return []


def _metered(chunks: Iterator[Floats], read: Reader, meter: ChangeMeter) -> Iterator[Floats]:
    start = 0
    for chunk in chunks:
        meter.add(read(start, start + chunk.size), chunk)
        start += chunk.size
        yield chunk


def _delay(method: str, design: Design, excerpt: Reference | None) -> float:
    if excerpt is None:
        return 0.0 if method == "none" else design.exact_delay or 0.0
    return measure_delay(method, design, excerpt, excerpt.signal)[0]
