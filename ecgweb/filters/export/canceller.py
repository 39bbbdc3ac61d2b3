"""A C header that runs the hum canceller and its stages, in single precision and fixed memory.

`canceller.h` beside this file holds the algorithm. This module writes the constants and tables
that go before it, and the `ecg_filter` that goes after it.
"""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.filters.cascade import AdaptiveCascade, adaptive_part
from ecgweb.filters.coefficients import Coefficients
from ecgweb.filters.design import Design
from ecgweb.filters.export.source_text import STEP_USAGE, c_comment, c_list, title
from ecgweb.filters.hum_canceller import Canceller
from ecgweb.hum.canceller import tuning
from ecgweb.hum.canceller.frames import Framing
from ecgweb.hum.canceller.gate import echo_frames, pulse_lines
from ecgweb.hum.canceller.search import plan_bins

# Every member of the state and of the tables is a float or an int32_t.
_WORD_BYTES = 4
WORD_IGNORED = "The setting word was ignored, because the canceller's header runs in float."

_HEADER = """\
{comment}
#ifndef ECG_FILTER_H
#define ECG_FILTER_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#define ECG_FS_HZ {fs_hz!r}
{defines}

static const int32_t ecg_harmonics[ECG_LINES] = {{{harmonics}}};

/* For each harmonic, the offsets of the mains in Hz between which it cannot be measured. */
static const float ecg_blind_bands[ECG_LINES][2] = {{
{blind_bands}
}};

/* Two rows per harmonic, which give its phasor in a frame. */
static const float ecg_meters[2 * ECG_LINES][ECG_WIDTH] = {{
{meters}
}};

/* Orthonormal rows that span the baseline and the leading harmonics. */
static const float ecg_basis[ECG_BASIS][ECG_WIDTH] = {{
{basis}
}};

/* The frequencies that are tried in the search for a tone. */
typedef struct {{ int32_t line; float offset_hz, doubt_hz, fade, turn_re, turn_im; }} ecg_bin;
static const ecg_bin ecg_bins[ECG_BINS] = {{
{bins}
}};

{algorithm}
{interface}
#endif
"""

_ALONE = """\
typedef struct { ecg_canceller canceller; } ecg_filter;

static inline float ecg_filter_step(ecg_filter *filter, float x) {
    return ecg_cancel(&filter->canceller, x);
}
"""

_WITH_STAGES = """\
/* ---- The high-pass and low-pass, as state-variable sections, which stay accurate in float ---- */

#define ECG_SECTIONS {count}
#define ECG_GAIN_AT_DC {gain_at_dc}

/* g, k + g, 1 / (1 + g (k + g)), and the gains of the high-pass, band-pass and low-pass outputs */
static const float ecg_sections[ECG_SECTIONS][6] = {{
{rows}
}};

typedef struct {{
    ecg_canceller canceller;
    /* The sections filter the departure from the first sample. Across a gap, the last is held. */
    float first, held, state[ECG_SECTIONS][2];
}} ecg_filter;

static inline float ecg_filter_step(ecg_filter *filter, float x) {{
    if (!filter->canceller.started && isfinite(x)) filter->first = x;
    x = ecg_cancel(&filter->canceller, x);
    if (isfinite(x)) filter->held = x - filter->first;
    float y = filter->held;
    for (int i = 0; i < ECG_SECTIONS; i++) {{
        const float *c = ecg_sections[i];
        float *s = filter->state[i];
        float high = (y - c[1] * s[0] - s[1]) * c[2];
        float band = s[0] + c[0] * high, low = s[1] + c[0] * band;
        s[0] += 2 * c[0] * high;
        s[1] += 2 * c[0] * band;
        y = c[3] * high + c[4] * band + c[5] * low;
    }}
    return isfinite(x) ? y + ECG_GAIN_AT_DC * filter->first : x;
}}
"""


def canceller_of(design: Design) -> Canceller | None:
    """Return the canceller that a design is or begins with, if any."""
    first = adaptive_part(design)
    return first if isinstance(first, Canceller) else None


def canceller_header(design: Design, settings: Mapping[str, str]) -> str:
    """Return the header for a canceller, with its stages if they are on."""
    canceller = canceller_of(design)
    assert canceller
    framing = canceller.framing
    sos, notes = np.empty((0, 6)), design.notes
    if isinstance(design, AdaptiveCascade):
        sos = Coefficients.of(design.stages.exact or design.stages).sos
        if design.stages.exact:
            notes = (*canceller.notes, WORD_IGNORED)
    return _HEADER.format(
        comment=c_comment(
            title(design, settings),
            f"{STEP_USAGE} Samples are in mV, and each lead needs its own ecg_filter. NaN marks a "
            "missing sample, so do not compile with -ffast-math. Link the maths library.",
            _costs(framing, len(sos)),
            *(f"Note: {note}" for note in notes),
        ),
        fs_hz=design.fs_hz,
        defines="\n".join(
            f"#define ECG_{name} {_literal(value)}" for name, value in _constants(framing).items()
        ),
        harmonics=", ".join(map(str, framing.harmonics)),
        blind_bands=_rows(framing.blind_bands_hz),
        meters=_rows(framing.meters.tolist()),
        basis=_rows(framing.basis.tolist()),
        bins=_rows(
            (each.line, each.offset_hz, each.doubt_hz, each.fade, each.turn.real, each.turn.imag)
            for each in plan_bins(framing)
        ),
        algorithm=Path(__file__).with_suffix(".h").read_text(encoding="ascii"),
        interface=_stages(sos) if sos.size else _ALONE,
    )


def _constants(framing: Framing) -> dict[str, float]:
    short_echo, long_echo = echo_frames(framing)
    return {
        "TAU": math.tau,
        "NOMINAL_RAD_S": math.tau * framing.mains_hz,
        "WIDTH": framing.width,
        "HOP": framing.hop,
        "HOP_S": framing.hop_s,
        "LINES": len(framing.harmonics),
        "LEADING": framing.leading,
        "STEERING": framing.steering,
        "BASIS": len(framing.basis),
        "BINS": len(plan_bins(framing)),
        "PULSE_LINES": pulse_lines(framing),
        "SHORT_ECHO": short_echo,
        "LONG_ECHO": long_echo,
        "BLOCK_FRAMES": framing.frames_in(tuning.BEAT_BLOCK_S),
        "COAST_FRAMES": framing.frames_in(tuning.COAST_S),
        "PATIENCE_FRAMES": framing.frames_in(tuning.PATIENCE_S),
        "PROBATION_FRAMES": framing.frames_in(tuning.PROBATION_S),
        "SETTLE_FRAMES": framing.frames_in(tuning.SETTLE_S),
        **{name: value for name, value in vars(tuning).items() if name.isupper()},
    }


def _costs(framing: Framing, sections: int) -> str:
    """Return the memory and the arithmetic that the header needs, counted from its source."""
    lines, bins, basis = len(framing.harmonics), len(plan_bins(framing)), len(framing.basis)
    width, hop = framing.width, framing.hop
    model, gate = 10 * lines + 33, 11 + echo_frames(framing)[1]
    state = model + 4 * bins + gate + 2 * width + hop + 2 * tuning.QUIET_FRAMES + 14
    state += 2 * sections + 2 if sections else 0
    tables = 3 * lines + (2 * lines + basis) * width + 6 * bins + 6 * sections
    synthesis, fits = 7 * lines * (width + hop), (4 * lines + 4 * basis + 5) * width
    tracking, search = 130 * lines + 350, 25 * bins
    per_second = (synthesis + fits + tracking + search) / framing.hop_s
    per_second += 16 * sections * framing.fs_hz
    return (
        f"An ecg_filter takes {_WORD_BYTES * state} bytes, and the constant tables "
        f"{_WORD_BYTES * tables} bytes. Nothing is allocated. It takes about "
        f"{per_second / 1e6:.2g} million floating-point operations per second at most, nearly all "
        f"of them in one call in every {hop}."
    )


def _stages(sos: Floats) -> str:
    gain_at_dc = float(np.prod(sos[:, :3].sum(axis=1) / sos[:, 3:].sum(axis=1)))
    rows = _rows(_state_variable(*section) for section in sos.tolist())
    return _WITH_STAGES.format(count=len(sos), gain_at_dc=_literal(gain_at_dc), rows=rows)


def _state_variable(
    b0: float, b1: float, b2: float, a0: float, a1: float, a2: float
) -> list[float]:
    """Return the constants of the trapezoidal state-variable filter that equals this section.

    A direct form holds a low cutoff in the last digits of its coefficients, which a float loses.
    """
    at_dc, at_nyquist = a0 + a1 + a2, a0 - a1 + a2
    g = math.sqrt(at_dc / at_nyquist)
    k = 2 * (a0 - a2) / (at_nyquist * g)
    gains = (b0 - b1 + b2) / at_nyquist, 2 * (b0 - b2) / (at_nyquist * g), (b0 + b1 + b2) / at_dc
    return [g, k + g, 1 / (1 + g * (k + g)), *gains]


def _rows(rows: Iterable[Iterable[float]]) -> str:
    return ",\n".join("   {" + c_list(map(_literal, row)).lstrip() + "}" for row in rows)


def _literal(value: float) -> str:
    return str(value) if isinstance(value, int) else f"{np.float32(value)!s}f"
