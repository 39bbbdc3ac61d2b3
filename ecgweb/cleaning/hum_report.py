"""What a filter took from a whole lead, and what it left, in figures and in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ecgweb.cleaning.other_tones import OtherTone, other_tones
from ecgweb.hum.cleaning import CleaningReport
from ecgweb.hum.doubtful import DoubtfulStretch, Reason, doubtful_notes
from ecgweb.hum.mains import other_mains_hz
from ecgweb.hum.meter import ChangeMeter, LineChange, LineMeter, compare_lines
from ecgweb.hum.spectrum import BACKGROUND_HZ
from ecgweb.hum.tones import find_tones
from ecgweb.levels import MUCH_LEFT


@dataclass(frozen=True, kw_only=True)
class HumReport:
    """What became of a lead. Sizes are in its unit, and times from the recording's start."""

    lines: tuple[LineChange, ...]
    # Of the input less the output.
    removed_rms: float
    removed_peak: float
    doubtful: tuple[DoubtfulStretch, ...] = ()
    other_tones: tuple[OtherTone, ...] = ()
    # On all but the other tones, whose remedy each interface words in its own way.
    notes: tuple[str, ...]
    before: LineMeter
    after: LineMeter
    # The tracker's own part, if it ran.
    cleaning: CleaningReport | None = None


def filter_report(meter: ChangeMeter, mains_hz: int, *, visible: float) -> HumReport:
    """Compare the lines of both mains. A filter may leave those smaller than `visible`."""
    lines = [*compare_lines(meter.before, meter.after, mains_hz)]
    lines += [
        other
        for other in compare_lines(meter.before, meter.after, other_mains_hz(mains_hz))
        if not _is_among(_hz(other), lines)
    ]
    lines.sort(key=_hz)
    left = [
        f"{_hz(line):.0f}"
        for line in lines
        if line.remains and line.after.amplitude > max(MUCH_LEFT * line.before.amplitude, visible)
    ]
    note = (
        f"Much of the hum is left, at {', '.join(left)} Hz. Use clean, which finds and "
        "removes every line; or give a notch these centers."
    )
    return _report(meter, lines, [note] if left else [])


def cleaning_report(
    meter: ChangeMeter, cleaning: CleaningReport | None, start_s: float, *, has_stages: bool
) -> HumReport:
    """Report on a lead that the tracker cleaned, or would have cleaned at a higher rate."""
    lines = cleaning.lines if cleaning else ()
    output = meter.after.spectrum()
    tones = cleaning.tones if cleaning and not has_stages else find_tones(output) if output else ()
    reasons = {each.reason for each in cleaning.doubtful} if cleaning else set()
    if cleaning:
        cleaning = replace(cleaning, doubtful=tuple(x.shifted(start_s) for x in cleaning.doubtful))
    return replace(
        _report(meter, lines, list(_cleaning_notes(cleaning)) if cleaning else []),
        doubtful=cleaning.doubtful if cleaning else (),
        other_tones=other_tones(
            tones,
            meter.after.fs_hz,
            hum_lines_hz=[_hz(line) for line in lines],
            may_be_rhythm=bool(reasons & {Reason.BEATS_STOP, Reason.PULSE_TRAIN}),
        ),
        cleaning=cleaning,
    )


def _report(meter: ChangeMeter, lines: Sequence[LineChange], notes: Sequence[str]) -> HumReport:
    return HumReport(
        lines=tuple(lines),
        removed_rms=meter.removed_rms,
        removed_peak=meter.removed_peak,
        notes=tuple(notes),
        before=meter.before,
        after=meter.after,
    )


def _cleaning_notes(cleaning: CleaningReport) -> Iterator[str]:
    yield from doubtful_notes(cleaning.doubtful)
    if cleaning.n_clipped:
        yield (
            f"{cleaning.n_clipped:,} samples are clipped at the amplifier's rail, and were left "
            "there. Their true values are unknown."
        )
    if left := [line for line in cleaning.lines if line.remains]:
        heights = ", ".join(f"{_hz(line):.0f} Hz by {line.after.height_db:.0f} dB" for line in left)
        yield f"Some lines still stand above the spectrum beside them: {heights}."


def _is_among(frequency_hz: float, lines: Sequence[LineChange]) -> bool:
    """Return whether a line lies at this frequency, as a multiple of both mains can."""
    return any(abs(frequency_hz - _hz(line)) <= BACKGROUND_HZ[0] for line in lines)


def _hz(line: LineChange) -> float:
    return line.before.frequency_hz
