"""What a column's name says that it holds, and how to find a channel by its name."""

import re
from collections.abc import Sequence

from ecgweb.errors import InputError
from ecgweb.settings.declaring import quoted, quoted_list

_ECG = re.compile(r"e[ck]g|экг|екг|ηκγ|心电|心電|심전도|ele[ck]tro[ck]ardio")
_LEAD = re.compile(
    r"(lead |ml ?|d)?i{1,3}|(lead )?(av[rlf]|v ?\d?r?)|mcl ?\d?|c[cms]\d|lead( ?\w{1,3})?"
)
_LONG_LEAD = re.compile(r"(?i)(?:mdc[\s_]ecg[\s_])?lead[\s_.:/-]+([^\W_]+)(?:[\s_]+\(.*\))?")
_OTHER = re.compile(
    r"\b(status|quality|flags?|mark\w*|events?|trig\w*|annot\w*|label|peaks?|hr|rate|bpm|rri?|ibi"
    r"|off|leadoff|batt\w*|acc\w*|gyro\w*|mag|temp|temperature|resp\w*|rsp|ppg|pleth|spo"
    r"|[ac]?[bv]p|art|press\w*|flow|e[emo]g|eda|gsr|digital|aux|subject|deg ?[cf]|mmhg)(\b|\d)|°"
)
_TIME = re.compile(
    r"time|stamp|elapsed|epoch|\b(t|tm|ts|date|clock|zeit\w*|temps|tiempo|tempo|tijd|tid|czas"
    r"|время|时间|時間)\b"
)
_COUNTER = re.compile(r"#|\b(n|no|nr|id|idx|index|n?seq\w*|count(er)?|samples?|frame|row|packet)\b")


def names_ecg(name: str) -> bool:
    """Tell whether this is the name of an ECG or of one of its leads."""
    words = _words(name)
    # An amplifier may be called "ECG/EMG"; its status and heart rate are no leads.
    if _OTHER.search(re.sub(r"\bemg\b", "", words)):
        return False
    return bool(_ECG.search(words) or _LEAD.fullmatch(re.sub(r" ?[(\[].*| [muμ]v$", "", words)))


def names_other(name: str) -> bool:
    """Tell whether this is the name of something that is not an ECG, such as `Resp`."""
    return bool(_OTHER.search(_words(name)))


def names_time(name: str) -> bool:
    """Tell whether this is the name of a time, such as `t` or `timestamp`."""
    return bool(_TIME.search(name.casefold().replace("_", " ")))


def names_counter(name: str) -> bool:
    """Tell whether this is the name of a row count, such as `sample` or `nSeq`."""
    return bool(_COUNTER.search(name.casefold().replace("_", " ")))


def bare_lead_name(name: str) -> str:
    """Return `II` for DICOM's `Lead II (Einthoven)` or HL7's `MDC_ECG_LEAD_II`; keep any other."""
    found = _LONG_LEAD.fullmatch(name.strip())
    return found[1] if found else name


def find_channel(names: Sequence[str | int], wanted: str) -> int:
    """Return the index of the channel with this name, or else at this position."""
    for spelling in (str, _loosely, _lead_alone):
        for index, name in enumerate(names):
            if spelling(str(name)) == spelling(wanted):
                return index
    # Where channels go by their column's number, a second numbering would only mislead.
    by_position = {str(index): index for index, name in enumerate(names) if isinstance(name, str)}
    if wanted.strip() in by_position:
        return by_position[wanted.strip()]
    raise InputError(
        f"There is no channel {quoted(wanted)}. Choose one of {quoted_list([*map(str, names)])}.",
        setting="channel",
    )


def split_channels(names: Sequence[str | int], wanted: str) -> list[str]:
    """Split a list such as `I,II` at its commas, except those within a channel's own name."""
    known = {_loosely(str(name)) for name in names}
    most_parts = 1 + max(name.count(",") for name in known)
    parts, found = wanted.split(","), []
    while parts:
        sizes = range(min(most_parts, len(parts)), 1, -1)
        size = next((n for n in sizes if _loosely(",".join(parts[:n])) in known), 1)
        found.append(",".join(parts[:size]).strip())
        parts = parts[size:]
    return [name for name in found if name] or [wanted]


def _words(name: str) -> str:
    return " ".join(re.split(r"[\s_.:/-]+", name.casefold())).strip()


def _loosely(name: str) -> str:
    return " ".join(name.casefold().split())


def _lead_alone(name: str) -> str:
    return _words(bare_lead_name(name))
