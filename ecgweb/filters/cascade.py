"""A family's filter with a high-pass before it and a low-pass after it, as one design."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from ecgweb.arrays import Complexes, Floats
from ecgweb.filters.chunked import filter_in_chunks
from ecgweb.filters.design import Adaptive, Design, Fact, Sketch
from ecgweb.filters.linear import Fir, Iir, Linear, stability_fact


@dataclass(frozen=True, kw_only=True, eq=False)
class Cascade(Linear):
    """Linear filters in series: at least one IIR, and at most one FIR."""

    members: tuple[Iir | Fir, ...]

    @property
    def parts(self) -> tuple[Iir | Fir, ...]:
        return self.members

    @property
    def order(self) -> int:
        return sum(part.order for part in self.parts)

    @property
    def memory(self) -> int:
        return sum(part.memory for part in self.parts)

    @property
    def exact_delay(self) -> float | None:
        return 0.0 if self.zero_phase else None

    def apply(self, signal: Floats) -> Floats:
        # Apply each part separately, since each pads the ends of the signal in its own way.
        return reduce(lambda filtered, part: part.apply(filtered), self.parts, signal)

    def forward(self, signal: Floats) -> Floats:
        return reduce(lambda filtered, part: part.forward(filtered), self.parts, signal)

    def forward_response(self, frequencies_hz: Floats) -> Complexes:
        return np.asarray(np.prod([p.forward_response(frequencies_hz) for p in self.parts], axis=0))

    def zeros_and_poles(self) -> tuple[Complexes, Complexes]:
        zeros, poles = zip(*(part.zeros_and_poles() for part in self.parts), strict=True)
        return np.concatenate(zeros), np.concatenate(poles)

    @property
    def adapts(self) -> bool:
        return any(part.adapts for part in self.parts)

    def sketch_on(self, signal: Floats, start_s: float, unit: str) -> tuple[Sketch, ...]:
        sketches: list[Sketch] = []
        for part in self.parts:
            sketches += part.sketch_on(signal, start_s, unit)
            signal = part.apply(signal)
        return tuple(sketches)

    def require_length(self, n_samples: int) -> None:
        for part in self.parts:
            part.require_length(n_samples)

    def report(self) -> tuple[Fact, ...]:
        radius = max(part.pole_radius for part in self.parts if isinstance(part, Iir))
        return (*super().report(), stability_fact(radius))


def in_series(*parts: Iir | Fir) -> Iir | Fir | Cascade:
    """Return the parts as one design. They must share a rate, a phase mode and a word length."""
    if len(parts) == 1:
        return parts[0]
    return Cascade(
        fs_hz=parts[0].fs_hz,
        zero_phase=parts[0].zero_phase,
        word=parts[0].word,
        members=parts,
        facts=tuple(fact for part in parts for fact in part.facts),
        notes=tuple(note for part in parts for note in part.notes),
        remedies=tuple(remedy for part in parts for remedy in part.remedies),
        sketch=partial(_sketches, parts),
        features_hz=tuple(feature for part in parts for feature in part.features_hz),
        highpass_hz=parts[0].highpass_hz,
    )


def _sketches(parts: tuple[Iir | Fir, ...]) -> tuple[Sketch, ...]:
    return tuple(sketch for part in parts for sketch in part.sketch())


@dataclass(frozen=True, kw_only=True, eq=False)
class AdaptiveCascade(Adaptive):
    """An adaptive filter, then the high-pass and low-pass, which would weaken the hum it tracks."""

    adaptive: Adaptive
    stages: Linear

    @property
    def exact_delay(self) -> float | None:
        adaptive_delay, stages_delay = self.adaptive.exact_delay, self.stages.exact_delay
        return (
            None
            if adaptive_delay is None or stages_delay is None
            else adaptive_delay + stages_delay
        )

    @property
    def passes_clean_signal(self) -> bool:
        return self.adaptive.passes_clean_signal

    @property
    def is_causal(self) -> bool:
        return self.adaptive.is_causal and self.stages.is_causal

    def apply(self, signal: Floats) -> Floats:
        return self.stages.apply(self.adaptive.apply(signal))

    def stream(self, read: Callable[[int, int], Floats], n_samples: int) -> Iterator[Floats]:
        chunks = self.adaptive.stream(read, n_samples)
        return filter_in_chunks(chunks, self.stages.apply, margin=self.stages.memory)

    def sketch_on(self, signal: Floats, start_s: float, unit: str) -> tuple[Sketch, ...]:
        return self.adaptive.sketch_on(signal, start_s, unit)

    def require_length(self, n_samples: int) -> None:
        self.adaptive.require_length(n_samples)

    def report(self) -> tuple[Fact, ...]:
        stage_facts = (
            ("Stages run" if label == "Runs" else label, value)
            for label, value in self.stages.report()
        )
        return (*self.adaptive.report(), *stage_facts)


def linear_part(design: Design) -> Linear | None:
    """Return what has a fixed response: a linear filter, or the stages after an adaptive one."""
    if isinstance(design, AdaptiveCascade):
        return design.stages
    return design if isinstance(design, Linear) else None


def adaptive_part(design: Design) -> Design:
    """Return the design without any stages that follow an adaptive filter."""
    return design.adaptive if isinstance(design, AdaptiveCascade) else design
