import pytest

from ecgweb.errors import InputError
from ecgweb.experiment.settings import Settings


def test_settings_survive_being_written_as_a_link():
    settings = Settings.of(filter="fir-notch", q=1 / 3 + 1, centers=[50, 100.5], hum=5, start=2)
    assert Settings.read(settings.written()) == settings


def test_the_defaults_need_no_writing():
    assert Settings.of(q="10.0", centers="60", mains="60").written() == {}


def test_a_name_that_two_families_share_has_the_range_of_the_chosen_one():
    assert Settings.of(filter="fuzzy").family.taps == 3
    with pytest.raises(InputError, match="Give 3 or 5"):
        Settings.of(filter="fuzzy", taps=257)


def test_a_misspelt_name_gets_the_nearest():
    with pytest.raises(InputError, match=r"Did you mean centers\?"):
        Settings.of(centres=60)


def test_another_familys_setting_is_ignored_with_a_note():
    values = {"filter": "savgol", "q": 5}
    assert "q does not apply to savgol" in Settings.of(**values).notes_on(values)[0]
