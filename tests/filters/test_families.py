import json

import pytest

import ecgweb
from ecgweb.cli import main
from ecgweb.filters.families import FAMILIES
from ecgweb.settings.kinds import write

RELEASED = (
    "iir-notch fir-notch savgol fuzzy butter-lowpass cheby-lowpass ellip-lowpass hum-tracker none"
)


@pytest.mark.parametrize("name", RELEASED.split())
def test_a_released_family_keeps_its_name(name):
    assert ecgweb.design(500, filter=name)["settings"]["filter"] == name


@pytest.mark.parametrize("name", FAMILIES)
def test_each_setting_of_a_family_is_a_flag(capsys, name):
    defaults = {
        key: write(setting.default)
        for key, setting in FAMILIES[name].declared().items()
        if setting.default is not None
    }
    flags = [f"--{key.replace('_', '-')}={text}" for key, text in defaults.items()]
    assert main(["design", "--fs", "500", "--filter", name, *flags, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["settings"].items() >= defaults.items()


MADE_FOR = [
    (name, shortcut)
    for name, family in FAMILIES.items()
    for setting in family.declared().values()
    for shortcut in setting.shortcuts
    if shortcut.label.startswith("Made for")
]


def test_the_families_that_do_nothing_on_the_opening_record_offer_another():
    idle = {name for name in FAMILIES if name not in ("none", "custom") and "hum-" not in name}
    idle = {name for name in idle if ecgweb.score(filter=name, duration=4).distortion < 1e-3}
    assert idle == {name for name, _ in MADE_FOR}


@pytest.mark.parametrize(("name", "shortcut"), MADE_FOR, ids=[name for name, _ in MADE_FOR])
def test_on_the_record_that_it_was_made_for_a_family_removes_most_of_the_error(name, shortcut):
    values = shortcut.changes({}) | {"duration": 6}
    del values["zoom"]
    filtered, unfiltered = (ecgweb.score(**values, filter=each) for each in (name, "none"))
    assert filtered.residual_energy < 0.5 * unfiltered.residual_energy
