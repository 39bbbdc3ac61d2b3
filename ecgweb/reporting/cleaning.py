"""What `clean` and `filter` did to a recording, as sentences and as JSON."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ecgweb import __version__
from ecgweb.cleaning.recording import FilteredChannel, FilteredRecording
from ecgweb.experiment.settings import Settings
from ecgweb.filters.hum_tracker import HumTracker
from ecgweb.filters.no_filter import NoFilter
from ecgweb.formatting import joined, small_amplitude
from ecgweb.hum.doubtful import merge_stretches
from ecgweb.hum.mains import GRID_TOLERANCE_HZ
from ecgweb.hum.meter import LineChange
from ecgweb.records.roles import describe_columns
from ecgweb.records.writers.description import name_of
from ecgweb.reporting.intervals import beat_to_dict, interval_verdict, table_lines


def figure_drawer(path: Path | None, *, force: bool) -> Callable[[FilteredRecording], None]:
    """Check the figure's path before the work starts, and return what draws it afterwards."""
    if path is None:
        return lambda result: None
    # Matplotlib takes half a second to import.
    from ecgweb.reporting.before_after import require_figure_path, save_figure

    require_figure_path(path, force=force)
    return lambda result: save_figure(result, path, methods_sentence(result))


def methods_sentence(result: FilteredRecording) -> str:
    """Return a sentence for a paper's methods section."""
    settings, tool = result.job.settings, f"ECG Filter Lab {__version__}"
    changed = [each for each in result.channels if each.filtered]
    if not changed:
        return _unfiltered_sentence(result, tool)
    steps = [step for step in (_family(settings, changed), _stages(settings)) if step]
    if result.delay_ms:
        steps.append(f"a delay of {result.delay_ms:.3g} ms was removed")
    return f"In {tool}, {'; '.join(steps) or 'no filter was applied'}."


def cleaning_to_dict(result: FilteredRecording) -> dict[str, Any]:
    """Return the report of `clean`, as `--json` prints it."""
    return {
        "files": [str(path) for path in result.files],
        "mains_hz": result.job.settings.method.mains,
        "channels": [channel_to_dict(each) for each in result.channels],
        "columns": describe_columns(result.job.selection.columns)[0],
        "settings": result.job.settings.filter_written(),
        "methods": methods_sentence(result),
        "notes": list(result.notes),
    }


def report_in_words(result: FilteredRecording) -> str:
    """Return the report of `clean`, as the command prints it."""
    blocks = [
        "\n".join(map(channel_in_words, result.channels)),
        _intervals_in_words(result),
        describe_columns(result.job.selection.columns)[1],
        f"Methods: {methods_sentence(result)}",
        "\n".join(f"Note: {note}" for note in result.notes),
    ]
    return "\n\n".join(filter(None, blocks))


def _intervals_in_words(result: FilteredRecording) -> str:
    """Say whether any lead's intervals moved, and tabulate those of the main lead."""
    job, lead = result.job, result.lead
    if not any(channel.filtered for channel in result.channels):
        return ""
    beats = {name_of(x.before): x.beat.measured if x.beat else None for x in result.leads}
    lines = [interval_verdict(beats, only_hum=job.removes_only_hum)]
    if lead.beat:
        lines.append(f"The median beat of {name_of(lead.before)}:")
        lines += table_lines(lead.beat.measured, lead.before.units)
    return "\n".join(lines)


def channel_to_dict(channel: FilteredChannel) -> dict[str, Any]:
    """Return what was done to one channel, as `--json` prints it."""
    hum, beat = channel.hum, channel.beat
    cleaning = hum.cleaning if hum else None
    return {
        "name": name_of(channel.before),
        "filtered": channel.filtered,
        "units": channel.before.units,
        "removed_rms": hum.removed_rms if hum else 0.0,
        "removed_peak": hum.removed_peak if hum else 0.0,
        "lines": lines_to_dicts(hum.lines if hum else ()),
        "doubtful": [
            {"start_s": each.start_s, "end_s": each.end_s, "reason": str(each.reason)}
            for each in (hum.doubtful if hum else ())
        ],
        "other_tones": [
            asdict(tone) | {"command": tone.command} for tone in (hum.other_tones if hum else ())
        ],
        "beat": beat_to_dict(beat.measured if beat else None, channel.before.units),
        "beat_stretch_s": [beat.start_s, beat.end_s] if beat else None,
        "clipped_samples": cleaning.n_clipped if cleaning else 0,
        "notched_s": [],
        "uncleaned_s": [list(each) for each in cleaning.uncleaned] if cleaning else [],
    }


def channel_in_words(channel: FilteredChannel) -> str:
    """Return one line on what was done to a channel."""
    name, units, hum = name_of(channel.before), channel.before.units, channel.hum
    if hum is None:
        return f"{name}: carried over as it is"
    lines = (_subtracted_in_words if hum.cleaning else lines_in_words)(hum.lines, units)
    if not lines:
        lines = "no hum was removed" if hum.other_tones or hum.doubtful else "no hum was found"
    if not channel.filtered:
        return f"{name}: {lines}, so it is untouched"
    rms, peak = (small_amplitude(size, units) for size in (hum.removed_rms, hum.removed_peak))
    return f"{name}: {lines}. The lead changed by {rms} rms, and by {peak} at most"


def _subtracted_in_words(lines: Sequence[LineChange], units: str | None) -> str:
    """Say what the tracker took. A line that no longer shows is not claimed to be zero."""
    phrases = []
    for line in lines:
        before, after = line.before.amplitude, line.after.amplitude
        removed = small_amplitude(max(before**2 - after**2, 0) ** 0.5, units)
        # A size that rounds to zero says nothing.
        if removed != small_amplitude(0, units):
            left = f" ({small_amplitude(after, units)} is left)" if line.remains else ""
            phrases.append(f"{removed} at {line.before.frequency_hz:.1f} Hz{left}")
    return f"subtracted {', '.join(phrases)}" if phrases else lines_in_words(lines, units)


def _unfiltered_sentence(result: FilteredRecording, tool: str) -> str:
    if len(result.job.slow_leads) == len(result.job.selection.leads):
        return f"The recording was not filtered, as its rate is too low for {tool} to track hum."
    if _something_was_left(result.channels):
        return f"{tool} identified no tone as mains interference, and did not filter the recording."
    return f"No mains interference was found by {tool}, and the recording was not filtered."


def _something_was_left(channels: Sequence[FilteredChannel]) -> bool:
    return any(each.hum and (each.hum.other_tones or each.hum.doubtful) for each in channels)


def _family(settings: Settings, changed: Sequence[FilteredChannel]) -> str:
    family = settings.family
    if isinstance(family, NoFilter):
        return ""
    if not isinstance(family, HumTracker):
        details = family.written(defaults=True) | settings.method.written()
        shown = ", ".join(f"{k} {v}" for k, v in details.items() if k not in ("filter", "phase"))
        return f"the {family.label} ({shown}) was run {_direction(settings)} on {_names(changed)}"
    return _tracker_step(changed)


def _tracker_step(changed: Sequence[FilteredChannel]) -> str:
    reports = [(x, x.hum.cleaning) for x in changed if x.hum and x.hum.cleaning]
    cleaned = [(channel, report) for channel, report in reports if report.changed]
    if not cleaned:
        return "no mains interference was removed"
    # The leads share one frequency for each mains, so any lead's will do.
    fundamentals_hz = {k: hz for _, report in cleaned for k, hz in report.fundamentals_hz.items()}
    frequencies = " and ".join(
        f"{mains_hz:g} Hz" if abs(hz - mains_hz) <= GRID_TOLERANCE_HZ else f"{hz:.1f} Hz"
        for mains_hz, hz in sorted(fundamentals_hz.items())
    )
    has_harmonics = any(line.before.harmonic > 1 for _, report in cleaned for line in report.lines)
    step = (
        f"{frequencies} mains interference {'and its harmonics were' if has_harmonics else 'was'} "
        "estimated between the heartbeats and subtracted from "
        f"{_names([channel for channel, _ in cleaned])} (hum tracker)"
    )
    doubtful = merge_stretches(each for _, report in cleaned for each in report.doubtful)
    if doubtful:
        stretches = "1 stretch" if len(doubtful) == 1 else f"{len(doubtful)} stretches"
        step += f", with {stretches} marked as doubtful"
    return step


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
    return joined(name_of(each.before) for each in channels)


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
