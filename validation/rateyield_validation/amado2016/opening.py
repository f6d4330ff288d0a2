"""The words that open the report and the README's findings.

They are worked out from results.json whenever it is rendered. A sentence that states a result
appears only while the verdicts bear it out.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rateyield.number_text import number
from rateyield_validation.harness.results import Results

Row = Mapping[str, Any]

# Each question is worded so that "yes" means that the claim holds.
_MAIN = {
    "structure.wider-region": "Do groups help the efficient strain?",
    "group-size.monotone": "Do smaller groups help more?",
    "invasion.curve": "Does the paper's theory say who wins without groups?",
}
_DOUBTS = {
    "group-size.published-curve": "Does the model as described give the numbers of Figure 4?",
    "equilibrium.size": "Does the theory give the population's size?",
    "group-size.critical": "Is the largest useful group about 17 cells?",
    "kinship.hamilton-group-size": "Does Hamilton's rule set the largest useful group?",
}
HEADLINES = _MAIN | _DOUBTS
_CURVE, _MAP = "group-size.published-curve", "group-size.published-map"
_DIFFERING = ("not-reproduced", "partly-reproduced", "corrected")

_CLAIM = (
    "Two strains of cells share food. One is slow but efficient; the other grabs food and wastes "
    "it. The paper claims that living in small groups lets the efficient strain take over where "
    "it would lose in a well-mixed population. We rebuilt its model from the text and tested it."
)
_LABELS = {
    "ours, text conventions": "ours, as the text describes",
    "ours, published conventions": "ours, with the two changes",
}
_TERMS = {
    "Relative fixation": "One mutant's chance to take over, as a multiple of a neutral mutant's "
    "(1/N_st, with N_st cells). Above 1, selection favours it. An isocline joins equal values.",
    "Γ, Δ, ε": "Three traits of the fast strain, each relative to the efficient strain's: its "
    "highest rate of making energy (Γ), how soon more food brings it to that rate (Δ), and the "
    "share of food that it grabs (ε). Unless stated, they are 1.5, 0.5 and 10.",
    "P_max, m": "The size at which a group splits (10), and a cell's chance to migrate in a step "
    "(0).",
    "S, ν, E_max": "The food in a step (25), a cell's chance to die in a step (0.01), and the "
    "energy above which it divides (10).",
    "a, n̂": "A strain's highest growth rate, and the equilibrium size, in the paper's theory. "
    "That theory is a map from one step's population size to the next.",
    "Invasion curve": "The line in Γ and Δ below which, by the paper's theory, the efficient "
    "strain invades a well-mixed population.",
    "Dilemma": "The paper's social conflict: a fast cell gains more than an efficient one when the "
    "two share food.",
    "Branching process": "A theory of ours, which follows the groups that descend from one mutant "
    "to find its chance without simulating.",
    "Conventions": "A set of choices for the model's details. “Text” follows the paper's words, "
    "and is what verdicts refer to. “Published” is our inference of what the authors' program "
    "did. “Figure” is an earlier fit of ours to Figure 4b alone.",
}


@dataclass(frozen=True)
class Picture:
    panels: Sequence[Row]
    caption: str


@dataclass(frozen=True, kw_only=True)
class Opening:
    """`main` and `differing` give the IDs of claims, each with the question that it answers.

    `further` has those of all other main results that do not hold as printed.
    """

    headline: Sequence[str]
    main: Mapping[str, str]
    main_picture: Picture | None
    differing: Mapping[str, str]
    further: Sequence[str]
    count: str
    why: str
    why_picture: Picture | None
    certainty: str
    claim: str = _CLAIM

    @property
    def terms(self) -> Mapping[str, str]:
        return _TERMS


def opening(results: Results) -> Opening:
    quotable = [each for each in results["claims"] if each["run"] and not each.get("small_sample")]
    claims = {claim["id"]: claim for claim in quotable}
    theirs = [claim for claim in claims.values() if not results["parts"][claim["part"]]["ours"]]
    return Opening(
        headline=_headline(results, claims),
        main={name: question for name, question in _MAIN.items() if name in claims},
        main_picture=_main_picture(results),
        differing=_differing(theirs),
        further=_further(theirs),
        count=_count(theirs),
        why=_why(claims),
        why_picture=_why_picture(results),
        certainty=_certainty(results, theirs),
    )


def _headline(results: Results, claims: Mapping[str, Row]) -> list[str]:
    if not results["gate"]["passed"]:
        return ["This run cannot say whether the main result holds."]
    main = [claims.get(name) for name in ("structure.wider-region", "group-size.monotone")]
    if not all(main):
        return ["The checks in this run passed.", "Only the full report judges the main result."]
    verdicts = {claim["verdict"] for claim in main if claim}
    if verdicts == {"reproduced"}:
        text = "The main result holds."
    elif verdicts <= {"reproduced", "partly-reproduced"}:
        text = "The main result holds in part."
    elif verdicts & {"not-reproduced", "corrected"}:
        text = "The main result does not hold as stated."
    elif sum(_open_settings(claim) for claim in main if claim) == 1:
        text = "The main result holds, with one setting too close to call."
    else:
        text = "The main result is not settled."
    if any(claims[name]["verdict"] in _DIFFERING for name in (_MAP, _CURVE) if name in claims):
        return [text, "The published numbers differ from ours."]
    return [text]


def _open_settings(claim: Row) -> float:
    """How many settings keep a claim from being reproduced; infinite if anything else does."""
    if claim["verdict"] == "reproduced":
        return 0
    places = claim.get("places")
    if claim["verdict"] != "inconclusive" or not places or places["fails"] or not places["holds"]:
        return math.inf
    return float(places["open"] or math.inf)


def _panels(results: Results, name: str) -> list[Row]:
    return [panel for each in results["exhibits"] if each["id"] == name for panel in each["panels"]]


def _main_picture(results: Results) -> Picture | None:
    panels = [
        {
            **panel,
            "x": panel["x"] | {"label": "Δ, the fast strain's response to food"},
            "y": panel["y"] | {"label": "Γ, its highest rate of making energy"},
        }
        for panel in _panels(results, "figure.2")[:2]
    ]
    if not panels:
        return None
    return Picture(
        panels,
        "The paper's Figure 2, from our simulations. Red: an efficient mutant is favoured. Blue: "
        "it loses. Grey: the population dies out first. The scale is relative fixation, the "
        "mutant's chance to take over as a multiple of a neutral mutant's. Γ and Δ are relative to "
        "the efficient strain, so the fast strain is a stronger rival towards the top right. Above "
        "the dashed line there is a dilemma: a fast cell gains more than an efficient one that "
        "shares its food.",
    )


def _differing(theirs: Sequence[Row]) -> dict[str, str]:
    differing = {claim["id"] for claim in theirs if claim["verdict"] in _DIFFERING}
    sharper = {_CURVE: _MAP} if _MAP in differing else {}
    doubts = {sharper.get(name, name): question for name, question in _DOUBTS.items()}
    return {name: question for name, question in doubts.items() if name in differing}


def _further(theirs: Sequence[Row]) -> list[str]:
    return [
        claim["id"]
        for claim in theirs
        if claim.get("weight") == "main"
        and claim["verdict"] in _DIFFERING
        and claim["id"] not in (*HEADLINES, _MAP)
    ]


def _why(claims: Mapping[str, Row]) -> str:
    claim = claims.get(_MAP)
    if not claim or claim["verdict"] not in _DIFFERING or "published" not in claim["variants"]:
        return ""
    rows = [*claim["comparisons"], *claim["variants"]["published"]["comparisons"]]
    errors = [row for row in rows if row["label"] == "root mean square error"]
    if len(errors) != 2 or any(row["value"] is None for row in errors):
        return ""
    as_written, changed = errors
    changes = (
        "a group splits only on exceeding its limit, and an off-by-one slip in placing the mutant "
        "leaves some trials without one"
    )
    before, after = (f"{number(100 * row['value'], 2)}%" for row in (as_written, changed))
    if changed["outcome"] != "holds" or as_written["outcome"] == "holds":
        return (
            f"We do not know. The typical error over Figure 4a is {before}, and {after} under our "
            f"best guess at the authors' program, in which {changes}."
        )
    size = claims.get("equilibrium.size", {}).get("variants", {}).get("published", {})
    unexplained = " They do not explain the population's size."
    return (
        "Probably because the authors' program differs from their text. Two small changes cut our "
        f"typical error over the map in Figure 4a from {before} to {after}: {changes}. We call "
        "these the “published” conventions. We picked them from many that we tried, so they are "
        "an inference about a program that we have not seen."
    ) + unexplained * (size.get("verdict") in _DIFFERING)


def _why_picture(results: Results) -> Picture | None:
    curves = [panel for panel in _panels(results, "figure.4") if panel["kind"] == "curves"]
    if not curves:
        return None
    x = curves[0]["x"] | {"label": "P_max, the size at which a group splits"}
    series = [
        each | {"label": _LABELS.get(each["label"], each["label"])}
        for each in curves[0]["series"]
        if "figure" not in each["label"]
    ]
    return Picture(
        [{**curves[0], "title": "Figure 4b", "x": x, "series": series}],
        "The paper's points with ours. The changes were chosen on these points and on part of the "
        "map; the rest of the map tests them.",
    )


def _count(theirs: Sequence[Row]) -> str:
    lesser = [claim["verdict"] for claim in theirs if claim.get("weight", "main") != "main"]
    if not lesser:
        return ""
    hold, fail = lesser.count("reproduced"), sum(verdict in _DIFFERING for verdict in lesser)
    text = (
        f"Of {len(lesser)} lesser remarks and points of algebra, {hold} hold as printed and {fail} "
        "fail wholly or in part."
    )
    undecided = [each for each in theirs if each["verdict"] not in ("reproduced", *_DIFFERING)]
    if undecided:
        main = sum(claim["weight"] == "main" for claim in undecided)
        text += (
            f" In all, {len(undecided)} of the paper's claims could not be decided, "
            f"{main or 'none'} of them among its main results."
        )
    return text


def _certainty(results: Results, theirs: Sequence[Row]) -> str:
    text = (
        "We have not seen the authors' program, and of their plotted values we have only Figure 4."
    )
    if both := [claim for claim in theirs if claim.get("variants")]:
        changed = sum(bool(claim["differs"]) for claim in both)
        text += (
            f" We tested {len(both)} claims again with the model as we infer that they ran it, "
            f"and the verdict changed for {changed or 'none'}."
        )
    return text
