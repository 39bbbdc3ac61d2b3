"""Take the rate, unit and lead from the lines above a table. Nothing else in them is used."""

import re
from collections.abc import Iterator, Sequence

from ecgweb.records.readers.formats.text.cells import number
from ecgweb.records.units import millivolts_in, seconds_in

_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_BETWEEN = r"[\s\"':=,;|>]*"
_BRACKET = r"(?:\s*[(\[]\s*([^()\[\]]{1,12}?)\s*[)\]])?"
_START = r"^[\s#%/\"'<]*"
_RATE_KEY = (
    r"sampl\w*[ _-]?(?:rate|freq\w*)|\b(?:fs|sfreq|srate|samples? per sec\w*)|abtast\w+|messrate"
    rf"|échantillonnage|muestreo|campionamento|amostragem|{_START}(?:rate|freq|frequency|sr)"
)
_INTERVAL_KEY = (
    rf"sampl\w*[ _-]?(?:interval|period)|{_START}(?:interval|increment|delta[ _]?[tx]|dt)"
)
_HERTZ = r"hertz|hercios|herc\w*|hertsi\w*|герц\w*|ヘルツ|赫兹|赫茲|헤르츠"
_RATES = (
    rf"(?:{_RATE_KEY})(?:[ _]hz)?{_BRACKET}{_BETWEEN}(?:of |is )?{_NUMBER}[\s,;]*(k)?",
    rf"(){_NUMBER}\s*(k)?(?:sps|sa/s|samples/s|samples per sec)",
    rf"(?:sampled|recorded) (?:at|with) (){_NUMBER}\s*(k)?hz",
    # Apple Watch, in any language: the one value that is in hertz, spelled out.
    rf"^\D+?[,;\t]\"?(){_NUMBER}\s*()(?:{_HERTZ})",
)
_WATCH_RATE = rf"^\D+?[,;\t]\"?(){_NUMBER}\s*()[^\W\d_]+\.?[\",;\s]*$"
_INTERVALS = (
    rf"(?:{_INTERVAL_KEY}){_BRACKET}{_BETWEEN}{_NUMBER}\s*([^\W\d]*)",
    rf"(){_NUMBER}\s*([^\W\d]+)/sample",
)
_PERSONAL = re.compile(
    rf"(?i){_START}((first|last|full|patient|subject|user)[ _]?)?(name|nom|nombre|nome|naam|patient"
    r"|subject|participant|operator|dob|born|(date of )?birth\w*( date)?|geburt\w+)\s*[,;:=\t\"]"
)


def is_key_value(line: str) -> bool:
    """Tell whether a line is a key with its value, and so cannot be the columns' names."""
    pair = _pair(line)
    is_unit = pair and millivolts_in(pair[1]) and not re.search(r"(?i)time|^\W*m?s(ec)?\b", pair[0])
    return bool(is_unit) or has_key(line)


def has_key(line: str) -> bool:
    """Tell whether a line has the form `key: value`, or a known key, whatever its value."""
    has_sign = re.match(r"[^,;\t(\[]*(=|:\s)", line)
    return bool(has_sign or _PERSONAL.match(line) or stated_rate_hz([line]))


def stated_rate_hz(lines: Sequence[str]) -> float | None:
    """Return the first sampling rate or interval that the lines state, in Hz."""
    return next((rate for rate in _rates_hz(lines) if 0 < rate < 1e12), None)


def stated_unit(lines: Sequence[str]) -> str | None:
    """Return the voltage that a line such as `Unit,µV` gives, whatever the language of its key."""
    return next((pair[1] for pair in map(_pair, lines) if pair and millivolts_in(pair[1])), None)


def stated_leads(lines: Sequence[str]) -> list[str]:
    """Return the names that lines such as `Lead,II` give."""
    leads = []
    pairs = [pair for pair in map(_pair, lines) if pair]
    for index, (key, value) in enumerate(pairs):
        # Apple Watch, in any language, gives the lead just above the unit.
        above_unit = any(millivolts_in(below) for _, below in pairs[index + 1 : index + 2])
        if re.fullmatch(r"(?i)leads?|labels?|channel", key) or (
            above_unit and _is_watch(lines) and re.search(r"(?i)(?<![a-z])i(?![a-z])|\u2160", value)
        ):
            leads.append(value)
    return leads


def _rates_hz(lines: Sequence[str]) -> Iterator[float]:
    folded = [" ".join(line[:500].lower().split(" ")) for line in lines]
    for pattern in (*_RATES, *([_WATCH_RATE] if _is_watch(lines) else [])):
        for match in filter(None, (re.search(pattern, line) for line in folded)):
            kilo = match[3] or (match[1] or "").startswith("k")
            fs_hz = number(match[2]) * (1000 if kilo else 1)
            # No ECG is sampled at 1,000 Hz with a decimal comma.
            if fs_hz < 10 and re.fullmatch(r"[1-9][.,]\d{3}", match[2]):
                fs_hz = round(fs_hz * 1000)
            if pattern != _WATCH_RATE or 100 < fs_hz < 2000:
                yield float(fs_hz)
    for pattern in _INTERVALS:
        for match in filter(None, (re.search(pattern, line) for line in folded)):
            interval_s = number(match[2]) * (seconds_in(match[3]) or seconds_in(match[1]) or 1)
            if 0 < interval_s <= 0.1:
                fs_hz = 1 / interval_s
                # An interval is rounded: 0.00277778 s means 360 Hz.
                yield float(f"{fs_hz:.5g}" if len(match[2]) > 7 else f"{fs_hz:.9g}")


def _is_watch(lines: Sequence[str]) -> bool:
    return any(re.search(r"(?i)watch\d+[,.;]\d", line) for line in lines)


def _pair(line: str) -> tuple[str, str] | None:
    match = re.fullmatch(r"([^,;:=\t]+)[,;:=\t]+([^,;:=\t]+)", line[:500].strip("#%/ \t\n,;"))
    return (match[1].strip(' "'), match[2].strip(' "')) if match else None
