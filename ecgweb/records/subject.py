"""The species, mains and simulation flag, as headers state them."""

import re
from dataclasses import dataclass
from typing import Self

_SPECIES = "human|rat|mouse|rabbit|dog"


@dataclass(frozen=True, kw_only=True)
class Subject:
    """The only things about a recording's subject that are ever taken from a header."""

    species: str | None = None
    mains_hz: float | None = None
    simulated: bool = False

    @classmethod
    def stated_in(cls, text: str) -> Self:
        """Return what a header's text states, in pairs such as `species: rat`."""

        def value(key: str, values: str) -> str | None:
            match = re.search(rf"(?i)\b(?:{key})\b[>\"]?[ \t:=,;\"]+({values})\b", text)
            return match[1].lower() if match else None

        mains = value("mains", "50|60")
        return cls(
            species=value("species|mammal", _SPECIES),
            mains_hz=float(mains) if mains else None,
            simulated=bool(value("simulated", "yes|true")),
        )

    def written(self, separator: str) -> list[str]:
        """Return pairs that `stated_in` reads back."""
        facts = {
            "species": self.species,
            "mains": self.mains_hz and f"{self.mains_hz:g}",
            "simulated": self.simulated and "yes",
        }
        return [f"{key}{separator}{value}" for key, value in facts.items() if value]
