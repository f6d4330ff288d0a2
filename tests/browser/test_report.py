"""The committed report, and others that are rendered now, in real Chromium."""

import csv
import io
import os
import shutil

import pytest
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from rateyield_validation.amado2016.opening import opening
from rateyield_validation.report.outputs import render
from validation import sample_results
from validation.validating import ROOT

MARKUP = "<img src=x onerror=alert(1)> <b>bold</b> </title></script>"
RESULTS = sample_results.committed()
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 360, "height": 740}


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "google-chrome", "chromium-browser")
    path = next(filter(None, map(shutil.which, names)), None)
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0  # where Chromium has no sandbox
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--no-sandbox"] * as_root)


def marked_up():
    results = sample_results.committed(pictures=False) | {"title": MARKUP}
    claim = results["claims"][0]
    claim["says"] = claim["finding"] = MARKUP
    claim["panels"] = [RESULTS["claims"][0]["panels"][0] | {"title": MARKUP}]
    return results


@pytest.fixture(scope="module")
def path(request, tmp_path_factory):
    if not hasattr(request, "param"):
        return ROOT / "reports" / "report.html"
    return render(request.param(), tmp_path_factory.mktemp("report"))


def of(*runs):
    return pytest.mark.parametrize("path", runs, indirect=True)


@pytest.fixture
def scripts():
    return True


@pytest.fixture
def page(browser, path, scripts):
    """Every test also checks that the page logs no error and asks for nothing."""
    page = browser.new_page(viewport=LAPTOP, java_script_enabled=scripts)
    problems, requests = [], []
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(error))
    page.on("dialog", lambda dialog: problems.append(dialog.dismiss()))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert problems == []
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]


def screens_down(page, selector):
    """Where the first match ends."""
    box = page.locator(selector).first.bounding_box()
    return (box["y"] + box["height"]) / page.viewport_size["height"]


def width_on_a_phone(page):
    page.set_viewport_size(PHONE)
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    return page.evaluate("document.documentElement.scrollWidth")


def test_it_is_one_small_file(path):
    assert path.stat().st_size < 3_000_000


@pytest.mark.parametrize("scripts", [False])
def test_two_screens_tell_the_story_without_javascript(page):
    for first in (".answer", ".lead .answers li", ".lead figure"):
        assert screens_down(page, first) <= 1
    for second in ("#discrepancies", "#certainty", "#again pre"):
        assert screens_down(page, second) <= 2
    if opening(RESULTS).why:
        assert screens_down(page, "#why") <= 2
    assert page.locator("li[data-verdict]:visible").count() == len(RESULTS["claims"])
    assert page.locator("#filter").is_hidden()

    finding = page.locator("[id='claim-equilibrium.size']")
    assert finding.locator(".comparisons").first.is_hidden()
    finding.locator("summary").click()
    assert finding.locator(".comparisons").first.is_visible()


def test_no_verdict_is_told_by_colour_alone(page):
    marks = page.eval_on_selector_all(
        ".sign, .badge", "all => all.map(e => [e.classList[1], e.textContent[0]])"
    )
    pairs = set(map(tuple, marks))
    assert {verdict for verdict, _ in pairs} >= {claim["verdict"] for claim in RESULTS["claims"]}
    assert len(pairs) == len(dict(pairs)) == len({sign for _, sign in pairs})


def test_no_link_is_broken(page):
    links = page.eval_on_selector_all("a", "all => all.map(a => a.getAttribute('href'))")
    ids = page.eval_on_selector_all("[id]", "all => all.map(e => e.id)")
    inside = {link for link in links if not link.startswith("data:text/csv")}
    assert inside <= {f"#{name}" for name in ids}
    assert {f"#claim-{claim['id']}" for claim in RESULTS["claims"]} <= inside
    assert all(ids.count(link[1:]) == 1 for link in inside)


def test_no_figure_is_empty(page):
    sizes = page.eval_on_selector_all(
        "figure svg",
        "all => all.map(s => [s.getBoundingClientRect().height, s.querySelectorAll('*').length])",
    )
    panels = [p for item in RESULTS["claims"] + RESULTS["exhibits"] for p in item["panels"]]
    assert len(sizes) >= len(panels) > len(RESULTS["claims"])
    assert all(height > 100 and parts > 10 for height, parts in sizes)
    for panel in panels:
        rows = panel.get("values") or [series["y"] for series in panel["series"]]
        assert any(value is not None for row in rows for value in row), panel["title"]


def test_formulas_are_typeset(page):
    assert page.locator("math").count() >= sum(bool(c["formula"]) for c in RESULTS["claims"])
    page.locator("details:has(mfrac) > summary").first.click()
    fraction = page.locator("mfrac").first
    top, bottom = (fraction.locator("> *").nth(part).bounding_box() for part in (0, 1))
    assert top["y"] + top["height"] <= bottom["y"]


def test_the_verdicts_can_be_filtered(page):
    shown, claims = page.locator("li[data-verdict]:visible"), RESULTS["claims"]
    assert shown.count() == len(claims)
    page.select_option("select[name=verdict]", "corrected")
    assert shown.count() == sum(claim["verdict"] == "corrected" for claim in claims)
    page.select_option("select[name=verdict]", "")
    page.fill("input[name=words]", "EQUILIBRIUM.size")
    assert shown.count() == 1


def test_a_figures_data_can_be_saved(page):
    with page.expect_download() as download:
        page.locator("[id='exhibit-figure.2'] a[download]").first.click()
    rows = list(csv.DictReader(io.StringIO(download.value.path().read_text("utf-8-sig"))))
    panel = next(each for each in RESULTS["exhibits"] if each["id"] == "figure.2")["panels"][0]
    assert len(rows) == len(panel["xs"]) * len(panel["ys"])
    assert {"Γ", "Δ", "low", "high", "status"} <= set(rows[0])


def test_it_fits_a_phone(page):
    assert width_on_a_phone(page) <= PHONE["width"]
    assert screens_down(page, ".answer") <= 1


@pytest.mark.parametrize("scripts", [False])
def test_it_prints_a_summary_of_four_pages_and_then_what_is_folded(page):
    sheets = PdfReader(io.BytesIO(page.pdf(format="Letter", page_ranges="1-7"))).pages
    texts = ["".join(sheet.extract_text().split()) for sheet in sheets]
    detail = next(index for index, text in enumerate(texts) if "Asketchofourown" in text)
    assert detail <= 4
    assert "Runitagain" in "".join(texts[:detail])
    assert "Theresultsclearlycontradict" in texts[detail - 1]
    assert "--claimfigure.2" in "".join(texts[detail:])
    assert "Savethedata" not in "".join(texts)


@of(sample_results.failed)
def test_a_failed_gate_comes_first_grouped_by_cause(page):
    for first in ("#failure h2", "#failure table", "#failure svg", "#failure pre"):
        assert screens_down(page, first) <= 1
    assert screens_down(page, ".sign") > screens_down(page, "#failure")
    law, baselines = page.locator("#failure article").all_inner_texts()
    assert "exact law: 5 checks" in law
    assert "−3%" in law
    assert "rateyield-validate --claim law." in law
    assert "recorded values: 40 checks" in baselines
    assert "+12%" in baselines
    assert "cannot say" in page.inner_text(".answer")
    assert width_on_a_phone(page) <= PHONE["width"]


@of(sample_results.stopped)
def test_an_interrupted_run_never_looks_passed(page):
    assert "incomplete" in page.inner_text("main > :first-child h2")
    assert "The gate passed" not in page.text_content("#summary") + page.inner_text("#gate > p")


@of(marked_up)
def test_markup_is_shown_as_text(page):
    assert page.title() == page.inner_text("h1") == MARKUP
    assert page.locator("img, b").count() == 0
