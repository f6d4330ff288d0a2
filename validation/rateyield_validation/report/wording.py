"""How all outputs name verdicts and describe tests."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from rateyield.number_text import number
from rateyield_validation.harness.results import Results

Row = Mapping[str, Any]

# A sign, so that colour never carries the meaning alone; a name; and what it takes.
VERDICTS = {
    "reproduced": (
        "✓",
        "reproduced",
        "Every interval lies inside the margin, or on the claimed side.",
    ),
    "partly-reproduced": (
        "◐",
        "partly reproduced",
        "It clearly holds on a part of the range for which it is stated, and fails on another.",
    ),
    "corrected": ("≈", "corrected", "It fails as printed, and a derived correction passes."),
    "not-reproduced": (
        "✗",
        "not reproduced",
        "An interval lies wholly outside the margin, or on the wrong side.",
    ),
    "inconclusive": (
        "?",
        "inconclusive",
        "An interval straddles the edge; a larger sample would settle it.",
    ),
    "untestable": ("∅", "untestable", "The source does not give enough to test it."),
    "error": ("!", "error", "Its evidence could not be gathered."),
    "not-run": ("·", "not run", "It is outside this run's profile or selection."),
}


def tally(claims: Iterable[Row]) -> dict[str, int]:
    counts = Counter(claim["verdict"] for claim in claims)
    return {verdict: counts[verdict] for verdict in VERDICTS if counts[verdict]}


def tally_text(claims: Iterable[Row]) -> str:
    return ", ".join(f"{count} {VERDICTS[verdict][1]}" for verdict, count in tally(claims).items())


def accepted(comparison: Row) -> str:
    least, most = comparison["accepted"]
    if comparison["side"] != "near":
        return f"{comparison['side']} {number(comparison['predicted'], 4)}"
    if comparison["predicted"] and most is not None and most - least < 1e-3 * abs(most):
        return f"{number(comparison['predicted'], 4)}, within the margin"
    return f"{number(least, 4)} to {number(most, 4)}"


def detects(test: Row) -> str:
    """The smallest change that the test finds nine times in ten."""
    if test["method"] == "presence" or test["detects"] is None:
        return ""
    if test["detects"] == 0:
        return "any"
    if test["expected"]:
        return f"{number(100 * test['detects'] / abs(test['expected']), 2)}%"
    return number(test["detects"], 2)


def items(results: Results) -> list[Row]:
    return [*results.get("guards", []), *results["claims"], *results.get("exhibits", [])]


def failures(results: Results) -> list[Row]:
    """The gate's failed tests, each with the command that replays it."""
    commands = {item["id"]: item["command"] for item in items(results)}
    failed = [test for test in results["gate"]["tests"] if not test["passed"]]
    return [test | {"command": commands[test["owner"]]} for test in failed]


def gate_text(results: Results) -> str:
    total, failed = len(results["gate"]["tests"]), len(failures(results))
    if failed:
        return f"The gate failed: {failed} of {total} checks."
    return (
        f"The gate passed all {total} checks." if total else "The gate had no checks in this run."
    )
