"""A whole lead's hum before and after a filter, in figures and in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ecgweb.hum.cleaning import CleaningReport
from ecgweb.hum.meter import LineChange, LineMeter, compare_lines

# A line that keeps more than this share of its size has not been removed.
_MUCH_LEFT = 0.2
# Lines nearer than this are one, which is a multiple of both mains or has folded onto one.
_SAME_LINE_HZ = 1.5
_MOST_STRETCHES_NAMED = 6


@dataclass(frozen=True, kw_only=True)
class HumReport:
    """What became of a lead's hum, which is known once all of it has been filtered."""

    lines: tuple[LineChange, ...]
    notes: tuple[str, ...]
    before: LineMeter
    after: LineMeter
    cleaning: CleaningReport | None


def hum_report(
    before: LineMeter,
    after: LineMeter,
    mains_hz: int,
    *,
    least: float,
    cleaning: CleaningReport | None,
) -> HumReport:
    """Compare the lines of both mains. A plain filter may leave those smaller than `least`."""
    tracked = [line.before.harmonic for line in cleaning.lines] if cleaning else []
    lines = [*compare_lines(before, after, mains_hz, also=tracked)]
    lines += [
        other
        for other in compare_lines(before, after, 110 - mains_hz)
        if all(abs(_hz(other) - _hz(line)) > _SAME_LINE_HZ for line in lines)
    ]
    lines.sort(key=_hz)
    notes = _cleaning_notes(lines, cleaning) if cleaning else _filtering_notes(lines, least)
    return HumReport(
        lines=tuple(lines), notes=tuple(notes), before=before, after=after, cleaning=cleaning
    )


def _filtering_notes(lines: Sequence[LineChange], least: float) -> Iterator[str]:
    left = [
        f"{_hz(line):.0f}"
        for line in lines
        if line.remains and line.after.amplitude > max(_MUCH_LEFT * line.before.amplitude, least)
    ]
    if left:
        yield (
            f"Much of the hum is left, at {', '.join(left)} Hz. Use clean, which finds and "
            "removes every line; or give a notch these centers."
        )


def _cleaning_notes(lines: Sequence[LineChange], cleaning: CleaningReport) -> Iterator[str]:
    if cleaning.notched:
        yield f"Hum that the tracker could not follow was notched in {_times(cleaning.notched)}."
    if cleaning.uncleaned:
        yield f"Hum is still plain in {_times(cleaning.uncleaned)}."
    if left := [line for line in lines if line.remains]:
        heights = ", ".join(f"{_hz(line):.0f} Hz by {line.after.height_db:.0f} dB" for line in left)
        yield f"Some lines still stand above the spectrum beside them: {heights}."


def _times(stretches: Sequence[tuple[float, float]]) -> str:
    named = [f"{start:.0f} to {end:.0f} s" for start, end in stretches[:_MOST_STRETCHES_NAMED]]
    others = len(stretches) - len(named)
    return ", ".join(named) + (f" and {others} more stretches" if others else "")


def _hz(line: LineChange) -> float:
    return line.before.frequency_hz
