"""The median beat's intervals and heights as a table, as sentences and as JSON."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ecgweb.analysis.intervals import BeatComparison, MeasuredBeat
from ecgweb.analysis.species import Species
from ecgweb.formatting import fixed, joined, signed

NOT_MEASURED = "not measured"
BLURRED_NOTE = "Hum blurs the marks before cleaning, so a change need not be harm."
# A change is pointed out from these sizes on. For an interval that is two samples at 500 Hz, for a
# human; for a height, a quarter of a millimetre on ECG paper, and a twentieth of the wave.
_NOTABLE_HUMAN_MS = 4.0
_LEAST_NOTABLE_MS = 1.0
_NOTABLE_UV = 25.0
_NOTABLE_SHARE = 0.05


@dataclass(frozen=True)
class Quantity:
    """One row of the table. `read` gives seconds for an interval, and the signal's unit if not."""

    key: str
    label: str
    read: Callable[[MeasuredBeat], float | None]

    @property
    def is_interval(self) -> bool:
        return self.key.endswith("_ms")

    @property
    def unit(self) -> str:
        return "ms" if self.is_interval else "µV"

    def value(self, beat: MeasuredBeat | None, units: str | None) -> float | None:
        """Return it in ms or µV; None if it was not measured, or its unit is no voltage."""
        value = self.read(beat) if beat and (self.is_interval or units == "mV") else None
        return None if value is None else 1000 * value

    def change(self, measured: BeatComparison | None, units: str | None) -> float | None:
        """Return after less before, in ms or µV; None unless both have a value."""
        if measured is None:
            return None
        before, after = self.value(measured.before, units), self.value(measured.after, units)
        return None if before is None or after is None else after - before


QUANTITIES = {
    quantity.key: quantity
    for quantity in (
        Quantity("pr_ms", "PR", lambda beat: beat.pr_s),
        Quantity("qrs_ms", "QRS", lambda beat: beat.qrs_s),
        Quantity("qt_ms", "QT", lambda beat: beat.qt_s),
        Quantity("p_uv", "P", lambda beat: beat.p_height),
        Quantity("r_uv", "R", lambda beat: beat.r_height),
        Quantity("t_uv", "T", lambda beat: beat.t_height),
        Quantity("st_uv", "ST", lambda beat: beat.st_level),
    )
}
INTERVALS = tuple(quantity for quantity in QUANTITIES.values() if quantity.is_interval)


@dataclass(frozen=True)
class Row:
    """One quantity in words. The change is empty unless both sides were measured."""

    label: str
    unit: str
    before: str
    after: str
    change: str
    notable: bool


def beat_to_dict(
    measured: BeatComparison | None, units: str | None
) -> dict[str, dict[str, float | None]]:
    """Return the JSON of `beat`. Every key is there, with None for what was not measured."""
    before, after = (measured.before, measured.after) if measured else (None, None)
    return {
        side: {key: quantity.value(beat, units) for key, quantity in QUANTITIES.items()}
        for side, beat in (("before", before), ("after", after))
    }


def table_rows(measured: BeatComparison, units: str | None) -> list[Row]:
    """Return the table. Without a unit of voltage, heights are in the file's own unit."""
    return [_row(quantity, measured, units) for quantity in QUANTITIES.values()]


def table_lines(measured: BeatComparison | None, units: str | None) -> list[str]:
    """Return the table as aligned lines of text, for the command line."""
    if measured is None:
        return []
    cells = [("Median beat", "before", "after", "change")]
    cells += [
        (f"{row.label} ({row.unit})", row.before, row.after, row.change)
        for row in table_rows(measured, units)
    ]
    width = 2 + max(len(cell) for row in cells for cell in row[1:])
    return [
        (f"{label:<12}" + "".join(cell.rjust(width) for cell in others)).rstrip()
        for label, *others in cells
    ]


def method_note(species: Species) -> str:
    """Return what a reader must know of the marks on this species."""
    if species.has_st_segment:
        return f"Heights are above the PR level. ST is read {1000 * species.st_s:g} ms after R."
    return (
        f"A {species.name} has no flat ST: QT ends where the T wave's slow tail levels out, "
        f"and ST is the T wave {1000 * species.st_s:g} ms after R."
    )


def interval_verdict(leads: Mapping[str, BeatComparison | None], *, only_hum: bool = False) -> str:
    """Return one sentence on whether the PR, QRS or QT changed, in any of these named leads.

    If `only_hum` was removed, the sentence says so where the hum itself can explain a change.
    """
    measured = {name: each for name, each in leads.items() if each}
    changes = [
        (abs(change), change, quantity, name)
        for name, each in measured.items()
        for quantity in INTERVALS
        if (change := quantity.change(each, None)) is not None
    ]
    lost = [
        (quantity, name)
        for name, each in measured.items()
        for quantity in INTERVALS
        if (quantity.read(each.before) is None) != (quantity.read(each.after) is None)
    ]
    if not changes:
        return "No interval could be measured." if measured else "No heartbeat was found."

    def where(name: str) -> str:
        return f" in {name}" if len(leads) > 1 else ""

    size, change, quantity, name = max(changes, key=lambda each: each[0])
    if size >= _notable_ms(measured[name].species):
        amount = signed(change, "ms", plus=True)
        said = f"The interval that changed most is {quantity.label}{where(name)}, by {amount}"
        if only_hum and measured[name].is_blurred:
            said += ", where the hum had blurred the marks"
    else:
        labels = dict.fromkeys(each[2].label for each in changes)
        said = f"No {joined(labels, 'or')} changed by more than {max(size, 0.1):.1f} ms"
    if lost:
        said += f"; {lost[0][0].label}{where(lost[0][1])} could not be compared"
    return f"{said}."


def height_verdict(leads: Mapping[str, tuple[BeatComparison | None, str | None]]) -> str:
    """Return a sentence on the largest notable change of height, from each beat and unit."""
    changes = [
        (abs(change), change, quantity.label, name)
        for name, (measured, units) in leads.items()
        for quantity in QUANTITIES.values()
        if measured and not quantity.is_interval and _row(quantity, measured, units).notable
        if (change := quantity.change(measured, units)) is not None
    ]
    if not changes:
        return ""
    _, change, label, name = max(changes)
    where = f" in {name}" if len(leads) > 1 else ""
    return f"The height of {label}{where} changed by {signed(change, 'µV', plus=True)}."


def _row(quantity: Quantity, measured: BeatComparison, units: str | None) -> Row:
    sides = quantity.read(measured.before), quantity.read(measured.after)
    if quantity.is_interval:
        unit, factor, places = "ms", 1000, 0 if measured.species.has_st_segment else 1
        least = _notable_ms(measured.species)
    elif units == "mV":
        unit, factor, places = "µV", 1000, 0
        least = max(_NOTABLE_UV, _NOTABLE_SHARE * 1000 * abs(sides[0] or 0))
    else:
        r_height = abs(measured.before.r_height)
        unit, factor, places = "a.u.", 1, _places_for_three_digits(r_height)
        least = _NOTABLE_SHARE * r_height
    before, after = (None if side is None else factor * side for side in sides)
    change = None if before is None or after is None else after - before
    return Row(
        label=quantity.label,
        unit=unit,
        before=_number(before, places),
        after=_number(after, places),
        change="" if change is None else _number(change, places, plus=True),
        notable=before != after if change is None else abs(change) >= least,
    )


def _notable_ms(species: Species) -> float:
    return max(_NOTABLE_HUMAN_MS * species.time_scale, _LEAST_NOTABLE_MS)


def _places_for_three_digits(size: float) -> int:
    return max(0, 2 - int(f"{size:e}".partition("e")[2]))


def _number(value: float | None, places: int, *, plus: bool = False) -> str:
    return NOT_MEASURED if value is None else fixed(value, places, plus=plus)
