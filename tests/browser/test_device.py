"""The fold that puts a device's rate, word, error and exports together."""

import pytest
from playwright.sync_api import expect

import ecgweb
from ecgweb.cli import main


def export(lab, label):
    with lab.page.expect_download() as download:
        lab.page.locator("#device").get_by_role("button", name=label).click()
    return download.value.path().read_text()


def test_an_engineer_sets_the_rate_and_word_takes_the_remedy_and_leaves_with_a_header(lab, capsys):
    lab.open("/?record=mitdb-100&duration=5&highpass=0.5")
    assert lab.page.locator("#device-error, #device-exports, #word, #resample").count() == 0
    lab.type("resample", "500")
    assert "Nothing is rounded" in lab.text("#device")
    lab.choose("word", "Q15")
    assert "up to 1400 µV" in lab.text("#device-error")
    assert lab.text("#remedies").startswith("Q15 cannot hold this filter at 500 Hz")
    lab.press("Use order 1")
    report = ecgweb.design(500, highpass=0.5, highpass_order=1, word="q15")["report"]
    assert report["Error on a device"] in lab.text("#device-error")
    assert lab.text("#remedies") == ""
    words = "design --fs 500 --highpass 0.5 --highpass-order 1 --word q15 --export c"
    assert main(words.split()) == 0
    assert export(lab, "C header") == capsys.readouterr().out


@pytest.mark.parametrize("path", ["/", "/tradeoff"])
def test_a_link_with_a_word_opens_the_fold_and_each_setting_has_one_control(lab, path):
    lab.open(f"{path}?record=mitdb-100&duration=5&word=q31")
    assert "Error on a device" in lab.text("#device")
    assert "Export for 360 Hz" in lab.text("#device")
    for name in ("phase", "start"):
        expect(lab.reveal(name)).to_be_visible()
    assert lab.page.locator("[data-setting=word], [data-setting=resample]").count() == 2
