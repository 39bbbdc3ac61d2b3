"""A Python file that filters as the package does, with NumPy and SciPy alone."""

from collections.abc import Mapping

from ecgweb.filters.coefficients import spread_gain
from ecgweb.filters.export.source_text import title
from ecgweb.filters.highpass import HighPass
from ecgweb.filters.linear import Fir, Iir, Linear

_ONCE = '''\
def {function}(x):
    """Filter once, starting from the steady state. The delay is not removed."""
    return {once}
'''

_BOTH_WAYS = '''\
def {function}(x):
    """Filter forward and backward."""
    held = np.pad(x, (0, min({memory}, len(x))), mode="edge")
    return {forward}({forward}(held)[::-1])[::-1][: len(x)]
'''

_BASELINE = '''\
def baseline(x):
    """The level at the start of x. Its first sample will not do: that may be an R peak."""
    start = x[:{count}]
    return np.average(start, weights=np.exp(-np.arange(len(start)) / {constant!r}))


def from_level(level, x):
    """Run the high-pass once, as if the signal had always lain at this level."""
    return signal.sosfilt({array}, np.subtract(x, level))
'''

_HIGHPASS_ONCE = '''\
def {function}(x):
    """Filter once, starting from the baseline. The delay is not removed."""
    return from_level(baseline(x), x)
'''

_HIGHPASS_BOTH_WAYS = '''\
def {function}(x):
    """Filter forward and backward, from the baseline at each end."""
    end = baseline(x[::-1])
    once = from_level(baseline(x), np.append(x, np.full(min({memory}, len(x)), end)))
    return from_level(0.0, once[::-1])[::-1][: len(x)]
'''

_IN_TURN = '''\
def filter_ecg(x):
    """Run each part in turn.{delay}"""
    return {calls}
'''


def scipy_snippet(design: Linear, settings: Mapping[str, str]) -> str:
    """Return Python source that defines `filter_ecg(x)`."""
    parts = design.parts
    suffixes = [f"_{number + 1}" for number in range(len(parts))] if len(parts) > 1 else [""]
    arrays, functions, calls = [], [], "x"
    for part, suffix in zip(parts, suffixes, strict=True):
        array = ("SOS" if isinstance(part, Iir) else "TAPS") + suffix
        rows = (spread_gain(part) if isinstance(part, Iir) else part.taps).tolist()
        arrays += [f"{array} = np.array([", *(f"    {row!r}," for row in rows), "])"]
        function = f"part{suffix}" if suffix else "filter_ecg"
        functions += _functions(part, array, function, f"forward{suffix}")
        calls = f"{function}({calls})"
    if len(parts) > 1:
        delay = "" if design.zero_phase else " The delay is not removed."
        functions.append(_IN_TURN.format(delay=delay, calls=calls))
    head = [
        f'"""{title(design, settings)}"""',
        "",
        "import numpy as np",
        *([] if isinstance(design, Fir) else ["from scipy import signal"]),
        "",
        f"FS_HZ = {design.fs_hz!r}",
        *arrays,
        "",
    ]
    return "\n\n".join(["\n".join(head), *functions])


def _functions(part: Iir | Fir, array: str, function: str, forward: str) -> list[str]:
    """Return the source of the functions that run one part."""
    if isinstance(part, HighPass):
        constant, count = part.baseline_samples
        run = _HIGHPASS_BOTH_WAYS if part.zero_phase else _HIGHPASS_ONCE
        return [
            _BASELINE.format(constant=constant, count=count, array=array),
            run.format(function=function, memory=part.memory),
        ]
    if isinstance(part, Iir):
        once = f"signal.sosfilt({array}, x, zi=signal.sosfilt_zi({array}) * x[0])[0]"
    else:
        once = f'np.convolve(np.pad(x, (len({array}) - 1, 0), mode="edge"), {array}, mode="valid")'
    if not part.zero_phase:
        return [_ONCE.format(function=function, once=once)]
    return [
        _ONCE.format(function=forward, once=once),
        _BOTH_WAYS.format(function=function, forward=forward, memory=part.memory),
    ]
