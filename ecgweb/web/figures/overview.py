"""A thumbnail of a whole record for the timeline, as an SVG, which is lighter than a graph."""

from urllib.parse import quote

import numpy as np

from ecgweb.budget import check_budget
from ecgweb.records.channel import Channel
from ecgweb.web.figures import style

_COLUMNS = 240
_HEIGHT = 40
# Only this much of each column is read, so that a day's record is not read whole.
_LONGEST_COLUMN_S = 3
# A typical column takes this share of the height, which leaves room for artefacts to stand out.
_TYPICAL_HEIGHT_SHARE = 0.45


def overview_image(channel: Channel, fs_hz: float) -> str:
    """Return an SVG data URL with a bar from minimum to maximum per column. Gaps are blank."""
    edges = np.unique(np.linspace(0, channel.n_samples, _COLUMNS + 1).astype(int)).tolist()
    longest = round(_LONGEST_COLUMN_S * fs_hz)
    extremes = np.empty((len(edges) - 1, 2))
    for column, start in enumerate(edges[:-1]):
        check_budget()
        samples = channel.read(start, min(edges[column + 1], start + longest))
        extremes[column] = np.fmin.reduce(samples), np.fmax.reduce(samples)
    known = np.flatnonzero(np.isfinite(extremes).all(axis=1))
    path = ""
    if known.size:
        low, high = np.quantile(extremes[known, 0], 0.25), np.quantile(extremes[known, 1], 0.75)
        above = _TYPICAL_HEIGHT_SHARE * (extremes[known] - (low + high) / 2) / ((high - low) or 1)
        rows = np.clip(np.rint(_HEIGHT * (0.5 - above)), 0, _HEIGHT - 1).astype(int)
        path = "".join(f"M{x} {y[0] + 1}V{y[1]}" for x, y in zip(known, rows, strict=True))
    image = (
        f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='-.5 0 {len(extremes)} {_HEIGHT}' "
        f"preserveAspectRatio='none'><path stroke='{style.REFERENCE}' d='{path}'/></svg>"
    )
    return "data:image/svg+xml," + quote(image, safe=" '/=:")
