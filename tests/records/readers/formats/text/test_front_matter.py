"""Tables under a YAML header."""

import pytest
from numpy.testing import assert_allclose

from tests.records.samples import breathing, ecg_mv, open_text, table, whole

BLOCK = """---
Mammal: rabbit
Fs: 250

Channels:

    - type:   oscillography
      name:   belt
      unit:   mmHg

    - type:   electrography
      name:   "chest, left"  # the better one
      unit:   microvolt
---
"""
FLOW = """# ---
# species: rabbit
# sample_rate: 250
# columns:
# - {name: belt, unit: mmHg}
# - {name: 'chest, left', unit: uV}
# ---"""


@pytest.mark.parametrize("header", [BLOCK, FLOW], ids=["block", "flow"])
def test_it_gives_the_names_units_rate_and_species(tmp_path, header):
    text = table(breathing(), 1000 * ecg_mv(), header=[header], separator=" ")
    channel = open_text(tmp_path, text)
    assert channel.all_names == ("belt", "chest, left")
    assert (channel.name, channel.fs_hz, channel.species) == ("chest, left", 250, "rabbit")
    assert_allclose(whole(channel), ecg_mv())


@pytest.mark.parametrize(
    ("lines", "names"),
    [
        (["leads: [I, II]", "---"], ("I", "II")),
        (["note: two words", "---", "V1 V2"], ("V1", "V2")),
        (["device: recorder", "---"], (0, 1)),
    ],
)
def test_names_come_from_a_list_or_a_row_and_never_from_other_keys(tmp_path, lines, names):
    text = table(ecg_mv(), -ecg_mv(), header=["---", "fs: 250", *lines], separator=" ")
    assert open_text(tmp_path, text).all_names == names
