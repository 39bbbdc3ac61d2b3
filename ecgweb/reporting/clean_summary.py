"""All that the Clean page and the one-page report say of a cleaned recording.

It holds plain values of bounded size, so it outlives the cleaned samples and can be stored.
"""

from dataclasses import dataclass

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.budget import check_budget
from ecgweb.cleaning.beat_check import BeatCheck
from ecgweb.cleaning.other_tones import OtherTone, tone_notes
from ecgweb.cleaning.recording import FilteredChannel, FilteredRecording
from ecgweb.experiment.source import CHUNK_SAMPLES, require_rate
from ecgweb.filters.no_filter import NoFilter
from ecgweb.formatting import joined, small_amplitude
from ecgweb.hum.doubtful import DoubtfulStretch, doubtful_notes, merge_stretches
from ecgweb.hum.meter import LineMeter
from ecgweb.records.channel import merged_notes
from ecgweb.records.writers.description import name_of
from ecgweb.reporting.cleaning import methods_sentence
from ecgweb.reporting.intervals import height_verdict, interval_verdict

_PROFILE_STEPS = 240
# A step of the profile holds at least one cycle of the mains, so that it shows the hum's size.
_SHORTEST_STEP_S = 0.025
_HIGHEST_HZ = 400
_STRIP_S = 3.0


@dataclass(frozen=True, eq=False)
class Spectra:
    """A lead's spectrum before and after, in dB below the highest point before."""

    step_hz: float
    before_db: Floats
    after_db: Floats


@dataclass(frozen=True, eq=False)
class Strip:
    """A stretch of one lead, before and after."""

    start_s: float
    fs_hz: float
    before: Floats
    after: Floats

    @classmethod
    def of(cls, lead: FilteredChannel, offset_s: float, from_s: float, to_s: float) -> "Strip":
        """Read a lead between two times of the recording. Its first sample lies at `offset_s`."""
        fs_hz, n_samples = require_rate(lead.before), lead.before.n_samples
        first, stop = (
            min(max(round((time_s - offset_s) * fs_hz), 0), n_samples) for time_s in (from_s, to_s)
        )
        after = lead.after.read(first, stop)
        # A gap value that the user named is a gap only in the result.
        before = np.where(np.isnan(after), np.nan, lead.before.read(first, stop))
        return cls(offset_s + first / fs_hz, fs_hz, before, after)

    def between(self, from_s: float, to_s: float) -> "Strip":
        """Return the part that covers these times."""
        first = min(max(int((from_s - self.start_s) * self.fs_hz), 0), self.before.size)
        part = slice(first, max(int((to_s - self.start_s) * self.fs_hz) + 2, first))
        start_s = self.start_s + first / self.fs_hz
        return Strip(start_s, self.fs_hz, self.before[part], self.after[part])


@dataclass(frozen=True, kw_only=True, eq=False)
class LeadSummary:
    """What became of one lead. Sizes are in its unit."""

    name: str
    # What the `channel` setting takes for it.
    channel: str
    units: str | None
    fs_hz: float
    removed_rms: float
    removed_peak: float
    beat: BeatCheck | None
    spectra: Spectra | None
    # The largest change in each step of `profile_step_s`, through the whole lead.
    profile: Floats
    profile_step_s: float
    # About three beats, from the stretch of the median beat.
    strip: Strip


@dataclass(frozen=True)
class LeftTone:
    """A sentence on a tone that was left, and the settings of any filter that would remove it."""

    words: str
    settings: dict[str, str]


@dataclass(frozen=True, kw_only=True, eq=False)
class CleanSummary:
    """A cleaned recording, or a window of one, in words and in figures."""

    record_name: str
    simulated: bool
    start_s: float
    end_s: float
    # What was removed, and whether the intervals changed: a sentence each.
    headline: str
    verdict: str
    methods: str
    only_hum: bool
    leads: tuple[LeadSummary, ...]
    main_lead: str
    doubtful: tuple[DoubtfulStretch, ...]
    tones: tuple[LeftTone, ...]
    # Warnings are about the result, and notes about the file and the settings.
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def lead(self, name: str | None) -> LeadSummary:
        """Return the lead of this name, or else the main one."""
        by_name = {lead.name: lead for lead in self.leads}
        return by_name.get(name or "") or by_name[self.main_lead]


def summarize(result: FilteredRecording) -> CleanSummary:
    """Gather the summary. The cleaned samples must still be readable."""
    job, leads = result.job, result.leads
    only_hum = job.removes_only_hum
    doubtful = merge_stretches(x for lead in leads if lead.hum for x in lead.hum.doubtful)
    notes = [*job.notes, *job.selection.notes]
    if others := [name_of(each.before) for each in result.channels if not each.hum]:
        notes.append(f"Not taken for an ECG, and carried over unchanged: {joined(others)}.")
    tones = _left_tones(leads)
    return CleanSummary(
        record_name=result.lead.before.record_name,
        simulated=result.lead.before.simulated,
        start_s=job.start_s,
        end_s=job.start_s + max(x.before.n_samples / require_rate(x.before) for x in leads),
        headline=_headline(result, len(doubtful), has_tones=bool(tones)),
        verdict=_verdict(leads, only_hum=only_hum) if _changed(leads) else "",
        methods=methods_sentence(result),
        only_hum=only_hum,
        leads=tuple(_lead_summary(lead, job.start_s) for lead in leads),
        main_lead=name_of(result.lead.before),
        doubtful=doubtful,
        tones=tones,
        warnings=tuple(merged_notes([(name_of(x.before), _warnings(x)) for x in leads])),
        notes=tuple(notes),
    )


def clock(time_s: float, places: int = 1) -> str:
    """Return a time in a recording: in seconds at first, and as h:mm:ss from ten minutes on."""
    if time_s < 600:
        return f"{round(time_s, places):g} s"
    minutes, seconds = divmod(int(time_s), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def span_in_words(start_s: float, end_s: float) -> str:
    """Return a stretch of a recording, such as "12 to 16.5 s"."""
    first, last = clock(start_s), clock(end_s)
    return f"{first.removesuffix(' s') if last.endswith(' s') else first} to {last}"


def _changed(leads: list[FilteredChannel]) -> list[FilteredChannel]:
    return [lead for lead in leads if lead.filtered]


def _verdict(leads: list[FilteredChannel], *, only_hum: bool) -> str:
    beats = {name_of(lead.before): lead.beat.measured if lead.beat else None for lead in leads}
    units = {name_of(lead.before): lead.before.units for lead in leads}
    heights = "" if only_hum else height_verdict({x: (beats[x], units[x]) for x in beats})
    return f"{interval_verdict(beats, only_hum=only_hum)} {heights}".strip()


def _headline(result: FilteredRecording, n_doubtful: int, *, has_tones: bool) -> str:
    family, stages = result.job.settings.family, result.job.settings.stages
    sentences, applied = [], []
    if result.job.uses_tracker:
        sentences.append(_tracker_outcome(result, has_left_any=has_tones or n_doubtful > 0))
    elif not isinstance(family, NoFilter):
        applied.append(f"the {family.label}")
    cutoffs_hz = {"high-pass": stages.highpass, "low-pass": stages.lowpass}
    applied += [f"a {hz:g} Hz {kind}" for kind, hz in cutoffs_hz.items() if hz]
    if applied:
        sentences.append(f"Applied {joined(applied)}.")
    if n_doubtful:
        count = "One stretch needs" if n_doubtful == 1 else f"{n_doubtful} stretches need"
        sentences.append(f"{count} a look.")
    return " ".join(sentences) or "No filter was applied."


def _tracker_outcome(result: FilteredRecording, *, has_left_any: bool) -> str:
    """Say what hum was removed, or why none was."""
    job, leads = result.job, result.leads
    if said := _hum_removed(leads, with_stages=bool(job.settings.stages)):
        return f"{said}."
    if len(job.slow_leads) == len(leads):
        said = "The sampling rate is too low for hum to be removed"
    elif has_left_any:
        said = "Nothing was taken for mains hum"
    else:
        said = "No mains hum was found"
    return f"{said}." if _changed(leads) else f"{said}, so the recording is unchanged."


def _hum_removed(leads: list[FilteredChannel], *, with_stages: bool) -> str:
    sizes = []
    frequencies_hz: dict[float, float] = {}
    for lead in leads:
        if lead.hum and lead.hum.cleaning and lead.hum.cleaning.changed:
            frequencies_hz |= lead.hum.cleaning.fundamentals_hz
            # The peak change includes what the stages took, so with them the lines' sum is used.
            of_lines = sum(line.before.amplitude for line in lead.hum.lines)
            sizes.append((of_lines if with_stages else lead.hum.removed_peak, lead.before.units))
    if not sizes:
        return ""
    size = small_amplitude(*max(sizes, key=lambda each: (each[1] == "mV", each[0])))
    mains = joined(f"{round(hz, 2):g}" for hz in sorted(frequencies_hz.values()))
    where = (
        f"{len(sizes)} leads" if len(sizes) == len(leads) else f"{len(sizes)} of {len(leads)} leads"
    )
    said = f"Removed {mains} Hz hum of {'about' if with_stages else 'up to'} {size}"
    return said if len(leads) == 1 else f"{said} from {where}"


def _warnings(lead: FilteredChannel) -> list[str]:
    """Return a lead's notes, less those on tones and doubtful stretches, which are shown apart."""
    assert lead.hum
    apart = {
        *tone_notes(lead.hum.other_tones, lead.before.units),
        *doubtful_notes(lead.hum.doubtful),
    }
    return [note for note in lead.notes if note not in apart]


def _left_tones(leads: list[FilteredChannel]) -> tuple[LeftTone, ...]:
    """Name each tone or train of pulses once, by the lead in which it is largest."""
    found = [(tone, lead) for lead in leads if lead.hum for tone in lead.hum.other_tones]
    largest: dict[tuple[bool, int], tuple[OtherTone, FilteredChannel]] = {}
    for tone, lead in sorted(found, key=lambda each: -each[0].size):
        largest.setdefault((bool(tone.train_hz), round(tone.train_hz or tone.hz)), (tone, lead))
    named = []
    for tone, lead in largest.values():
        where = f" in {name_of(lead.before)}" if len(leads) > 1 else ""
        if tone.train_hz:
            train = f"A train of pulses or fast beats at {tone.train_hz:.1f} Hz{where}"
            named.append(LeftTone(f"{train} was {tone.train_fate}.", {}))
        else:
            size = small_amplitude(tone.size, lead.before.units)
            left = f"A tone of {size} at {tone.hz:.1f} Hz was left{where}. {tone.explanation}"
            named.append(LeftTone(left.strip(), tone.settings))
    return tuple(named)


def _lead_summary(lead: FilteredChannel, start_s: float) -> LeadSummary:
    assert lead.hum
    fs_hz = require_rate(lead.before)
    step = max(-(-lead.before.n_samples // _PROFILE_STEPS), round(_SHORTEST_STEP_S * fs_hz), 1)
    from_s, length_s = start_s, _STRIP_S
    if lead.beat:
        length_s = lead.beat.measured.species.three_beats_s
        from_s = max((lead.beat.start_s + lead.beat.end_s - length_s) / 2, start_s)
    return LeadSummary(
        name=name_of(lead.before),
        channel=str(lead.before.name),
        units=lead.before.units,
        fs_hz=fs_hz,
        removed_rms=lead.hum.removed_rms,
        removed_peak=lead.hum.removed_peak,
        beat=lead.beat,
        spectra=_spectra(lead.hum.before, lead.hum.after),
        profile=_profile(lead, step),
        profile_step_s=step / fs_hz,
        strip=Strip.of(lead, start_s, from_s, from_s + length_s),
    )


def _profile(lead: FilteredChannel, step: int) -> Floats:
    n_samples = lead.before.n_samples
    profile = np.zeros(-(-n_samples // step))
    for start in range(0, n_samples if lead.filtered else 0, CHUNK_SAMPLES):
        check_budget()
        stop = min(start + CHUNK_SAMPLES, n_samples)
        change = np.abs(lead.before.read(start, stop) - lead.after.read(start, stop))
        steps = np.arange(start // step, (stop - 1) // step + 1)
        largest = np.fmax.reduceat(change, np.maximum(steps * step - start, 0))
        profile[steps] = np.fmax(profile[steps], largest)
    if n_samples % step and profile.size > 1:
        # A part of a step may miss the hum's crest, so it is joined to the one before.
        profile = np.append(profile[:-2], profile[-2:].max())
    return profile


def _spectra(before: LineMeter, after: LineMeter) -> Spectra | None:
    first, second = before.spectrum(), after.spectrum()
    if first is None or second is None or not first.power.any():
        return None
    shown = first.frequency_hz <= _HIGHEST_HZ
    before_db, after_db = (
        10 * np.log10(np.maximum(each.power[shown] / first.power.max(), 1e-12))
        for each in (first, second)
    )
    return Spectra(float(first.frequency_hz[1]), before_db, after_db)
