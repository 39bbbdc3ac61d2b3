"""The table of filter families. A new family is one file, and one line here."""

from ecgweb.filters.custom import Custom
from ecgweb.filters.design import Family
from ecgweb.filters.fir_notch import FirNotch
from ecgweb.filters.fuzzy import Fuzzy
from ecgweb.filters.hum_canceller import HumCanceller
from ecgweb.filters.hum_tracker import HumTracker
from ecgweb.filters.iir_notch import IirNotch
from ecgweb.filters.lms import Lms
from ecgweb.filters.lowpass import Butterworth, Chebyshev, Elliptic
from ecgweb.filters.moving_average import MovingAverage
from ecgweb.filters.no_filter import NoFilter
from ecgweb.filters.savgol import SavitzkyGolay

# By purpose, as the page lists them.
PURPOSES: dict[str, tuple[type[Family], ...]] = {
    "Block the hum's frequency": (
        IirNotch,
        FirNotch,
        MovingAverage,
        SavitzkyGolay,
    ),
    "Follow the hum and subtract it": (
        Lms,
        HumCanceller,
        HumTracker,
    ),
    "Cut high-frequency noise": (
        Butterworth,
        Chebyshev,
        Elliptic,
        Fuzzy,
    ),
    "Other": (
        Custom,
        NoFilter,
    ),
}

FAMILIES = {family.name: family for families in PURPOSES.values() for family in families}
