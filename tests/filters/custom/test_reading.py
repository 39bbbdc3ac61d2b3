"""Coefficients, as people have them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal as dsp

from ecgweb.errors import InputError
from ecgweb.filters.custom import Custom
from tests.pipeline import designed

B, A = dsp.iirnotch(50, 30, fs=500)
SOS = dsp.butter(4, 40, fs=500, output="sos")
TAPS = dsp.firwin(21, 2, fs=500)

MATLAB_SCALED = """
b =

   1.0e-03 *

  Columns 1 through 7

    0.0123    0.0456    0.1000    0.2500    0.5000    0.2500    0.1000

  Columns 8 through 9

    0.0456   -0.0123
"""
MATLAB_SOS = """>> SOS

SOS =

  Columns 1 through 4

   1.000000000000000   2.000000000000000   1.000000000000000   1.000000000000000
   1.000000000000000  -1.500000000000000   1.000000000000000   1.000000000000000

  Columns 5 through 6

  -1.200000000000000   0.400000000000000
  -1.400000000000000   0.700000000000000

G =

   0.500000000000000
   0.100000000000000
   1.000000000000000
"""
FILTER_DESIGNER = """% Discrete-Time IIR Filter (real)
% -------------------------------
SOS Matrix:
1  2     1  1  -1.2  0.4
1  -1.5  1  1  -1.4  0.7

Scale Values:
0.5
0.1
"""
WITH_GAINS = [0.05, 0.1, 0.05, 1, -1.2, 0.4, 1, -1.5, 1, 1, -1.4, 0.7]
C_SOURCE = """/* A notch. Don't use 1, 2, 3. */
#define N 3
static const float notch_b[N] = { 0.98f, -1.6f, .98F }; // forward
static const double notch_a[3] = {1., -1.6e0, 9.6E-1,};
"""


def read(setting, text):
    return getattr(Custom(**{setting: text}), setting)


@pytest.mark.parametrize("show", [str, repr, lambda x: str(x.tolist()), lambda x: str(list(x))])
@pytest.mark.parametrize(("setting", "array"), [("b", TAPS), ("a", A), ("sos", SOS)])
def test_numpys_printed_arrays_are_read(setting, array, show):
    for typed in (array, array.astype(np.float32)):
        found = getattr(read(setting, show(typed)), setting)
        assert found == pytest.approx(array.ravel(), abs=1e-6)


@pytest.mark.parametrize(
    ("setting", "text", "expected"),
    [
        ("b", repr((B, A)), {"b": B, "a": A}),
        ("b", f"b = {B}\na = {A}", {"b": B, "a": A}),
        (
            "b",
            MATLAB_SCALED,
            {"b": np.array([123, 456, 1000, 2500, 5000, 2500, 1000, 456, -123]) * 1e-7},
        ),
        (
            "a",
            "ans =\n\n  Column 1\n\n 1.0\n\n  Columns 2 through 3\n -1.5 0.9",
            {"a": [1, -1.5, 0.9]},
        ),
        ("sos", MATLAB_SOS, {"sos": WITH_GAINS}),
        ("sos", FILTER_DESIGNER, {"sos": WITH_GAINS}),
        ("sos", "sos = [1 2 1 1 -1.2 0.4; 1 -1.5 1 1 -1.4 0.7]; g = 0.05;", {"sos": WITH_GAINS}),
        ("b", "h = [0.25, 0.5, ...\n 0.25];", {"b": [0.25, 0.5, 0.25]}),
        ("b", C_SOURCE, {"b": [0.98, -1.6, 0.98], "a": [1, -1.6, 0.96]}),
        (
            "sos",
            "float c[2][5] = {\n {0.05, 0.1, 0.05, -1.2, 0.4},\n {1, -1.5, 1, -1.4, 0.7}\n};",
            {"sos": WITH_GAINS},
        ),
        ("b", "Coefficient\r\n0.25\r\n-5.00E-01\r\n0.25\r\n", {"b": [0.25, -0.5, 0.25]}),
        ("b", "0,25\n−0,5\n2,5E-01".replace("−", "-"), {"b": [0.25, -0.5, 0.25]}),
        ("b", "0.25\t−0.5\t0.25\n", {"b": [0.25, -0.5, 0.25]}),
        ("b", "1,2,1", {"b": [1, 2, 1]}),
        ("sos", "0,05\t0,1\t0,05\t1\t-1,2\t0,4\n1\t-1,5\t1\t1\t-1,4\t0,7", {"sos": WITH_GAINS}),
    ],
)
def test_a_pasted_form_is_read_and_so_is_its_form_in_a_link(setting, text, expected):
    pasted = read(setting, text)
    for role in ("sos", "b", "a"):
        assert getattr(pasted, role) == pytest.approx(list(expected.get(role, [])), abs=1e-8), role
    assert read(setting, str(pasted)) == pasted


@pytest.mark.parametrize(
    ("setting", "value", "fault"),
    [
        ("b", "__import__('os').system('true')", "outside the brackets|not a finite number"),
        ("b", "1/3, 1/3, 1/3", "“1/3” is not a finite number"),
        ("b", "np.ones(5) / 5", "outside the brackets|not a finite number"),
        ("b", "0.5, nan", "“nan” is not a finite number"),
        ("b", "1e999", "not a finite number"),
        ("b", "1+2j, 3", "not a finite number"),
        ("b", str(np.arange(2000.0)), "left out where the dots are"),
        ("b", "1\t2\n3\t4\n5\t6", "several columns"),
        ("b", str(SOS.tolist() * 2), "Sections go in sos"),
        ("b", SOS, r"shape \(2, 6\)"),
        ("b", "b = 1 2\nb = 3 4", "gives b twice"),
        ("b", "hello", "holds no coefficients"),
        ("b", [1, np.inf], "not finite"),
        ("b", {"x": 1}, "not an array of real numbers"),
        ("sos", "1 2 3 4 5 6 7", "7 numbers, and a section has 6"),
        ("sos", '{"version": 1, "sos": [[1, 2', "part of it is missing"),
        ("sos", '{"version": 2, "sos": [[1, 0, 0, 1, 0, 0]]}', "later version"),
        ("b", "1," * 300_000, "limit is 400,000"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_anything_else_gets_a_message_that_says_what_was_expected(setting, value, fault):
    with pytest.raises(InputError, match=f"({fault}).* Give .* as NumPy, MATLAB, C") as refusal:
        read(setting, value)
    assert refusal.value.setting == setting


PIECES = [*"[]{}();,=\n\t *-.#%", "1", "0.5", "1e300", "0", "b", "a", "sos", "g", "fs", "Column 1"]


@given(st.sampled_from(["b", "a", "sos"]), st.lists(st.sampled_from(PIECES), max_size=25))
def test_any_text_gives_a_filter_or_a_refusal_that_names_a_setting(setting, pieces):
    try:
        output = designed(500, filter="custom", **{setting: "".join(pieces)}).apply(np.ones(50))
    except InputError as refusal:
        named = refusal.setting
    else:
        named = setting if np.isfinite(output).all() else None
    assert named in ("b", "a", "sos", "design_fs", "resample")
