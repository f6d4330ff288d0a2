"""Writes the README's findings, and draws their figure, from the committed results.

python -m tools.readme_findings
"""

import re
import textwrap
from collections.abc import Mapping
from pathlib import Path

from rateyield.plotting import drawing
from rateyield.plotting.panels import from_json
from rateyield_validation.amado2016.opening import opening
from rateyield_validation.harness.results import Results, read_results
from rateyield_validation.harness.versioned_json import write_text
from rateyield_validation.report import findings, wording

ROOT = Path(__file__).parent.parent
_SECTION = re.compile(r"(?<=^## Findings\n\n).*?(?=^## )", re.MULTILINE | re.DOTALL)
_NOTE = "<!-- `python -m tools.readme_findings` writes this section from reports/results.json. -->"


def section(results: Results) -> str:
    words = opening(results)
    claims = {claim["id"]: findings.finding(claim) for claim in results["claims"]}

    def answers(questions: Mapping[str, str]) -> str:
        return "\n".join(
            _wrapped(f"- **{asked}** {claims[name]['reply']} {claims[name]['summary']}", "  ")
            for name, asked in questions.items()
        )

    counts = [
        f"| {group['title']} | {wording.tally_text(group['claims'])} |"
        for group in findings.groups(results, list(claims.values()))
    ]
    blocks = [
        _NOTE,
        f"**{' '.join(words.headline)}**",
        "![Relative fixation over Γ and Δ, in groups and well mixed](reports/figure-2.png)",
        _wrapped(words.main_picture.caption) if words.main_picture else "",
        answers(words.main | words.differing | {id: claims[id]["says"] for id in words.further}),
        _wrapped(f"**Why our numbers differ.** {words.why}") if words.why else "",
        "\n".join(["| Claims | Verdicts |", "|---|---|", *counts]),
    ]
    return "".join(f"{block}\n\n" for block in blocks if block)


def readme(text: str, results: Results) -> str:
    written, count = _SECTION.subn(lambda _: section(results), text)
    if count != 1:
        raise SystemExit("README.md must have one section '## Findings', and another after it.")
    return written


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, 100, subsequent_indent=indent, break_on_hyphens=False)


def main() -> None:
    results, path = read_results(ROOT / "reports" / "results.json"), ROOT / "README.md"
    if (picture := opening(results).main_picture) is None:
        raise SystemExit("reports/results.json lacks Figure 2. Make it with `nox -s report`.")
    write_text(path, readme(path.read_text(encoding="utf-8"), results))
    drawing.save([from_json(panel) for panel in picture.panels], ROOT / "reports" / "figure-2.png")


if __name__ == "__main__":
    main()
