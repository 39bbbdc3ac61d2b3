import csv

from playwright.sync_api import expect

from ecgweb.paths import BUNDLED_DATA_DIR
from ecgweb.studies.papers import PAPERS
from tests.pipeline import load

_DRAWN = """cards => cards.map(card => {
    const graph = card.querySelector(".js-plotly-plot");
    return [card.querySelector("h4").innerText, graph.querySelectorAll(".trace").length];
})"""
_PLOTS_FIT = """() => [...document.querySelectorAll(".experiment:not([hidden]) .plot")]
    .every(plot => plot.querySelector("svg").clientWidth === plot.clientWidth)"""


def test_every_paper_shows_its_citation_its_tables_and_each_experiment(lab):
    lab.open("/papers?view=lowpass")
    for paper, recompute in PAPERS.items():
        findings = recompute(load)
        assert paper.citation in lab.press(paper.title).text("#paper")
        assert lab.page.locator(".experiment:visible").evaluate_all(_DRAWN) == [
            [plot.title, len(plot.traces)] for plot in findings.plots
        ]
        lab.page.wait_for_function(_PLOTS_FIT)
        rows = [row for table in findings.tables for row in table.rows]
        assert lab.page.locator("#paper-tables tbody tr").all_inner_texts() == [
            "\t".join([f"{row.source.capitalize()} {row.label}", *row.texts()]) for row in rows
        ]


def test_a_computed_figure_and_an_experiment_open_in_explore_with_the_same_score(lab):
    lab.open("/papers")
    assert "recordings are not public" in lab.text("#paper")
    cell = lab.page.get_by_role("group", name="FIR bank").get_by_role("link").nth(8)
    tabulated = cell.inner_text()
    cell.click()
    expect(lab.page.locator("#score")).not_to_be_empty()
    assert f"{lab.score:.6f}" == tabulated
    assert lab.query["record"] == "rat-model-anesthetized"

    lab.page.go_back()
    expect(lab.page.locator("#experiment-4-plot")).to_contain_text("Q = 1: ε")
    drawn = lab.text("#experiment-4-plot")
    lab.page.locator("#experiment-4").get_by_role("link").click()
    expect(lab.page.locator("#score")).not_to_be_empty()
    assert f"ε {lab.score:.3g}," in drawn


def test_the_claims_follow_the_chosen_record_into_the_csv(lab):
    verdicts = lab.open("/papers").page.locator("#claims .verdict")
    expect(verdicts).to_have_text(["Holds", "Holds from Q = 5", "Holds", "Holds", "Does not hold"])
    lab.choose("record", "Human at rest (PLUX)")
    expect(verdicts.nth(2)).to_have_text("Holds in part")
    with lab.page.expect_download() as download:
        lab.page.get_by_role("button", name="All four papers as CSV").click()
    lines = list(csv.DictReader(download.value.path().read_text(encoding="utf-8").splitlines()))
    assert {line["paper"] for line in lines} == {paper.key for paper in PAPERS}
    judged = [line["value"] for line in lines if line["table"].endswith("Human at rest (PLUX)")]
    assert judged == [str(int(text == "Holds")) for text in verdicts.all_inner_texts()]


def test_a_bad_link_is_explained_and_a_path_is_not_a_record(lab):
    lab.open("/papers?view=fifth")
    assert "Give notch, savgol, fuzzy or lowpass" in lab.text("#problem")
    expect(lab.page.locator(".experiment:visible")).to_have_count(6)
    lab.open(f"/papers?record={BUNDLED_DATA_DIR / 'mitdb-100.hea'}")
    assert "There is no record" in lab.text("#problem")
    expect(lab.page.locator("#claims li")).to_have_count(0)
    lab.choose("record", "Rat (simulated)")
    expect(lab.page.locator("#claims li")).to_have_count(5)


def test_a_cold_page_can_be_read_and_shows_progress(lab):
    lab.hold("findings")
    lab.page.goto(f"{lab.url}/papers?view=savgol")
    expect(lab.page.locator("#recomputing")).to_be_visible()
    expect(lab.page.locator("#paper")).to_contain_text("Fernandes")
    lab.release()
    expect(lab.page.locator("#recomputing")).to_be_hidden()


def test_a_papers_plot_can_be_enlarged_and_put_back(lab):
    small = lab.open("/papers?view=savgol").page.locator("#experiment-0-plot").bounding_box()
    lab.page.click("#experiment-0 .enlarge")
    large = lab.wait_for("enlarge", "experiment-0-plot").page.locator("#experiment-0-plot")
    expect(large).to_be_in_viewport(ratio=1)
    assert large.bounding_box()["width"] > 1.8 * small["width"]
    lab.page.keyboard.press("Escape")
    assert (
        lab.wait_for("enlarge", None).page.locator("#experiment-0-plot").bounding_box()["width"]
        == small["width"]
    )
