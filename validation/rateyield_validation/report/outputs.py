"""Writing a run's files."""

from pathlib import Path

from rateyield_validation.harness.results import Results
from rateyield_validation.harness.versioned_json import write_json, write_text
from rateyield_validation.report import summaries
from rateyield_validation.report.junit import junit
from rateyield_validation.report.page import page


def write_outputs(results: Results, folder: Path) -> Path:
    """Returns the report's path. The results come first: all else can be made from them again."""
    write_json(folder / "results.json", results)
    return render(results, folder)


def render(results: Results, folder: Path) -> Path:
    write_text(folder / "junit.xml", junit(results))
    write_text(folder / "summary.md", summaries.markdown(results))
    write_text(folder / "report.html", page(results))
    return (folder / "report.html").resolve()
