"""The short forms of a result: Markdown, and a table in the terminal."""

import re

from rateyield_validation.harness.results import Results
from rateyield_validation.report import wording
from rateyield_validation.report.causes import causes
from rateyield_validation.report.wording import VERDICTS

_COLOURS = {"reproduced": "green", "corrected": "cyan", "not-reproduced": "yellow", "error": "red"}


def markdown(results: Results) -> str:
    lines = [f"# {_text(results['title'])}", "", f"**{wording.gate_text(results)}**", ""]
    for cause in causes(results):
        lines += [f"## {cause.title}", ""]
        for command, tests in cause.commands.items():
            lines += [f"- {_text(test['id'])}: {_text(test['account'])}" for test in tests]
            lines += ["", f"      {' '.join(command.splitlines())}", ""]
    lines += [f"Claims: {wording.tally_text(results['claims'])}.", ""]
    lines += ["| Claim | Verdict | Finding |", "|---|---|---|"]
    for claim in results["claims"]:
        if claim["run"]:
            sign, name, _ = VERDICTS[claim["verdict"]]
            answer = claim["error"] or claim["finding"].partition("\n\n")[0]
            lines.append(f"| `{claim['id']}` | {sign} {name} | {_text(answer)} |")
    made = results["provenance"]
    return "\n".join([*lines, "", f"Profile {made['profile']}, seed {made['seed']}.", ""])


def _text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~#$])", r"\\\1", " ".join(text.split()))


def print_verdicts(results: Results) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table("Claim", "Verdict", box=box.SIMPLE_HEAD, pad_edge=False)
    for claim in results["claims"]:
        if claim["run"]:
            table.add_row(claim["id"], Text(claim["verdict"], _COLOURS.get(claim["verdict"], "")))
    if table.row_count:
        Console().print(table)
    print(f"Claims: {wording.tally_text(results['claims'])}.")
    for cause in causes(results):
        print(f"\n{cause.title}:")
        for command, tests in cause.commands.items():
            for test in tests:
                print(f"FAILED {test['id']} ({test['rule_name']})\n  {test['account']}")
            print(f"  Replay: {command}")
    print(("" if results["gate"]["passed"] else "\n") + wording.gate_text(results))
