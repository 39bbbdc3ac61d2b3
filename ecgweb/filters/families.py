"""The table of filter families. A new family is one file, and one line here."""

from ecgweb.filters.design import Family
from ecgweb.filters.fir_notch import FirNotch
from ecgweb.filters.fuzzy import Fuzzy
from ecgweb.filters.hum_canceller import HumCanceller
from ecgweb.filters.hum_tracker import HumTracker
from ecgweb.filters.iir_notch import IirNotch
from ecgweb.filters.lowpass import Butterworth, Chebyshev, Elliptic
from ecgweb.filters.no_filter import NoFilter
from ecgweb.filters.savgol import SavitzkyGolay

_TABLE: tuple[type[Family], ...] = (
    IirNotch,
    FirNotch,
    SavitzkyGolay,
    Fuzzy,
    Butterworth,
    Chebyshev,
    Elliptic,
    HumTracker,
    HumCanceller,
    NoFilter,
)

FAMILIES = {family.name: family for family in _TABLE}
