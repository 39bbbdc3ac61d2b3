"""Stretches in which the cleaned signal may be visibly wrong, and why."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

# Stretches with one reason are reported as one if they are this close.
JOIN_WITHIN_S = 1.0
MOST_STRETCHES_NAMED = 6


class Reason(StrEnum):
    """Why a stretch is doubtful. The value is the phrase that the user reads."""

    FAST_CHANGE = "the hum changes too fast to be told cleanly from the ECG"
    HUM_LEFT = "unsteady interference near the mains could not be followed, and some is left"
    BEATS_STOP = (
        "the heartbeats stop while a tone near the mains lasts, so it may be a tachycardia "
        "and was left"
    )
    PULSE_TRAIN = "a tone near the mains belongs to a train of pulses or fast beats, and was left"
    OTHER_FREQUENCY = "a passing tone is near the mains but not at its frequency, and was left"
    BURST = "a brief tone at the mains was removed as hum, but a stimulus can look the same"
    SHARED_LINES = "a train of pulses shares lines with the hum, and may have lost them with it"
    NO_BEATS = "no heartbeat shows under the tone that was removed, so it may not have been hum"

    @property
    def was_left(self) -> bool:
        """Whether a tone near the mains is still in the signal."""
        return self not in (Reason.FAST_CHANGE, Reason.BURST, Reason.SHARED_LINES, Reason.NO_BEATS)


@dataclass(frozen=True, order=True)
class DoubtfulStretch:
    """A stretch to look at before trusting it, in seconds from the first sample."""

    start_s: float
    end_s: float
    reason: Reason

    def shifted(self, by_s: float) -> "DoubtfulStretch":
        return replace(self, start_s=self.start_s + by_s, end_s=self.end_s + by_s)


def merge_stretches(stretches: Iterable[DoubtfulStretch]) -> tuple[DoubtfulStretch, ...]:
    """Return the stretches in order, with close ones of the same reason joined."""
    merged: list[DoubtfulStretch] = []
    for each in sorted(stretches, key=lambda each: (each.reason, each.start_s)):
        last = merged[-1] if merged else None
        if last and last.reason == each.reason and each.start_s <= last.end_s + JOIN_WITHIN_S:
            merged[-1] = replace(last, end_s=max(last.end_s, each.end_s))
        else:
            merged.append(each)
    return tuple(sorted(merged))


def doubtful_notes(stretches: Sequence[DoubtfulStretch]) -> list[str]:
    """Return a sentence for each reason, with the times at which it holds."""
    notes = []
    for reason in dict.fromkeys(each.reason for each in stretches):
        times = [f"{x.start_s:.1f} to {x.end_s:.1f} s" for x in stretches if x.reason == reason]
        n_more = len(times) - MOST_STRETCHES_NAMED
        more = f" and {n_more} more" if n_more > 0 else ""
        notes.append(f"Doubtful at {', '.join(times[:MOST_STRETCHES_NAMED])}{more}: {reason}.")
    return notes
