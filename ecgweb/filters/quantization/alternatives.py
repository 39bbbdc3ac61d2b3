"""What to offer where a word cannot hold a design. Each offer is built and measured first."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

from ecgweb.filters.butterworth import Stage
from ecgweb.filters.cascade import in_series
from ecgweb.filters.linear import Fir, Iir, Linear
from ecgweb.filters.quantization.build import Build, RuinedByRoundingError
from ecgweb.filters.quantization.stored import WORDS

# The words to try in place of each, before falling back on double.
_OTHER_WORDS = {"q15": ("q31", "float"), "q31": ("float",), "float": ("q31",)}


@dataclass(frozen=True)
class Alternative:
    # One sentence on what it gives.
    outcome: str
    label: str
    changes: Mapping[str, str]


def with_lower_orders(exact: Linear, word: str) -> Alternative | None:
    """Return the highest orders of the high-pass and low-pass at which this word holds, if any."""
    for parts in _simpler_cascades(exact):
        if build := _holding(in_series(*parts), word):
            lowered = [
                part for part in parts if isinstance(part, Stage) and part not in exact.parts
            ]
            named = " and ".join(
                f"a {each.label.lower()} of order {each.order}" for each in lowered
            )
            return Alternative(
                f"With {named}, {build.cost_in_words()}.",
                "Use lower orders" if len(lowered) > 1 else f"Use order {lowered[0].order}",
                {f"{each.setting}_order": str(each.order) for each in lowered},
            )
    return None


def with_other_word(exact: Linear, word: str) -> Alternative:
    """Return the next word that holds the design. Double always does."""
    for other in _OTHER_WORDS[word]:
        if build := _holding(exact, other):
            name = WORDS[other]
            return Alternative(
                f"{name} holds it: {build.cost_in_words()}.", f"Use {name}", {"word": other}
            )
    return Alternative("This design needs double precision.", "Use Double", {"word": "double"})


def _simpler_cascades(exact: Linear) -> Iterator[tuple[Iir | Fir, ...]]:
    """Yield the design's parts with lower orders for its stages, the least changed first."""
    choices: list[list[Iir | Fir]] = []
    for part in exact.parts:
        choices.append([part])
        if isinstance(part, Stage):
            choices[-1] += [part.at_order(order) for order in part.orders if order < part.order]
    cascades = sorted(product(*choices), key=lambda parts: -sum(part.order for part in parts))
    yield from cascades[1:]


def _holding(exact: Linear, word: str) -> Build | None:
    with suppress(RuinedByRoundingError):
        if (build := Build.of(exact, word)).holds:
            return build
    return None
