"""The public names of `ecgweb.hum`, as docs/hum-tracker.md lists them."""

from ecgweb.hum.chunks import stream_without_hum
from ecgweb.hum.cleaning import CleaningReport, LeadCleaning, clean_lead
from ecgweb.hum.detection import FoundHum, find_hum
from ecgweb.hum.limits import require_trackable
from ecgweb.hum.meter import Line, LineChange, LineMeter, compare_lines, measure_lines
from ecgweb.hum.tracker.estimate import track_hum
from ecgweb.hum.tracker.track import HumTrack

__all__ = [
    "CleaningReport",
    "FoundHum",
    "HumTrack",
    "LeadCleaning",
    "Line",
    "LineChange",
    "LineMeter",
    "clean_lead",
    "compare_lines",
    "find_hum",
    "measure_lines",
    "require_trackable",
    "stream_without_hum",
    "track_hum",
]
