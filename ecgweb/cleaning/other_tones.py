"""The tones that cleaning left in a lead: what each may be, and what would remove it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ecgweb.errors import InputError
from ecgweb.experiment.settings import Settings
from ecgweb.formatting import small_amplitude
from ecgweb.hum.mains import MAINS_HZ
from ecgweb.hum.spectrum import PEAK_REACH_HZ
from ecgweb.hum.tones import Tone
from ecgweb.sampling import alias_hz

# A notch of this Q is the usual one against a steady tone.
_NOTCH_Q = 30
# A logger that paces itself with a delay loop can be this far from its stated rate.
_RATE_ERROR = 0.25
_MOST_TONES_NAMED = 6
_RHYTHM = "It may be the fast beats or pulses of the doubtful stretch, so look at that first."


@dataclass(frozen=True, kw_only=True)
class OtherTone:
    """A steady tone that is still in the output. Its size is its peak, in the lead's unit."""

    hz: float
    size: float
    # The settings of a filter that would remove it, by the names that a link takes.
    settings: dict[str, str]
    # What it may be, as a sentence; or empty.
    explanation: str = ""
    # The rate of the pulse train that it is a harmonic of.
    train_hz: float | None = None
    # Whether a line of that train lay on one of the hum's, and was subtracted with it.
    meets_hum: bool = False

    @property
    def train_fate(self) -> str:
        """What became of the train, as the end of a sentence."""
        return "left, but for the lines that it shares with the hum" if self.meets_hum else "left"

    @property
    def command(self) -> str:
        return _command(self.settings)


def other_tones(
    tones: Sequence[Tone], fs_hz: float, *, hum_lines_hz: Sequence[float], may_be_rhythm: bool
) -> tuple[OtherTone, ...]:
    """Return each tone with what it may be, and the filter that would remove it."""
    return tuple(
        OtherTone(
            hz=tone.frequency_hz,
            size=tone.amplitude,
            settings=_remedy(tone.frequency_hz, fs_hz),
            explanation=_RHYTHM
            if may_be_rhythm and not tone.train_hz
            else _explanation(tone, fs_hz, hum_was_found=bool(hum_lines_hz)),
            train_hz=tone.train_hz,
            meets_hum=any(map(tone.train_has_line_at, hum_lines_hz)),
        )
        for tone in tones
    )


def tone_notes(tones: Sequence[OtherTone], units: str | None) -> Iterator[str]:
    """Yield a note on any pulse train, and one with its command on each of the largest tones."""
    if train := [tone for tone in tones if tone.train_hz]:
        yield (
            f"A train of pulses or fast beats at {train[0].train_hz:.1f} Hz was "
            f"{train[0].train_fate}. "
            f"Its lines reach {small_amplitude(max(tone.size for tone in train), units)}."
        )
    lone = sorted((tone for tone in tones if not tone.train_hz), key=lambda tone: -tone.size)
    for tone in lone[:_MOST_TONES_NAMED]:
        left = f"A tone of {small_amplitude(tone.size, units)} at {tone.hz:.1f} Hz was left."
        yield " ".join(filter(None, [left, tone.explanation, f"To remove it: {tone.command}"]))
    if rest := lone[_MOST_TONES_NAMED:]:
        yield f"Smaller tones were left at {', '.join(f'{x.hz:.1f}' for x in rest)} Hz."


def _explanation(tone: Tone, fs_hz: float, *, hum_was_found: bool) -> str:
    if tone.train_hz:
        return f"It is a harmonic of a train of pulses or fast beats at {tone.train_hz:.1f} Hz."
    for mains_hz in MAINS_HZ:
        if abs(alias_hz(float(mains_hz), fs_hz) - tone.frequency_hz) <= PEAK_REACH_HZ:
            if mains_hz < fs_hz / 2:
                return f"It is at the frequency of {mains_hz} Hz mains."
            return f"It is where {mains_hz} Hz mains hum appears at a rate of {fs_hz:g} Hz."
    rates_hz = [fs_hz * mains_hz / tone.frequency_hz for mains_hz in MAINS_HZ]
    possible = [f"{hz:.0f}" for hz in rates_hz if abs(hz / fs_hz - 1) <= _RATE_ERROR]
    if possible and not hum_was_found:
        return f"If it is the mains, the sampling rate is really {' or '.join(possible)} Hz."
    return ""


def _remedy(frequency_hz: float, fs_hz: float) -> dict[str, str]:
    """Return a zero-phase notch, or a low-pass for a tone too near Nyquist for one."""
    centers = f"{round(frequency_hz, 1):g}"
    notch = {"filter": "iir-notch", "centers": centers, "q": str(_NOTCH_Q), "phase": "zero"}
    try:
        Settings.of(**notch).design(fs_hz)
    except InputError:
        return {"filter": "none", "lowpass": f"{0.8 * frequency_hz:.0f}", "phase": "zero"}
    return notch


def _command(settings: dict[str, str]) -> str:
    flags = " ".join(f"--{name} {value}" for name, value in settings.items())
    return f"ecgweb filter IN OUT {flags} --channel all"
