"""Score a filter on the settings of a command or a call."""

from dataclasses import replace

from ecgweb.arrays import Floats
from ecgweb.experiment.mains import excerpt_mains, settings_given, with_record_mains
from ecgweb.experiment.reference import prepare
from ecgweb.experiment.result import Result, run
from ecgweb.experiment.source import open_array, open_source
from ecgweb.filters.function import FunctionFilter
from ecgweb.filters.no_filter import NoFilter
from ecgweb.settings.declaring import Values


def score_settings(values: Values, samples: Floats | None = None) -> tuple[Result, list[str]]:
    """Return the result on these samples, or else on the record named, and notes on the values."""
    if callable(function := values.get("filter")):
        settings = settings_given({**values, "filter": NoFilter.name})
        settings = replace(settings, family=FunctionFilter(function))
    else:
        settings = settings_given(values)
    excerpt = settings.excerpt
    channel = open_source(excerpt) if samples is None else open_array(samples, excerpt)
    reference = prepare(channel, excerpt)
    settings, notes = with_record_mains(settings, values, lambda: excerpt_mains(reference))
    return run(settings, reference), [*settings.notes_on(values), *notes]
