"""Lay channels of several rates side by side, a whole number of samples of each in a frame."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.budget import check_budget
from ecgweb.records.channel import Channel
from ecgweb.records.writers.description import Description, listed
from ecgweb.records.writers.extent import block_samples

_LONGEST_FRAME_S = 60


@dataclass(frozen=True, kw_only=True)
class Frames:
    """The channels that fit one frame rate, and how many samples each has in a frame."""

    rate_hz: float
    channels: tuple[Channel, ...]
    per_frame: tuple[int, ...]
    left_out: tuple[Channel, ...]

    @classmethod
    def of(cls, description: Description, *, one_rate: bool = False) -> Self:
        """Take every channel whose rate fits the lead's."""
        lead_hz = description.lead.fs_hz
        assert lead_hz
        longest = 1 if one_rate else math.ceil(_LONGEST_FRAME_S * lead_hz)
        lead_samples, ratios, left_out = 1, [], []
        for channel in description.channels:
            exact = (channel.fs_hz or 0) / lead_hz
            ratio = Fraction(exact).limit_denominator(longest)
            fits = exact and math.isclose(ratio, exact, rel_tol=1e-9)
            needed = math.lcm(lead_samples, ratio.denominator)
            if fits and needed <= longest and (ratio == 1 or not one_rate):
                lead_samples = needed
                ratios.append((channel, ratio))
            else:
                left_out.append(channel)
        return cls(
            rate_hz=lead_hz / lead_samples,
            channels=tuple(channel for channel, _ in ratios),
            per_frame=tuple(int(ratio * lead_samples) for _, ratio in ratios),
            left_out=tuple(left_out),
        )

    @property
    def lengths(self) -> list[float]:
        """Each channel's length in frames."""
        pairs = zip(self.channels, self.per_frame, strict=True)
        return [channel.n_samples / per_frame for channel, per_frame in pairs]

    @property
    def count(self) -> int:
        return math.ceil(max(self.lengths))

    def notes(self, remedy: str = "") -> list[str]:
        pairs, count = zip(self.channels, self.lengths, strict=True), self.count
        short = [channel for channel, length in pairs if length <= count - 1]
        notes = (
            [f"Filled up with missing samples, for being shorter: {listed(short)}."]
            if short
            else []
        )
        if self.left_out:
            notes.append(
                "Left out, because this format cannot hold their rates beside the ECG's: "
                f"{listed(self.left_out)}.{remedy}"
            )
        return notes

    def blocks(
        self, frames_a_row: int = 1, first_frame: float = 0, n_rows: int | None = None
    ) -> Iterator[Sequence[Floats]]:
        """Yield a stretch of each channel, in rows of `frames_a_row` frames; NaN past its end."""
        n_rows = math.ceil(self.count / frames_a_row) if n_rows is None else n_rows
        step = max(1, block_samples(len(self.channels)) // (frames_a_row * sum(self.per_frame)))
        for row in range(0, n_rows, step):
            check_budget()
            yield [
                _rows(
                    channel,
                    round(first_frame * per_frame) + row * frames_a_row * per_frame,
                    min(step, n_rows - row),
                    frames_a_row * per_frame,
                )
                for channel, per_frame in zip(self.channels, self.per_frame, strict=True)
            ]


def _rows(channel: Channel, start: int, n_rows: int, width: int) -> Floats:
    values = channel.read(start, start + n_rows * width)
    if missing := n_rows * width - values.size:
        values = np.pad(values, (0, missing), constant_values=np.nan)
    return values.reshape(n_rows, width)
