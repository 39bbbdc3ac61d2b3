"""The requirements that a recommended hum filter must meet."""

from dataclasses import dataclass

from ecgweb.experiment.settings import Method
from ecgweb.hum.mains import GRID_TOLERANCE_HZ, MAINS_TOLERANCE
from ecgweb.settings.declaring import Group, Shortcut, Values, declare
from ecgweb.settings.kinds import Number, Numbers


def _papers_tolerance(present: Values) -> Values:
    """Set `tolerance` to the paper's ±5% of the mains frequency."""
    return {"tolerance": round(MAINS_TOLERANCE * Method.read(present).mains, 6)}


@dataclass(frozen=True)
class Goal(Group):
    """The settings of the trade-off: the rejection wanted, the mains tolerance, the delay limit."""

    rejection: float = declare(
        20.0,
        Number(1, 100, "dB"),
        "Rejection wanted",
        "How far the hum must fall: 20 dB leaves a tenth of it, and 40 dB a hundredth.",
    )
    tolerance: float = declare(
        GRID_TOLERANCE_HZ,
        Number(0, 6, "Hz"),
        "Mains may stray",
        "Rejection counts at its worst within this distance of the mains, and a multiple of it for "
        "each harmonic.",
        shortcuts=(
            Shortcut.to("Healthy grid", tolerance=GRID_TOLERANCE_HZ),
            Shortcut("±5%, as in the paper", _papers_tolerance),
        ),
    )
    max_delay: float = declare(
        50.0,
        Number(0, 10_000, "ms"),
        "Delay allowed",
        "The most that a causal filter may lag; the default suits a live monitor.",
    )
    strips: tuple[float, ...] = declare(
        (1.0, 5.0, 10.0),
        Numbers(Number(1, 100), most=5),
        "Qs to stack",
        "Each of these Qs gets a strip above the original.",
    )
