"""Tell where one table ends and another begins, in a file that has settings or results too."""

import re

from ecgweb.records.names import names_ecg
from ecgweb.records.readers.formats.text.cells import COMMENT, VALUES, Kind, kind_of, split
from ecgweb.records.units import millivolts_in

# Beside a longer table, one with fewer rows than this holds no samples.
FEWEST_ROWS = 100
_TITLE = re.compile(
    r"(?i)[\[<]([^\[\]<>,;\t]{4,})[\]>]:?|(data):|\W*((?:begin|start|end)[ _]?(?:of[ _]?)?"
    r"(?:data|header))\W*"
)
_NO_TITLE = re.compile(r"(?i)h*:?mm:ss.*|no.units?|a\.u\.|mmhg|counts")


def is_title(line: str) -> bool:
    """Tell a line such as `[Data]` from a column's unit or name in brackets."""
    found = _TITLE.fullmatch(line[:200].strip(" \t\n,;"))
    word = "".join(found.groups("")) if found else ""
    return bool(word) and not (millivolts_in(word) or names_ecg(word) or _NO_TITLE.fullmatch(word))


def begins_table(before: str, line: str, separator: str) -> bool:
    """Tell whether a line starts a new table: a title, or names after a line without values."""
    if is_title(line):
        return True
    kinds = [kind_of(cell) for cell in split(line, separator) if cell]
    is_names = len(kinds) > 1 and set(kinds) == {Kind.TEXT} and not COMMENT.match(line)
    return is_names and not any(kind_of(cell) in VALUES for cell in split(before, separator))
