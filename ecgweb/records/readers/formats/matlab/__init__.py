"""MATLAB files of every version."""

from pathlib import Path

from ecgweb.records.readers.formats.matlab import labchart
from ecgweb.records.readers.loaders import load_variables
from ecgweb.records.readers.parsed import ParsedFile, refusing_damage
from ecgweb.records.readers.variables import recording_of


def read(path: Path, max_bytes: int) -> ParsedFile:
    with refusing_damage(path, "a MATLAB file"):
        variables = load_variables(path, max_bytes)
        if labchart.is_export(variables):
            return labchart.recording_of(variables, max_bytes)
    return recording_of(variables, max_bytes)
