"""Draws the README's figure from the committed results."""

from pathlib import Path

from rateyield.plotting import drawing
from rateyield.plotting.panels import from_json
from rateyield_validation.harness.results import read_results

REPORTS = Path(__file__).parent.parent / "reports"

if __name__ == "__main__":
    figures = read_results(REPORTS / "results.json")["exhibits"]
    (figure,) = (figure for figure in figures if figure["id"] == "figure.2")
    drawing.save([from_json(panel) for panel in figure["panels"]], REPORTS / "figure-2.png")
