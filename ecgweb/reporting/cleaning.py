"""What `clean` and `filter` did to a recording, as sentences and as JSON."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ecgweb import __version__
from ecgweb.cleaning.recording import FilteredChannel, FilteredRecording
from ecgweb.experiment.settings import Settings
from ecgweb.filters.hum_tracker import HumTracker
from ecgweb.filters.no_filter import NoFilter
from ecgweb.formatting import small_amplitude
from ecgweb.hum.meter import LineChange
from ecgweb.records.writers.description import name_of


def figure_drawer(path: Path | None, *, force: bool) -> Callable[[FilteredRecording], None]:
    """Check the figure's path before the work starts, and return what draws it afterwards."""
    if path is None:
        return lambda done: None
    # Matplotlib takes half a second to import.
    from ecgweb.reporting.before_after import require_figure_path, save_figure

    require_figure_path(path, force=force)
    return lambda done: save_figure(done, path, methods_sentence(done))


def methods_sentence(done: FilteredRecording) -> str:
    """Return a sentence for a paper's methods section."""
    settings, tool = done.job.settings, f"ECG Filter Lab {__version__}"
    changed = [each for each in done.channels if each.filtered]
    if not changed and not done.job.selection.leads:
        return f"The recording was not filtered, as its rate is too low for {tool} to find hum."
    if not changed:
        return f"No mains interference was found by {tool}, and the recording was not filtered."
    steps = [step for step in (_family(settings, changed), _stages(settings)) if step]
    if done.delay_ms:
        steps.append(f"a delay of {done.delay_ms:.3g} ms was removed")
    return f"In {tool}, {'; '.join(steps) or 'no filter was applied'}."


def cleaning_to_dict(done: FilteredRecording) -> dict[str, Any]:
    return {
        "files": [str(path) for path in done.files],
        "mains_hz": done.job.settings.method.mains,
        "channels": [channel_to_dict(each) for each in done.channels],
        "settings": done.job.settings.filter_written(),
        "methods": methods_sentence(done),
        "notes": list(done.notes),
    }


def report_in_words(done: FilteredRecording) -> str:
    blocks = ["\n".join(map(channel_in_words, done.channels)), f"Methods: {methods_sentence(done)}"]
    return "\n\n".join(
        blocks + (["\n".join(f"Note: {n}" for n in done.notes)] if done.notes else [])
    )


def channel_to_dict(channel: FilteredChannel) -> dict[str, Any]:
    """Return what was done to one channel, as `--json` prints it."""
    cleaning = channel.hum.cleaning if channel.hum else None
    return {
        "name": name_of(channel.before),
        "filtered": channel.filtered,
        "units": channel.before.units,
        "lines": lines_to_dicts(channel.hum.lines if channel.hum else ()),
        "notched_s": [list(each) for each in cleaning.notched] if cleaning else [],
        "uncleaned_s": [list(each) for each in cleaning.uncleaned] if cleaning else [],
    }


def channel_in_words(channel: FilteredChannel) -> str:
    """Return one line on what was done to a channel."""
    name = name_of(channel.before)
    if channel.hum is None:
        return f"{name}: carried over as it is"
    hum = lines_in_words(channel.hum.lines, channel.before.units) or "no hum was found"
    return f"{name}: {hum}" if channel.filtered else f"{name}: {hum}, so it is untouched"


def _family(settings: Settings, changed: Sequence[FilteredChannel]) -> str:
    family = settings.family
    if isinstance(family, NoFilter):
        return ""
    if not isinstance(family, HumTracker):
        details = family.written(defaults=True) | settings.method.written()
        shown = ", ".join(f"{k} {v}" for k, v in details.items() if k not in ("filter", "phase"))
        return f"the {family.label} ({shown}) was run {_direction(settings)} on {_names(changed)}"
    reports = [(each, each.hum.cleaning) for each in changed if each.hum]
    cleaned = [each for each, cleaning in reports if cleaning and cleaning.changed]
    if not cleaned:
        return "no mains interference was found"
    notched_s = sum(end - start for _, c in reports if c for start, end in c.notched)
    return (
        f"{settings.method.mains} Hz mains interference and its harmonics were estimated between "
        f"the heartbeats and subtracted from {_names(cleaned)} (hum tracker)"
    ) + (
        f", and a zero-phase notch removed what was left in {notched_s:.0f} s of signal"
        if notched_s
        else ""
    )


def _stages(settings: Settings) -> str:
    stages = settings.stages
    on = [
        f"a {cutoff_hz:g} Hz Butterworth {kind} of order {order}"
        for kind, cutoff_hz, order in (
            ("high-pass", stages.highpass, stages.highpass_order),
            ("low-pass", stages.lowpass, stages.lowpass_order),
        )
        if cutoff_hz
    ]
    return f"each ECG lead was run {_direction(settings)} through {' and '.join(on)}" if on else ""


def _direction(settings: Settings) -> str:
    return "forward and backward" if settings.method.phase == "zero" else "forward"


def _names(channels: Sequence[FilteredChannel]) -> str:
    *first, last = (name_of(each.before) for each in channels)
    return f"{', '.join(first)} and {last}" if first else last


def lines_to_dicts(lines: Sequence[LineChange]) -> list[dict[str, float]]:
    """Return each line's frequency, and its peak size in the signal's unit."""
    return [
        {
            "hz": line.before.frequency_hz,
            "before": line.before.amplitude,
            "after": line.after.amplitude,
        }
        for line in lines
    ]


def lines_in_words(lines: Sequence[LineChange], units: str | None) -> str:
    return "; ".join(
        f"{line.before.frequency_hz:.1f} Hz from {small_amplitude(line.before.amplitude, units)} "
        f"to {small_amplitude(line.after.amplitude, units)}"
        for line in lines
    )
