"""What follows from an edit on the page."""

import pytest

from ecgweb.web.state.edits import amend
from ecgweb.web.state.links import read_query
from tests.web.asking import send


@pytest.fixture
def edit(client):
    """Gives a function from two addresses, or an action, to the address after it and a note."""

    def ask(before, after, action=None):
        with client.application.test_request_context():
            changes, note = amend(read_query(before), read_query(after), action)
        whole = read_query(after) | changes
        return "&".join(f"{name}={value}" for name, value in sorted(whole.items()) if value), note

    return ask


@pytest.mark.parametrize(
    ("before", "after", "amended"),
    [
        ("", "record=plux-50hz", "centers=50&mains=50&record=plux-50hz"),
        ("", "centers=60,120&record=plux-50hz", "centers=50,100&mains=50&record=plux-50hz"),
        ("", "centers=55&record=plux-50hz", "centers=55&mains=50&record=plux-50hz"),
        ("", "record=plux-rest", "record=plux-rest"),
        ("record=plux-50hz", "centers=50&mains=50", "centers=50&mains=50"),
        ("", "centers=50 Hz", "centers=50 Hz&mains=50"),
        ("", "centers=50,60", "centers=50,60&mains=60"),
        ("centers=50&mains=50", "mains=50", "mains=60"),
        ("", "mains=50", "centers=50&mains=50"),
        ("", "record=nobody", "record=nobody"),
    ],
)
def test_the_mains_and_untouched_centres_follow_hum_and_each_other(edit, before, after, amended):
    assert edit(before, after)[0] == amended


def test_a_move_of_the_mains_is_said(edit):
    assert "has 50 Hz hum" in edit("", "record=plux-50hz")[1]


def test_an_upload_opens_and_resets_as_it_is_and_the_next_record_does_not(client, edit):
    upload = f"record={send(client).json['record']}"
    assert (
        edit("", upload)[0] == edit("", f"{upload}&q=3", "reset")[0] == f"preprocess=none&{upload}"
    )
    assert edit(upload, "preprocess=none&record=plux-rest")[0] == "record=plux-rest"


def test_a_preset_drops_a_stage_that_the_rate_cannot_carry_and_says_so(edit):
    address, note = edit("", "resample=250", "highpass/0")
    assert address == "highpass=0.05&highpass_order=1&resample=250"
    assert "160 Hz low-pass was dropped" in note
