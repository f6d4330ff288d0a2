"""Claims and figures in the order and the form in which the page shows them."""

from collections.abc import Sequence
from typing import Any

from rateyield_validation.harness.answers import REPLIES
from rateyield_validation.harness.results import Results
from rateyield_validation.report.wording import VERDICTS, Row, counted

_WEIGHTS = {
    "main": "The paper's main results",
    "remark": "Its remarks on figures",
    "algebra": "Its algebra",
}
_SECTIONS = {
    "figures": "The paper's figures, drawn again",
    "published": "Published values",
    "sensitivity": "What our choices change",
}
_LATER_KEYS: Row = {
    "weight": None,
    "our_settings": "",
    "answer": "",
    "places": None,
    "false_case": None,
    "small_sample": False,
    "variants": {},
    "differs": [],
}
_MOST_ROWS = 30


def finding(claim: Row) -> Row:
    """The claim with its `reply` (Yes, No…), a `summary` to follow that, and the `detail`."""
    claim = {**_LATER_KEYS, **claim}
    summary, _, detail = claim["finding"].partition("\n\n")
    reply = REPLIES.get(claim["verdict"], VERDICTS[claim["verdict"]][1].capitalize()) + "."
    if claim["answer"]:
        opening, _, summary = claim["answer"].partition(": ")
        reply = opening + ":" if f"{opening}." == reply else reply
    if claim["error"] or claim["untestable"]:
        summary, detail = claim["error"] or claim["untestable"], claim["finding"]
        reply = reply[:-1] + "."
    if not summary and (rows := claim["comparisons"]):
        met = sum(row["outcome"] == "holds" for row in rows)
        summary = f"It meets {met} of {counted(len(rows), 'comparison')}."
        if any(row["side"] == "near" for row in rows):
            summary += f" The margin is {claim['margin']['size']}."
    return {**claim, "reply": reply, "summary": summary, "detail": detail}


def groups(results: Results, claims: Sequence[Row]) -> list[Row]:
    """The paper's claims by weight. Ours, users' and those of older results go by their part."""
    titled: dict[str, list[Row]] = {title: [] for title in _WEIGHTS.values()}
    for claim in claims:
        part = results["parts"][claim["part"]]
        weighed = results["about"].get("paper") and claim["weight"] and not part["ours"]
        titled.setdefault(_WEIGHTS[claim["weight"]] if weighed else part["title"], []).append(claim)
    return [{"title": title, "claims": own} for title, own in titled.items() if own]


def sections(results: Results) -> dict[str, Any]:
    shown: dict[str, Any] = {}
    for figure in results.get("exhibits", []):
        if figure["run"]:
            name: str = figure["section"]
            empty = {"title": _SECTIONS.get(name, name), "figures": []}
            shown.setdefault(name, empty)["figures"].append(figure)
    return shown


def most_telling(comparisons: Sequence[Row]) -> Sequence[Row]:
    """A map has hundreds of comparisons, which nobody reads in a table."""
    if len(comparisons) <= _MOST_ROWS:
        return comparisons
    order = ["missing", "fails", "open", "holds"]
    return sorted(comparisons, key=lambda row: order.index(row["outcome"]))[:_MOST_ROWS]
