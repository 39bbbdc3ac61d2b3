"""What recomputing a paper gives: plain values that can be cached, printed or drawn."""

from dataclasses import dataclass
from typing import Literal

from ecgweb.arrays import Floats

# The settings that open an experiment in Explore, as text for a link.
Written = dict[str, str]


@dataclass(frozen=True)
class Paper:
    """A paper's citation and summary, as the Papers page shows them."""

    key: str
    title: str
    citation: str
    summary: str
    # What a reader must know before comparing our figures with the paper's.
    caveat: str


@dataclass(frozen=True)
class Row:
    """One row of a table. Its values are all published or all computed, never a mixture."""

    source: Literal["published", "computed"]
    label: str
    values: tuple[float | None, ...]
    format_spec: str
    # For each value, the settings that reproduce it in Explore. Empty if Explore cannot show them.
    settings: tuple[Written, ...] = ()

    def texts(self) -> list[str]:
        """Return the values formatted for display."""
        return [
            "" if value is None else format(value, f"z{self.format_spec}").replace("-", "−")
            for value in self.values
        ]


@dataclass(frozen=True)
class Table:
    """A table of published and computed values."""

    title: str
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    note: str = ""


@dataclass(frozen=True)
class Claim:
    """Something that a paper asserts, judged by a stated test on computed figures."""

    statement: str
    holds: bool
    evidence: str
    # Where a claim that fails as it is worded does hold, such as "from Q = 5".
    holds_in_part: str = ""

    @property
    def verdict(self) -> str:
        if self.holds_in_part:
            return f"Holds {self.holds_in_part}"
        return "Holds" if self.holds else "Does not hold"


@dataclass(frozen=True, eq=False)
class Trace:
    """One curve of a `Plot`."""

    name: str
    x: Floats
    y: Floats
    # The signal's role, which has a fixed colour, or an index into the palette for series.
    colour: Literal["reference", "input", "output"] | int
    style: Literal["line", "dashed", "dots"] = "line"


@dataclass(frozen=True, kw_only=True)
class Plot:
    """The data and labels of one figure, with links that open its experiments in Explore."""

    title: str
    caption: str
    x_label: str
    y_label: str
    traces: tuple[Trace, ...]
    # Each link's label, and its settings.
    links: dict[str, Written]
    # Strips are stacked, each on a baseline of its own but all to one scale.
    layout: Literal["plain", "strips", "log"] = "plain"


@dataclass(frozen=True, kw_only=True)
class Findings:
    """All the tables, plots and claims of one paper."""

    tables: tuple[Table, ...]
    plots: tuple[Plot, ...]
    claims: tuple[Claim, ...] = ()
