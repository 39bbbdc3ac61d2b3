"""MATLAB files of every version."""

from pathlib import Path

from ecgweb.records.readers.formats.matlab import labchart
from ecgweb.records.readers.loaders import load_variables
from ecgweb.records.readers.parsed import ParsedFile, refuse_if_damaged
from ecgweb.records.readers.variables import parse_variables


def read(path: Path, max_bytes: int) -> ParsedFile:
    """Read a LabChart export, or else find the signals among the variables."""
    with refuse_if_damaged(path, "a MATLAB file"):
        variables = load_variables(path, max_bytes)
        if labchart.is_export(variables):
            return labchart.parse_variables(variables, max_bytes)
    return parse_variables(variables, max_bytes)
