"""The committed report, and one rendered now with markup in its text, in real Chromium."""

import csv
import io
import os
import shutil

import pytest
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from rateyield_validation.report.outputs import render
from validation.validating import ROOT, results_in

MARKUP = "<img src=x onerror=alert(1)> <b>bold</b> </title></script>"
RESULTS = results_in(ROOT / "reports")


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "google-chrome", "chromium-browser")
    path = next(filter(None, map(shutil.which, names)), None)
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0  # where Chromium has no sandbox
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--no-sandbox"] * as_root)


@pytest.fixture(scope="module")
def marked_up(tmp_path_factory):
    results = results_in(ROOT / "reports") | {"title": MARKUP}
    results["claims"][0]["says"] = results["claims"][0]["panels"][0]["title"] = MARKUP
    return render(results, tmp_path_factory.mktemp("report"))


@pytest.fixture(params=["committed", "rendered now"])
def path(request, marked_up):
    return ROOT / "reports" / "report.html" if request.param == "committed" else marked_up


@pytest.fixture
def page(browser, path):
    """Every test also checks that the page logs no error and asks for nothing."""
    page, problems, requests = browser.new_page(), [], []
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(error))
    page.on("dialog", lambda dialog: problems.append(dialog.dismiss()))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert problems == []
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]


def test_it_is_one_small_file(path):
    assert path.stat().st_size <= 5_000_000


def test_no_link_is_broken(page):
    links = page.eval_on_selector_all("a", "all => all.map(a => a.getAttribute('href'))")
    ids = page.eval_on_selector_all("[id]", "all => all.map(e => e.id)")
    inside = {link for link in links if not link.startswith("data:text/csv")}
    assert inside <= {f"#{name}" for name in ids}
    assert {f"#claim-{claim['id']}" for claim in RESULTS["claims"]} <= inside
    assert all(ids.count(link[1:]) == 1 for link in inside)


def test_no_figure_is_empty(page):
    sizes = page.eval_on_selector_all(
        "figure > svg",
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
    fraction = page.locator("mfrac").first
    top, bottom = (fraction.locator("> *").nth(part).bounding_box() for part in (0, 1))
    assert top["y"] + top["height"] <= bottom["y"]


def test_the_verdicts_can_be_filtered(page):
    shown, claims = page.locator("tr[data-verdict]:visible"), RESULTS["claims"]
    assert shown.count() == len(claims)
    page.select_option("select[name=verdict]", "corrected")
    assert shown.count() == sum(claim["verdict"] == "corrected" for claim in claims)
    page.fill("input[name=words]", "EQUILIBRIUM.size")
    assert shown.count() == 1


def test_a_figures_data_can_be_saved(page):
    with page.expect_download() as download:
        page.locator("[id='exhibit-figure.2'] a[download]").first.click()
    rows = list(csv.DictReader(io.StringIO(download.value.path().read_text("utf-8-sig"))))
    assert len(rows) >= 24 * 24
    assert {"Γ", "Δ", "low", "high", "status"} <= set(rows[0])


def test_it_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.parametrize("path", ["committed"], indirect=True)
def test_it_prints_with_what_is_folded(page):
    text = "".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(page.pdf())).pages)
    assert "Hardware" in text
    assert "Poisson-binomial" in "".join(text.split())
    assert "Save the data" not in text


@pytest.mark.parametrize("path", ["rendered now"], indirect=True)
def test_markup_is_shown_as_text(page):
    assert page.title() == page.inner_text("h1") == MARKUP
    assert page.locator("img, b").count() == 0
