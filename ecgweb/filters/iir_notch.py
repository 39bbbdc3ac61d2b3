"""Butterworth band-stop notches (Vale-Cardoso and Guimarães, 2010)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import signal as dsp

from ecgweb.filters.linear import Iir
from ecgweb.filters.notch import Notch, band_edges_hz, bands_in_words
from ecgweb.settings.declaring import declare
from ecgweb.settings.kinds import Choice


@dataclass(frozen=True)
class IirNotch(Notch):
    """One Butterworth band-stop for each centre, in series."""

    name = "iir-notch"
    label = "IIR notch"

    order: int = declare(
        2,
        Choice({order: str(order) for order in (2, 4, 6, 8)}),
        "Order",
        "The order of each notch: a higher one has steeper sides and rings for longer.",
        rare=True,
    )
    edges: str = declare(
        "paper",
        Choice({"paper": "Even, as in the paper", "centered": "Null on the centre"}),
        "Edges",
        "Edges spaced evenly about the centre put the null a little below it; "
        "centred ones put it exactly there.",
        rare=True,
    )

    def design(self, fs_hz: float, mains_hz: float) -> Iir:
        centers_hz, notes = self.usable_centers(fs_hz)
        bands_hz = [
            band_edges_hz(center_hz, self.q)
            if self.edges == "paper"
            else centered_edges_hz(center_hz, self.q, fs_hz)
            for center_hz in centers_hz
        ]
        sections = [
            dsp.butter(self.order // 2, band_hz, "bandstop", fs=fs_hz, output="sos")
            for band_hz in bands_hz
        ]
        nulls_hz = [null_hz(band_hz, fs_hz) for band_hz in bands_hz]
        return Iir(
            fs_hz=fs_hz,
            sos=np.vstack(sections),
            features_hz=tuple(
                (null, center_hz / self.q)
                for null, center_hz in zip(nulls_hz, centers_hz, strict=True)
            ),
            notes=notes,
            facts=(
                ("Type", f"Butterworth band-stop, order {self.order} per notch"),
                ("−3 dB edges", bands_in_words(bands_hz)),
                ("Null", ", ".join(f"{null:.2f}" for null in nulls_hz) + " Hz"),
            ),
        )


def null_hz(band_hz: tuple[float, float], fs_hz: float) -> float:
    """Return a bilinear band-stop's null frequency: the geometric mean of its warped edges."""
    low, high = (math.tan(math.pi * edge_hz / fs_hz) for edge_hz in band_hz)
    return math.atan(math.sqrt(low * high)) * fs_hz / math.pi


def centered_edges_hz(center_hz: float, q: float, fs_hz: float) -> tuple[float, float]:
    """Return edges centre/Q apart whose null is the centre: cos ω_mid = cos ω_0 · cos(Δω/2)."""
    radians_per_hz = 2 * math.pi / fs_hz
    half_width_hz = center_hz / q / 2
    cosine = math.cos(center_hz * radians_per_hz) * math.cos(half_width_hz * radians_per_hz)
    middle_hz = math.acos(cosine) / radians_per_hz
    return middle_hz - half_width_hz, middle_hz + half_width_hz
