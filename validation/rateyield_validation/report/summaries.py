"""The short forms of a result: JUnit XML, Markdown, and a table in the terminal."""

import re
from xml.etree import ElementTree

from rateyield_validation.harness.results import Results
from rateyield_validation.report import wording
from rateyield_validation.report.causes import causes
from rateyield_validation.report.wording import VERDICTS

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_COLOURS = {"reproduced": "green", "corrected": "cyan", "not-reproduced": "yellow", "error": "red"}


def junit(results: Results) -> str:
    """A case for each check of the gate, and one for each claim. A verdict never fails."""
    root = ElementTree.Element("testsuites")
    failed = {test["id"]: test for test in wording.failures(results)}
    tests, claims = results["gate"]["tests"], results["claims"]
    suite = ElementTree.SubElement(
        root, "testsuite", name="gate", tests=str(len(tests)), failures=str(len(failed))
    )
    for test in tests:
        case = ElementTree.SubElement(suite, "testcase", classname=test["owner"], name=test["name"])
        if test["id"] in failed:
            failure = ElementTree.SubElement(case, "failure", message=test["account"])
            failure.text = f"{test['account']}\nReplay: {failed[test['id']]['command']}"
    skipped = sum(not claim["run"] for claim in claims)
    suite = ElementTree.SubElement(
        root,
        "testsuite",
        name="verdicts",
        tests=str(len(claims)),
        failures="0",
        skipped=str(skipped),
    )
    for claim in claims:
        seconds = str(claim["seconds"] or 0)
        case = ElementTree.SubElement(
            suite, "testcase", classname="verdict", name=claim["id"], time=seconds
        )
        if claim["run"]:
            ElementTree.SubElement(
                case, "system-out"
            ).text = f"{claim['verdict']}. {claim['finding']}"
        else:
            ElementTree.SubElement(case, "skipped", message="not run")
    ElementTree.indent(root)
    text = ElementTree.tostring(root, encoding="unicode")
    return '<?xml version="1.0" encoding="utf-8"?>\n' + _NOT_XML.sub("\ufffd", text) + "\n"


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
