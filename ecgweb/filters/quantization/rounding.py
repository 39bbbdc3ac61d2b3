"""Round a design's coefficients to a word, and offer what works where that word will not do."""

from dataclasses import replace

from ecgweb.errors import InputError, Remedy
from ecgweb.filters.cascade import AdaptiveCascade
from ecgweb.filters.design import Design
from ecgweb.filters.linear import Linear
from ecgweb.filters.quantization.alternatives import with_lower_orders, with_other_word
from ecgweb.filters.quantization.build import Build, RuinedByRoundingError
from ecgweb.filters.quantization.report import described
from ecgweb.filters.quantization.stored import WORDS


def rounded(design: Design, word: str) -> Design:
    """Return the design as that word holds it. Its `exact` is the design that was given."""
    if word == "double":
        return design
    if isinstance(design, Linear):
        return rounded_linear(design, word)
    if isinstance(design, AdaptiveCascade):
        stages = rounded_linear(design.stages, word)
        note = f"Only the high-pass and low-pass were rounded to {WORDS[word]}."
        return replace(
            design,
            stages=stages,
            notes=(*design.notes, note, *stages.notes),
            remedies=(*design.remedies, *stages.remedies),
        )
    note = "The setting word was ignored, because this filter has no coefficients to round."
    return replace(design, notes=(*design.notes, note))


def rounded_linear(exact: Linear, word: str) -> Linear:
    """Return a linear design in a word other than double, with remedies if it does not hold."""
    try:
        build = Build.of(exact, word)
    except RuinedByRoundingError as fault:
        raise _refusal(exact, word, str(fault)) from None
    design = described(build, exact)
    if build.holds:
        return design
    problem = (
        f"{WORDS[word]} cannot hold this filter at {exact.fs_hz:g} Hz: {build.cost_in_words()}."
    )
    alternatives = (with_lower_orders(exact, word), with_other_word(exact, word))
    first, *others = (each for each in alternatives if each)
    remedies = (
        Remedy(f"{problem} {first.outcome}", first.label, first.changes),
        *(Remedy(each.outcome, each.label, each.changes) for each in others),
    )
    return replace(design, remedies=(*remedies, *design.remedies))


def _refusal(exact: Linear, word: str, fault: str) -> InputError:
    problem = f"Rounded to {WORDS[word]}, this filter {fault} at {exact.fs_hz:g} Hz."
    other_word, lower_orders = with_other_word(exact, word), with_lower_orders(exact, word)
    otherwise = "use a lower sampling rate, a wider notch or a higher cutoff"
    if lower_orders:
        otherwise = " and ".join(f"{name} to {to}" for name, to in lower_orders.changes.items())
    offer = lower_orders or other_word
    return InputError(
        f"{problem} Set the word to {other_word.changes['word']}, or {otherwise}.",
        setting="word",
        remedy=Remedy(f"{problem} {offer.outcome}", offer.label, offer.changes),
    )
