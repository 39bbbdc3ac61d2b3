"""Coefficients as they were understood, in SciPy's signs."""

from dataclasses import dataclass, field

from ecgweb.settings.kinds import write


@dataclass(frozen=True)
class Pasted:
    """What one box or argument held. An export may fill several of these at once."""

    # Six numbers for each section, one section after another.
    sos: tuple[float, ...] = ()
    b: tuple[float, ...] = ()
    a: tuple[float, ...] = ()
    # The rate that the text says they were made for.
    fs_hz: float | None = None
    # The setting that it was given as.
    setting: str = "sos"
    # What was assumed in reading it.
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __str__(self) -> str:
        """Return the shortest text that reads back as this, for a link."""
        named = {"sos": self.sos, "b": self.b, "a": self.a, "fs": self.fs_hz}
        given = {name: write(value) for name, value in named.items() if value}
        if list(given) == [self.setting]:
            return given[self.setting]
        return ";".join(f"{name}={text}" for name, text in given.items())
